"""Seeded studies that mix every rule. Their controls and limits are set around a random plan."""

import math
import random

from support import table, write_study
from whole_life.limits import Reference
from whole_life.optimum import plan_count

START = 2030
MATERIALS = ["CI", "DI", "PVC"]
COSTS = """\
diameter_mm,replace_per_m,burst_per_m,reline_per_m,protect_per_m,repair_per_break
100,100,70,30,6,4000
200,160,170,50,9,6000
"""


class Draw(random.Random):
    def between(self, low, high):
        return round(self.uniform(low, high), 4)

    def chance(self, share):
        return self.random() < share

    def maybe(self, share, **keys):
        return keys if self.chance(share) else {}


def tiny_study(seed, roads=False):
    """Writes a study that is small enough for brute force, and gives its `Reference`."""
    draw = Draw(seed)
    network = draw.chance(0.2)
    pipes, study = _unlimited(draw, 3 if network else draw.randint(2, 5), network)
    files = _network(draw, pipes, study) if network else {}
    files |= _roads(draw, pipes, study) if roads else {}
    while plan_count(reference := _write(pipes, study, files)) > (10_000 if network else 200_000):
        if len(pipes) > 3 and draw.chance(0.6):
            pipes.pop()
        else:
            study["horizon"]["end"] -= 1
    if network:
        lowest = float(reference.pressures((None,) * 3, 0).min())
        study["limits"]["min_pressure_m"] = round(lowest + draw.uniform(-2, 0.5), 3)
        study["limits"]["allowance_m"] = draw.between(0.2, 1.5)
    _limit(draw, reference, pipes, study)
    return _write(pipes, study, files)


def larger_study(seed, pipe_count):
    """The same for a MILP: more pipes, and no network."""
    draw = Draw(seed)
    pipes, study = _unlimited(draw, pipe_count, network=False)
    while plan_count(reference := _write(pipes, study, {})) > 30**pipe_count:
        study["horizon"]["end"] -= 1
    _limit(draw, reference, pipes, study)
    return _write(pipes, study, {})


def programme_study(seed, pipe_count):
    """With rules on spending, lives that are kept, and works that suit only some pipes."""
    draw = Draw(f"programme {seed}")
    pipes, study = _unlimited(draw, pipe_count, network=False)
    if study["horizon"].get("whole_life") and "service_life" in study:
        study["horizon"] |= draw.maybe(0.8, keep_lives=True)
    for name in sorted(study["interventions"].keys() - {"replace"}):
        study["interventions"][name] |= draw.maybe(0.4, where={"ward": ["East"]})
        study["interventions"][name] |= draw.maybe(0.4, min_diameter_mm=125)
    while (
        plan_count(reference := _write(pipes, study, {})) > min(30, 10 + pipe_count) ** pipe_count
    ):
        study["horizon"]["end"] -= 1
    everything = sum(reference.capital(n, "replace") + reference.fee for n in reference.ours)
    budget = round(everything * draw.uniform(0.6, 1.8) / max(reference.years, 2))
    slack = 1 if pipe_count > 10 else 3  # a few pipes are lumpy
    money = study["money"]
    money |= {"budget": budget} | draw.maybe(0.4, carry_over=True)
    money |= draw.maybe(0.6, spend_at_least=draw.between(0.5, 0.95) / slack)
    if draw.chance(0.5):
        money |= {"most_change": draw.between(0.08, 0.3) * slack}
        money |= draw.maybe(0.6, spent_last_year=round(budget * draw.uniform(0.4, 1)))
    if "service_life" in study:
        study |= draw.maybe(0.3, targets={"backlog_km": {"max": "today"}})
    return _write(pipes, study, {})


def pinned_study(seed):
    """Each pipe is held to one or two random works, so that poor paths get priced too."""
    draw = Draw(seed)
    pipes, study = _unlimited(draw, 12, network=False)
    reference = _write(pipes, study, {})
    year = {group: draw.randrange(reference.project_years) for group in reference.groups}
    committed, barred = {}, {}
    for n in reference.ours:
        name, first = pipes[n]["id"], year.get(pipes[n]["group"], draw.randint(0, 1))
        if works := list(reference.works_after(n, None, first)):
            committed[name] = {"year": START + first, "action": draw.choice(works).action}
        open_years = (first, draw.randint(0, 2 * reference.years))
        barred[name] = [START + t for t in range(reference.years) if t not in open_years]
    study["controls"] |= {"committed": committed, "barred": barred}
    return _write(pipes, study, {})


def _write(pipes, study, files):
    return Reference(write_study(files | {"pipes.csv": table(pipes), "costs.csv": COSTS}, **study))


def _unlimited(draw, pipe_count, network):
    # Most pipes here live for a few years, so that several works fall within a short horizon.
    span = draw.choice([1, 1, 1, 10])
    streets = [f"Street {number}" for number in range(1 + pipe_count // 4)]
    grouped = draw.choice([0, 0.7, 0.9])
    pipes = [
        {
            "id": f"P{n + 1}",
            "installed": START - draw.randint(span, 8 * span),
            "material": draw.choice(["CI", "CI", "DI", "PVC"]),
            "diameter_mm": draw.choice([100, 125, 150]),
            "length_m": draw.randint(200, 900),
            "break_factor": draw.between(0.2, 3),
            "roughness": draw.randint(70, 110),
            "flow_m3s": draw.between(0.001, 0.008),
            "group": draw.choice(streets) if draw.chance(grouped) else "",
            "ward": draw.choice(["East", "West"]),
            "owner": "Region" if n % 10 == 1 else "City",
            "no_dig_until": "",
        }
        for n in range(pipe_count)
    ]
    interventions, whole_life = _interventions(draw, span), draw.chance(0.75)
    # Each further kind of renewal multiplies the paths, so it shortens the horizon.
    several = "burst" in interventions or "larger_sizes_mm" in interventions["replace"]
    years = draw.randint(3, 4 if several and whole_life else 7)
    horizon = {"start": START, "end": START + years - 1}
    if whole_life:
        horizon |= {"whole_life": True, "costed_years": draw.randint(2, 16 if span == 1 else 60)}
    study = {
        "horizon": horizon,
        "money": {"currency": "EUR", "discount_rate": draw.between(0, 0.12)},
        "costs": {"file": "costs.csv", "damage_per_break": draw.choice([5e3, 2e4, 8e4])},
        "breakage": {
            "model": "exponential",
            "rate_per_km": {name: draw.between(0.05, 0.6) for name in MATERIALS},
            "growth": {name: round(draw.between(0.15, 0.5) / span, 5) for name in MATERIALS},
        },
        "interventions": interventions,
        "limits": {},
        "controls": draw.maybe(0.2, exclude={"owner": "Region"}),
    }
    study["costs"] |= draw.maybe(0.6, per_project=draw.choice([3000, 20_000]))
    for prices in ("construction", "energy", "water"):
        study["money"] |= draw.maybe(0.3, **{f"{prices}_inflation": draw.between(0, 0.05)})
    lives = {name: draw.randint(3 * span, 9 * span) for name in MATERIALS}
    study |= draw.maybe(0.85, service_life={"years": lives})
    study |= draw.maybe(0.7 * whole_life, projects={"years": draw.randint(1, 4)})
    by_action = {name: draw.between(0.01, 0.2) for name in study["interventions"]}
    carbon = {"per_m": draw.choice([0.1, by_action])} | draw.maybe(0.6, per_break=8)
    study |= draw.maybe(0.4, indicators={"carbon": carbon})
    leakage = {"price_per_m3": 0.5, "share_now": 0.2, "share_allowed": 0.08}
    benefits = draw.maybe(0.3 * (not network), leakage=leakage | {"supply_m3s": pipe_count / 200})
    benefits |= draw.maybe(0.3, pumping={"price_per_kw_year": draw.choice([5e3, 1e5])})
    if benefits:
        study["benefits"] = benefits
    if network or "pumping" in benefits:
        study["roughness"] = {"model": "linear", "loss_per_year": {"CI": 5, "DI": 3, "PVC": 2}}
    return pipes, study


def _interventions(draw, span):
    def life(share):
        return draw.maybe(share, life=draw.choice([1, 2, 2.5, 3, 6, 9 * span]))

    def oldest():
        return draw.maybe(0.3, max_pipe_age=draw.randint(2 * span, 9 * span))

    replace = {"roughness": 150} | life(0.8) | draw.maybe(0.7, material="PVC")
    replace |= draw.maybe(0.25, larger_sizes_mm=[125, 150, 200], max_steps_up=draw.randint(1, 2))
    replace |= draw.maybe(0.1, applies_to=["CI", "DI"]) | draw.maybe(0.1, break_multiplier=0.8)
    burst = {"renews": True, "roughness": 140, "effective_age": draw.randint(0, 2 * span)}
    burst |= life(0.8) | oldest() | draw.maybe(0.6, material=draw.choice(["PVC", "DI"]))
    burst |= draw.maybe(0.6, applies_to=["CI", "DI"]) | draw.maybe(0.3, break_multiplier=1.3)
    reline = {"roughness": 125, "effective_age": draw.randint(0, 3 * span)} | life(0.8) | oldest()
    reline |= draw.maybe(0.7, applies_to=["CI"])
    protect = {"effective_age": "same", "break_multiplier": draw.between(0.2, 0.7)} | life(0.8)
    protect |= draw.maybe(0.5, applies_to=["DI", "PVC"]) | draw.maybe(0.2, roughness=115)
    others = draw.maybe(0.4, burst=burst) | draw.maybe(0.5, reline=reline)
    return {"replace": replace} | others | draw.maybe(0.5, protect=protect)


def _network(draw, pipes, study):
    ends = ["R A", "A B", draw.choice(["A B", "R B"])]
    lines = ["[JUNCTIONS]"]
    lines += [f"{name} {draw.between(5, 15)} {draw.between(2, 5)}" for name in "AB"]
    lines += ["[RESERVOIRS]", "R 60", "[PIPES]"]
    for pipe, nodes in zip(pipes, ends, strict=True):
        lines.append("{id} {0} {length_m} {diameter_mm} {roughness}".format(nodes, **pipe))
    study["network"] = "net.inp"
    return {"net.inp": "\n".join([*lines, "[OPTIONS]", "UNITS LPS", ""])}


def _roads(draw, pipes, study):
    rows = []
    for pipe in draw.choices(pipes, k=len(pipes)):
        name, first = draw.choice([pipe["id"], pipe["group"] or pipe["id"]]), draw.randint(-1, 3)
        years = {"from": START + first, "until": START + first + draw.randint(0, 2)}
        rows.append({"pipe": name, **years, "saving": draw.between(0.1, 0.7)})
    study["roads"] = "roads.csv"
    return {"roads.csv": table(rows)}


def _some_plan(draw, reference):
    """Any plan that digs each group once, with cheaper paths the likelier."""
    year = {group: draw.randrange(reference.project_years) for group in reference.groups}
    plan = []
    for n in reference.everywhere:
        paths = [p for p in reference.paths(n) if reference.early_digs(n, p) <= set(year.items())]
        plan.append(min(draw.choices(paths, k=2), key=lambda path: reference.cost(n, path)))
    return plan


def _limit(draw, reference, pipes, study):
    plan = _some_plan(draw, reference)
    _control(draw, reference, plan, pipes, study)

    def level(indicator, side, column=None):
        """What the plan just keeps, or now and then what it does not."""
        room = draw.uniform(-0.5, 0) if draw.chance(0.2) else draw.uniform(0.01, 0.15)
        worst, factor = (max, 1 + room) if side == "max" else (min, 1 - room)

        def kept(first, end):
            zones, years = reference.zones(column), range(first, end)
            value = worst(reference.value(indicator, plan, t, z) for t in years for z in zones)
            return float(f"{value * factor:.5g}")

        if draw.chance(0.4):
            return kept(0, reference.years)
        firsts = draw.sample(range(reference.years), min(reference.years, draw.randint(1, 2)))
        if indicator == "spend":
            firsts.append(0)
        firsts = sorted(set(firsts))
        ends = [*firsts[1:], reference.years]
        return {str(START + t): kept(t, end) for t, end in zip(firsts, ends, strict=True)}

    study["money"] |= draw.maybe(0.6, budget=level("spend", "max"))
    study["targets"] = draw.maybe(0.15, max_breaks_per_year=level("breaks", "max"))
    for indicator in draw.sample(reference.indicators, draw.choice([0, 1, 1, 2, 3])):
        target = draw.maybe(0.35, by="ward")
        usual = "min" if indicator in ("ivi", "renewal_rate") else "max"
        side = usual if draw.chance(0.7) else draw.choice(["min", "max"])
        target[side] = level(indicator, side, target.get("by"))
        if side == usual and reference.value(indicator, reference.no_works, 0) > 0:
            target |= draw.maybe(0.3, **{side: "today"})
        study["targets"][indicator] = target


def _control(draw, reference, plan, pipes, study):
    """Pins, bars and duties that the plan keeps, so that they never contradict each other."""

    def some(numbers):
        return draw.sample(numbers, math.ceil(len(numbers) / 8)) if draw.chance(0.3) else []

    def idle_years(numbers):
        busy = {work.t for n in numbers for work in plan[n]}
        return [START + t for t in range(reference.years) if t not in busy and draw.chance(0.6)]

    working, controls = [n for n in reference.ours if plan[n]], study["controls"]
    controls["committed"] = {
        pipes[n]["id"]: {"year": START + plan[n][0].t, "action": plan[n][0].action}
        for n in some(working)
    }
    if must := [pipes[n]["id"] for n in some(working)]:
        study["limits"]["must_renew"] = must
    controls["barred"] = {pipes[n]["id"]: idle_years([n]) for n in some(reference.ours)}
    for group in some(list(reference.groups)):
        controls["barred"][group] = idle_years(reference.groups[group])
    for n in some(reference.ours):
        # A bar that outlasts the horizon ends with it.
        pipes[n]["no_dig_until"] = START + (plan[n][0].t - 1 if plan[n] else 20)
