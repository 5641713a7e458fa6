"""Indicators, and the limits that a plan must keep."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from support import RawEpanet
from whole_life.model import Model, last_by

ALWAYS = ["spend", "breaks", "renewed_km", "renewal_rate", "mean_age"]
WITH_SERVICE_LIFE = ["backlog_km", "backlog", "ivi"]


class Limit(NamedTuple):
    indicator: str
    t: int
    zone: tuple[int, ...]  # its pipes, excluded ones too
    least: float
    most: float

    def kept_by(self, value):
        rounding = 1e-9 * (1 + abs(value))
        return (self.least - rounding <= value) & (value <= self.most + rounding)


class Reference(Model):
    def __init__(self, file):
        super().__init__(file)
        self.everywhere = tuple(range(len(self.pipes)))
        self.no_works = [()] * len(self.pipes)
        self.indicators = ALWAYS + WITH_SERVICE_LIFE * ("service_life" in self.study)
        self.indicators += self.study.get("indicators", {})
        for name in "divisor limits pressures holds_pressure".split():
            setattr(self, name, cache(getattr(self, name)))

    def part(self, indicator, n, path, t):
        """A pipe's part of an indicator, before any division by its zone's total."""
        if n not in self.ours:
            return 0
        length_m, state = self.pipes[n]["length_m"], last_by(path, t)
        work = state if state and state.t == t else None
        match indicator:
            case "spend":
                return self.spend(n, work) if work else 0
            case "breaks":
                return self.breaks(n, last_by(path, t - 1), t)
            case "renewed_km":
                return length_m / 1000 * self.renews(work)
            case "renewal_rate":
                return 100 * length_m * self.renews(work)
            case "mean_age":
                return length_m * self.age(n, state, t)
            case "backlog_km":
                return length_m / 1000 * (self.years_left(n, state, t) < 0)
            case "backlog":
                return self.capital(n, "replace") * (self.years_left(n, state, t) < 0)
            case "ivi":
                left = self.years_left(n, state, t) / self.service_life(n, state)
                return self.capital(n, "replace") * min(1, max(0, left))
        quantity = self.study["indicators"][indicator]
        per_m = quantity.get("per_m", 0) if work else 0
        if isinstance(per_m, dict):
            per_m = per_m.get(work.action, 0)
        return per_m * length_m + quantity.get("per_break", 0) * self.part("breaks", n, path, t)

    def divisor(self, indicator, zone):
        ours = [n for n in zone if n in self.ours]
        if indicator == "ivi":
            return sum(self.capital(n, "replace") for n in ours)
        if indicator in ("renewal_rate", "mean_age"):
            return sum(self.pipes[n]["length_m"] for n in ours)
        return 1

    def dig_part(self, indicator, dig, t, zone):
        group, year = dig
        return self.fee * (indicator == "spend" and year == t and self.groups[group][0] in zone)

    def value(self, indicator, plan, t, zone=None):
        zone = zone or self.everywhere
        total = sum(self.part(indicator, n, plan[n], t) for n in zone)
        total += sum(self.dig_part(indicator, dig, t, zone) for dig in self.digs(plan))
        return total / self.divisor(indicator, zone)

    def zones(self, column):
        if column is None:
            return [self.everywhere]
        names = sorted({self.pipes[n][column] for n in self.ours})
        return [tuple(n for n in self.everywhere if self.pipes[n][column] == z) for z in names]

    def level(self, setting, indicator, t, zone, otherwise):
        if setting == "today":
            return self.value(indicator, self.no_works, 0, zone)
        if isinstance(setting, dict):
            begun = [year for year in setting if int(year) <= self.start + t]
            setting = setting[max(begun)] if begun else None
        return otherwise if setting is None else setting

    def limits(self):
        money, targets = self.study["money"], dict(self.study.get("targets", {}))
        older_keys = [
            ("spend", {"max": None if money.get("carry_over") else money.get("budget")}),
            ("breaks", {"max": targets.pop("max_breaks_per_year", None)}),
        ]
        limits = []
        for indicator, target in [*older_keys, *targets.items()]:
            for zone in self.zones(target.get("by")):
                for t in range(self.years):
                    least = self.level(target.get("min"), indicator, t, zone, -math.inf)
                    most = self.level(target.get("max"), indicator, t, zone, math.inf)
                    if (least, most) != (-math.inf, math.inf):
                        limits.append(Limit(indicator, t, zone, least, most))
        return limits

    def spending_rules(self):
        """Each is the weight of some years' spend, a least and a most."""
        money = self.study["money"]
        budget = [self.level(money.get("budget"), "", t, (), None) for t in range(self.years)]
        for t in range(self.years):
            if share := money.get("spend_at_least"):
                yield {t: 1}, share * budget[t], math.inf
            if money.get("carry_over"):
                yield dict.fromkeys(range(t + 1), 1), -math.inf, sum(budget[: t + 1])
            if (change := money.get("most_change")) is not None and t:
                yield {t: 1, t - 1: -1 - change}, -math.inf, 0
                yield {t: 1, t - 1: -1 + change}, 0, math.inf
            elif change is not None and (before := money.get("spent_last_year")) is not None:
                yield {0: 1}, (1 - change) * before, (1 + change) * before

    def pressures(self, states, t):
        """At each junction. The network lists its pipes in the register's order."""
        with RawEpanet(self.folder / self.study["network"]) as raw:
            for n, work in enumerate(states):
                raw.call("setlinkvalue", n + 1, 0, self.sizes(n)[work.step if work else 0])
                raw.call("setlinkvalue", n + 1, 2, self.roughness(n, work, t))
            draws = np.array(raw.call("getnodevalues", 1)) > 0
            return (np.array(raw.heads_m()) - raw.call("getnodevalues", 0))[draws]

    def holds_pressure(self, states, t):
        limits, today = self.study["limits"], self.pressures((None,) * len(states), 0)
        least = limits["min_pressure_m"]
        floor = np.where(today >= least, least, today - limits["allowance_m"])
        return (self.pressures(states, t) >= floor).all()

    def keeps_pressure(self, plan):
        return "network" not in self.study or all(
            self.holds_pressure(tuple(last_by(path, t) for path in plan), t)
            for t in range(self.years)
        )

    def broken_limits(self, plan):
        broken = [(n, path) for n, path in enumerate(plan) if not self.allows(n, path)]
        dug = [group for group, _ in self.digs(plan)]
        broken += [f"{group} is dug twice" for group in self.groups if dug.count(group) > 1]
        for limit in self.limits():
            if not limit.kept_by(value := self.value(limit.indicator, plan, limit.t, limit.zone)):
                broken.append((limit, value))
        for weights, least, most in self.spending_rules():
            total = sum(w * self.value("spend", plan, t) for t, w in weights.items())
            if not least - 1e-3 <= total <= most + 1e-3:
                broken.append((weights, total))
        return broken + ["pressure"] * (not self.keeps_pressure(plan))
