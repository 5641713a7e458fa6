"""The laws of pipes and pumps, with EPANET's constants in SI. Each gives a loss and its slope.

Every solver uses these. They run on NumPy arrays, and are also compiled for the kernel's lanes,
so they use only arithmetic and the four helpers below.
"""

import math
from typing import Any, TypeAlias

import numpy as np

Values: TypeAlias = Any  # an array, or the kernel's lanes

HAZEN_WILLIAMS, DARCY_WEISBACH, MANNING = range(3)
SHUT = 1e9  # the resistance of a closed link, in m per m³/s
CONSTANT_POWER, BY_POINTS = -1.0, 0.0  # in place of a pump curve's exponent

_FOOT = 0.3048
_HAZEN = 4.727 * _FOOT ** (4.871 - 3 * 1.852)
_DARCY = 8 / (math.pi**2 * 32.2 * _FOOT)
_MANNING = (4 / (1.49 * math.pi)) ** 2 * 4**1.333 * _FOOT ** (5.333 - 6)
_MINOR = 0.02517 / _FOOT
_TRICKLE = 1e-12  # m³/s; keeps a still pipe's slope above zero
_HIGHEST_M = 1e4  # past this head, a constant-power pump's law goes on in a straight line


def where(condition: Values, then: Values, otherwise: Values) -> Values:
    return np.where(condition, then, otherwise)


def anywhere(condition: Values) -> bool:
    return bool(np.any(condition))


def log2(value: Values) -> Values:
    return np.log2(value)


def exp2(value: Values) -> Values:
    return np.exp2(value)


def pipe_terms(
    law: int,
    diameter_mm: Values,
    roughness: Values,
    length_m: Values,
    minor: Values,
    fixed: Values,
    viscosity_m2s: float,
) -> tuple[Values, Values, Values, Values, Values]:
    """All that a pipe's loss depends on but its flow: the resistances of its law, of its losses in
    the square of the flow, and of its being unbuilt; then e/3.7D, and Reynolds number per flow.

    `fixed` is the loss coefficient of a fixed friction factor in a pipe of 1 mm.
    """
    built = diameter_mm > 0.0
    per_m = 1000.0 / where(built, diameter_mm, 1000.0)
    fourth = per_m * per_m * per_m * per_m
    square = _MINOR * (minor + fixed * per_m * 0.001) * fourth
    if law == HAZEN_WILLIAMS:
        resistance = _HAZEN * length_m * exp2(4.871 * log2(per_m) - 1.852 * log2(roughness))
    elif law == DARCY_WEISBACH:
        resistance = _DARCY * length_m * fourth * per_m
    else:
        resistance = _MANNING * length_m * roughness * roughness * exp2(5.333 * log2(per_m))
    relative, reynolds = roughness * per_m * (0.001 / 3.7), per_m * (4 / math.pi / viscosity_m2s)
    return resistance, square, where(built, 0.0, SHUT), relative, reynolds


def _swamee_jain(relative: Values, reynolds: Values) -> tuple[Values, Values]:
    """The friction factor, and its derivative by the log of the Reynolds number."""
    viscous = 5.74 * exp2(-0.9 * log2(reynolds))
    term = relative + viscous
    term = where(term < 0.9, term, 0.9)  # a roughness larger than the bore
    inverse = 1.0 / (log2(term) * term)
    factor = (inverse * term) * (inverse * term) * (0.25 / math.log10(2) ** 2)
    return factor, factor * viscous * inverse * (1.8 / math.log(2))


def _friction_factor(relative: Values, reynolds: Values) -> tuple[Values, Values]:
    slow = reynolds < 4000.0
    factor, slope = _swamee_jain(relative, where(slow, 4000.0, reynolds))
    if anywhere(slow):
        # From 2000 to 4000, the cubic that meets both laws in value and slope.
        t = reynolds * 0.0005 - 1.0
        b, a = 3.0 * factor - 0.5 * slope - 0.032, 0.5 * slope - 2.0 * factor + 0.032
        between = 0.032 + t * (t * (b + t * a) - 0.032)
        its_slope = (t + 1.0) * (t * (2.0 * b + 3.0 * t * a) - 0.032)
        laminar = 64.0 / reynolds
        factor = where(slow, where(t < 0.0, laminar, between), factor)
        slope = where(slow, where(t < 0.0, -1.0 * laminar, its_slope), slope)
    return factor, slope


def pipe_loss(
    law: int, flow: Values, terms: tuple[Values, ...], way: Values
) -> tuple[Values, Values]:
    """`way` is 1 or -1 for a pipe that lets water pass only that way, and else 0."""
    resistance, square, shut, relative, reynolds = terms
    size = abs(flow) + _TRICKLE
    if law == HAZEN_WILLIAMS:
        per_flow = resistance * exp2(0.852 * log2(size))
        slope = 1.852 * per_flow
    elif law == DARCY_WEISBACH:
        factor, change = _friction_factor(relative, reynolds * size)
        per_flow, slope = resistance * size * factor, resistance * size * (2.0 * factor + change)
    else:
        per_flow, slope = resistance * size, 2.0 * resistance * size
    shut, minor = where(way * flow < 0.0, SHUT, shut), square * size
    return (per_flow + minor + shut) * flow, slope + 2.0 * minor + shut


def pump_loss(flow: Values, speed: Values, curve: Values) -> tuple[Values, Values]:
    """The loss is minus the head. `curve` is n, a and b of head = a - b flow^n, or else
    `BY_POINTS` and each segment's first flow, a and b."""
    running = speed > 0.0
    speed = where(running, speed, 1.0)
    scaled = where(flow > _TRICKLE, flow, _TRICKLE) / speed
    if curve[0] == CONSTANT_POWER:
        least = curve[2] / _HIGHEST_M
        at = where(scaled > least, scaled, least)
        slope = curve[2] / (at * at)
        head = slope * (2.0 * at - scaled)
    elif curve[0] == BY_POINTS:
        head, slope = curve[2] - curve[3] * scaled, curve[3] + 0.0 * scaled
        for first in range(4, len(curve) - 2, 3):
            past = scaled > curve[first]
            head = where(past, curve[first + 1] - curve[first + 2] * scaled, head)
            slope = where(past, curve[first + 2], slope)
    else:
        fall = curve[2] * exp2(curve[0] * log2(scaled))
        head, slope = curve[1] - fall, curve[0] * fall / scaled
    shut = where(running, where(flow < 0.0, SHUT, 0.0), SHUT)
    return shut * flow - where(running, speed * speed * head, 0.0), shut + speed * slope


def first_guess(law: int, terms: tuple[Values, ...], length_m: Values) -> Values:
    """A linear resistance that shares flow between pipes much as their true law does.

    It is the ratio of loss to flow where the pipe loses 1 m in 100.
    """
    resistance, square, shut, _, _ = terms
    power = 1 / 1.852 if law == HAZEN_WILLIAMS else 0.5
    resistance = resistance * (0.02 if law == DARCY_WEISBACH else 1.0) + square
    loss = 0.01 * length_m
    return loss * exp2(power * log2(resistance * (1.0 / loss) + 1e-30)) + shut
