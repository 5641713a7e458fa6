"""An input file's text as sections of lines, to be changed in place so that all else survives."""

from dataclasses import dataclass, field

from pipeplan_inp.lines import LINK_SECTIONS, NODE_SECTIONS, SECTIONS, Line, heading

# EPANET must know an ID before another section names it.
_NEEDS_IDS = set(SECTIONS) - {"TITLE", "PATTERNS", "CURVES", "TIMES", "OPTIONS", "BACKDROP"}
_RANK = (
    dict.fromkeys(_NEEDS_IDS, 2) | dict.fromkeys(NODE_SECTIONS, 0) | dict.fromkeys(LINK_SECTIONS, 1)
)


@dataclass
class _Block:
    section: str
    numbers: list[int] = field(default_factory=list)


class EditableText:
    def __init__(self, text: str) -> None:
        self.lines = dict(enumerate(text.split("\n"), start=1))
        self._blocks = [_Block("")]
        for number, raw in self.lines.items():
            data = raw.partition(";")[0].strip()
            if self._blocks[-1].section != "END" and (name := heading(data)):
                self._blocks.append(_Block(name))
                if name not in SECTIONS:
                    self.comment_out(number)
                elif data.upper() != f"[{name}]":
                    self.lines[number] = f"[{name}]"
            self._blocks[-1].numbers.append(number)

    def text(self) -> str:
        return "\n".join(self.lines[number] for block in self._blocks for number in block.numbers)

    def comment_out(self, number: int) -> None:
        self.lines[number] = ";" + self.lines[number]

    def rewrite(self, line: Line, words: list[str]) -> None:
        _, mark, comment = line.text.partition(";")
        line.words = words
        self.lines[line.number] = " " + "\t".join(words) + (f"\t;{comment}" if mark else "")

    def append(self, section: str, *words: object) -> None:
        block = next((each for each in reversed(self._blocks) if each.section == section), None)
        if block is None:
            block = _Block(section, [self._new(f"[{section}]"), self._new("")])
            self._blocks.insert(len(self._blocks) - (self._blocks[-1].section == "END"), block)
        last = max(
            place for place, number in enumerate(block.numbers) if self.lines[number].strip()
        )
        block.numbers.insert(last + 1, self._new(" " + "\t".join(map(str, words))))

    def _new(self, text: str) -> int:
        self.lines[len(self.lines) + 1] = text
        return len(self.lines)

    def put_in_order(self) -> bool:
        """Nodes, then links, then what names them. Says whether anything had to move."""
        places = [
            i
            for i, block in enumerate(self._blocks)
            if block.section in _RANK and self._has_data(block)
        ]
        blocks = [self._blocks[place] for place in places]
        ordered = sorted(blocks, key=lambda block: _RANK[block.section])
        for place, block in zip(places, ordered, strict=True):
            self._blocks[place] = block
        return ordered != blocks

    def _has_data(self, block: _Block) -> bool:
        return any(self.lines[number].partition(";")[0].strip() for number in block.numbers[1:])
