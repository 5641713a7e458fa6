"""A plugin that uses every hook, as release df7c42c documents them. Never change this file."""

import itertools
import json
from abc import abstractmethod
from typing import Annotated

import numpy as np

import pipeplan
from pipeplan import Chart, Column, Fault, InputError, TableView, View, hookimpl
from pipeplan.network import Demand, Junction, Network, Pipe, Reservoir
from pipeplan.wording import count

PIPEPLAN_API = 1
HEARD = []


class Banding(pipeplan.Component):
    """A kind of component that this plugin defines."""

    kind = "banding"

    @abstractmethod
    def band(self, year): ...

    def vet(self, context):
        if self.band(1955) > 1955:
            raise InputError(Fault("a band starts after its year", "Round down."))


class EqualBands(Banding):
    """Bands of equal width."""

    name = "equal"

    years: int = 10
    """The width of a band."""

    def band(self, year):
        return int(year // self.years * self.years)


class Band(pipeplan.Record):
    since: int
    pipes: int


class AgesResult(pipeplan.Result):
    bands: tuple[Band, ...]


class Count(pipeplan.Analysis):
    def __init__(self, bands):
        self.bands = bands

    def result(self):
        rows = [Band(since=b, pipes=self.bands.count(b)) for b in sorted(set(self.bands))]
        series = "pipes", [row.since for row in rows], [row.pipes for row in rows], "bars"
        columns = Column.text("since", "Since"), Column.number("pipes", "Pipes")
        view = View(
            facts=[("Dated", count(len(self.bands), "pipe"))],
            tables=[TableView(field="bands", title="By band", columns=columns)],
            charts=[Chart.of("Pipes laid", "Year", "Pipes", series)],
        )
        return AgesResult(bands=rows, view=view)


class Ages(pipeplan.StudyKind):
    """When the pipes were laid."""

    name = "ages"

    pipes: pipeplan.TableFile
    """The register."""
    banding: Annotated[Banding, pipeplan.Chosen("model", default="equal")]

    def build(self, context):
        years = context.read_table(self.pipes, ["installed"]).years("installed")
        return Count([self.banding.band(year) for year in years])

    @classmethod
    def template(cls, context, given):
        return context.registry.find(pipeplan.Example, "three-ages")().files()


class ThreeAges(pipeplan.Example):
    """Three pipes to count."""

    name = "three-ages"

    def files(self):
        return {
            "study.toml": b'kind = "ages"\npipes = "p.rows"\nbanding = { years = 20 }',
            "p.rows": b'[["installed"], [1941], [1955], [1990]]',
        }


class Relayed:
    def __init__(self, model):
        self.model = model

    def solve(self, *, roughness=None, diameters_mm=None, demands_m3s=None, speeds=None):
        state = self.model.solve(
            roughness=roughness, diameters_mm=diameters_mm, demands_m3s=demands_m3s, speeds=speeds
        )
        return pipeplan.SteadyState(
            state.heads_m,
            state.flows_m3s,
            state.open,
            state.regulating,
            state.iterations,
            state.head_error_m,
            state.converged,
            ("relayed",),
        )

    def close(self):
        self.model.close()


class Relay(pipeplan.Solver):
    """EPANET, found through the registry."""

    name = "relay"

    def open(self, network, loading):
        return Relayed(pipeplan.Registry().find(pipeplan.Solver, "epanet")().open(network, loading))


class ByBore(pipeplan.CostModel):
    """Prices in proportion to diameter and length."""

    name = "by-bore"

    per_mm_m: float = 1.0
    """The price of a metre of new pipe, for each mm of its diameter."""

    def prices(self, pipes, context):
        replace = self.per_mm_m * pipes.diameter_mm * pipes.length_m
        reline = np.where(pipes.material == "CI", 0.55, 0.9) * replace
        return pipeplan.Prices(replace, reline, np.full(len(pipes), 5000.0))


class Quadratic(pipeplan.BreakageModel):
    """Breaks that grow with the square of age."""

    name = "quadratic"

    at_100_years: pipeplan.ByMaterial = 1.0
    """Breaks a km a year."""
    column: str | None = None
    """The register's column that multiplies them."""

    def law(self, pipes, context):
        soil = pipes.table.numbers(pipes.table.use(self.column, "column")) if self.column else 1
        if pipes.log is not None:
            context.warn(f"The law ignores {count(len(pipes.log.year), 'recorded break')}.")

        def breaks(pipes, age):
            rate = pipes.by_material(self.at_100_years, "breakage.at_100_years")
            lined = 0.8 if pipes.action == "reline" else 1
            return (lined * rate * soil * pipes.length_m / 1000)[:, None] * (age / 100) ** 2

        return breaks


class Decay(pipeplan.RoughnessModel):
    """C falls by a share each year."""

    name = "decay"
    head_loss = "H-W"

    def roughness(self, pipes, years, context):
        kept = np.where(pipes.action is None, 0.96, 0.995)
        return pipes.roughness[:, None] * kept**years


class Complaints(pipeplan.Benefit):
    """The cost of complaints about breaks and about discoloured water."""

    name = "complaints"
    inflation = "water"

    each: float = 100.0
    """The cost of one."""

    def running_cost(self, today, service, context):
        served = 50 * (np.abs(service.flow_m3s) / service.supply_m3s)[:, None]
        return lambda life: self.each * served * (life.breaks + 10 / life.roughness)


class Exhaustive(pipeplan.Optimizer):
    """Judges the plans that keep the rows and the ties, cheapest first."""

    name = "exhaustive"
    suits = pipeplan.OptionProblem

    def optimize(self, problem, search):
        for plan in problem.starting_plans():
            search.offer(plan)
        items, options = problem.cost.shape
        if options**items > 100_000:
            search.prove(float(problem.cost.min(axis=1).sum()))
            return
        plans = np.array(list(itertools.product(range(options), repeat=items)))
        plans = plans[_keep_rows(problem.rows, plans, options) & _keep_ties(problem.ties, plans)]
        costs = problem.cost[np.arange(items), plans].sum(axis=1)
        for place in np.argsort(costs, kind="stable"):
            if search.should_stop or np.isinf(costs[place]):
                return
            search.prove(float(costs[place]))
            # The further rows are exact at the plan that they are made for.
            further = problem.linearise(plans[place])
            if further is None or _keep_rows(further, plans[[place]], options)[0]:
                verdict = search.offer(plans[place])
                if not (verdict.feasible and np.isclose(verdict.cost, costs[place])):
                    raise pipeplan.RunError("The table and the rows do not match the verdict.")
                return
            search.context.warn("Pressure ruled out a cheaper plan.")


def _keep_rows(rows, plans, options):
    chosen = (plans[:, :, None] == np.arange(options)).reshape(len(plans), -1)
    return (rows.upper + 1e-9 >= (rows.matrix @ chosen.T).T).all(axis=1)


def _keep_ties(ties, plans):
    if ties is None:
        return True
    followers = np.flatnonzero(ties.leader >= 0)
    own, leaders = plans[:, followers], plans[:, ties.leader[followers]]
    return ((own == 0) | (ties.needs[own] == leaders)).all(axis=1)


class EveryRow(pipeplan.Optimizer):
    """The best of all rows of genes, or of the starting ones if there are too many."""

    name = "every-row"
    suits = pipeplan.SearchProblem

    def optimize(self, problem, search):
        genes = problem.starting_genes()
        if np.prod(problem.choices, dtype=float) <= 100_000:
            genes = np.vstack([genes, *itertools.product(*map(range, problem.choices))])
        cost, violation = problem.evaluate(genes)
        search.evaluations += len(genes)
        search.offer(problem.plan_of(genes[np.lexsort((cost, violation))[0]]))


def _json_of(source, context):
    try:
        return json.loads(context.read_text(source))
    except ValueError:
        raise InputError(Fault("this is not JSON", "Save it as JSON.", source.file)) from None


class RowsReader(pipeplan.TableReader):
    """A JSON list of rows."""

    name = "rows"
    extensions = (".rows",)

    def read(self, source, context):
        return [pipeplan.Cells.typed(_json_of(source, context))]


class LinksReader(pipeplan.NetworkReader):
    """A network as JSON."""

    name = "links"
    extensions = (".links",)

    def read(self, source, context):
        parts = _json_of(source, context)
        return Network(
            reservoirs=[Reservoir(id=name, head_m=head) for name, head in parts["reservoirs"]],
            junctions=[
                Junction(id=name, elevation_m=ground, demands=[Demand(base_m3s=demand)])
                for name, ground, demand in parts["junctions"]
            ],
            pipes=[
                Pipe(id=name, start=a, end=b, length_m=length, diameter_mm=size, roughness=c)
                for name, a, b, length, size, c in parts["pipes"]
            ],
        )


class Digest(pipeplan.Exporter):
    """A run's inputs and its main table; for a year, the pipes' roughness too."""

    name = "digest"
    extensions = (".digest",)

    def export(self, run, year):
        digest = {"kind": run.result.kind, "inputs": sorted(run.provenance.inputs)}
        digest["rows"] = run.result.rows(run.result.view.by_importance()[0].field)
        if year is not None:
            digest["roughness"] = [pipe.roughness for pipe in run.variant(year).network.pipes]
        return json.dumps(digest).encode()


class Listener(pipeplan.Subscriber):
    """Keeps every event."""

    name = "listener"

    def notify(self, event):
        HEARD.append(event)


@hookimpl
def register_study_kinds():
    return [Ages]


@hookimpl
def register_solvers():
    return [Relay]


@hookimpl
def register_cost_models():
    return [ByBore]


@hookimpl
def register_deterioration_models():
    return [Quadratic, Decay]


@hookimpl
def register_benefits():
    return [Complaints]


@hookimpl
def register_optimizers():
    return [Exhaustive, EveryRow]


@hookimpl
def register_readers():
    return [RowsReader, LinksReader]


@hookimpl
def register_exporters():
    return [Digest]


@hookimpl
def register_subscribers():
    return [Listener]


@hookimpl
def register_examples():
    return [ThreeAges]


@hookimpl
def register_components():
    return [EqualBands]
