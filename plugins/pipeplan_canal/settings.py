"""The keys of a canal study."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from pipeplan import Chosen, Columns, File, Rate, Settings, StudyKind, TableFile, refuse
from pipeplan_canal.costs import CanalCosts

Slope = Annotated[float, Field(gt=0, le=1)]


class Terrain(Settings):
    grid: File | None = None
    """An elevation grid in metres: ESRI ASCII, or lines of x, y and z."""
    z0_m: float | None = None
    """In place of a grid, a plane: its height at y = 0."""
    slope: Annotated[float, Field(ge=-1, le=1)] | None = None
    """And its rise for each metre of y."""
    contour_step_m: PositiveFloat = 10
    """The canal may cross a lateral only on one of these contours."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if {self.z0_m is None, self.slope is None} != {self.grid is not None}:
            raise refuse(
                "the terrain is not given, or is given twice", "Give grid, or else z0_m and slope."
            )
        if self.slope == 0:
            raise refuse(
                "a canal cannot run on level ground", "Give the slope along y, such as 0.01."
            )
        return self


class Source(Settings):
    x_m: float
    """The canal starts here, and runs along x."""
    y_m: float | None = None
    """The intake's place. By default, the best contour."""


class Money(Settings):
    currency: str
    """The name that amounts are shown with."""
    discount_rate: Rate
    """A fraction a year: 0.08 is 8 %."""
    years: Annotated[int, Field(ge=1, le=150)]
    """The years of running costs to count."""


class Canal(Settings):
    min_ground_slope: Annotated[float, Field(ge=0, le=1)] = 0
    """The flattest reach. At 0, as in the paper, the canal may stay on one contour."""
    min_slope: Slope = 0.0003
    """The bed's least slope. Where the ground falls less, the bed is cut into it."""
    max_slope: Slope = 0.004
    """Its greatest. Drop structures take any more fall."""
    max_ground_slope: Slope = 0.05
    """The steepest reach that drop structures can take."""
    max_cut_m: PositiveFloat = 25
    """The deepest cutting."""
    max_fill_m: PositiveFloat = 15
    """The highest embankment."""
    seepage_per_km: Annotated[float, Field(ge=0, le=0.1)] = 0.002
    """The share of the main canal's flow that is lost in each km along x."""
    demand_growth: Rate = 0
    """A year. Works are sized for the last year's demand."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_slope > self.max_slope or self.min_ground_slope > self.max_ground_slope:
            raise refuse("a least slope is above the greatest", "Correct one of them.")
        return self


class Laterals(Settings):
    count: PositiveInt | None = None
    """Use exactly this many. By default, the best number."""
    max_count: PositiveInt = 12
    """The most to try."""
    grouping: Literal["optimised", "equal"] = "optimised"
    """The paper's is "equal": groups of about equal demand."""
    districts: Annotated[int, Field(ge=1, le=200)] = 24
    """If the users have no district column, cut the area into this many strips."""


class CanalSettings(StudyKind):
    users: Annotated[TableFile, Columns(("id", "x_m", "y_m", "demand_m3s", "district"))]
    """A table of id, x_m, y_m, demand_m3s and, if known, district."""
    terrain: Terrain
    source: Source
    money: Money
    canal: Canal = Canal()
    laterals: Laterals = Laterals()
    costs: Annotated[
        CanalCosts,
        Chosen("model", default="lined"),
        Field(default_factory=dict, validate_default=True),
    ]
