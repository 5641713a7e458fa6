"""What a new study starts from: the user's files, as far as they can be understood."""

import csv
import datetime
import io
import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from string import Template
from typing import get_args

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File
from pipeplan._contracts.components import Example
from pipeplan._contracts.context import Context
from pipeplan._engineering.materials import Family, material_family
from pipeplan._reading.breaks.guesses import break_columns
from pipeplan._reading.columns.guesses import register_columns
from pipeplan._reading.register import read_register
from pipeplan._studies.file_copies import copies_of
from pipeplan._studies.sheet_guesses import likeliest_sheet
from pipeplan._tables.cell_values import is_blank
from pipeplan._tables.sheets import TableFile
from pipeplan.network import Network

_UNSET = '"?"'


class StudyDraft:
    """The user's files, or the demo town's, with their columns guessed, for a `template`.

    `given` holds the user's files by role. Without any, `sample` names the town's by role.
    """

    def __init__(self, context: Context, given: Mapping[str, Path], sample: dict[str, str]) -> None:
        self.year = datetime.date.today().year + 1
        names = {role: path.name for role, path in given.items()} or sample
        if given:
            self.files = copies_of(given.values(), context)
        else:
            town = context.registry.find(Example, "town")().files()
            self.files = {name: town[name] for name in sample.values()}
            context.inputs.update(self.files)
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
        mains = likeliest_sheet(names["pipes"], "pipes", context)
        self.register = register_columns(mains, self.network, context)
        self.breaks = None
        if "breaks" in names:
            taken = mains.sheet if names["breaks"] == mains.file else None
            records = likeliest_sheet(names["breaks"], "breaks", context, taken)
            has_model = self.network is not None
            self.breaks, self.register = break_columns(records, self.register, has_model, context)
        self.pipes = None
        with suppress(InputError):
            trial = Context(registry=context.registry)  # its notes are for `check` to give
            trial.inputs = context.inputs
            self.pipes = read_register(
                self.register, trial, model=self.model, breaks=self.breaks
            ).pipes
            context.inventory = None if trial.faults else trial.inventory
        if context.inventory is None:
            context.warn("These files cannot be read yet as they are. `pipeplan check` says why.")

    def written(self, template_text: str, title: str, **values: object) -> bytes:
        """A study file, with `$title`, `$register`, `$columns`, `$breaks` and `values` put in.

        `$register_keys` stands for the further lines of `[pipes]`.
        """
        breaks = (
            '# [breaks]\n# file = "breaks.csv"\n# columns = { pipe = "PIPE_ID", date = "DATE" }'
        )
        if self.breaks:
            breaks = (
                f"[breaks]\nfile = {_place(self.breaks)}\ncolumns = {{ {_mapping(self.breaks)} }}"
            )
            breaks += '\n# keep = { COLUMN = "value" }  # use only the rows with this value'
            if within_m := self.breaks.within_m:
                breaks += f"\nwithin_m = {within_m:g}  # how far from its main a break may lie"
        if self.pipes and (log := self.pipes.log):
            breaks += f"\nsince = {log.since}  # the first year whose records are complete"
        return (
            Template(template_text)
            .substitute(
                title=self.quoted(f"{title}: {Path((self.model or self.register).file).stem}"),
                register=_place(self.register) + self._crs_to_fill_in(),
                columns=_mapping(self.register),
                register_keys=self._register_keys(),
                breaks=breaks,
                **values,
            )
            .encode()
        )

    def _crs_to_fill_in(self) -> str:
        if self.pipes and self.pipes.table.has_lines and not self.pipes.table.crs:
            return '\n# crs = "EPSG:27700"  # name its coordinate system, or it is taken as metres'
        return ""

    def _register_keys(self) -> str:
        listed = ", ".join(
            f"{self.quoted(header)} = [{', '.join(map(self.quoted, states))}]"
            for header, states in self.register.leave_out.items()
        )
        lines = ['# leave_out = { STATUS = ["Abandoned"] }  # use no row with these values']
        if listed:
            lines = ["# Rows that are no mains, or not in use.", f"leave_out = {{ {listed} }}"]
        materials = Counter(self.pipes.material.tolist() if self.pipes else ())
        unknown = [m for m, _ in materials.most_common(12) if not material_family(m)]
        if unknown := [name for name in unknown if not is_blank(name)]:
            lines += [
                f"# Give each material that is not known one of: {', '.join(get_args(Family))}.",
                f"# families = {{ {', '.join(f'{self.quoted(m)} = {_UNSET}' for m in unknown)} }}",
            ]
        return "\n".join(lines)

    @staticmethod
    def quoted(text: str) -> str:
        """Any text as a TOML string."""
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _place(source: TableFile) -> str:
    """What follows `file =`."""
    sheet = f"\nsheet = {StudyDraft.quoted(source.sheet)}" if source.sheet else ""
    return StudyDraft.quoted(source.file) + sheet


def _mapping(source: TableFile) -> str:
    return ", ".join(
        f"{ours} = {StudyDraft.quoted(theirs)}" for ours, theirs in source.columns.items()
    )


def _blank_register(network: Network, installed: int) -> bytes:
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running an ID as a formula; the reader drops it.
    names = (pipe.id for pipe in network.pipes)
    ids = (f"'{name}" if name.startswith(("=", "+", "-", "@")) else name for name in names)
    rows = [("id", "installed", "material"), *((name, installed, "unknown") for name in ids)]
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
