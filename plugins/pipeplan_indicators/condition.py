"""Indicators of the state that the pipes are in."""

import numpy as np

from pipeplan import Assets, Condition, Floats, Indicator


class _NeedsServiceLives(Indicator):
    def lacks(self, assets: Assets) -> str | None:
        return "[service_life]" if assets.service_life is None else None


def _while_overdue(by_pipe: Floats, condition: Condition) -> Floats | None:
    if condition.years_left is None:
        return None
    return np.where(condition.years_left < 0, by_pipe[:, None], 0.0)


class BacklogKm(_NeedsServiceLives):
    """The length of pipe that is past its service life."""

    name = "backlog_km"
    decimals = 1

    def of_year(self, assets: Assets, condition: Condition) -> Floats | None:
        return _while_overdue(assets.pipes.length_m / 1000, condition)


class Backlog(_NeedsServiceLives):
    """The cost of replacing the pipes that are past their service life, at start-year prices."""

    name = "backlog"
    decimals = 0

    def of_year(self, assets: Assets, condition: Condition) -> Floats | None:
        return _while_overdue(assets.replacement_cost, condition)

    def heading(self, name: str, currency: str) -> str:
        return f"{super().heading(name, currency)} {currency}".strip()


class ValueIndex(_NeedsServiceLives):
    """The infrastructure value index: the share of service life left, by replacement cost."""

    name = "ivi"
    decimals = 3

    def of_year(self, assets: Assets, condition: Condition) -> Floats | None:
        if condition.years_left is None or condition.service_life is None:
            return None
        share_left = np.clip(condition.years_left / condition.service_life, 0, 1)
        return assets.replacement_cost[:, None] * share_left

    def divisor(self, assets: Assets) -> Floats:
        return assets.replacement_cost

    def heading(self, name: str, currency: str) -> str:
        return "IVI" if name == self.name else super().heading(name, currency)


class MeanAge(Indicator):
    """The pipes' true age in years, averaged by length."""

    name = "mean_age"
    decimals = 1

    def of_year(self, assets: Assets, condition: Condition) -> Floats:
        return assets.pipes.length_m[:, None] * condition.age

    def divisor(self, assets: Assets) -> Floats:
        return assets.pipes.length_m
