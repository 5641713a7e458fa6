"""The renewal model written out pipe by pipe and year by year, sharing no code with pipeplan."""

import itertools
import math
import random
from functools import cache

import numpy as np

from support import COSTS, RawEpanet, table, write_study

START = 2030


def random_study(seed, network=False, controls=()):
    """Writes a small study, and gives its `Reference`."""
    draw = random.Random(seed)
    pick, between = draw.choice, lambda low, high: round(draw.uniform(low, high), 3)
    pipes = [
        {
            "id": f"P{number}",
            "installed": draw.randint(1930, 2000),
            "material": pick(["CI", "CI", "DI"]),
            "diameter_mm": pick([100, 125, 150]),
            "length_m": draw.randint(200, 900),
            "break_factor": between(0.2, 3),
        }
        for number in range(1, 5 + (not network and pick([0, 1])))
    ]
    sections = {
        "horizon": {"start": START, "end": START + draw.randint(1, 3)},
        "money": {
            "currency": "EUR",
            "discount_rate": between(0, 0.15),
            "construction_inflation": pick([0, 0.03]),
            "budget": draw.randint(30_000, 200_000),
        },
        "costs": {"file": "costs.csv", "damage_per_break": pick([2e4, 2e5])},
        "breakage": {
            "model": "exponential",
            "rate_per_km": {"CI": 0.03, "DI": 0.02, "PVC": 0.01},
            "growth": between(0.01, 0.04),
        },
        "interventions": {
            "replace": {"material": "PVC", "roughness": 150} | pick([{}, {"life": 60}]),
            "reline": {
                "applies_to": ["CI"],
                "max_pipe_age": 85,
                "effective_age": 30,
                "roughness": 125,
            },
        },
        "limits": {"must_renew": pick([False, False, ["P2"]])},
    }
    files = {}
    if network:
        for pipe in pipes:
            pipe["roughness"] = draw.randint(70, 110)
        ends = ["R A", "A B", "A C", pick(["B C", "S B"])]
        files["net.inp"] = "\n".join(
            ["[JUNCTIONS]", *(f"{name} {between(5, 15)} {between(1, 5)}" for name in "ABC")]
            + ["[RESERVOIRS]\nR 50", *(["S 46"] if "S B" in ends else []), "[PIPES]"]
            + [
                f"{p['id']} {end} {p['length_m']} {p['diameter_mm']} {p['roughness']}"
                for p, end in zip(pipes, ends, strict=True)
            ]
            + ["[OPTIONS]\nUNITS LPS\n"]
        )
        sections["network"] = "net.inp"
        sections["roughness"] = {"model": "linear", "loss_per_year": {"CI": 5, "DI": 2, "PVC": 0}}
        sections["limits"] |= {"min_pressure_m": between(28, 42), "allowance_m": between(0.05, 1)}
        sections["limits"] |= pick([{}, {}, {"max_pressure_m": 42.5}])
    for control in controls:
        CONTROLS[control](draw, pipes, sections)
    write_study(files | {"pipes.csv": table(pipes)}, **sections)
    return Reference(pipes, sections)


def _budget_by_year(draw, pipes, study):
    study["money"]["budget"] = {str(START + t): draw.randint(0, 200_000) for t in range(2)}


def _target(draw, pipes, study):
    left = sum(Reference(pipes, study).breaks(n, None, 1) for n in range(len(pipes)))
    study["targets"] = {"max_breaks_per_year": {str(START + 1): left * draw.uniform(0.4, 1.05)}}


def _committed(draw, pipes, study):
    study.setdefault("controls", {})["committed"] = {"P1": START + draw.randint(0, 1)}


def _barred(draw, pipes, study):
    study.setdefault("controls", {})["barred"] = {"P2": [START], "P3": [START + 1]}
    for pipe in pipes:
        pipe["no_dig_until"] = START if pipe["id"] == "P4" else ""


def _excluded(draw, pipes, study):
    study.setdefault("controls", {})["exclude"] = {"owner": "region"}
    for pipe in pipes:
        pipe["owner"] = "Region" if pipe["id"] == "P3" else "City"


def _projects(draw, pipes, study):
    study["costs"]["per_project"] = draw.choice([0, 3000, 20_000])
    for pipe in pipes:
        pipe["group"] = draw.choice(["High St", "High St", "Mill Rd", ""])


def _consequence(draw, pipes, study):
    study["consequence"] = {"column": "class", "classes": {"A": 3e5, "B": 1e4}}
    for pipe in pipes:
        pipe["class"] = draw.choice(["A", "B", ""])


def _growth(draw, pipes, study):
    study["limits"]["demand_growth"] = round(draw.uniform(0, 0.05), 3)


def _fire(draw, pipes, study):
    case = {"hydrants": ["B", "C"], "fire_flow_m3s": 0.003, "allowance_m": draw.uniform(0.2, 2)}
    study["limits"]["cases"] = {"fire": case | {"min_pressure_m": draw.randint(20, 36)}}


def _larger(draw, pipes, study):
    study["interventions"]["replace"] |= {"larger_sizes_mm": [125, 150, 200], "max_steps_up": 1}
    study["limits"]["comply_by"] = study["horizon"]["end"] = START + 1


WITHOUT_NETWORK = (
    _budget_by_year,
    _target,
    _committed,
    _barred,
    _excluded,
    _projects,
    _consequence,
)
CONTROLS = {each.__name__[1:]: each for each in (*WITHOUT_NETWORK, _growth, _fire, _larger)}


def from_year_on(setting, t):
    if not isinstance(setting, dict):
        return setting
    begun = [value for year, value in sorted(setting.items()) if int(year) <= START + t]
    return begun[-1] if begun else math.inf


class Reference:
    """A plan is, for each pipe, None or (action, years from the start)."""

    def __init__(self, pipes, study):
        self.pipes, self.study = pipes, study
        self.years = study["horizon"]["end"] - START + 1
        self.fee = study["costs"].get("per_project", 0)
        self.cost = cache(self._cost)
        self.pressures = cache(self._pressures)

    def options(self, number):
        pipe, works = self.pipes[number], self.study["interventions"]
        controls = self.study.get("controls", {})
        committed = controls.get("committed", {}).get(pipe["id"])
        if pipe["id"] not in (self.study["limits"]["must_renew"] or []) and not committed:
            yield None
        for t, year in enumerate(range(START, START + self.years)):
            barred = year in controls.get("barred", {}).get(pipe["id"], [])
            if barred or year == pipe.get("no_dig_until") or pipe.get("owner") == "Region":
                continue
            if committed in (None, year):
                yield "replace", t
                if "larger_sizes_mm" in works["replace"]:
                    yield "larger", t
            young = year - pipe["installed"] <= works["reline"]["max_pipe_age"]
            if pipe["material"] == "CI" and young and not committed:
                yield "reline", t

    def work(self, action):
        return self.study["interventions"]["reline" if action == "reline" else "replace"]

    def size(self, number, action):
        own = self.pipes[number]["diameter_mm"]
        return {100: 125, 125: 150, 150: 200}[own] if action == "larger" else own

    def price(self, number, column, action):
        rows = [line.split(",") for line in COSTS.split()]
        low, high = (float(row[rows[0].index(column)]) for row in rows[1:])
        return low + (high - low) * (self.size(number, action) - 100) / 100

    def capital(self, number, action):
        column = "reline_per_m" if action == "reline" else "replace_per_m"
        return self.price(number, column, action) * self.pipes[number]["length_m"]

    def digs(self, plan):
        pairs = zip(self.pipes, plan, strict=True)
        return {(pipe.get("group") or pipe["id"], option[1]) for pipe, option in pairs if option}

    def worth(self, year):
        money = self.study["money"]
        return ((1 + money["construction_inflation"]) / (1 + money["discount_rate"])) ** year

    def breaks(self, number, option, t):
        pipe, law = self.pipes[number], self.study["breakage"]
        material = pipe["material"]
        factor = pipe["break_factor"]
        age = START + t - pipe["installed"]
        if option and t > option[1]:
            age = t - option[1] + self.work(option[0]).get("effective_age", 0)
            if option[0] != "reline":
                material, factor = "PVC", 1
        per_km = law["rate_per_km"][material] * math.exp(law["growth"] * age)
        return pipe["length_m"] / 1000 * per_km * factor * (pipe.get("owner") != "Region")

    def _cost(self, number, option):
        classes = self.study.get("consequence", {}).get("classes", {})
        damage = classes.get(
            self.pipes[number].get("class"), self.study["costs"]["damage_per_break"]
        )
        total = 0
        for t in range(self.years):
            repair = self.price(number, "repair_per_break", option and t > option[1] and option[0])
            total += self.breaks(number, option, t) * (repair + damage) * self.worth(t)
        if option:
            action, year = option
            total += self.capital(number, action) * self.worth(year)
            if life := self.work(action).get("life"):
                unused = max(0, 1 - (self.years - year) / life)
                total -= self.capital(number, action) * unused * self.worth(self.years)
        return total

    def total(self, plan):
        fees = sum(self.fee * self.worth(year) for _, year in self.digs(plan))
        return fees + sum(self.cost(number, option) for number, option in enumerate(plan))

    def roughness(self, number, option, t):
        pipe = self.pipes[number]
        start, material = pipe["roughness"], pipe["material"]
        if option and t >= option[1]:
            start, t = self.work(option[0])["roughness"], t - option[1]
            material = material if option[0] == "reline" else "PVC"
        return max(40, start - self.study["roughness"]["loss_per_year"][material] * t)

    def _pressures(self, pipes, growth, hydrant):
        for index, (roughness, size) in enumerate(pipes, start=1):
            self.raw.call("setlinkvalue", index, 2, roughness)
            self.raw.call("setlinkvalue", index, 0, size)
        for index, (name, demand) in enumerate(zip("ABC", self.demands, strict=False), start=1):
            self.raw.call("setnodevalue", index, 1, demand * growth + 3 * (name == hydrant))
        return np.array(self.raw.heads_m()[:3]) - self.raw.call("getnodevalues", 0)[:3]

    def holds_pressure(self, plan, limits, hydrant=None):
        def pressures(plan, t):
            pipes = tuple(
                (self.roughness(n, o, t), self.size(n, o and t >= o[1] and o[0]))
                for n, o in enumerate(plan)
            )
            growth = 1 + self.study["limits"].get("demand_growth", 0)
            return self.pressures(pipes, growth**t, hydrant)

        today = pressures([None] * len(plan), 0)
        for t in range(self.years):
            low, high = limits["min_pressure_m"], limits.get("max_pressure_m", 1e9)
            if limits.get("comply_by", 9999) > START + t:
                low = np.where(today >= low, low, today - limits["allowance_m"])
                high = np.where(today <= high, high, today + limits["allowance_m"])
            now = pressures(plan, t)
            if (now < low).any() or (now > high).any():
                return False
        return True

    def keeps_limits(self, plan):
        digs, target = self.digs(plan), self.study.get("targets", {}).get("max_breaks_per_year", {})
        if len(dict(digs)) < len(digs):
            return False
        for t in range(self.years):
            spend = sum(self.fee for _, year in digs if year == t)
            spend += sum(self.capital(n, o[0]) for n, o in enumerate(plan) if o and o[1] == t)
            if spend > from_year_on(self.study["money"]["budget"], t):
                return False
            if sum(self.breaks(n, o, t) for n, o in enumerate(plan)) > from_year_on(target, t):
                return False
        if "network" not in self.study:
            return True
        fire = self.study["limits"].get("cases", {}).get("fire", {"hydrants": []})
        return self.holds_pressure(plan, self.study["limits"]) and all(
            self.holds_pressure(plan, fire, hydrant) for hydrant in fire["hydrants"]
        )

    def optimum(self):
        """The least cost within the limits, by brute force; None if no plan keeps them."""
        plans = sorted(
            itertools.product(*map(self.options, range(len(self.pipes)))), key=self.total
        )
        with RawEpanet("net.inp") as self.raw:
            self.demands = list(self.raw.call("getnodevalues", 1))
            return next((self.total(plan) for plan in plans if self.keeps_limits(plan)), None)

    def plan_of(self, result):
        works = {
            w.pipe: ("larger" if w.new_diameter_mm else w.action, w.year - START)
            for w in result.works
        }
        return [works.get(pipe["id"]) for pipe in self.pipes]
