"""Writes the model that EPANET sees: plain IDs, and nothing that it could misread.

Here are the parts that do not depend on the time.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

from pipeplan import Bools, Network
from pipeplan._kit.epanet_units import Units
from pipeplan.network import Control, Curve, Options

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


def roughness_unit(network: Network, units: Units) -> float:
    """A roughness height goes to EPANET in mm or thousandths of a foot."""
    return units.length if network.options.head_loss == "D-W" else 1.0


def model_text(
    network: Network,
    names: Names,
    units: Units,
    timed: Iterable[tuple[object, ...]],
    *,
    over_time: bool,
) -> str:
    """`timed` holds the junctions, the reservoirs, and all else that depends on the time."""
    sections: dict[str, list[Sequence[object]]] = {}
    for section, *words in (
        *_options(network, units),
        *_outlets_and_tanks(network, names.node, units, over_time),
        *_links(network, names, units, pattern_names(network) if over_time else {}),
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


def _options(network: Network, units: Units) -> Lines:
    options = network.options
    yield "OPTIONS", "UNITS", units.names[0]
    yield "OPTIONS", "PRESSURE", units.names[1]
    yield "OPTIONS", "SPECIFIC GRAVITY", units.specific_gravity
    yield "OPTIONS", "HEADLOSS", options.head_loss
    viscosity = options.viscosity_m2s / units.length**2
    relative = options.viscosity_m2s / Options().viscosity_m2s
    yield "OPTIONS", "VISCOSITY", viscosity if viscosity <= 1e-3 else relative
    yield "OPTIONS", "EMITTER EXPONENT", options.emitter_exponent
    yield "OPTIONS", "BACKFLOW ALLOWED", "YES" if options.emitter_backflow else "NO"
    if options.pressure_driven:
        least = options.minimum_pressure_m / units.pressure
        required = options.required_pressure_m / units.pressure
        yield "OPTIONS", "DEMAND MODEL PDA"
        yield "OPTIONS", "MINIMUM PRESSURE", least
        yield "OPTIONS", "REQUIRED PRESSURE", max(required, least + 0.100001)
        yield "OPTIONS", "PRESSURE EXPONENT", options.pressure_exponent
    for key in ("HTOL", "QTOL"):  # these decide when a valve or pump opens and shuts
        with suppress(KeyError, ValueError):
            if (tolerance := float(options.other[key])) > 0:
                yield "OPTIONS", key, tolerance
    yield "REPORT", "SUMMARY NO"
    yield "REPORT", "MESSAGES NO"


def _outlets_and_tanks(network: Network, node: dict[str, str], units: Units, shapes: bool) -> Lines:
    emitter_unit = units.flow / units.emitter_pressure**network.options.emitter_exponent
    for junction in network.junctions:
        if junction.emitter and junction.id in node:
            yield "EMITTERS", node[junction.id], junction.emitter / emitter_unit
    for tank in network.tanks:
        name = node[tank.id]
        sizes = tank.elevation_m, tank.level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m
        shape = (
            (tank.min_volume_m3 / units.length**3, name)
            if shapes and tank.volume_curve
            else (0, "*")
        )
        overflow = "YES" if tank.overflows else "NO"
        yield "TANKS", name, *(size / units.length for size in sizes), *shape, overflow
        if shapes and tank.volume_curve:
            yield from _curve(name, tank.volume_curve, units.length, units.length**3)


def _curve(name: str, curve: Curve, x_unit: float, y_unit: float) -> Lines:
    for x, y in curve.points:
        yield "CURVES", name, x / x_unit, y / y_unit


def _links(network: Network, names: Names, units: Units, patterns: dict[str | None, str]) -> Lines:
    (node, link), unit = names, roughness_unit(network, units)
    for pipe in network.pipes:
        if name := link.get(pipe.id):
            sizes = (
                pipe.length_m / units.length,
                pipe.diameter_mm / units.diameter,
                pipe.roughness / unit,
            )
            ends = node[pipe.start], node[pipe.end]
            minor = pipe.minor_loss + pipe.friction_as_minor_loss(pipe.diameter_mm)
            if pipe.friction_factor:
                sizes = 1e-9, *sizes[1:]
            yield "PIPES", name, *ends, *sizes, minor, pipe.status
            if pipe.leak_area or pipe.leak_expansion:
                yield (
                    "LEAKAGE",
                    name,
                    pipe.leak_area * units.length,
                    pipe.leak_expansion * units.length,
                )
    for pump in network.pumps:
        if name := link.get(pump.id):
            rating = f"POWER {(pump.power_kw or 0) / units.power}"
            if pump.head_curve:
                rating = f"HEAD {name}"
                yield from _curve(name, pump.head_curve, units.flow, units.length)
            pattern = f"PATTERN {patterns[pump.pattern]}" if pump.pattern in patterns else ""
            ends = node[pump.start], node[pump.end]
            yield "PUMPS", name, *ends, rating, "SPEED", pump.speed, pattern
    for valve in network.valves:
        if name := link.get(valve.id):
            target = name if valve.kind == "GPV" else setting(valve.kind, valve.setting, units)
            start = "VALVES", name, node[valve.start], node[valve.end]
            size = valve.diameter_mm / units.diameter
            yield *start, size, valve.kind, target, valve.minor_loss, name if valve.curve else ""
            if valve.curve:
                scales = (units.flow, units.length) if valve.kind == "GPV" else (1, 1)
                yield from _curve(name, valve.curve, *scales)
            if valve.status != "ACTIVE":
                yield "STATUS", name, valve.status


def setting(kind: str | None, value: float, units: Units) -> float:
    if kind in ("PRV", "PSV", "PBV"):
        return value / units.pressure
    return value / units.flow if kind == "FCV" else value


def control_lines(
    network: Network, names: Names, units: Units, timed: Iterable[tuple[Control, str]]
) -> Lines:
    """Each control comes with the words for its time, which one on a node does not use."""
    kinds = {valve.id: valve.kind for valve in network.valves}
    junctions = {junction.id for junction in network.junctions}
    for control, time in timed:
        if not (control.enabled and control.link in names.link):
            continue
        action = control.action
        if not isinstance(action, str):
            action = setting(kinds.get(control.link), action, units)
        start = "CONTROLS", "LINK", names.link[control.link], action
        if control.node is None:
            yield *start, time
        elif control.node in names.node:
            level = control.threshold / (
                units.pressure if control.node in junctions else units.length
            )
            yield *start, "IF NODE", names.node[control.node], control.when, level
