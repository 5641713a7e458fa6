"""The pressure limits that study kinds share, and the loadings that they are checked under."""

import datetime
import re
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import Settings, refuse
from pipeplan._engineering.hydraulics import Loading
from pipeplan.network import Network
from pipeplan.wording import some


def _clock(value: Any) -> Any:
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M:%S")
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e5:
        minutes = round(value * 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if not re.fullmatch(r"\d{1,5}(:[0-5]\d){0,2}", str(value)):
        raise refuse(f"{value!r} is not a time", 'Give hours after the model\'s start, as "7:30".')
    return value


class PressureLimits(Settings):
    """A study's `[limits]` on pressure, and the loading under which they are checked."""

    min_pressure_m: float | None = None
    """The least pressure at a junction."""
    max_pressure_m: float | None = None
    """The greatest."""
    time: Annotated[str, BeforeValidator(_clock)] | None = None
    """When to check pressure, as "H:MM" after the model's start. By default, at peak demand."""
    demand_factor: PositiveFloat = 1
    """Multiplies the demands for that check."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        low, high = self.min_pressure_m, self.max_pressure_m
        if low is not None and high is not None and low >= high:
            raise refuse("min_pressure_m is not below max_pressure_m", "Correct one of them.")
        return self

    def loading(self, network: Network) -> Loading:
        if self.time is None:
            return Loading(network.peak_time_s(), self.demand_factor)
        parts = zip(self.time.split(":"), (3600, 60, 1), strict=False)
        return Loading(sum(int(part) * seconds for part, seconds in parts), self.demand_factor)


class LoadingCase(PressureLimits):
    """A further moment at which the limits must hold, such as a fire."""

    hydrants: list[str] = []
    """Junctions that each, in turn, supply the fire flow on top of the demand."""
    fire_flow_m3s: NonNegativeFloat = 0
    """The flow drawn at a hydrant."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.min_pressure_m is None and self.max_pressure_m is None:
            raise refuse("this case sets no limit", "Add min_pressure_m or max_pressure_m.")
        if bool(self.hydrants) != bool(self.fire_flow_m3s):
            raise refuse("hydrants and fire_flow_m3s go together", "Give both, or neither.")
        if self.fire_flow_m3s > 2:
            raise refuse("that fire flow would be a river", "Give m³/s: 0.025 for 25 L/s.")
        return self

    def fires(self, name: str, network: Network) -> Iterator[tuple[str, int | None]]:
        """A name and a hydrant's place for each fire, as they come one at a time; or for none."""
        place = {junction.id: index for index, junction in enumerate(network.junctions)}
        if unknown := [hydrant for hydrant in self.hydrants if hydrant not in place]:
            cause = f"the network has no junction {some(unknown)}"
            raise InputError(Fault(cause, "Correct the IDs.", key=f"limits.cases.{name}.hydrants"))
        yield from ((f"{name} at {each}", place[each]) for each in self.hydrants)
        if not self.hydrants:
            yield name, None
