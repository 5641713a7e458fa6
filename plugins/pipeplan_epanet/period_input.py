"""The model over time, with its patterns, controls and rules.

It is in the file's own units, because EPANET compares a rule's premise to 0.001 of those.
"""

from pipeplan import Network
from pipeplan._kit.epanet_units import FLOWS, PRESSURES, Units, units
from pipeplan._kit.inflows import InflowPattern
from pipeplan._kit.simulation import shortest_step_s
from pipeplan.network import Clause, Rule
from pipeplan.wording import clock
from pipeplan_epanet.clean_input import (
    Lines,
    Names,
    control_lines,
    model_text,
    pattern_names,
    setting,
)

_RELATIONS = {"IS", "NOT", "BELOW", "ABOVE", "=", "<>", "<", ">", "<=", ">="}
_STATUSES = {"OPEN", "CLOSED", "ACTIVE"}
_LINKS = ("LINK", "PIPE", "PUMP", "VALVE")
_FACTORS_A_LINE = 12


def own_units(network: Network) -> Units:
    options = network.options
    flow, pressure = options.file_flow_units, options.file_pressure_units
    if flow not in FLOWS or pressure not in PRESSURES:  # a model from another format
        flow, pressure = "LPS", "METERS"
    return units(flow, pressure, options.specific_gravity)


def inflow_patterns(network: Network) -> dict[InflowPattern, int]:
    """Each one's place among EPANET's patterns, where they follow the network's own."""
    demands = (demand for junction in network.junctions for demand in junction.demands)
    found = dict.fromkeys(filter(None, (InflowPattern.of(each, network) for each in demands)))
    return {pattern: place for place, pattern in enumerate(found, len(network.patterns))}


def write_period(network: Network, duration_s: int, left_out: list[str], names: Names) -> str:
    """It adds to `left_out` the rules that EPANET could not follow."""
    controls = ((c, f"AT {c.when} {_hours(c.threshold)}") for c in network.controls)
    own = own_units(network)
    lines = (
        *_times(network, duration_s),
        *_loads(network, names, own),
        *control_lines(network, names, own, controls),
        *_rules(network, names, own, left_out),
    )
    return model_text(network, names, own, lines, over_time=True)


def _hours(seconds: float) -> float:
    """For a control or a rule, where EPANET drops a part of a second."""
    return (round(seconds) + 0.5) / 3600


def _times(network: Network, duration_s: int) -> Lines:
    times = network.times
    step_s = shortest_step_s(times)
    # EPANET also takes a step at each time that it would report.
    for key, seconds in {
        "DURATION": duration_s,
        "HYDRAULIC TIMESTEP": times.hydraulic_step_s,
        "RULE TIMESTEP": times.rule_step_s or max(step_s // 10, 1),  # at 0, EPANET divides by it
        "PATTERN TIMESTEP": times.pattern_step_s,
        "PATTERN START": times.pattern_start_s,
        "REPORT TIMESTEP": times.report_step_s,
        "REPORT START": times.report_start_s,
        "START CLOCKTIME": times.start_clock_s,
    }.items():
        yield "TIMES", key, clock(seconds, exact=True)


def _loads(network: Network, names: Names, own: Units) -> Lines:
    options, pattern, inflows = network.options, pattern_names(network), inflow_patterns(network)
    for place, factors in enumerate([*network.patterns.values(), *(p.factors for p in inflows)]):
        for start in range(0, len(factors), _FACTORS_A_LINE):
            yield "PATTERNS", f"P{place}", *factors[start : start + _FACTORS_A_LINE]
    for junction in network.junctions:
        if junction.id not in names.node:
            continue
        yield "JUNCTIONS", names.node[junction.id], junction.elevation_m / own.length
        for demand in junction.demands:
            name = pattern.get(demand.pattern or options.default_pattern, "")
            if inflows and (inflow := InflowPattern.of(demand, network)):
                name = f"P{inflows[inflow]}"
            base = demand.base_m3s * options.demand_multiplier / own.flow
            yield "DEMANDS", names.node[junction.id], base, name
    for each in network.reservoirs:
        head = each.head_m / own.length
        yield "RESERVOIRS", names.node[each.id], head, pattern.get(each.pattern, "")
    for pump in network.pumps:
        if pump.status == "CLOSED" and pump.id in names.link:
            yield "STATUS", names.link[pump.id], "CLOSED"


def _rules(network: Network, names: Names, own: Units, left_out: list[str]) -> Lines:
    kinds = {valve.id: valve.kind for valve in network.valves}
    for place, rule in enumerate(network.rules):
        if not rule.enabled:
            continue
        lines = [_clause(each, names, own, kinds.get(each.id or "")) for each in rule.clauses]
        if None in lines or not _is_whole(rule):
            left_out.append(rule.id)
            continue
        yield "RULES", f"RULE R{place}"
        yield from (("RULES", line) for line in lines)
        yield "RULES", "PRIORITY", rule.priority


def _is_whole(rule: Rule) -> bool:
    keywords = [clause.keyword for clause in rule.clauses]
    return keywords[:1] == ["IF"] and "THEN" in keywords


def _clause(clause: Clause, names: Names, own: Units, valve_kind: str | None) -> str | None:
    """None if it names part of an island, or has a word that EPANET does not know."""
    subject, value = "SYSTEM", clause.value
    if clause.id is not None:
        kind, known = ("LINK", names.link) if clause.subject in _LINKS else ("NODE", names.node)
        if clause.id not in known:
            return None
        subject = f"{kind} {known[clause.id]}"
    if clause.relation not in _RELATIONS or clause.attribute == "POWER":
        return None
    if isinstance(value, str):
        if value not in _STATUSES:
            return None
    elif clause.attribute in ("TIME", "CLOCKTIME"):
        value = _hours(value)
    elif clause.attribute == "SETTING":
        value = setting(valve_kind, value, own)
    else:
        value /= own.of_attribute(clause.attribute)
    return f"{clause.keyword} {subject} {clause.attribute} {clause.relation} {value}"
