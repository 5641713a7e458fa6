"""The runs of a study's funding options, side by side."""

from collections.abc import Sequence

from pipeplan._base.errors import Fault, InputError
from pipeplan._contracts.components import StudyKind
from pipeplan._contracts.registry import Registry
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view_check import with_checked_view


def funding_options(results: Sequence[Result]) -> Result:
    """One table and one chart of the results of `funding`, with the rows in `options`."""
    if not results or not all(each._is_funding_option for each in results):
        raise InputError(Fault("these are not funding options", "Give the results of `funding`."))
    kind: type[StudyKind] = Registry().by_name(StudyKind.kind, results[0].kind)
    return as_stored(with_checked_view(kind.funding_table(results), {"kind": "funding"}))
