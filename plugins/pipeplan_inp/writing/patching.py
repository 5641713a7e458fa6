"""Writes a changed network by patching the text that it was read from."""

import textwrap
from itertools import count

from pipeplan import Network, Variant
from pipeplan._kit.epanet_units import is_us
from pipeplan._kit.inflows import InflowPattern
from pipeplan.network import Demand, Pipe
from pipeplan.wording import clock, some
from pipeplan_inp.lines import is_number
from pipeplan_inp.reading.network_builder import NetworkBuilder
from pipeplan_inp.reading.versions import read_otherwise_in_2_2
from pipeplan_inp.writing.editable_text import EditableText
from pipeplan_inp.writing.epanet_fixes import (
    mend_options,
    parsed,
    pump_words,
    quoted,
    with_plain_words,
    without_the_unusable,
)


def patched(
    text: str, variant: Variant, title: str, mends: list[str], epanet: str | None = None
) -> str:
    old, builder = parsed(text, epanet)
    document, new = EditableText(text), variant.network
    mends += mend_options(document, builder, old)
    for junction in new.junctions[len(old.junctions) :]:
        document.append(
            "JUNCTIONS",
            quoted(junction.id),
            f"{junction.elevation_m / builder.units.length:.10g}",
            0,
        )
        if junction.position:
            document.append("COORDINATES", quoted(junction.id), *junction.position)
    _pipes(document, builder, old, new)
    _pumps(document, builder, old, new, mends)
    applied = _hold_inflows(document, builder, old, variant)
    text = with_plain_words(without_the_unusable(document.text(), mends), mends)
    notes = [
        title,
        *variant.notes,
        _loading(variant),
        *applied,
        *_version(new, epanet),
        *(["Mended for EPANET:", *mends] if mends else []),
    ]
    lines = (
        line
        for note in notes
        for line in textwrap.wrap(_on_one_line(note), 96, subsequent_indent="  ")
    )
    return "".join(f"; {line}\n" for line in lines) + "\n" + text


def _version(network: Network, epanet: str | None) -> list[str]:
    if differences := read_otherwise_in_2_2(network):
        return [f"Solve it in EPANET {epanet or '2.3'}. Unlike 2.3, in 2.2 {differences}."]
    return []


def _hold_inflows(
    document: EditableText, builder: NetworkBuilder, network: Network, variant: Variant
) -> list[str]:
    """The multiplier alone would make a well grow, so a model with one gets the demands whole."""
    if (loading := variant.loading) is None or variant._growth == 1:
        return []
    listed = {line.words[0] for line in builder.sections["DEMANDS"]}
    lines = [(line, 2) for line in builder.sections["JUNCTIONS"] if line.words[0] not in listed]
    lines += [(line, 1) for line in builder.sections["DEMANDS"] if line.words[0] in builder.nodes]
    free = (name for k in count(1) if (name := f"inflow{k}") not in network.patterns)
    names: dict[InflowPattern, str] = {}
    for line, place in lines:
        base, pattern = line.value(place, "demand", 0), builder.pattern(line, place + 1)
        if inflow := InflowPattern.of(Demand(base_m3s=base, pattern=pattern), network):
            names[inflow] = names.get(inflow) or next(free)
            document.rewrite(line, [*map(quoted, line.words[: place + 1]), names[inflow]])
    if not names:
        return []
    for inflow, name in names.items():
        factors = [f"{each:.10g}" for each in inflow.undoing(variant._growth)]
        for start in range(0, len(factors), 12):
            document.append("PATTERNS", name, *factors[start : start + 12])
    multiplier = network.options.demand_multiplier * loading.demand_factor
    document.append("OPTIONS", "DEMAND MULTIPLIER", f"{multiplier:.10g}")
    return [
        "That multiplier alone is already set below. Inflows (negative demands) do not grow, so "
        f"they have patterns that undo its growth: {some(names.values())}."
    ]


def _on_one_line(note: str) -> str:
    """With no control character, at which a reader might end the comment or the file."""
    return "".join(each if each.isprintable() else "?" for each in " ".join(note.split()))


def _loading(variant: Variant) -> str:
    network, loading = variant.network, variant.loading
    if loading is None:
        return "Pressure was not checked."
    factor = f"DEMAND MULTIPLIER {network.options.demand_multiplier * loading.demand_factor:.10g}"
    if variant.duration_s:
        return (
            "It was checked at every hydraulic step of a simulation. To repeat that, set DURATION "
            f"{clock(variant.duration_s, exact=True)}, ACCURACY 0.00001 and {factor}."
        )
    time_s, times = loading.time_s or 0, network.times
    said = (
        f"Loading case: {str(loading).replace('×', 'x')}, and tanks at their initial levels. It "
        "is not "
        "applied below. To solve it, set DURATION 0, PATTERN START "
        f"{clock(times.pattern_start_s + time_s, exact=True)} "
        f"and {factor}"
    )
    timed = time_s and any(control.node is None for control in network.controls)
    return said + (", and set links as timed controls have left them by then." if timed else ".")


def _pipe_words(pipe: Pipe, builder: NetworkBuilder) -> list[str]:
    units = builder.units
    height = units.length if builder.options.get("head_loss") == "D-W" else 1
    numbers = (
        pipe.length_m / units.length,
        pipe.diameter_mm / units.diameter,
        pipe.roughness / height,
        pipe.minor_loss,
    )
    return [
        *map(quoted, (pipe.id, pipe.start, pipe.end)),
        *(f"{each:.10g}" for each in numbers),
        pipe.status,
    ]


def _pipes(document: EditableText, builder: NetworkBuilder, old: Network, new: Network) -> None:
    closed = set()
    for line, before, after in zip(builder.sections["PIPES"], old.pipes, new.pipes, strict=False):
        was, words = _pipe_words(before, builder), _pipe_words(after, builder)
        if words != was:
            own = [*map(quoted, line.words[:6]), *was[6:]]  # the user's digits, where they stand
            document.rewrite(
                line, [a if b == c else c for a, b, c in zip(own, was, words, strict=True)]
            )
        if after.status != before.status:
            closed.add(after.id)
    for line in builder.sections["STATUS"]:
        if len(line) == 2 and line.words[0] in closed:
            document.comment_out(line.number)
    tight = {pipe.id for pipe in new.pipes if not (pipe.leak_area or pipe.leak_expansion)}
    mended = tight & {pipe.id for pipe in old.pipes if pipe.leak_area or pipe.leak_expansion}
    for line in builder.sections["LEAKAGE"]:
        if line.words[0] in mended:
            document.comment_out(line.number)
    for pipe in new.pipes[len(old.pipes) :]:
        document.append("PIPES", *_pipe_words(pipe, builder))


def _pumps(
    document: EditableText, builder: NetworkBuilder, old: Network, new: Network, mends: list[str]
) -> None:
    lines, metric = builder.sections["PUMPS"], not is_us(old.options.file_flow_units)
    for place, pump in enumerate(new.pumps):
        line = lines[place] if place < len(lines) else None
        dated = line is not None and (is_number(line.words[3]) or len(line) % 2 == 0)
        if line is None or dated or pump != old.pumps[place] or (metric and not pump.head_curve):
            words = [
                *map(
                    quoted,
                    (pump.id, pump.start, pump.end, *pump_words(document, builder, pump, mends)),
                )
            ]
            document.rewrite(line, words) if line else document.append("PUMPS", *words)
            mends += [f"Wrote pump {pump.id} in today's syntax."] * dated
