"""A break log's dates, the time that it covers, and the guess at its columns."""

import tomllib
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import PIPES

REGISTRY = pipeplan.Registry()


def read(log, **keys):
    Path("pipes.csv").write_text(PIPES)
    Path("log.csv").write_text(log, "utf-8")
    context, breaks = (
        pipeplan.Context(registry=REGISTRY),
        pipeplan.BreakFile(file="log.csv", **keys),
    )
    register = pipeplan.read_register(pipeplan.TableFile(file="pipes.csv"), context, breaks=breaks)
    context.stop_on_faults()
    return register.pipes.log, " ".join(context.warnings)


def log_of(days, written=date.isoformat):
    return "pipe;date\n" + "".join(f"P1;{written(day)}\n" for day in days)


def wintry(end, start=date(2012, 1, 1)):
    """A break a day in January and February, and one a week otherwise."""
    days = (start + timedelta(n) for n in range((end - start).days + 1))
    return [day for day in days if day.month < 3 or day.toordinal() % 7 == end.toordinal() % 7]


@pytest.mark.parametrize(
    "written",
    [
        *(
            lambda day, form=form: day.strftime(form)
            for form in (
                *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 10:30", "%d.%m.%y", "%d-%b-%y", "%Y%m%d"),
                *("%A, %B %d, %Y", "%Y년 %m월 %d일", "%Y/%m/%d 15:15:00+00", "%Y-%m-%dT01:02:03Z"),
            )
        ),
        lambda day: (day - date(1899, 12, 30)).days,
        lambda day: (day - date(1970, 1, 1)).days * 86_400_000,
    ],
)
def test_a_log_that_stops_in_spring_has_had_most_of_its_years_breaks(written):
    log, warnings = read(log_of(wintry(date(2022, 4, 5)), written))
    assert (log.since, log.until) == (2012, 2022)
    assert log.last_year_share == pytest.approx((59 + 36 / 7) / (59 + 306 / 7), abs=0.015)
    assert "stops on 2022-04-05" in warnings


def test_the_first_days_of_a_year_count_but_a_stray_date_does_not():
    log, _ = read(log_of(wintry(date(2022, 1, 9))))
    assert (log.until, log.last_year_share) == (2022, pytest.approx(9 / 103, abs=0.005))
    log, warnings = read(log_of([*wintry(date(2021, 12, 29)), date(2022, 9, 9)]))
    assert (log.until, log.last_year_share) == (2021, 1) and "1 break after 2021" in warnings


def test_a_sparse_log_is_seldom_taken_for_one_that_stops():
    random = np.random.default_rng(0)
    logs = (sorted(random.integers(0, 3652, 40).tolist()) for _ in range(100))
    days = ([date(2012, 1, 1) + timedelta(n) for n in each] for each in logs)
    assert sum(read(log_of(each))[0].last_year_share < 1 for each in days) <= 5


def test_years_written_as_the_first_of_january_are_whole():
    log, _ = read(log_of(date(year, 1, 1) for year in range(2010, 2020) for _ in range(9)))
    assert (log.until, log.last_year_share) == (2019, 1)


@pytest.mark.parametrize("slip", ["1900-01-01", "1970-01-01", "2099-12-31", "see notes"])
def test_a_placeholder_or_a_slip_does_not_stretch_the_records(slip):
    text = log_of(date(year, month, 28) for year in range(2010, 2020) for month in (2, 7, 12))
    log, warnings = read(text + f"P2;{slip}\n" * 4)
    assert (log.since, log.until, len(log.pipe)) == (2010, 2019, 30) and "4 breaks" in warnings


def test_until_is_believed_but_doubted_aloud():
    text = log_of(wintry(date(2022, 4, 5), date(2012, 6, 1)))
    log, warnings = read(text, until=2022)
    assert log.last_year_share == 1 and "stops on 2022-04-05, but breaks.until" in warnings
    assert "begins on 2012-06-05" in warnings
    assert "stops in 2022, but" in read(text, until=2024)[1]
    assert "the records after 2020 are not used" in read(text, until=2020)[1]


def test_counts_in_a_column_for_each_year():
    log, _ = read("pipe,BRK_2018,BRK_2019,BRK_2020,BRK_2021,Total\nP1,0,2,0,,2\nP2,0,,1,,1\n")
    assert (log.pipe.tolist(), log.year.tolist()) == ([0, 0, 1], [2019, 2019, 2020])
    assert (log.since, log.until) == (2018, 2020)
    for cell, said in (("1.5", "not a count"), ("-1", "not a count"), ("1e9", "add up to over")):
        with pytest.raises(pipeplan.InputError, match=said):
            read(f"pipe,2018,2019\nP1,{cell},1\n")


def new(log, register=None):
    rows = "".join(f"{n},1960,150,100\n" for n in range(1, 41))
    Path("mains.csv").write_text(register or f"id,installed,diameter_mm,length_m\n{rows}")
    Path("log.csv").write_text(log, "utf-8")
    study, _ = pipeplan.new_study("forecast", "out", pipes="mains.csv", breaks="log.csv")
    return tomllib.loads(Path(study).read_text("utf-8"))


@pytest.mark.parametrize(
    "header",
    [
        "id,size,WMAIN_ID,INSTALL_DA,REPAIR_DAT,BREAK_DATE",
        "Nº,Diámetro,Tubería,Fecha instalación,Fecha reparación,Fecha de avería",
        "Numéro,DN,Tronçon,Date de pose,Date réparation,Date casse",
        "Nr,Nennweite,Leitung,Baujahr,Reparaturdatum,Schadensdatum",
        "연번,구경,관리번호,매설일자,복구일자,누수일자",
        "id,size,ref,laid,closed,when",
    ],
)
def test_new_tells_the_pipe_from_the_record_and_the_break_from_other_dates(header):
    rows = (
        f"{n},6,{(31, 7, 22)[n % 3]},1960-01-0{n},202{n // 2}-03-09,202{n // 2}-03-0{n}\n"
        for n in range(1, 8)
    )
    breaks, names = new(f"{header}\n{''.join(rows)}")["breaks"], header.split(",")
    assert breaks["columns"] == {"pipe": names[2], "date": names[5]} and "until" not in breaks


@pytest.mark.parametrize("header", ["id", "MAIN_BREAK_NO", "MAINT_ID"])
def test_new_does_not_take_a_record_number_for_a_pipe(header):
    log = f"{header},date\n" + "".join(f"{n},2020-01-{n:02}\n" for n in [*range(1, 20), 7])
    assert new(log)["breaks"]["columns"]["pipe"] == "pipe"


def test_new_finds_the_year_month_and_day():
    log = "Pipe,Tag,Monat,Jahr\n3,19,März,2019\n9,2,Okt,2020\n"
    columns = {"pipe": "Pipe", "date": "Jahr", "month": "Monat", "day": "Tag"}
    assert new(log)["breaks"]["columns"] == columns


def test_new_gives_the_register_the_id_that_the_log_uses():
    register = "id,TAG,installed,diameter_mm,length_m\n1,W-7,1960,150,90\n2,W-9,1970,150,80\n"
    study = new("id,where,date\n1,w-9,2020\n2,W-9,2021\n", register)
    assert (study["pipes"]["columns"]["id"], study["breaks"]["columns"]["pipe"]) == ("TAG", "where")


@pytest.mark.parametrize(
    ("header", "first", "step"),
    [
        ("INCIDENT_ID", 400_000_000, 7919),
        ("INCIDENT_ID", 900_000_000, 9_000_001),
        ("INCIDENT", 1_300_000_000, 9_000_001),
        ("EVENT", 40_000, 97),
        ("LEAK_COST", 1980, 1),
    ],
)
@pytest.mark.parametrize(("when", "form"), [("INCIDENT_DATE", "{}-03-04"), ("YEAR", "{}")])
def test_new_takes_no_number_for_the_date_beside_it(header, first, step, when, form):
    rows = (f"{first + n * step},7,{form.format(2000 + n)}\n" for n in range(20))
    columns = new(f"{header},pipe,{when}\n{''.join(rows)}")["breaks"]["columns"]
    assert columns == {"pipe": "pipe", "date": when}


def yearly(counts):
    """From 2010 on, each year's breaks spread evenly over it."""
    return log_of(
        date(year, 1, 1) + timedelta((2 * n + 1) * 182 // breaks)
        for year, breaks in enumerate(counts, 2010)
        for n in range(breaks)
    )


@pytest.mark.parametrize(
    "counts",
    [
        [60, 50, 40, 30, 20, 10, 5, 3, 2, 1],
        [100, 100, 100, 100, 12, 10, 9, 11],
        [10, 10, 10, 200, 10, 10],
        [8, 9, 120, 7, 8],
    ],
)
def test_neither_a_fall_nor_one_bad_year_hides_the_other_years(counts):
    log, said = read(yearly(counts))
    assert (log.since, log.until, len(log.year)) == (2010, 2009 + len(counts), sum(counts))
    assert "stops" not in said and "between busy years" not in said


def test_years_missing_in_the_middle_are_named():
    assert "few or no breaks in 2012, 2013" in read(yearly([80, 90, 0, 1, 85, 70]))[1]


@pytest.mark.parametrize(
    ("job", "is_other"),
    [("Replace valve", True), ("Reparación válvula", True), ("Lateral crack", False)],
)
def test_jobs_that_are_no_breaks_are_named(job, is_other):
    said = read(f"pipe,date,type\nP1,2020,Main break\nP1,2021,{job}\n")[1]
    assert ("no main broke" in said) == is_other


@pytest.mark.parametrize(
    ("status", "metres", "on_the_live_main"),
    [("Abandoned", 6.5, 0), ("Abandoned", 9, 0), ("Abandoned", 15, 1), ("Proposed", 6.5, 1)],
)
def test_a_break_plainly_nearer_an_abandoned_main_is_its_own(status, metres, on_the_live_main):
    register = "id,status,installed,diameter_mm,length_m,wkt\n" + "".join(
        f'{name},{state},1960,150,100,"LINESTRING (500 {y}, 600 {y})"\n'
        for name, state, y in (("A", "Active", 500), ("G", status, 506), ("B", "Active", 700))
    )
    new(f"date,x,y\n2020,550,{500 + metres}\n2020,550,701\n", register)
    breaks = {pipe.pipe: pipe.past_breaks for pipe in pipeplan.run("out").pipes}
    assert breaks == {"A": on_the_live_main, "B": 1}
