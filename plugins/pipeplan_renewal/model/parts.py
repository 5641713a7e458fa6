"""Mains that are planned as several equal parts, each a pipe of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeplan import BreakLaw, Floats, Ints, Pipes


@dataclass(frozen=True)
class Parts:
    """A main's parts follow one another in the list of pipes. Most mains are in one part."""

    mains: Pipes  # the register's own rows
    counts: Ints  # by main

    @cached_property
    def main(self) -> Ints:
        """By pipe."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def first(self) -> Ints:
        """By main: its first part."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def number(self) -> Ints:
        """By pipe: which part it is, from 1."""
        return 1 + np.arange(len(self.main)) - self.first[self.main]

    @cached_property
    def share(self) -> Floats:
        """By pipe: of its main."""
        return 1 / self.counts[self.main]

    def shared_law(self, law: BreakLaw) -> BreakLaw:
        """From the mains' law. A law fitted to the parts would depend on how they were cut."""

        def shared(pipes: Pipes, age: Floats) -> Floats:
            changed = ("material", "diameter_mm", "age", "break_factor", "roughness")
            mains = replace(
                self.mains,
                action=pipes.action,
                intervention=pipes.intervention,
                **{name: getattr(pipes, name)[self.first] for name in changed},
            )
            breaks = np.asarray(law(mains, age[self.first]))
            if breaks.shape != (len(mains), age.shape[1]):
                return breaks  # for the caller to refuse
            return np.asarray(breaks[self.main] * self.share[:, None])

        return shared


@dataclass(frozen=True, kw_only=True)
class SplitPipes(Pipes):
    parts: Parts


def parts_of(pipes: Pipes) -> Parts | None:
    """None where no main is split."""
    return pipes.parts if isinstance(pipes, SplitPipes) else None


def mains_of(pipes: Pipes) -> tuple[Pipes, Ints]:
    """The register's own rows, and each pipe's place among them."""
    parts = parts_of(pipes)
    return (parts.mains, parts.main) if parts else (pipes, np.arange(len(pipes)))


def project_groups(pipes: Pipes) -> list[str]:
    """Each pipe's group. A group is dug once, so a part is in none."""
    groups, parts = pipes.table.ids("group"), parts_of(pipes)
    if parts is None:
        return groups
    return [group if share == 1 else "" for group, share in zip(groups, parts.share, strict=True)]
