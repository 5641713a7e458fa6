"""One link of the network for a main that is in parts: the pipe that loses as much head."""

import numpy as np

from pipeplan import Bools, Floats, Register
from pipeplan_renewal.model.parts import parts_of

# Head loss goes with a factor of the roughness, over the size to this power.
_POWER = {"H-W": 4.871, "D-W": 5.0, "C-M": 5.333}
_SMOOTH = 5.74 / 1e5**0.9  # Swamee and Jain's term, at a usual Reynolds number


def in_series(
    register: Register, roughness: Floats, larger_mm: Floats | None, renewed: Bools
) -> tuple[Floats, Floats | None, Bools]:
    """Gives each part its link's roughness and size. The link is renewed once all its parts are.

    All are by pipe. Where `larger_mm` is NaN, the size is the network's.
    """
    pipes, network = register.pipes, register.network
    if (parts := parts_of(pipes)) is None or network is None:
        return roughness, larger_mm, renewed
    law, power, split = pipes.head_loss, _POWER[pipes.head_loss], parts.share < 1
    link_mm = np.ones(len(pipes))
    link_mm[split] = [network.pipes[link].diameter_mm for link in register.link[split]]
    size = link_mm if larger_mm is None else np.where(np.isnan(larger_mm), link_mm, larger_mm)
    weight = parts.share * (link_mm / size) ** power
    one_size = link_mm * parts.totals(weight) ** (-1 / power)

    def mean(factor: Floats) -> Floats:
        return np.asarray(parts.totals(weight * factor) / parts.totals(weight))

    if law == "D-W":
        factor = mean(np.log10(roughness / (3.7 * size) + _SMOOTH) ** -2)
        one_roughness = np.maximum(3.7 * one_size * (10 ** -(factor**-0.5) - _SMOOTH), 1e-9)
    else:
        exponent = -1.852 if law == "H-W" else 2
        one_roughness = mean(roughness**exponent) ** (1 / exponent)
    if larger_mm is not None:
        is_larger = split & (parts.totals(np.nan_to_num(larger_mm)) > 0)
        larger_mm = np.where(is_larger, one_size, larger_mm)
    return (
        np.where(split, one_roughness, roughness),
        larger_mm,
        parts.totals(np.where(renewed, 0.0, 1.0)) == 0,
    )
