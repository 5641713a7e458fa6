"""Checks for plugin authors. Each raises `AssertionError`, saying what the component must do."""

import csv
import io
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pipeplan
from pipeplan import Assets, Component, Condition, Context, InputError, Pipes, Work
from pipeplan._contracts.registry import flaw_of
from pipeplan._running.task_execution import optimise
from pipeplan._studies.building import build_study
from pipeplan.network import HeadLossLaw

__all__ = ["check_component", "sample_pipes"]
_YEARS = np.arange(30.0)
_COLUMNS = ContextVar[Mapping[str, Sequence[object]]]("columns")  # of the check under way


def sample_pipes(columns: Mapping[str, Sequence[object]] | None = None) -> Pipes:
    """Four pipes as they are in 2030, with any further `columns` of four values each.

    They are of CI, CI, DI and PVC; 100, 150, 200 and 150 mm; 500, 120, 1,000 and 0.5 m; laid in
    1920, 1965, 1990 and 2030.
    """
    given = {"id": ["P1", "P2", "P3", "P4"], **(_COLUMNS.get({}) if columns is None else columns)}
    context, text = Context(), io.StringIO()
    csv.writer(text).writerows([given, *zip(*given.values(), strict=True)])
    context.inputs["pipes.csv"] = text.getvalue().encode()
    installed = np.array([1920, 1965, 1990, 2030], np.intp)
    return Pipes(
        ids=np.array(["P1", "P2", "P3", "P4"]),
        material=np.array(["CI", "CI", "DI", "PVC"]),
        diameter_mm=np.array([100.0, 150, 200, 150]),
        length_m=np.array([500.0, 120, 1000, 0.5]),
        age=(2030 - installed).astype(float),
        break_factor=np.ones(4),
        roughness=np.array([80.0, 100, 120, 150]),
        installed=installed,
        table=context.read_table(pipeplan.TableFile(file="pipes.csv"), ["id"]),
    )


def check_component(
    component: Component | type[pipeplan.StudyKind],
    folder: Path = Path(),
    *,
    columns: Mapping[str, Sequence[object]] | None = None,
) -> None:
    """Check a component with its settings, whose files are in `folder`; or a study kind's class.

    `columns` are those of the register that it reads, as for `sample_pipes`.
    """
    kind = component if isinstance(component, type) else type(component)
    _require((flaw := flaw_of(kind)) is None, str(flaw))
    _require(kind.__dict__.get("__doc__"), "have a docstring, whose first line is its summary")
    if isinstance(component, type):
        _require(kind.kind == "study", f"be given with its settings, as {kind.__name__}(...)")
    else:
        _require(
            kind.model_validate_json(component.model_dump_json()) == component,
            "have settings that survive JSON, as they are stored",
        )
    check: Callable[[Any, Context], None] = _CHECKS.get(kind.kind, kind.vet)
    token = _COLUMNS.set(columns or {})
    try:
        check(component, Context(folder))
    except (InputError, pipeplan.RunError) as error:
        raise AssertionError(f"It failed on the sample data: {error}") from error
    finally:
        _COLUMNS.reset(token)


def _require(holds: object, duty: str) -> None:
    if not holds:
        raise AssertionError(f"The component must {duty}.")


def _states(law: HeadLossLaw = "H-W") -> list[Pipes]:
    """Today's pipes, and as each action leaves them."""
    today = sample_pipes()
    today = today if law == "H-W" else replace(today, head_loss=law, roughness=np.full(4, 0.01))
    new = replace(today, action="replace", intervention="replace", age=np.zeros(4))
    lined = replace(today, action="reline", intervention="reline", age=np.full(4, 30.0))
    return [today, replace(new, material=np.full(4, "PVC")), lined]


def _twice(
    component: Component,
    context: Context,
    what: str,
    give: Callable[[], Any],
    shape: tuple[int, ...],
    gaps: bool = False,
) -> np.ndarray:
    first = context.vetted(component, what, give(), shape, gaps=gaps).copy()
    _require(np.array_equal(first, give(), equal_nan=True), f"give the same {what} every time")
    return first


def _breakage(model: pipeplan.BreakageModel, context: Context) -> None:
    law = model.law(sample_pipes(), context)
    for pipes in _states():
        age = pipes.age[:, None] + _YEARS
        _twice(model, context, "breaks", partial(law, pipes, age), age.shape)
        _require((age == pipes.age[:, None] + _YEARS).all(), "not change the ages that it is given")


def _roughness(model: pipeplan.RoughnessModel, context: Context) -> None:
    for pipes in _states(model.head_loss):
        values = _twice(
            model,
            context,
            "roughness",
            partial(model.roughness, pipes, _YEARS, context),
            (4, len(_YEARS)),
        )
        _require(values.all(), "give a roughness above zero")


def _costs(model: pipeplan.CostModel, context: Context) -> None:
    prices = model.prices(sample_pipes(), context)
    _require(isinstance(prices, pipeplan.Prices), "give pipeplan.Prices")
    for name, values in vars(prices).items():
        context.vetted(model, f"{name} prices", values, (4,), gaps=name != "repair_per_break")
    named = [key.removesuffix("_per_m") for key, _ in model if key.endswith("_per_m")]
    for name in sorted({"burst", "protect", *named} - {"replace", "reline"}):
        price = partial(model.price_of, name, sample_pipes(), context)
        if price() is not None:
            _twice(model, context, f"{name} prices", price, (4,), gaps=True)
    context.stop_on_faults()


def _intervention(work: pipeplan.Intervention, context: Context) -> None:
    def after(pipes: Pipes, part: str) -> Any:
        answer = work.after(pipes, context)
        _require(isinstance(answer, Pipes), "give pipeplan.Pipes from `after`")
        return getattr(answer, part)

    for pipes in _states():
        _twice(work, context, "suitable pipes", partial(work.suits, pipes, context), (4,))
        _require(np.asarray(work.suits(pipes, context)).dtype == bool, "give booleans in `suits`")
    pipes = sample_pipes()
    if work.price(pipes, context) is not None:
        _twice(work, context, "prices", partial(work.price, pipes, context), (4,), gaps=True)
    for part in ("age", "break_factor", "roughness", "diameter_mm"):
        values = _twice(work, context, part, partial(after, pipes, part), (4,), part == "roughness")
        _require(values.all() or part in ("age", "break_factor"), f"give a {part} above zero")
    plain = pipeplan.Intervention.after(work, pipes, context)
    for part in ("ids", "length_m", "installed", "material"):
        _require(
            np.array_equal(after(pipes, part), getattr(plain, part)),
            f"leave `{part}` as the base class's `after` gives it",
        )
    context.stop_on_faults()


def _indicator(indicator: pipeplan.Indicator, context: Context) -> None:
    pipes = sample_pipes()
    with_lives = Assets(pipes, 500 * pipes.length_m, np.array([100.0, 100, 85, 90]))
    customers = np.array([12.0, 0, 30, 8])
    with_all = replace(
        with_lives, customers=customers, customers_cut_off=customers + 20, outage_hours=6
    )
    lacking = indicator.lacks(with_all)
    _require(not lacking, f"suit the sample pipes, for this check to try it; it lacks {lacking}")
    for assets in (with_all, with_lives, replace(with_lives, service_life=None)):
        if not indicator.lacks(assets):
            _indicator_parts(indicator, assets)
    heading = indicator.heading(indicator.name, "EUR")
    _require(isinstance(heading, str) and heading, "give a heading")


def _finite(what: str, give: Callable[[], Any], shape: tuple[int, ...] = (4,)) -> Any:
    """An indicator's values, which may be below zero; or None."""
    first = give()
    if first is not None:
        first = np.array(first, float)
        _require(first.shape == shape, f"give {what} of the shape {shape}, not {first.shape}")
        _require(np.isfinite(first).all(), f"give finite {what}")
    _require(np.array_equal(first, give()), f"give the same {what} every time")
    return first


def _indicator_parts(indicator: pipeplan.Indicator, assets: Assets) -> None:
    def yearly(renewed_in: np.ndarray, years: np.ndarray) -> Any:
        give = partial(indicator.of_year, assets, _condition(assets, renewed_in, years))
        return _finite("yearly values", give, (4, len(years)))

    never = np.full(4, len(_YEARS))
    ageing = yearly(never, _YEARS)
    parts = [ageing, _finite("values for a break", partial(indicator.of_break, assets))]
    for name in ("replace", "reline", *indicator.interventions()):
        work = Work(name, name != "reline", assets.replacement_cost, assets.pipes.diameter_mm)
        parts.append(_finite("values for a work", partial(indicator.of_work, assets, work)))
    _require(
        any(part is not None for part in parts),
        "give values from `of_work`, `of_break` or `of_year`",
    )
    divisor = _finite("divisors", partial(indicator.divisor, assets))
    _require(divisor is None or divisor.sum() > 0, "give a divisor whose sum is above zero")
    if ageing is None:
        return
    for pipe in range(4):
        others = np.arange(4) != pipe
        renewed_in = np.where(others, never, 10)
        values = yearly(renewed_in, _YEARS)
        _require(
            values is not None and np.allclose(values[others], ageing[others], 1e-9, 0),
            "give a pipe's yearly values from its own condition, whatever that of other pipes",
        )
        for year in (0, 9, 10, 29):
            alone = yearly(renewed_in, _YEARS[[year]])
            _require(
                alone is not None and np.allclose(alone[:, 0], values[:, year], 1e-9, 0),
                "give a year's values from that year's condition, whatever the other years",
            )


def _condition(assets: Assets, renewed_in: np.ndarray, years: np.ndarray) -> Condition:
    """In these years, of pipes that are each renewed in a year, to last 80."""
    since = years - renewed_in[:, None]
    renewed = since >= 0
    age = np.where(renewed, since, assets.pipes.age[:, None] + years)
    if assets.service_life is None:
        return Condition(age, renewed, None, None)
    life = np.where(renewed, 80.0, assets.service_life[:, None])
    return Condition(age, renewed, life - age, life)


def _benefit(model: pipeplan.Benefit, context: Context) -> None:
    shape = 4, len(_YEARS)
    lives = [
        pipeplan.Life(pipes, np.full(shape, 0.1 / n), np.full(shape, 70.0 + 20 * n))
        for n, pipes in enumerate(_states(), 1)
    ]
    cost = model.running_cost(
        lives[0], pipeplan.Service(np.full(4, 0.01), np.full(4, 40.0), 0.04), context
    )
    for life in lives:
        _twice(model, context, "costs", partial(cost, life), shape)


@contextmanager
def _example(name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield pipeplan.write_example(name, folder)


def _solver(solver: pipeplan.Solver, context: Context) -> None:
    with _example("five-pipes") as path:
        network = pipeplan.read_network(path)
    sizes, loading = np.array([[150.0, 200, 150, 200, 100]]), pipeplan.Loading()
    with closing(solver.open(network, loading)) as model:
        changed, own = model.solve(diameters_mm=sizes[0]), model.solve()
    with closing(solver.open_batch(network, loading, context)) as batch:
        many = batch.solve_many(pipeplan.Designs(sizes))
    right = pipeplan.solve(network)
    _require(
        own.converged and np.allclose(own.heads_m, right.heads_m, 0, 0.02),
        "give EPANET's heads, whatever it solved before",
    )
    _require(np.allclose(own.flows_m3s, right.flows_m3s, 0, 1e-4), "give EPANET's flows")
    _require(not np.allclose(changed.heads_m, own.heads_m), "use the sizes that it is given")
    _require(np.allclose(many.heads_m, changed.heads_m[:3], 0, 0.02), "give the same in a batch")


def _optimizer(optimizer: pipeplan.Optimizer, context: Context) -> None:
    optimizer, tried = optimizer.model_copy(update={"max_evaluations": 5000}), 0
    for name in ("sixteen-pipes", "two-loop", "branched"):
        with (
            _example(name) as path,
            closing(build_study(path, {}, context := Context(path.parent))[1]) as problem,
        ):
            if isinstance(problem, optimizer.suits) and not optimizer.objection(problem):
                runs: list[list[Any]] = [[], []]
                for sent in runs:
                    optimise(problem, optimizer, context, {}, sent.append)
                _require(
                    runs[0][-1].cost == runs[1][-1].cost, "give the same plan for the same seed"
                )
                _require(not any("A bound" in w for w in context.warnings), "prove true bounds")
                tried += 1
    _require(tried, "suit a built-in kind of problem, for this check to try it")


def _reader(reader: Any, context: Context) -> None:
    for number, data in enumerate((b"", b"\0\xff" * 50, b"not, what\nit expects")):
        source = pipeplan.TableFile(file=f"bad{number}{reader.extensions[0]}")
        context.inputs[source.file] = data
        try:
            with suppress(InputError):
                reader.read(source, context)
        except Exception as error:
            raise AssertionError(f"The reader must raise InputError for {data[:20]!r}.") from error


def _exporter(exporter: pipeplan.Exporter, context: Context) -> None:
    made = []
    for name in ("sixteen-pipes", "branched", "canal"):
        with _example(name) as path:
            run = pipeplan.run(path, project=path.parent).run or 0
            with (
                pipeplan.open_project(path.parent) as store,
                closing(pipeplan.StoredRun(store, run)) as stored,
                suppress(InputError),
            ):
                made.append(exporter.export(stored, None))
    _require(
        made and all(isinstance(each, bytes) and each for each in made),
        "give bytes, or raise InputError",
    )


def _subscriber(subscriber: pipeplan.Subscriber, context: Context) -> None:
    events: list[pipeplan.Event] = []
    with _example("sixteen-pipes") as path:
        pipeplan.run(path, on_event=events.append)
    for event in (*events, pipeplan.RunWarning(message="A warning.")):
        subscriber.notify(event)


def _files(example: pipeplan.Example, context: Context) -> None:
    context.inputs = example.files()
    first = next(iter(context.inputs), "")
    _require(first and context.inputs == example.files(), "give the same files every time")
    if first.endswith(".toml"):
        build_study(Path(first), {}, context)[1].close()
    else:
        context.read_network(pipeplan.File(file=first))


def _study_kind(kind: type[pipeplan.StudyKind], context: Context) -> None:
    _require(kind.name in context.registry.of_kind(kind.kind), "be installed, for this check")
    with tempfile.TemporaryDirectory() as folder:
        study = pipeplan.new_study(kind.name, folder)[0]
        searches = kind.model_fields["optimizer"].default is not None
        result = pipeplan.run(study, {"optimizer.max_evaluations": 1} if searches else {})
    _require(
        json.dumps(result.to_json(), allow_nan=False) and result.view.facts,
        "give a view with facts",
    )


_CHECKS: dict[str, Callable[[Any, Context], None]] = {
    "breakage model": _breakage,
    "roughness model": _roughness,
    "cost model": _costs,
    "benefit": _benefit,
    "indicator": _indicator,
    "intervention": _intervention,
    "solver": _solver,
    "optimizer": _optimizer,
    "network reader": _reader,
    "table reader": _reader,
    "exporter": _exporter,
    "subscriber": _subscriber,
    "example": _files,
    "study": _study_kind,
}
