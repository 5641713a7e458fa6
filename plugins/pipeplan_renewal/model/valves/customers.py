"""Whom a break of each pipe cuts off."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Assets, Floats, Ints, Network
from pipeplan._assets.links import LinkShares
from pipeplan_renewal.model.parts import Parts

if TYPE_CHECKING:  # it brings in SciPy
    from pipeplan_renewal.model.valves.segments import Segments


@dataclass(frozen=True)
class Isolation:
    """The network's segments, and the register's place in them."""

    network: Network
    segments: "Segments"
    shares: LinkShares

    @cached_property
    def segment(self) -> Ints:
        """By pipe of the register: that of most of it, from 0; -1 if the network lacks it."""
        return np.where(self.shares.modelled, self.segments.of[self.shares.main_link], -1)

    def by_segment(self, by_pipe: Floats) -> Floats:
        """Sums."""
        segment, by_link = self.segments.of[: self.shares.links], self.shares.to_links(by_pipe)
        return np.bincount(segment, by_link, self.segments.count).astype(float)

    def by_pipe(self, by_segment: Floats, unmodelled: Floats | float) -> Floats:
        """The mean for one break, which is as likely anywhere along its pipe."""
        return self.shares.mean_by_asset(by_segment[self.segments.of], unmodelled)


@dataclass(frozen=True)
class Customers:
    served: Floats  # by pipe, as are the next two
    cut_off: Floats  # by one break
    critical_cut_off: Floats  # those of them that are critical
    critical_weight: float
    hours: float | None  # of one break; None where the study does not say
    price: float  # of cutting off one ordinary customer once
    isolation: Isolation | None  # only where the valves are known
    by_element: Floats  # the network's elements × (all, critical)

    def weighed(self, everyone: Floats, critical: Floats) -> Floats:
        return everyone + (self.critical_weight - 1) * critical

    @property
    def cost_of_break(self) -> Floats:
        return self.price * self.weighed(self.cut_off, self.critical_cut_off)

    def in_parts(self, parts: Parts) -> "Customers":
        """No valve stands between a main's parts, so a break of any cuts off as many."""
        main, isolation = parts.main, self.isolation
        if isolation:
            isolation = replace(isolation, shares=isolation.shares.in_parts(main, parts.share))
        return replace(
            self,
            served=self.served[main] * parts.share,
            cut_off=self.cut_off[main],
            critical_cut_off=self.critical_cut_off[main],
            isolation=isolation,
        )

    def added_to(self, assets: Assets) -> Assets:
        return replace(
            assets, customers=self.served, customers_cut_off=self.cut_off, outage_hours=self.hours
        )
