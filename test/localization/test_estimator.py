"""The pose, from sensors that are worked out from geometry and then spoilt."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import on
from toy_climb import WOOD, ToyClimb
from toy_robot import ToyRobot

from benchmarks.harness.rays import ranges_to
from kr_nav.control.decision import State
from kr_nav.geometry import Pose, quaternion
from kr_nav.inputs import Inputs
from kr_nav.localization.filter import BIAS, GOAL, STRETCH
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Fix, Goal, Imu, Odometry, Scan

STEP, BEAMS = 0.05, np.radians(np.arange(-180, 180))
_DRAWN = np.random.default_rng(3).uniform((-12, -12), (32, 12), (70, 2)).view(complex)[:, 0]
TRUNKS = [(place, 0.15) for place in _DRAWN if abs(place.imag) > 1.5]
ROOM = [(-2 - 3j, 9 - 3j), (9 - 3j, 9 + 2j), (9 + 2j, -2 + 2j), (-2 + 2j, -2 - 3j)]


class Drive:
    """Along x at 0.5 m/s from the first message, weaving a little, on level ground, with its IMU askew."""

    def __init__(self, bodies=(), walls=(), movers=lambda now: [], bias=0.0, stretch=1.0, late=0, gps=None):
        self.bodies, self.walls, self.movers, self.gps = bodies, walls, movers, gps
        self.bias, self.stretch, self.late = bias, stretch, late
        self.inputs, self.random = Inputs(Parameters(objective="goal")), np.random.default_rng(0)
        self.estimator = self.inputs.ego.estimator
        self.poses, self.wheels, self.track = [Pose()], Pose(), []

    def run(self, seconds, *quirks):
        for _ in range(round(seconds / STEP)):
            now = STEP * len(self.poses)
            for reading in self.sense(now):
                for quirk in quirks:
                    reading = quirk(reading)
                assert self.inputs.take(reading, now)
            self.track.append(self.inputs.ego.track.pose.position)
        return self

    def sense(self, now):
        noise, turn = self.random.normal, 0.3 * math.cos(1.5 * now) * STEP
        move = cmath.rect(0.5 * STEP * (now > STEP), turn / 2)
        self.poses.append(self.poses[-1] @ Pose(move, turn))
        self.wheels @= Pose(move * self.stretch, turn)
        yield Imu(
            now, quaternion(0, 0.03, 0), (0, 0, turn / STEP + self.bias + noise(0, 0.003)), (0, 0, 9.81)
        )
        place = self.wheels.position
        yield Odometry(now, (place.real, place.imag, 0), quaternion(0, 0, self.wheels.yaw + noise(0, 3e-4)))
        if len(self.poses) % 2:
            pose = self.poses[max(len(self.poses) - 1 - self.late, 0)]
            rays, bodies = np.exp(1j * (BEAMS + pose.yaw)), [*self.bodies, *self.movers(now)]
            ranges = ranges_to(rays, pose.position, bodies, self.walls) + noise(0, 0.01, 360)
            yield Scan(now, ranges, BEAMS[0], math.radians(1), 0.05, 12.0)
        if self.gps and len(self.poses) % 4 == 0:
            sigma, error = self.gps(now)
            place = self.poses[-1].position * cmath.rect(1, 2.0) + error + complex(*noise(0, 0.02, 2))
            yield Fix(now, 100, sigma**2, 0, 46 + place.imag / 111_151, 7 + place.real / 77_463, sigma**2)

    @property
    def error(self):
        return self.estimator.pose.position - self.poses[-1].position


@pytest.mark.parametrize("world", [{"bodies": TRUNKS}, {"walls": ROOM}], ids=["trunks", "walls"])
def test_a_gyros_bias_and_the_wheels_scale_are_learnt_on_the_move(world):
    drive = Drive(bias=0.02, stretch=1.03, **world).run(15)
    assert abs(drive.error) < min(0.06, 3 * drive.estimator.doubt) and drive.estimator.doubt < 0.1
    assert drive.estimator.kalman.state[BIAS] == pytest.approx(0.02, abs=0.001)
    assert drive.estimator.kalman.state[STRETCH] == pytest.approx(1 / 1.03 - 1, abs=0.01)


def test_a_lone_wall_holds_the_pose_across_it_and_claims_nothing_along_it():
    drive = Drive(walls=[(-50 + 2j, 50 + 2j)], bias=0.02, stretch=1.02).run(20)
    along, across, _ = np.sqrt(drive.estimator.covariance.diagonal())
    assert 0.1 < drive.error.real < 0.25 and along > 0.15
    assert abs(drive.error.imag) < 0.06 and across < 0.7 * along
    assert not drive.estimator.has_landmarks


def crowd(speed):
    """Six people, who stand for two seconds and then walk abreast."""
    return lambda now: [(3 + way + speed * max(now - 2, 0), 0.15) for way in 1j * np.r_[-3:0, 1:4]]


def grass(now):
    stalks = np.linspace(0, 8, 30) + np.resize([0.8j, -0.9j, 1.2j], 30)
    return [(stalk + 0.06 * math.sin(5 * now + stalk.real), 0.02) for stalk in stalks]


@pytest.mark.parametrize(
    ("world", "movers"),
    [
        ({"bodies": TRUNKS}, crowd(0.5)),
        ({"bodies": TRUNKS}, crowd(0.1)),
        ({"bodies": TRUNKS}, grass),
        ({}, grass),
        ({}, lambda now: [(3 + way * (2 + 0.5 * now), 0.15) for way in np.exp(1j * np.r_[1:6])]),
        ({"walls": [(-50 + 2j, 50 + 2j)]}, lambda now: crowd(0.1)(now)[1:3]),
    ],
    ids=["a crowd", "a slow crowd", "grass", "grass alone", "people alone", "two people by a wall"],
)
def test_what_moves_does_not_drag_it(world, movers):
    assert abs(Drive(movers=movers, **world).run(12).error) < 0.1


@pytest.mark.parametrize("bodies", [TRUNKS, ()], ids=["wood", "bare"])
def test_a_spoilt_turn_rate_every_five_seconds_is_outvoted(bodies):
    spoilt = on(Imu, lambda imu: replace(imu, angular_velocity=(0, 0, 14)) if imu.stamp % 5 < 0.01 else imu)
    assert abs(Drive(bodies).run(16, spoilt).error - Drive(bodies).run(16).error) < 0.02


def test_a_spoilt_tilt_does_not_end_the_climb():
    spoilt = on(Imu, lambda imu: replace(imu, orientation=quaternion(0, -0.75, 0)) if imu.stamp == 5 else imu)
    assert ToyClimb.of().run(spoilt).last.state is State.ARRIVED


def test_sweeps_that_are_older_than_their_stamps_are_placed_by_their_true_time():
    drive = Drive(TRUNKS, late=2).run(15)
    assert drive.estimator.lag == pytest.approx(2 * STEP, abs=0.01) and abs(drive.error) < 0.1


@pytest.mark.parametrize("stated", [0.03, 1.5])
def test_a_fix_that_wanders_under_canopy_bends_neither_the_pose_nor_the_goal(stated):
    ends = []
    for gps in None, lambda now: (stated, 4 * math.sin(now / 6) + 0.2j * now):
        drive = Drive(TRUNKS, gps=gps).run(15)
        drive.inputs.take(Goal(15.0, 9 + 0j, "base_link"), 15.0)
        ends.append((drive.run(15).error, drive.estimator.place_of(GOAL)))
    assert ends[1] == pytest.approx(ends[0], abs=0.05)


def test_on_bare_ground_rtk_bounds_the_error_and_the_doubt():
    alone, aided = (Drive(stretch=1.03, gps=gps).run(40) for gps in (None, lambda now: (0.03, 0j)))
    assert abs(aided.error.real) < 0.15 < 0.5 < abs(alone.error.real)
    assert abs(aided.error) < 3 * aided.estimator.doubt < alone.estimator.doubt


def test_gps_moves_the_pose_but_neither_the_track_nor_a_goal_that_was_sent_nearby():
    drive = Drive(gps=lambda now: (1.5, 3j * math.sin(now / 8))).run(60)
    drive.inputs.take(Goal(60.0, 2 + 0j, "base_link"), 60.0)
    place, error = drive.estimator.place_of(GOAL), drive.error
    drive.run(4)
    assert np.abs(np.diff(drive.track)).max() < 0.03
    assert abs(drive.estimator.place_of(GOAL) - place) < 0.05 < abs(drive.error - error)


@pytest.mark.parametrize(
    ("trunks", "distance", "owns_up"), [((), 28, True), ((), 6, False), (WOOD, 8, False)]
)
def test_an_arrival_at_a_goal_owns_up_to_a_doubt_of_over_a_metre(trunks, distance, owns_up):
    run = ToyClimb.of(ToyRobot(-distance + 0j, 0.0, trunks, 0.0), objective="goal")
    last = run.run(until=90, extra=lambda now: [Goal(now, 0j, "odom")] * (now == 0.1)).last
    assert last.state is State.ARRIVED
    assert ("in doubt by" in last.reason, last.figures["position_doubt"] > 1) == (owns_up, owns_up)
