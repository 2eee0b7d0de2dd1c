"""A frame of RELLIS-3D (Jiang and others), against its authors' labels."""

import numpy as np
import pytest

from benchmarks.cost.clouds import f1_on_rellis, mounted_at, our_ground, points_of, rellis_labels
from kr_nav.inputs import Inputs
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Cloud

TREE, PERSON, CONCRETE = 4, 17, 23
pytestmark = pytest.mark.usefixtures("data")


def test_the_ground_is_found_about_as_well_as_by_patchwork():
    assert f1_on_rellis(our_ground(points_of("rellis_ouster64"), 1.3)) > 0.948 - 0.02


def test_one_cloud_shows_the_people_and_the_woods_edge_and_leaves_the_road_clear():
    points, labels, pipeline = (
        points_of("rellis_ouster64"),
        rellis_labels(),
        Pipeline(Inputs(mounted_at(1.3))),
    )
    assert pipeline.take(Cloud(1.0, points[:, :3]), 1.0)
    places = points[:, 0] + 1j * points[:, 1]

    def gaps(label, lowest=-np.inf):
        chosen = (
            (labels == label)
            & (abs(places) > 1)
            & (abs(places) < 11)
            & (points[:, 2] > lowest)
            & (points[:, 2] < 0)
        )
        return pipeline.detections.ellipses.distance(places[chosen][::5]).min(axis=0)

    assert gaps(PERSON).max() < 0.5 and np.percentile(gaps(TREE, -0.9), 90) < 0.25
    assert np.mean(gaps(CONCRETE) < 0.25) < 0.001
