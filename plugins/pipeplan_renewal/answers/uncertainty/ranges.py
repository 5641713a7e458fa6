"""The range that each uncertain input is drawn from: the study's, or else the fitted law's."""

import numpy as np

from pipeplan import BreakageModel, DriftingLaw, Floats, UncertainLaw
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.uncertainty import GUESSED_RATES, Scenario, Uncertainty

AGEING = "min_growth"  # the key of a breakage model that has a least ageing
_DRAWS, _MOST_PIPE_DRAWS = 200, 1_000_000

Ranges = dict[str, tuple[float, float]]


def ranges_of(settings: Uncertainty, breakage: BreakageModel, fitted: Floats | None) -> Ranges:
    """`fitted` has draws of the break rates over the whole horizon, if the law gives them."""
    ranges = {key: getattr(settings, key) for key in Scenario.model_fields}
    if fitted is not None:
        low, high = np.quantile(fitted, (0.05, 0.95)).tolist()
        ranges["break_factor"] = max(round(low, 2), 0.01), max(round(high, 2), 0.01)
    if own := getattr(breakage, f"{AGEING}_range", None):
        ranges[AGEING] = settings.min_growth or own
    return ranges


def fitted_rates(settings: Uncertainty, model: RenewalModel) -> Floats | None:
    """Draws × years: breaks over their forecast, from today's level, its drift and the weather."""
    law, pipes, random = model.break_law, model.pipes, np.random.default_rng(0)
    if parts := parts_of(pipes):
        pipes = parts.mains
    asked = settings.rates_from_fit and settings.break_factor == GUESSED_RATES
    if not (asked and isinstance(law, DriftingLaw) and isinstance(law, UncertainLaw)):
        return None
    age, draws = pipes.age[:, None], int(np.clip(_MOST_PIPE_DRAWS // len(pipes), 20, _DRAWS))
    today = np.array([pipes.break_factor @ law.sample(pipes, age, random) for _ in range(draws)])
    drift = law.year_factors(model.calendar, 4000, random)
    forecast = max(float(pipes.break_factor @ law(pipes, age)[:, 0]), 1e-12)
    return np.asarray(random.choice(today[:, 0], len(drift))[:, None] / forecast * drift)
