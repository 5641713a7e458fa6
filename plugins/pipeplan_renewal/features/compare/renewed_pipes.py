"""The pipes that a later run's own files show to have been renewed or retired."""

from collections.abc import Mapping

from pipeplan import InputError, Record, RegisterFile, RetiredFile, StoredRun, read_register
from pipeplan._kit.model_file import ModelFile

_RETIRED = ("id", "retired")


class _Files(Record):
    """Only these keys are read, so that the rest of the study may name plugins that are gone."""

    pipes: RegisterFile
    network: ModelFile | None = None
    retired: RetiredFile = None


def renewed_since(start: int, laid: Mapping[str, int], later: StoredRun) -> set[str]:
    """Of the pipes that were `laid` in these years, those renewed since about `start`."""
    try:
        dated = _years_laid_or_retired(later)
    except (InputError, KeyError, ValueError):  # as when a reader is no longer installed
        return set()
    return {pipe for pipe, year in dated if pipe in laid and laid[pipe] < year >= start - 1}


def _years_laid_or_retired(run: StoredRun) -> list[tuple[str, float]]:
    files = _Files.model_validate(run.provenance.settings)
    pipes = read_register(files.pipes, run.context, model=files.network).pipes
    dated = list(zip(pipes.ids.tolist(), pipes.installed.tolist(), strict=True))
    if retired := files.retired:
        columns = {key: header for key, header in retired.columns.items() if key in _RETIRED}
        table = run.context.read_table(retired.model_copy(update={"columns": columns}), _RETIRED)
        dated += zip(table.ids("id"), table.years("retired").tolist(), strict=True)
    return dated
