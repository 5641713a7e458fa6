"""A new study's `[projects]`: as much of it as the user's files allow."""

import re

import numpy as np

from pipeplan import Context, Pipes, StudyDraft
from pipeplan._kit.names import names_in

_STREET = re.compile(
    r"street|road|^st_?name|stra(ss|ß)e|calle|^(nom_?)?(rue|voie)|도로|가로", re.IGNORECASE
)
_NOT_A_NAME = re.compile(r"class|type|surf|width|cross|from|(^|_)to|side|material", re.IGNORECASE)
_LEAST_FILLED, _LONGEST_USUAL_M = 0.5, 3000


def project_keys(draft: StudyDraft, context: Context) -> str:
    """It also maps the register's `group` to its column of streets, if it finds one."""
    pipes, register = draft.pipes, draft.register
    grouped = pipes is not None and "group" in pipes.table
    if pipes and not grouped and (street := _street_column(pipes)):
        grouped, columns = True, register.columns | {"group": street}
        draft.register = register.model_copy(update={"columns": columns})
        context.warn(f"Mains with the same {street} are dug together, as one project.")
    drawn = pipes is not None and (pipes.table.has_lines or draft.network is not None)

    def off(unless: bool) -> str:
        return "" if unless else "# "

    lines = (
        "min_length_m = 50  # the least to dig, unless there is no more",
        "one_method = true  # a project does not mix replacing and relining",
        "join_short = true  # a shorter street joins one that it touches, or else the small works",
        off(drawn and not grouped) + "join_touching = true  # groups alike mains that touch",
        "# whole = true  # a group that is dug has all its mains done",
    )
    return "\n".join(lines)


def streets_of(pipes: Pipes) -> list[str]:
    """By pipe, the group that a new study gives it; blank for none."""
    table = pipes.table
    if "group" not in table and (street := _street_column(pipes)):
        return names_in(table.ids(table.use(street, "pipes.columns.group")))
    return table.ids("group")


def _street_column(pipes: Pipes) -> str | None:
    table = pipes.table
    for header in table.header:
        if _STREET.search(header) and not _NOT_A_NAME.search(header):
            names = np.array(names_in(table.ids(table.use(header, "pipes.columns.group"))), object)
            street = np.unique(names[names != ""], return_inverse=True)[1]
            filled = len(street) >= _LEAST_FILLED * len(pipes)
            if filled and street.max() + 1 < len(street):
                lengths_m = np.bincount(street, pipes.length_m[names != ""])
                if np.median(lengths_m) <= _LONGEST_USUAL_M:
                    return header
    return None
