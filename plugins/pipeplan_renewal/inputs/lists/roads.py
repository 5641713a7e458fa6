"""Reads the road programme."""

import numpy as np

from pipeplan import Context, Fault, InputError
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.inputs.lists.rows import by_pipe_and_year, read_list
from pipeplan_renewal.model.roadworks import Roadworks
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.settings.roads import ROAD_COLUMNS


def roadworks_of(study: RenewalSettings, names: PipeNames, context: Context) -> Roadworks | None:
    if study.roads is None:
        return None
    table = read_list(study.roads, ROAD_COLUMNS, context)
    if study.roads.saving is None and "saving" not in table:
        remedy = "Add saving = 0.25 for works that are 25 % cheaper, or a column called saving."
        raise InputError(Fault("it does not say what is saved", remedy, key="roads"))
    saving = table.numbers("saving", {"%": 0.01})
    remedy = "Write 0.25 or 25% for a quarter."
    table.reject((saving < 0) | (saving >= 1), "saving", "is not a share under 1", remedy)
    # Under a row that says %, a workbook's 25% is 0.25 of one per cent.
    table.tolerate((saving > 0) & (saving < 0.01), "saving", "is under 1 %", remedy, "taken so", 1)
    if study.roads.saving is None:
        table.reject(np.isnan(saving), "saving", "is blank", "Give it, or add roads.saving.")
    # A bar may be open-ended, but no road is open for ever.
    year, first, last = (
        table._spans_ahead(column, study.horizon.start)[0] for column in ("year", "from", "until")
    )
    undated = np.isnan(year) & (np.isnan(first) | np.isnan(last))
    lines = (f"line {table.lines[row]}" for row in np.flatnonzero(undated))
    context.note(
        table.file, "row", "with no year, or only one of from and until", lines, "left out"
    )
    saving = np.nan_to_num(saving[~undated], nan=study.roads.saving or 0)
    table.drop(undated)
    savings = by_pipe_and_year(table, saving, names, np.array(study.horizon.years), context)
    return Roadworks.of(savings, study.rules.costed_years) if savings.any() else None
