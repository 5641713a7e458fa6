"""What a pipe's path may hold. The one engine takes these, and the paper's model is a preset."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class PathRules:
    several_works: bool  # a renewal may follow an earlier work
    wears_out: bool  # a treatment ends with its life
    costed_years: int  # from the start; at least the horizon's
    binding_years: int  # from the start, in which a group is dug as one
    keeps_lives: bool = False  # after the horizon, no pipe falls into backlog

    @classmethod
    def whole_life(
        cls, years: int, costed_years: int, binding_years: int, keeps_lives: bool
    ) -> Self:
        return cls(True, True, max(years, costed_years), min(years, binding_years), keeps_lives)

    @classmethod
    def of_the_paper(cls, years: int) -> Self:
        """Baek et al.: one work a pipe, which lasts, and nothing counts after the horizon."""
        return cls(False, False, years, years)
