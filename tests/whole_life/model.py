"""The whole-life model, pipe by pipe and year by year, sharing no code with pipeplan.

Years `t` count from the start. A path is a pipe's works within the horizon, in order, and a plan is
a path for each pipe. A pipe's state follows from its last work alone; None is the original pipe.
"""

import csv
import math
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Work(NamedTuple):
    t: int
    action: str
    step: int = 0  # sizes above the register's


def read_table(path):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    with path.open() as file:
        return [{key: value(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def last_by(path, t):
    """The last work in or before a year."""
    return next((work for work in reversed(path) if work.t <= t), None)


class Model:
    """Pipes are known by their number `n` in the register."""

    def __init__(self, file):
        self.folder = Path(file).resolve().parent
        self.study = study = tomllib.loads(Path(file).read_text())
        self.pipes = read_table(self.folder / study["pipes"])
        self.prices = read_table(self.folder / study["costs"]["file"])
        self.roads = read_table(self.folder / study["roads"]) if "roads" in study else []
        self.actions, self.controls = study["interventions"], study.get("controls", {})
        self.fee = study["costs"].get("per_project", 0)
        horizon = study["horizon"]
        self.start, self.whole_life = horizon["start"], horizon.get("whole_life", False)
        self.years = self.costed_years = self.project_years = horizon["end"] - self.start + 1
        if self.whole_life:
            self.costed_years = max(self.years, horizon.get("costed_years", 200))
            self.project_years = min(self.years, study.get("projects", {}).get("years", 10))
        excluded = self.controls.get("exclude", {}).items()
        self.ours = [
            n
            for n, pipe in enumerate(self.pipes)
            if not any(pipe[column] == value for column, value in excluded)
        ]
        self.groups = {}
        for n, pipe in enumerate(self.pipes):
            if pipe.get("group"):
                self.groups.setdefault(pipe["group"], []).append(n)
        for name in "worth sizes price spend leaked paths cost after cost_from".split():
            setattr(self, name, cache(getattr(self, name)))

    # The pipe as a work leaves it.

    def renews(self, work):
        return bool(work and self.actions[work.action].get("renews", work.action == "replace"))

    def acting(self, work, t):
        """The work, unless it is a treatment that has worn out."""
        if work and self.whole_life and not self.renews(work):
            return work if t - work.t <= self.actions[work.action].get("life", math.inf) else None
        return work

    def material(self, n, work):
        own = self.pipes[n]["material"]
        return self.actions[work.action].get("material", own) if self.renews(work) else own

    def age(self, n, work, t):
        return t - work.t if self.renews(work) else self.start + t - self.pipes[n]["installed"]

    def sizes(self, n):
        own, replace = self.pipes[n]["diameter_mm"], self.actions["replace"]
        larger = sorted(size for size in replace.get("larger_sizes_mm", []) if size > own)
        return [own, *larger[: replace.get("max_steps_up", 2)]]

    def size(self, n, work):
        return self.sizes(n)[work.step if work else 0]

    def breaks(self, n, work, t):
        pipe, law, work = self.pipes[n], self.study["breakage"], self.acting(work, t)
        age, factor = self.age(n, work, t), 1 if self.renews(work) else pipe["break_factor"]
        if work:
            action = self.actions[work.action]
            factor *= action.get("break_multiplier", 1)
            if action.get("effective_age") != "same":
                age = t - work.t + action.get("effective_age", 0)
        material = self.material(n, work)
        per_km = law["rate_per_km"][material] * math.exp(law["growth"][material] * age)
        return pipe["length_m"] / 1000 * per_km * factor

    def roughness(self, n, work, t):
        first, work = self.pipes[n]["roughness"], self.acting(work, t)
        if work and "roughness" in self.actions[work.action]:
            first, t = self.actions[work.action]["roughness"], t - work.t
        loss = self.study["roughness"]["loss_per_year"][self.material(n, work)]
        return max(min(first, 40), first - loss * t)

    def service_life(self, n, work):
        of_material = self.study["service_life"]["years"][self.material(n, work)]
        if self.renews(work):
            return self.actions[work.action].get("life", of_material)
        return of_material

    def years_left(self, n, work, t):
        left = self.service_life(n, work) - self.age(n, work, t)
        if self.acting(work, t) and not self.renews(work) and "life" in self.actions[work.action]:
            return max(left, self.actions[work.action]["life"] - (t - work.t))
        return left

    # The works that are open to it.

    def works_after(self, n, last, t):
        if last and not self.whole_life:
            return
        for name, action in self.actions.items():
            material = self.material(n, last)
            if material not in action.get("applies_to", [material]):
                continue
            if self.size(n, last) < action.get("min_diameter_mm", 0):
                continue
            if any(self.pipes[n][key] not in own for key, own in action.get("where", {}).items()):
                continue
            if self.age(n, last, t) > action.get("max_pipe_age", math.inf):
                continue
            for step in range(len(self.sizes(n)) if name == "replace" else 1):
                work = Work(t, name, step)
                if not last or (self.renews(work) and step >= last.step):
                    yield work

    def barred(self, n, t):
        pipe, bars = self.pipes[n], self.controls.get("barred", {})
        years = [*bars.get(pipe["id"], []), *bars.get(pipe.get("group"), [])]
        return self.start + t in years or self.start + t <= (pipe.get("no_dig_until") or 0)

    def allows(self, n, path):
        if n not in self.ours:
            return not path
        for last, work in zip((None, *path), path, strict=False):
            if work not in self.works_after(n, last, work.t) or self.barred(n, work.t):
                return False
            if not (last.t if last else -1) < work.t < self.years:
                return False
        name = self.pipes[n]["id"]
        if pin := self.controls.get("committed", {}).get(name):
            return bool(path) and path[0][:2] == (pin["year"] - self.start, pin["action"])
        return bool(path) or name not in self.study.get("limits", {}).get("must_renew", [])

    def paths(self, n):
        paths = [()]
        for t in range(self.years):
            paths += [
                (*path, work) for path in paths for work in self.works_after(n, last_by(path, t), t)
            ]
        return [path for path in paths if self.allows(n, path)]

    # Money.

    def worth(self, t, prices="construction"):
        money = self.study["money"]
        return ((1 + money.get(f"{prices}_inflation", 0)) / (1 + money["discount_rate"])) ** t

    def price(self, n, column, step):
        sizes = [row["diameter_mm"] for row in self.prices]
        return float(np.interp(self.sizes(n)[step], sizes, [row[column] for row in self.prices]))

    def capital(self, n, action, step=0):
        return self.price(n, f"{action}_per_m", step) * self.pipes[n]["length_m"]

    def paid(self, n, work):
        names, year = (self.pipes[n]["id"], self.pipes[n].get("group")), self.start + work.t
        rows = [r for r in self.roads if r["pipe"] in names and r["from"] <= year <= r["until"]]
        saving = max((row["saving"] for row in rows if work.t < self.years), default=0)
        return self.capital(n, work.action, work.step) * (1 - saving)

    def spend(self, n, work):
        """A work's capital and its own part of a set-up cost. An early dig's is the group's."""
        pipe, share = self.pipes[n], 1
        if group := self.groups.get(pipe.get("group")):
            whole_m = sum(self.pipes[m]["length_m"] for m in group if m in self.ours)
            share = 0 if work.t < self.project_years else pipe["length_m"] / whole_m
        return self.paid(n, work) + self.fee * share

    def early_digs(self, n, path):
        group = self.pipes[n].get("group")
        return {(group, work.t) for work in path if group and work.t < self.project_years}

    def digs(self, plan):
        return {dig for n, path in enumerate(plan) for dig in self.early_digs(n, path)}

    def break_cost(self, n, work, t):
        repair = self.price(n, "repair_per_break", work.step if work else 0)
        damage = self.study["costs"]["damage_per_break"]
        return self.breaks(n, work, t) * (repair + damage) * self.worth(t)

    def leaked(self, n):
        """A pipe's share of the water that could be saved, in m³ a year."""
        leakage = self.study["benefits"]["leakage"]
        m3s = (leakage["share_now"] - leakage["share_allowed"]) * leakage["supply_m3s"]
        today = [self.breaks(m, None, 0) for m in range(len(self.pipes))]
        return m3s * 365 * 86400 * today[n] / sum(today)

    def pumping_kw(self, n, work, t):
        pipe, size_m = self.pipes[n], self.sizes(n)[work.step if work else 0] / 1000
        flow, roughness = pipe["flow_m3s"], self.roughness(n, work, t)
        loss_m = 10.64 * pipe["length_m"] * flow**1.852 / (size_m**4.87 * roughness**1.852)
        return 9.8 * flow * loss_m

    def benefit(self, n, work, t):
        benefits, total = self.study.get("benefits"), 0
        if not benefits or not self.acting(work, t):
            return 0
        if "leakage" in benefits:
            saved = self.leaked(n) * (1 - min(1, self.breaks(n, work, t) / self.breaks(n, None, 0)))
            total += saved * benefits["leakage"]["price_per_m3"] * self.worth(t, "water")
        if "pumping" in benefits:
            saved = self.pumping_kw(n, None, t) - self.pumping_kw(n, work, t)
            total += saved * benefits["pumping"]["price_per_kw_year"] * self.worth(t, "energy")
        return total

    def residual_value(self, n, work):
        if not work or "life" not in self.actions[work.action]:
            return 0
        unused = max(0, 1 - (self.costed_years - work.t) / self.actions[work.action]["life"])
        return self.paid(n, work) * unused * self.worth(self.costed_years)

    def within(self, n, path):
        """A path's cost in the years of the horizon, without early digs."""
        total = sum(self.spend(n, work) * self.worth(work.t) for work in path)
        for t in range(self.years):
            total += self.break_cost(n, last_by(path, t - 1), t)
            total -= self.benefit(n, last_by(path, t), t)
        return total

    def after(self, n, last, first_year, in_time=False):
        """The least cost from a year on, and the works that give it. No limit is in the way, but
        with `in_time` the pipe is never past its life."""
        waiting, best = 0, (math.inf, ())
        for t in range(first_year, self.costed_years):
            waiting += self.break_cost(n, last, t)
            for work in self.works_after(n, last, t):
                if not in_time or self.years_left(n, work, t) >= 0:
                    cost, works = self.cost_from(n, work, in_time)
                    best = min(best, (waiting + cost, works))
            if in_time and self.years_left(n, last, t) < 0:
                return best
            waiting -= self.benefit(n, last, t)
        return min(best, (waiting - self.residual_value(n, last), ()))

    def cost_from(self, n, work, in_time):
        later, works = self.after(n, work, work.t + 1, in_time)
        now = self.spend(n, work) * self.worth(work.t) - self.benefit(n, work, work.t)
        return now + later, (work, *works)

    def cost(self, n, path):
        if n not in self.ours:
            return 0
        last, later = last_by(path, self.years), math.inf
        keeps = self.study["horizon"].get("keep_lives")
        if keeps and self.years_left(n, last, self.years - 1) >= 0:
            later = self.after(n, last, self.years, True)[0]
        if later == math.inf:
            later = self.after(n, last, self.years)[0]
        return self.within(n, path) + later

    def set_up_cost(self, plan):
        return sum(self.fee * self.worth(t) for _, t in self.digs(plan))

    def total(self, plan):
        return self.set_up_cost(plan) + sum(self.cost(n, path) for n, path in enumerate(plan))

    def total_within(self, plan):
        return self.set_up_cost(plan) + sum(self.within(n, plan[n]) for n in self.ours)

    def plan_of(self, result):
        number = {pipe["id"]: n for n, pipe in enumerate(self.pipes)}
        plan = [()] * len(self.pipes)
        for work in sorted(result.works, key=lambda work: work.year):
            n = number[work.pipe]
            step = self.sizes(n).index(work.new_diameter_mm) if work.new_diameter_mm else 0
            plan[n] += (Work(work.year - self.start, work.action, step),)
        return plan
