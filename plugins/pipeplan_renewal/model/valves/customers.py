"""Whom a break of each pipe cuts off."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Assets, Floats, Ints, Network
from pipeplan_renewal.model.parts import Parts

if TYPE_CHECKING:  # it brings in SciPy
    from pipeplan_renewal.model.valves.segments import Segments


@dataclass(frozen=True)
class Isolation:
    """The network's segments, and the register's place in them."""

    network: Network
    segments: "Segments"
    link: Ints  # by pipe of the register; -1 for one that the network lacks

    @cached_property
    def segment(self) -> Ints:
        """By pipe of the register, from 0; -1 for one that the network lacks."""
        return np.where(self.link >= 0, self.segments.of[self.link], -1)

    def by_segment(self, by_pipe: Floats) -> Floats:
        """Sums."""
        return np.bincount(self.segment + 1, by_pipe, self.segments.count + 1)[1:].astype(float)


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
        return replace(
            self,
            served=self.served[main] * parts.share,
            cut_off=self.cut_off[main],
            critical_cut_off=self.critical_cut_off[main],
            isolation=isolation and replace(isolation, link=isolation.link[main]),
        )

    def added_to(self, assets: Assets) -> Assets:
        return replace(
            assets, customers=self.served, customers_cut_off=self.cut_off, outage_hours=self.hours
        )
