"""The register tells of whole mains, but the plan's works may be on their parts."""

from dataclasses import replace

import numpy as np

from pipeplan import Context, Pipes
from pipeplan_renewal.features.update.carried_tables import Row
from pipeplan_renewal.features.update.works_done import Changes
from pipeplan_renewal.model.parts import parts_of


def with_parts(
    changes: Changes, pipes: Pipes, works: list[Row], start: int, context: Context
) -> Changes:
    """What became of a split main became of each of its parts."""
    if (parts := parts_of(pipes)) is None:
        return changes
    done, removed = dict(changes.works), list(changes.removed)
    for pipe in np.flatnonzero(parts.share < 1):
        name, main = str(pipes.ids[pipe]), parts.mains.ids[parts.main[pipe]]
        if work := changes.works.get(main):
            done[name] = replace(work, cost=work.cost and work.cost * float(parts.share[pipe]))
        elif main in changes.removed:
            removed.append(name)
    due = (work["pipe"] for work in works if work.get("main") and work["year"] < start)
    unseen = (name for name in due if name not in done and name not in removed)
    action = "taken as slipped; name each that is laid in --done, or give it a row in the register"
    context.note(pipes.table.file, "part", "due, of a main that is not all done", unseen, action)
    return replace(changes, works=done, removed=removed)
