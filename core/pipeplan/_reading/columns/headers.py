"""The headers that utilities give a register's columns, whole or cut to a shapefile's ten letters.

Each pattern is for a header in lower case, without accents or punctuation. The likeliest is first.
"""

import re
from collections.abc import Sequence

from pipeplan._tables.sheets import fold_header, unaccented

INSTALLED = [
    r"installed|(date|year|yr)?(of)?(install|inst|laid|lay|built|construct|const)[a-z]{0,5}"
    r"(date|year|yr|dt)?|istymd",
    r".*(instal|laid|built|constr|inservice|commission|baujahr|einbau|verleg|inbetrieb|pose"
    r"|miseenserv|puesta|colocac|매설|부설|설치|준공|포설).*|(date|year|yr|fecha|ano|annee)ins.*",
    r"year|yr|date|vintage|ano|anio|anyo|fecha|annee|jahr|datum|bj|[연년]도",
]
YEAR_ALONE = ("year", "yr", "vintage")
NOT_INSTALLED = (
    r".*(lined|lining|reline|rehab|edit|creat|updat|modif|aband|retir|remov|inspec|survey|clean"
    r"|repair|break|replac|renew|warrant|expir|cost|price|order|depth|saniert|갱생|폐관|수정).*"
    r"|.*(by|(?<!a)no|num|(?<!la)id)"
)
MATERIAL = [
    r"(pipe|main)?mat(erial|l)?(type|code)?|mopcde",
    r".*(mater|matl|matiere|werkst|관종|재질).*",
]
NOT_MATERIAL = r".*(lined|lining|liner|joint|coat|wrap|casing|surface|bedding|backfill|previous).*"
DIAMETER = [
    r"(pipe|main|nominal|nom)?(diameter|diam|dia|size|dn)(mm|in|inch|inches)?|(pip|std)dip",
    r".*(diam|nennw|durchm|calibre|관경|구경).*|(pipe|main|nom(inal)?)(si|di|sz|bore|width).*"
    r"|dim(ension)?|nw|bore",
]
NOT_DIAMETER = r".*(casing|unit|uom|liner|valve).*"
LENGTH = [
    r"(pipe|main|segment)?(length|len)(m|ft|feet|km|mi|miles|metres|meters)?|(pip|byc)len",
    r"(?!shape|st|geom).*(leng|laenge|longueur|longitud(?!e)|lineaire|footage|연장|길이).*"
    r"|(rohr|leitungs)?lange(m|km)?|.*(?<!shape)len(m|ft)?|long(m|km)|miles|feet|metres|meters|metros",
    r"(shape|st|geom).*le(n|ng|ngt|ngth)?(m|ft)?|.*length.*",
]
NOT_LENGTH = r".*(unit|uom|source|casing|lined).*"
# In the singular, or ending in "no", such a header is likelier to hold an account's number.
_SERVED = "(customer|cust|connection|conn|service|consumer|account|household|dwelling|prop)"
CUSTOMERS = [
    r"customers",
    rf"(n|no|nr|num|number|total)?(of)?({_SERVED}s|properties|premises)(served|count)?",
    rf"(n|no|nr|num|number)(of)?{_SERVED}|{_SERVED}(count|cnt|qty)",
    r"(anzahl)?(kunden|hausanschlue?sse)|abonnes|abonados|(수용가|급수전)수",
]
CRITICAL_CUSTOMERS = [rf"(n|no|num|number)?(of)?(critical|crit|sensitive|key){_SERVED}s"]
_PIPE = "(pipe|main|asset|facility|link|segment|tramo|tuberia|troncon|conduite|leitungs?)"
OWN_ID = [
    rf"id|{_PIPE}(id|no|nr|num|number|nummer|ref|code|name|tag|key)?|(id|cod|codigo|code|no){_PIPE}",
    r".*(main|pipe|asset|facility).*id|ftridn|관리번호|관로번호|compkey|unitid|identifi.*|codigo",
]
OTHER_ID = [
    r"(?!object|global|ogc|f|.*(node|from|street|road|zone|project)).*(id|번호)|nr|no|nummer|numero",
    r".*(?<!node)id|objectid\d+",
]


def folded(header: str) -> str:
    return fold_header(unaccented(header))


def is_measured_by_gis(header: str) -> bool:
    """Whether it is a length that a GIS keeps itself, in the units of the layer's projection."""
    return bool(re.match("shape|stl|geom", folded(header)))


def matching(patterns: Sequence[str], headers: Sequence[str], but: str = "") -> list[str]:
    """The headers that fit these patterns and not `but`, in the order of the patterns."""
    usable = {h: folded(h) for h in headers if h and headers.count(h) == 1}
    usable = {h: name for h, name in usable.items() if not (but and re.fullmatch(but, name))}
    matches = (h for pattern in patterns for h in usable if re.fullmatch(pattern, usable[h]))
    return list(dict.fromkeys(matches))
