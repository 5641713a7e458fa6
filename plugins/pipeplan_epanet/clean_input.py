"""Writes the model that EPANET sees: plain IDs, and nothing that it could misread.

It is in cubic feet and feet, EPANET's own units. In SI, version 2.3.6 gives a constant-power
pump 1.341 times its power; in these units it is right, and stays so once that is mended.
Here are the parts that do not depend on the time.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

from pipeplan import Bools, Network
from pipeplan.network import Control, Curve

FOOT = 0.3048
CUBIC_FOOT = FOOT**3
INCH_MM = 25.4
_PSI = FOOT / 0.4333
_HORSEPOWER_KW = 0.7457

Lines = Iterator[tuple[object, ...]]  # each a section's name, then the words


class Names(NamedTuple):
    """The plain ID of each node and link that EPANET gets: N or L, and its place."""

    node: dict[str, str]
    link: dict[str, str]

    @classmethod
    def of(cls, network: Network, nodes: Bools, links: Bools) -> Self:
        return cls(
            {n.id: f"N{i}" for i, n in enumerate(network.nodes) if nodes[i]},
            {k.id: f"L{i}" for i, k in enumerate(network.links) if links[i]},
        )


def roughness_unit(network: Network) -> float:
    """A roughness height goes to EPANET in thousandths of a foot."""
    return FOOT if network.options.head_loss == "D-W" else 1.0


def model_text(
    network: Network, names: Names, timed: Iterable[tuple[object, ...]], *, over_time: bool
) -> str:
    """`timed` holds the junctions, the reservoirs, and all else that depends on the time."""
    sections: dict[str, list[Sequence[object]]] = {}
    for section, *words in (
        *_options(network),
        *_outlets_and_tanks(network, names.node, over_time),
        *_links(network, names, pattern_names(network) if over_time else {}),
        *timed,
    ):
        sections.setdefault(str(section), []).append(words)
    order = "OPTIONS PATTERNS CURVES JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES".split()
    text = [
        f"[{name}]\n" + "".join(" ".join(map(str, words)) + "\n" for words in sections[name])
        for name in dict.fromkeys([*order, *sections])
        if name in sections
    ]
    return "".join(text) + "[END]\n"


def pattern_names(network: Network) -> dict[str | None, str]:
    return {name: f"P{place}" for place, name in enumerate(network.patterns)}


def _options(network: Network) -> Lines:
    options = network.options
    yield "OPTIONS", "UNITS CFS"
    yield "OPTIONS", "PRESSURE METERS"
    yield "OPTIONS", "HEADLOSS", options.head_loss
    viscosity = options.viscosity_m2s / FOOT**2
    yield "OPTIONS", "VISCOSITY", viscosity if viscosity <= 1e-3 else viscosity / 1.1e-5
    yield "OPTIONS", "EMITTER EXPONENT", options.emitter_exponent
    yield "OPTIONS", "BACKFLOW ALLOWED", "YES" if options.emitter_backflow else "NO"
    if options.pressure_driven:
        least = options.minimum_pressure_m
        yield "OPTIONS", "DEMAND MODEL PDA"
        yield "OPTIONS", "MINIMUM PRESSURE", least
        yield "OPTIONS", "REQUIRED PRESSURE", max(options.required_pressure_m, least + 0.100001)
        yield "OPTIONS", "PRESSURE EXPONENT", options.pressure_exponent
    yield "REPORT", "SUMMARY NO"
    yield "REPORT", "MESSAGES NO"


def _outlets_and_tanks(network: Network, node: dict[str, str], shapes: bool) -> Lines:
    emitter_unit = CUBIC_FOOT / _PSI**network.options.emitter_exponent
    for junction in network.junctions:
        if junction.emitter and junction.id in node:
            yield "EMITTERS", node[junction.id], junction.emitter / emitter_unit
    for tank in network.tanks:
        name = node[tank.id]
        sizes = tank.elevation_m, tank.level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m
        shape = (
            (tank.min_volume_m3 / CUBIC_FOOT, name) if shapes and tank.volume_curve else (0, "*")
        )
        overflow = "YES" if tank.overflows else "NO"
        yield "TANKS", name, *(size / FOOT for size in sizes), *shape, overflow
        if shapes and tank.volume_curve:
            yield from _curve(name, tank.volume_curve, FOOT, CUBIC_FOOT)


def _curve(name: str, curve: Curve, x_unit: float, y_unit: float) -> Lines:
    for x, y in curve.points:
        yield "CURVES", name, x / x_unit, y / y_unit


def _links(network: Network, names: Names, patterns: dict[str | None, str]) -> Lines:
    (node, link), unit = names, roughness_unit(network)
    for pipe in network.pipes:
        if name := link.get(pipe.id):
            sizes = pipe.length_m / FOOT, pipe.diameter_mm / INCH_MM, pipe.roughness / unit
            ends = node[pipe.start], node[pipe.end]
            minor = pipe.minor_loss + pipe.friction_as_minor_loss(pipe.diameter_mm)
            if pipe.friction_factor:
                sizes = 1e-9, *sizes[1:]
            yield "PIPES", name, *ends, *sizes, minor, pipe.status
            if pipe.leak_area or pipe.leak_expansion:
                yield "LEAKAGE", name, pipe.leak_area * FOOT, pipe.leak_expansion * FOOT
    for pump in network.pumps:
        if name := link.get(pump.id):
            rating = f"POWER {(pump.power_kw or 0) / _HORSEPOWER_KW}"
            if pump.head_curve:
                rating = f"HEAD {name}"
                yield from _curve(name, pump.head_curve, CUBIC_FOOT, FOOT)
            pattern = f"PATTERN {patterns[pump.pattern]}" if pump.pattern in patterns else ""
            yield "PUMPS", name, node[pump.start], node[pump.end], rating, pattern
    for valve in network.valves:
        if name := link.get(valve.id):
            target = name if valve.kind == "GPV" else setting(valve.kind, valve.setting)
            start = "VALVES", name, node[valve.start], node[valve.end], valve.diameter_mm / INCH_MM
            yield *start, valve.kind, target, valve.minor_loss, name if valve.curve else ""
            if valve.curve:
                units = (CUBIC_FOOT, FOOT) if valve.kind == "GPV" else (1, 1)
                yield from _curve(name, valve.curve, *units)
            if valve.status != "ACTIVE":
                yield "STATUS", name, valve.status


def setting(kind: str | None, value: float) -> float:
    return value / CUBIC_FOOT if kind == "FCV" else value


def control_lines(network: Network, names: Names, timed: Iterable[tuple[Control, str]]) -> Lines:
    """Each control comes with the words for its time, which one on a node does not use."""
    kinds = {valve.id: valve.kind for valve in network.valves}
    junctions = {junction.id for junction in network.junctions}
    for control, time in timed:
        if not (control.enabled and control.link in names.link):
            continue
        action = control.action
        action = action if isinstance(action, str) else setting(kinds.get(control.link), action)
        start = "CONTROLS", "LINK", names.link[control.link], action
        if control.node is None:
            yield *start, time
        elif control.node in names.node:
            level = control.threshold / (1 if control.node in junctions else FOOT)
            yield *start, "IF NODE", names.node[control.node], control.when, level
