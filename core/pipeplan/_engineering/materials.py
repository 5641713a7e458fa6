"""The ways that registers name each material, in English, Spanish, French, German and Korean."""

import re
from functools import lru_cache
from typing import Literal

from pipeplan._tables.sheets import unaccented

Family = Literal[
    "cast iron", "ductile iron", "steel", "asbestos cement", "PVC", "plastic", "concrete", "copper"
]

# Parts of a full name, in lower case and without accents. The first family that matches counts.
_NAMES: dict[Family, str] = {
    "ductile iron": r"ductil|duktil|nodular|spharo|sphaero|spheroid|[닥덕][타터]일|구상흑연",
    "asbestos cement": r"asbest|transite|amiant|fibro ?c[ei]m|fib(re|er) ?cem|faserzement"
    r"|eternit|uralita|석면",
    "cast iron": r"(cast|spun|grey|gray|pit) ?iron|^(cast|iron)$|fonte|fundicion|fundido|guss|주철",
    "concrete": r"concret|prestress|beton|hormigon|bonna|콘크리트|흄관",
    "steel": r"steel|galv|wrought|acier|acero|stahl|\binox"
    r"|강관|스테인|스텐|아연도",
    "PVC": r"pvc|vinyl|vinil|염화비닐|경질비닐|내충격",
    "plastic": r"pol[iy]|plasti[cq]|kunststoff|alkathene|fib(re|er) ?glass|glass ?fib|폴리"
    r"|합성수지",
    "copper": r"copper|cuivre|cobre|kupfer|^동관",
}
_CODES: dict[Family, str] = {
    "ductile iron": r"[py]?di(p|cl|l|pcl|cml)?|dcip?|ggg|gjs|fd|fgs|fdu",
    "cast iron": r"ci(p|cl|l|sl|ul)?|cas|[sp]ci|si(cl)?|gg|gjl|fg|ff|fofo|hf",
    "asbestos cement": r"acp?|az|fz|fc|tte",
    "steel": r"st[ls]?|ms(cl|el)?|sp|ss|wsp?|gi|gs|gsp|gwi|galv?|pfp|plp",
    "PVC": r"hi ?(vp|3p)|vp|c ?90[059]",
    "plastic": r"([hml]d|hp)?pe(hd|bd|ld|md|ad|x|p)?|grp|frp|gfk|prfv|abs|pp",
    "concrete": r"p?ccp|cpp|rc|rcp|rccp|psc|conc?|bwp|ecp|lcp|sb|spb",
    "copper": r"cu|copp?",
}
# What a pipe is lined or wrapped with is not what it is made of.
_COVERING = re.compile(
    r"\b(lined|coated|wrapped|encased) (with|in)\b.*"
    r"|\b(in|with|mit|avec|con|revetue?|revestid[oa]) .*"
    r"|\b(cement mortar|cement|concrete|pvc|pe|hdpe|poly\w*?|plastic) ?"
    r"(lin(ed|ing)|coat|wrap|encas)\w*"
)


@lru_cache(maxsize=4096)
def material_family(material: str) -> str | None:
    """What a register's code or name for a material stands for; None if it is not known.

    One of "cast iron", "ductile iron", "steel", "asbestos cement", "PVC", "concrete", "copper",
    or "plastic" for any other plastic. `Pipes.family_of` also knows the study's own names.
    """
    name = re.sub(r"[\W_]+", " ", unaccented(material[:200]).replace(".", "")).strip()
    name = re.sub(r"\b([a-z]) (?=[a-z]\b)", r"\1", name)  # "C I" is CI
    name = _COVERING.sub("", name).strip() or name
    for family, part in _NAMES.items():
        if re.search(part, name):
            return family
    for word in (name, *re.findall("[a-z]+", name)):
        for family, codes in _CODES.items():
            if re.fullmatch(codes, word):
                return family
    return None
