"""A renewal plan's charts and map."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Chart, Ints, Layer, Map
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.result import RenewalResult


def charts_of(result: RenewalResult) -> Iterator[Chart]:
    years, usual = [each.year for each in result.years], result.baselines[::-1]

    def own(field: str) -> list[float | None]:
        return [getattr(each, field) for each in result.years]

    yield Chart.of(
        "Spend on works",
        "Year",
        result.currency or "",
        ("this plan", years, own("spend"), "bars"),
        (usual[0].name, years, usual[0].spend, "line"),
        (
            "budget",
            years,
            [each if each and each < 1e14 else None for each in own("budget")],
            "limit",
        ),
    )
    yield Chart.of(
        "Breaks a year",
        "Year",
        "Breaks",
        ("this plan", years, own("breaks"), "line"),
        *((each.name, years, each.breaks, "line") for each in usual),
        ("target", years, own("max_breaks"), "limit"),
    )
    if usual[0].margins_m:
        yield Chart.of(
            "Pressure to spare at the worst junction",
            "Year",
            "Metres",
            ("this plan", years, own("min_pressure_margin_m"), "line"),
            *((each.name, years, each.margins_m, "line") for each in usual),
            ("limit", years, [0] * len(years), "limit"),
        )


class Mapper:
    def __init__(self, problem: RenewalProblem) -> None:
        self._problem = problem
        self._shapes, self._crs = problem.register.outline(problem.study.network)

    def draw(self, works: Ints) -> Map | None:
        if not any(self._shapes):
            return None
        problem, years = self._problem, self._problem.study.horizon.years
        economics, unit, span = problem.economics, problem.study.money.currency, -(-len(years) // 5)
        when, now = economics.split(works)[1], np.arange(len(years))[:, None]
        periods = [years[start : start + span] for start in range(0, len(years), span)]
        names = [f"{each[0]}" + f" to {each[-1]}" * (len(each) > 1) for each in periods]
        done = np.where((works > 0) & (when <= now), when // span, np.nan)
        per_km = np.where(economics.excluded, np.nan, 1000 / problem.pipes.length_m)
        risk = economics.risk.under(works).T * per_km
        layers = [
            Layer.of(
                "Year of works",
                done,
                range(1, len(names)),
                falling=True,
                bands=names,
                other="no works",
            ),
            Layer.of(f"Risk, {unit} a km a year", risk, Layer.edges(risk[0]), other="left out"),
        ]
        if pressure := problem.pressure:
            network, link = pressure.network, problem.register.link
            at_nodes = np.array([each.states[0].heads_m for each in pressure.years(works)])
            at_nodes -= [getattr(node, "elevation_m", np.nan) for node in network.nodes]
            at_nodes[:, len(network.junctions) :] = np.nan
            ends = np.array(network.link_ends())[link]
            lowest = np.where(
                link >= 0, np.fmin(at_nodes[:, ends[:, 0]], at_nodes[:, ends[:, 1]]), np.nan
            )
            least = pressure.cases[0].limits.min_pressure_m
            edges = (
                Layer.edges(lowest, falling=True)
                if least is None
                else [least + more for more in (0, 3, 10, 25)]
            )
            layers.append(
                Layer.of("Pressure, m", lowest, edges, falling=True, other="not modelled")
            )
        ids = tuple(problem.pipes.ids.tolist())
        return Map(
            ids=ids,
            shapes=tuple(self._shapes),
            layers=tuple(layers),
            years=tuple(years),
            crs=self._crs,
        )
