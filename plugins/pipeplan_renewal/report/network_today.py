"""What the utility owns, and the state that it is in."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Bools, Chart, Floats, Grid, Section, Texts
from pipeplan.wording import count
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.subject import BACKLOG, Subject

_MATERIALS = 6  # that have a colour each; with more, the shortest are taken together
_OTHERS = "all others"


def network_today(of: Subject) -> Section:
    pipes, (mains, main) = of.model.pipes, mains_of(of.model.pipes)
    km = np.where(of.ours, pipes.length_m / 1000, 0)
    materials = _by_material(pipes.material, km)
    rows = [_row(of, name, these & of.ours) for name, these in materials.items()]
    headings = ["Material", f"Length, {of.measures.long_unit}", "Share, %", "Mean age"]
    headings += [f"To replace, {of.result.currency}", f"Breaks per 100 {of.measures.long_unit}"]
    headings += [f"Backlog, {of.measures.long_unit}"] * of.has(BACKLOG)
    ours = len(np.unique(main[of.ours]))
    families = {name: pipes.family_of(name) for name in materials if name != _OTHERS}
    codes = [f"{code} is {f}" for code, f in families.items() if f and f.lower() != code.lower()]
    notes = [f"{'; '.join(codes)}."] if codes else []
    if left_out := len(mains) - ours:
        notes.append(f"The study leaves out {count(left_out, 'main')}, which are not counted here.")
    if not of.has(BACKLOG):
        notes.append("The study gives no service lives, so it has no backlog or value index.")
    value = np.where(of.ours, of.model.replacement_cost, 0)
    return Section(
        title="The network today",
        tiles=tuple(_tiles(of, ours)),
        charts=(
            _by_decade(of, "Length", of.measures.long_unit, km * of.measures.long(1), materials),
            _by_decade(of, "Cost to replace", of.result.currency or "", value, materials),
        ),
        grids=(
            Grid(
                headings=tuple(headings), rows=(*rows, _row(of, "All", of.ours)), marked=len(rows)
            ),
        ),
        notes=tuple(notes),
    )


def _tiles(of: Subject, mains: int) -> Iterator[tuple[str, str, str]]:
    today = {name: values[0] for name, values in of.repair_only.indicators.items()}
    yield "Length", of.measures.length(of.km), f"in {count(mains, 'main')}"
    yield "Cost to replace", of.money(of.value), f"at {of.first} prices"
    if BACKLOG in today and "backlog" in today:
        note = f"past its service life; {of.money(today['backlog'])} to replace"
        yield "Backlog", of.measures.length(today[BACKLOG]), note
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


def _row(of: Subject, name: str, these: Bools) -> tuple[str, ...]:
    model, unit = of.model, of.measures
    km = model.pipes.length_m[these] / 1000
    length = km.sum() or np.inf
    cells = [
        name,
        figure(unit.long(km.sum())),
        figure(100 * km.sum() / (of.km or 1)),
        f"{model.pipes.age[these] @ km / length:.0f}",
        rounded(model.replacement_cost[these].sum()),
        figure(100 * model.breaks.old[these, 0].sum() / unit.long(length)),
    ]
    if (life := model.lifetimes.service_life) is not None:
        cells.append(figure(unit.long(km[(model.lifetimes.age > life)[these]].sum())))
    return tuple(cells)


def _by_decade(
    of: Subject, what: str, unit: str, amounts: Floats, materials: dict[str, Bools]
) -> Chart:
    """Each material's bars stand on those of the ones after it, which are drawn over them."""
    decades, place = np.unique(of.model.pipes.installed // 10 * 10, return_inverse=True)
    own = [np.bincount(place, amounts * these, len(decades)) for these in materials.values()]
    bars = zip(materials, np.cumsum(own[::-1], axis=0)[::-1], strict=True)
    title = f"{what}, by material and decade laid"
    return Chart.of(title, "Decade", unit, *((name, decades, y, "bars") for name, y in bars))
