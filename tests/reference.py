"""The renewal model written out pipe by pipe and year by year, sharing no code with pipeplan."""

import itertools
import math
import random
from functools import cache

import numpy as np

from support import COSTS, RawEpanet, table, write_study

START = 2030


def random_study(seed, network=False):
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
    files = {"pipes.csv": table(pipes)}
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
    write_study(files, **sections)
    return Reference(pipes, sections)


class Reference:
    """A plan is, for each pipe, None or (action, years from the start)."""

    def __init__(self, pipes, study):
        self.pipes, self.study = pipes, study
        self.years = study["horizon"]["end"] - START + 1
        self.cost = cache(self._cost)
        self.pressures = cache(self._pressures)

    def options(self, number):
        pipe, reline = self.pipes[number], self.study["interventions"]["reline"]
        if pipe["id"] not in (self.study["limits"]["must_renew"] or []):
            yield None
        for year in range(self.years):
            yield "replace", year
            if (
                pipe["material"] == "CI"
                and START + year - pipe["installed"] <= reline["max_pipe_age"]
            ):
                yield "reline", year

    def price(self, number, column):
        rows = [line.split(",") for line in COSTS.split()]
        low, high = (float(row[rows[0].index(column)]) for row in rows[1:])
        return low + (high - low) * (self.pipes[number]["diameter_mm"] - 100) / 100

    def capital(self, number, action):
        return self.price(number, f"{action}_per_m") * self.pipes[number]["length_m"]

    def worth(self, year):
        money = self.study["money"]
        return ((1 + money["construction_inflation"]) / (1 + money["discount_rate"])) ** year

    def breaks(self, number, option, t):
        pipe, law = self.pipes[number], self.study["breakage"]
        material = pipe["material"]
        factor = pipe["break_factor"]
        age = START + t - pipe["installed"]
        if option and t > option[1]:
            age = t - option[1] + self.study["interventions"][option[0]].get("effective_age", 0)
            if option[0] == "replace":
                material, factor = "PVC", 1
        per_km = law["rate_per_km"][material] * math.exp(law["growth"] * age)
        return pipe["length_m"] / 1000 * per_km * factor

    def _cost(self, number, option):
        each = self.price(number, "repair_per_break") + self.study["costs"]["damage_per_break"]
        total = sum(
            self.breaks(number, option, t) * each * self.worth(t) for t in range(self.years)
        )
        if option:
            action, year = option
            total += self.capital(number, action) * self.worth(year)
            if life := self.study["interventions"][action].get("life"):
                unused = max(0, 1 - (self.years - year) / life)
                total -= self.capital(number, action) * unused * self.worth(self.years)
        return total

    def total(self, plan):
        return sum(self.cost(number, option) for number, option in enumerate(plan))

    def roughness(self, number, option, t):
        pipe = self.pipes[number]
        start, material = pipe["roughness"], pipe["material"]
        if option and t >= option[1]:
            start, t = self.study["interventions"][option[0]]["roughness"], t - option[1]
            material = "PVC" if option[0] == "replace" else material
        return max(40, start - self.study["roughness"]["loss_per_year"][material] * t)

    def _pressures(self, roughness):
        for index, value in enumerate(roughness, start=1):
            self.raw.call("setlinkvalue", index, 2, value)
        return np.array(self.raw.heads_m()[:3]) - self.raw.call("getnodevalues", 0)[:3]

    def holds_pressure(self, plan):
        limits = self.study["limits"]
        today = self.pressures(tuple(pipe["roughness"] for pipe in self.pipes))
        low, high = limits["min_pressure_m"], limits.get("max_pressure_m", 1e9)
        low = np.where(today >= low, low, today - limits["allowance_m"])
        high = np.where(today <= high, high, today + limits["allowance_m"])
        for t in range(self.years):
            now = self.pressures(tuple(self.roughness(n, o, t) for n, o in enumerate(plan)))
            if (now < low).any() or (now > high).any():
                return False
        return True

    def keeps_limits(self, plan):
        spend = [0.0] * self.years
        for number, option in enumerate(plan):
            if option:
                spend[option[1]] += self.capital(number, option[0])
        within = max(spend) <= self.study["money"]["budget"]
        return within and ("network" not in self.study or self.holds_pressure(plan))

    def optimum(self):
        """The least cost within the limits, by brute force; None if no plan keeps them."""
        plans = sorted(
            itertools.product(*map(self.options, range(len(self.pipes)))), key=self.total
        )
        with RawEpanet("net.inp") as self.raw:
            return next((self.total(plan) for plan in plans if self.keeps_limits(plan)), None)

    def plan_of(self, result):
        works = {work.pipe: (work.action, work.year - START) for work in result.works}
        return [works.get(pipe["id"]) for pipe in self.pipes]
