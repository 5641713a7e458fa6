"""Reads the sections in the order that they depend on each other, whatever the file's order."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from pipeplan import Fault, InputError, Network
from pipeplan.network import Curve
from pipeplan_inp.draft import Draft, Fields, TooManyFaults
from pipeplan_inp.extras import read_extras
from pipeplan_inp.lines import Line, split
from pipeplan_inp.links import read_links
from pipeplan_inp.nodes import read_nodes
from pipeplan_inp.operations import read_controls, read_rules
from pipeplan_inp.options import read_options, read_times

MOST_LINES = 2_000_000


def read(text: str, file: str, warn: Callable[[str], None]) -> Network:
    return read_with_draft(text, file, warn)[0]


def read_with_draft(text: str, file: str, warn: Callable[[str], None]) -> tuple[Network, Draft]:
    def tell(message: str) -> None:
        warn(f"{file}: {message}.")

    if text.count("\n") > MOST_LINES:
        raise InputError(
            Fault(f"it has over {MOST_LINES:,} lines", "Split the model by zone.", file)
        )
    draft = Draft(file, split(text, tell), tell)
    if not draft.sections["JUNCTIONS"]:
        remedy = "In EPANET, save the model with File > Export > Network."
        raise InputError(
            Fault("there is no [JUNCTIONS] section with junctions in it", remedy, file)
        )
    try:
        network = _sections(draft)
    except TooManyFaults:
        rest = Fault("the rest was not read", "Mend the faults above first.", file)
        raise InputError(*draft.faults, rest) from None
    if all(node["part"] == "junctions" for node in draft.nodes.values()):
        remedy = "Add one under [RESERVOIRS] or [TANKS]."
        draft.faults.append(Fault("there is no reservoir or tank to supply water", remedy, file))
    if draft.faults:
        raise InputError(*sorted(draft.faults, key=lambda fault: fault.line or 0))
    parts: dict[str, list[Fields]] = defaultdict(list)
    for fields in (*draft.nodes.values(), *draft.links.values()):
        del fields["line"]
        parts[fields.pop("part")].append(fields)
    return Network.model_validate(network | parts), draft


def _sections(draft: Draft) -> Fields:
    read_options(draft)
    draft.each("PATTERNS", partial(_pattern, draft))
    draft.each("CURVES", partial(_curve, draft))
    default = draft.options.get("default_pattern", "1")
    draft.options["default_pattern"] = default if default in draft.patterns else None
    if default not in ("1", *draft.patterns):  # EPANET writes "1" whether or not there is one
        draft.warn(f"the default pattern '{default}' does not exist, so it counts as constant")
    read_nodes(draft)
    read_links(draft)
    network = {"controls": read_controls(draft), "rules": read_rules(draft)}
    return (
        read_extras(draft)
        | network
        | {
            "times": read_times(draft),
            "options": draft.options,
            "patterns": {name: factors or [1] for name, factors in draft.patterns.items()},
            "unused_curves": [
                Curve(id=name, points=tuple(points))
                for name, points in draft.curves.items()
                if name not in draft.used_curves
            ],
        }
    )


def _pattern(draft: Draft, line: Line) -> None:
    factors = draft.patterns.setdefault(line.words[0], [])
    factors += [line.value(place, "multiplier") for place in range(1, len(line))]


def _curve(draft: Draft, line: Line) -> None:
    points = draft.curves.setdefault(line.words[0], [])
    points.append((line.value(1, "x value"), line.value(2, "y value")))
