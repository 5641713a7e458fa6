"""The ground: its heights, its contours' crossings, and the lines that a reach may take over it."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats

_MOST_SAMPLES = 32  # along a reach


@dataclass(frozen=True)
class Lines:
    """Ways between pairs of points. `y_m` is pairs × the places in `x_m`."""

    x_m: Floats
    y_m: Floats
    length_m: Floats
    cut_m: Floats  # the mean
    fill_m: Floats
    deepest_m: Floats  # NaN where the ground is unknown
    highest_m: Floats


class Ground:
    def __init__(self, x_m: Floats, y_m: Floats, z_m: Floats) -> None:
        self.x_m, self.y_m, self.z_m = x_m, y_m, z_m
        self.is_plane = z_m.shape == (2, 2) and bool(np.ptp(z_m, axis=1).max() == 0)
        self._uphill = 1 if np.nansum(np.diff(z_m, axis=0)) >= 0 else -1

    def height(self, x_m: Floats | float, y_m: Floats | float) -> Floats:
        """Bilinear. It holds out to the edges of the outer cells, and is NaN beyond."""

        def cell(values: Floats | float, axis: Floats) -> tuple[np.ndarray, Floats]:
            place = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
            share = (values - axis[place]) / (axis[place + 1] - axis[place])
            return place, np.where(np.abs(share - 0.5) <= 1 + 1e-9, share, np.nan)

        (i, s), (j, t), z = cell(x_m, self.x_m), cell(y_m, self.y_m), self.z_m
        return np.asarray(
            (z[j, i] * (1 - s) + z[j, i + 1] * s) * (1 - t)
            + (z[j + 1, i] * (1 - s) + z[j + 1, i + 1] * s) * t
        )

    def crossings(self, x_m: float, levels_m: Floats) -> tuple[Floats, Floats]:
        """The y and height of each place where the line at x crosses one of these contours."""
        z = self.height(x_m, self.y_m)
        above = z[:, None] - levels_m
        row, level = np.nonzero((above[:-1] * above[1:] <= 0) & (above[:-1] != above[1:]))
        y = self.y_m[row] + np.diff(self.y_m)[row] * above[row, level] / (z[row] - z[row + 1])
        first = np.unique(y.round(6), return_index=True)[1]
        return y[first], levels_m[level][first]

    def lines(self, x_m: tuple[float, float], y_m: Floats, z_m: Floats) -> list[Lines]:
        """Straight, and on real ground also along the hillside. `y_m` and `z_m` are 2 × pairs."""
        cells = abs(x_m[1] - x_m[0]) / np.diff(self.x_m).min()
        along = np.linspace(0, 1, 2 if self.is_plane else int(np.clip(cells, 2, _MOST_SAMPLES)) + 1)
        x = x_m[0] + along * (x_m[1] - x_m[0])
        (y, z) = (e[0, :, None] + along * (e[1] - e[0])[:, None] for e in (y_m, z_m))
        if self.is_plane:
            return [Lines(x, y, np.hypot(x[1] - x[0], y[:, 1] - y[:, 0]), *np.zeros((4, len(y))))]
        winding, uphill = y.copy(), self.y_m[:: self._uphill]
        for place in range(1, len(x) - 1):
            rising = np.fmax.accumulate(self.height(x[place], uphill))
            if (known := ~np.isnan(rising)).any():
                winding[:, place] = np.interp(z[:, place], rising[known], uphill[known])
        return [self._measured(x, each, z) for each in (y, winding)]

    def _measured(self, x: Floats, y: Floats, z: Floats) -> Lines:
        def with_middles(values: Floats) -> Floats:
            return np.concatenate([values, (values[..., 1:] + values[..., :-1]) / 2], axis=-1)

        above = self.height(with_middles(x), with_middles(y)) - with_middles(z)
        cut, fill = np.maximum(above, 0), np.maximum(-above, 0)
        length = np.hypot(np.diff(x), np.diff(y)).sum(axis=1)
        return Lines(
            x, y, length, cut.mean(axis=1), fill.mean(axis=1), cut.max(axis=1), fill.max(axis=1)
        )
