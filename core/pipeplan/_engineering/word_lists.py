"""Reads the files that list the words of utilities' exports, in many languages.

Each table of such a file says what a text `is`, what it `starts` with, or what it `has` anywhere.
An entry is a regular expression. Its case and accents are dropped, as they are from the text.
"""

import re
import tomllib
from pathlib import Path

from pipeplan._tables.sheets import unaccented

_FORMS = {"is": "(?:{})", "starts": "(?:{}).*", "has": ".*(?:{}).*"}


def word_lists(file: Path) -> dict[str, str]:
    """By table: a pattern for the whole of a text."""
    return {
        name: "|".join(_FORMS[how].format(unaccented("|".join(table[how]))) for how in table)
        for name, table in tomllib.loads(file.read_text("utf-8")).items()
    }


def plain_words(text: str) -> str:
    """As the lists expect a cell: in lower case, without accents or punctuation."""
    return re.sub(r"[\W_]+", " ", unaccented(text[:200])).strip()
