"""The fields of a design result."""

from pipeplan import Record, Result


class SizedPipe(Record):
    """A split pipe has a row for each size."""

    pipe: str
    diameter_mm: float  # 0 is not built
    length_m: float
    cost: float
    flow_m3s: float
    velocity_m_s: float | None


class SizedPump(Record):
    pump: str
    power_kw: float


class SizedBooster(Record):
    pipe: str
    head_m: float


class Size(Record):
    diameter_mm: float
    pipes: int
    length_m: float
    cost: float


class JunctionPressure(Record):
    junction: str
    pressure_m: float | None  # in the main case
    margin_m: float | None  # to the nearest limit in any case
    case: str | None


class FrontPoint(Record):
    cost: float
    resilience: float
    sizes: tuple[float, ...]  # mm for each sized pipe, then the pumps' kW, then the boosters' heads


class DesignResult(Result):
    pipes: tuple[SizedPipe, ...]
    pumps: tuple[SizedPump, ...]
    boosters: tuple[SizedBooster, ...]
    sizes: tuple[Size, ...]
    junctions: tuple[JunctionPressure, ...]
    front: tuple[FrontPoint, ...]
    cost_by_item: dict[str, float]
    resilience: float
    evaluations: int
