"""Checks a result's view against its fields, before it is stored."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any, get_args

from pipeplan._base.errors import RunError
from pipeplan._results.result import Result


def with_checked_view(result: Result, about: Mapping[str, Any]) -> Result:
    """With its view checked, so that whatever is stored can be shown."""
    view, keys, fields = result.view, {}, type(result).model_fields
    for table in view.tables:
        if (rows := getattr(result, table.field, None)) is None:
            raise RunError(f"The result has no field '{table.field}', which its view shows.")
        row_class = (
            next(iter(get_args(fields[table.field].annotation)), None)
            if table.field in fields
            else None
        )
        if is_dataclass(row_class):
            keys[table.field] = tuple(row_class.__dataclass_fields__)
        else:
            named = dict(rows[0]) if rows else getattr(row_class, "model_fields", ())
            keys[table.field] = tuple(named)
        if rows and (unknown := [c.key for c in table.columns if c.key not in keys[table.field]]):
            raise RunError(f"The rows of '{table.field}' have no '{unknown[0]}' to show.")
    main = view.main_table or next(reversed(keys), None)
    view = view.model_copy(update={"keys": keys, "main_table": main})
    return result.model_copy(update={**about, "view": view})
