"""Junctions, reservoirs and tanks, with their demands and emitters."""

from functools import partial

from pipeplan.network import Demand
from pipeplan_inp.draft import Draft
from pipeplan_inp.lines import Line, LineError


def read_nodes(draft: Draft) -> None:
    draft.each("JUNCTIONS", partial(_junction, draft))
    draft.each("RESERVOIRS", partial(_storage, draft))
    draft.each("TANKS", partial(_storage, draft))
    draft.each("DEMANDS", partial(_demand, draft, set()))
    draft.each("EMITTERS", partial(_emitter, draft))


def _junction(draft: Draft, line: Line) -> None:
    node = draft.define(draft.nodes, line, "junctions")
    node["elevation_m"] = line.value(1, "elevation", 0) * draft.units.length
    base = line.value(2, "demand", 0) * draft.units.flow
    node["demands"] = [Demand(base_m3s=base, pattern=draft.pattern(line, 3))]


def _storage(draft: Draft, line: Line) -> None:
    """Old files list reservoirs under [TANKS], so the columns tell which it is."""
    node, metres = draft.define(draft.nodes, line, "reservoirs"), draft.units.length
    if len(line) <= 3:
        node.update(head_m=line.value(1, "head") * metres, pattern=draft.pattern(line, 2))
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
        node["volume_curve"] = draft.curve(line, 7, metres, metres**3)
    node["overflows"] = len(line) > 8 and line.choice(8, "overflow", ("YES", "NO")) == "YES"


def _demand(draft: Draft, listed: set[str], line: Line) -> None:
    if line.words[0] not in draft.nodes and line.words[0].upper().startswith("MULT"):
        draft.options["demand_multiplier"] = line.positive(1, "multiplier")  # before EPANET 2.2
        return
    node = draft.node(line, 0)
    base = line.value(1, "demand") * draft.units.flow
    if node["part"] != "junctions":
        draft.leave_out(line, "the demand", f"{node['id']} is no junction")
        return
    if node["id"] not in listed:  # this section replaces the demand in [JUNCTIONS]
        listed.add(node["id"])
        node["demands"] = []
    pattern = draft.pattern(line, 2)
    node["demands"].append(Demand(base_m3s=base, pattern=pattern, category=line.comment))


def _emitter(draft: Draft, line: Line) -> None:
    node, units = draft.node(line, 0), draft.units
    coefficient = line.not_negative(1, "coefficient")
    if node["part"] == "junctions":
        exponent = min(draft.options.get("emitter_exponent", 0.5), 100)
        node["emitter"] = coefficient * units.flow / units.emitter_pressure**exponent
    else:
        draft.leave_out(line, "the emitter", f"{node['id']} is no junction")
