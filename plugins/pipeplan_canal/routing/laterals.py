"""Serving one group of users from each point at which the main canal may cross their lateral."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_canal.costs import Channels, Priced
from pipeplan_canal.settings import CanalSettings
from pipeplan_canal.site.terrain import Ground

Items = dict[str, Floats]


class PresentValues:
    """Turns prices into present values."""

    def __init__(self, study: CanalSettings) -> None:
        years, growth = np.arange(1, study.money.years + 1), 1 + study.canal.demand_growth
        worth = (1 + study.money.discount_rate) ** -years.astype(float)
        self.peak = max(growth**study.money.years, 1.0)  # the design flow over today's
        self._steady, self._growing = worth.sum(), worth @ growth**years / self.peak

    def items(self, priced: Priced) -> Items:
        return priced.capital | {
            "upkeep": self._steady * priced.upkeep,
            "energy": self._growing * priced.energy + 0 * priced.upkeep,
        }


@dataclass(frozen=True)
class Supply:
    """By candidate point; and where there are two axes, then by user."""

    items: Items
    pumped: Bools
    lift_m: Floats  # to the user, or over the highest ground on the way
    head_m: Floats  # of the lateral's pump station
    power_kw: Floats


def supply(
    study: CanalSettings,
    ground: Ground,
    x_m: float,
    points: tuple[Floats, Floats],
    users: tuple[Floats, Floats, Floats],
) -> Supply:
    """`points` are y and z; `users` are x, y and design flow, in order of y."""
    (y, z), (user_x, user_y, flow), limits = points, users, study.canal
    apart, spur = user_y - y[:, None], np.abs(user_x - x_m)
    lift = _crests(ground, x_m, y, user_x, user_y) - z[:, None]
    pumped = lift + limits.min_ground_slope * (np.abs(apart) + spur) > 1e-6
    present_values, items = PresentValues(study), Items()

    def add(priced: Priced, used: Bools) -> None:
        for name, values in present_values.items(priced).items():
            by_point = np.where(used, values, 0).reshape(len(y), -1).sum(axis=1)
            items[name] = items.get(name, 0) + by_point

    def channels(flow: Floats, length: Floats, fall: Floats | float) -> Priced:
        slope = np.maximum(fall / np.maximum(length, 1e-9), limits.min_slope)
        return study.costs.channels(Channels(flow, length, slope, limits.max_slope))

    add(channels(flow, spur, 0), ~pumped)
    add(spurs := study.costs.pipes(flow, spur), pumped)
    loss, level = spurs.sizes["loss_m"] + 0 * lift, ground.height(x_m, user_y)
    for way in (1, -1):  # outward from the canal, a length of lateral to each user's turnout
        outward = np.maximum(way * apart, 0)[:, ::way]
        beyond, length = outward > 0, np.diff(outward, prepend=0)
        fall = -np.diff(np.where(beyond, level[::way] - z[:, None], 0), prepend=0)
        lifted, falling = (
            ((flow * mode)[:, ::way] * beyond)[:, ::-1].cumsum(axis=1)[:, ::-1]
            for mode in (pumped, ~pumped)
        )
        add(channels(falling, length, np.nan_to_num(fall)), falling > 0)
        add(mains := study.costs.pipes(lifted, length), lifted > 0)
        loss += mains.sizes["loss_m"].cumsum(axis=1)[:, ::way]
    head = np.where(pumped, np.maximum(lift + loss, 0), 0).max(axis=1)
    add(station := study.costs.pumps(pumped @ flow, head), pumped.any(axis=1))
    return Supply(items, pumped, lift, head, station.sizes.get("power_kw", np.nan * head))


def _crests(ground: Ground, x_m: float, y: Floats, user_x: Floats, user_y: Floats) -> Floats:
    """Points × users: the highest ground that the water must pass on its way."""
    along = np.linspace(0, 1, 2 if ground.is_plane else 12)[:, None]
    spur = np.fmax.reduce(ground.height(x_m + along * (user_x - x_m), user_y))
    crests, profile = np.tile(spur, (len(y), 1)), ground.height(x_m, ground.y_m)
    for way in () if ground.is_plane else (1, -1):
        rows = way * ground.y_m[::way]
        # The first stretch is left out: there the lateral is still level with the canal.
        past = np.where(rows > way * y[:, None] + np.diff(rows).max(), profile[::way], np.nan)
        user_row = np.maximum(np.searchsorted(rows, way * user_y) - 1, 0)
        crests = np.fmax(crests, np.fmax.accumulate(past, axis=1)[:, user_row])
    return crests
