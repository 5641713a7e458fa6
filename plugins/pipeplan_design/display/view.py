"""The sentences, figures and tables that sum up a design."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Chart, Column, Figure, Layer, Map, TableView, View
from pipeplan.wording import briefly, count, some
from pipeplan_design.answers.result import DesignResult
from pipeplan_design.model.brief import DesignBrief


def view_of(result: DesignResult, brief: DesignBrief) -> View:
    figures = {
        "Cost": result.cost,
        "Margin m": result.junctions[0].margin_m,
        "Resilience": result.resilience,
    }
    facts = dict(_facts(result, brief))
    build, cost = facts.get("Build", "no new pipes"), briefly(result.cost or 0)
    return View(
        headline=f"Build {build}, for {cost} {result.currency}.",
        tiles=tuple(_tiles(result, facts)),
        charts=tuple(_charts(result)),
        map=_map(result, brief),
        facts=tuple(facts.items()),
        figures=tuple(Figure(label=label, value=value) for label, value in figures.items()),
        tables=tuple(_tables(result)),
        main_table="pipes",
        compared=("pipe", "diameter_mm"),
    )


def _facts(result: DesignResult, brief: DesignBrief) -> Iterator[tuple[str, str]]:
    cost = result.cost or 0
    bound = result.lower_bound
    items = {k: v for k, v in result.cost_by_item.items() if v}
    yield "Cost", f"{cost:,.0f} {result.currency}"
    if len(items) > 1:
        yield "Made up of", "; ".join(f"{name} {value:,.0f}" for name, value in items.items())
    built = [pipe for pipe in result.pipes if pipe.diameter_mm]
    if built:
        km = sum(pipe.length_m for pipe in built) / 1000
        sizes = [pipe.diameter_mm for pipe in built]
        pipes = count(len({pipe.pipe for pipe in built}), "pipe")
        said = f"{pipes}, {km:,.1f} km, {min(sizes):g} to {max(sizes):g} mm"
        if unbuilt := len(result.pipes) - len(built):
            said += f"; {unbuilt:,} not built"
        yield "Build", said
    if result.pumps:
        yield "Pumps", some(f"{each.pump}: {each.power_kw:g} kW" for each in result.pumps)
    if result.boosters:
        yield "Boosters", some(f"{each.pipe}: {each.head_m:.2f} m" for each in result.boosters)
    if bound is not None and cost - bound <= 1e-4 * cost:
        yield "Proven", "no design of this kind within the limits is over 0.01 % cheaper"
    elif not result.violations:
        floor = "" if bound is None else f"; none can cost under {bound:,.0f}"
        yield "Not proven", f"the best of {count(result.evaluations, 'design')} tried{floor}"
    worst, cases = result.junctions[0], [case for case in brief.cases if case.key != "energy"]
    under = f"in {len(cases)} loading cases" if cases[1:] else str(cases[0].loading)
    if worst.margin_m is not None:
        where = f"{worst.junction} ({worst.case})" if worst.case else worst.junction
        critical = f"the critical junction is {where}, with {worst.margin_m:.3f} m to spare"
        yield "Pressure", f"checked by EPANET {under}; {critical}"
    if moving := sorted((p.velocity_m_s, p.pipe) for p in built if p.velocity_m_s is not None):
        slowest, fastest = (f"{speed:.2f} m/s in {pipe}" for speed, pipe in (moving[0], moving[-1]))
        yield "Velocity", f"{slowest} to {fastest}"
    yield "Resilience", f"{result.resilience:.3f}"
    if front := result.front:
        low, high = (f"{end.resilience:.3f} for {end.cost:,.0f}" for end in (front[0], front[-1]))
        designs = count(len(front), "design")
        yield "Front", f"{designs}, from {low} to {high}. Pick one with limits.min_resilience"


def _tiles(result: DesignResult, facts: dict[str, str]) -> Iterator[tuple[str, str, str]]:
    items = [name for name, value in result.cost_by_item.items() if value]
    worst = result.junctions[0]
    yield "Cost", f"{briefly(result.cost or 0)} {result.currency}", ", ".join(items)
    if worst.margin_m is not None:
        where = f"at the critical junction, {worst.junction}"
        yield "Pressure to spare", f"{worst.margin_m:z.2f} m", where
    meaning = "the share of spare power that reaches the junctions"
    yield "Resilience", f"{result.resilience:.2f}", meaning
    verdict = "Proven" if "Proven" in facts else "Not proven"
    yield "How sure", verdict, facts.get(verdict, "it breaks limits")


def _charts(result: DesignResult) -> Iterator[Chart]:
    if result.front:
        cost = [each.cost for each in result.front]
        resilience = [each.resilience for each in result.front]
        yield Chart.of(
            "Cost against resilience",
            result.currency or "",
            "Resilience",
            ("front", cost, resilience, "line"),
            ("this design", [result.cost], [result.resilience], "points"),
        )
    pressures = sorted(each.pressure_m for each in result.junctions if each.pressure_m is not None)
    share = np.linspace(0, 100, len(pressures))
    yield Chart.of(
        "Pressure at the junctions",
        "% of junctions, the lowest first",
        "Metres",
        ("pressure", share, pressures, "line"),
    )
    sizes = [each for each in result.sizes if each.diameter_mm]
    if sizes:
        mm, costs = (each.diameter_mm for each in sizes), (each.cost for each in sizes)
        yield Chart.of(
            "Cost by size", "Diameter, mm", result.currency or "", ("cost", mm, costs, "bars")
        )


def _map(result: DesignResult, brief: DesignBrief) -> Map | None:
    network = brief.variables.network
    if not any(shapes := network.link_shapes()):
        return None
    built = {each.pipe: each for each in result.pipes if each.diameter_mm}
    size, speed = (
        np.array([getattr(built.get(link.id), key, None) for link in network.links], float)
        for key in ("diameter_mm", "velocity_m_s")
    )
    at = {each.junction: each.pressure_m for each in result.junctions}
    pressure = np.fmin(
        *np.array([(at.get(link.start), at.get(link.end)) for link in network.links], float).T
    )
    used = sorted(set(size[size > 0].tolist()))
    edges = (
        used[1:] if len(used) <= 5 else [used[round(len(used) * step / 5)] for step in range(1, 5)]
    )
    groups = [
        [f"{each:g}" for each in used if np.digitize(each, edges) == band]
        for band in range(len(edges) + 1)
    ]
    names = [" to ".join(dict.fromkeys(each[:1] + each[-1:])) for each in groups]
    layers = (
        Layer.of("Size, mm", size, edges, bands=names, other="not sized or not built"),
        Layer.of("Pressure, m", pressure, Layer.edges(pressure, falling=True), falling=True),
        Layer.of("Velocity, m/s", speed, [0.3, 0.7, 1.2, 2], other="not sized or not built"),
    )
    return Map(
        ids=tuple(link.id for link in network.links),
        shapes=tuple(shapes),
        layers=layers,
        crs=brief.study.network.crs,
    )


def _tables(result: DesignResult) -> Iterator[TableView]:
    number, text = Column.number, Column.text
    size = number("diameter_mm", "Size mm", None)
    length = number("length_m", "Length m")
    cost = number("cost", "Cost")
    front = cost, number("resilience", "Resilience", 4)
    yield TableView(field="front", title="Cost against resilience", columns=front, most=0)
    columns = (
        text("pipe", "Pipe"),
        size,
        length,
        cost,
        number("flow_m3s", "Flow m³/s", 4),
        number("velocity_m_s", "m/s", 2),
    )
    most = None if len(result.pipes) <= 50 else 0
    yield TableView(field="pipes", title="Pipes", columns=columns, item="pipe", most=most)
    case = [text("case", "In case")] if any(each.case for each in result.junctions) else []
    pressures = (
        text("junction", "Junction"),
        number("pressure_m", "Pressure m", 2),
        number("margin_m", "Margin m", 3),
        *case,
    )
    yield TableView(
        field="junctions", title="Junctions, the tightest first", columns=pressures, most=5
    )
    yield TableView(
        field="sizes", title="Cost by size", columns=(size, number("pipes", "Pipes"), length, cost)
    )
