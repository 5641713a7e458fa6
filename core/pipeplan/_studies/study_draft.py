"""What a new study starts from: the user's files, as far as they can be understood."""

import csv
import datetime
import io
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from string import Template

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File
from pipeplan._contracts.components import Example
from pipeplan._contracts.context import Context
from pipeplan._reading.break_guesses import break_columns
from pipeplan._reading.column_guesses import register_columns
from pipeplan._reading.register import read_register
from pipeplan._tables.sheets import TableFile
from pipeplan.network import Network


class StudyDraft:
    """The user's files, or the demo town's, with their columns guessed, for a `template`.

    `given` holds the user's files by role. Without any, `sample` names the town's by role.
    """

    def __init__(self, context: Context, given: Mapping[str, Path], sample: dict[str, str]) -> None:
        self.year = datetime.date.today().year + 1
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

    def written(self, template_text: str, title: str, **values: object) -> bytes:
        """A study file, with `$title`, `$register`, `$columns`, `$breaks` and `values` put in."""
        breaks = (
            '# [breaks]\n# file = "breaks.csv"\n# columns = { pipe = "PIPE_ID", date = "DATE" }'
        )
        if self.breaks:
            breaks = (
                f"[breaks]\nfile = {self.quoted(self.breaks.file)}\ncolumns = "
                f"{{ {_mapping(self.breaks)} }}"
            )
            breaks += '\n# keep = { COLUMN = "value" }  # use only the rows with this value'
        if self.pipes and (log := self.pipes.log):
            breaks += (
                f"\nsince = {log.since}  # the years whose records are complete\nuntil = "
                f"{log.until}"
            )
        return (
            Template(template_text)
            .substitute(
                title=self.quoted(f"{title}: {Path((self.model or self.register).file).stem}"),
                register=self.quoted(self.register.file),
                columns=_mapping(self.register),
                breaks=breaks,
                **values,
            )
            .encode()
        )

    @staticmethod
    def quoted(text: str) -> str:
        """Any text as a TOML string."""
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _mapping(source: TableFile) -> str:
    return ", ".join(
        f"{ours} = {StudyDraft.quoted(theirs)}" for ours, theirs in source.columns.items()
    )


def _blank_register(network: Network, installed: int) -> bytes:
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running an ID as a formula; the reader drops it.
    ids = ("'" * pipe.id.startswith(("=", "+", "-", "@")) + pipe.id for pipe in network.pipes)
    rows = [("id", "installed", "material"), *((name, installed, "unknown") for name in ids)]
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
