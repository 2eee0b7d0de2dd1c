"""A ramp 40 m long and 8 m high reads the same in every format and coordinate system."""

import math

import numpy as np
import pytest

from kr_nav.errors import InputError
from kr_nav.files.terrain import read_terrain
from kr_nav.sim.world import load_world

rasterio, laspy = pytest.importorskip("rasterio"), pytest.importorskip("laspy")
FOOT = 1200 / 3937
MERCATOR = 1 / math.cosh(6e6 / 6_378_137)  # m in a unit, at the northing below
CORNER = 500_000 + 6_000_000j
STEPS = np.arange(21) + 1j * np.arange(21)[:, None]
HEIGHTS = 300 + 0.4 * STEPS.real
#: The metres in a unit of the positions, and of the heights.
SYSTEMS = {
    "EPSG:32610": (1, 1),
    "EPSG:2927": (FOOT, FOOT),
    "EPSG:26910+6360": (1, FOOT),
    "EPSG:2927+5703": (FOOT, 1),
    "EPSG:3857": (MERCATOR, 1),
    "EPSG:3395": (MERCATOR, 1),
}


def raster(path, crs, driver="GTiff"):
    across, up = SYSTEMS[crs]
    side = 2 / across
    place = rasterio.Affine(side, 0, CORNER.real - side / 2, 0, -side, CORNER.imag + 20.5 * side)
    with rasterio.open(path, "w", driver, 21, 21, 1, crs, place, "float32") as file:
        file.write((HEIGHTS / up).astype("float32"), 1)
    return path


def cloud(path, record, across, up):
    header = laspy.LasHeader(point_format=1, version="1.4")
    header.offsets, header.scales = [CORNER.real, CORNER.imag, 0], [0.001] * 3
    header.vlrs.append(record)
    points, places = laspy.LasData(header), CORNER + 2 * np.append(STEPS, 9 + 9j) / across
    points.x, points.y, points.z = places.real, places.imag, np.append(HEIGHTS, 400) / up
    points.classification, points.withheld = np.full(len(places), 2), np.arange(len(places)) == STEPS.size
    points.write(path)
    return path


def assert_the_ramp(path):
    survey = read_terrain(path)[0]
    length = survey.cell.real * (survey.heights.shape[1] - 1)
    assert (length, np.ptp(survey.heights), survey.heights.min()) == pytest.approx((40, 8, 300), rel=0.06)
    assert np.ptp(survey.heights) / length == pytest.approx(0.2, rel=0.005)
    return survey


@pytest.mark.parametrize("crs", SYSTEMS)
def test_every_format_resolves_a_coordinate_system_alike(tmp_path, crs):
    assert_the_ramp(raster(tmp_path / "land.tif", crs))
    assert_the_ramp(raster(tmp_path / "land.asc", crs, "AAIGrid"))
    across, up = SYSTEMS[crs]
    places = CORNER + 2 * STEPS.ravel() / across
    np.savetxt(
        tmp_path / "land.xyz", np.c_[places.real, places.imag, HEIGHTS.ravel() / up]
    )  # beside that .prj
    assert_the_ramp(tmp_path / "land.xyz")
    record = laspy.vlrs.known.WktCoordinateSystemVlr(rasterio.CRS.from_user_input(crs).to_wkt())
    notes = assert_the_ramp(cloud(tmp_path / "land.las", record, across, up)).notes
    assert "1 point marked as withheld is left out" in notes[0]


@pytest.mark.parametrize(
    ("keys", "across", "up"),
    [
        ({3072: 26910, 3076: 9001, 4099: 9003}, 1, FOOT),
        ({3072: 32767, 3076: 9003, 4099: 9001}, FOOT, 1),
        ({3072: 26910, 4096: 6360}, 1, FOOT),
    ],
)
def test_the_keys_of_an_older_las_file_give_each_unit(tmp_path, keys, across, up):
    record = laspy.vlrs.known.GeoKeyDirectoryVlr()
    record.geo_keys = [laspy.vlrs.known.GeoKeyEntryStruct(key, 0, 1, value) for key, value in keys.items()]
    record.geo_keys_header.number_of_keys = len(keys)
    assert_the_ramp(cloud(tmp_path / "land.las", record, across, up))


@pytest.mark.parametrize("crs", ["EPSG:32610", "EPSG:2927", "EPSG:3857"])
@pytest.mark.parametrize("in_degrees", [False, True])
def test_stems_in_degrees_or_in_the_terrains_units_land_on_it_and_the_rest_are_counted(
    tmp_path, crs, in_degrees
):
    places = CORNER + np.array([10 + 30j, 25 + 5j, 900 + 0j]) / SYSTEMS[crs][0]
    x, y = places.real, places.imag
    if in_degrees:
        x, y = pytest.importorskip("rasterio.warp").transform(crs, "EPSG:4326", x, y)
    header = "lon,lat,dbh_cm" if in_degrees else "x,y,dbh_cm"
    np.savetxt(tmp_path / "stems.csv", np.c_[x, y, [30] * 3], "%.9f", ",", header=header, comments="")
    world = load_world(None, tmp_path / "stems.csv", terrain=raster(tmp_path / "land.tif", crs))
    assert world.bodies.trunks.center == pytest.approx([10 + 30j, 25 + 5j], abs=0.1)
    assert "1 stem off the terrain is left out" in " ".join(world.notes)


def test_feet_are_the_terrains_kind_of_foot_and_degrees_need_its_system(tmp_path):
    (tmp_path / "stems.csv").write_text("x_ft,y_ft,dbh_in\n500050,6000100,12\n")
    world = load_world(None, tmp_path / "stems.csv", terrain=raster(tmp_path / "land.tif", "EPSG:2927"))
    assert world.bodies.trunks.center == pytest.approx([(50 + 100j) * FOOT])
    (tmp_path / "stems.csv").write_text("lon,lat,dbh_in\n-123,54,12\n")
    np.savetxt(tmp_path / "bare.csv", HEIGHTS)
    with pytest.raises(InputError, match="the terrain names no coordinate system"):
        load_world(None, tmp_path / "stems.csv", terrain=tmp_path / "bare.csv")
