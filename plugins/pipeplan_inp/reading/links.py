"""Pipes, pumps and valves, with their leaks and initial statuses."""

from functools import partial
from itertools import pairwise

from pipeplan.network import Curve
from pipeplan_inp.lines import Line, LineError, is_number, keyword
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder

_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
# Valve ends that may not share a node, as two settings would then govern one head.
_CLASHES = (
    ("PRV end", "PRV end"),
    ("PRV end", "PRV start"),
    ("PRV end", "PSV start"),
    ("PRV end", "FCV start"),
    ("PSV start", "PSV start"),
    ("PSV start", "PSV end"),
    ("PSV start", "FCV end"),
)


def read_links(builder: NetworkBuilder) -> None:
    builder.each("PIPES", partial(_pipe, builder))
    builder.each("PUMPS", partial(_pump, builder))
    builder.each("VALVES", partial(_valve, builder))
    builder.each("LEAKAGE", partial(_leak, builder))
    builder.each("STATUS", partial(_status, builder))


def setting_unit(builder: NetworkBuilder, link: Fields) -> float:
    """What to multiply a setting of this link by."""
    if link.get("kind") in ("PRV", "PSV", "PBV"):
        return builder.units.pressure
    return builder.units.flow if link.get("kind") == "FCV" else 1.0


def action(builder: NetworkBuilder, link: Fields, line: Line, place: int) -> str | float:
    """A status or a setting that a line gives a link."""
    if link.get("status") == "CV":
        raise LineError(f"{link['id']} is a check valve", "Remove this line: flow alone sets it.")
    if not is_number(line.word(place, "status")):
        return line.choice(place, "status", ("OPEN", "CLOSED"))
    if link.get("kind") == "GPV":
        raise LineError(f"{link['id']} follows a curve", "Give it OPEN or CLOSED.")
    read = line.value if link["part"] == "valves" else line.not_negative
    return read(place, "setting") * setting_unit(builder, link)


def _link(builder: NetworkBuilder, line: Line, part: str) -> Fields:
    link = builder.define(builder.links, line, part)
    link.update(start=builder.node(line, 1)["id"], end=builder.node(line, 2)["id"])
    if link["start"] == link["end"]:
        raise LineError(f"both its ends are at '{link['end']}'", "Correct one end, or remove it.")
    return link


def _pipe(builder: NetworkBuilder, line: Line) -> None:
    pipe, units = _link(builder, line, "pipes"), builder.units
    pipe["length_m"] = line.positive(3, "length") * units.length
    pipe["diameter_mm"] = line.positive(4, "diameter") * units.diameter
    # A roughness height is in mm or in thousandths of a foot.
    height = builder.options.get("head_loss") == "D-W"
    pipe["roughness"] = line.positive(5, "roughness") * (units.length if height else 1)
    statuses = ("OPEN", "CLOSED", "CV")
    if len(line) == 7 and line.words[6][:1].isalpha():
        pipe["status"] = line.choice(6, "status", statuses)
    else:
        pipe["minor_loss"] = line.not_negative(6, "minor loss", 0)
        pipe["status"] = line.choice(7, "status", statuses) if len(line) > 7 else "OPEN"


def _pump(builder: NetworkBuilder, line: Line) -> None:
    pump, units = _link(builder, line, "pumps"), builder.units
    if is_number(line.word(3, "HEAD curve or POWER")):
        _old_pump(builder, line, pump)
    else:
        for place in range(3, len(line), 2):
            key = line.choice(place, "keyword", ("HEAD", "POWER", "SPEED", "PATTERN"))
            if key == "HEAD":
                pump["head_curve"] = builder.curve(line, place + 1, units.flow, units.length)
            elif key == "POWER":
                pump["power_kw"] = line.positive(place + 1, "power") * units.power
            elif place + 1 == len(line):
                continue  # some programs write the keyword with no value
            elif key == "SPEED":
                # At 0 it stays open, so that no rule can open it: only give it a speed.
                pump["speed"] = line.not_negative(place + 1, "speed")
            else:
                pump["pattern"] = builder.pattern(line, place + 1)
    if curve := pump.get("head_curve"):
        flow, head = curve.points[0]
        falling = all(a[1] > b[1] for a, b in pairwise(curve.points))
        if not falling or head <= 0 or (len(curve.points) == 1 and flow <= 0):
            cause = f"the head of curve '{curve.id}' does not fall as its flow rises"
            raise LineError(cause, "Correct its points.")
    elif "power_kw" not in pump:
        raise LineError("it has no curve and no power", "Add HEAD and a curve, or POWER.")


def _old_pump(builder: NetworkBuilder, line: Line, pump: Fields) -> None:
    """EPANET 1 gave a power; a head and a flow; or a shut-off head and two such pairs."""
    values = [line.positive(3, "rating")]
    values += [line.not_negative(place, "rating") for place in range(4, len(line))]
    if len(values) == 1:
        pump["power_kw"] = values[0] * builder.units.power
        return
    if len(values) not in (2, 5, 6):
        raise LineError("its curve has the wrong count of numbers", "Use HEAD and a curve.")
    points = (
        [values[1::-1]] if len(values) == 2 else [[0, values[0]], values[2:0:-1], values[4:2:-1]]
    )
    scaled = tuple(
        (flow * builder.units.flow, head * builder.units.length) for flow, head in points
    )
    pump["head_curve"] = Curve(id=pump["id"], points=scaled)


def _valve(builder: NetworkBuilder, line: Line) -> None:
    valve, units = _link(builder, line, "valves"), builder.units
    valve["diameter_mm"] = line.positive(3, "diameter") * units.diameter
    kind = valve["kind"] = line.choice(4, "type", _VALVES)
    valve["minor_loss"] = line.not_negative(6, "minor loss", 0)
    if kind == "GPV":
        valve.update(curve=builder.curve(line, 5, units.flow, units.length), status="OPEN")
        if len(valve["curve"].points) < 2:
            raise LineError("its curve has a single point", "Give it two or more.")
    else:
        valve["setting"] = line.value(5, "setting") * setting_unit(builder, valve)
    if kind == "PCV" and len(line) > 7:
        valve["curve"] = builder.curve(line, 7, 1, 1)
    if kind in ("PRV", "PSV", "FCV"):
        _check_neighbours(builder, valve)


def _check_neighbours(builder: NetworkBuilder, valve: Fields) -> None:
    remedy = "Put a short pipe between them."
    for side in ("start", "end"):
        node, role = builder.nodes[valve[side]], f"{valve['kind']} {side}"
        if node["part"] != "junctions":
            raise LineError(f"a {valve['kind']} cannot join '{node['id']}' directly", remedy)
        for other_role, other in builder.valve_ends.setdefault(node["id"], []):
            if (role, other_role) in _CLASHES or (other_role, role) in _CLASHES:
                raise LineError(f"it cannot share '{node['id']}' with the valve {other}", remedy)
        builder.valve_ends[node["id"]].append((role, valve["id"]))


def _leak(builder: NetworkBuilder, line: Line) -> None:
    link, per_length = builder.link(line, 0), 1 / builder.units.length
    if link["part"] == "pipes":
        link["leak_area"] = line.not_negative(1, "leak area") * per_length
        link["leak_expansion"] = line.not_negative(2, "leak expansion") * per_length
    else:
        builder.leave_out(line, "the leak", f"{link['id']} is no pipe")


def _status(builder: NetworkBuilder, line: Line) -> None:
    place = 2 if len(line) > 2 else 1
    links = builder.span(builder.links, *line.words[:2]) if place == 2 else [builder.link(line, 0)]
    for link in links:
        if link["part"] == "valves" and keyword(line.word(place, "status"), ["ACTIVE"]):
            continue
        new = action(builder, link, line, place)
        if link["part"] == "pumps":
            speed = float(new == "OPEN") if isinstance(new, str) else new
            link.update(speed=speed, status="OPEN" if speed else "CLOSED")
        elif isinstance(new, str):
            link["status"] = new
        elif link["part"] == "valves":
            link.update(setting=new, status="ACTIVE")
        else:
            builder.leave_out(line, "the setting", "a pipe has none")
