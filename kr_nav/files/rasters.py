"""Terrain as a GIS saves it: ESRI ASCII grids and GeoTIFF."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from kr_nav.errors import InputError
from kr_nav.files.columns import parse
from kr_nav.files.survey import Scale, Survey, check_size
from kr_nav.files.text import read_text

ESRI_START = re.compile(r"\s*(#.*\n\s*)*(ncols|nrows)\b", re.IGNORECASE)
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
    scale = _projection(path.with_suffix(".prj"), complex(x, y + rows * cell.imag / 2), cell.real)
    return scale.convert(heights.reshape(rows, columns)[::-1], cell, complex(x, y))


def _projection(file: Path, middle: complex, spacing: float) -> Scale:
    """From the well-known text beside a grid, where the last unit is that of the coordinates."""
    text = read_text(file).strip() if file.is_file() else ""
    if text.startswith("GEOG"):
        return Scale.of_degrees(middle.imag)
    units = re.findall(r'UNIT\["[^"]*",\s*(\d+\.?\d*)', text.partition("VERT")[0])
    return Scale.of_unit(float(units[-1])) if units else Scale.guess(middle, spacing)


def read_geotiff(path: Path, cell: float) -> Survey:
    """`cell` serves a TIFF that does not place itself."""
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(path.absolute(), driver="GTiff")
        with file:
            check_size(path, file.height, file.width)
            if file.count > 2:
                raise InputError(
                    f"{path}: {file.count} bands make a picture; give a terrain model of one band"
                )
            stored = file.read(1, masked=True, out_dtype=np.result_type(file.dtypes[0], np.float32))
            heights = stored.filled(np.nan) * file.scales[0] + file.offsets[0]
            place, crs, unit = file.transform, file.crs, file.units[0]
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cut short or damaged ({error}); save it again as GeoTIFF") from None
    if place.is_identity:
        note = f"it gives no cell size, so terrain.cell is used, {cell:g} m"
        return Scale(note=note).convert(heights[::-1], cell * (1 + 1j), 0j)
    if place.b or place.d:
        raise InputError(f"{path}: the grid is turned from north; straighten it with gdalwarp")
    (rows, columns), step = heights.shape, complex(abs(place.a), abs(place.e))
    middle = complex(place.c + place.a * columns / 2, place.f + place.e * rows / 2)
    scale = Scale.of_crs(crs, middle) if crs else Scale.guess(middle, step.real)
    scale = replace(scale, up=parse((unit or "").lower().replace("foot", "ft"))[1] or scale.up)
    origin = middle - complex(step.real * (columns - 1), step.imag * (rows - 1)) / 2
    return scale.convert(heights[:: int(np.sign(place.e)), :: int(np.sign(place.a))], step, origin)
