import json
from pathlib import Path

import pytest

from kr_nav.errors import InputError
from kr_nav.files.columns import NAMES
from kr_nav.files.stem_map import read_stems
from kr_nav.files.terrain import read_terrain

STEMS = "x_m,y_m,diameter_m\n1.5,-2.25,0.3\n12.75,3.5,0.5\n"
GRID = "500.5,501.25,502\n501.5,503.25,504.5\n502.25,504.5,506.125\n"


def read_grid(path):
    return read_terrain(path)[0].heights


def european(text, separator=";"):
    return text.replace(",", separator).replace(".", ",")


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "semicolons and decimal commas": lambda text: european(text).encode(),
    "spaces and decimal commas": lambda text: european(text, " ").encode(),
    "Excel's hint": lambda text: ("sep=;\n" + european(text)).encode(),
    "title in a code page": lambda text: ("Forêt de Chablais, plot 3\n\n" + text).encode("cp1252"),
    "blank rows and comments": lambda text: ("# surveyed\n" + text.replace("\n", "\n,,\n\n")).encode(),
    "trailing separators": lambda text: text.replace("\n", ",\n").encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "survey.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "survey.csv"

    return save


def assert_the_two_stems(path, origin=0j):
    places, radii = read_stems(path)
    assert places - origin == pytest.approx([1.5 - 2.25j, 12.75 + 3.5j], abs=1e-6)
    assert radii == pytest.approx([0.15, 0.25])


@pytest.mark.parametrize("how", SAVINGS)
def test_the_way_a_file_was_saved_does_not_matter(saved, how):
    assert_the_two_stems(saved(SAVINGS[how](STEMS)))
    heights = read_grid(saved(SAVINGS[how](GRID)))
    assert heights.tolist() == [[500.5, 501.25, 502], [501.5, 503.25, 504.5], [502.25, 504.5, 506.125]]


@pytest.mark.parametrize(
    "text",
    [
        "X,Y,DBH_cm\n1.5,-2.25,30\n12.75,3.5,50\n",
        "xRel,yRel,D (cm),H\n1.5,-2.25,30,12\n12.75,3.5,50,20\n",
        "gx,gy,px,py,girth_cm\n1.5,-2.25,0,0,94.24778\n12.75,3.5,1,1,157.07963\nNA,NA,NA,NA,9\n",
        "radius,y,x\n0.15,-2.25,1.5\n0.25,3.5,12.75\n",
        'id,species,X (m),Y (m),Diameter [mm]\n1,"Fir, silver",1.5,-2.25,300\n2,,12.75,3.5,500\n',
        "plot,x,y,dbh\n-,m,m,cm\nA,1.5,-2.25,30\nA,12.75,3.5,50\n",
        "id,x,y,dbh_cm\n1,1.5,-2.25,30\n2,12.75,3.5,50\nTotal,14.25,1.25,80\n",
        "id,x,y,dbh_cm\n1,1.5,-2.25,30\n2,12.75,3.5,50\nAverage,7.13,0.63,40\n",
        "condition,x,y,dbh_cm,species\nAverage,1.5,-2.25,30,Oak\nGood,12.75,3.5,50,SUM\n",
        "tag,x,y,dbh_cm\n#7,1.5,-2.25,30\n8,12.75,3.5,50\n",
        "#,x,y,dbh_cm\n1,1.5,-2.25,30\n2,12.75,3.5,50\n",
        "# x and y are in metres\n# x y dbh_cm\n1.5 -2.25 30\n12.75 3.5 50\n",
        "# x, y, dbh\nXfield,Yfield,DBHCM\n1.5,-2.25,30\n12.75,3.5,50\n",
        "x;y;dbh\n1,5 m;-225cm;30 CM\n12,75 m;3,5 m;500 mm\n",
    ],
)
def test_common_names_units_and_extra_columns_give_the_same_stems(saved, text):
    assert_the_two_stems(saved(text))


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (",4,0.2", "1 row with no position is left out, in line 4"),
        ("#5,4,0.2\n# 6,4,0.2", "2 rows of numbers in a comment or a title are left out, first in line 4"),
        ("Mean,,0.4", "1 row of totals or means is left out"),
        ("Measured by tape", "1 row with no position is left out"),
    ],
)
def test_a_row_that_is_left_out_is_counted(saved, row, note):
    notes = []
    assert len(read_stems(saved(f"{STEMS}{row}\n"), note=notes.append)[0]) == 2
    assert len(notes) == 1 and note in notes[0]


def test_degrees_and_geojson_give_the_same_stems(saved):
    # At 60° north a degree spans 55,800 m of longitude and 111,412 m of latitude.
    rows = [(10.0, 60.0, 30), (10.0002, 60.0001, 50)]
    shapes = [({"type": "Point", "coordinates": [x, y, 7]}, {"DBH_cm": size}) for x, y, size in rows]
    shapes.append(({"type": "LineString", "coordinates": [[10, 60], [11, 60]]}, None))
    features = [{"type": "Feature", "geometry": shape, "properties": given} for shape, given in shapes]
    for text, told in (
        ("lat,lon,dbh_cm\n" + "".join(f"{y},{x},{size}\n" for x, y, size in rows), ""),
        ("X,Y,dbh_cm\n" + "".join(f"{x},{y},{size}\n" for x, y, size in rows), "taken for degrees"),
        (json.dumps({"type": "FeatureCollection", "features": features}), "1 feature of another kind"),
    ):
        notes = []
        places, radii = read_stems(saved(text), note=notes.append)
        assert (*places, *radii) == pytest.approx((0, 11.16 + 11.1412j, 0.15, 0.25), abs=1e-3)
        assert told in "".join(notes)


@pytest.mark.parametrize(("first", "second", "holes"), [(",,7,8", "6,7,8,9", 2), ("5,6,7,8", "6,7,8,", 1)])
def test_a_grids_blank_cells_are_holes_wherever_they_lie(saved, first, second, holes):
    survey = read_terrain(saved(f"{first}\n{second}\n7,8,9,10\n"))[0]
    assert (survey.heights.shape, survey.outside.sum()) == ((3, 4), holes)


def test_a_grids_rows_that_are_left_out_are_counted(saved):
    notes = read_terrain(saved("5,6,7\n#6,7,8\n,,\n7,8,9\n"))[0].notes
    assert len(notes) == 2 and "in line 2" in notes[0] and "in line 3" in notes[1]


def test_a_unit_serves_a_header_that_gives_none_and_may_not_contradict_one(saved):
    assert read_stems(saved("x,y,D\n1,2,2.5\n"), "cm")[1] == pytest.approx([0.0125])
    with pytest.raises(InputError, match="not in cm"):
        read_stems(saved(STEMS), "cm")


def test_a_blank_diameter_becomes_the_median_with_a_note(saved):
    notes = []
    radii = read_stems(saved("x,y,status,dbh_in\n1,4,live,10\n6,2,dead,\n3,8,live,20\n"), note=notes.append)[
        1
    ]
    assert radii == pytest.approx([0.127, 0.1905, 0.254])
    assert len(notes) == 1 and "line 3" in notes[0]


def test_map_coordinates_in_the_millions_keep_their_centimetres(saved):
    text = "Easting;Northing;dbh_cm\n974 001,5;6 580 997,75;30\n974 012,75;6 581 003,5;50\n"
    assert_the_two_stems(saved(text), 974_000 + 6_581_000j)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,dbh\n1,2,31\n", "line 2: dbh is 31; check its unit"),
        ("x,y,dbh_cm,radius\n1,2,30,0.15\n", "2 columns could be the diameter"),
        ("x,y,d\n#DIV/0!,2,0.3\n4,5,0.3\n", "line 2: x is '#DIV/0!'"),
        ("x,y,d\n1,5,2,5,0,3\n", "line 2: more cells than the header"),
        ("x;y;d\n1,5;2;0,3\n1.5;2;0.3\n", "line 3: .* one decimal mark"),
        ("lon,lat,dbh_cm\n400000,5000000,30\n", "not degrees"),
        ("x,y,d\n1,2,30 cm\n3,4,12 in\n5,6,20\n", "line 4: d has no unit"),
        ("x,y,d\n1,2,30 kg\n", "line 2: d is '30 kg'"),
        ('{"type": "FeatureCollection", "features": [7]}', "not a collection of features"),
        ("x,y,d\n", "no stems"),
        ("x,y,size\n1,2,3\n", "name it one of diameter, diam"),
        ("x,y,d\n1,,0.3\n", "no stems with a position"),
        ("PK\3\4\0\0", "not a text file"),
    ],
)
def test_an_ambiguous_stem_map_is_refused_with_its_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_stems(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#DIV/0!,501,500\n" + GRID, "line 1: column 1 is '#DIV/0!'"),
        (GRID + "500,501\n", "line 4: 2 heights"),
        ("0,1,2\n" + GRID, "numbered"),
        (",0,1\n0,500,501\n1,502,503\n", "numbered"),
        ('"","V1","V2"\n"1",500,501\n"2",502,503\n"3",503,504\n', "numbered"),
    ],
)
def test_a_grid_that_would_be_misread_is_refused_with_its_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_grid(saved(text))


def test_a_ramp_that_happens_to_count_is_still_a_grid(saved):
    assert read_grid(saved("0,1,2\n1,2,3\n2,3,4\n")).tolist() == [[0, 1, 2], [1, 2, 3], [2, 3, 4]]


def test_the_docs_list_every_name_of_a_column():
    page = (Path(__file__).parents[2] / "docs" / "surveys.md").read_text()
    assert [n for groups in NAMES.values() for group in groups for n in group if f"`{n}`" not in page] == []
