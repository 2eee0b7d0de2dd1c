"""A stem map as GeoJSON points, turned into the rows of a table."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from kr_nav.errors import InputError
from kr_nav.files.columns import NAMES, columns
from kr_nav.files.coordinates import WGS84
from kr_nav.files.omissions import Omissions
from kr_nav.files.table import Row


def stem_rows(path: Path, text: str, omissions: Omissions) -> tuple[list[Row], str]:
    """A header and a row for each point, numbered as features; and their coordinate system."""
    try:
        tree = json.loads(text)
        features = tree["features"] if tree["type"] == "FeatureCollection" else [tree]
        crs = str(((tree.get("crs") or {}).get("properties") or {}).get("name", WGS84))
        points = []
        for number, feature in enumerate(features, 1):
            geometry, properties = feature["geometry"] or {}, dict(feature.get("properties") or {})
            places = geometry.get("coordinates") or []
            places = {"Point": [places], "MultiPoint": places}.get(geometry.get("type", ""), [])
            if not any(places) or properties.get("kind") == "top":  # as `kr-nav replay` marks it
                omissions.add("of another kind than a stem's point", thing="feature")
            else:
                points += [(number, [_cell(x), _cell(y)], properties) for x, y, *_ in places]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON; save it as GeoJSON") from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(f"{path}: this is not a collection of features; save it as GeoJSON") from None
    if not points:
        raise InputError(f"{path}: it holds no points; give one for each stem, with its diameter")
    names = list(dict.fromkeys(name for *_, properties in points for name in properties))
    if not (sizes := [names[index] for index in columns(names, "diameter")]):
        known = ", ".join(name for group in NAMES["diameter"] for name in group)
        raise InputError(f"{path}: no property is the diameter; name it one of {known}")
    rows = [
        (number, [*place, *(_cell(given.get(name)) for name in sizes)]) for number, place, given in points
    ]
    return [(1, ["x", "y", *sizes]), *rows], WGS84 if crs.endswith(("CRS84", ":4326")) else crs


def _cell(value: Any) -> str:
    return "" if value is None else str(value).strip()
