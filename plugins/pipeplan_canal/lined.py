"""The built-in cost model. Its default prices are plausible ones in US dollars, from no survey."""

from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from pipeplan import Floats
from pipeplan_canal.costs import CanalCosts, Channels, Priced

Share = Annotated[float, Field(ge=0, le=1)]


class Lined(CanalCosts):
    """Lined trapezoidal channels by Manning's formula, and pumped pipes by Hazen-Williams."""

    name = "lined"

    manning_n: Annotated[float, Field(gt=0, le=0.1)] = 0.016
    """Of the lining."""
    side_slope: NonNegativeFloat = 1.5
    """Across, for one up."""
    width_to_depth: PositiveFloat = 1.5
    """The bed's width over the water's depth."""
    freeboard: Share = 0.25
    """As a share of the depth."""
    min_velocity_m_s: PositiveFloat = 0.3
    """Slower water silts up the main canal."""
    max_velocity_m_s: PositiveFloat = 2
    """Faster water harms the lining."""
    verge_m: NonNegativeFloat = 4
    """The land taken besides the channel's own width."""
    excavation_per_m3: NonNegativeFloat = 6
    """For the section, and for cuttings."""
    fill_per_m3: NonNegativeFloat = 9
    """For embankments."""
    lining_per_m2: NonNegativeFloat = 30
    """On the bed and the sides."""
    land_per_m2: NonNegativeFloat = 1
    """For the channel and its verge."""
    drop_per_m: NonNegativeFloat = 6000
    """A metre of drop structures for 1 m³/s. It grows with the square root of the flow."""
    pipe_c: Annotated[float, Field(ge=20, le=200)] = 130
    """Hazen-Williams C."""
    pipe_gradient: Annotated[float, Field(gt=0, le=0.1)] = 0.003
    """The head that pipes are sized to lose, a metre."""
    pipe_per_m: NonNegativeFloat = 600
    """A metre of 1,000 mm pipe. It grows with the diameter to the power 1.4."""
    station_fixed: NonNegativeFloat = 50_000
    """A pump station, besides its power."""
    station_per_kw: NonNegativeFloat = 900
    """Of power drawn."""
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.75
    """From the meter to the water."""
    hours_per_year: Annotated[float, Field(ge=0, le=8784)] = 3000
    """At the design flow."""
    energy_per_kwh: NonNegativeFloat = 0.07
    """The price of electricity."""
    upkeep: Share = 0.015
    """A year, as a share of the capital."""

    def channels(self, channels: Channels) -> Priced:
        flow, length, side = np.maximum(channels.flow_m3s, 1e-9), channels.length_m, self.side_slope
        area, wetted = self.width_to_depth + side, self.width_to_depth + 2 * np.hypot(1, side)
        conveyance = area ** (5 / 3) / wetted ** (2 / 3) / self.manning_n  # at a depth of 1 m
        fastest = (flow / conveyance) ** 2 / (flow / self.max_velocity_m_s / area) ** (8 / 3)
        slope = np.minimum(np.minimum(channels.slope, channels.max_slope), fastest)
        depth = (flow / conveyance / np.sqrt(slope)) ** (3 / 8)
        bed, height = self.width_to_depth * depth, (1 + self.freeboard) * depth
        top, drops = bed + 2 * side * height, (channels.slope - slope) * length
        cut, fill = (each * (top + side * each) for each in (channels.cut_m, channels.fill_m))
        dug = (bed + side * height) * height + cut
        capital = {
            "earthworks": length * (dug * self.excavation_per_m3 + fill * self.fill_per_m3),
            "lining": length * (bed + 2 * height * np.hypot(1, side)) * self.lining_per_m2,
            "land": length * (top + self.verge_m) * self.land_per_m2,
            "drop structures": drops * np.sqrt(flow) * self.drop_per_m,
        }
        velocity = flow / (area * depth**2)
        sizes = {
            "bed_slope": slope,
            "bed_width_m": bed,
            "depth_m": depth,
            "velocity_m_s": velocity,
            "drops_m": drops,
        }
        return Priced(capital, self._upkeep(capital), 0, sizes, velocity >= self.min_velocity_m_s)

    def pipes(self, flow_m3s: Floats, length_m: Floats) -> Priced:
        diameter = (10.667 * (flow_m3s / self.pipe_c) ** 1.852 / self.pipe_gradient) ** (1 / 4.871)
        capital = {"pipes": length_m * self.pipe_per_m * diameter**1.4}
        return Priced(capital, self._upkeep(capital), 0, {"loss_m": self.pipe_gradient * length_m})

    def pumps(self, flow_m3s: Floats, head_m: Floats) -> Priced:
        power = 9.80665 * flow_m3s * head_m / self.efficiency
        capital = {"pump stations": self.station_fixed + self.station_per_kw * power}
        energy = power * self.hours_per_year * self.energy_per_kwh
        return Priced(capital, self._upkeep(capital), energy, {"power_kw": power})

    def _upkeep(self, capital: dict[str, Floats]) -> Floats:
        return np.asarray(self.upkeep * sum(capital.values()))
