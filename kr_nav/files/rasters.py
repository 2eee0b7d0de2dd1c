"""Terrain as a GIS saves it: ESRI ASCII grids, which need no library, and whatever else GDAL reads."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import parse
from kr_nav.files.coordinates import US_FOOT, System, resolve, resolve_beside
from kr_nav.files.survey import Survey, check_size

ESRI_START = re.compile(r"\s*(#.*\n\s*)*(ncols|nrows)\b", re.IGNORECASE)
#: Text that would pass for a bare grid under titles: GRASS's, Surfer's, ZMap's, ISG's, and a virtual mosaic.
GDAL_START = re.compile(r"\s*(north:|DSAA|(!.*\n)*@.*GRID|begin_of_head|<VRTDataset)")
#: GDAL's drivers for what is read here more leniently, and for servers.
_OTHERS = {"AAIGrid", "XYZ", "HTTP", "WMS", "WMTS", "WCS", "OGCAPI", "STACIT", "STACTA"}
_ESRI_FIELD = re.compile(r"\s*(?:#.*\n\s*)*(?!nan\b)([a-z_]+)[ \t]+(\S+)", re.IGNORECASE)


def read_esri(path: Path, text: str) -> Survey:
    fields, at, text = {}, 0, text.replace(",", ".")
    try:
        while field := _ESRI_FIELD.match(text, at):
            fields[field[1].lower()], at = float(field[2]), field.end()
        rows, columns = int(fields["nrows"]), int(fields["ncols"])
        cell = complex(fields["dx"], fields["dy"]) if "dx" in fields else fields["cellsize"] * (1 + 1j)
    except KeyError as name:
        raise InputError(f"{path}: the header has no {name}; add it, as in an ESRI ASCII grid") from None
    except (ValueError, OverflowError):
        raise InputError(f"{path}: the header holds a value that is not a number; correct it") from None
    if not (0 < cell.real < 1e6 and 0 < cell.imag < 1e6):
        raise InputError(f"{path}: cellsize is {cell.real:g}; give the spacing of the heights")
    check_size(path, rows, columns)
    lines = []
    for line, cells in enumerate(text[at:].split("\n"), text.count("\n", 0, at) + 1):
        try:
            lines.append(np.array(cells.split(), dtype=float))
        except ValueError:
            raise InputError(
                f"{path}, line {line}: a height is not a number; use NODATA_value for none"
            ) from None
    heights = np.concatenate(lines)
    if len(heights) != rows * columns:
        raise InputError(
            f"{path}: {len(heights)} heights, and the header says {columns} by {rows}; save it again"
        )
    heights[heights == fields.get("nodata_value")] = np.nan
    # A corner is the outer edge of the first cell, whose height stands at its middle.
    x, y = (
        fields.get(f"{axis}llcenter", fields.get(f"{axis}llcorner", 0.0) + side / 2)
        for axis, side in (("x", cell.real), ("y", cell.imag))
    )
    system = resolve_beside(path, complex(x, y + rows * cell.imag / 2), cell.real)
    return Survey.converted(heights.reshape(rows, columns)[::-1], cell, complex(x, y), system)


def read_raster(path: Path, cell: float) -> Survey | None:
    """None if GDAL does not know the format. `cell` serves a raster that does not place itself."""
    import rasterio

    try:
        with warnings.catch_warnings(), rasterio.Env() as gdal:
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            drivers = [name for name in gdal.drivers() if name not in _OTHERS]
            with rasterio.DatasetReader(path.absolute().as_posix(), driver=drivers) as file:
                heights, place, crs, unit = _band(path, file), file.transform, file.crs, file.units[0]
    except rasterio.errors.RasterioError as error:
        if "not recognized as" in str(error):
            return None
        raise InputError(f"{path}: cut short or damaged ({error}); save it again as GeoTIFF") from None
    if place.is_identity:
        note = f"it gives no cell size, so terrain.cell is used, {cell:g} m"
        return Survey.converted(heights[::-1], cell * (1 + 1j), 0j, System(notes=(note,)))
    if place.b or place.d:
        raise InputError(f"{path}: the grid is turned from north; straighten it with gdalwarp")
    (rows, columns), step = heights.shape, complex(abs(place.a), abs(place.e))
    middle = complex(place.c + place.a * columns / 2, place.f + place.e * rows / 2)
    up = US_FOOT if re.search("survey|ftus|us-ft|_us", unit or "", re.IGNORECASE) else parse(unit or "")[1]
    system = resolve(crs.to_wkt() if crs else "", middle, step.real, up=up or 0.0)
    first = middle - complex(step.real * (columns - 1), step.imag * (rows - 1)) / 2
    return Survey.converted(heights[:: int(np.sign(place.e)), :: int(np.sign(place.a))], step, first, system)


def _band(path: Path, file: Any) -> Array:
    if not file.count:
        raise InputError(
            f"{path}: it holds several rasters, or none; save the terrain alone with gdal_translate"
        )
    if file.count > 2 or file.colorinterp[0].name == "palette":
        raise InputError(f"{path}: its bands or colours make a picture; give a terrain model of one band")
    check_size(path, file.height, file.width)
    is_wide = file.dtypes[0] in ("float64", "int32", "uint32")
    stored = file.read(1, masked=True, out_dtype="float64" if is_wide else "float32")
    return stored.filled(np.nan) * file.scales[0] + file.offsets[0]
