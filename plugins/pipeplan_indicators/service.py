"""Indicators of the service that customers get."""

from pipeplan import Assets, Floats, Indicator


class CustomerMinutes(Indicator):
    """The minutes that breaks leave the average customer without water in the year."""

    name = "customer_minutes"
    decimals = 1

    def lacks(self, assets: Assets) -> str | None:
        return "[consequence.customers]" if assets.outage_hours is None else None

    def of_break(self, assets: Assets) -> Floats | None:
        if assets.customers_cut_off is None or assets.outage_hours is None:
            return None
        return assets.customers_cut_off * assets.outage_hours * 60

    def divisor(self, assets: Assets) -> Floats | None:
        return assets.customers
