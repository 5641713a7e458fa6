"""Where EPANET 2.2 would make another network of the same file than 2.3 does."""

from pipeplan import Network
from pipeplan._kit.epanet_units import units, units_in_2_2


def read_otherwise_in_2_2(network: Network) -> str:
    """What differs, as a phrase; empty if nothing that the model uses does."""
    options = network.options
    said = options.file_flow_units, options.file_pressure_units, options.specific_gravity
    new, old = units(*said), units_in_2_2(*said)
    if old is None:
        return ""
    found = []
    if old.pressure != new.pressure and _has_pressure_settings(network):
        found.append(
            f"a pressure setting of 1 is {old.pressure:.4g} m of head, not {new.pressure:.4g}"
        )
    if old.emitter_pressure != new.emitter_pressure and any(j.emitter for j in network.junctions):
        found.append(
            f"an emitter's coefficient is its flow at {old.emitter_pressure:.4g} m of head, "
            f"not {new.emitter_pressure:.4g}"
        )
    return ", and ".join(found)


def _has_pressure_settings(network: Network) -> bool:
    junctions = {junction.id for junction in network.junctions}
    return (
        network.options.pressure_driven
        or any(valve.kind in ("PRV", "PSV", "PBV") for valve in network.valves)
        or any(control.node in junctions for control in network.controls)
        or any(each.attribute == "PRESSURE" for rule in network.rules for each in rule.clauses)
    )
