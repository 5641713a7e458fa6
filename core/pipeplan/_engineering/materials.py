"""The family of a material, from the names, trade names and codes in `materials.toml`."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, get_args

from pipeplan._engineering.word_lists import plain_words, word_lists

Family = Literal[
    "cast iron", "ductile iron", "steel", "asbestos cement", "PVC", "plastic", "concrete", "copper"
]


@cache
def _words() -> dict[str, str]:
    return word_lists(Path(__file__).with_suffix(".toml"))


@lru_cache(maxsize=4096)
def material_family(material: str) -> str | None:
    """What a register's code or name for a material stands for; None if it is not known.

    One of "cast iron", "ductile iron", "steel", "asbestos cement", "PVC", "concrete", "copper",
    or "plastic" for any other plastic. `Pipes.family_of` also knows the study's own names.
    """
    name = plain_words(material.replace(".", ""))
    name = re.sub(r"\b([a-z]) (?=[a-z]\b)", r"\1", name)  # "C I" is CI
    name = re.sub(_words()["covering"], "", name).strip() or name
    families = [each for each in _words() if each in get_args(Family)]
    for family in families:
        if re.fullmatch(_words()[family], name):
            return family
    for word in (name, *re.findall("[a-z]+|[\u0430-\u044f]+", name)):  # Latin or Cyrillic
        for family in families:
            if re.fullmatch(_words()[f"{family} code"], word):
                return family
    return None
