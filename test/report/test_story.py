"""The report tells a run's story: what changed, what the truth was, and which way north lies."""

import cmath
import json
import re

import numpy as np
import pytest

from kr_nav.cli.main import main
from kr_nav.report.georeference import Georeference
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.readings import Fix


def page_of(folder, scenario):
    (folder / "hill.yaml").write_text(scenario)
    main(["hill", str(folder / "hill.yaml"), "--no-ros", "--out", str(folder)])
    return json.loads(
        re.search('type="application/json">(.*?)</script>', (folder / "report.html").read_text())[1]
    )


def test_each_change_of_reason_is_an_event_and_the_truth_is_plotted(tmp_path):
    hill = (
        "{terrain: {height: 2, radii: [8, 8]}, trees: {density: 0}, start: {position: [-3, 0], heading: 0},"
        " parameters: {max_search: 0}}"
    )
    page = page_of(tmp_path, hill)
    told = " ".join(text for kind, text, *_ in page["events"] if kind == "driving")
    assert re.search("following.*turning once.*stopping to confirm", told)
    first, last = (dict(zip(page["fields"], page["moments"][index][1])) for index in (1, -1))
    assert (first["to_go"], last["to_go"]) == pytest.approx((3, 0), abs=0.4)
    assert last["true_height"] == pytest.approx(2 * (3 / 8) ** 2, abs=0.02)
    assert first["tilt"] == pytest.approx(np.arctan(4 * 3 / 8**2), abs=0.04)
    assert page["success"] and last["pose_error"] < 0.2


def test_a_contact_is_an_event_and_heads_the_page_and_the_terminal(tmp_path, capsys):
    page = page_of(
        tmp_path,
        "{time_limit: 3, terrain: {height: 0}, trees: {density: 0}, goal: [5, 0],"
        " start: {position: [0, 0], heading: 0}, obstacles: [{center: [0.8, 0], radii: [0.2], height: 0.3}]}",
    )
    assert ["contact", "touched a stump"] in [event[:2] for event in page["events"]]
    assert page["verdict"].startswith("failed: touched a stump at 1 s")
    assert capsys.readouterr().out.splitlines()[0] == page["verdict"]


@pytest.mark.parametrize(("length", "knows_north"), [(1, False), (40, True)])
def test_north_is_known_only_once_the_track_outgrows_the_receivers_error(length, knows_north):
    georeference, random, turn = Georeference(), np.random.default_rng(0), cmath.rect(1, 2.0)
    for time, run in enumerate(np.linspace(0, length, 80)):
        position = run * turn + complex(*random.normal(0, 0.5, 2))
        georeference.take(Fix(time, 0.0, 2.0), Antenna(5e6 + run, 0.0, 2.0, 0.0, position, 1.5))
    assert georeference.knows_north == knows_north
    if knows_north:
        assert georeference.frame.to_world(5e6 + 30) == pytest.approx(30 * turn, abs=0.3)
