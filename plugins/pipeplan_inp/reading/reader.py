"""Reads the sections in the order that they depend on each other, whatever the file's order."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from pipeplan import Fault, InputError, Network
from pipeplan.network import Curve
from pipeplan_inp.lines import Line, split
from pipeplan_inp.reading.controls import read_controls, read_rules
from pipeplan_inp.reading.links import read_links
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder, TooManyFaults
from pipeplan_inp.reading.nodes import read_nodes
from pipeplan_inp.reading.options import read_options, read_times
from pipeplan_inp.reading.quality_energy_map import read_quality_energy_map
from pipeplan_inp.reading.versions import read_otherwise_in_2_2

MOST_LINES = 2_000_000
_MOST_WORDS = 40


def read(text: str, file: str, warn: Callable[[str], None], epanet: str | None = None) -> Network:
    network, builder = read_with_builder(text, file, warn, epanet)
    if epanet is None and (differences := read_otherwise_in_2_2(network)):
        builder.warn(
            f"EPANET 2.2 and earlier read it differently: {differences}. It is read as 2.3 does. "
            'If it was made in an earlier one, set network.epanet = "2.2" in the study'
        )
    return network


def read_with_builder(
    text: str, file: str, warn: Callable[[str], None], epanet: str | None = None
) -> tuple[Network, NetworkBuilder]:
    def tell(message: str) -> None:
        warn(f"{file}: {message}.")

    if text.count("\n") > MOST_LINES:
        raise InputError(
            Fault(f"it has over {MOST_LINES:,} lines", "Split the model by zone.", file)
        )
    builder = NetworkBuilder(file, split(text, tell), tell, epanet)
    if not builder.sections["JUNCTIONS"]:
        remedy = "In EPANET, save the model with File > Export > Network."
        raise InputError(
            Fault("there is no [JUNCTIONS] section with junctions in it", remedy, file)
        )
    try:
        network = _sections(builder)
    except TooManyFaults:
        rest = Fault("the rest was not read", "Mend the faults above first.", file)
        raise InputError(*builder.faults, rest) from None
    if all(node["part"] == "junctions" for node in builder.nodes.values()):
        remedy = "Add one under [RESERVOIRS] or [TANKS]."
        builder.faults.append(Fault("there is no reservoir or tank to supply water", remedy, file))
    if builder.faults:
        raise InputError(*sorted(builder.faults, key=lambda fault: fault.line or 0))
    parts: dict[str, list[Fields]] = defaultdict(list)
    for fields in (*builder.nodes.values(), *builder.links.values()):
        del fields["line"]
        parts[fields.pop("part")].append(fields)
    return Network.model_validate(network | parts), builder


def _sections(builder: NetworkBuilder) -> Fields:
    read_options(builder)
    builder.each("PATTERNS", partial(_pattern, builder))
    builder.each("CURVES", partial(_curve, builder))
    default = builder.options.get("default_pattern", "1")
    builder.options["default_pattern"] = default if default in builder.patterns else None
    if default not in ("1", *builder.patterns):  # EPANET writes "1" whether or not there is one
        builder.warn(f"the default pattern '{default}' does not exist, so it counts as constant")
    read_nodes(builder)
    read_links(builder)
    network = {"controls": read_controls(builder), "rules": read_rules(builder)}
    return (
        read_quality_energy_map(builder)
        | network
        | {
            "times": read_times(builder),
            "options": builder.options,
            "patterns": {name: factors or [1] for name, factors in builder.patterns.items()},
            "unused_curves": [
                Curve(id=name, points=tuple(points))
                for name, points in builder.curves.items()
                if name not in builder.used_curves
            ],
        }
    )


def _pattern(builder: NetworkBuilder, line: Line) -> None:
    if len(line) > _MOST_WORDS:
        builder.warn(
            f"all {len(line) - 1} multipliers on line {line.number} are used, but EPANET's engine "
            f"reads only the first {_MOST_WORDS - 1}: split the line to see the same there"
        )
    factors = builder.patterns.setdefault(line.words[0], [])
    factors += [line.value(place, "multiplier") for place in range(1, len(line))]


def _curve(builder: NetworkBuilder, line: Line) -> None:
    points = builder.curves.setdefault(line.words[0], [])
    points.append((line.value(1, "x value"), line.value(2, "y value")))
