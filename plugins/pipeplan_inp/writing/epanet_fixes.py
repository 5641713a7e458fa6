"""Mends what pipeplan reads but EPANET would refuse or misread. Each change gives a note."""

import re
from collections.abc import Iterator

import numpy as np

from pipeplan import InputError, Network
from pipeplan._kit.epanet_units import is_us
from pipeplan._kit.simulation import shortest_step_s, unsolvable_nodes
from pipeplan.network import Pump
from pipeplan.wording import count, some
from pipeplan_inp.lines import SECTIONS, is_number, keyword, split
from pipeplan_inp.reading.network_builder import NetworkBuilder
from pipeplan_inp.reading.reader import read_with_builder
from pipeplan_inp.writing.editable_text import EditableText

_LONGEST_ID, _LONGEST_LINE, _MOST_WORDS = 31, 1000, 36
_HEAD_FLOW_PER_KW = 8.814 * 0.3048**4 / 0.7457  # 1/ρg, as EPANET has it


def parsed(text: str, epanet: str | None = None) -> tuple[Network, NetworkBuilder]:
    return read_with_builder(text, "the model", lambda message: None, epanet)


def without_the_unusable(text: str, notes: list[str]) -> str:
    """Unknown sections and options, bad lines that no head depends on, and islands."""
    network, builder = parsed(text)
    unknown = {
        line.number
        for name in builder.sections.keys() - set(SECTIONS)
        for line in builder.sections[name]
    }
    if gone := _whole_rules(builder) | unknown:
        notes.append(f"Made comments of {count(len(gone), 'line')} that EPANET cannot use.")
    if island := unsolvable_nodes(network):
        notes.append(
            f"Made comments of {count(len(island), 'junction')} with no source, and their links: "
            f"{some(island)}."
        )
        gone |= {line.number for line in builder.sections["JUNCTIONS"] if line.words[0] in island}
    while True:
        document = EditableText(text)
        for number in gone:
            document.comment_out(number)
        text = document.text()
        if not gone:
            return text
        try:
            gone = _whole_rules(parsed(text)[1])
        except InputError as error:  # lines that name what has just gone
            if not (gone := {fault.line for fault in error.faults if fault.line}):
                raise


def _whole_rules(builder: NetworkBuilder) -> set[int]:
    """The lines that were left out, and the rest of any rule that lost one."""
    rules: list[set[int]] = [set()]
    for line in builder.sections["RULES"]:
        rules += [set()] if keyword(line.words[0], ["RULE"]) else []
        rules[-1].add(line.number)
    return builder.left_out.union(*(rule for rule in rules if rule & builder.left_out))


def mend_options(
    document: EditableText, builder: NetworkBuilder, network: Network
) -> Iterator[str]:
    options = network.options
    spelt = {
        "UNITS": options.file_flow_units,
        "HEADLOSS": options.head_loss,
        "PRESSURE": options.file_pressure_units,
    }
    for line in builder.sections["OPTIONS"]:
        name = keyword(line.words[0], [*spelt, "HEADERROR", "PATTERN"])
        value = line.words[-1].upper()
        if len(line) == 2 and name in spelt and value != spelt[name] and not is_number(value):
            document.rewrite(line, [line.words[0], spelt[name]])
            yield f"Wrote {name} {spelt[name]} for {value}."
        elif name == "PATTERN" and options.default_pattern is None and value != "1":
            document.comment_out(line.number)
            yield "Made a comment of the default pattern, which does not exist."
        elif value in ("YES", "NO") and keyword(line.words[0], ["EMITTER"]):
            document.rewrite(line, ["BACKFLOW", "ALLOWED", value])
            yield "Wrote BACKFLOW ALLOWED for EMITTER BACKFLOW."
    for line in builder.sections["DEMANDS"]:
        if line.words[0] not in builder.nodes:
            document.comment_out(line.number)
            document.append("OPTIONS", "DEMAND MULTIPLIER", options.demand_multiplier)
            yield "Moved MULTIPLY to the options."
    if network.rules and not network.times.rule_step_s and shortest_step_s(network.times) < 10:
        document.append("TIMES", "RULE TIMESTEP", "0:00:01")
        yield "Gave the rules a step of 1 second: EPANET's default would round to 0."


def pump_words(
    document: EditableText, builder: NetworkBuilder, pump: Pump, notes: list[str]
) -> list[str]:
    """A pump's rating in today's syntax, adding a curve if it needs one."""
    units, curve = builder.units, pump.head_curve
    points = curve.points if curve else ()
    if curve is None and is_us(builder.options["file_flow_units"]):
        rating = ["POWER", f"{(pump.power_kw or 0) / units.power:.10g}"]
    elif curve and curve.id in builder.used_curves:
        rating = ["HEAD", curve.id]
    else:
        if curve is None:
            lift = (pump.power_kw or 0) * _HEAD_FLOW_PER_KW
            points = tuple((lift / head, head) for head in np.geomspace(1000, 1, 400).tolist())
            notes.append(
                f"Gave pump {pump.id} a curve for its {pump.power_kw:g} kW: in SI units, "
                "EPANET 2.3 takes POWER for 1.341 times as much."
            )
        name = next(n for k in range(1, 10**6) if (n := f"pipeplan{k}") not in builder.curves)
        builder.curves[name], rating = [], ["HEAD", name]
        for flow, head in points:
            document.append(
                "CURVES", name, f"{flow / units.flow:.10g}", f"{head / units.length:.10g}"
            )
    speed = ["SPEED", f"{pump.speed:g}"] if pump.speed != 1 else []
    return rating + speed + (["PATTERN", pump.pattern] if pump.pattern else [])


def quoted(word: str) -> str:
    return f'"{word}"' if re.search(r"\s", word) or not word else word


def with_plain_words(text: str, notes: list[str]) -> str:
    """Short IDs with no spaces, plain spaces between columns, and lines that EPANET can hold."""
    sections, document = split(text, lambda message: None), EditableText(text)
    defined = ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "PATTERNS", "CURVES")
    ids = dict.fromkeys(line.words[0] for name in defined for line in sections[name])
    taken, renamed, respaced = set(ids), {}, 0
    for old in ids:
        if len(old.encode()) > _LONGEST_ID or re.search(r'[\s"]|^\[|^$', old):
            stem = re.sub(r'[\s"\[]', "_", old).encode()[:_LONGEST_ID].decode(errors="ignore")
            tries = (stem.encode()[:24].decode(errors="ignore") + f"~{k}" for k in range(1, 10**6))
            renamed[old] = (
                stem if stem and stem not in taken else next(t for t in tries if t not in taken)
            )
            taken.add(renamed[old])
    for name, lines in sections.items():
        for line in lines if name != "TITLE" else ():
            words = [renamed.get(word, word) for word in line.words]
            data = line.text.partition(";")[0]
            odd = bool(re.search(r"[^\S \t]", data)) or (
                '"' in data and name not in ("LABELS", "OPTIONS", "BACKDROP")
            )
            if name == "PATTERNS" and len(words) > _MOST_WORDS:
                parts = (words[at : at + 12] for at in range(1, len(words), 12))
                document.lines[line.number] = "\n".join(
                    " ".join([words[0], *part]) for part in parts
                )
                respaced += 1
            elif odd or words != line.words:
                respaced += words == line.words
                document.rewrite(line, [quoted(word) for word in words])
    for number, raw in document.lines.items():
        data, mark, comment = raw.partition(";")
        if mark and len(raw.encode()) > _LONGEST_LINE:
            pieces = (comment[at : at + 200] for at in range(0, len(comment), 200))
            document.lines[number], respaced = data + ";" + "\n;".join(pieces), respaced + 1
    notes += [f"Renamed '{old}' as {new}." for old, new in renamed.items()]
    notes += [f"Respaced or split {count(respaced, 'line')}."] if respaced > 0 else []
    notes += ["Put the sections in the order that EPANET needs."] * document.put_in_order()
    return document.text()
