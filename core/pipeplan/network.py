"""All that an EPANET model holds, in SI units."""

import math
from typing import Literal

from pydantic import BaseModel, ConfigDict, NonNegativeFloat, PositiveFloat

__all__ = [
    "Clause",
    "Control",
    "Curve",
    "Demand",
    "Energy",
    "HeadLossLaw",
    "Junction",
    "Label",
    "Network",
    "Options",
    "Pipe",
    "Pump",
    "QualitySource",
    "Reactions",
    "Reservoir",
    "Rule",
    "Tank",
    "Times",
    "Valve",
]

Point = tuple[float, float]
HeadLossLaw = Literal["H-W", "D-W", "C-M"]
ValveKind = Literal["PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Curve(_Part):
    """Flows are in m³/s, heads and levels in m, volumes in m³, and the rest in percent."""

    id: str
    points: tuple[Point, ...]


class Demand(_Part):
    base_m3s: float
    pattern: str | None = None  # None is the network's default pattern
    category: str = ""


class QualitySource(_Part):
    kind: Literal["CONCEN", "MASS", "SETPOINT", "FLOWPACED"]
    strength: float
    pattern: str | None = None


class _Node(_Part):
    id: str
    position: Point | None = None  # in the map's own units
    tag: str = ""
    comment: str = ""
    initial_quality: float = 0.0
    source: QualitySource | None = None


class Junction(_Node):
    elevation_m: float = 0.0
    demands: tuple[Demand, ...] = ()
    emitter: NonNegativeFloat = 0.0  # m³/s at 1 m of pressure


class Reservoir(_Node):
    head_m: float
    pattern: str | None = None


class Tank(_Node):
    elevation_m: float
    level_m: NonNegativeFloat
    min_level_m: NonNegativeFloat
    max_level_m: NonNegativeFloat
    diameter_m: PositiveFloat
    min_volume_m3: NonNegativeFloat = 0.0
    volume_curve: Curve | None = None
    overflows: bool = False
    mixing: Literal["MIXED", "2COMP", "FIFO", "LIFO"] = "MIXED"
    mixing_fraction: float = 1.0
    bulk_reaction: float | None = None


class _Link(_Part):
    id: str
    start: str
    end: str
    vertices: tuple[Point, ...] = ()
    tag: str = ""
    comment: str = ""


class Pipe(_Link):
    length_m: PositiveFloat
    diameter_mm: PositiveFloat
    roughness: PositiveFloat  # C, a height in mm, or Manning's n, by `Options.head_loss`
    friction_factor: PositiveFloat | None = None  # a fixed Darcy factor, in place of that law
    minor_loss: NonNegativeFloat = 0.0
    status: Literal["OPEN", "CLOSED", "CV"] = "OPEN"
    leak_area: NonNegativeFloat = 0.0  # mm² per 100 m
    leak_expansion: NonNegativeFloat = 0.0  # mm² per 100 m, per m of pressure
    bulk_reaction: float | None = None
    wall_reaction: float | None = None

    def friction_as_minor_loss(self, diameter_mm: float) -> float:
        """The loss coefficient that gives a fixed friction factor's loss in EPANET, which has
        none, and whose g is not quite the standard one."""
        return (self.friction_factor or 0) * self.length_m / diameter_mm * 1000 * 1.0009245


class Pump(_Link):
    head_curve: Curve | None = None
    power_kw: PositiveFloat | None = None  # given to the water; used where there is no curve
    speed: NonNegativeFloat = 1.0
    pattern: str | None = None
    status: Literal["OPEN", "CLOSED"] = "OPEN"
    efficiency_curve: Curve | None = None
    energy_price: float | None = None
    energy_pattern: str | None = None


class Valve(_Link):
    kind: ValveKind
    diameter_mm: PositiveFloat
    setting: float = 0.0  # m (PRV, PSV, PBV), m³/s (FCV), a loss coefficient (TCV) or % (PCV)
    curve: Curve | None = None
    minor_loss: NonNegativeFloat = 0.0
    status: Literal["ACTIVE", "OPEN", "CLOSED"] = "ACTIVE"


class Control(_Part):
    """A simple control. `threshold` is seconds, or a tank's level or junction's pressure in m."""

    link: str
    action: Literal["OPEN", "CLOSED"] | float
    when: Literal["TIME", "CLOCKTIME", "ABOVE", "BELOW"]
    threshold: float
    node: str | None = None
    enabled: bool = True


class Clause(_Part):
    """A line of a rule, such as `IF TANK T1 LEVEL > 3`."""

    keyword: Literal["IF", "AND", "OR", "THEN", "ELSE"]
    subject: str
    id: str | None
    attribute: str
    relation: str
    value: float | str


class Rule(_Part):
    """Rules act between time steps, so they have no part in a steady state."""

    id: str
    clauses: tuple[Clause, ...]
    priority: float = 0.0
    enabled: bool = True


class Times(_Part):
    duration_s: int = 0
    hydraulic_step_s: int = 3600
    quality_step_s: int | None = None
    rule_step_s: int | None = None
    pattern_step_s: int = 3600
    pattern_start_s: int = 0
    report_step_s: int = 3600
    report_start_s: int = 0
    start_clock_s: int = 0
    statistic: str = "NONE"


class Options(_Part):
    file_flow_units: str = "LPS"
    file_pressure_units: str = "METERS"
    head_loss: HeadLossLaw = "H-W"
    specific_gravity: PositiveFloat = 1.0
    viscosity_m2s: PositiveFloat = 1.1e-5 * 0.3048**2
    default_pattern: str | None = None
    demand_multiplier: NonNegativeFloat = 1.0
    pressure_driven: bool = False
    minimum_pressure_m: float = 0.0
    required_pressure_m: float = 0.1
    pressure_exponent: PositiveFloat = 0.5
    emitter_exponent: PositiveFloat = 0.5
    emitter_backflow: bool = True
    # EPANET's own numerical, quality and file options, by keyword, as the file gives them.
    other: dict[str, str] = {}


class Energy(_Part):
    efficiency_percent: float = 75.0
    price: float = 0.0
    pattern: str | None = None
    demand_charge: float = 0.0


class Reactions(_Part):
    """Coefficients stay in the file's units, which depend on the order of the reaction."""

    bulk_order: float = 1.0
    wall_order: float = 1.0
    tank_order: float = 1.0
    bulk: float = 0.0
    wall: float = 0.0
    limiting_potential: float = 0.0
    roughness_correlation: float = 0.0


class Label(_Part):
    position: Point
    text: str
    anchor: str | None = None


class Network(_Part):
    """A water network. Arrays over its nodes or links follow `nodes` and `links`."""

    title: str = ""
    junctions: tuple[Junction, ...] = ()
    reservoirs: tuple[Reservoir, ...] = ()
    tanks: tuple[Tank, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    pumps: tuple[Pump, ...] = ()
    valves: tuple[Valve, ...] = ()
    patterns: dict[str, tuple[float, ...]] = {}
    unused_curves: tuple[Curve, ...] = ()  # as written: without a use, their units are unknown
    controls: tuple[Control, ...] = ()
    rules: tuple[Rule, ...] = ()
    times: Times = Times()
    options: Options = Options()
    energy: Energy = Energy()
    reactions: Reactions = Reactions()
    labels: tuple[Label, ...] = ()
    backdrop: dict[str, str] = {}
    report: tuple[str, ...] = ()

    @property
    def nodes(self) -> tuple[Junction | Reservoir | Tank, ...]:
        """Junctions, then reservoirs, then tanks, each in the file's order."""
        return (*self.junctions, *self.reservoirs, *self.tanks)

    @property
    def links(self) -> tuple[Pipe | Pump | Valve, ...]:
        """Pipes, then pumps, then valves, each in the file's order."""
        return (*self.pipes, *self.pumps, *self.valves)

    def link_ends(self) -> list[tuple[int, int]]:
        """Each link's start and end, as places in `nodes`."""
        place = {node.id: index for index, node in enumerate(self.nodes)}
        return [(place[link.start], place[link.end]) for link in self.links]

    def link_shapes(self) -> list[tuple[tuple[Point, ...], ...]]:
        """Each link's line on the map; none where an end has no position."""
        at = {node.id: node.position for node in self.nodes}
        ends = ((at[link.start], link.vertices, at[link.end]) for link in self.links)
        return [((start, *between, end),) if start and end else () for start, between, end in ends]

    def multiplier(self, pattern: str | None, time_s: int | None) -> float:
        """A pattern's value at a time after the start, or its mean if the time is None."""
        factors = self.patterns.get(pattern or "", (1.0,))
        if time_s is None:
            return sum(factors) / len(factors)
        period = (time_s + self.times.pattern_start_s) // self.times.pattern_step_s
        return factors[period % len(factors)]

    def peak_time_s(self) -> int:
        """The first time at which the junctions together draw the most."""
        base: dict[str | None, float] = {}
        for demand in (demand for junction in self.junctions for demand in junction.demands):
            pattern = demand.pattern or self.options.default_pattern
            base[pattern] = base.get(pattern, 0) + max(demand.base_m3s, 0)
        step, start = self.times.pattern_step_s, self.times.pattern_start_s
        periods = min(math.lcm(*(len(self.patterns.get(name or "", [1])) for name in base)), 20_000)
        times = [max(period * step - start % step, 0) for period in range(periods)]
        return max(
            times, key=lambda t: sum(q * self.multiplier(name, t) for name, q in base.items())
        )
