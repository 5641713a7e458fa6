"""What the parts of the report are about, and the figures that several of them give."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from pipeplan import Bools, Floats, Result
from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import Baseline, Likely, RenewalResult
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.report.measures import Measures, figure
from pipeplan_renewal.settings.renewal import RenewalSettings

FIRST_YEARS = 10
BACKLOG, MINUTES = "backlog_km", "customer_minutes"


@dataclass(frozen=True)
class Subject:
    study: RenewalSettings
    model: RenewalModel
    result: RenewalResult
    likely: Likely
    repair_price: Floats  # by pipe, of one break
    streets: dict[str, str]  # by pipe, where the register names them
    measures: Measures
    funding: Result | None
    uncertainty: Result | None

    @property
    def ours(self) -> Bools:
        return ~self.model.choices.excluded

    @cached_property
    def km(self) -> float:
        return float(self.model.pipes.length_m[self.ours].sum() / 1000)

    @cached_property
    def value(self) -> float:
        return float(self.model.replacement_cost[self.ours].sum())

    @property
    def customers(self) -> float:
        """0 where the study counts none."""
        return float(self.model.customers.served.sum()) if self.model.customers else 0.0

    @property
    def repair_only(self) -> Baseline:
        return self.result.baselines[0]

    @property
    def first(self) -> int:
        return self.result.years[0].year

    @property
    def last(self) -> int:
        return self.result.years[-1].year

    def has(self, indicator: str) -> bool:
        return indicator in self.result.years[0].indicators

    def by_year(self, indicator: str) -> list[float]:
        return [year.indicators[indicator] for year in self.result.years]

    def mean_spend(self, years: int | None = None) -> float:
        return fmean(year.spend for year in self.result.years[:years])

    def money(self, amount: float) -> str:
        return f"{briefly(amount)} {self.result.currency}"

    def per_100(self, breaks: float) -> float:
        return 100 * breaks / (self.measures.long(self.km) or 1)

    def break_rate(self, breaks: float) -> str:
        return f"{figure(self.per_100(breaks))} per 100 {self.measures.long_unit}"
