"""Judges from their values which columns hold a register's dates, materials and sizes."""

import re
from collections import Counter
from datetime import date

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._engineering.materials import material_family
from pipeplan._reading.columns import headers
from pipeplan._reading.columns.headers import matching
from pipeplan._reading.columns.register_table import SIZES, UNITS
from pipeplan._reading.columns.register_values import (
    are_millimetres,
    length_column_for,
    says_inches,
)
from pipeplan._tables.cell_values import is_blank
from pipeplan._tables.sheets import unaccented
from pipeplan._tables.table import Table

SAMPLE_ROWS = 5000
_DECADES = 20  # years
_MOST_MATERIALS = 60
_USUAL_MM = (50, 63, 75, 80, 90, 100, 110, 125, 150, 160, 180, 200, 225, 250, 300, 350, 375, 400)
_USUAL_INCHES = (2, 4, 6, 8, 10, 12, 16, 20, 24)
_NOT_BY_VALUE = r".*(id|no|nr|code|zone|score|depth|pressure|rating|class)"
_UNIT_IN_HEADER = {
    "length_km": r"km|kilomet[a-z]+",
    "length_ft": r"ft|feet|foot|footage|lf|(?<=[\W_])fe?",
    "length_mi": r"miles?|(?<=[\W_])mi",
    "length_m": r"met(re|er|ro)s?|(?<=[\W_])m(et?)?|(?<=length)m",
}


def installed_column(sample: Table) -> str | None:
    def dated(header: str) -> Floats:
        years = sample.years(header)
        return years[(years >= 1800) & (years <= date.today().year + 10)]

    def share(header: str) -> float:
        written = sum(not is_blank(cell) and cell != "0" for cell in sample.texts(header))
        # Placeholders are dates too, but a column with little else is of little use.
        real = (dated(header) > 1901).sum() + 0.01 * len(dated(header))
        return real / len(sample) if 2 * len(dated(header)) > written else 0

    def years_spanned(header: str) -> float:
        return float(np.ptp(np.quantile(dated(header), [0.05, 0.95]))) if share(header) else 0

    named, vague = (
        {header: share(header) for header in _named(sample, patterns, headers.NOT_INSTALLED)}
        for patterns in (headers.INSTALLED[:2], headers.INSTALLED[2:])
    )
    # A bare DATE may be the day of the export or of an edit. A network takes decades to build.
    is_few = len(sample) < 50 and not any(named.values())
    vague = {
        h: part / 2
        for h, part in vague.items()
        if is_few or headers.is_headed(h, "year_alone") or years_spanned(h) >= _DECADES
    }
    shares = named | {header: part for header, part in vague.items() if header not in named}
    if max(shares.values(), default=0) > 0.1:
        return _fullest(shares)
    for header in _named(sample, [".*"], headers.NOT_INSTALLED):
        are_dates = np.mean([bool(re.search(r"\b(18|19|20)\d\d", c)) for c in sample.texts(header)])
        if are_dates > 0.7 and share(header) > 0.7 and years_spanned(header) >= _DECADES:
            return header
    return _fullest(shares)


def material_column(sample: Table) -> str | None:
    def families(header: str) -> Counter[str | None]:
        cells = Counter(sample.texts(header))
        found = Counter[str | None]()
        for cell, number in cells.most_common(200):
            found[material_family(cell)] += number
        del found[None]
        return found

    named = _named(sample, headers.MATERIAL, headers.NOT_MATERIAL)
    by_name = {header: families(header).total() / len(sample) for header in named}
    by_value = {}
    for header in _named(sample, [".*"], headers.NOT_MATERIAL):
        found, kinds = families(header), len(set(sample.texts(header)))
        share = found.total() / len(sample)
        # One family alone may be chance: ST for a street, or SI for yes.
        is_sure = len(found) > 1 or headers.is_headed(header, "kind")
        least = 0.3 if len(found) > 2 and kinds < _MOST_MATERIALS else 0.6
        # A column so headed stands, unless it says far less.
        if is_sure and share > max(least, 2 * max(by_name.values(), default=0)):
            by_value[header] = share
    filled = (header for header in named if any(sample.texts(header)))
    return _fullest(by_value) or _fullest(by_name) or next(filled, None)


def diameter_column(sample: Table) -> dict[str, str]:
    """The header, under the column for its unit; or nothing."""
    named = _named(sample, headers.DIAMETER, headers.NOT_DIAMETER)
    header = _fullest({each: _share_of_sizes(sample, each, "diameter_mm") for each in named})
    for each in [] if header else _named(sample, [".*"], _NOT_BY_VALUE):
        size = _numbers(sample, each, "diameter_mm")
        for usual, commonest in ((_USUAL_MM, (100, 150, 110)), (_USUAL_INCHES, (6, 8))):
            if np.isin(size, usual).mean() > 0.85 and np.isin(commonest, size).sum() > 1:
                header = header or each
    if not header:
        return {}
    size = _numbers(sample, header, "diameter_mm")
    size = size[size > 0]
    said = f"{unaccented(header)} {sample.unit_of(header)}"
    if np.median(size) < 1:  # metres, or service lines of 3/4 inch
        return {"diameter_in" if (size % 0.125 == 0).mean() > 0.9 else "diameter_m": header}
    if re.search(r"cm\W*$", said):
        return {"diameter_cm": header}
    if re.search(r"mm\W*$", said) and np.median(size) >= 20:
        return {"diameter_mm": header}
    if says_inches(sample, header) and np.median(size) < 50:
        return {"diameter_in": header}
    return {"diameter_mm" if are_millimetres(size) else "diameter_in": header}


def typical_diameter_mm(sample: Table) -> float | None:
    for column, header in diameter_column(sample).items():
        size = _numbers(sample, header, "diameter_mm")
        return float(np.median(size[size > 0])) * SIZES["diameter_mm"][column]
    return None


def length_column(sample: Table, true_m: Floats, in_inches: bool) -> tuple[dict[str, str], bool]:
    """The header, under the column for its unit, or nothing; and whether that unit is a guess.

    `true_m` holds the lengths that the pipes' lines or the model give, and NaN for the rest.
    """
    named = _named(sample, headers.LENGTH, headers.NOT_LENGTH)
    lengths = {header: _numbers(sample, header, "length_m") for header in named}
    shares = {
        header: _share_of_sizes(sample, header, "length_m")
        for header in named
        if not _in_degrees(header, lengths[header])
    }
    stated = {header: unit for header in shares if (unit := _stated_unit(sample, header))}
    proven = {h: unit for h in shares if (unit := length_column_for(lengths[h], true_m))}
    ordered = sorted(shares, key=lambda header: header not in stated)
    header = _fullest({each: shares[each] for each in ordered})
    if header is None:
        return {}, False
    if unit := proven.get(header) or stated.get(header):
        return {unit: header}, False
    # A second column of lengths gives the unit away, if it states its own or is in the other one.
    for other in [each for each in shares if each != header]:
        factor = SIZES["length_m"][stated.get(other, "length_m")]
        unit = length_column_for(lengths[header], lengths[other] * factor)
        if unit and (other in stated or unit != "length_m"):
            return {unit: header}, False
        if (
            other not in stated
            and length_column_for(lengths[other], lengths[header]) == "length_ft"
        ):
            return {"length_m": header}, False
    # With sizes in inches, a length that names no unit is likelier in feet than in metres.
    units = ("length_ft", "length_mi") if in_inches else ("length_m", "length_km")
    are_tiny = np.quantile(lengths[header][lengths[header] > 0], 0.75) < 1
    return {units[int(are_tiny)]: header}, True


def _named(sample: Table, patterns: list[str], but: str) -> list[str]:
    return [sample.use(header, "pipes") for header in matching(patterns, sample.header, but)]


def _fullest(shares: dict[str, float]) -> str | None:
    """The first header that is nearly as full as any."""
    most = max(shares.values(), default=0)
    return next((header for header, share in shares.items() if share >= 0.97 * most > 0), None)


def _numbers(sample: Table, header: str, size: str) -> Floats:
    """As they are written, whatever unit they name."""
    return sample.numbers(header, dict.fromkeys(UNITS[size], 1.0))


def _share_of_sizes(sample: Table, header: str, size: str) -> float:
    """Of the rows, those with a size; none if most hold something else."""
    values = _numbers(sample, header, size)
    written = np.array([not is_blank(cell) or cell[:1] == "#" for cell in sample.texts(header)])
    wrong = written & ~(values >= 0)
    return 0 if wrong.mean() > 0.5 else float((values > 0).mean())


def _in_degrees(header: str, lengths: Floats) -> bool:
    """A GIS measures its own column in the layer's units, whatever they are."""
    is_own = headers.is_measured_by_gis(header)
    return bool(is_own and (lengths > 0).any() and np.median(lengths[lengths > 0]) < 0.05)


def _stated_unit(sample: Table, header: str) -> str | None:
    for text in (f"_{sample.unit_of(header)}", unaccented(header)):
        for column, unit in _UNIT_IN_HEADER.items():
            if re.search(rf"({unit})\W*$", text):
                return column
    return None
