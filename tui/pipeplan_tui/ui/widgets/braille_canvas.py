"""A grid of braille dots to draw lines on. Each cell has 2 × 4, and the ink of its highest line."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from rich.segment import Segment
from rich.style import Style

from pipeplan import Floats, Ints

_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], np.uint8)


class BrailleCanvas:
    def __init__(self, columns: int, rows: int) -> None:
        self.width, self.height = 2 * columns, 4 * rows
        self._bits = np.zeros((rows, columns), np.uint8)
        self.ink = np.zeros((rows, columns), np.intp)
        self.letters: dict[tuple[int, int], str] = {}  # by row and column, in place of the dots

    def draw(self, segments: Floats, ink: Ints | int, dash: tuple[int, int] = (1, 1)) -> None:
        """Rows of x0, y0, x1, y1. `dash` is so many dots on, in every so many."""
        start, step = segments[:, :2], segments[:, 2:] - segments[:, :2]
        safe = np.where(step == 0, 1e-9, step)
        # Only the part in sight is walked: zoomed in, a line may be millions of dots long.
        near, far = np.sort(
            [(-1 - start) / safe, ((self.width, self.height) - start) / safe], axis=0
        )
        first, last = np.maximum(near.max(axis=1), 0), np.minimum(far.min(axis=1), 1)
        counts = np.where(first <= last, np.abs(step).max(axis=1) * (last - first) + 2, 0).astype(
            np.intp
        )
        line = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / (counts[line] - 1)
        x, y = (
            np.rint(
                start[line] + step[line] * (first[line] + along * (last - first)[line])[:, None]
            )
            .astype(np.intp)
            .T
        )
        seen = (x >= 0) & (x < self.width) & (y >= 0) & (y < self.height) & (x % dash[1] < dash[0])
        x, y = x[seen], y[seen]
        np.bitwise_or.at(self._bits, (y // 4, x // 2), _BITS[y % 4, x % 2])
        np.maximum.at(self.ink, (y // 4, x // 2), np.broadcast_to(ink, len(counts))[line[seen]])

    def rows(self, styles: Sequence[Style], signs: Sequence[str] = ()) -> list[list[Segment]]:
        """An ink that has a sign shows that in place of its dots."""
        lines = []
        for row, (bits, inks) in enumerate(
            zip(self._bits.tolist(), self.ink.tolist(), strict=True)
        ):
            cells = [
                (
                    ink,
                    self.letters.get((row, column))
                    or ((signs[ink] if signs else "") or chr(0x2800 + dots) if dots else " "),
                )
                for column, (dots, ink) in enumerate(zip(bits, inks, strict=True))
            ]
            runs = groupby(cells, lambda cell: cell[0])
            lines.append(
                [Segment("".join(text for _, text in run), styles[ink]) for ink, run in runs]
            )
        return lines
