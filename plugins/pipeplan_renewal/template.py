"""A commented study to start from: on the user's files, or on the demo town's."""

import csv
import datetime
import io
import json
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from pipeplan import Context, Example, Fault, File, InputError, Network, TableFile
from pipeplan_renewal.headers import break_columns, register_columns
from pipeplan_renewal.register import read_register

# Diameter in mm; replacing and relining a metre; repairing a break.
_PRICES = np.array(
    [
        [25, 250, 160, 4000],
        [100, 380, 210, 6000],
        [150, 450, 240, 7000],
        [200, 540, 280, 8500],
        [300, 760, 380, 12000],
        [600, 1550, 740, 24000],
        [1200, 3700, 1650, 58000],
        [2400, 8600, 3900, 120000],
    ]
)
_ROUGHNESS = {
    "H-W": '[roughness]\nmodel = "linear"\nloss_per_year = { CI = 0.8, default = 0.2 }'
    "  # points of Hazen-Williams C",
    "D-W": '[roughness]\nmodel = "height"\ngrowth_mm_per_year = { CI = 0.05, default = 0.005 }',
    "C-M": "# No roughness model suits Chezy-Manning, so pipes keep their roughness.",
}
_TITLES = {"renewal": "Renewal plan", "forecast": "Break forecast"}
_NEW_ROUGHNESS = {"H-W": 145, "D-W": 0.02, "C-M": 0.009}


def start_renewal(context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
    draft = _Draft(
        context, given, {"network": "town.inp", "pipes": "pipes.csv", "breaks": "breaks.csv"}
    )
    model, law = draft.model, draft.network.options.head_loss if draft.network else "H-W"
    budget, worst = 1e6, "CI"  # where the register cannot be read yet; `check` will say why
    if pipes := draft.pipes:
        values = pipes.length_m * np.interp(pipes.diameter_mm, _PRICES[:, 0], _PRICES[:, 1])
        budget = max(values.sum() / 100, 1.1 * np.quantile(values, 0.9))
        worst = max(np.unique(pipes.material), key=lambda m: pipes.age[pipes.material == m].mean())
    context.warn("The prices, budget and roughness are placeholders: put in your own.")
    prices = "\n".join(
        f"{name} = {{ {', '.join(f'{row[0]} = {row[place]}' for row in _PRICES)} }}"
        for place, name in enumerate(("replace_per_m", "reline_per_m", "repair_per_break"), 1)
    )
    roughness = _ROUGHNESS[law].replace("CI", quoted(worst))
    study = draft.written(
        "renewal",
        network=f"network = {quoted(model.file)}" if model else '# network = "model.inp"',
        start=draft.year,
        end=draft.year + 29,
        budget=f"{float(f'{budget:.2g}'):_.0f}",
        prices=prices,
        roughness=roughness if model else textwrap.indent(roughness, "# "),
        oldest=quoted(worst),
        new_roughness=_NEW_ROUGHNESS[law],
        pressure="" if model else "# ",
    )
    return {"study.toml": study, **draft.files}


def start_forecast(context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
    if "network" in given:
        raise InputError(Fault("a forecast uses no network", "Give --pipes and --breaks."))
    draft = _Draft(context, given, {"pipes": "pipes.csv", "breaks": "breaks.csv"})
    log = draft.pipes.log if draft.pipes else None
    backtest = "# [backtest]\n# train = [2000, 2019]\n# test = [2020, 2024]"
    if log and log.until - log.since >= 9 and (log.year > log.until - 5).any():
        backtest = (
            "[backtest]  # score the model on years that it has not seen\n"
            f"train = [{log.since}, {log.until - 5}]\ntest = [{log.until - 4}, {log.until}]"
        )
    return {"study.toml": draft.written("forecast", backtest=backtest), **draft.files}


class _Draft:
    """The user's files, or the demo town's, with their columns mapped."""

    def __init__(self, context: Context, given: Mapping[str, Path], sample: dict[str, str]) -> None:
        self._context, self.year = context, datetime.date.today().year + 1
        names = {role: path.name for role, path in given.items()} or sample
        if given:
            companions = [
                path.with_suffix(suffix)
                for path in given.values()
                for suffix in (".dbf", ".shx", ".prj", ".cpg", ".DBF", ".SHX", ".PRJ", ".CPG")
                if path.suffix.lower() == ".shp" and path.with_suffix(suffix).is_file()
            ]
            paths = (*given.values(), *companions)
            self.files = {path.name: context.read_bytes(str(path)) for path in paths}
        else:
            town = context.registry.find(Example, "town")().files()
            self.files = {name: town[name] for name in sample.values()}
        if len(set(names.values())) < len(names):
            raise InputError(Fault("two of the study's files would share a name", "Rename one."))
        context.inputs.update(self.files)  # from here on they go by their names in the new folder
        self.model = File(file=names["network"]) if "network" in names else None
        self.network = context.read_network(self.model) if self.model else None
        if "pipes" not in names:
            if self.network is None:
                raise InputError(Fault("break records need a register", "Give --pipes too."))
            names["pipes"] = "pipes.csv"
            blank = _blank_register(self.network, self.year - 50)
            self.files["pipes.csv"] = context.inputs["pipes.csv"] = blank
            context.warn(
                "A model holds no ages or materials. pipes.csv lists its pipes, all as 50 years "
                "old: put in the real values before you trust a plan."
            )
        self.register = register_columns(names["pipes"], self.network, context)
        self.breaks = (
            break_columns(names["breaks"], self.register, context) if "breaks" in names else None
        )
        self.pipes = None
        with suppress(InputError):
            trial = Context(registry=context.registry)  # its notes are for `check` to give
            trial.inputs = context.inputs
            self.pipes = read_register(
                self.register, trial, model=self.model, breaks=self.breaks
            ).pipes

    def written(self, kind: str, **values: object) -> bytes:
        breaks = (
            '# [breaks]\n# file = "breaks.csv"\n# columns = { pipe = "PIPE_ID", date = "DATE" }'
        )
        if self.breaks:
            breaks = (
                f"[breaks]\nfile = {quoted(self.breaks.file)}\ncolumns = "
                f"{{ {_mapping(self.breaks)} }}"
            )
            breaks += '\n# keep = { COLUMN = "value" }  # use only the rows with this value'
        if self.pipes and (log := self.pipes.log):
            breaks += (
                f"\nsince = {log.since}  # the years whose records are complete\nuntil = "
                f"{log.until}"
            )
        text = Template(files(__package__).joinpath(f"{kind}.toml").read_text("utf-8"))
        return text.substitute(
            title=quoted(f"{_TITLES[kind]}: {Path((self.model or self.register).file).stem}"),
            register=quoted(self.register.file),
            columns=_mapping(self.register),
            breaks=breaks,
            **values,
        ).encode()


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _mapping(source: TableFile) -> str:
    return ", ".join(f"{ours} = {quoted(theirs)}" for ours, theirs in source.columns.items())


def _blank_register(network: Network, installed: int) -> bytes:
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running an ID as a formula; the reader drops it.
    ids = ("'" * pipe.id.startswith(("=", "+", "-", "@")) + pipe.id for pipe in network.pipes)
    rows = [("id", "installed", "material"), *((name, installed, "unknown") for name in ids)]
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
