"""Units, dates to come and workbooks' cells, as people type them in any table."""

from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from pipeplan import Context, TableFile
from pipeplan._kit.names import names_in
from support import SHARED, needs_shared


def read(file, *columns, **settings):
    context = Context()
    return context.read_table(TableFile(file=str(file), **settings), columns), context


def column(name, cells):
    Path("t.tsv").write_text(f"id\t{name}\n" + "".join(f"x\t{cell}\n" for cell in cells), "utf-8")
    return read("t.tsv", "id", name)


def workbook(rows, merged=(), from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save("t.xlsx")
    return "t.xlsx"


UNITS = [
    ("diameter_mm", "mm", 1),
    ("diameter_mm", "in.", 25.4),
    ("x_m", "km", 1000),
    ("x_m", "ft", 0.3048),
    ("min_pressure_m", "psi", 6894.757 / 9806.65),
    ("min_pressure_m", "bar", 1e5 / 9806.65),
    ("min_pressure_m", "mH2O", 1),
    ("demand_m3s", "m³/s", 1),
    ("demand_m3s", "L/s", 0.001),
    ("demand_m3s", "m3/day", 1 / 86400),
    ("cost_per_m", "€/m", 1),
    ("cost_per_m", "USD per ft", 1 / 0.3048),
    ("cost_per_m", "k$/km", 1),
    ("repair_per_break", "EUR", 1),
    ("roughness", "mm", 1),
]


@pytest.mark.parametrize(("name", "unit", "factor"), UNITS)
def test_a_unit_counts_in_a_cell_and_under_the_header(name, unit, factor):
    for cells in ([f"6 {unit}", f"2.5{unit}"], [unit, 6, 2.5], [f"({unit})", 6, f"2.5 {unit}"]):
        table, context = column(name, cells)
        assert table.numbers(name) == pytest.approx([6 * factor, 2.5 * factor], rel=1e-5)
        assert not context.faults


def test_sizes_and_prices_in_their_usual_spellings():
    table, _ = column("diameter_mm", ["DN150", "dn 150", "DN-150", "Ø150 mm", '6"', '1 1/2"'])
    assert table.numbers("diameter_mm") == pytest.approx([150] * 4 + [152.4, 38.1])
    table, _ = column("cost_per_m", ["$500/m", "USD 500", "500 원", "US$ 500 per metre"])
    assert table.numbers("cost_per_m").tolist() == [500] * 4


def test_a_unit_of_another_thing_is_never_passed_over():
    table, context = column("demand_m3s", ["3 mm"])
    table.numbers("demand_m3s")
    assert "'3 mm' is not a number" in str(context.faults[0])
    table, context = column("demand_m3s", ["mm", 3])
    assert table.numbers("demand_m3s").tolist() == [3]
    assert "'mm' is no unit that is known for demand_m3s" in context.warnings[-1]


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        (["1/1/27", "31/12/29", "31/12/99", "30/06/24"], [2027, 2029, 2099, 2024]),
        (["15/06/29"], [2029]),
        (["31/12/25"], [2025]),
        (["27-03-01", "29-12-15"], [2027, 2029]),
        (["Jun-29", "FY28", "Q3 30", "31", "2032"], [2029, 2028, 2030, 2031, 2032]),
        (["06/29", "Jun '30", "Q2 FY28", "1st Jan 29", "27년"], [2029, 2030, 2028, 2029, 2027]),
        (["2027/28", "FY28/29", "2029-30", "2030-2031"], [2027, 2028, 2029, 2030]),
        (["2029-12-31", "1930-06-01", "1/1/1931", "1998-01-01"], [2029, 2030, 2031, 1998]),
        (["1905-07-19", "47119", "2100"], [2027, 2029, 2100]),
    ],
)
def test_dates_to_come(cells, years):
    table, context = column("until", cells)
    assert table._years_ahead("until", 2027).tolist() == years
    assert context.warnings and not context.faults


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_workbooks_dates_are_read_however_early_and_however_formatted(from_1904):
    days = [date(1885, 6, 1), date(1892, 12, 31), date(1902, 1, 1), date(1920, 1, 1)]
    days += [date(1952, 12, 31), date(1980, 1, 1), date(2001, 5, 6)]
    zero = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    rows = [["id", "laid", "number", "at"]]
    rows += [["P", datetime.combine(d, time(9)), (d - zero).days, time(8, 30)] for d in days]
    table, _ = read(workbook(rows, from_1904=from_1904), *rows[0])
    for name in ("laid", "number"):
        assert table.years(name).tolist() == [day.year for day in days]
        assert [cell[:10] for cell in table.dates(name)] == [day.isoformat() for day in days]
    assert set(table.texts("at")) == {"08:30:00"}


def test_among_years_a_slip_is_no_day_number():
    table, context = column("laid", [1952, 1960, 1971, 7306, 985])
    table.years("laid")
    assert len(context.faults) == 2
    table, _ = column("laid", [1952, 19145, 19510, 7306])
    assert table.years("laid").tolist() == [1952, 1952, 1953, 1920]


def test_years_typed_in_cells_that_are_formatted_for_dates():
    table, _ = column("laid", ["1905-05-05", "1905-05-13", "1905-06-22"])
    assert table.years("laid").tolist() == [1952, 1960, 2000]
    table, _ = column("laid", ["1905-05-05", "1931-05-13", "1960-06-22"])
    assert table.years("laid").tolist() == [1905, 1931, 1960]


@needs_shared
@pytest.mark.parametrize(("name", "first"), [("victorian", [1885, 1892]), ("serial", [1920, 1905])])
def test_the_shared_workbooks(name, first):
    table, _ = read(SHARED / f"file-cases/{name}.xlsx", "installed")
    assert table.years("installed").tolist() == [*first, *range(1952, 1962)]


def test_merged_cells_hold_for_their_rows_but_make_no_rows():
    rows = [
        ["Mains of the town"],
        ["street", "id", "length_m", "material"],
        [None, None, "ft"],
        ["Mill Lane", "A", 100],
        [None, "B", 200],
        [None, "Subtotal", 300],
        ["High St", "C", 300],
        [],
        [None, "D", 400],
    ]
    merged = ["A1:C1", "A2:A3", "B2:B3", "A4:A6", "A7:A8", "B7:B8", "C7:C8"]
    table, _ = read(workbook(rows, merged), *rows[1])
    assert table.ids("id") == list("ABCD")
    assert table.texts("street") == ["Mill Lane", "Mill Lane", "High St", ""]
    assert table.numbers("length_m") == pytest.approx([30.48, 60.96, 91.44, 121.92])


def test_names_have_one_spelling_and_placeholders_none():
    same = ["St John's  Rd", "ST JOHN’S RD", "st\xa0john's rd\u200b"]
    assert names_in(same) == ["St John's Rd"] * 3
    none = ["N/A", "n.a", "Unknown", "<Null>", "(blank)", "0", "-", "—", "#N/A", "???", "\u200b"]
    none += ["NOT_APPLICABLE", "Unknown?", "N/K", "NoData", "none given", "9999"]
    assert names_in(["İzmir", "izmir", "N-A", "S-D"]) == ["İzmir", "İzmir", "N-A", "S-D"]
    assert names_in(none) == [""] * len(none)
    assert names_in(["0", "10", "NA", "N A Road"], real=["na"]) == ["", "10", "NA", "N A Road"]


def test_rows_are_left_out_whatever_their_spaces():
    Path("t.csv").write_text("id,state\nA,Not\xa0in use\nB,live\nC,NOT  IN USE\n", "utf-8")
    table, _ = read("t.csv", "id", leave_out={"state": "not in use"})
    assert table.ids("id") == ["B"]


def test_what_is_written_round_a_size_or_a_price():
    sizes = ["DN150 PN16", "150ø", "150mm dia.", "NW 150", "150A", "150\u200b", '1½"']
    table, _ = column("diameter_mm", sizes)
    assert table.numbers("diameter_mm") == pytest.approx([150] * 6 + [38.1])
    prices = ["500,- €", "500.-", "500 €/lfm", "$152.4 per linear foot", "£500 p/m", "TBC"]
    table, context = column("cost_per_m", prices)
    assert table.numbers("cost_per_m")[:5] == pytest.approx([500] * 5) and not context.faults


@pytest.mark.parametrize(
    ("name", "header", "value"),
    [
        ("diameter_mm", "Size (in)", 152.4),
        ("diameter_mm", "Size in mm", 6),
        ("cost_per_m", "cost_per_ft", 6 / 0.3048),
        ("cost_per_m", "Rate ($000/km)", 6),
        ("repair_per_break", "Repair £'000", 6000),
        ("demand_m3s", "Q [L/s]", 0.006),
        ("min_pressure_m", "Min", 6),
    ],
)
def test_a_unit_that_ends_a_mapped_header(name, header, value):
    Path("t.csv").write_text(f"id,{header}\nx,6\n", "utf-8")
    table, context = read("t.csv", "id", name, columns={name: header})
    assert table.numbers(name) == pytest.approx([value])
    assert bool(context.warnings) == (value != 6)


def test_a_merged_number_holds_for_its_columns():
    rows = [["pipe", "from", "until"], ["A", 2028], ["B", 2027, 2029]]
    table, _ = read(workbook(rows, ["B2:C2"]), *rows[0])
    assert table.years("until").tolist() == [2028, 2029]


def test_among_day_numbers_1828_is_in_1905():
    table, _ = column("laid", [1828, 19145, 19510])
    assert table.years("laid").tolist() == [1905, 1952, 1953]


def test_a_letter_cut_short_in_a_text_file_is_named():
    Path("t.csv").write_bytes("id,street\nA,Мира\nB,Ленина".encode()[:-1] + b"\n")
    table, context = read("t.csv", "street")
    assert table.texts("street") == ["Мира", "Ленин"] and "line 3" in context.warnings[0]
