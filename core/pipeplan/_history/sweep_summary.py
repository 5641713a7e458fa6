"""The runs of a sweep, side by side."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipeplan._history.setting_text import setting_text
from pipeplan._kit.status import STATUS_WORDS
from pipeplan._results.chart import Chart, Style
from pipeplan._results.result import Result
from pipeplan._results.view import Column, TableView, View


def outcomes_of(results: Sequence[Result]) -> Result:
    """A table of some runs' figures, and their curves against the first number that varies."""
    first = results[0].overrides
    varied = [
        key for key in first if any(r.overrides.get(key) != first[key] for r in results)
    ] or list(first)
    numeric = [
        key for key in varied if all(type(r.overrides[key]) in (int, float) for r in results)
    ]
    results = sorted(
        results,
        key=lambda r: [
            r.overrides[k] if k in numeric else setting_text(r.overrides[k]) for k in varied
        ],
    )
    labels = list(
        dict.fromkeys(figure.label for result in results for figure in result.view.figures)
    )
    rows = [
        {"run": result.run, "status": result.status}
        | {f"={key}": setting_text(result.overrides[key]) for key in varied}
        | dict.fromkeys(labels)
        | {figure.label: figure.value for figure in result.view.figures}
        for result in results
    ]
    columns = (
        Column(key="run", heading="Run", style="whole"),
        *(Column(key=f"={key}", heading=key.rpartition(".")[2], style="whole") for key in varied),
        Column(key="status", heading="Status", words=STATUS_WORDS),
        *(Column.number(label, label, None) for label in labels),
    )

    def curve(key: str, label: str) -> Chart:
        lines: dict[str, list[tuple[Any, Any]]] = {}
        for result, row in zip(results, rows, strict=True):
            name = ", ".join(f"{k.rpartition('.')[2]} {row[f'={k}']}" for k in varied if k != key)
            name = "breaks limits" if result.status == "infeasible" else name or "keeps the limits"
            lines.setdefault(name, []).append((result.overrides[key], row[label]))
        series: Iterator[tuple[str, list[Any], list[Any], Style]] = (
            (n, [x for x, _ in p], [y for _, y in p], "points" if n == "breaks limits" else "line")
            for n, p in lines.items()
        )
        title = f"{label} against {key.rpartition('.')[2].replace('_', ' ')}"
        return Chart.of(
            title,
            key.rpartition(".")[2].replace("_", " ").capitalize(),
            label,
            *sorted(series, key=lambda each: each[3]),
        )

    charts = tuple(curve(key, label) for key in numeric[:1] for label in labels[:4])
    view = View(
        charts=charts,
        tables=(TableView(field="outcomes", title="Sweep", columns=columns),),
        main_table="outcomes",
    )
    return Result.model_validate(
        {"kind": "sweep", "title": f"Sweep of {results[0].title}", "outcomes": rows, "view": view}
    )
