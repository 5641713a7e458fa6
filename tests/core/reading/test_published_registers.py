"""Registers as utilities publish them: `new` must understand each, and the dirt must be counted."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan import Context, InputError, TableFile, material_family, read_register
from support import NETWORK, command

YEARS, METRES = [1931, 1958, 1974, 1989, 2006], [120.5, 64.25, 300.75, 18.5, 95.25]
MM, INCHES = [100, 150, 150, 200, 300], [4, 6, 6, 8, 12]
FEET, IDS = [round(m / 0.3048, 2) for m in METRES], ["A7", "B2", "C9", "D4", "E1"]
CODES = ["CI", "AC", "DI", "PVC", "HDPE"]
FAMILIES = ["cast iron", "asbestos cement", "ductile iron", "PVC", "plastic"]
HEADER = "id,installed,material,diameter_mm,length_m\n"


def csv_of(columns):
    cells = [each if isinstance(each, list) else [each] * 5 for each in columns.values()]
    return "".join(";".join(map(str, row)) + "\n" for row in [columns, *zip(*cells, strict=True)])


def read(text, file="mains.csv", year=2300, **keys):
    context = Context()
    context.inputs[file] = text.encode()
    source = pipeplan.RegisterFile.__origin__(file=file, **keys)
    register = read_register(source, context, year=year)
    context.stop_on_faults()
    return register, context


def through_new(text, file="mains.csv", kind="forecast", **given):
    Path(file).write_text(text, "utf-8")
    study, notes = pipeplan.new_study(kind, "out", pipes=file, **given)
    keys = tomllib.loads(study.read_text("utf-8"))["pipes"]
    return (None if "network" in given else read(text, **keys)[0].pipes), keys, " ".join(notes)


def geojson(rows):
    """From each main's properties, and the two ends of its line along the x axis in metres."""
    features = [
        {"properties": row, "geometry": {"type": "LineString", "coordinates": [[a, 5e3], [b, 5e3]]}}
        for row, a, b in rows
    ]
    return json.dumps({"features": features})


EXPORTS = {
    "esri": {
        "OBJECTID": [1, 2, 3, 4, 5],
        "FACILITYID": IDS,
        "INSTALLEDBY": "City",
        "LASTUPDATE": "2021-03-04",
        "INSTALLDATE": [f"{year}/06/01 00:00:00+00" for year in YEARS],
        "LINED_MATERIAL": "PE",
        "MATERIAL": ["CAS", "ACP", "DIP", "PVC", "PE"],
        "DIAMETER": [f'{size}"' for size in INCHES],
        "ACTIVEFLAG": 0,
        "Shape__Length": FEET,
    },
    "ten letters": {
        "ASSET_ID": IDS,
        "DATE_INSTA": YEARS,
        "PIPE_MATER": CODES,
        "DIAMETER_M": MM,
        "LENGTH_M": [0, 0, 300.75, 0, 0],
        "SHAPE_LENG": METRES,
    },
    "two lengths": {"ID": IDS, "YR_BUILT": YEARS, "MAT": CODES, "SIZE": MM, "LEN": FEET}
    | {"Shape_Length": METRES},
    "degrees and miles": {"ID": IDS, "INST_YR": YEARS, "MATL": CODES, "DIA": INCHES}
    | {"Shape_Length": [m / 1e5 for m in METRES], "MILES": [m / 1609.344 for m in METRES]},
    "british": {
        "Asset Ref": IDS,
        "Date Laid": [f"01-Jun-{year % 100:02}" for year in YEARS],
        "Material": ["SI", "AC", "DICL", "uPVC", "MDPE"],
        "Nominal Size": [4, 6, 150, 200, 300],
        "Length (km)": [m / 1000 for m in METRES],
    },
    "spanish": {
        "CÓDIGO": IDS,
        "Año instalación": YEARS,
        "Material": ["Fundición gris", "Fibrocemento", "Fundición dúctil", "PVC-O", "PEAD"],
        "Diámetro": [f"Ø{size}" for size in MM],
        "Longitud": [str(m).replace(".", ",") for m in METRES],
    },
    "french": {
        "id_troncon": IDS,
        "Année de pose": YEARS,
        "Matériau": ["Fonte grise", "Amiante-ciment", "Fonte ductile", "PVC", "Polyéthylène"],
        "Diamètre": [f"0,{size // 10}" for size in MM],
        "Linéaire": METRES,
    },
    "german": {
        "Leitungsnr": IDS,
        "Baujahr": YEARS,
        "Werkstoff": ["GG", "AZ", "Duktiles Gusseisen", "PVC-U", "PE 100"],
        "Nennweite": [f"DN {size}" for size in MM],
        "Länge": METRES,
    },
    "korean": {
        "관리번호": IDS,
        "설치일자": [f"{year}0601" for year in YEARS],
        "관재질": ["주철관", "석면관", "닥타일주철관", "HI-VP", "폴리에틸렌관"],
        "구경": MM,
        "연장": METRES,
    },
    "values alone": {"ID": IDS, "F1": "ST", "F2": CODES, "F3": MM, "F4": YEARS, "LENGTH": METRES}
    | {"date": [3, 19, 25, 1, 8]},
}


@pytest.mark.parametrize("name", EXPORTS)
def test_new_understands(name):
    pipes, keys, _ = through_new(csv_of(EXPORTS[name]))
    assert pipes.ids.tolist() == IDS
    assert pipes.installed.tolist() == YEARS
    assert [pipes.family_of(each) for each in pipes.material] == FAMILIES
    assert pipes.diameter_mm == pytest.approx(MM, rel=0.02)
    assert pipes.length_m == pytest.approx(METRES, rel=1e-3)
    assert "leave_out" not in keys


def test_a_row_of_units_is_no_pipe_and_gives_the_units():
    text = csv_of({"ID": IDS, "Laid": YEARS, "Size": INCHES, "Length": METRES})
    text = text.replace("\n", "\n-;(year);[in];m\n", 1)
    pipes, _, _ = through_new(text)
    assert (pipes.length_m.tolist(), pipes.diameter_mm[1]) == (METRES, pytest.approx(152.4))


def test_the_model_tells_feet_from_metres():
    Path("net.inp").write_text(NETWORK)
    rows = (f"P{n},1960,{m / 0.3048:.0f}\n" for n, m in enumerate([900, 700, 600, 400], 1))
    _, keys, _ = through_new("id,laid,len\n" + "".join(rows), kind="renewal", network="net.inp")
    assert keys["columns"]["length_ft"] == "len"
    with pytest.raises(InputError, match="map it to length_ft"):
        pipeplan.check(
            "out/study.toml", {"pipes.columns": {"installed": "laid", "length_m": "len"}}
        )


@pytest.mark.parametrize(
    ("header", "states"),
    [
        ("LIFECYCLESTATUS", ["Active", "Abandoned", "Proposed abandonment", "Proposed", ""]),
        ("STATUS", ["ACT", "ABN", "ACT", "NOT_IN_SERVICE", "UNK"]),
        ("État", ["En service", "Abandonné", "En service", "Hors service", "En service"]),
        ("Betriebsstatus", ["in Betrieb", "außer Betrieb", "in Betrieb", "geplant", "in Betrieb"]),
        ("상태", ["사용", "폐관", "사용", "철거", "사용"]),
        ("ABANDONED", ["N", "Y", "N", "Y", ""]),
        ("ACTIVEFLAG", [1, 0, 1, 0, 1]),
    ],
)
def test_new_leaves_out_mains_that_are_not_in_use(header, states):
    text = csv_of({"id": IDS, "installed": YEARS, "length_m": METRES, header: states})
    pipes, keys, said = through_new(text)
    assert pipes.ids.tolist() == IDS[::2]
    assert keys["leave_out"] == {header: sorted({str(states[1]), str(states[3])})}
    assert "leaves out 2 pipes" in said


def many(*rows, good=40):
    return HEADER + "".join([*(f"G{n},{1950 + n % 40},DI,150,10\n" for n in range(good)), *rows])


@pytest.mark.parametrize(
    ("row", "said", "pipes"),
    [
        ("X{},old,DI,150,10", "is not a year", 42),
        ("X{},2150,DI,150,10", "after the plan starts", 42),
        ("X{},2031,DI,150,10", "after the plan starts", 42),
        ("X{},1960,DI,-9.99,10", 'stands for "unknown"', 42),
        ("X{},1960,DI,#DIV/0!,10", 'stands for "unknown"', 42),
        ("X{},1960,DI,9999,10", 'stands for "unknown"', 42),
        ("X{},1960,DI,big,10", "is not a number", 42),
        ("X{},1960,DI,150,-4", "is below zero", 40),
        ("X{},1960,DI,150,0", "no length", 40),
        (",1960,DI,150,1{}", "no ID|is blank", 42),
        ("G1,1960,DI,150,2{}", "the ID of an", 42),
    ],
)
def test_a_fault_in_a_few_rows_is_counted_and_one_in_most_is_refused(row, said, pipes):
    rows = [row.format(n) + "\n" for n in range(60)]
    register, context = read(many(*rows[:2]), year=2030)
    assert len(set(register.pipes.ids)) == pipes
    assert (register.pipes.diameter_mm == 150).all() and register.pipes.installed.max() <= 2030
    assert context.notes[0].count == 2
    assert any(each in context.notes[0].problem for each in said.split("|"))
    with pytest.raises(InputError, match=said):
        read(many(*rows), year=2030)


def test_made_up_ids_clash_with_none():
    rows = ["A,1960,CI,150,1", "A,1960,CI,150,2", "A (2),1960,CI,150,3", ",1960,CI,150,4"]
    rows += ["row 5,1960,CI,150,5"]
    ids = read(HEADER + "\n".join(rows))[0].pipes.ids.tolist()
    assert ids == ["A", "A (3)", "A (2)", "row 5 (2)", "row 5"]


def test_rows_that_are_alike_are_different_mains_if_their_lines_differ():
    row = {"installed": 1960, "diameter_mm": 150}
    text = geojson([(row, 1000, 1010), (row, 1010, 1030), (row, 1000, 1010)])
    assert read(text, "mains.geojson")[0].pipes.length_m.tolist() == [10, 20]
    assert len(read("installed,length_m\n1960,6\n1960,6\n")[0].pipes) == 2


def test_with_only_materials_and_lengths_the_rest_is_assumed_and_said():
    register, context = read("material,length_m\nCI,10\nPVC,20\n")
    assert register.pipes.installed.tolist() == [1950, 2000]
    assert register.filled.tolist() == ["installed diameter_mm"] * 2
    assert [note.count for note in context.notes] == [2, 2, 2]
    assert context.inventory().whole.installed is None


def test_nothing_is_assumed_while_a_column_seems_to_hold_it():
    text = "id,LAID,SIZE,length_m\nA,1960,6,10\n"
    with pytest.raises(InputError, match=r'(?s)installed = "LAID".*diameter_in = "SIZE"'):
        read(text)
    assert read(text, columns={"installed": "", "diameter_in": "SIZE"})[0].filled == ["installed"]


def dated(material, years):
    return [f"{material}{n}-{y},{y},{material},150,10\n" for n, y in enumerate(years)]


@pytest.mark.parametrize(
    ("rows", "keys", "undated"),
    [
        (dated("CI", [1900] * 30), {}, 30),
        (dated("CI", [1900] * 30), {"placeholder_years": []}, 0),
        (dated("PVC", [1900]), {}, 1),
        (dated("CI", [1900]), {}, 0),
        (dated("CI", [1890, 1900, 1910, 1920] * 60), {}, 0),
        (dated("CI", [*range(1895, 1906)] * 4), {}, 0),
        (dated("CI", ["1899-12-30"] * 5), {}, 5),
        (dated("CI", [1970] * 60), {}, 61),
        (dated("CI", [1955] * 60), {}, 0),
        (dated("CI", [1955] * 60), {"placeholder_years": [1955]}, 61),
    ],
)
def test_placeholder_years_are_told_from_real_ones(rows, keys, undated):
    register, context = read(many(*rows), **keys)
    assert (register.filled == "installed").sum() == undated
    assert ("placeholder_years" in " ".join(context.warnings)) == (
        bool(undated) or "1955" in rows[0]
    )


def test_cast_iron_with_a_year_of_two_digits_is_not_of_this_century():
    text = HEADER + "A,1/6/12,CI,150,10\nB,1/6/12,PVC,150,10\nC,2012,CI,150,10\n"
    assert read(text)[0].pipes.installed.tolist() == [1912, 2012, 2012]


@pytest.mark.parametrize(
    ("family", "names"),
    [
        ("cast iron", "C.I.|CICL|Cast iron, cement lined|CI lined with PE|Grauguss|Fonte|회주철관"),
        ("ductile iron", "DI-CL|Ductile Cast Iron|GGG ZM|FD|DCIP|DI poly wrapped|덕타일주철관"),
        ("steel", "MSCL|Concrete lined steel|Galvanized Iron|Acier|Acero|Stahl|도복장강관"),
        ("asbestos cement", "A/C|Asbestos Concrete|Transite|Faserzement|FC"),
        ("PVC", "Polyvinyl Chloride|C900|mPVC|Policloruro de vinilo|Polychlorure de vinyle"),
        ("plastic", "HDPE IN CI|PE100|PEHD|Polietileno|GRP|PE관"),
        ("concrete", "PCCP|Steel Cylinder Concrete|Stahlbeton|Béton|Hormigón armado"),
        (None, "unknown|UNK|Other|CIPP|12|N/A|"),
    ],
)
def test_materials(family, names):
    assert {name: material_family(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), family
    )


def test_the_studys_families_set_rates_and_groups():
    rows = dated("XQ", [1960] * 60) + dated("ZZ", [1960])
    through_new(HEADER + "".join(rows))
    assert '# families = { "XQ" = "?", "ZZ" = "?" }' in Path("out/study.toml").read_text()
    families = {"pipes.families": {"xq": "cast iron", "ZZ": "cast iron"}}
    result = pipeplan.run("out/study.toml", families)
    rates = [row.breaks_per_100_km for row in result.materials]
    assert rates == pytest.approx([17.8, 17.8], rel=0.05)
    assert "ZZ as XQ" in " ".join(result.warnings)


def test_the_placeholders_of_a_new_plan_follow_the_families():
    text = HEADER + "".join(dated("XQ", [1960]) + dated("YQ", [1960]) + dated("DI", [1990]))
    through_new(text, kind="renewal")
    lives = tomllib.loads(Path("out/study.toml").read_text())["service_life"]["years"]
    pipes = read(text, families={"XQ": "asbestos cement", "YQ": "ductile iron"})[0].pipes
    assert pipes.by_material(lives, "years").tolist() == [75, 85, 85]
    context = Context()
    assert read(text)[0].pipes.by_material(lives, "years", context).tolist() == [100, 100, 85]
    assert not context.warnings


def test_the_day_of_an_export_is_no_date_of_laying():
    rows = (f"P{n},2023-05-{n % 9 + 1:02},{1950 + n},{'' if n else 1950},9\n" for n in range(60))
    _, keys, _ = through_new("id,DATE,F7,INSTALLDATE_OLD,len\n" + "".join(rows))
    assert keys["columns"]["installed"] == "F7"


def test_a_plain_table_file_is_still_a_register():
    context = Context()
    context.inputs["m.csv"] = many().encode()
    assert np.sum(read_register(TableFile(file="m.csv"), context).pipes.length_m) == 400


def test_new_and_check_show_what_was_understood():
    Path("m.csv").write_text(HEADER + "A,1931,GG,100,1200\nB,1958,GG,200,300\nC,,PE,-1,500\n")
    for ran in (
        command("new", "forecast", "s", "--pipes", "m.csv"),
        command("check", "s/study.toml"),
    ):
        assert "m.csv is read as 3 pipes, 2.0 km." in ran.stdout
        lines = [" ".join(line.split()) for line in ran.stdout.splitlines()]
        assert {"GG cast iron 2 1.5 1931-1958 100-200 0", "PE plastic 1 0.5 - - 1"} < set(lines)
    assert (
        json.loads(command("check", "s/study.toml", "--json").stdout)["inventory"]["whole"]["km"]
        == 2
    )
