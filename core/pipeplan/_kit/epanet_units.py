"""From an EPANET file's units to SI."""

from dataclasses import dataclass, replace

FOOT = 0.3048
_GALLON = 0.003785411784
_US_FLOWS = {
    "CFS": FOOT**3,
    "GPM": _GALLON / 60,
    "MGD": 1e6 * _GALLON / 86400,
    "IMGD": 4546.09 / 86400,
    "AFD": 43560 * FOOT**3 / 86400,
}
FLOWS = _US_FLOWS | {
    "LPS": 1e-3,
    "LPM": 1e-3 / 60,
    "MLD": 1e3 / 86400,
    "CMH": 1 / 3600,
    "CMD": 1 / 86400,
    "CMS": 1.0,
}
_PSI = FOOT / 0.4333  # EPANET's rounding, so that a valve holds the head that it holds there
PRESSURES = {"PSI": _PSI, "KPA": _PSI / 6.895, "BAR": _PSI / 0.068948, "METERS": 1.0, "FEET": FOOT}


@dataclass(frozen=True)
class Units:
    """What to multiply each kind of value by."""

    flow: float
    length: float
    diameter: float
    pressure: float
    emitter_pressure: float  # in EPANET 2.3 psi or m, whatever the PRESSURE option says
    power: float
    names: tuple[str, str]  # of flow and pressure, as [OPTIONS] has them
    specific_gravity: float

    def of_attribute(self, attribute: str) -> float:
        """For a value in a rule, other than a setting or a time of day."""
        scale = dict.fromkeys(("HEAD", "GRADE", "LEVEL"), self.length)
        scale |= {"DEMAND": self.flow, "FLOW": self.flow, "PRESSURE": self.pressure}
        return (scale | {"FILLTIME": 3600, "DRAINTIME": 3600}).get(attribute, 1)


def is_us(flow: str) -> bool:
    return flow in _US_FLOWS


def units(flow: str, pressure: str, specific_gravity: float) -> Units:
    head = PRESSURES[pressure] / (1 if pressure in ("METERS", "FEET") else specific_gravity)
    said = (flow, pressure), specific_gravity
    if is_us(flow):
        return Units(FLOWS[flow], FOOT, 25.4, head, _PSI / specific_gravity, 0.7457, *said)
    return Units(FLOWS[flow], 1.0, 1.0, head, 1.0, 1.0, *said)


def units_in_2_2(flow: str, pressure: str, specific_gravity: float) -> Units | None:
    """As EPANET 2.2 and earlier take the same options. None for those that they lack."""
    if flow == "CMS" or pressure in ("BAR", "FEET"):
        return None
    pressure = "PSI" if is_us(flow) else "KPA" if pressure == "KPA" else "METERS"
    head = PRESSURES[pressure] / specific_gravity
    return replace(units(flow, pressure, specific_gravity), pressure=head, emitter_pressure=head)
