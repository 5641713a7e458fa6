"""The sentences, figures and tables that sum up a design."""

from collections.abc import Iterator

from pipeplan import Column, Figure, TableView, View, count, some
from pipeplan_design.problem import DesignProblem
from pipeplan_design.result import DesignResult


def view_of(result: DesignResult, problem: DesignProblem) -> View:
    figures = {
        "Cost": result.cost,
        "Margin m": result.junctions[0].margin_m,
        "Resilience": result.resilience,
    }
    return View(
        facts=tuple(_facts(result, problem)),
        figures=tuple(Figure(label=label, value=value) for label, value in figures.items()),
        tables=tuple(_tables(result)),
        main_table="pipes",
        compared=("pipe", "diameter_mm"),
    )


def _facts(result: DesignResult, problem: DesignProblem) -> Iterator[tuple[str, str]]:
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
        said = (
            f"{count(len({pipe.pipe for pipe in built}), 'pipe')}, {km:,.1f} km, {min(sizes):g} "
            f"to {max(sizes):g} mm"
        )
        yield (
            "Build",
            said
            + f"; {len(result.pipes) - len(built):,} not built" * (len(built) < len(result.pipes)),
        )
    if result.pumps:
        yield "Pumps", some(f"{each.pump}: {each.power_kw:g} kW" for each in result.pumps)
    if result.boosters:
        yield "Boosters", some(f"{each.pipe}: {each.head_m:.2f} m" for each in result.boosters)
    if bound is not None and cost - bound <= 1e-4 * cost:
        yield "Proven", "no design of this kind within the limits is over 0.01 % cheaper"
    elif not result.violations:
        floor = "" if bound is None else f"; none can cost under {bound:,.0f}"
        yield "Not proven", f"the best of {count(result.evaluations, 'design')} tried{floor}"
    worst, cases = result.junctions[0], [case for case in problem.cases if case.key != "energy"]
    under = f"in {len(cases)} loading cases" if cases[1:] else str(cases[0].loading)
    if worst.margin_m is not None:
        where = worst.junction + f" ({worst.case})" * bool(worst.case)
        yield (
            "Pressure",
            f"checked by EPANET {under}; the critical junction is {where}, with "
            f"{worst.margin_m:.3f} m to spare",
        )
    if moving := sorted((p.velocity_m_s, p.pipe) for p in built if p.velocity_m_s is not None):
        yield (
            "Velocity",
            " to ".join(f"{speed:.2f} m/s in {pipe}" for speed, pipe in (moving[0], moving[-1])),
        )
    yield "Resilience", f"{result.resilience:.3f}"
    if front := result.front:
        ends = " to ".join(
            f"{each.resilience:.3f} for {each.cost:,.0f}" for each in (front[0], front[-1])
        )
        yield (
            "Front",
            f"{count(len(front), 'design')}, from {ends}. Pick one with limits.min_resilience",
        )


def _tables(result: DesignResult) -> Iterator[TableView]:
    number, text = Column.number, Column.text
    size = number("diameter_mm", "Size mm", None)
    length = number("length_m", "Length m")
    cost = number("cost", "Cost")
    yield TableView(
        field="front",
        title="Cost against resilience",
        columns=(cost, number("resilience", "Resilience", 4)),
        most=0,
    )
    columns = (
        text("pipe", "Pipe"),
        size,
        length,
        cost,
        number("flow_m3s", "Flow m³/s", 4),
        number("velocity_m_s", "m/s", 2),
    )
    yield TableView(
        field="pipes", title="Pipes", columns=columns, most=None if len(result.pipes) <= 50 else 0
    )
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
