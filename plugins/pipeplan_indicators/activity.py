"""Indicators of what happens in a year: works and breaks."""

import numpy as np

from pipeplan import Assets, Floats, Indicator, Work


class Spend(Indicator):
    """The capital of the year's works and their set-up, at start-year prices. Not repairs."""

    name = "spend"
    counts_set_up = True
    decimals = 0

    def of_work(self, assets: Assets, work: Work) -> Floats:
        return work.capital

    def heading(self, name: str, currency: str) -> str:
        return f"{super().heading(name, currency)} {currency}".strip()


class Breaks(Indicator):
    """The breaks expected in the year."""

    name = "breaks"
    decimals = 1

    def of_break(self, assets: Assets) -> Floats:
        return np.ones(len(assets.pipes))


class RenewedKm(Indicator):
    """The length renewed in the year. Treatments do not count."""

    name = "renewed_km"
    decimals = 2

    def of_work(self, assets: Assets, work: Work) -> Floats | None:
        return assets.pipes.length_m / 1000 if work.renews else None


class RenewalRate(Indicator):
    """The length renewed in the year, as a percent of all length."""

    name = "renewal_rate"
    decimals = 2

    def of_work(self, assets: Assets, work: Work) -> Floats | None:
        return 100 * assets.pipes.length_m if work.renews else None

    def divisor(self, assets: Assets) -> Floats:
        return assets.pipes.length_m

    def heading(self, name: str, currency: str) -> str:
        return f"{super().heading(name, currency)} %"
