"""Cost models: what it costs to replace, reline and repair a pipe."""

import numpy as np

from pipeplan import (
    Context,
    CostModel,
    Fault,
    Floats,
    InputError,
    Pipes,
    Prices,
    TableFile,
    count,
    hookimpl,
)


class PriceTable(CostModel):
    """Prices from a table, linear in diameter between its rows."""

    name = "table"

    file: TableFile
    """A table of diameter_mm, replace_per_m, repair_per_break and, if needed, reline_per_m."""

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        needed = ("diameter_mm", "replace_per_m", "repair_per_break")
        table = context.read_table(self.file, needed, ["reline_per_m"])
        columns = {name: table.numbers(name) for name in (*needed, "reline_per_m")}
        for name, values in columns.items():
            table.reject(values < 0, name, "is below zero", "Give zero or more.")
            if name in needed:
                table.reject(np.isnan(values), name, "gives no value", "Give a value.")
        sizes = columns["diameter_mm"]
        repeated = np.array([size in sizes[:row] for row, size in enumerate(sizes)], bool)
        table.reject(repeated, "diameter_mm", "is listed twice", "Keep one row for each size.")
        if not len(table):
            raise InputError(Fault("it has no rows", "Add a row for each size.", table.file))
        if outside := int(
            ((pipes.diameter_mm < min(sizes)) | (pipes.diameter_mm > max(sizes))).sum()
        ):
            context.warn(
                f"{table.file} covers {min(sizes):g} to {max(sizes):g} mm; the nearest row prices "
                f"the {count(outside, 'larger replacement' if pipes.action else 'pipe')} outside "
                "that."
            )

        def price(name: str) -> Floats:
            rows = [row for row in np.argsort(sizes) if not np.isnan(columns[name][row])]
            if not rows:
                return np.full(len(pipes), np.nan)
            if len(rows) < len(sizes) and name not in needed:
                context.warn(f"{table.file}: sizes with no {name} take it from the rows nearby.")
            return np.interp(pipes.diameter_mm, sizes[rows], columns[name][rows])

        return Prices(
            replace=price("replace_per_m") * pipes.length_m,
            reline=price("reline_per_m") * pipes.length_m,
            repair_per_break=price("repair_per_break"),
        )


class Korea1994(CostModel):
    """The price curves of Baek et al. for steel mains, in won of 1994."""

    name = "korea-1994"

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        size = pipes.diameter_mm
        return Prices(
            replace=(0.237566 * size**2 + 380.649 * size + 111178) * pipes.length_m,
            reline=(355.195 * size + 15635.84) * pipes.length_m,
            repair_per_break=1300 * (size / 304.8) ** 0.62 * 800,
        )


@hookimpl
def register_cost_models() -> list[type[CostModel]]:
    return [PriceTable, Korea1994]
