import pytest

from pipeplan_tui.text.pasted_rows import read_rows

WORKS = ("year", "action")


@pytest.mark.parametrize("mark", ["\t", ",", ";", " "])
def test_rows_are_cut_at_any_usual_mark_and_a_heading_is_told(mark):
    text = "pipe|year|action\n007|2031\n\nP2|2032|reline\n".replace("|", mark)
    pasted = read_rows(text, WORKS)
    assert pasted.values == {"007": {"year": 2031}, "P2": {"year": 2032, "action": "reline"}}
    assert "Took 2 rows" in pasted.said and "left out as a heading" in pasted.said


def test_bars_are_spans_and_add_up():
    pasted = read_rows("High St\nP1\t2027\t2029\nP1\t2035", years=True)
    assert pasted.values == {"High St": True, "P1": [2027, 2028, 2029, 2035]}


def test_prices_may_have_thousands_and_sizes_three_digits():
    assert read_rows("100 6,000\n150 7,000").values == {"100": 6000, "150": 7000}
    assert read_rows("100,380\n150,450").values == {"100": 380, "150": 450}


@pytest.mark.parametrize("row", ["P2", "P1\t2040", "P2\t2031\treline\tsoon"])
def test_a_row_that_does_not_fit_is_named_and_none_is_taken(row):
    with pytest.raises(ValueError, match=r"Nothing was pasted\. Row 2"):
        read_rows(f"P1\t2031\n{row}", WORKS)
