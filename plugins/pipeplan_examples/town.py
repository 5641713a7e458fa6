"""A made-up town: a river valley with hills, grown outward from its old centre.

Only `random.random` is drawn on, as Python keeps its sequence the same in every version.
"""

import math
import random
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import NormalDist

COLUMNS, ROWS = 30, 24
_BLOCK_M = 115
_CENTRE = (11, 11)
_TRUNK_COLUMNS, _TRUNK_ROWS = (4, 11, 18, 25), (4, 11, 19)
_HILLS = ((26, 20, 26, 6.5), (4, 21, 27, 5.5), (22, 1, 13, 5.0))  # column, row, height, spread
WORKS, TANK = (0, 11), (25, 19)
RECORDS = range(2002, 2027)
# Breaks per km a year when new, and their growth with age.
_BREAK_LAW = {"CI": (0.02, 0.037), "AC": (0.018, 0.04), "DI": (0.012, 0.036), "PVC": (0.008, 0.025)}
_NAMES = (
    "Alder Ash Aspen Beech Birch Bramble Cedar Cherry Chestnut Clover Elder Elm Fern Foxglove "
    "Hawthorn Hazel Heather Holly Ivy Juniper Larch Laurel Lime Maple Oak Pine Poplar Rowan "
    "Sycamore Willow Abbey Barley Bridge Castle Chapel Church College Corn Dock Ferry Forge Garden "
    "Granary Harbour High Kiln Market Meadow Mill Orchard Quarry School Station Tannery"
).split()
_STREET_BLOCKS = 4
_ALONG_ROWS = ("Row", "Lane", "Street", "Parade", "Way", "Walk", "Close", "Drive")
_ALONG_COLUMNS = ("Terrace", "Place", "Road", "Avenue", "Rise", "Crescent")
_USE_L_PER_DAY = 1100  # for each connection, with its share of trade and leakage
_CRITICAL = ((13, 9), (7, 17))  # the hospital and a care home

Corner = tuple[int, int]


@dataclass
class Main:
    id: str
    ends: tuple[Corner, Corner]
    street: str
    district: str
    installed: int
    material: str
    diameter_mm: int
    length_m: float
    roughness: int
    customers: int = 0
    critical_customers: int = 0
    breaks: list[tuple[int, int, int]] = field(default_factory=list)  # year, month, day


class Town:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random
        corners = [(column, row) for row in range(ROWS) for column in range(COLUMNS)]
        self._east, self._north = (
            list(accumulate(_BLOCK_M * math.exp(self._normal(0.4)) for _ in range(lines)))
            for lines in (COLUMNS, ROWS)
        )
        self.position = {corner: self._place(corner) for corner in corners if _built_up(corner)}
        self.ground_m = {
            corner: round(_ground(corner) + self._normal(0.4), 1) for corner in self.position
        }
        self.demand_lps = {corner: self._demand(corner) for corner in self.position}
        self.mains = [self._main(number, ends) for number, ends in enumerate(self._streets(), 1)]
        meeting: dict[Corner, list[Main]] = {corner: [] for corner in self.position}
        for main in self.mains:
            for corner in main.ends:
                meeting[corner].append(main)
        self._connect_customers(meeting)
        self.valves = [
            (main, corner)
            for corner, mains in meeting.items()
            for main in mains
            if self._has_valve(main, len(mains))
        ]

    def _connect_customers(self, meeting: dict[Corner, list[Main]]) -> None:
        for corner, mains in meeting.items():
            connections = self.demand_lps[corner] * 86_400 / _USE_L_PER_DAY
            for main in mains:
                main.customers += round(connections / len(mains))
        for corner in _CRITICAL:
            min(meeting[corner], key=lambda main: main.installed).critical_customers = 1

    def _has_valve(self, main: Main, mains_meeting: int) -> bool:
        """Most branches of a crossing have one, though fewer in the older streets."""
        chance = 0.9 if _is_trunk(main.ends) or main.installed > 1968 else 0.7
        return self._random() < (chance if mains_meeting > 2 else 0.2)

    def _normal(self, spread: float) -> float:
        return NormalDist(0, spread).inv_cdf(0.001 + 0.998 * self._random())

    def _place(self, corner: Corner) -> tuple[float, float]:
        column, row = corner
        x = self._east[column] + 70 * math.sin(row / 4) + self._normal(12)
        y = self._north[row] + 90 * math.sin(column / 5) + self._normal(12)
        return round(1000 + x, 1), round(1000 + y, 1)

    def _demand(self, corner: Corner) -> float:
        density = 0.13 + 0.22 * math.exp(-((math.dist(corner, _CENTRE) / 7) ** 2))
        big_user = 8 if self._random() < 0.015 else 1
        return round(density * big_user * math.exp(self._normal(0.35)), 3)

    def _streets(self) -> list[tuple[Corner, Corner]]:
        """Trunk routes, then enough streets to reach everyone, then loops: most near the centre."""
        blocks = [
            (corner, other)
            for corner in self.position
            for other in ((corner[0] + 1, corner[1]), (corner[0], corner[1] + 1))
            if other in self.position
        ]
        joined = {corner: {corner} for corner in self.position}
        streets = []
        for start, end in sorted(blocks, key=lambda ends: self._random() - _is_trunk(ends)):
            looped = self._random() < 0.95 - 0.04 * math.dist(start, _CENTRE)
            if joined[start] is not joined[end]:
                merged = joined[start] | joined[end]
                joined.update(dict.fromkeys(merged, merged))
            elif not (looped or _is_trunk((start, end))):
                continue
            streets.append((start, end))
        return sorted(streets)

    def _main(self, number: int, ends: tuple[Corner, Corner]) -> Main:
        row, trunk = ends[0][1], _is_trunk(ends)
        along_row = ends[1][1] == row
        district, founded = _district(ends[0])
        installed = round(
            founded + 1.6 * math.dist(ends[0], _CENTRE) + self._normal(4) - 10 * trunk
        )
        if self._random() < 0.06:  # renewed since
            installed = 1990 + int(30 * self._random())
        installed = min(installed, 2022)
        material = _material(installed, district)
        if trunk:
            size = 300 if along_row and row == WORKS[1] else 200
        else:
            size = 100 if self._random() < (0.7 if installed < 1970 else 0.3) else 150
        age = RECORDS[-1] - installed
        roughness = {
            "CI": 135 - 0.55 * age,
            "AC": 140 - 0.1 * age,
            "DI": 140 - 0.3 * age,
            "PVC": 148,
        }
        main = Main(
            id=f"P{number:04}",
            ends=ends,
            street=_street(ends),
            district=district,
            installed=installed,
            material=material,
            diameter_mm=size,
            length_m=round(math.dist(*(self.position[end] for end in ends)), 1),
            roughness=round(roughness[material] + self._normal(3)),
        )
        self._log_breaks(main)
        return main

    def _log_breaks(self, main: Main) -> None:
        rate, growth = _BREAK_LAW[main.material]
        # Clay by the river is hard on pipes, and some pipes are simply bad.
        frailty = math.exp(self._normal(0.9) - 0.4) * (1.6 if main.district == "Riverside" else 0.9)
        for year in range(max(main.installed + 1, RECORDS[0]), RECORDS[-1] + 1):
            left = (
                frailty * main.length_m / 1000 * rate * math.exp(growth * (year - main.installed))
            )
            while (left := left + math.log(1 - self._random())) > 0:  # a Poisson process
                month = 1 + int(self._normal(2.5)) % 12  # most are in winter
                main.breaks.append((year, month, 1 + int(28 * self._random())))


def _built_up(corner: Corner) -> bool:
    across, up = (corner[0] - 14.5) / 15.2, (corner[1] - 11.5) / 12.2
    return math.pow(abs(across), 2.8) + math.pow(abs(up), 2.8) <= 1


def _is_trunk(ends: tuple[Corner, Corner]) -> bool:
    (column, row), (_, end_row) = ends
    if row == end_row:
        return row in _TRUNK_ROWS and (
            row == WORKS[1] or _TRUNK_COLUMNS[0] <= column < _TRUNK_COLUMNS[-1]
        )
    return column in _TRUNK_COLUMNS and _TRUNK_ROWS[0] <= row < _TRUNK_ROWS[-1]


def _street(ends: tuple[Corner, Corner]) -> str:
    """A street is a few blocks long, so that it can be let as one project."""
    (column, row), (_, end_row) = ends
    if row == end_row:
        stretch = column // _STREET_BLOCKS
        return f"{_NAMES[(row + 7 * stretch) % len(_NAMES)]} {_ALONG_ROWS[stretch]}"
    stretch = row // _STREET_BLOCKS
    return f"{_NAMES[(column + 11 * stretch) % len(_NAMES)]} {_ALONG_COLUMNS[stretch]}"


def _ground(corner: Corner) -> float:
    hills = sum(h * math.exp(-((math.dist(corner, (c, r)) / s) ** 2)) for c, r, h, s in _HILLS)
    return 42 + 0.2 * corner[0] + 0.4 * abs(corner[1] - 8) + hills


def _district(corner: Corner) -> tuple[str, int]:
    """Its name, and the year that it began to be built."""
    column, row = corner
    if math.dist(corner, _CENTRE) < 5.5:
        return "Old Town", 1922
    if row < 9:
        return ("Riverside", 1938) if column < 17 else ("Southfield", 1968)
    if column < 14:
        return "West Hill", 1936
    return ("Eastgate", 1950) if row < 16 else ("Beacon Heights", 1975)


def _material(installed: int, district: str) -> str:
    if installed < 1968:
        return "AC" if installed > 1952 and district in ("Riverside", "Eastgate") else "CI"
    return "DI" if installed < 1992 else "PVC"
