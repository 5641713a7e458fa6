"""Hindsight in words: on a result's screens, and as a section of the report."""

from collections.abc import Sequence

from pipeplan import Column, Grid, Result, Section, TableView, View
from pipeplan._kit.hindsight import HINDSIGHT_SINCE
from pipeplan.wording import briefly, count
from pipeplan_renewal.display.words import Facts
from pipeplan_renewal.features.hindsight.outcomes import Outcome, Period
from pipeplan_renewal.report.measures import Measures, rounded

_NAMES = {"plan": "the plan", "oldest-first": "oldest first", "past-breaks": "past breaks per km"}
_SAME_SPEND = 0.9  # of the plan's; with less, a rival is said to have fallen short
_TABLE = TableView(
    field="hindsight",
    title="Recorded breaks that each would have avoided",
    columns=(
        Column(key="name", heading="Way of choosing", words=_NAMES),
        Column(key="spend", heading="Spend", style="money"),
        Column.number("length_km", "Length km", 1),
        Column.number("breaks_avoided", "Breaks avoided"),
    ),
)


class Hindsight:
    def __init__(self, outcomes: Sequence[Outcome], period: Period, currency: str | None) -> None:
        self._outcomes, self._period, self._currency = outcomes, period, currency

    @classmethod
    def stored_in(cls, result: Result | None) -> "Hindsight | None":
        if result is None or not hasattr(result, "hindsight"):
            return None
        period = Period.model_validate((result.model_extra or {})["hindsight_period"])
        return cls([Outcome(**row) for row in result.rows("hindsight")], period, result.currency)

    @property
    def headline(self) -> str:
        (plan, oldest, past), period = self._outcomes, self._period
        return (
            f"A plan made in {period.since} would have avoided {plan.breaks_avoided:,} of the "
            f"{count(period.breaks_judged, 'break')} recorded to {period.until}, for "
            f"{briefly(plan.spend)} {self._currency}. On the same yearly spend, oldest first "
            f"avoids {oldest.breaks_avoided:,}, and taking the mains that had broken most for "
            f"their length {past.breaks_avoided:,}."
        )

    def added_to(self, view: View) -> View:
        facts = tuple(self._facts())
        note = f"of {self._period.breaks_judged:,} recorded to {self._period.until}"
        tiles = (
            (f"Avoided by {_NAMES[each.name]}", count(each.breaks_avoided, "break"), note)
            for each in self._outcomes
        )
        shown = {
            "headline": self.headline,
            "tiles": tuple(tiles),
            "facts": (*facts, *view.facts),
            "gist": facts,
            "tables": (*view.tables, _TABLE),
        }
        return view.model_copy(update=shown)

    def section(self, measures: Measures, run: Result) -> Section:
        changed = [f"{k} = {v}" for k, v in run.overrides.items() if k != HINDSIGHT_SINCE]
        note = f"This is run {run.run}{', with ' if changed else ''}{'; '.join(changed)}."
        if run.violations:
            note += " Its plan misses some of the study's limits."
        rows = (
            (
                _NAMES[each.name].capitalize().replace("km", measures.long_unit),
                rounded(each.spend),
                measures.length(each.length_km),
                f"{each.breaks_avoided:,}",
            )
            for each in self._outcomes
        )
        grid = Grid(
            title=f"Works from {self._period.since} to {self._period.until - 1}",
            headings=("", f"Spend, {self._currency}", "Length", "Breaks avoided"),
            rows=tuple(rows),
            marked=0,
        )
        return Section(
            title="Would it have worked before?",
            paragraphs=(self.headline,),
            facts=tuple(self._facts()),
            grids=(grid,),
            notes=(note,),
        )

    def _facts(self) -> Facts:
        (plan, *rivals), period = self._outcomes, self._period
        for rival, label in zip(rivals, ("Beside oldest first", "Beside past breaks"), strict=True):
            more = plan.breaks_avoided - rival.breaks_avoided
            said = f"avoids {abs(more):,} {'more' if more > 0 else 'fewer'}"
            verdict = "within chance, so no proof" if rival.within_chance else "more than chance"
            said = f"{said}, which is {verdict}" if more else "avoids as many"
            if rival.spend < _SAME_SPEND * plan.spend:
                share = 100 * rival.spend / plan.spend
                said += f". That list could place only {share:.0f} % of the money"
            yield label, said
        said = (
            "a break is avoided if it came after the year of its main's first planned work. Only "
            "mains still in the register can be judged"
        )
        if period.breaks_not_judged:
            said += f"; {period.breaks_not_judged:,} more were on mains laid since, or excluded"
        yield "Judged how", said
        yield (
            "Known then",
            f"{count(period.breaks_known, 'break')}, and the mains laid before {period.since}. "
            "Later records, works done, commitments, bars and inspections are left out. Prices "
            "and lives are today's",
        )
