"""A renewal plan's map: works, risk and pressure, year by year."""

import numpy as np

from pipeplan import Layer, Map, Shape
from pipeplan_renewal.display.customers import customer_layers
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure


class Mapper:
    def __init__(
        self, model: RenewalModel, pressure: Pressure | None, shapes: list[Shape], crs: str | None
    ) -> None:
        self._model, self._pressure, self._shapes, self._crs = model, pressure, shapes, crs

    def draw(self, paths: Paths) -> Map | None:
        if not any(self._shapes):
            return None
        layers = [_works(self._model.calendar, paths), _risk(self._model, paths)]
        if self._pressure:
            layers.append(_pressure(self._pressure, paths))
        layers += customer_layers(self._model, paths)
        return Map(
            ids=tuple(self._model.pipes.ids.tolist()),
            shapes=tuple(self._shapes),
            layers=tuple(layers),
            years=tuple(self._model.calendar),
            crs=self._crs,
        )


def _works(calendar: range, paths: Paths) -> Layer:
    """In each year, the fifth of the horizon in which each pipe had its latest work."""
    span = -(-len(calendar) // 5)
    periods = [calendar[start : start + span] for start in range(0, len(calendar), span)]
    names = [f"{each[0]} to {each[-1]}" if each[1:] else f"{each[0]}" for each in periods]
    pipe, _, year = paths.works
    period = np.full((len(calendar), len(paths.options)), np.nan)  # years × pipes
    period[year, pipe] = year // span
    latest = np.fmax.accumulate(period)
    edges = range(1, len(names))
    return Layer.of("Year of works", latest, edges, falling=True, bands=names, other="no works")


def _risk(model: RenewalModel, paths: Paths) -> Layer:
    per_km = np.where(model.choices.excluded, np.nan, 1000 / model.pipes.length_m)
    risk = model.costs.risk.under(paths).T * per_km
    title = f"Risk, {model.currency} a km a year"
    return Layer.of(title, risk, Layer.edges(risk[0]), other="left out")


def _pressure(pressure: Pressure, paths: Paths) -> Layer:
    network, link = pressure.network, pressure.shares.main_link
    at_nodes = np.array([now.solved[0].lowest_m for now in pressure.years(paths)])  # years × nodes
    at_nodes -= [getattr(node, "elevation_m", np.nan) for node in network.nodes]
    at_nodes[:, len(network.junctions) :] = np.nan
    start, end = np.array(network.link_ends())[link].T
    lowest = np.where(link >= 0, np.fmin(at_nodes[:, start], at_nodes[:, end]), np.nan)
    least = pressure.cases[0].limits.min_pressure_m
    if least is None:
        edges = Layer.edges(lowest, falling=True)
    else:
        edges = [least + more for more in (0, 3, 10, 25)]
    title = "Lowest pressure, m" if pressure.all_day else "Pressure, m"
    return Layer.of(title, lowest, edges, falling=True, other="not modelled")
