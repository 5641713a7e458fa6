"""The model over time, with its patterns, controls and rules."""

from collections import defaultdict

from pipeplan import Network
from pipeplan.network import Clause, Rule
from pipeplan.wording import clock
from pipeplan_epanet.clean_input import (
    CUBIC_FOOT,
    FOOT,
    Lines,
    Names,
    control_lines,
    model_text,
    pattern_names,
    setting,
)

_RELATIONS = {"IS", "NOT", "BELOW", "ABOVE", "=", "<>", "<", ">", "<=", ">="}
_STATUSES = {"OPEN", "CLOSED", "ACTIVE"}
_UNITS = {"DEMAND": CUBIC_FOOT, "FLOW": CUBIC_FOOT, "FILLTIME": 3600, "DRAINTIME": 3600}
_UNITS |= dict.fromkeys(("HEAD", "GRADE", "LEVEL"), FOOT)
_LINKS = ("LINK", "PIPE", "PUMP", "VALVE")
_FACTORS_A_LINE = 12


def write_period(network: Network, duration_s: int, left_out: list[str], names: Names) -> str:
    """It adds to `left_out` the rules that EPANET could not follow."""
    controls = ((c, f"AT {c.when} {clock(c.threshold, exact=True)}") for c in network.controls)
    lines = (
        *_times(network, duration_s),
        *_loads(network, names),
        *control_lines(network, names, controls),
        *_rules(network, names, left_out),
    )
    return model_text(network, names, lines, over_time=True)


def _times(network: Network, duration_s: int) -> Lines:
    times = network.times
    # EPANET also takes a step at each time that it would report.
    for key, seconds in {
        "DURATION": duration_s,
        "HYDRAULIC TIMESTEP": times.hydraulic_step_s,
        "RULE TIMESTEP": times.rule_step_s,
        "PATTERN TIMESTEP": times.pattern_step_s,
        "PATTERN START": times.pattern_start_s,
        "REPORT TIMESTEP": times.report_step_s,
        "REPORT START": times.report_start_s,
        "START CLOCKTIME": times.start_clock_s,
    }.items():
        if seconds is not None:
            yield "TIMES", key, clock(seconds, exact=True)


def _loads(network: Network, names: Names) -> Lines:
    options, pattern = network.options, pattern_names(network)
    for name, factors in network.patterns.items():
        for start in range(0, len(factors), _FACTORS_A_LINE):
            yield "PATTERNS", pattern[name], *factors[start : start + _FACTORS_A_LINE]
    for junction in network.junctions:
        if junction.id not in names.node:
            continue
        yield "JUNCTIONS", names.node[junction.id], junction.elevation_m / FOOT
        by_pattern: dict[str, float] = defaultdict(float)
        for demand in junction.demands:
            by_pattern[pattern.get(demand.pattern or options.default_pattern, "")] += (
                demand.base_m3s
            )
        for name, base in by_pattern.items():
            demand_cfs = base * options.demand_multiplier / CUBIC_FOOT
            yield "DEMANDS", names.node[junction.id], demand_cfs, name
    for each in network.reservoirs:
        yield "RESERVOIRS", names.node[each.id], each.head_m / FOOT, pattern.get(each.pattern, "")
    for pump in network.pumps:
        if name := names.link.get(pump.id, ""):
            yield "STATUS", name, pump.speed
            if pump.status == "CLOSED":
                yield "STATUS", name, "CLOSED"


def _rules(network: Network, names: Names, left_out: list[str]) -> Lines:
    kinds = {valve.id: valve.kind for valve in network.valves}
    for place, rule in enumerate(network.rules):
        if not rule.enabled:
            continue
        clauses = [_clause(clause, names, kinds.get(clause.id or "")) for clause in rule.clauses]
        if None in clauses or not _is_whole(rule):
            left_out.append(rule.id)
            continue
        yield "RULES", f"RULE R{place}"
        yield from (("RULES", clause) for clause in clauses)
        yield "RULES", "PRIORITY", rule.priority


def _is_whole(rule: Rule) -> bool:
    keywords = [clause.keyword for clause in rule.clauses]
    return keywords[:1] == ["IF"] and "THEN" in keywords


def _clause(clause: Clause, names: Names, valve_kind: str | None) -> str | None:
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
        value = clock(value, exact=True)
    elif clause.attribute == "SETTING":
        value = setting(valve_kind, value)
    else:
        value /= _UNITS.get(clause.attribute, 1)
    return f"{clause.keyword} {subject} {clause.attribute} {clause.relation} {value}"
