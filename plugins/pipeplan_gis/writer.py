"""A run's map as GeoJSON."""

import json
from typing import Any

from pipeplan import Fault, InputError, Map, Result, StoredRun
from pipeplan.wording import count
from pipeplan_gis.coordinates import in_degrees, points_of


def map_of(result: Result) -> Map:
    if result.view.map is None:
        remedy = "Give the network coordinates or the register geometry, and run it to its end."
        raise InputError(Fault(f"run {result.run} has no map", remedy))
    return result.view.map


def geojson(run: StoredRun, year: int | None) -> bytes:
    result, plan = run.result, map_of(run.result)
    values = properties(result, plan.ids, year)
    points = points_of(plan.shapes)
    head = dict[str, Any](type="FeatureCollection", name=result.title)
    degrees = in_degrees(points, plan.crs) if plan.crs else None
    if degrees is None:
        head["note"] = (
            "The coordinate system is not known, so these are the input's own coordinates."
        )
        run.context.warn(
            f'{head["note"]} Set it in your GIS, or give the file crs = "EPSG:..." in the study.'
        )
    places, features = iter((points if degrees is None else degrees.round(8)).tolist()), []
    for name, shape in zip(plan.ids, plan.shapes, strict=True):
        geometry = _geometry([[next(places) for _ in line] for line in shape])
        if year is None or values[name].get("year") == year:
            features.append({"type": "Feature", "properties": values[name], "geometry": geometry})
    if blank := sum(feature["geometry"] is None for feature in features):
        run.context.warn(f"There is no geometry for {count(blank, 'feature')}.")
    return json.dumps(head | {"features": features}, ensure_ascii=False).encode()


def _geometry(parts: list[list[Any]]) -> dict[str, Any] | None:
    if lines := [part for part in parts if part[1:]]:
        return {"type": "MultiLineString", "coordinates": lines}
    return {"type": "Point", "coordinates": parts[0][0]} if parts else None


def properties(result: Result, ids: tuple[str, ...], year: int | None) -> dict[str, dict[str, Any]]:
    """By item. Of its dated rows, the first gives its own fields, and the others a list."""
    values: dict[str, dict[str, Any]] = {name: {"id": name} for name in ids}
    for table in result.view.tables:
        dated = set()
        for row in result.rows(table.field) if table.item else ():
            if year is not None and row.get("year", year) != year:
                continue
            item = row[table.item or ""]
            its = values.get(item, {})
            if item in dated:
                its.setdefault(f"later_{table.field}", []).append(row)
            else:
                its.update(row)
            if "year" in row:
                dated.add(item)
    return values
