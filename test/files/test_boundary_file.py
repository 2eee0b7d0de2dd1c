import json

import numpy as np
import pytest

from kr_nav.errors import InputError
from kr_nav.files.boundary import read_boundary
from kr_nav.files.parameter_file import read_parameters
from kr_nav.polygons import Region
from kr_nav.sim.scenario import load_scenario


def square(x, y, side, *height):
    corners = (0, 0), (side, 0), (side, side), (0, side), (0, 0)
    return [[7 + (x + i) / 1000, 46 + (y + j) / 1000, *height] for i, j in corners]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def collection(*geometries, crs=None):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", **named, "features": features}


def read(folder, document, encoding="utf-8"):
    text = document if isinstance(document, str) else json.dumps(document, indent=1)
    (path := folder / "field.geojson").write_text(text, encoding)
    return read_boundary(path)


FIELD, POND, ANNEX = square(0, 0, 10), square(2, 2, 2), square(9, 0, 5)
WITH_HEIGHTS = [[square(0, 0, 10, 500.0), square(2, 2, 2, 501)], [square(9, 0, 5, 0)]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "document",
    [
        collection(polygon(FIELD, POND), {"type": "Point", "coordinates": [7, 46]}, None, polygon(ANNEX)),
        collection(
            {"type": "MultiPolygon", "coordinates": WITH_HEIGHTS}, crs="urn:ogc:def:crs:OGC:1.3:CRS84"
        ),
        collection(polygon(ANNEX[::-1]), polygon(FIELD[:-1], POND), crs="urn:ogc:def:crs:EPSG::4326"),
        {"type": "GeometryCollection", "geometries": [polygon(FIELD, POND), polygon(ANNEX)]},
    ],
)
def test_polygons_are_allowed_and_holes_are_not(tmp_path, document, encoding):
    places = 7 + 46j + np.array([1 + 1j, 3 + 3j, 9.5 + 1j, 12 + 1j, 12 + 7j]) / 1000
    assert Region(read(tmp_path, document, encoding)).holds(places).tolist() == [
        True,
        False,
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (polygon([[500_000 + 1e5 * (x - 7), 5_100_000 + 1e5 * (y - 46)] for x, y in FIELD]), "projected"),
        (polygon([[0, 0], [40, 0], [40, 30], [0, 0]]), "projected"),
        (collection(polygon(FIELD), crs="urn:ogc:def:crs:EPSG::32632"), "EPSG::32632"),
        (polygon([[y - 10, x - 129] for x, y in FIELD]), "swapped"),
        (collection(polygon(FIELD), polygon(POND)), "make it a hole"),
        (collection({"type": "LineString", "coordinates": FIELD}), "LineString"),
        (collection(), "no polygon"),
        (polygon(FIELD[:2]), "encloses nothing"),
        (polygon([["7", "46"], *FIELD]), "two numbers"),
        (polygon(*FIELD), "missing"),
        ('{"type": "Polygon",\n"coordinates": [[[NaN, 1], [1, 1], [1, 2]]]}', "two numbers"),
        ('{"type":\n', "line 2"),
        ("[1, 2]", "not GeoJSON"),
        pytest.param("[" * 100_000, "nested", id="deep"),
    ],
)
def test_a_file_that_cannot_be_meant_gets_one_clear_error(tmp_path, document, words):
    with pytest.raises(InputError, match=f"field.geojson.*{words}"):
        read(tmp_path, document)


def test_a_relative_path_starts_at_the_file_that_holds_it(tmp_path):
    (tmp_path / "robot.yaml").write_text("/**: {ros__parameters: {boundary: field.geojson}}")
    (tmp_path / "hill.yaml").write_text("parameters: {boundary: field.geojson}")
    for parameters in (
        read_parameters(tmp_path / "robot.yaml"),
        load_scenario(tmp_path / "hill.yaml").parameters,
    ):
        assert parameters.boundary == str(tmp_path / "field.geojson")
