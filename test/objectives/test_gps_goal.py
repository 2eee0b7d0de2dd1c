import math

import pytest
from located_robot import LocatedRobot, degrees
from toy_climb import WOOD, ToyClimb

from kr_nav.control.decision import State
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Fix


def sent_to(position, *quirks, yaw=0.0, trunks=WOOD, until=40.0):
    climb = ToyClimb.of(LocatedRobot(-8 + 0j, yaw, trunks, curvature=0), objective="goal")
    return climb.run(*quirks, until=until, extra=lambda now: [GpsGoal(now, position)] * (now % 1 == 0))


@pytest.mark.parametrize(("yaw", "trunks"), [(0.0, WOOD), (2.5, [])])
def test_with_no_compass_it_reaches_a_latitude_and_longitude(yaw, trunks):
    climb = sent_to(degrees(0j), yaw=yaw, trunks=trunks)
    assert climb.last.state is State.ARRIVED and abs(climb.robot.place) < 0.3


def test_it_waits_for_a_fix_and_says_so():
    climb = sent_to(degrees(0j), lambda reading: None if isinstance(reading, Fix) else reading, until=3)
    assert climb.last.state is State.WAITING and climb.last.reason.startswith("gps/fix: nothing received")
    assert climb.farthest == 0


def test_the_pose_bridges_a_gap_in_the_fixes():
    climb = sent_to(degrees(0j), lambda r: None if isinstance(r, Fix) and 8 < r.stamp < 14 else r)
    assert climb.last.state is State.ARRIVED and not climb.halts(since=1.5)[:-1]


@pytest.mark.parametrize(
    ("position", "words"),
    [
        (complex(-41, -70.5), "swapped"),
        (complex(10, 95), "out of range"),
        (complex(math.nan, 3), "out of range"),
    ],
)
def test_a_goal_that_cannot_be_meant_is_refused(position, words):
    climb = sent_to(position, until=3)
    assert climb.last.state is State.WAITING and climb.farthest == 0
    assert climb.last.reason.startswith("kr_nav/gps_goal: ") and words in climb.last.reason
