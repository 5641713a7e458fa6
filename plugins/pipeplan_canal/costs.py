"""What a canal cost model is asked, and what it answers. All arrays broadcast."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from pipeplan import Bools, Component, Context, Floats


@dataclass(frozen=True)
class Channels:
    """Stretches of open channel to be sized."""

    flow_m3s: Floats
    length_m: Floats
    slope: Floats  # of the ground, from end to end
    max_slope: float  # of the bed; drop structures take the rest of the fall
    cut_m: Floats | float = 0.0  # the mean height of the ground above the canal's line
    fill_m: Floats | float = 0.0  # and below it


@dataclass(frozen=True)
class Priced:
    """What some parts cost, with a value for each in every array."""

    capital: dict[str, Floats]  # by item
    upkeep: Floats  # a year
    energy: Floats | float = 0.0  # a year, at the design flow
    # What was sized: bed_slope, bed_width_m, depth_m, velocity_m_s, drops_m, loss_m or power_kw.
    sizes: dict[str, Floats] = field(default_factory=dict)
    workable: Bools | bool = True


class CanalCosts(Component):
    """Sizes and prices the parts of a canal system."""

    kind = "canal cost model"

    @abstractmethod
    def channels(self, channels: Channels) -> Priced:
        """A main canal is never routed where this is not `workable`."""

    @abstractmethod
    def pipes(self, flow_m3s: Floats, length_m: Floats) -> Priced:
        """Its sizes must hold `loss_m`."""

    @abstractmethod
    def pumps(self, flow_m3s: Floats, head_m: Floats) -> Priced: ...

    def vet(self, context: Context) -> None:
        ones = np.ones(2)
        channels = self.channels(Channels(ones, ones, ones / 1000, 0.01))
        pipes = self.pipes(ones, ones)
        for priced in (channels, pipes, self.pumps(ones, ones)):
            for name, values in (priced.capital | {"upkeep": priced.upkeep}).items():
                context.vetted(self, f"prices of {name}", values, ones.shape)
        context.vetted(self, "the pipes' loss_m", pipes.sizes.get("loss_m"), ones.shape)
