"""The sentences, charts, map and tables that sum up a canal."""

from collections.abc import Iterator

from pipeplan import Chart, Column, Figure, Layer, Map, TableView, View
from pipeplan.wording import briefly, count
from pipeplan_canal.answers.result import CanalResult
from pipeplan_canal.settings import CanalSettings


def view_of(result: CanalResult, study: CanalSettings) -> View:
    cost, unit, route = result.cost or 0, result.currency, result.route
    km, saving = route[-1].chainage_m / 1000, (result.top_route_cost or 0) - cost
    lifts = [user.lift_m or 0 for user in result.users if user.supply == "pumped"]
    pumped = f"{len(lifts):,} pumped, by up to {max(lifts):.0f} m" if lifts else "none pumped"
    laterals = count(result.laterals, "lateral")
    years = f"with {study.money.years} years of running costs"
    saves = f"saves {saving:,.0f} {unit} ({saving / (cost + saving or 1) * 100:.1f} %)"
    contours = f"for these laterals, on {study.terrain.contour_step_m:g} m contours"
    facts = {
        "Cost": f"{cost:,.0f} {unit}, {years}",
        "Made up of": "; ".join(
            f"{name} {value:,.0f}" for name, value in result.cost_by_item.items()
        ),
        "Main canal": (
            f"{km:,.1f} km, from {route[0].z_m:,.0f} m down to {route[-1].z_m:,.0f} m, taking in "
            f"{result.reaches[0].flow_m3s:.3g} m³/s"
        ),
        "Laterals": (
            f"{result.laterals}, the cheapest of the {len(result.by_laterals)} counts tried"
        ),
        "Users": f"{len(result.users) - len(lifts):,} by gravity; {pumped}",
        "Against the top route": saves if saving >= 0.5 else "it is the top route",
    }
    figures = {
        "Cost": cost,
        "Laterals": result.laterals,
        "Canal km": km,
        "Pumped users": len(lifts),
    }
    return View(
        headline=(
            f"Build {km:,.1f} km of main canal with {laterals}, to serve "
            f"{count(len(result.users), 'user')}."
        ),
        tiles=(
            ("Lifetime cost", f"{briefly(cost)} {unit}", years),
            ("Saving", f"{briefly(saving)} {unit}", "against a route along the top edge"),
            ("By gravity", f"{len(result.users) - len(lifts):,} of {len(result.users):,}", pumped),
            ("How sure", "Best route", contours),
        ),
        facts=tuple(facts.items()),
        figures=tuple(Figure(label=label, value=value) for label, value in figures.items()),
        charts=tuple(_charts(result)),
        map=_plan(result, study),
        tables=tuple(_tables()),
        main_table="users",
        compared=("user", "lateral", "supply"),
    )


def _charts(result: CanalResult) -> Iterator[Chart]:
    km, counts = [point.chainage_m / 1000 for point in result.route], result.by_laterals
    canal, ground = ([getattr(point, key) for point in result.route] for key in ("z_m", "ground_m"))
    yield Chart.of(
        "Profile of the main canal",
        "km from the source",
        "Height, m",
        ("canal", km, canal, "line"),
        ("ground", km, ground, "limit"),
    )
    x = [row.laterals for row in counts]
    yield Chart.of(
        "Cost by number of laterals",
        "Laterals",
        result.currency or "",
        ("best grouping", x, (row.cost for row in counts), "line"),
        ("equal groups", x, (row.equal_groups_cost for row in counts), "points"),
    )


def _plan(result: CanalResult, study: CanalSettings) -> Map:
    features = [("main canal", [[(point.x_m, point.y_m) for point in result.route]], "3")]
    for each in result.offtakes:
        served = [user for user in result.users if user.lateral == each.lateral]
        ys = [each.y_m, *(user.y_m for user in served)]
        line = [(each.x_m, min(ys)), (each.x_m, max(ys))]
        features.append((f"lateral {each.lateral}", [line], "2"))
        for user in served:
            place, band = (user.x_m, user.y_m), "1" if user.supply == "pumped" else "0"
            features.append((user.user, [[(each.x_m, user.y_m), place], [place]], band))
    ids, shapes, bands = zip(*features, strict=True)
    names = "user by gravity", "pumped user", "lateral", "main canal"
    layer = Layer(title="Plan", bands=names, frames=("".join(bands),))
    grid = study.terrain.grid
    return Map(
        ids=ids, shapes=shapes, layers=(layer,), crs=study.users.crs or (grid.crs if grid else None)
    )


def _tables() -> Iterator[TableView]:
    number, text = Column.number, Column.text
    flow = number("flow_m3s", "m³/s", 3)
    cost = number("cost", "Cost")
    lateral = number("lateral", "Lateral")
    place = number("x_m", "x m"), number("y_m", "y m")
    users = (
        text("user", "User"),
        lateral,
        text("supply", "Supply"),
        number("lift_m", "Lift m", 1),
        flow,
        *place,
    )
    yield TableView(field="users", title="Users", columns=users, most=0, item="user")
    route = (
        number("chainage_m", "Along m"),
        *place,
        number("z_m", "Canal m", 1),
        number("ground_m", "Ground m", 1),
    )
    yield TableView(field="route", title="Route", columns=route, most=0)
    counts = number("laterals", "Laterals"), cost, number("equal_groups_cost", "With equal groups")
    yield TableView(field="by_laterals", title="By number of laterals", columns=counts)
    pump = number("pump_head_m", "Pump m", 1), number("pump_kw", "kW")
    offtakes = lateral, *place, number("z_m", "z m"), number("users", "Users"), flow, *pump, cost
    yield TableView(field="offtakes", title="Laterals", columns=offtakes)
    reaches = (
        number("reach", "Reach"),
        number("length_m", "Length m"),
        flow,
        number("bed_slope", "Slope", 5),
        number("bed_width_m", "Bed m", 2),
        number("depth_m", "Depth m", 2),
        number("velocity_m_s", "m/s", 2),
        number("drops_m", "Drops m", 1),
        cost,
    )
    yield TableView(field="reaches", title="Main canal", columns=reaches)
