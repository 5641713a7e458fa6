"""Simple controls and rules."""

from pipeplan.network import Clause, Control, Rule
from pipeplan_inp.lines import Line, LineError, is_number, keyword
from pipeplan_inp.reading.links import action, setting_unit
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder

_NODES = ("NODE", "JUNCTION", "RESERVOIR", "TANK")
_LINKS = ("LINK", "PIPE", "PUMP", "VALVE")
_ATTRIBUTES = (
    *("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE", "FLOW", "STATUS", "SETTING", "POWER"),
    *("TIME", "CLOCKTIME", "FILLTIME", "DRAINTIME"),
)


def read_controls(builder: NetworkBuilder) -> list[Control]:
    controls: list[Control] = []
    builder.each("CONTROLS", lambda line: controls.append(Control(**_control(builder, line))))
    return controls


def _control(builder: NetworkBuilder, line: Line) -> Fields:
    enabled = line.words[-1].upper() != "DISABLED"
    if not enabled and len(line) > 1:
        line.words.pop()
    link = builder.link(line, 1)
    control: Fields = {"link": link["id"], "action": action(builder, link, line, 2)}
    control["enabled"] = enabled
    if when := keyword(line.word(4, "condition"), ("TIME", "CLOCKTIME")):
        seconds = line.seconds(5)
        return control | {"when": when, "threshold": seconds if when == "TIME" else seconds % 86400}
    node = builder.node(line, 5)
    unit = builder.units.pressure if node["part"] == "junctions" else builder.units.length
    when = line.choice(6, "comparison", ("ABOVE", "BELOW"))
    return control | {"when": when, "node": node["id"], "threshold": line.value(7, "level") * unit}


def read_rules(builder: NetworkBuilder) -> list[Rule]:
    rules: list[Fields] = []

    def read(line: Line) -> None:
        starts = ("RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED")
        start = line.choice(0, "keyword", starts)
        if start == "RULE":
            rules.append({"id": " ".join(line.words[1:]), "clauses": []})
        elif not rules:
            raise LineError("no RULE line comes before it", "Add one.")
        elif start == "PRIORITY":
            rules[-1]["priority"] = line.value(1, "priority")
        elif start == "DISABLED":
            rules[-1]["enabled"] = False
        else:
            rules[-1]["clauses"].append(Clause(**{"keyword": start} | _clause(builder, line)))

    def read_or_disable(line: Line) -> None:
        try:
            read(line)
        except LineError:
            if rules:  # with a line missing, it would act when it should not
                rules[-1]["enabled"] = False
            raise

    builder.each("RULES", read_or_disable, vital=False)
    return [Rule(**rule) for rule in rules]


def _clause(builder: NetworkBuilder, line: Line) -> Fields:
    subject, units = line.choice(1, "object", (*_NODES, *_LINKS, "SYSTEM")), builder.units
    part: Fields = {"id": None}
    if subject != "SYSTEM":
        part = builder.node(line, 2) if subject in _NODES else builder.link(line, 2)
    place = 2 if subject == "SYSTEM" else 3
    attribute = line.choice(place, "attribute", _ATTRIBUTES)
    relation = line.word(place + 1, "relation").upper()
    value: float | str = line.word(place + 2, "value").upper()
    if attribute.endswith("TIME"):
        value = line.seconds(place + 2)
    elif is_number(line.words[place + 2]):
        scale = dict.fromkeys(("HEAD", "GRADE", "LEVEL"), units.length)
        scale |= {"DEMAND": units.flow, "FLOW": units.flow, "PRESSURE": units.pressure}
        scale["POWER"] = units.power
        value = line.value(place + 2, "value") * scale.get(attribute, setting_unit(builder, part))
    clause = {"subject": subject, "id": part["id"], "attribute": attribute}
    return clause | {"relation": relation, "value": value}
