"""One sloping plane, saved in every format. It differs along x and y, so a flip or a shift shows."""

import numpy as np
import pytest

from kr_nav.errors import InputError
from kr_nav.files import text as text_files
from kr_nav.files.terrain import read_terrain

CORNER = 400_000 + 5_000_000j  # of the south-west cell, whose height stands at its middle
PLACES = CORNER + (1 + 1j) + 2 * (np.arange(12) + 1j * np.arange(9)[:, None])


def plane(places):
    return 800 + 0.1 * (places - CORNER).real - 0.25 * (places - CORNER).imag


def assert_the_plane(path, within=1e-3, edge=0):
    survey = read_terrain(path)[0]
    rows, columns = survey.heights.shape
    places = survey.origin + survey.cell.real * (np.arange(columns) + 1j * np.arange(rows)[:, None])
    inner = slice(edge, rows - edge), slice(edge, columns - edge)
    assert survey.heights[inner] == pytest.approx(plane(places)[inner], abs=within)
    assert abs(places[-1, -1] - PLACES[-1, -1]) < 1.5
    return survey


def lines(table, separator=" "):
    return "".join(separator.join(f"{value:.10g}" for value in row) + "\n" for row in table)


def saved(folder, text, name="land.txt"):
    (folder / name).write_text(text)
    return folder / name


def esri(heights, corner=CORNER, cell=2):
    header = f"NCOLS 12\nnrows 9\nxllcorner {corner.real}\nyllcorner {corner.imag}\ncellsize {cell}\n"
    return f"{header}NODATA_value -1\n{lines(heights[::-1])}"


def geotiff(folder, heights, corner=CORNER, cell=2.0, crs="EPSG:32632", **more):
    rasterio = pytest.importorskip("rasterio")
    place = rasterio.Affine(cell, 0, corner.real, 0, -cell, corner.imag + 9 * cell)
    with rasterio.open(folder / "land.tif", "w", "GTiff", 12, 9, 1, crs, place, "float32", **more) as file:
        file.write(heights[::-1].astype("float32"), 1)
    return folder / "land.tif"


def test_an_esri_grid_and_a_geotiff_keep_their_place_and_spacing(tmp_path):
    assert assert_the_plane(saved(tmp_path, esri(plane(PLACES)))).cell == 2 + 2j
    assert assert_the_plane(geotiff(tmp_path, plane(PLACES), compress="lzw")).origin == PLACES[0, 0]


@pytest.mark.parametrize(
    ("header", "order"),
    [("", "xyz"), ("id,Elevation (m),Northing,Easting\n", "izyx"), ("X,Y,Z,id\n", "xyzi")],
)
def test_a_table_on_a_lattice_keeps_it_in_any_order_of_rows_and_columns(tmp_path, header, order):
    places = np.random.default_rng(0).permutation(PLACES.ravel())
    columns = {"x": places.real, "y": places.imag, "z": plane(places), "i": np.arange(len(places))}
    text = header + lines(zip(*(columns[name] for name in order)), "," if header else " ")
    assert assert_the_plane(saved(tmp_path, text)).cell == 2 + 2j


@pytest.mark.parametrize(("name", "count"), [("land.las", 300), ("land.laz", 5000)])
def test_of_a_point_cloud_only_the_ground_is_taken(tmp_path, name, count):
    laspy = pytest.importorskip("laspy")
    random, header = np.random.default_rng(0), laspy.LasHeader(point_format=1, version="1.2")
    header.offsets, header.scales = [CORNER.real, CORNER.imag, 0], [0.001] * 3
    places = PLACES[0, 0] + 22 * random.random(count) + 16j * random.random(count)
    cloud, is_tree = laspy.LasData(header), random.random(count) < 0.3
    cloud.x, cloud.y, cloud.z = places.real, places.imag, plane(places) + 15 * is_tree
    cloud.classification = np.where(is_tree, 5, 2)
    cloud.write(tmp_path / name)
    assert_the_plane(tmp_path / name, within=0.05, edge=4)

    (tmp_path / "cut.las").write_bytes((tmp_path / name).read_bytes()[:1500])
    with pytest.raises(InputError, match="cut short"):
        read_terrain(tmp_path / "cut.las")
    cloud.classification[:] = 1
    cloud.write(tmp_path / "raw.las")
    with pytest.raises(InputError, match="classify it first"):
        read_terrain(tmp_path / "raw.las")


def test_a_long_table_reads_the_same_in_blocks_and_names_the_line_of_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "BLOCK", 200)
    rows = lines(zip(PLACES.real.ravel(), PLACES.imag.ravel(), plane(PLACES).ravel()), ";").replace(".", ",")
    rows = ["x;y;z", *rows.splitlines(), ";5000001;800", "400001;5000001;NA"]
    notes = " ".join(assert_the_plane(saved(tmp_path, "\n".join(rows))).notes)
    assert "no position is left out, in line 110" in notes and "1 point with no height" in notes
    rows[70] += "m5"
    with pytest.raises(InputError, match="line 71: z is"):
        read_terrain(saved(tmp_path, "\n".join(rows)))


@pytest.mark.parametrize(
    ("driver", "name"), [("EHdr", "land.bil"), ("HFA", "land.img"), ("GSAG", "land.grd")]
)
def test_any_raster_that_gdal_knows_is_read(tmp_path, driver, name):
    pytest.importorskip("rasterio.shutil").copy(geotiff(tmp_path, plane(PLACES)), tmp_path / name, driver)
    assert_the_plane(tmp_path / name)


def test_an_srtm_tile_is_read_though_its_bytes_could_be_text(tmp_path):
    pytest.importorskip("rasterio")
    np.repeat(40 + np.arange(1201) // 20, 1201).astype(">i2").tofile(tmp_path / "N00E010.hgt")
    survey = read_terrain(tmp_path / "N00E010.hgt")[0]
    assert (survey.heights[0, 0], survey.heights[-1, 0]) == (100, 40)
    assert survey.cell.real == pytest.approx(110_574 / 1200, rel=1e-3)


def test_a_hole_is_filled_and_no_data_at_the_edge_is_fenced_off(tmp_path):
    heights = plane(PLACES)
    heights[3:6, 4:7] = heights[:2, :3] = -1
    for path in saved(tmp_path, esri(heights)), geotiff(tmp_path, heights, nodata=-1):
        survey = assert_the_plane(path, within=0.1, edge=2)
        assert np.argwhere(survey.outside).tolist() == [[i, j] for i in range(2) for j in range(3)]
        assert "9 cells with no data are filled" in survey.notes[0]


@pytest.mark.parametrize("mark", ["", "NaN", "NA", "-9999", "-3.4e38"])
def test_a_bare_grid_may_have_holes_too(tmp_path, mark):
    assert read_terrain(saved(tmp_path, f"5,6,7\n6,{mark},8\n7,8,9\n"))[0].heights[1, 1] == pytest.approx(7)


def test_degrees_become_metres(tmp_path):
    # At 60° north a degree spans 55,800 m of longitude and 111,412 m of latitude.
    steps = np.arange(12) + 1j * np.arange(9)[:, None]
    heights, places = 0.1 * 5.58 * steps.real + 0.2 * 11.1412 * steps.imag, 10 + 60j + 1e-4 * steps
    table = "lat,lon,alt\n" + lines(zip(places.imag.ravel(), places.real.ravel(), heights.ravel()), ",")
    files = saved(tmp_path, esri(heights, 10 + 60j, 1e-4)), saved(tmp_path, table, "table.csv")
    for path in *files, geotiff(tmp_path, heights, 10 + 60j, 1e-4, "EPSG:4326"):
        survey = read_terrain(path)[0]
        north, east = np.gradient(survey.heights, survey.cell.real)
        assert (east.mean(), north.mean()) == pytest.approx((0.1, 0.2), rel=1e-3)
        assert survey.origin == 0 and "degrees" in survey.notes[0]


def test_feet_become_metres(tmp_path):
    saved(tmp_path, 'PROJCS["x",GEOGCS["y",UNIT["Degree",0.01745]],UNIT["Foot_US",0.3048006]]', "land.prj")
    for path in saved(tmp_path, esri(plane(PLACES))), geotiff(tmp_path, plane(PLACES), crs="EPSG:2263"):
        survey = read_terrain(path)[0]
        assert (survey.cell.real, survey.heights[0, 0]) == pytest.approx((0.6096, 0.3048 * 799.85), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (esri(plane(PLACES))[:-30], "the header says 12 by 9"),
        (esri(plane(PLACES)).replace("cellsize 2\n", ""), "no 'cellsize'"),
        (esri(plane(PLACES)).replace("799.85", "x"), "line 11: a height is not a number"),
        (esri(np.full((9, 12), -1)), "no cell holds a height"),
        ("x,y,depth\n0,0,1\n", "name it one of z, elevation"),
        ("x,y,z\n0,0,500\n1,0,501\n", "cover no area"),
        ("x,y,z\n0,0,1\n1.3,1.3,2\n7,7,3\n", "one line"),
        ("x,y,z\n0,0,1\n9e5,1,2\n7,8e5,3\n123456,654321,2\n", "above the limit"),
        ("PK\3\4\0\0", "give a raster that GDAL reads"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, words):
    if "GDAL" in words:
        pytest.importorskip("rasterio")
    with pytest.raises(InputError, match=words):
        read_terrain(saved(tmp_path, text))
