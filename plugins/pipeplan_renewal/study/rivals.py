"""The plans that a result is set beside: the baselines, and the rivals on its own money."""

from pipeplan_renewal.answers.plan_tables import baseline_of
from pipeplan_renewal.answers.result import Baseline
from pipeplan_renewal.figures.plan import MOST_PIPES_FOR_RIVALS, OLDEST_FIRST, RISK_RANKED
from pipeplan_renewal.model.limits import EVEN_SPENDING
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.ranked import oldest_ranked, risk_ranked
from pipeplan_renewal.pressure.checks import Pressure


def judged(
    name: str,
    model: RenewalModel,
    pressure: Pressure | None,
    paths: Paths,
    excused: tuple[str, ...] = EVEN_SPENDING,
) -> Baseline:
    """By every limit but those `excused`, which say how a plan spends and not what it achieves."""
    baseline = baseline_of(name, model, pressure, paths)
    violations = tuple(each for each in baseline.violations if each.limit not in excused)
    feasible = None if None in baseline.margins_m and not violations else not violations
    return baseline.model_copy(update={"violations": violations, "feasible": feasible})


def rivals_of(model: RenewalModel, pressure: Pressure | None, plan: Paths) -> tuple[Baseline, ...]:
    if len(model.pipes) > MOST_PIPES_FOR_RIVALS:
        return ()
    money = model.by_year("spend", model.outlook(plan))
    excused = (*EVEN_SPENDING, "targets.spend.min")
    plans = {RISK_RANKED: risk_ranked(model, money), OLDEST_FIRST: oldest_ranked(model, money)}
    return tuple(judged(name, model, pressure, paths, excused) for name, paths in plans.items())
