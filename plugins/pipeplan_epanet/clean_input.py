"""Writes the model that EPANET sees: one moment, plain IDs, and nothing that it could misread.

It is in cubic feet and feet, EPANET's own units. In SI, version 2.3.6 gives a constant-power
pump 1.341 times its power; in these units it is right, and stays so once that is mended.
Patterns are applied here, so the model has none.
"""

from collections.abc import Iterator, Sequence

from pipeplan import Bools, Loading, Network
from pipeplan.network import Control, Curve

FOOT = 0.3048
CUBIC_FOOT = FOOT**3
INCH_MM = 25.4
_PSI = FOOT / 0.4333
_HORSEPOWER_KW = 0.7457
_DAY = 86400


def roughness_unit(network: Network) -> float:
    """A roughness height goes to EPANET in thousandths of a foot."""
    return FOOT if network.options.head_loss == "D-W" else 1.0


def write(network: Network, loading: Loading, nodes: Bools, links: Bools) -> str:
    """The model of the marked nodes and links. Their IDs are N or L and their place."""
    node = {n.id: f"N{i}" for i, n in enumerate(network.nodes) if nodes[i]}
    link = {k.id: f"L{i}" for i, k in enumerate(network.links) if links[i]}
    sections: dict[str, list[Sequence[object]]] = {}
    for section, *words in (
        *_options(network),
        *_nodes(network, loading, node),
        *_links(network, loading, node, link),
        *_controls(network, loading, node, link),
    ):
        sections.setdefault(str(section), []).append(words)
    order = ("OPTIONS", "CURVES", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES")
    text = [
        f"[{name}]\n" + "".join(" ".join(map(str, words)) + "\n" for words in sections[name])
        for name in dict.fromkeys([*order, *sections])
        if name in sections
    ]
    return "".join(text) + "[END]\n"


Lines = Iterator[tuple[object, ...]]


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


def _nodes(network: Network, loading: Loading, node: dict[str, str]) -> Lines:
    emitter_unit = CUBIC_FOOT / _PSI**network.options.emitter_exponent
    for junction, demand in zip(network.junctions, loading.demands_m3s(network), strict=True):
        if name := node.get(junction.id):
            yield "JUNCTIONS", name, junction.elevation_m / FOOT, demand / CUBIC_FOOT
            if junction.emitter:
                yield "EMITTERS", name, junction.emitter / emitter_unit
    for reservoir in network.reservoirs:
        head = reservoir.head_m * network.multiplier(reservoir.pattern, loading.time_s)
        yield "RESERVOIRS", node[reservoir.id], head / FOOT
    for tank in network.tanks:
        sizes = tank.elevation_m, tank.level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m
        overflow = "YES" if tank.overflows else "NO"
        yield "TANKS", node[tank.id], *(size / FOOT for size in sizes), 0, "*", overflow


def _curve(name: str, curve: Curve, x_unit: float, y_unit: float) -> Lines:
    for x, y in curve.points:
        yield "CURVES", name, x / x_unit, y / y_unit


def _links(network: Network, loading: Loading, node: dict[str, str], link: dict[str, str]) -> Lines:
    unit = roughness_unit(network)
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
            yield "PUMPS", name, node[pump.start], node[pump.end], rating
            yield "STATUS", name, loading.speed(network, pump)
    for valve in network.valves:
        if name := link.get(valve.id):
            setting = name if valve.kind == "GPV" else _setting(valve.kind, valve.setting)
            start = "VALVES", name, node[valve.start], node[valve.end], valve.diameter_mm / INCH_MM
            yield *start, valve.kind, setting, valve.minor_loss, name if valve.curve else ""
            if valve.curve:
                units = (CUBIC_FOOT, FOOT) if valve.kind == "GPV" else (1, 1)
                yield from _curve(name, valve.curve, *units)
            if valve.status != "ACTIVE":
                yield "STATUS", name, valve.status


def _setting(kind: str | None, value: float) -> float:
    return value / CUBIC_FOOT if kind == "FCV" else value


def _controls(
    network: Network, loading: Loading, node: dict[str, str], link: dict[str, str]
) -> Lines:
    """Timed controls that have acted, in the order that they did; then those acting now."""
    now = loading.time_s or 0
    kinds = {valve.id: valve.kind for valve in network.valves}
    on_pattern = {pump.id for pump in network.pumps if pump.pattern}
    junctions = {junction.id for junction in network.junctions}

    def acted_at(control: Control) -> float:
        if control.when == "CLOCKTIME":
            return now - (now + network.times.start_clock_s - control.threshold) % _DAY
        return control.threshold if control.when == "TIME" else now

    for control in sorted(network.controls, key=acted_at):
        when = acted_at(control)
        # A pump's pattern resets its speed at every step, undoing an earlier control.
        lapsed = when < now and control.link in on_pattern
        if not (control.enabled and 0 <= when <= now and control.link in link) or lapsed:
            continue
        action = control.action
        action = action if isinstance(action, str) else _setting(kinds.get(control.link), action)
        start = "CONTROLS", "LINK", link[control.link], action
        if control.node is None:
            yield *start, "AT TIME 0"
        elif control.node in node:
            level = control.threshold / (1 if control.node in junctions else FOOT)
            yield *start, "IF NODE", node[control.node], control.when, level
