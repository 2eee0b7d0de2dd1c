"""Mounting errors, from ground that is sighted more than once."""

import numpy as np
import pytest

from kr_nav.geometry import Pose, dot
from kr_nav.mapping.overlaps import BATCH, Overlaps
from kr_nav.objectives.slope import SlopeFilter

SIDE = 200  # cells
NO_WALLS = np.zeros(SIDE**2, bool)
WEAVING = 0.8 * np.sin(np.arange(80) / 4)


def ground(places):
    return 0.1 * places.real + 0.2 * np.sin(places.imag / 2)


def drive(yaws, imu_error, lidar_error, sightings=60, false=0.0, is_wall=NO_WALLS):
    """Half a metre at each yaw. A share of the sightings is of things that stand on the ground."""
    random, overlaps, place = np.random.default_rng(0), Overlaps(), 100 + 100j
    for step, yaw in enumerate(yaws):
        place += 0.5 * np.exp(1j * yaw)
        points = random.uniform(-5, 5, (sightings, 2)).view(complex)[:, 0]
        places, lever = Pose(place, yaw).to_world(points), 0.5 * step + 0j
        corners = np.floor(places.real) + 1j * np.floor(places.imag)
        heights = ground(places) + dot(imu_error, lever) + dot(lidar_error, points)
        heights += random.normal(0, 0.03, sightings) + (random.random(sightings) < false) * 0.8
        cells = (corners.real * SIDE + corners.imag).astype(int)
        overlaps.add(cells, places - corners - 0.5 - 0.5j, lever, points, heights)
        if step % 4 == 3:
            overlaps.fit(is_wall)
    return overlaps


def heeded(overlaps):
    kalman = SlopeFilter()
    kalman.update(Pose(), 0.1 + 0j, 0.0, 0.05)
    kalman.heed(overlaps.information, overlaps.evidence)
    return kalman


@pytest.mark.parametrize("false", [0.0, 0.1])
def test_a_weaving_drive_tells_the_imus_error_from_the_lidars(false):
    overlaps = drive(WEAVING, 0.02 - 0.01j, 0.005 - 0.02j, false=false)
    kalman = heeded(overlaps)
    assert kalman.mount_error.real == pytest.approx(0.02, abs=0.003)
    assert overlaps.lidar_error(kalman.mount_error) == pytest.approx(0.005 - 0.02j, abs=0.002)
    assert kalman.slope == pytest.approx(0.1 - kalman.mount_error, abs=0.001)


def test_a_straight_drive_shows_nothing_of_an_error_that_both_share():
    kalman = heeded(drive(np.zeros(80), 0.02, 0.02))
    assert abs(kalman.mount_error) < 0.005 and kalman.mount_doubt > 0.03


def test_walls_show_nothing():
    overlaps = drive(WEAVING, 0.02, 0.02, is_wall=~NO_WALLS)
    assert not overlaps.information.any() and overlaps.lidar_error(0.01j) == 0.01j


def test_what_a_full_batch_showed_is_kept_when_it_is_dropped():
    yaws = np.append(WEAVING, np.zeros(100))
    overlaps = drive(yaws, 0.02, 0.02, sightings=BATCH // 40)
    assert heeded(overlaps).mount_error.real == pytest.approx(0.02, abs=0.002)
    assert sum(map(len, overlaps._cells)) <= BATCH
