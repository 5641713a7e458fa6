"""pipeplan's public API, for scripts and plugins, with `network`, `testing` and `wording`."""

from pipeplan._arrays import Bools, Floats, Ints, Texts
from pipeplan._charts import Chart
from pipeplan._comparison import compare
from pipeplan._components import (
    Benefit,
    BreakageModel,
    CostModel,
    Example,
    Exporter,
    NetworkReader,
    Optimizer,
    RoughnessModel,
    Solver,
    StudyKind,
    Subscriber,
    TableReader,
)
from pipeplan._context import Context
from pipeplan._errors import Fault, InputError, RunError
from pipeplan._events import (
    BetterPlan,
    DataNote,
    Event,
    Progress,
    RunFinished,
    RunStarted,
    RunWarning,
)
from pipeplan._hooks import hookimpl
from pipeplan._hydraulics import (
    BatchModel,
    Designs,
    HydraulicModel,
    Loading,
    SteadyState,
    SteadyStates,
    friction_loss_m,
)
from pipeplan._kit import new_plugin
from pipeplan._limits import LoadingCase, PressureLimits, Rate
from pipeplan._machine import cores
from pipeplan._maps import Layer, Map, Shape
from pipeplan._networks import read_network, solve, solve_many
from pipeplan._outcomes import outcomes_of
from pipeplan._outputs import export, new_study, write_example, write_whole
from pipeplan._pipes import (
    Action,
    BreakLaw,
    BreakLog,
    ByMaterial,
    Life,
    Pipes,
    Prices,
    Service,
    UncertainLaw,
)
from pipeplan._problems import (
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
from pipeplan._reading.break_log import BreakFile
from pipeplan._reading.register import Register, RegisterFile, read_register
from pipeplan._reading.study_draft import StudyDraft
from pipeplan._records import Record
from pipeplan._registry import Registry
from pipeplan._results import Result, Violation
from pipeplan._runner import Checked, Interrupted, NotStored, check, run
from pipeplan._search import Search
from pipeplan._settings import Chosen, Component, File, Settings, Year, refuse
from pipeplan._sheets import Cells, Columns, TableFile
from pipeplan._store import Provenance, RunSummary, Store, open_project
from pipeplan._stored import StoredRun, explain
from pipeplan._sweeps import least_value, sweep
from pipeplan._tables import Table
from pipeplan._uncertainty import uncertainty
from pipeplan._views import Column, Figure, TableView, View
from pipeplan.network import Network

__all__ = [
    "Action",
    "Analysis",
    "Assessment",
    "BatchModel",
    "Benefit",
    "BetterPlan",
    "Bools",
    "BreakFile",
    "BreakLaw",
    "BreakLog",
    "BreakageModel",
    "ByMaterial",
    "Cells",
    "Chart",
    "Checked",
    "Chosen",
    "Column",
    "Columns",
    "Component",
    "Context",
    "CostModel",
    "DataNote",
    "Designs",
    "Event",
    "Evidence",
    "Example",
    "Exporter",
    "Fault",
    "Figure",
    "File",
    "Floats",
    "HydraulicModel",
    "InputError",
    "Interrupted",
    "Ints",
    "Layer",
    "Life",
    "Loading",
    "LoadingCase",
    "Map",
    "Network",
    "NetworkReader",
    "NotStored",
    "Optimizer",
    "OptionProblem",
    "Pipes",
    "PressureLimits",
    "Prices",
    "Problem",
    "Progress",
    "Provenance",
    "Rate",
    "Record",
    "Register",
    "RegisterFile",
    "Registry",
    "Result",
    "RoughnessModel",
    "Rows",
    "RunError",
    "RunFinished",
    "RunStarted",
    "RunSummary",
    "RunWarning",
    "Search",
    "SearchProblem",
    "Service",
    "Settings",
    "Shape",
    "Solver",
    "SteadyState",
    "SteadyStates",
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
    "UncertainLaw",
    "Variant",
    "View",
    "Violation",
    "Year",
    "check",
    "compare",
    "cores",
    "explain",
    "export",
    "friction_loss_m",
    "hookimpl",
    "least_value",
    "new_plugin",
    "new_study",
    "open_project",
    "outcomes_of",
    "read_network",
    "read_register",
    "refuse",
    "run",
    "solve",
    "solve_many",
    "sweep",
    "uncertainty",
    "write_example",
    "write_whole",
]
