"""The pipes that a break model learns from: the register's, and then those that were retired."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipeplan import Bools, BreakLog, InputError, Ints, Pipes, RetiredPipes, Table

_IN_SERVICE = 9999


@dataclass(frozen=True)
class Population:
    pipes: Pipes  # its `table` is still only the register's
    last_year: Ints  # by pipe: in service
    # By pipe. A main that replaced another as the records end has nothing to teach, and so must
    # not move the groups and scales that other pipes are forecast by.
    teaches: Bools
    retired: RetiredPipes | None = None

    @classmethod
    def of(cls, pipes: Pipes) -> "Population":
        log, size = pipes.log, len(pipes)
        if log is None or (gone := log.retired) is None:
            return cls(pipes, np.full(size, _IN_SERVICE), np.ones(size, bool))
        of_place = np.where(gone.successor >= 0, pipes.break_factor[gone.successor], 1)
        added: dict[str, Any] = {
            name: np.append(getattr(pipes, name), getattr(gone, name))
            for name in ("ids", "material", "diameter_mm", "length_m", "installed")
        }
        whole = replace(
            pipes,
            **added,
            age=np.append(pipes.age, np.maximum(log.until + 1.0 - gone.installed, 0)),
            break_factor=np.append(
                pipes.break_factor,
                np.where(np.isnan(gone.break_factor), of_place, gone.break_factor),
            ),
            roughness=np.append(pipes.roughness, np.full(len(gone.ids), np.nan)),
            log=BreakLog(
                np.append(log.pipe, size + gone.break_pipe),
                np.append(log.year, gone.break_year),
                log.since,
                log.until,
                log.last_year_share,
            ),
        )
        replaces = np.isin(np.arange(size), gone.successor)
        replaces |= np.isin(pipes.installed, gone.retired[gone.successor < 0])
        teaches = np.append(~replaces | (pipes.installed < log.until), gone.retired >= log.since)
        if not teaches.any():
            teaches[:] = True
        return cls(whole, np.append(np.full(size, _IN_SERVICE), gone.retired), teaches, gone)

    def column(self, header: str, read: Callable[[Table, str], Any], blank: Any) -> np.ndarray:
        """By pipe. Where the retired pipes' table lacks it, they have their successors' values."""
        table, gone = self.pipes.table, self.retired
        values = np.array(read(table, table.use(header, "breakage.columns")))
        if gone is None:
            return values
        try:
            theirs = read(gone.table, gone.table.use(header, "breakage.columns"))
        except InputError:
            theirs = np.where(gone.successor >= 0, values[gone.successor], blank)
        return np.append(values, theirs)
