import itertools
import math

import pytest

from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Imu, Odometry


def test_a_real_huskys_imu_on_its_side_is_believed_once_mounted_and_its_gyro_agrees_with_the_wheels(data):
    highlevel = pytest.importorskip("rosbags.highlevel", reason="rosbags is not installed")
    kinds = {"sensor_msgs/msg/Imu": Imu, "nav_msgs/msg/Odometry": Odometry}
    inputs = Inputs(Parameters(imu_pose=(0, 0, 0, math.pi / 2, 0, -math.pi / 2)))
    ego, turns = inputs.ego, []
    with highlevel.AnyReader([data / "bags" / "ros1_husky_gps_imu" / "test1.bag"]) as bag:
        for link, time, raw in itertools.islice(bag.messages(), 10_000):
            if link.msgtype in kinds:
                assert inputs.take(kinds[link.msgtype].of(bag.deserialize(raw, link.msgtype)), time / 1e9)
                assert math.hypot(*inputs.ego.tilt()) < math.radians(8)
                is_heard = ego.wheels.is_heard and ego.attitude.history
                if is_heard and (not turns or abs(ego.wheels.odometry.yaw - turns[-1][0]) > 1):
                    turns.append((ego.wheels.odometry.yaw, ego.attitude.history.rows[-1][2]))
    ratios = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in itertools.pairwise(turns)]
    assert len(ratios) > 3
    assert all(0.8 < ratio < 1.2 for ratio in ratios)
