"""pipeplan's public API, for scripts and plugins, with `network`, `testing` and `wording`."""

from pipeplan._assets.drawn_lines import DrawnLines
from pipeplan._assets.projections import reprojected
from pipeplan._base.arrays import Bools, Floats, Ints, Texts
from pipeplan._base.compiling import compiler
from pipeplan._base.cpu_cores import cores
from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import (
    BetterPlan,
    DataNote,
    Event,
    Inventory,
    Progress,
    RunFinished,
    RunStarted,
    RunWarning,
)
from pipeplan._base.file_writing import write_whole
from pipeplan._base.frozen_record import Record
from pipeplan._base.settings import Chosen, Component, File, Rate, Settings, Year, refuse
from pipeplan._contracts.components import (
    Benefit,
    BreakageModel,
    CostModel,
    Example,
    Indicator,
    NetworkReader,
    RoughnessModel,
    Solver,
    SolverName,
    StudyKind,
    Subscriber,
    TableReader,
)
from pipeplan._contracts.context import Context
from pipeplan._contracts.hooks import hookimpl
from pipeplan._contracts.intervention import Intervention
from pipeplan._contracts.new_plugin import new_plugin
from pipeplan._contracts.next_study import NextStudy
from pipeplan._contracts.paths import PathProblem, PathSpace, Shortlist
from pipeplan._contracts.problems import (
    Analysis,
    Assessment,
    Evidence,
    OptionProblem,
    Problem,
    Rows,
    SearchProblem,
    Ties,
    Variant,
)
from pipeplan._contracts.quotas import Quotas
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.search import Optimizer, Search
from pipeplan._contracts.store import Provenance, RunSummary, Store, open_project
from pipeplan._contracts.works import Option, PlannedWork, WorksProblem
from pipeplan._engineering.assets import Assets, Condition, Work
from pipeplan._engineering.forecasts import DriftingLaw, PastForecast, TrackRecord
from pipeplan._engineering.hydraulics import (
    BatchModel,
    Designs,
    HydraulicModel,
    Loading,
    PeriodModel,
    SteadyState,
    SteadyStates,
    Steps,
    friction_loss_m,
)
from pipeplan._engineering.materials import material_family
from pipeplan._engineering.pipes import (
    Action,
    BreakLaw,
    BreakLog,
    ByMaterial,
    Life,
    Pipes,
    Prices,
    RetiredPipes,
    Service,
    UncertainLaw,
)
from pipeplan._engineering.pressure_limits import LoadingCase, PressureLimits
from pipeplan._history.comparison import compare
from pipeplan._history.export import Exporter, export
from pipeplan._history.funding_options import funding_options
from pipeplan._history.stored_run import StoredRun, explain
from pipeplan._history.sweep_summary import outcomes_of
from pipeplan._history.uncertainty import uncertainty
from pipeplan._history.update import update
from pipeplan._reading.breaks.log import BreakFile, BreakRecords
from pipeplan._reading.breaks.retired_pipes import RetiredFile
from pipeplan._reading.columns.register_table import RegisterFile
from pipeplan._reading.register import Register, read_register
from pipeplan._results.chart import Chart
from pipeplan._results.document import Document, Dossier, Grid, Section, Units
from pipeplan._results.lever import Lever
from pipeplan._results.map import Layer, Map, Shape
from pipeplan._results.result import Result, Violation
from pipeplan._results.view import Column, Figure, TableView, View
from pipeplan._running.funding import funding
from pipeplan._running.least_value import least_value
from pipeplan._running.runner import Checked, Interrupted, NotStored, check, run
from pipeplan._running.score import score
from pipeplan._running.solve_network import read_network, solve, solve_many
from pipeplan._running.sweep import sweep
from pipeplan._studies.building import check_settings
from pipeplan._studies.new_study import new_study, write_example
from pipeplan._studies.study_draft import StudyDraft
from pipeplan._tables.sheets import Cells, Columns, TableFile
from pipeplan._tables.table import Table
from pipeplan.network import Network

__all__ = [
    "Action",
    "Analysis",
    "Assessment",
    "Assets",
    "BatchModel",
    "Benefit",
    "BetterPlan",
    "Bools",
    "BreakFile",
    "BreakLaw",
    "BreakLog",
    "BreakRecords",
    "BreakageModel",
    "ByMaterial",
    "Cells",
    "Chart",
    "Checked",
    "Chosen",
    "Column",
    "Columns",
    "Component",
    "Condition",
    "Context",
    "CostModel",
    "DataNote",
    "Designs",
    "Document",
    "Dossier",
    "DrawnLines",
    "DriftingLaw",
    "Event",
    "Evidence",
    "Example",
    "Exporter",
    "Fault",
    "Figure",
    "File",
    "Floats",
    "Grid",
    "HydraulicModel",
    "Indicator",
    "InputError",
    "Interrupted",
    "Intervention",
    "Ints",
    "Inventory",
    "Layer",
    "Lever",
    "Life",
    "Loading",
    "LoadingCase",
    "Map",
    "Network",
    "NetworkReader",
    "NextStudy",
    "NotStored",
    "Optimizer",
    "Option",
    "OptionProblem",
    "PastForecast",
    "PathProblem",
    "PathSpace",
    "PeriodModel",
    "Pipes",
    "PlannedWork",
    "PressureLimits",
    "Prices",
    "Problem",
    "Progress",
    "Provenance",
    "Quotas",
    "Rate",
    "Record",
    "Register",
    "RegisterFile",
    "Registry",
    "Result",
    "RetiredFile",
    "RetiredPipes",
    "RoughnessModel",
    "Rows",
    "RunError",
    "RunFinished",
    "RunStarted",
    "RunSummary",
    "RunWarning",
    "Search",
    "SearchProblem",
    "Section",
    "Service",
    "Settings",
    "Shape",
    "Shortlist",
    "Solver",
    "SolverName",
    "SteadyState",
    "SteadyStates",
    "Steps",
    "Store",
    "StoredRun",
    "StudyDraft",
    "StudyKind",
    "Subscriber",
    "Table",
    "TableFile",
    "TableReader",
    "TableView",
    "Texts",
    "Ties",
    "TrackRecord",
    "UncertainLaw",
    "Units",
    "Variant",
    "View",
    "Violation",
    "Work",
    "WorksProblem",
    "Year",
    "check",
    "check_settings",
    "compare",
    "compiler",
    "cores",
    "explain",
    "export",
    "friction_loss_m",
    "funding",
    "funding_options",
    "hookimpl",
    "least_value",
    "material_family",
    "new_plugin",
    "new_study",
    "open_project",
    "outcomes_of",
    "read_network",
    "read_register",
    "refuse",
    "reprojected",
    "run",
    "score",
    "solve",
    "solve_many",
    "sweep",
    "uncertainty",
    "update",
    "write_example",
    "write_whole",
]
