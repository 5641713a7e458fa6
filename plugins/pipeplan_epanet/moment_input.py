"""The model at one moment. Patterns and timed controls are applied here, so it has none."""

from collections.abc import Iterator

from pipeplan import Loading, Network
from pipeplan._kit.epanet_units import FOOT, units
from pipeplan.network import Control
from pipeplan_epanet.clean_input import Lines, Names, control_lines, model_text

UNITS = units("CFS", "METERS", 1)  # EPANET's own, so none of its rounded factors comes in
_DAY = 86400


def write_moment(network: Network, loading: Loading, names: Names) -> str:
    controls = control_lines(network, names, UNITS, _in_force(network, loading))
    return model_text(
        network, names, UNITS, (*_loads(network, loading, names), *controls), over_time=False
    )


def _loads(network: Network, loading: Loading, names: Names) -> Lines:
    for junction, demand in zip(network.junctions, loading.demands_m3s(network), strict=True):
        if name := names.node.get(junction.id):
            yield "JUNCTIONS", name, junction.elevation_m / FOOT, demand / UNITS.flow
    for reservoir in network.reservoirs:
        head = reservoir.head_m * network.multiplier(reservoir.pattern, loading.time_s)
        yield "RESERVOIRS", names.node[reservoir.id], head / FOOT
    for pump in network.pumps:
        if name := names.link.get(pump.id):
            yield "STATUS", name, loading.speed(network, pump)


def _in_force(network: Network, loading: Loading) -> Iterator[tuple[Control, str]]:
    """Timed controls that have acted, in the order that they did; then those acting now."""
    now = loading.time_s or 0
    on_pattern = {pump.id for pump in network.pumps if pump.pattern}

    def acted_at(control: Control) -> float:
        if control.when == "CLOCKTIME":
            return now - (now + network.times.start_clock_s - control.threshold) % _DAY
        return control.threshold if control.when == "TIME" else now

    for control in sorted(network.controls, key=acted_at):
        when = acted_at(control)
        # A pump's pattern resets its speed at every step, undoing an earlier control.
        lapsed = when < now and control.link in on_pattern
        if 0 <= when <= now and not lapsed:
            yield control, "AT TIME 0"
