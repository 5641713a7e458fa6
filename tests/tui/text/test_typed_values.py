import pytest

from pipeplan_tui.text.typed_values import (
    format_value,
    format_years,
    parse_value,
    parse_values,
    parse_years,
)


@pytest.mark.parametrize(
    "value", [2.5e6, 0.04, {"CI": 0.8, "cast iron": 1}, {"P1": {"year": 2030}}, [100, 150], True]
)
def test_a_value_reads_back_as_it_is_shown(value):
    assert parse_value(format_value(value)) == value


@pytest.mark.parametrize(
    ("text", "was", "value"),
    [
        ("4M", None, 4_000_000),
        ("$4,000,000", None, 4_000_000),
        ("£4.1m", None, 4_100_000),
        ("CAD 1.5 million", None, 1_500_000),
        ("250k", None, 250_000),
        ("50 m", None, "50 m"),
        ("4,5", None, "4,5"),
        ("-20%", 4_000_000, 3_200_000),
        ("+10 %", {"100": 380, "150": 450}, {"100": 418, "150": 495}),
        ("-1%", 0.02, -0.01),
        ("3.5%", 0.04, 0.035),
        ("2027 = 4M, 2035 = $5,000,000", None, {"2027": 4_000_000, "2035": 5_000_000}),
        ("TYPE = MAIN, STATUS = REPAIR DONE", None, {"TYPE": "MAIN", "STATUS": "REPAIR DONE"}),
    ],
)
def test_values_are_taken_as_people_write_them(text, was, value):
    assert parse_value(text, was=was) == value


def test_a_list_of_amounts_is_not_cut_at_their_thousands():
    assert parse_values("3M, $4,500,000,-20%", 1e6) == [3_000_000, 4_500_000, 800_000]
    assert parse_values("250000,500000") == [250_000, 500_000]


def test_years_read_back():
    assert parse_years("2030 to 2032, 2027") == [2027, 2030, 2031, 2032]
    assert format_years([2031, 2027, 2030, 2032]) == "2027, 2030-2032"
    with pytest.raises(ValueError, match="Give years"):
        parse_years("2032-2030")
