"""Simple controls and rules."""

from pipeplan.network import Clause, Control, Rule
from pipeplan_inp.lines import Line, LineError, is_number, keyword
from pipeplan_inp.reading.links import action, setting_unit
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder

_NODES = ("NODE", "JUNCTION", "RESERVOIR", "TANK")
_LINKS = ("LINK", "PIPE", "PUMP", "VALVE")
_OF_A_JUNCTION = ("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE")
_ATTRIBUTES = {
    "system": ("DEMAND", "TIME", "CLOCKTIME"),
    "junctions": _OF_A_JUNCTION,
    **dict.fromkeys(("reservoirs", "tanks"), (*_OF_A_JUNCTION, "FILLTIME", "DRAINTIME")),
    **dict.fromkeys(("pipes", "pumps", "valves"), ("FLOW", "STATUS", "SETTING")),
}
# EPANET takes the first of these that a word begins with: so `==` is `=`, and `OPENED` is `OPEN`.
_RELATIONS = ("=", "<>", "<=", ">=", "<", ">", "IS", "NOT", "BELOW", "ABOVE")
_STATUSES = ("OPEN", "CLOSED", "ACTIVE")
# The parts of a rule that each keyword may follow.
_FOLLOWS = {
    "IF": ("RULE",),
    "OR": ("IF",),
    "AND": ("IF", "THEN", "ELSE"),
    "THEN": ("IF",),
    "ELSE": ("THEN",),
}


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
    part = "RULE"

    def read(line: Line) -> None:
        nonlocal part
        starts = ("RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED")
        start = line.choice(0, "keyword", starts)
        if start == "RULE":
            rules.append({"id": " ".join(line.words[1:]), "clauses": []})
            part = start
        elif not rules:
            raise LineError("no RULE line comes before it", "Add one.")
        elif start == "PRIORITY":
            rules[-1]["priority"] = line.value(1, "priority")
        elif start == "DISABLED":
            rules[-1]["enabled"] = False
        elif part not in _FOLLOWS[start]:
            raise LineError(f"{start} cannot follow {part}", "Use the order IF, THEN, ELSE.")
        else:
            part = part if start in ("AND", "OR") else start
            clause = _premise(builder, line) if part == "IF" else _action(builder, line)
            rules[-1]["clauses"].append(Clause(**{"keyword": start} | clause))

    def read_or_disable(line: Line) -> None:
        try:
            read(line)
        except LineError:
            if rules:  # with a line missing, it would act when it should not
                rules[-1]["enabled"] = False
            raise

    builder.each("RULES", read_or_disable, vital=False)
    return [Rule(**rule) for rule in rules]


def _premise(builder: NetworkBuilder, line: Line) -> Fields:
    subject = line.choice(1, "object", (*_NODES, *_LINKS, "SYSTEM"))
    part: Fields = {"id": None, "part": "system"}
    if subject != "SYSTEM":
        part = builder.node(line, 2) if subject in _NODES else builder.link(line, 2)
    place = 2 if subject == "SYSTEM" else 3
    attribute = line.choice(place, "attribute", _ATTRIBUTES[part["part"]])
    word = line.word(place + 1, "relation")
    if (relation := _begun(word, _RELATIONS)) is None:
        raise LineError(f"the relation '{word}' is not known", "Use =, <>, <, >, <= or >=.")
    value: float | str
    in_hours = attribute in ("FILLTIME", "DRAINTIME") and is_number(line.words[-1])
    if attribute.endswith("TIME") and not in_hours:
        value = line.seconds(place + 2)
    else:
        place = 5 if len(line) == 6 else place + 2
        unit = builder.units.of_attribute(attribute)
        unit = setting_unit(builder, part) if attribute == "SETTING" else unit
        value = _begun(line.word(place, "value"), _STATUSES) or line.value(place, "value") * unit
    clause = {"subject": subject, "id": part["id"], "attribute": attribute}
    return clause | {"relation": relation, "value": value}


def _action(builder: NetworkBuilder, line: Line) -> Fields:
    """EPANET reads only the link and the value: `SPEED IS 0.7` and `STATUS IS 25` are settings."""
    link = builder.link(line, 2)
    status = _begun(line.word(5, "status or setting"), _STATUSES)
    if status is None:
        line.not_negative(5, "setting")
    # ACTIVE changes nothing, but keeps a rule of lower priority from acting on the link.
    idle = status == "ACTIVE" and link.get("status") != "CV"
    return {
        "subject": keyword(line.words[1], _LINKS) or "LINK",
        "id": link["id"],
        "attribute": "STATUS" if status else "SETTING",
        "relation": "IS",
        "value": status if idle else action(builder, link, line, 5),
    }


def _begun(word: str, keywords: tuple[str, ...]) -> str | None:
    return next((each for each in keywords if word.upper().startswith(each)), None)
