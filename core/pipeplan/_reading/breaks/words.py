"""What a break log's headers and cells say, by the lists in words.toml."""

import re
from pathlib import Path

from pipeplan._engineering.word_lists import plain_words, word_lists

WORDS = word_lists(Path(__file__).with_name("words.toml"))


def is_headed(header: str, *lists: str) -> bool:
    """Whether a header is in any of these lists."""
    letters = plain_words(header).replace(" ", "")
    return any(re.fullmatch(WORDS[name], letters) for name in lists)


def cell_says(cell: str, words: str) -> bool:
    return bool(re.fullmatch(WORDS[words], plain_words(cell)))
