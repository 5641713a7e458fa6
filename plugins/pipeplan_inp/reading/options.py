"""[OPTIONS] and [TIMES]."""

from pipeplan import Fault, InputError
from pipeplan._kit.epanet_units import FLOWS, PRESSURES, is_us, units, units_in_2_2
from pipeplan.network import Options, Times
from pipeplan_inp.lines import Line, LineError, keyword
from pipeplan_inp.reading.network_builder import Fields, NetworkBuilder

_NUMBERS = {
    "SPECIFIC": ("specific_gravity", Line.positive),
    "VISCOSITY": ("viscosity_m2s", Line.positive),
    "EMITTER": ("emitter_exponent", Line.positive),
    "DEMAND": ("demand_multiplier", Line.not_negative),
    "MINIMUM": ("minimum_pressure_m", Line.not_negative),
    "REQUIRED": ("required_pressure_m", Line.not_negative),
    "PRESSURE": ("pressure_exponent", Line.positive),
}
_OTHERS = (
    *("TRIALS", "ACCURACY", "UNBALANCED", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT", "HEADERROR"),
    *("FLOWCHANGE", "HTOL", "QTOL", "RQTOL", "QUALITY", "DIFFUSIVITY", "TOLERANCE", "SEGMENTS"),
    *("HYDRAULICS", "MAP", "VERIFY"),
)
_TIMES = {
    "DURATION": "duration_s",
    "HYDRAULIC": "hydraulic_step_s",
    "QUALITY": "quality_step_s",
    "RULE": "rule_step_s",
    "PATTERN": "pattern_step_s",
    "REPORT": "report_step_s",
    "START": "start_clock_s",
}


def read_options(builder: NetworkBuilder) -> None:
    """Settles the units, so it comes before every other section."""
    options = builder.options
    options["other"] = {}
    builder.each("OPTIONS", lambda line: _option(builder, line))
    if "file_flow_units" not in options:
        builder.warn("there is no UNITS option, so EPANET's default holds: GPM, feet and inches")
    flow = options.setdefault("file_flow_units", "GPM")
    pressure = options.setdefault("file_pressure_units", "PSI" if is_us(flow) else "METERS")
    said = flow, pressure, options.get("specific_gravity", 1)
    builder.units = units(*said)
    if builder.epanet == "2.2":
        if (older := units_in_2_2(*said)) is None:
            cause = f"EPANET 2.2 cannot read a model in {flow} and {pressure}"
            raise InputError(Fault(cause, "Remove network.epanet.", builder.file))
        builder.units, options["file_pressure_units"] = older, older.names[1]
    least = options.get("minimum_pressure_m", 0)
    required = max(options.get("required_pressure_m", 0), least + 0.1)
    options["minimum_pressure_m"] = least * builder.units.pressure
    options["required_pressure_m"] = required * builder.units.pressure
    if viscosity := options.get("viscosity_m2s"):
        # EPANET takes a tiny value as absolute, and any other as relative to water.
        relative = viscosity > 1e-3
        options["viscosity_m2s"] *= Options().viscosity_m2s if relative else builder.units.length**2


def _option(builder: NetworkBuilder, line: Line) -> None:
    options = builder.options
    name = keyword(line.words[0], (*_NUMBERS, "UNITS", "HEADLOSS", "PATTERN", "BACKFLOW", *_OTHERS))
    if name == "HEADLOSS" and line.words[0].upper().startswith("HEADE"):
        name = "HEADERROR"
    if line.words[0].upper().startswith("REQ"):
        name = "REQUIRED"
    second = line.words[1].upper() if len(line) > 1 else None
    if name is None:
        builder.leave_out(line, f"the unknown option '{line.text}'")
    elif second is None:
        return
    elif name == "UNITS":
        flow = line.choice(1, "flow unit", [*FLOWS, "SI"])
        options["file_flow_units"] = "LPS" if flow == "SI" else flow
    elif name == "HEADLOSS":
        laws = {"HW": "H-W", "DW": "D-W", "CM": "C-M"}
        options["head_loss"] = laws.get(second) or line.choice(1, "formula", laws.values())
    elif name == "PATTERN":
        options["default_pattern"] = line.words[1]
    elif name == "BACKFLOW" or (name == "EMITTER" and second.startswith("BACK")):
        options["emitter_backflow"] = line.choice(-1, "answer", ("YES", "NO")) == "YES"
    elif name == "DEMAND" and second == "MODEL":
        options["pressure_driven"] = line.choice(2, "demand model", ("DDA", "PDA")) == "PDA"
    elif name == "PRESSURE" and not second.startswith("EXP"):
        metres = second in ("M", "METRES")
        options["file_pressure_units"] = "METERS" if metres else line.choice(1, "unit", PRESSURES)
    elif name in _NUMBERS:
        key, read = _NUMBERS[name]
        place = 1 if name == "VISCOSITY" else 2
        if place < len(line):
            options[key] = read(line, place, "value")
        else:
            builder.leave_out(line, f"'{line.text}'", "EPANET too wants two words, then a value")
    else:
        options["other"][name] = " ".join(line.words[1:])


def read_times(builder: NetworkBuilder) -> Times:
    times: Fields = {}

    def read(line: Line) -> None:
        name = keyword(line.words[0], ("START", "STATISTIC", "MINIMUM", *_TIMES))
        if name is None:
            builder.leave_out(line, f"the unknown time option '{line.text}'")
        elif name == "STATISTIC":
            times["statistic"] = line.words[-1].upper()
        elif name != "MINIMUM":
            place = next((i for i, word in enumerate(line.words) if not word[:1].isalpha()), None)
            if place is None:
                raise LineError("the time is missing", "Add one, such as 1:00.")
            key = _TIMES[name]
            if name in ("PATTERN", "REPORT") and keyword(line.words[1], ["START"]):
                key = key.replace("step", "start")
            seconds = int(3600 * line.hours(place) + 0.5)
            if seconds or "step" not in key or name == "REPORT":  # a step of 0 means the default
                times[key] = seconds % 86400 if name == "START" else seconds

    builder.each("TIMES", read)
    if times.get("report_step_s") == 0:
        times["report_step_s"] = times.get("pattern_step_s", 3600)
    return Times(**times)
