"""The pipes as assets, their works and their condition: what indicators are worked out from."""

from dataclasses import dataclass

from pipeplan._base.arrays import Bools, Floats
from pipeplan._engineering.pipes import Pipes, ReadOnly


@dataclass(frozen=True)
class Assets(ReadOnly):
    """By pipe, at the start of the horizon."""

    pipes: Pipes
    replacement_cost: Floats  # the capital of `replace`, at start-year prices
    service_life: Floats | None  # years; None where the study has no service lives
    customers: Floats | None = None  # each pipe's own; None where the study counts none
    customers_cut_off: Floats | None = None  # by one break, with those beyond it
    outage_hours: float | None = None  # how long they are cut off; None where it is not given


@dataclass(frozen=True)
class Work(ReadOnly):
    """One intervention, by pipe."""

    name: str
    renews: bool  # or else it treats the old pipe
    capital: Floats  # at start-year prices
    diameter_mm: Floats  # afterwards


@dataclass(frozen=True)
class Condition(ReadOnly):
    """As pipes × years. The last two are None where the study has no service lives."""

    age: Floats  # the true age, which only a renewal resets
    renewed: Bools
    years_left: Floats | None  # below zero once the pipe is past its life
    service_life: Floats | None
