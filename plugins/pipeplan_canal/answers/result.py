"""The fields of a canal result."""

from pipeplan import Record, Result


class RoutePoint(Record):
    x_m: float
    y_m: float
    z_m: float  # of the canal
    ground_m: float
    chainage_m: float


class ReachRow(Record):
    """A reach of the main canal, from the source down, and the lateral at its end."""

    reach: int
    length_m: float
    flow_m3s: float
    bed_slope: float | None = None
    bed_width_m: float | None = None
    depth_m: float | None = None
    velocity_m_s: float | None = None
    drops_m: float | None = None
    cost: float


class LateralRow(Record):
    lateral: int
    x_m: float
    y_m: float
    z_m: float
    users: int
    flow_m3s: float
    pump_head_m: float | None
    pump_kw: float | None
    cost: float


class UserRow(Record):
    user: str
    lateral: int
    supply: str  # "gravity" or "pumped"
    lift_m: float | None
    flow_m3s: float
    x_m: float
    y_m: float


class CountCost(Record):
    laterals: int
    cost: float | None  # None where there is no route
    equal_groups_cost: float | None


class CanalResult(Result):
    laterals: int = 0
    route: tuple[RoutePoint, ...] = ()
    reaches: tuple[ReachRow, ...] = ()
    offtakes: tuple[LateralRow, ...] = ()
    users: tuple[UserRow, ...] = ()
    by_laterals: tuple[CountCost, ...] = ()
    cost_by_item: dict[str, float] = {}
    top_route_cost: float | None = None
