"""Finds the rows of a register that are no mains in use: abandoned, proposed, or services."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import compress
from pathlib import Path

import numpy as np

from pipeplan._base.arrays import Bools
from pipeplan._engineering.word_lists import plain_words, word_lists
from pipeplan._reading.columns.headers import WORDS, is_headed, matching
from pipeplan._reading.columns.value_checks import typical_diameter_mm
from pipeplan._tables.cell_values import is_blank
from pipeplan._tables.table import Table

_ROW_WORDS = word_lists(Path(__file__).with_name("row_words.toml"))
_DATE = re.compile(r"^(19|20)\d\d|\W(19|20)\d\d\b|\d[/.-]\w+[/.-]\d|^\d{12,13}$")
_NEVER = re.compile(r"^(2[3-9]|[3-9]\d)\d\d([/.-]\d\d?[/.-]|$)|[/.-]\w+[/.-](2[3-9]|[3-9]\d)\d\d\b")
_HEADERS_OF_STATES = ("status", "kind", "in_use_flag", "gone_flag", "service_flag")
PLANNED_AHEAD = 10  # years for which a register may list mains that are yet to be laid
_LEAST_MAIN_MM = 75
_MOST_STATES, _SAMPLE_ROWS = 60, 1000


def out_of_use(table: Table) -> dict[str, list[str]]:
    """By header, the values that say a main is not in use, as the register spells them."""
    found = {}
    for header, states in _columns_of_states(table):
        gone = list(filter(_says_gone, states))
        if not is_headed(header, "surely_status") and not any(_says("in_use", s) for s in states):
            gone = [s for s in gone if not _says("vaguely_gone", s)]
        if is_headed(header, "in_use_flag"):
            # A flag that is the same for all, such as a 0 that nobody filled in, says nothing.
            gone += [s for s in states if _says("no", s) and len(states) > 1]
        elif is_headed(header, "gone_flag"):
            gone += [s for s in states if _says("yes", s)]
        elif not is_headed(header, "status") and not _rest_say("in_use", states, gone):
            is_kind = is_headed(header, "kind") and len(gone) < len(states)
            gone = [s for s in gone if is_kind and _says("surely_gone", s)]
        if gone := [s for s in gone if not _says("still_there", s)]:
            found[header] = sorted(gone)
    return found


def _says_gone(state: str) -> bool:
    denied, denials = re.subn(_ROW_WORDS["denial"], "", plain_words(state))
    is_denied = denials > 0 and _says("in_use", denied)
    return is_denied or _says("gone", state) or _says("surely_gone", state)


def not_mains(table: Table) -> dict[str, list[str]]:
    """By header, the values that say a row is a service line, a valve or the like."""
    found = {}
    for header, states in _columns_of_states(table):
        if is_headed(header, "status") or any(_says("of_another_thing", s) for s in states):
            continue
        is_a_flag = is_headed(header, "service_flag")
        others = [s for s in states if _says("yes" if is_a_flag else "not_a_main", s)]
        perhaps = [s for s in states if s not in others and _says("perhaps_no_main", s)]
        are_mains_named = _rest_say("a_main", states, others + perhaps)
        if not (are_mains_named or is_a_flag or is_headed(header, "kind")):
            continue
        # Some utilities call every main that is no trunk a "service" one.
        are_most = 2 * sum(states[s] for s in others) > len(table)
        if are_most and not _are_narrow(table, header, others, if_unknown=are_mains_named):
            others = []
        if others := others + [s for s in perhaps if _are_narrow(table, header, [s])]:
            found[header] = sorted(others)
    return found


def _are_narrow(table: Table, header: str, states: list[str], if_unknown: bool = False) -> bool:
    these = table.sample(_SAMPLE_ROWS)
    these.drop(~np.isin(these.ids(these.use(header, "pipes")), states))
    typical = typical_diameter_mm(these) if len(these) else None
    return typical < _LEAST_MAIN_MM if typical else if_unknown


def unknown_states(table: Table) -> dict[str, Counter[str]]:
    """By header of a status, the values that are not known to mean in use, with their rows."""
    found = {}
    for header, states in _columns_of_states(table):
        seems_one = _rest_say("in_use", states, []) and not is_headed(header, "kind")
        if (seems_one or is_headed(header, "status")) and len(states) > 1:
            known = [s for s in states if _says("in_use", s) or _says("still_there", s)]
            # Without any such word, it may well be a condition or a province.
            if len(known) < len(states) and (known or is_headed(header, "surely_status")):
                found[header] = Counter({s: n for s, n in states.items() if s not in known})
    return found


def retired_column(table: Table, installed: str | None) -> str | None:
    """The header of the dates when mains were taken out of service, if some have been."""
    patterns = [WORDS["retired"], WORDS["retired_perhaps"]]
    named = matching(patterns, table.header, WORDS["not_retired"])
    for header in (each for each in named if each != installed):
        trial = table.sample(len(table))
        for column, its_header in (("retired", header), ("installed", installed)):
            if its_header:
                trial._use_as(column, its_header)
        if _are_removals(trial, is_headed(header, "retired")):
            return header
    return None


def _are_removals(trial: Table, is_headed_so: bool) -> bool:
    if not (gone := is_retired(trial)).any():
        return False
    year, cells = trial.years("retired"), trial.texts("retired")
    # A small number may pass for a year, and a work order's for a spreadsheet's day.
    are_dates = np.mean([bool(_DATE.search(cell)) for cell in compress(cells, gone)]) > 0.5
    are_dates |= is_headed(trial.header_of("retired"), "a_date")
    # An accountant gives every main an end; a database gives those in use one far-off day.
    ahead = year[year > date.today().year]
    planned = len(ahead) if len(set(ahead)) > 2 else 0
    for_all = gone.sum() + planned > 0.9 * len(trial) or planned > 0.25 * len(trial)
    # The works that laid a main end too.
    lasted = gone.mean() <= 0.75 and ((year - trial.years("installed"))[gone] > 2).mean() > 0.5
    trial.drop(~gone)
    is_denied = any(
        2 * sum(rows for state, rows in states.items() if _says("in_use", state)) > len(trial)
        for header, states in _columns_of_states(trial)
        if is_headed(header, "status")
    )
    return bool(are_dates and (is_headed_so or lasted) and not (for_all or is_denied))


def laid_since(table: Table, year: int) -> Bools:
    """By row. A year far ahead only stands for "unknown"."""
    laid = table.sample(len(table)).years("installed")
    return np.asarray((year <= laid) & (laid <= date.today().year + PLANNED_AHEAD))


def is_retired(table: Table, before: int | None = None) -> Bools:
    """By row. A date to come is only a plan, and one before the main was laid is another's."""
    # A database ends the mains in use on a day such as 2999-12-31, which is no slip to report.
    rows = np.flatnonzero([not _NEVER.search(cell) for cell in table.texts("retired")])
    year = np.full(len(table), np.nan)
    year[rows] = table.with_rows(rows).years("retired", blank_if_few=True)
    laid = table.sample(len(table)).years("installed")
    is_real = (year > 1905) & ~(year < laid) & (year < (before or np.inf))
    if is_real.any() and np.isin(year[is_real], (1969, 1970)).mean() > 0.5:
        is_real &= ~np.isin(year, (1969, 1970))  # a computer's day zero
    return np.asarray(is_real & (year <= date.today().year))


def _columns_of_states(table: Table) -> Iterator[tuple[str, Counter[str]]]:
    """Each column that may say what a row is, and the rows that have each of its few values."""
    table, sample = table.sample(len(table)), table.sample(_SAMPLE_ROWS)
    for header in matching([".*"], table.header, WORDS["not_of_the_main"]):
        seen = set(sample.ids(sample.use(header, "pipes")))
        is_named = any(is_headed(header, each) for each in _HEADERS_OF_STATES)
        if len(seen) <= _MOST_STATES and (
            is_named or any(_says("in_use", s) or _says("a_main", s) for s in seen)
        ):
            states = Counter(table.ids(table.use(header, "pipes")))
            if len(states) <= _MOST_STATES:
                yield header, Counter({s: n for s, n in states.items() if not is_blank(s)})


def _rest_say(words: str, states: Counter[str], these: list[str]) -> bool:
    """Whether most other rows say so, in a word too long to be some other code."""
    rest = {state: rows for state, rows in states.items() if state not in these}
    saying = (n for s, n in rest.items() if _says(words, s) and (len(s) > 3 or not s.isascii()))
    return 2 * sum(saying) > sum(rest.values())


@lru_cache(maxsize=4096)
def _says(words: str, state: str) -> bool:
    plain = plain_words(state)
    return any(
        re.fullmatch(_ROW_WORDS[words], text)
        for text in (plain, re.sub(_ROW_WORDS["lead_in"], "", plain))
        # "In service" is no service line.
        if text == plain or words != "not_a_main"
    )
