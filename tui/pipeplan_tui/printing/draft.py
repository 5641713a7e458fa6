"""The line that heads all output about a study whose values are still placeholders."""

from collections.abc import Iterable

from pipeplan import Store
from pipeplan_tui.printing.output import console
from pipeplan_tui.text.plain_text import plain

DRAFT = plain(
    "DRAFT: prices and limits are placeholders, so do not quote these figures.", "bold red"
)


def warns_of_draft(warnings: Iterable[str]) -> bool:
    return any(each.startswith("This study is a draft") for each in warnings)


def has_draft(store: Store, *runs: int) -> bool:
    return any(store.provenance(run).settings.get("draft") for run in runs)


def say_if_draft(is_draft: bool, as_json: bool = False) -> None:
    if is_draft:
        console(stderr=as_json).print(DRAFT, soft_wrap=True)
