"""What the utility owns, and the state that it is in."""

import numpy as np

from pipeplan import Bools, Chart, Floats, Grid, Section, Texts
from pipeplan.wording import count
from pipeplan_renewal.display.words import Tiles
from pipeplan_renewal.figures.network import Mains
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.reported_plan import ReportedPlan

_MATERIALS = 6  # that have a colour each; with more, the shortest are taken together
_OTHERS = "all others"


def network_today(plan: ReportedPlan) -> Section:
    pipes, (mains, main) = plan.model.pipes, mains_of(plan.model.pipes)
    km = np.where(plan.network.counted, pipes.length_m / 1000, 0)
    materials, unit = _by_material(pipes.material, km), plan.measures.long_unit
    rows = [_row(plan, name, Mains(plan.model, these)) for name, these in materials.items()]
    rows.append(_row(plan, "All", plan.network))
    headings = ["Material", f"Length, {unit}", "Share, %", "Mean age"]
    headings += [f"To replace, {plan.currency}", f"Breaks per 100 {unit}"]
    headings += [f"Backlog, {unit}"] if plan.backlog_km else []
    ours = len(np.unique(main[plan.network.counted]))
    families = {name: pipes.family_of(name) for name in materials if name != _OTHERS}
    codes = [f"{code} is {f}" for code, f in families.items() if f and f.lower() != code.lower()]
    notes = [f"{'; '.join(codes)}."] if codes else []
    if left_out := len(mains) - ours:
        notes.append(f"The study leaves out {count(left_out, 'main')}, which are not counted here.")
    if not plan.backlog_km:
        notes.append("The study gives no service lives, so it has no backlog or value index.")
    value = np.where(plan.network.counted, plan.model.replacement_cost, 0)
    return Section(
        title="The network today",
        tiles=tuple(_tiles(plan, ours)),
        charts=(
            _by_decade(plan, "Length", unit, km * plan.measures.long(1), materials),
            _by_decade(plan, "Cost to replace", plan.currency, value, materials),
        ),
        grids=(Grid(headings=tuple(headings), rows=tuple(rows), marked=len(materials)),),
        notes=tuple(notes),
    )


def _tiles(plan: ReportedPlan, mains: int) -> Tiles:
    today = {name: each.now for name, each in plan.repair_only.indicators.items()}
    yield "Length", plan.measures.length(plan.network.km), f"in {count(mains, 'main')}"
    yield "Cost to replace", plan.money(plan.network.replacement_cost), f"at {plan.first} prices"
    if "backlog_km" in today and "backlog" in today:
        note = f"past its service life; {plan.money(today['backlog'])} to replace"
        yield "Backlog", plan.measures.length(today["backlog_km"]), note
    if "ivi" in today:
        note = "the share of its life that is left; a network kept in balance has about 0.5"
        yield "Value index (IVI)", f"{today['ivi']:.2f}", note


def _by_material(material: Texts, km: Floats) -> dict[str, Bools]:
    """The longest first."""
    names, place = np.unique(material, return_inverse=True)
    lengths = np.bincount(place, km)
    order = [k for k in np.argsort(-lengths, kind="stable") if lengths[k]]
    named = order if len(order) <= _MATERIALS else order[: _MATERIALS - 1]
    groups = {str(names[k]) or "not known": place == k for k in named}
    return groups | ({_OTHERS: ~np.isin(place, named)} if len(named) < len(order) else {})


def _row(plan: ReportedPlan, name: str, mains: Mains) -> tuple[str, ...]:
    long = plan.measures.long
    return (
        name,
        figure(long(mains.km)),
        figure(100 * mains.km / (plan.network.km or 1)),
        f"{mains.mean_age:.0f}",
        rounded(mains.replacement_cost),
        figure(100 * mains.breaks / (long(mains.km) or 1)),
        *([] if mains.backlog_km is None else [figure(long(mains.backlog_km))]),
    )


def _by_decade(
    plan: ReportedPlan, what: str, unit: str, amounts: Floats, materials: dict[str, Bools]
) -> Chart:
    """Each material's bars stand on those of the ones after it, which are drawn over them."""
    decades, place = np.unique(plan.model.pipes.installed // 10 * 10, return_inverse=True)
    own = [np.bincount(place, amounts * these, len(decades)) for these in materials.values()]
    bars = zip(materials, np.cumsum(own[::-1], axis=0)[::-1], strict=True)
    title = f"{what}, by material and decade laid"
    return Chart.of(title, "Decade", unit, *((name, decades, y, "bars") for name, y in bars))
