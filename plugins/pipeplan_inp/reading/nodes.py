"""Junctions, reservoirs and tanks, with their demands and emitters."""

from functools import partial

from pipeplan.network import Demand
from pipeplan_inp.lines import Line, LineError
from pipeplan_inp.reading.network_builder import NetworkBuilder


def read_nodes(builder: NetworkBuilder) -> None:
    builder.each("JUNCTIONS", partial(_junction, builder))
    builder.each("RESERVOIRS", partial(_storage, builder))
    builder.each("TANKS", partial(_storage, builder))
    builder.each("DEMANDS", partial(_demand, builder, set()))
    builder.each("EMITTERS", partial(_emitter, builder))


def _junction(builder: NetworkBuilder, line: Line) -> None:
    node = builder.define(builder.nodes, line, "junctions")
    node["elevation_m"] = line.value(1, "elevation", 0) * builder.units.length
    base = line.value(2, "demand", 0) * builder.units.flow
    node["demands"] = [Demand(base_m3s=base, pattern=builder.pattern(line, 3))]


def _storage(builder: NetworkBuilder, line: Line) -> None:
    """Old files list reservoirs under [TANKS], so the columns tell which it is."""
    node, metres = builder.define(builder.nodes, line, "reservoirs"), builder.units.length
    if len(line) <= 3:
        node.update(head_m=line.value(1, "head") * metres, pattern=builder.pattern(line, 2))
        return
    elevation = line.value(1, "elevation") * metres
    level, low, high, diameter = (
        line.not_negative(place, what) * metres
        for place, what in enumerate(("level", "minimum level", "maximum level", "diameter"), 2)
    )
    if diameter == 0:
        node["head_m"] = elevation + level
        return
    if not low <= level <= high:
        cause = "the initial level is not between the minimum and the maximum"
        raise LineError(cause, "Give the levels in the order initial, minimum, maximum.")
    node.update(part="tanks", elevation_m=elevation, diameter_m=diameter)
    node.update(level_m=level, min_level_m=low, max_level_m=high)
    node["min_volume_m3"] = line.not_negative(6, "minimum volume", 0) * metres**3
    if len(line) > 7 and line.words[7] not in ("*", ""):
        node["volume_curve"] = builder.curve(line, 7, metres, metres**3)
    node["overflows"] = len(line) > 8 and line.choice(8, "overflow", ("YES", "NO")) == "YES"


def _demand(builder: NetworkBuilder, listed: set[str], line: Line) -> None:
    if line.words[0] not in builder.nodes and line.words[0].upper().startswith("MULT"):
        builder.options["demand_multiplier"] = line.positive(1, "multiplier")  # before EPANET 2.2
        return
    node = builder.node(line, 0)
    base = line.value(1, "demand") * builder.units.flow
    if node["part"] != "junctions":
        builder.leave_out(line, "the demand", f"{node['id']} is no junction")
        return
    if node["id"] not in listed:  # this section replaces the demand in [JUNCTIONS]
        listed.add(node["id"])
        node["demands"] = []
    pattern = builder.pattern(line, 2)
    node["demands"].append(Demand(base_m3s=base, pattern=pattern, category=line.comment))


def _emitter(builder: NetworkBuilder, line: Line) -> None:
    node, units = builder.node(line, 0), builder.units
    coefficient = line.not_negative(1, "coefficient")
    if node["part"] == "junctions":
        exponent = min(builder.options.get("emitter_exponent", 0.5), 100)
        node["emitter"] = coefficient * units.flow / units.emitter_pressure**exponent
    else:
        builder.leave_out(line, "the emitter", f"{node['id']} is no junction")
