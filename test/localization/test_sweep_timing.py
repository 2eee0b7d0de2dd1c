"""Scans as the drivers of cheap lidars send them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import HILL, climb

from benchmarks.driving.drivers import DRIVERS, TURTLEBOT
from benchmarks.harness.rays import grove, ranges_to
from kr_nav.files.parameter_file import read_parameters
from kr_nav.geometry import quaternion
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Odometry, Scan
from kr_nav.sim.scenario import Obstacle, Terrain

TRUNKS, PERIOD, ANGLES = grove(np.random.default_rng(0), 25), 0.2, np.radians(np.arange(360))


def errors_while_spinning(order, stamp, latency=0.0, sign=1, **parameters):
    """At 1 rad/s throughout: the inputs, and each scan's worst error of bearing, in degrees."""
    inputs, errors = Inputs(Parameters(**parameters)), []
    shares = {"forward": ANGLES, "backward": ANGLES[::-1], "none": ANGLES * 0 + math.tau}[order] / math.tau
    for frame in range(40, 200):
        now = frame * PERIOD / 8
        inputs.take(Odometry(now, (0.0, 0.0, 0.0), quaternion(0.0, 0.0, now)), now)
        if frame % 8 == 7 and frame > 56:
            end = now - latency
            rays = np.exp(1j * (ANGLES + end - PERIOD * (1 - shares)))
            limits = 0.0, ANGLES[1], 0.1, 12.0, sign * PERIOD / 360
            lag = inputs.ego.estimator.lag  # a few ms, which turn the whole scan and are not its skew
            assert inputs.take(
                Scan(end - PERIOD * (stamp == "start"), ranges_to(rays, 0j, TRUNKS), *limits), now
            )
            turns = np.angle(inputs.sweep.odometry.to_world(inputs.sweep.points) / rays)
            errors.append(np.abs(turns + lag).max())
    return inputs, np.degrees(errors)


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("order", ["forward", "backward"])
def test_the_order_and_stamp_are_found_and_no_scan_is_made_worse_meanwhile(order, stamp):
    inputs, errors = errors_while_spinning(order, stamp, latency=0.03)
    assert inputs.lidar.timing.found() == {"scan_order": order, "scan_stamp": stamp}
    assert errors.max() < math.degrees(PERIOD) + 0.01 and errors[-5:].max() < 0.1
    assert inputs.streams["scan"].skew == pytest.approx(0.03, abs=0.002)


def test_told_the_order_and_stamp_it_is_right_from_the_first_scan_however_late():
    assert (
        errors_while_spinning("backward", "end", 0.19, scan_order="backward", scan_stamp="end")[1].max() < 0.1
    )


def test_a_negative_time_increment_is_taken_at_its_word():
    assert errors_while_spinning("backward", "end", sign=-1)[1].max() < 0.1


def test_a_simulators_scan_that_claims_a_duration_is_left_alone():
    assert errors_while_spinning("none", "end")[1].max() < 0.01


@pytest.mark.parametrize("is_shipped_file", [True, False])
def test_an_lds_02_with_open_space_ahead_drives_with_the_shipped_file(is_shipped_file):
    behind = Obstacle((-6.5, -1.0), (0.2,)), Obstacle((-5.5, -2.5), (0.2,))
    given = replace(read_parameters(TURTLEBOT), lidar_pose=(), imu_pose=(), scan_is_cropped=is_shipped_file)
    terrain = Terrain(height=1.0, radii=(15.0, 15.0))
    run = climb(
        scenario=replace(HILL, terrain=terrain, obstacles=behind, lidar=DRIVERS["lds02"], parameters=given),
        seconds=4,
    )
    assert (run.last.state, run.last.linear > 0.1) == (
        ("driving", True) if is_shipped_file else ("waiting", False)
    )
    assert not any("clock" in warning for warning in run.last.warnings)
