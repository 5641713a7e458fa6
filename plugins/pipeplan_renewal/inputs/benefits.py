"""The running costs that works lower, from the study's benefits."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pipeplan import Context, Floats, Life, Register
from pipeplan_renewal.inputs.ageing import break_effect, roughness_effect
from pipeplan_renewal.inputs.average_demand import service
from pipeplan_renewal.inputs.prices import present_value
from pipeplan_renewal.model.costs import RunningCost
from pipeplan_renewal.model.curves import Curve, Effect
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.renewal import RenewalSettings


def benefits_of(
    study: RenewalSettings,
    lives: list[Life],
    interventions: list[Intervention],
    register: Register,
    context: Context,
) -> list[RunningCost]:
    if not study.benefits or context.faults:
        return []
    in_service, shape, costs = service(register, context), lives[0].breaks.shape, []
    for name, benefit in study.benefits.items():
        with context.collecting():
            cost_of = benefit.running_cost(lives[0], in_service, context)
            if not context.faults:
                curves = _curves(
                    lambda life, b=benefit, f=cost_of: context.vetted(b, "costs", f(life), shape),  # type: ignore[misc]
                    lives,
                    interventions,
                )
                worth = present_value(study.money, benefit.inflation, shape[1])
                costs += [RunningCost(f"{name} benefit", curve, worth) for curve in curves]
    return costs


def _curves(
    cost_of: Callable[[Life], Floats], lives: list[Life], interventions: list[Intervention]
) -> Iterator[Curve]:
    """One curve, or two where a treatment keeps only one of age and roughness.

    The first then has the cost at a roughness held still, and the second what roughening adds.
    """
    zero = np.broadcast_to(0.0, lives[0].breaks.shape)
    main, added = [], []
    for each, life in zip(interventions, lives[1:], strict=True):
        cost = cost_of(life)
        if life.roughness is None or each.keeps_age == each.keeps_roughness:
            main.append(break_effect(each, cost))
            added.append(Effect(zero))
        else:
            held = cost_of(
                replace(life, roughness=np.broadcast_to(life.roughness[:, :1], zero.shape))
            )
            main.append(break_effect(each, held))
            added.append(roughness_effect(each, cost - held))
    yield Curve(cost_of(lives[0]), main)
    if any(each.values.any() for each in added):
        yield Curve(zero, added)
