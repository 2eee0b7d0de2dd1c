"""Terrain as LAS or LAZ."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.errors import InputError
from kr_nav.files.coordinates import US_FOOT, System, resolve
from kr_nav.files.ground_points import GROUND, SURFACES, extent_of, gridded
from kr_nav.files.omissions import Omissions
from kr_nav.files.survey import Survey

#: GeoTIFF's keys, which LAS borrows.
_GEOGRAPHIC, _PROJECTED, _LINEAR_UNIT, _VERTICAL, _VERTICAL_UNIT = 2048, 3072, 3076, 4096, 4099
_UNITS = {9001: 1.0, 9002: 0.3048, 9003: US_FOOT}  # m, by EPSG code


def read_las(path: Path, cell: float, omissions: Omissions) -> Survey:
    import laspy

    parts, count, has_ground = [np.zeros((3, 0))], 0, False
    try:
        with laspy.open(path) as file:
            header = file.header
            for points in file.chunk_iterator(2_000_000):
                classes, withheld = np.asarray(points.classification), np.asarray(points.withheld) > 0
                count, has_ground = count + len(classes), has_ground or GROUND in classes[~withheld]
                is_ground = np.isin(classes, SURFACES)
                omissions.add("of other classes than ground", count=int((~is_ground).sum()), thing="point")
                omissions.add("marked as withheld", count=int((is_ground & withheld).sum()), thing="point")
                parts.append(np.array([points.x, points.y, points.z])[:, is_ground & ~withheld])
    except Exception as error:  # each LAZ library has errors of its own
        if "LazBackend" in str(error):
            raise ModuleNotFoundError(name="lazrs") from None
        raise InputError(f"{path}: cut short or damaged ({error}); save it again as LAS or LAZ") from None
    if count < header.point_count:
        raise InputError(f"{path}: cut short, at {count} of {header.point_count} points; fetch it again")
    if not has_ground:
        raise InputError(f"{path}: no point is of class 2, ground; classify it first, as with PDAL or lidR")
    x, y, z = np.concatenate(parts, axis=1)
    places = x + 1j * y
    return gridded(path, places, z, cell, _system_of(header, *extent_of(places)), omissions)


def _system_of(header: Any, middle: complex, spacing: float) -> System:
    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    wkt = next((record.string for record in records if getattr(record, "string", "")), "")
    if not wkt:
        plan = (
            _wkt_of(keys.get(_PROJECTED) or keys.get(_GEOGRAPHIC))
            if spacing < 0.01 or _PROJECTED in keys
            else ""
        )
        vertical = _wkt_of(keys.get(_VERTICAL))
        wkt = f'COMPD_CS["",{plan},{vertical}]' if plan and vertical.startswith("VERT") else plan
    across, up = (_UNITS.get(keys.get(key, 0), 0.0) for key in (_LINEAR_UNIT, _VERTICAL_UNIT))
    return resolve(wkt, middle, spacing, across, up)


def _wkt_of(code: int | None) -> str:
    """Nothing for a system that is not named, or is the user's own."""
    if not code:
        return ""
    from rasterio import Env
    from rasterio.crs import CRS
    from rasterio.errors import CRSError

    try:
        with Env():  # which keeps GDAL's own complaints off the terminal
            return str(CRS.from_epsg(code).to_wkt())
    except CRSError:
        return ""
