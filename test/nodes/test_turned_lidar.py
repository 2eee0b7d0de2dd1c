"""An Ouster's half turn, left out of lidar_pose, through the three nodes as processes of their own."""

import math
from dataclasses import replace

from ros_rig import rigged
from toy_climb import WOOD
from toy_robot import ToyRobot


def test_it_stops_within_half_a_metre_and_the_status_gives_the_yaw():
    with rigged(ToyRobot(-8 + 0j, 0.5, WOOD)) as rig:
        rig.quirk = lambda r: replace(r, angle_min=-math.pi) if r.topic == "scan" else r
        rig.start(autostart=True, lidar_pose=[0.0, 0.0, 0.3, 0.0, 0.0, 0.0])
        rig.step_until(lambda: "set lidar_pose" in rig.reason and rig.robot.command == (0, 0))
        assert rig.state == "waiting" and "[0.0, 0.0, 0.3, 0.0, 0.0, 3.1416]" in rig.reason
        assert 0.1 < abs(rig.robot.place + 8) < 0.5
