"""Shows which main each break was put on: as a sentence, a table and dots on the map."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Texts
from pipeplan._results.map import Layer, Map
from pipeplan._results.result import Result
from pipeplan._results.view import Column, TableView
from pipeplan.wording import count

STATUSES = ("matched", "doubtful", "unmatched")
_TABLE = TableView(
    field="break_matches",
    title="Breaks and their mains",
    columns=(
        Column.text("break", "Break"),
        Column.text("date", "Date"),
        Column.text("match", "Match"),
        Column.text("main", "Main"),
        Column.text("matched_by", "By"),
        Column.number("distance_m", "Distance m", 1),
        Column.text("why", "Why"),
        Column.text("left_out", "Left out as"),
    ),
    most=0,
    item="break",
)


@dataclass(frozen=True)
class BreakMatches:
    """What became of each break of a log that gives positions."""

    columns: dict[str, Texts]  # blank where there is nothing to say
    distance_m: Floats
    written: Floats  # breaks × 2: its coordinates in its own file
    drawn: Floats  # the same on the mains' map; NaN if it is far off that
    left_out_main: Texts  # the ID of the main that it is on, if the study leaves that one out

    def summary(self) -> str:
        each = (f"{(self.columns['match'] == status).sum():,} {status}" for status in STATUSES)
        return f"{count(len(self.drawn), 'break')}: {', '.join(each)}"

    def on_retired(self, these: Bools, ids: Texts) -> "BreakMatches":
        """With these breaks put on the retired pipes that have those IDs."""
        columns = {key: its.astype(object) for key, its in self.columns.items()}
        by_id = these & (columns["main"] == "")
        columns["match"][by_id], columns["matched_by"][by_id] = STATUSES[0], "ID"
        columns["main"][these], columns["why"][by_id] = np.char.add(ids, " (retired)"), ""
        return replace(self, columns={key: its.astype(str) for key, its in columns.items()})

    def added_to(self, result: Result) -> Result:
        view = result.view
        shown = {
            "facts": (*view.facts, ("Breaks on mains", self.summary())),
            "tables": (_TABLE, *view.tables),
            "map": view.map and self._drawn_on(view.map),
        }
        return result.model_copy(
            update={_TABLE.field: self._rows(), "view": view.model_copy(update=shown)}
        )

    def _rows(self) -> list[dict[str, Any]]:
        numbers = {
            "distance_m": self.distance_m.round(2),
            "x": self.written[:, 0],
            "y": self.written[:, 1],
        }
        columns = {
            **{key: [each or None for each in its.tolist()] for key, its in self.columns.items()},
            **{
                key: np.where(np.isnan(its), None, its.astype(object)).tolist()  # type: ignore[call-overload]
                for key, its in numbers.items()
            },
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _drawn_on(self, plan: Map) -> Map:
        status = np.select([self.columns["match"] == each for each in STATUSES], [0, 1, 2])
        bands = np.append(np.full(len(plan.ids), np.nan), status)
        layer = Layer.of("Breaks on record", bands, [1, 2], bands=STATUSES, other="mains")
        dots = [() if np.isnan(x) else (((x, y),),) for x, y in self.drawn.tolist()]
        return plan.model_copy(
            update={
                "ids": (*plan.ids, *self.columns["break"].tolist()),
                "shapes": (*plan.shapes, *dots),
                "layers": (*plan.layers, layer),
            }
        )
