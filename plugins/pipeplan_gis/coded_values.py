"""A geodatabase's codes as ArcGIS shows them: material 3 is "Cast iron", and size 3 is "150 mm"."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pipeplan import Context
from pipeplan.wording import some

Domain = dict[float | str, Any]  # what each code stands for


class CodedValues:
    """The domains and subtypes in a geodatabase's definitions."""

    def __init__(self, definitions: Iterable[str]) -> None:
        self._domains: dict[str, Domain] = {}
        self._layers: dict[str, Element] = {}
        for text in definitions:
            with suppress(ElementTree.ParseError):
                item = ElementTree.fromstring(text)
                if item.find("CodedValues") is not None:
                    names = _pairs(item.iter("CodedValue"), "Code", "Name")
                    self._domains[item.findtext("DomainName", "")] = _domain(names)
                elif item.find("GPFieldInfoExs") is not None:
                    self._layers[item.findtext("Name", "").casefold()] = item

    def spell_out(self, layer: str, rows: list[list[Any]], file: str, context: Context) -> None:
        """Replace the codes in these rows, the first of which is the header."""
        if (about := self._layers.get(layer.casefold())) is None:
            return
        header, *features = rows
        places = {name.casefold(): place for place, name in enumerate(header)}

        def by_place(fields: dict[str, str]) -> dict[int, Domain]:
            return {
                places[field.casefold()]: self._domains[name]
                for field, name in fields.items()
                if field.casefold() in places and name in self._domains
            }

        usual = by_place(_pairs(about.iter("GPFieldInfoEx"), "Name", "DomainName"))
        # A subtype, such as a trunk main, may have domains of its own.
        subtype = places.get(about.findtext("SubtypeFieldName", "").casefold())
        if subtype is not None:
            usual[subtype] = _domain(_pairs(about.iter("Subtype"), "SubtypeCode", "SubtypeName"))
        own = {
            _key(each.findtext("SubtypeCode")): usual
            | by_place(_pairs(each.iter("SubtypeFieldInfo"), "FieldName", "DomainName"))
            for each in about.iter("Subtype")
        }
        changed, unlisted = set(), dict[int, list[Any]]()
        for row in features:
            domains = usual if subtype is None else own.get(_key(row[subtype]), usual)
            for place, domain in domains.items():
                code = _key(row[place])
                if code not in domain:
                    if code != "":
                        unlisted.setdefault(place, []).append(row[place])
                elif domain[code] != code:
                    row[place] = domain[code]
                    changed.add(place)
        if changed:
            columns = some((header[place] for place in sorted(changed)), 12)
            context.warn(f"{file}: the codes in {columns} are read as the names that ArcGIS shows.")
        for place, codes in unlisted.items():
            problem = f"whose {header[place]} is not among its domain's codes"
            context.note(file, "row", problem, codes, "read as it stands")


def _pairs(items: Iterable[Element], key: str, value: str) -> dict[str, str]:
    return {item.findtext(key, ""): item.findtext(value, "") for item in items}


def _key(code: Any) -> float | str:
    """The same for 3, 3.0 and "3", and for a number in single precision."""
    try:
        number = round(float(code), 4)
    except (TypeError, ValueError):
        return str(code or "")
    return number if number == number else ""


def _domain(names: dict[str, str]) -> Domain:
    """Codes that are the amounts themselves, as 0.75 is for 3/4", are better than their names."""
    domain: Domain = {_key(code): name or code for code, name in names.items()}
    amounts = {code: _amount(name) for code, name in domain.items()}
    stated = [code == amount for code, amount in amounts.items() if amount is not None]
    if 2 * sum(stated) > len(stated) and 2 * len(stated) >= len(domain):
        return {code: "unknown" if amounts[code] is None else code for code in domain}
    return domain


def _amount(name: str) -> float | str | None:
    if fraction := re.search(r"(?:(\d{1,6})[ -])?(\d{1,2})/([1-9]\d?)\b", name):
        return _key(int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]))
    number = re.search(r"\d*[.,]?\d+", name)
    return _key(number[0].replace(",", ".")) if number else None
