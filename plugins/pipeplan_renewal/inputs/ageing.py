"""How pipes break and roughen with the years, as they are and after each intervention."""

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Life, Pipes
from pipeplan.wording import count
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.renewal_model import Bore
from pipeplan_renewal.settings.renewal import RenewalSettings

# Breaks per km a year. The worst real mains reach about 5.
_UNLIKELY_RATE, _ABSURD_RATE = 50, 1e6


def lives_of(
    study: RenewalSettings, pipes: Pipes, interventions: list[Intervention], context: Context
) -> list[Life]:
    """The old pipes' life, then one for each intervention."""
    law, roughening = study.breakage.law(pipes, context), study.roughness
    years = np.arange(float(len(study.horizon.years)))
    shape, lives = (len(pipes), len(years)), []
    for these in [pipes, *(each.after for each in interventions)]:
        roughness = None
        with context.collecting():
            if roughening:
                given = roughening.roughness(these, years, context)
                roughness = context.vetted(roughening, "roughness", given, shape)
        age = these.age[:, None] + years
        breaks = context.vetted(study.breakage, "breaks", law(these, age), shape)
        factor = these.break_factor * study.scenario.break_factor
        lives.append(Life(these, breaks * factor[:, None], roughness))
    _doubt_high_rates(lives[0].breaks[:, -1] / pipes.length_m * 1000, context)
    return lives


def _doubt_high_rates(per_km: Floats, context: Context) -> None:
    worst = count(int((per_km > _UNLIKELY_RATE).sum()), "pipe")
    if per_km.max() > _ABSURD_RATE:
        cause = f"the breaks per km a year come out absurd for {worst}"
        raise InputError(Fault(cause, "Lower the growth, or correct the ages.", key="breakage"))
    if per_km.max() > _UNLIKELY_RATE:
        context.warn(
            f"By the end, breaks pass {_UNLIKELY_RATE} per km a year on {worst}, up to "
            f"{per_km.max():,.0f}. Check the break law against your records."
        )


def bore_of(lives: list[Life], interventions: list[Intervention]) -> Bore:
    old, shape = lives[0], lives[0].breaks.shape

    def roughness(life: Life) -> Floats:
        if life.roughness is not None:
            return life.roughness
        # With no model nothing roughens, and an intervention changes only what it says.
        own = np.where(np.isnan(life.pipes.roughness), old.pipes.roughness, life.pipes.roughness)
        return np.broadcast_to(own[:, None], shape)

    larger = None
    if any(each.steps_up for each in interventions):
        sizes = [i.after.diameter_mm[:, None] if i.steps_up else np.nan for i in interventions]
        larger = Curve(np.broadcast_to(np.nan, shape), [np.broadcast_to(s, shape) for s in sizes])
    return Bore(Curve(roughness(old), [roughness(life) for life in lives[1:]]), larger)
