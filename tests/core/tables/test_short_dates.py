import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeplan import Context, TableFile

NOW = datetime.date.today().year


def column(cells):
    context = Context()
    context.inputs["t.csv"] = ("id;d\n" + "".join(f"x;{cell}\n" for cell in cells)).encode()
    return context.read_table(TableFile(file="t.csv"), ["id", "d"]), context


@given(
    st.lists(st.dates(datetime.date(1850, 1, 1), datetime.date(2025, 1, 1)), max_size=5),
    st.sampled_from([-8, -5, 0, 1, 9, 9.5, 13]),
)
def test_milliseconds_give_the_local_day_in_any_time_zone(days, zone):
    days = [*days, datetime.date(1926, 1, 1)]
    origin = datetime.date(1970, 1, 1)
    table, context = column(round(((d - origin).days * 24 - zone) * 3_600_000) for d in days)
    assert table.dates("d") == [day.isoformat() for day in days]
    assert table.years("d").tolist() == [day.year for day in days]
    assert "milliseconds since 1970" in context.warnings[0]


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        (["19-Oct-15", "4-Jan-98", "Mar-66", "Oct 3, 01"], [2015, 1998, 1966, 2001]),
        (["3/4/79 0:00", "12/31/05 11:30 PM", "04.03.00"], [1979, 2005, 2000]),
        (["79-03-04", "15-10-19"], [1979, 2015]),
        (["66", "5", "00", "98"], [1966, 2005, 2000, 1998]),
        ([f"1/1/{NOW % 100}", f"1/1/{NOW % 100 + 1}"], [NOW, NOW - 99]),
        (["1.45153E+12", "-1,2623E+11", "/Date(946771200000)/"], [2015, 1966, 2000]),
        (["1445212800", "-126230400"], [2015, 1966]),
        (["197903041200", "20150110000000", "197903", "25121979"], [1979, 2015, 1979, 1979]),
        (["9999", "0000-00-00", "12/31/9999", "-9999", "#DIV/0!", "00/00/00"], [np.nan] * 6),
    ],
)
def test_short_and_counted_dates(cells, years):
    table, context = column(cells)
    np.testing.assert_array_equal(table.years("d"), years)
    assert not context.faults


def test_what_was_assumed_is_said():
    table, context = column(["4-Jan-15", "4-Jan-98"])
    table.years("d")
    assert "4-Jan-98 as 4-Jan-1998, 4-Jan-15 as 4-Jan-2015" in context.warnings[0]


@pytest.mark.parametrize("cells", [["19.0", "25.0", "5.0"], ["1966", "1970", "66"]])
def test_days_of_the_month_and_slips_are_no_years(cells):
    table, context = column(cells)
    assert np.isnan(table.years("d")[-1])
    assert context.faults
