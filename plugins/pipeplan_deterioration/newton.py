"""Newton's method within bounds (Bertsekas 1982).

SciPy's bounded optimisers reach the same fits, but take 1.5 to 10 times as long over a city.
"""

from collections.abc import Callable

import numpy as np

from pipeplan import Floats

_MOST_STEPS, _MOST_HALVINGS = 200, 40
_LONGEST_STEP = 2.0  # the parameters are logs
_NEAR = 1e-3  # to a bound


def minimise(
    value_and_gradient: Callable[[Floats], tuple[float, Floats]],
    hessian: Callable[[Floats], Floats],
    start: Floats,
    low: Floats,
    high: Floats,
) -> tuple[Floats, float]:
    """The lowest point, and its value."""
    point = np.clip(start, low, high)
    value, gradient = value_and_gradient(point)
    for _ in range(_MOST_STEPS):
        near = min(_NEAR, np.abs(np.clip(point - gradient, low, high) - point).max())
        held = np.where(gradient > 0, point <= low + near, point >= high - near)
        step = _downhill(gradient, hessian(point), held)
        step /= max(1, np.abs(step[~held]).max(initial=0) / _LONGEST_STEP)
        for halvings in range(_MOST_HALVINGS):
            trial = np.clip(point + step / 2**halvings, low, high)
            trial_value, trial_gradient = value_and_gradient(trial)
            promised = gradient @ (point - trial)
            if not halvings and abs(promised) <= 1e-12 * max(abs(value), 1):
                return trial, trial_value  # rounding would hide any further fall
            if trial_value < value - 1e-4 * max(promised, 0):
                break
        else:
            break
        point, value, gradient = trial, trial_value, trial_gradient
    return point, value


def _downhill(gradient: Floats, hessian: Floats, held: np.ndarray) -> Floats:
    """Newton's step, in which a parameter that presses on its bound moves only by itself."""
    coupled = np.outer(~held, ~held) | np.eye(len(held), dtype=bool)
    curvatures, axes = np.linalg.eigh(hessian * coupled)
    return np.asarray(-axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-6)))
