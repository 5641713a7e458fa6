"""A stored plan's figures, with all else that its report draws on."""

from dataclasses import dataclass

from pipeplan import Floats, Result
from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import Caution, Likely, RenewalResult
from pipeplan_renewal.display.facts import MODEL_TODAY
from pipeplan_renewal.figures.plan import PlanFigures
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.report.measures import Measures, figure
from pipeplan_renewal.settings.renewal import RenewalSettings


@dataclass
class ReportedPlan(PlanFigures):
    result: RenewalResult
    model: RenewalModel
    study: RenewalSettings
    likely: Likely
    repair_price: Floats  # by pipe, of one break
    measures: Measures
    funding: Result | None
    uncertainty: Result | None

    def __post_init__(self) -> None:
        super().__init__(self.result, self.model)
        # A stored run keeps these two only as words.
        self.cautions = [Caution.as_stored(each) for each in self.result.cautions]
        self.model_today = dict(self.result.view.facts).get(MODEL_TODAY)

    def money(self, amount: float) -> str:
        return f"{briefly(amount)} {self.currency}"

    def per_100(self, breaks: float) -> float:
        return 100 * breaks / (self.measures.long(self.network.km) or 1)

    def break_rate(self, breaks: float) -> str:
        return f"{figure(self.per_100(breaks))} per 100 {self.measures.long_unit}"
