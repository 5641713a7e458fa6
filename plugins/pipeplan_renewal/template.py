"""A commented study to start from: on the user's files, or on the demo town's."""

import csv
import datetime
import io
import json
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from pipeplan import Context, Example, File, InputError, Network, TableFile
from pipeplan_renewal.headers import suggest_columns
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
_NEW_ROUGHNESS = {"H-W": 145, "D-W": 0.02, "C-M": 0.009}


def start(context: Context, model: Path | None, register: Path | None) -> dict[str, bytes]:
    year = datetime.date.today().year + 1
    given = {path.name: context.read_bytes(str(path)) for path in (model, register) if path}
    if not given:
        town = context.registry.find(Example, "town")().files()
        given = {name: town[name] for name in ("town.inp", "pipes.csv")}
        model, register = map(Path, given)
    context.inputs.update(given)  # from here on the files go by their names in the new folder
    network_file = File(file=model.name) if model else None
    network = context.read_network(network_file) if network_file else None
    if register is None:
        assert network is not None
        register = Path("pipes.csv")
        given[register.name] = context.inputs[register.name] = _blank_register(network, year - 50)
        context.warn(
            "A model holds no ages or materials. pipes.csv lists its pipes, all as 50 years old: "
            "put in the real values before you trust a plan."
        )
    source = _mapped(TableFile(file=register.name), network, context)
    law = network.options.head_loss if network else "H-W"
    text = Template(files(__package__).joinpath("template.toml").read_text("utf-8")).substitute(
        title=quoted(f"{(model or register).stem}: renewal plan"),
        network=f"network = {quoted(model.name)}" if model else '# network = "model.inp"',
        register=quoted(register.name),
        columns=", ".join(f"{ours} = {quoted(theirs)}" for ours, theirs in source.columns.items()),
        start=year,
        end=year + 29,
        budget=f"{_budget(source, network_file, year, context):_.0f}",
        roughness=_ROUGHNESS[law],
        new_roughness=_NEW_ROUGHNESS[law],
        pressure="" if model else "# ",
    )
    context.warn("The prices, budget and break rates are placeholders: put in your own.")
    header = "diameter_mm,replace_per_m,reline_per_m,repair_per_break\n"
    prices = header + "".join(",".join(map(str, row)) + "\n" for row in _PRICES)
    return {"study.toml": text.encode(), "costs.csv": prices.encode(), **given}


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _mapped(source: TableFile, network: Network | None, context: Context) -> TableFile:
    columns = suggest_columns(source, network, context)
    if renamed := [f"{theirs} as {ours}" for ours, theirs in columns.items() if ours != theirs]:
        context.warn(f"From its headers, {source.file} is read with {', '.join(renamed)}.")
    for name in ("id", "installed", *(() if network else ("diameter_mm", "length_m"))):
        if name not in columns:
            context.warn(f"No column looks like {name}: put its header in [pipes] columns.")
            columns[name] = name
    return source.model_copy(update={"columns": columns})


def _budget(source: TableFile, model: File | None, year: int, context: Context) -> float:
    """About 1 % of the cost of replacing every pipe."""
    try:
        pipes = read_register(source, model, year, "H-W", context).pipes
    except InputError:
        return 1e6  # `check` will say what is wrong with the register
    value = pipes.length_m @ np.interp(pipes.diameter_mm, _PRICES[:, 0], _PRICES[:, 1])
    return float(f"{value / 100:.2g}")


def _blank_register(network: Network, installed: int) -> bytes:
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running an ID as a formula; the reader drops it.
    ids = ("'" * pipe.id.startswith(("=", "+", "-", "@")) + pipe.id for pipe in network.pipes)
    rows = [("id", "installed", "material"), *((name, installed, "unknown") for name in ids)]
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
