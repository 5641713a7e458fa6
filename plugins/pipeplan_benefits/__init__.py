"""Running costs that renewal lowers."""

from collections.abc import Callable
from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from pipeplan import (
    Benefit,
    Context,
    Fault,
    Floats,
    InputError,
    Life,
    Service,
    friction_loss_m,
    hookimpl,
    refuse,
)
from pipeplan.wording import count

Share = Annotated[float, Field(ge=0, le=1)]


class Pumping(Benefit):
    """Energy saved because a renewed pipe loses less head."""

    name = "pumping"
    inflation = "energy"

    price_per_kw_year: NonNegativeFloat
    """The cost of giving the water one kW for a year, pump losses included."""

    def running_cost(
        self, today: Life, service: Service, context: Context
    ) -> Callable[[Life], Floats]:
        unknown, key = np.isnan(service.flow_m3s), "benefits.pumping"
        if today.roughness is None:
            raise InputError(Fault("it needs a roughness model", "Add [roughness].", key=key))
        if unknown.all():
            remedy = "Give the study a network, or the register a flow_m3s column."
            raise InputError(Fault("no pipe's flow is known", remedy, key=key))
        if unknown.any():
            context.warn(
                f"No pumping benefit for {count(int(unknown.sum()), 'pipe')} with no flow."
            )
        flow = np.abs(np.nan_to_num(service.flow_m3s))[:, None]

        def cost(life: Life) -> Floats:
            assert life.roughness is not None
            pipes, law = life.pipes, life.pipes.head_loss
            length, size = pipes.length_m[:, None], pipes.diameter_mm[:, None]
            if law == "H-W":  # with the constants of Baek et al.
                loss = 10.64 * length * (flow / life.roughness) ** 1.852 / (size / 1000) ** 4.87
            else:
                loss = friction_loss_m(law, flow, length, size, life.roughness)
            power_kw: Floats = 9.8 * flow * loss
            return self.price_per_kw_year * power_kw

        return cost


class Leakage(Benefit):
    """Water saved because a renewed pipe leaks less."""

    name = "leakage"
    inflation = "water"

    price_per_m3: NonNegativeFloat
    """The value of a cubic metre of water."""
    share_now: Share
    """The share of the supply that leaks today, such as 0.18."""
    share_allowed: Share
    """The share that would leak even from new pipes."""
    supply_m3s: PositiveFloat | None = None
    """The average supply. By default, the network's average demand."""
    pressure_exponent: Annotated[float, Field(ge=0, le=5)] = 1
    """With a network, a pipe's part of the leakage grows with its pressure to this power."""

    @model_validator(mode="after")
    def _some_to_save(self) -> Self:
        if self.share_allowed > self.share_now:
            raise refuse("share_allowed is above share_now", "Swap them, or remove this table.")
        return self

    def running_cost(
        self, today: Life, service: Service, context: Context
    ) -> Callable[[Life], Floats]:
        supply = self.supply_m3s or service.supply_m3s
        if np.isnan(supply):
            remedy = "Add it, or give the study a network."
            raise InputError(Fault("this is missing", remedy, key="benefits.leakage.supply_m3s"))
        weight = rate = today.breaks[:, :1]
        unknown = np.isnan(service.pressure_m)
        if not unknown.all():
            if unknown.any():
                pipes = count(int(unknown.sum()), "pipe")
                context.warn(f"Leakage takes the mean pressure for {pipes} with none known.")
            pressure = np.where(unknown, np.nanmean(service.pressure_m), service.pressure_m)
            weight = rate * np.maximum(pressure, 0)[:, None] ** self.pressure_exponent
        volume_m3 = (self.share_now - self.share_allowed) * supply * 365 * 86400
        lost: Floats = self.price_per_m3 * volume_m3 * weight / (weight.sum() or 1)

        def cost(life: Life) -> Floats:
            if life.pipes.action is None:
                return np.broadcast_to(lost, life.breaks.shape)
            return lost * np.minimum(1, life.breaks / np.where(rate > 0, rate, 1))

        return cost


@hookimpl
def register_benefits() -> list[type[Benefit]]:
    return [Pumping, Leakage]
