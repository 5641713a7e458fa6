"""A register in which some mains have become equal parts."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from math import dist

import numpy as np

from pipeplan import BreakLog, File, Pipes, Register, Shape
from pipeplan_renewal.model.parts import Parts, SplitPipes


@dataclass(frozen=True, kw_only=True)
class SplitRegister(Register):
    whole: Register
    parts: Parts

    def outline(self, model: File | None) -> tuple[list[Shape], str | None]:
        shapes, crs = self.whole.outline(model)
        counts = self.parts.counts.tolist()
        return [piece for pair in zip(shapes, counts, strict=True) for piece in _cut(*pair)], crs


def unsplit(register: Register) -> Register:
    return register.whole if isinstance(register, SplitRegister) else register


def in_parts(register: Register, parts: Parts) -> SplitRegister:
    mains, main = register.pipes, parts.main
    ids, taken = mains.ids[main].tolist(), set(mains.ids.tolist())
    for pipe in np.flatnonzero(parts.share < 1):
        ids[pipe] += f" part {parts.number[pipe]} of {parts.counts[main[pipe]]}"
        while ids[pipe] in taken:
            ids[pipe] += "*"
    values = {each.name: getattr(mains, each.name) for each in fields(Pipes)}
    values |= {name: each[main] for name, each in values.items() if isinstance(each, np.ndarray)}
    values |= {
        "ids": np.array(ids, str),
        "length_m": mains.length_m[main] * parts.share,
        "table": mains.table.with_rows(main),
        "log": mains.log and _dealt(mains.log, parts),
    }
    own = {each.name: getattr(register, each.name) for each in fields(Register)}
    own |= {"filled": register.filled[main], "link": register.link[main]}
    own["pipes"] = SplitPipes(**values, parts=parts)
    return SplitRegister(**own, whole=register, parts=parts)


def _dealt(log: BreakLog, parts: Parts) -> BreakLog:
    """A main's breaks go to its parts in turn."""
    order = np.argsort(log.pipe, kind="stable")
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order))
    return replace(log, pipe=parts.first[log.pipe] + turn % parts.counts[log.pipe])


def _cut(shape: Shape, count: int) -> list[Shape]:
    """Into pieces of one length, from its start."""
    if count == 1:
        return [shape]
    reach = [np.cumsum([0, *(dist(*ends) for ends in pairwise(line))]) for line in shape]
    if not (total := sum(along[-1] for along in reach)) > 0:
        return [shape] * count
    pieces: list[Shape] = []
    for start, end in pairwise(np.linspace(0, total, count + 1)):
        lines, passed = [], 0.0
        for line, along in zip(shape, reach, strict=True):
            low, high = max(start - passed, 0), min(end - passed, along[-1])
            passed += along[-1]
            if low < high:
                at = [low, *along[(low < along) & (along < high)], high]
                x, y = (np.interp(at, along, each).tolist() for each in zip(*line, strict=True))
                lines.append(tuple(zip(x, y, strict=True)))
        pieces.append(tuple(lines))
    return pieces
