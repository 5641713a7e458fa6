"""The fields of a forecast."""

from pipeplan import Record, Result, TrackRecord
from pipeplan_forecast.backtest import Ranking, Score


class PipeForecast(Record):
    pipe: str
    breaks_per_year: float
    low: float | None
    high: float | None
    past_breaks: int
    material: str
    installed: int
    diameter_mm: float
    length_m: float
    filled: str | None


class YearForecast(Record):
    year: int
    breaks: float
    low: float | None
    high: float | None


class MaterialForecast(Record):
    material: str
    km: float
    past_breaks: int
    breaks_per_100_km: float


class ForecastResult(Result):
    pipes: tuple[PipeForecast, ...]
    years: tuple[YearForecast, ...]
    materials: tuple[MaterialForecast, ...]
    backtest: Score | None
    rankings: tuple[Ranking, ...]
    track_record: TrackRecord | None = None  # a rolling backtest, if the model is fitted
