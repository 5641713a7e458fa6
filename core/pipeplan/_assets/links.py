"""Which assets make up which pipes of the hydraulic model: many to many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class LinkShares:
    """Pairs of an asset and a link, in the order of the assets. Either may be in no pair."""

    asset: Ints
    link: Ints  # its place in `network.pipes`
    of_link: Floats  # the share of the link's length that the asset is
    of_asset: Floats  # the share of the asset's length that the link is
    assets: int
    links: int

    @classmethod
    def one_to_one(cls, link: Ints, links: int) -> "LinkShares":
        """From each asset's link, or -1."""
        asset = np.flatnonzero(link >= 0)
        return cls(asset, link[asset], np.ones(len(asset)), np.ones(len(asset)), len(link), links)

    def in_parts(self, whole: Ints, share: Floats) -> "LinkShares":
        """By part: the asset that it is cut from, and its share of that and so of its links."""
        first, last = (np.searchsorted(self.asset, whole, side) for side in ("left", "right"))
        part = np.repeat(np.arange(len(whole)), last - first)
        pair = first[part] + np.arange(len(part)) - np.searchsorted(part, part)
        of_link, of_asset = self.of_link[pair] * share[part], self.of_asset[pair]
        return LinkShares(part, self.link[pair], of_link, of_asset, len(whole), self.links)

    @cached_property
    def is_one_to_one(self) -> bool:
        return bool((self.of_link == 1).all() and (self.of_asset == 1).all())

    @cached_property
    def main_link(self) -> Ints:
        """By asset: the link that is most of it, or -1."""
        order = np.lexsort((-self.of_asset, self.asset))
        modelled, first = np.unique(self.asset[order], return_index=True)
        link = np.full(self.assets, -1)
        link[modelled] = self.link[order[first]]
        return link

    @property
    def modelled(self) -> Bools:
        """By asset."""
        return self.main_link >= 0

    @cached_property
    def _weight(self) -> Floats:
        """By pair. What the model has of an asset stands for all of it."""
        return np.asarray(self.of_asset / np.bincount(self.asset, self.of_asset)[self.asset])

    def sum_by_link(self, by_pair: Floats | Bools) -> Floats:
        return np.bincount(self.link, by_pair, self.links).astype(float)

    def to_links(self, by_asset: Floats) -> Floats:
        """Shares out amounts that lie along the assets, such as customers or breaks."""
        return self.sum_by_link(by_asset[self.asset] * self._weight)

    def to_assets(self, by_link: Floats) -> Floats:
        """Shares out amounts that lie along the links."""
        return np.bincount(self.asset, by_link[self.link] * self.of_link, self.assets).astype(float)

    def mean_by_asset(self, by_link: Floats, unmodelled: Floats | float = np.nan) -> Floats:
        """Of a value of its links, such as their pressure, by length."""
        mean = np.bincount(self.asset, by_link[self.link] * self._weight, self.assets)
        return np.where(self.modelled, mean, unmodelled)
