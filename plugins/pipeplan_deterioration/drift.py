"""How whole years stray from a break law: by a level that drifts, and by winters that come in runs.

    log(breaks seen / breaks expected) = level + weather + chance

The level is a random walk, and the weather follows the year before's in part. A few decades say
little about how much each varies, so every pair of sizes on a grid counts by its probability.
"""

from itertools import product

import numpy as np

from pipeplan import Floats

# Standard deviations, each as likely beforehand to be under half its usual size as over twice.
_USUAL_STEP, _USUAL_WEATHER = 0.04, 0.18
_DOUBLINGS = np.linspace(-2.5, 1.5, 9)
_PERSISTENCE = 0.0, 0.3, 0.6


class Drift:
    def __init__(self, seen: Floats, expected: Floats) -> None:
        """By year on record; there may be none."""
        grid = list(product(_DOUBLINGS, _DOUBLINGS, _PERSISTENCE))
        # Rows of: the level's step in a year, the weather's size, and the share of it that lasts.
        self._sizes = np.array([(_USUAL_STEP * 2**a, _USUAL_WEATHER * 2**b, p) for a, b, p in grid])
        log_prior = np.array([-(a**2 + b**2) / 2 for a, b, _ in grid])
        self._shift, self._shift_error, log_likelihood = _level_now(self._sizes, seen, expected)
        weight = np.exp(log_prior + log_likelihood - (log_prior + log_likelihood).max())
        self._weight = weight / weight.sum()
        self.level = float(np.exp(self._weight @ self._shift))  # now, over the records' mean
        step, self.weather = np.sqrt(self._weight @ self._sizes[:, :2] ** 2).tolist()
        years = max(len(seen), 1)
        # Of the trend that drift and weather alone give a line through the records, for each year.
        self.trend_error = float(np.sqrt(1.2 * step**2 / years + 12 * self.weather**2 / years**3))

    def factors(self, ahead: Floats, draws: int, random: np.random.Generator) -> Floats:
        """Draws × so many years after the records, in order: that year's rate over `level`."""
        picked = random.choice(len(self._weight), draws, p=self._weight)
        step, size, persistence = self._sizes[picked].T
        error = self._shift_error[picked]
        level = random.normal(self._shift[picked] - np.log(self.level) - error**2 / 2, error)
        weather, logs = random.normal(0, size), []
        for gap in np.diff(np.maximum(ahead, 0), prepend=0):
            level = level + random.normal(-gap * step**2 / 2, step * np.sqrt(gap))
            kept = persistence ** max(gap, 1)
            weather = kept * weather + random.normal(0, size * np.sqrt(1 - kept**2))
            logs.append(level + weather - size**2 / 2)
        return np.asarray(np.exp(np.column_stack(logs)))


def _level_now(sizes: Floats, seen: Floats, expected: Floats) -> Floats:
    """For each row of sizes: the log of the last year's level over the records' mean; its error;
    and the log likelihood."""
    if not expected.sum():
        return np.zeros((3, len(sizes)))
    year, (step, weather, persistence) = np.arange(len(seen)), sizes.T[:, :, None, None]
    strays = np.log((seen + 0.5) / (expected + 0.5))
    # Covariances: sizes × years × years. The law has fitted the mean, so that is left free.
    level = step**2 * np.minimum.outer(year, year)
    both = level + weather**2 * (persistence[:, 0] ** year)[:, np.abs(year[:, None] - year)]
    observed = both + np.diag(1 / (expected + 0.5)) + 100
    share = expected / expected.sum()
    with_years = level[:, -1] - both @ share  # the shift's covariance with each year
    own = level[:, -1, -1] - 2 * level[:, -1] @ share + both @ share @ share
    solved = np.linalg.solve(observed, np.stack(np.broadcast_arrays(strays, with_years), axis=2))
    shift, explained = np.einsum("sy,syk->ks", with_years, solved)
    log_likelihood = -(solved[:, :, 0] @ strays + np.linalg.slogdet(observed)[1]) / 2
    return np.array([shift, np.sqrt(np.maximum(own - explained, 0)), log_likelihood])
