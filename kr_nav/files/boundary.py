"""Read where the robot may go from GeoJSON, as RFC 7946 defines it and as geojson.io and QGIS save it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.errors import InputError
from kr_nav.files.text import read_text
from kr_nav.parameters import Parameters
from kr_nav.polygons import Region, Ring

WIDEST = 5.0  # degrees across; numbers that span more are the metres of some site's own grid
#: WGS 84, and the datums that lie within about a metre of it: ETRS89, NAD83 and GDA2020.
_DEGREES = re.compile(r"CRS:?84h?$|EPSG\D+(\d[\d.]*:)?(4326|4979|4258|4269|7844)$", re.IGNORECASE)
_EXPORT = "export it in longitude and latitude, as EPSG:4326"


def placed(parameters: Parameters, file: Path) -> Parameters:
    """With `boundary` as an absolute path, since it was written in this file and a node may run elsewhere."""
    if not parameters.boundary:
        return parameters
    return replace(
        parameters, boundary=str((file.parent / Path(parameters.boundary).expanduser()).absolute())
    )


def boundary_of(parameters: Parameters) -> list[Ring]:
    """The rings of the file that they name, if any. Corners are longitude + i·latitude."""
    return read_boundary(Path(parameters.boundary).expanduser()) if parameters.boundary else []


def read_boundary(path: Path) -> list[Ring]:
    text = read_text(path)
    try:
        polygons = [
            [_ring(ring, f"polygon {number}", index > 0) for index, ring in enumerate(_list(polygon))]
            for number, polygon in enumerate(_polygons(json.loads(text)), 1)
        ]
        if not any(polygons):
            raise InputError("it holds no polygon; draw one round where the robot may go")
        _check_nesting([rings for rings in polygons if rings])
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not JSON ({error.msg}); save it as GeoJSON"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply to be GeoJSON; save it as that") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [ring for rings in polygons for ring in rings]


def _polygons(item: Any) -> Iterator[Any]:
    """A marker is passed over. A line is not, since it may have been meant as a fence."""
    if not isinstance(item, dict) or not isinstance(kind := item.get("type"), str):
        raise InputError("this is not GeoJSON, whose every object has a type; save it as that")
    if isinstance(crs := item.get("crs"), dict) and isinstance(properties := crs.get("properties"), dict):
        name = str(properties.get("name", "CRS84"))
        if not _DEGREES.search(name):
            raise InputError(f"its coordinates are in {name}, a projection or another datum; {_EXPORT}")
    if kind == "Polygon":
        yield item.get("coordinates")
    elif kind == "MultiPolygon":
        yield from _list(item.get("coordinates"))
    elif kind == "Feature":
        yield from _polygons(item["geometry"]) if item.get("geometry") is not None else ()
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in _list(item.get("features" if kind == "FeatureCollection" else "geometries")):
            yield from _polygons(member)
    elif kind in ("LineString", "MultiLineString"):
        raise InputError(f"it holds a {kind}, which has no inside; draw polygons only")
    elif kind not in ("Point", "MultiPoint"):
        raise InputError(f"'{kind}' is no type of GeoJSON; write Polygon or MultiPolygon, exactly so")


def _list(item: Any) -> list[Any]:
    if not isinstance(item, list):
        raise InputError("a list of features or of coordinates is missing; save it again as GeoJSON")
    return item


def _ring(positions: Any, name: str, is_hole: bool) -> Ring:
    pairs = [_list(position)[:2] for position in _list(positions)]
    if not all(
        len(pair) == 2 and all(type(x) in (int, float) and abs(x) < 1e99 for x in pair) for pair in pairs
    ):
        raise InputError(f"{name} has a corner that is not [longitude, latitude]; give two numbers")
    corners = np.array([complex(*pair) for pair in [*pairs, *pairs[:1]]])
    if len(pairs) < 3 or not (ring := Ring(corners, is_hole)).area:
        raise InputError(f"{name} encloses nothing; give it three corners or more")
    x, y = np.abs(corners.real).max(), np.abs(corners.imag).max()
    if max(x, y) > 360 or min(np.ptp(corners.real), np.ptp(corners.imag)) > WIDEST:
        raise InputError(f"{name} is in projected coordinates, such as metres; {_EXPORT}")
    if y > 90:
        raise InputError(f"{name} has latitude and longitude swapped; GeoJSON puts the longitude first")
    return ring


def _check_nesting(polygons: list[list[Ring]]) -> None:
    """A pond that is drawn as a second polygon would be taken for ground to drive on."""
    for inner, (outline, *_) in enumerate(polygons, 1):
        for outer, rings in enumerate(polygons, 1):
            if rings[0].area > outline.area and Region(rings).holds(outline.corners).all():
                raise InputError(
                    f"polygon {inner} lies inside polygon {outer}, so it adds nothing. To keep the robot"
                    f" out of it, make it a hole: a second ring in polygon {outer}'s coordinates"
                )
