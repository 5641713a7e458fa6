"""A commented forecast study to start from."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from pipeplan import Context, Fault, InputError, StudyDraft


def start_forecast(context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
    if "network" in given:
        raise InputError(Fault("a forecast uses no network", "Give --pipes and --breaks."))
    draft = StudyDraft(context, given, {"pipes": "pipes.csv", "breaks": "breaks.csv"})
    log = draft.pipes.log if draft.pipes else None
    backtest = "# [backtest]\n# train = [2000, 2019]\n# test = [2020, 2024]"
    if log and log.until - log.since >= 9 and (log.year > log.until - 5).any():
        backtest = (
            "[backtest]  # score the model on years that it has not seen\n"
            f"train = [{log.since}, {log.until - 5}]\ntest = [{log.until - 4}, {log.until}]"
        )
    text = files(__package__).joinpath("forecast.toml").read_text("utf-8")
    return {"study.toml": draft.written(text, "Break forecast", backtest=backtest), **draft.files}
