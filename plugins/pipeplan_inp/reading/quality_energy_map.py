"""The sections that no head depends on: water quality, energy and the map."""

from collections.abc import Callable
from functools import partial

from pipeplan.network import Energy, Label, QualitySource, Reactions
from pipeplan_inp.lines import Line, LineError, is_number
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder


def read_quality_energy_map(builder: NetworkBuilder) -> Fields:
    """Fills in the nodes and links, and gives the network's own fields."""
    energy: Fields = {}
    reactions: Fields = {}
    labels: list[Label] = []
    readers: dict[str, Callable[[NetworkBuilder, Line], None]] = {
        "QUALITY": _quality,
        "SOURCES": _source,
        "MIXING": _mixing,
        "REACTIONS": partial(_reaction, reactions),
        "ENERGY": partial(_energy, energy),
        "COORDINATES": _position,
        "VERTICES": _vertex,
        "TAGS": _tag,
        "LABELS": partial(_label, labels),
    }
    for section, read in readers.items():
        builder.each(section, partial(read, builder), vital=False)
    sections = builder.sections
    return {
        "energy": Energy(**energy),
        "reactions": Reactions(**reactions),
        "labels": labels,
        "title": "\n".join(line.text for line in sections["TITLE"]),
        "backdrop": {b.words[0].upper(): " ".join(b.words[1:]) for b in sections["BACKDROP"]},
        "report": [" ".join(line.words) for line in sections["REPORT"]],
    }


def _of_part(fields: Fields, part: str) -> Fields:
    if fields["part"] != part:
        raise LineError(f"'{fields['id']}' is not among the {part}", "Remove the line.")
    return fields


def _quality(builder: NetworkBuilder, line: Line) -> None:
    nodes = (
        builder.span(builder.nodes, *line.words[:2]) if len(line) > 2 else [builder.node(line, 0)]
    )
    for node in nodes:
        node["initial_quality"] = line.value(max(len(line) - 1, 1), "quality")


def _source(builder: NetworkBuilder, line: Line) -> None:
    place = 1 if is_number(line.word(1, "type")) else 2
    kinds = ("CONCEN", "MASS", "SETPOINT", "FLOWPACED")
    source = {
        "kind": line.choice(1, "type", kinds) if place == 2 else "CONCEN",
        "strength": line.value(place, "strength"),
        "pattern": builder.pattern(line, place + 1),
    }
    builder.node(line, 0)["source"] = QualitySource.model_validate(source)


def _mixing(builder: NetworkBuilder, line: Line) -> None:
    tank = _of_part(builder.node(line, 0), "tanks")
    tank["mixing"] = line.choice(1, "model", ("MIXED", "2COMP", "FIFO", "LIFO"))
    tank["mixing_fraction"] = line.value(2, "fraction", 1) or 1


def _reaction(reactions: Fields, builder: NetworkBuilder, line: Line) -> None:
    keys = ("ORDER", "GLOBAL", "LIMITING", "ROUGHNESS", "BULK", "WALL", "TANK")
    key, value = line.choice(0, "keyword", keys), line.value(-1, "coefficient")
    if key == "ORDER":
        reactions[f"{line.choice(1, 'keyword', ('BULK', 'WALL', 'TANK')).lower()}_order"] = value
    elif key == "GLOBAL":
        reactions[line.choice(1, "keyword", ("BULK", "WALL")).lower()] = value
    elif key in ("LIMITING", "ROUGHNESS"):
        reactions["limiting_potential" if key == "LIMITING" else "roughness_correlation"] = value
    else:
        part, known, find = (
            ("tanks", builder.nodes, builder.node)
            if key == "TANK"
            else ("pipes", builder.links, builder.link)
        )
        named = builder.span(known, *line.words[1:3]) if len(line) > 3 else [find(line, 1)]
        for fields in named:
            _of_part(fields, part)["wall_reaction" if key == "WALL" else "bulk_reaction"] = value


def _energy(energy: Fields, builder: NetworkBuilder, line: Line) -> None:
    scope = line.choice(0, "keyword", ("GLOBAL", "PUMP", "DEMAND"))
    if scope == "DEMAND":
        energy["demand_charge"] = line.value(2, "charge")
        return
    place = 1 if scope == "GLOBAL" else 2
    key = line.choice(place, "keyword", ("PRICE", "PATTERN", "EFFICIENCY"))
    fields, prefix = energy, ""
    if scope == "PUMP":
        fields, prefix = _of_part(builder.link(line, 1), "pumps"), "energy_"
    if key == "PRICE":
        fields[f"{prefix}price"] = line.value(place + 1, "price")
    elif key == "PATTERN":
        fields[f"{prefix}pattern"] = builder.pattern(line, place + 1)
    elif scope == "PUMP":
        fields["efficiency_curve"] = builder.curve(line, place + 1, builder.units.flow, 1)
    else:
        fields["efficiency_percent"] = line.value(place + 1, "efficiency")


def _position(builder: NetworkBuilder, line: Line) -> None:
    builder.node(line, 0)["position"] = (line.value(1, "x"), line.value(2, "y"))


def _vertex(builder: NetworkBuilder, line: Line) -> None:
    point = (line.value(1, "x"), line.value(2, "y"))
    builder.link(line, 0).setdefault("vertices", []).append(point)


def _tag(builder: NetworkBuilder, line: Line) -> None:
    find = builder.node if line.choice(0, "object", ("NODE", "LINK")) == "NODE" else builder.link
    find(line, 1)["tag"] = " ".join(line.words[2:])


def _label(labels: list[Label], builder: NetworkBuilder, line: Line) -> None:
    position = (line.value(0, "x"), line.value(1, "y"))
    anchor = line.words[3] if len(line) > 3 and line.words[3] in builder.nodes else None
    labels.append(Label(position=position, text=line.word(2, "text"), anchor=anchor))
