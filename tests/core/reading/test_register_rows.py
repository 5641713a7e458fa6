"""Which rows of a register are mains in use, and what their sizes, years and materials mean."""

import csv
import json
import tomllib
from datetime import date
from pathlib import Path

import pytest

import pipeplan
from pipeplan import Context, material_family, read_register

IDS = [f"M{n}" for n in range(10)]


def register(file, keys):
    context = Context()
    context.inputs[file] = Path(file).read_bytes()
    pipes = read_register(pipeplan.RegisterFile.__origin__(**keys), context).pipes
    context.stop_on_faults()
    return pipes, " ".join(context.warnings)


def write(**columns):
    """Ten mains, but for these columns. A short list fills the last rows; its first, the rest."""
    plain = {"id": IDS, "laid": [*range(1950, 1960)], "material": ["CI"], "length_m": [100]}
    columns = {h: cells for h, cells in (plain | columns).items() if cells}
    cells = [each[:1] * (10 - len(each)) + each for each in columns.values()]
    with Path("m.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*cells, strict=True)])


def through_new(**columns):
    write(**columns)
    study, notes = pipeplan.new_study("forecast", "out", pipes="m.csv")
    pipes, said = register("m.csv", tomllib.loads(study.read_text("utf-8"))["pipes"])
    return pipes, " ".join([*notes, said])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("stato", ["In esercizio", "Dismessa", "Fuori servizio"]),
        ("Situação", ["Em operação", "Desativada", "Projetada"]),
        ("toestand", ["In bedrijf", "Buiten bedrijf", "Vervallen"]),
        ("etat", ["En service", "Supprimée", "En projet"]),
        ("F7", ["Active", "Removed", "3 - Obsolete"]),
        ("SUBTYPE", ["Distribution Main", "Hydrant Lead", "Domestic Service"]),
        ("Leitungsart", ["VW", "Hausanschlussleitung", "Anschlussleitung"]),
        ("tipo", ["Red", "Acometida", "Válvula"]),
        ("F8", ["Transmission", "Service line", "Lateral"]),
        ("epa_type", ["PIPE", "VALVE", "PUMP"]),
        ("용도", ["배수관", "급수관", "소화전"]),
        ("STATUS", ["Existing", "Not Active", "Non-operational"]),
        ("STATUS", ["Live", "Grouted", "Taken out of service"]),
        ("tila", ["Käytössä", "Ei käytössä", "Poistettu"]),
        ("TYPE", ["Water Main", "Water Main (Abandoned)", "Main - Abandoned"]),
        ("ABANDONED", ["", "X", "X"]),
        ("IS_SERVICE", ["N", "Y", "Y"]),
        ("TYPE", ["Main", "Service Connection - Domestic", "Valve - Gate"]),
        ("table", ["v_edit_pipe", "v_edit_valve", "v_edit_pump"]),
        ("enddate", ["", 40776, 41142]),
        ("DECOM_DATE", ["", "1998-03-04", "2011-05-06"]),
        ("TO_DATE", ["2999-12-31", "1998-03-04", "2011-05-06"]),
        ("END_DATE", ["31-DEC-4712", "04-MAR-1998", "06-MAY-2011"]),
        ("DATE_ABANDONED", ["", "3/4/1998", "5/6/2011"]),
        ("date_depose", ["", "1998", "2011"]),
        ("valid_to", ["9999-12-31", "1998-03-04", "2011-05-06"]),
        ("Fecha de baja", ["1899-12-30", "1998-03-04", "2011-05-06"]),
    ],
)
def test_rows_that_are_no_mains_in_use_are_left_out_and_counted(header, cells):
    pipes, said = through_new(**{header: cells})
    assert pipes.ids.tolist() == IDS[:8]
    assert f"2 rows whose {header}" in said or f"2 pipes whose {header}" in said


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("STATUS", ["In Service", "Service", "Abandonment planned"]),
        ("LINING_STATUS", ["Complete", "Planned", "Proposed"]),
        ("ROAD_CLASS", ["Main road", "Service"]),
        ("STATUS", ["Active", "Active - to be abandoned"]),
        ("RENEWAL_STATUS", ["None", "Complete", "Planned"]),
        ("CIP_STATUS", ["", "Proposed", "Design"]),
        ("CP_STATUS", ["Active", "Inactive"]),
        ("DATA_SOURCE", ["As Built", "Design"]),
        ("estado", ["Bueno", "Regular", "Obsoleto"]),
        ("STATE", ["BC", "AB"]),
        ("TYPE", ["Gravity", "Pump"]),
        ("LENGTH_TYPE", ["Feet", "Meters"]),
        ("INSTALL_TYPE", ["Open cut", "Casing"]),
        ("fecha_trabajada", ["", "2011-03-04"]),
        ("LEAD_REMOVED_DATE", ["", "2011-03-04"]),
        ("RETIREMENT_YEAR", ["", 2010, 2020, 2140, 2150, 2160]),
        ("FROM_TYPE", ["Junction", "Valve"]),
        ("FEATURE_A_TYPE", ["Tee", "Hydrant"]),
        ("TYPE", ["Distribution", "Pumping main", "High service", "Fire main"]),
        ("END_DATE", [f"{year + 1}-03-04" for year in range(1950, 1960)]),
        ("END_DATE", ["", "1959-03-04", "1959-12-04"]),
        ("RETIRE_YEAR", [*range(date.today().year - 4, date.today().year + 6)]),
        ("RETIRE_DATE", ["", f"{date.today().year + 3}-01-01"]),
        ("REMOVAL_WO", ["", 41234, 41250]),
    ],
)
def test_words_and_dates_that_only_look_so_leave_no_main_out(header, cells):
    assert through_new(**{header: cells})[0].ids.tolist() == IDS


@pytest.mark.parametrize(("size", "kept"), [(25, 2), (150, 10)])
def test_where_most_rows_are_called_service_their_size_decides(size, kept):
    pipes, _ = through_new(TYPE=["Service", "Trunk", "Trunk"], size=[size, 300, 300])
    assert len(pipes) == kept


def test_services_may_be_most_rows_beside_mains_that_have_only_a_code():
    assert len(through_new(Art=["Hausanschluss", "VW", "VW"], DN=[32, 150, 100])[0]) == 2


@pytest.mark.parametrize("word", ["Supply pipe", "Conexión de depósitos", "SERV", "Service Main"])
@pytest.mark.parametrize(("size", "kept"), [(25, 9), (200, 10)])
def test_the_size_decides_where_a_word_may_mean_either(word, size, kept):
    assert len(through_new(TYPE=["Distribution", word], size=[150, size])[0]) == kept


@pytest.mark.parametrize("header", ["STATUS", "F7"])
def test_a_status_that_is_not_known_is_named(header):
    pipes, said = through_new(**{header: ["Active", "Zz", "Zz"]})
    assert len(pipes) == 10
    assert f"{header} is Zz (2) are taken as in use" in said


def test_a_study_written_by_hand_keeps_such_rows_and_is_told():
    write(TYPE=["Main", "Service"], REMOVED=["", "1999-01-01"])
    pipes, said = register("m.csv", {"file": "m.csv", "columns": {"installed": "laid"}})
    assert len(pipes) == 10
    assert "1 pipe whose TYPE says it is no main (M9)" in said
    assert 'retired = "REMOVED"' in said


@pytest.mark.parametrize(
    ("header", "sizes", "mm"),
    [
        ("diameter", [20, 25, 32], [20, 25, 32]),
        ("size", [32, 16, 110], [32, 16, 110]),
        ("size", [24, 16, 36], [609.6, 406.4, 914.4]),
        ("size", [48, 42, 60], [1219.2, 1066.8, 1524]),
        ("size (in)", [40, 32, 20], [1016, 812.8, 508]),
        ("size", [26.2, 20.4, 32.6], [26.2, 20.4, 32.6]),
        ("size", [0.75, 1, 6], [19.05, 25.4, 152.4]),
        ("size", [0.15, 0.5, 0.75], [150, 500, 750]),
        ("diam_cm", [10, 15, 30], [100, 150, 300]),
        ("size", [6, 100, 225, 300], [152.4, 100, 225, 300]),
        ("size", [6, 12, 25], [152.4, 304.8, 25]),
        ("size", [4, 25, 63], [101.6, 25, 63]),
        ("size", [100, 4, 16, 16], [100, 101.6, 16, 16]),
        ("size", [100, 4, 6, 16], [100, 101.6, 152.4, 406.4]),
    ],
)
def test_the_sizes_tell_their_unit(header, sizes, mm):
    assert through_new(**{header: sizes})[0].diameter_mm[-len(mm) :] == pytest.approx(mm)


@pytest.mark.parametrize(
    ("laid", "material", "years"),
    [
        ([1960, 1911, 1911], ["PE"], [1960] * 10),
        # Iron was really laid in those years, and only the PVC's date cannot be true.
        (
            [1890, 1891, 1892, 1980, 1891, 1891],
            ["CI", "PVC", "PVC", "PVC"],
            [1890] * 5 + [1891, 1892, 1980, 1980, 1980],
        ),
        # Here it is the material that is wrong.
        ([*range(1910, 1915)] * 2, ["DI"], [*range(1910, 1915)] * 2),
    ],
)
def test_a_year_before_the_material_was_made(laid, material, years):
    pipes, said = through_new(laid=laid, material=material)
    assert pipes.installed.tolist() == years
    assert "a placeholder" in said or "before their material was made" in said


@pytest.mark.parametrize(
    ("family", "names"),
    [
        ("cast iron", "LJCI|Ghisa grigia|Ferro fundido|Gietijzer|Żeliwo szare|Чугун|鋳鉄管"),
        ("ductile iron", "PJDI|Ghisa sferoidale|Segjärn|Nodulair gietijzer|ダクタイル鋳鉄管"),
        ("PVC", "Bionax|TerraBrute CR|Certa-Lok|ПВХ"),
        ("plastic", "Driscopipe|Hobas|ПЭ 100|PEH"),
        ("asbestos cement", "Everite|Cemento amianto|Azbestocement"),
        ("steel", "Acciaio|Aço|Stål|Сталь"),
    ],
)
def test_trade_names_and_other_languages(family, names):
    assert {material_family(name) for name in names.split("|")} == {family}


def test_the_column_that_holds_materials_is_taken_before_one_only_headed_so():
    pipes, _ = through_new(material=["X", "PVC"], descr=["Ghisa", "Acciaio", "PEAD"])
    assert sorted(set(pipes.material)) == ["Acciaio", "Ghisa", "PEAD"]


@pytest.mark.parametrize("spelt", ["PVC", "pvc", "uPVC", "Blue Brute"])
def test_a_register_with_one_pvc_pipe_has_pvc(spelt):
    rows = [f"P{n},{1930 + n // 2},CI,150,100\n" for n in range(80)] + [f"Q,1999,{spelt},150,9\n"]
    Path("m.csv").write_text("id,installed,material,diameter_mm,length_m\n" + "".join(rows))
    said = " ".join(pipeplan.check(pipeplan.new_study("renewal", "out", pipes="m.csv")[0]).warnings)
    assert "no PVC" not in said
    assert (f"PVC are taken to break as {spelt} does" in said) == (spelt.lower() != "pvc")


def write_lines(lines):
    features = [
        {
            "properties": {"id": f"M{n}", "installed": 1950, "material": "CI", "diameter_mm": 100},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for n, line in enumerate(lines)
    ]
    Path("m.geojson").write_text(json.dumps({"features": features}))
    return pipeplan.check(pipeplan.new_study("renewal", "out", pipes="m.geojson")[0])


PAIRS = [
    [[7 + x / 1000, 48 + y / 100], [7 + (x + 1) / 1000, 48 + y / 100]]
    for y in range(5)
    for x in range(2)
]


@pytest.mark.parametrize(
    ("stray", "pipes"),
    [([[0, 0], [0.001, 0]], 11), ([[-120, -40], [-120, -40.001]], 11), ([[7.1, 48], [0, 0]], 10)],
)
def test_a_stray_line_is_named_and_changes_nothing_else(stray, pipes):
    checked = write_lines([*PAIRS, stray])
    said = " ".join(checked.warnings)
    assert checked.inventory.whole.pipes == pipes
    assert checked.inventory.whole.km < 1
    assert "(M10)" in said
    assert "10 mains with no group are joined, where they touch, into 5 projects" in said


def test_lines_heaped_on_one_point_do_not_touch():
    heap = [[[7.5, 48], [7.501, 48 + n / 1e5]] for n in range(60)]
    said = " ".join(write_lines([*PAIRS, *heap]).warnings)
    assert "60 pipes ending at one point" in said
    assert "10 mains with no group are joined" in said
