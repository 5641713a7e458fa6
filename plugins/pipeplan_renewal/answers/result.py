"""The fields of a renewal result."""

from dataclasses import dataclass
from typing import Any, Literal

from pipeplan import Record, Result, TrackRecord, Violation


# Rows that come by the hundred thousand are dataclasses, which are far quicker to make.
@dataclass(slots=True)
class Work:
    pipe: str
    action: str
    year: int
    capital_cost: float  # at start-year prices, without its project's set-up cost
    project: str | None
    material: str
    installed: int
    diameter_mm: float
    new_diameter_mm: float | None  # only where it changes
    length_m: float
    filled: str | None  # the register's gaps that a rule filled
    pays_for_itself: bool  # its pipe's path costs less than no works within the horizon
    road_saving: float = 0.0  # what the road programme took off `capital_cost`
    main: str | None = None  # only for a part of a split main: the register's ID
    part: int | None = None  # from 1, along the main


@dataclass(slots=True)
class Project:
    project: str
    year: int
    pipes: int
    members: tuple[str, ...]  # their IDs
    length_m: float
    capital_cost: float  # with its set-up cost
    name: str = ""  # from its street, so the same in every plan
    streets: str = ""  # those that it digs, the longest first
    method: str = ""  # its intervention, or "mixed"
    reason: str | None = None  # in the first ten years
    small_works: bool = False  # it gathers the year's projects that are too short to let
    covers: tuple[str, ...] = ()  # the groups and pipes that a bar on it must name


class PlanYear(Record):
    year: int
    spend: float
    budget: float | None
    budget_value: float | None  # the fall in the plan's cost from one more unit of budget
    replaced_km: float  # by any renewal
    relined_km: float  # by any treatment
    breaks: float
    max_breaks: float | None
    break_value: float | None  # the fall in the plan's cost from allowing one more break
    min_pressure_margin_m: float | None
    critical_junction: str | None
    critical_hour: float | None = None  # after the model's start; given `limits.hours`
    indicators: dict[str, float]


class Baseline(Record):
    name: str
    cost: float
    feasible: bool | None  # None if it keeps the limits, but pressure was checked in a few years
    breaks: tuple[float, ...]  # by year, as are the next two
    spend: tuple[float, ...]
    margins_m: tuple[float | None, ...]
    min_pressure_margin_m: float | None
    violations: tuple[Violation, ...]
    cost_within_horizon: float
    indicators: dict[str, tuple[float, ...]]  # by year


@dataclass(slots=True)
class PipeRisk:
    pipe: str
    likelihood: float  # breaks a year, in the first year
    consequence: float  # the cost of one break
    risk: float  # their product
    risk_after: float  # in the last year, with the plan
    filled: str | None
    segment: int | None = None  # given valves
    customers_cut_off: int | float | None = None  # by one break, where the study counts them


@dataclass(slots=True)
class SegmentRisk:
    segment: int
    pipes: int  # of the register, as is the length
    length_m: float
    valves: int  # that are shut to isolate it
    customers_cut_off: int | float
    critical_cut_off: int | float
    breaks: float  # in the first year, as is the risk
    risk: float
    risk_after: float  # in the last year, with the plan
    riskiest_pipe: str


class NewValve(Record):
    """The best place for one more valve in a segment."""

    link: str
    node: str
    segment: int
    interruptions_avoided: float  # Σ breaks · fewer customers cut off, in a mean year of the plan
    valve_saving: float | None  # their price within the horizon, at present value


class RiskRow(Record):
    """Kilometres of pipe in one band of consequence, by band of breaks per 100 km a year."""

    when: str
    consequence: str
    very_low_km: float
    low_km: float
    medium_km: float
    high_km: float
    very_high_km: float


class BindingLimit(Record):
    year: int
    zone: str
    value: float  # the fall in the plan's cost from easing it by one unit


class TargetOutcome(Record):
    target: str  # its key in the study
    indicator: str
    by: str | None  # the column of its zones
    binding_years: int  # in which easing it would lower the cost
    cost: float | None  # about how much less the best plan would cost without it
    missed_from: int | None
    year_that_would_do: int | None  # if it is missed: a plan keeps it from this year on
    binding: tuple[BindingLimit, ...] = ()


class ZoneOutcome(Record):
    """How one zone fares under a target. The tightest year is that with least to spare."""

    target: str
    zone: str
    tightest_year: int
    value: float
    limit: float
    kept: bool
    by_year: tuple[float, ...]


class NeedYear(Record):
    year: int
    capital_cost: float  # of what falls due, at start-year prices
    length_km: float


class Conflict(Record):
    """One of the limits that are proven not to go together, and the years that the proof needs."""

    limit: str
    first_year: int
    last_year: int


class Announcement(Record):
    """An announced work, and what the plan makes of it."""

    pipe: str
    year: int
    action: str | None
    outcome: str  # kept, moved, dropped or impossible
    now: str | None  # the pipe's first work in this plan
    why: str | None  # it is impossible


class Steadiness(Record):
    announced: int
    kept: int
    moved: int  # to another year, or another action
    dropped: int
    impossible: int
    unless_saving: float
    cost: float | None = None  # over that of the best plan found with no regard to them
    cost_at_most: float | None = None  # over that plan's lower bound


class Range(Record):
    """8 outcomes in 10 lie in it."""

    low: float
    high: float


class UncertainInput(Record):
    input: str
    low: float
    high: float
    source: Literal["records", "study", "default"]
    cost_share_percent: float  # of the cost's variance


class Likely(Record):
    """How the plan fares if its inputs are off. Pressure is not part of it."""

    draws: int
    cost: Range
    saving: Range  # against repair only
    breaks_in_all: Range
    breaks_by_year: tuple[Range, ...]  # that will be counted: with the weather, and chance
    inputs: tuple[UncertainInput, ...]  # the one that matters most first


@dataclass(frozen=True)
class Caution:
    """A warning about the plan itself. A result keeps it as one text."""

    gist: str
    detail: str  # the evidence, and a remedy

    def __str__(self) -> str:
        return f"{self.gist}: {self.detail}"

    @classmethod
    def as_stored(cls, text: str) -> "Caution":
        gist, _, detail = text.partition(": ")
        return cls(gist, detail)


class RenewalResult(Result):
    works: tuple[Work, ...]
    projects: tuple[Project, ...]
    years: tuple[PlanYear, ...]
    baselines: tuple[Baseline, ...]
    cost_by_item: dict[str, float]
    risk_matrix: tuple[RiskRow, ...]
    pipes: tuple[PipeRisk, ...]
    cost_within_horizon: float
    cost_after_horizon: float  # with the residual value
    proven_infeasible: bool
    first_projects: tuple[Project, ...] = ()  # those of the first year that has any
    conflict: tuple[Conflict, ...] = ()
    out_of_reach: str | None = None  # a pressure limit that no works can hold, and why
    targets: tuple[TargetOutcome, ...] = ()
    target_zones: tuple[ZoneOutcome, ...] = ()  # of each target with a `by`, the tightest first
    budget_that_would_do: float | None = None  # a level one, if this plan misses its limits
    rivals: tuple[Baseline, ...] = ()  # other ways to spend what this plan does in each year
    even_spending_cost: float | None = None  # about how much less a plan could cost without it
    due_after_horizon: tuple[NeedYear, ...] = ()  # with the plan, as lives end; given those
    steady: Steadiness | None = None  # given [steady], as is the next
    announced: tuple[Announcement, ...] = ()
    cautions: tuple[str, ...] = ()  # those of the warnings that are about the plan itself
    spend_shares: dict[str, float] = {}  # of the works' capital, by what it is there for
    segments: tuple[SegmentRisk, ...] = ()  # given valves, as are the next two
    new_valves: tuple[NewValve, ...] = ()
    every_valve_site_tried: bool | None = None  # or ruled out; None where none was sought
    likely: Likely | None = None  # not in a brief study, nor a very large one
    track_record: TrackRecord | None = None  # a rolling backtest, if the break model is fitted
    need: tuple[NeedYear, ...] = ()  # given service lives, as are the next four
    level_need: float | None = None  # its mean
    need_within_horizon: float | None = None  # likewise a year
    funding_gap: float | None = None  # the level need less the mean budget
    funding_gap_within_horizon: float | None = None
    # In a span of years, what comes with works is a mean, and all else is as in its last year.
    indicators_by_year: tuple[dict[str, Any], ...] = ()  # of this plan, then of each baseline
    indicators_by_decade: tuple[dict[str, Any], ...] = ()
    indicators_by_plan: tuple[dict[str, Any], ...] = ()
