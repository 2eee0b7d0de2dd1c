"""The exported world in the real server. Expected values come from the scenario's text."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sim.gazebo.server import CONTACTS, TRUTH, running_gazebo

SCENARIO = """
terrain: {height: 2, radii: [10, 8], angle: 0}
trees: {density: 0}
obstacles: [{center: [-3.5, 0], radii: [0.3]}, {center: [-2, -3], radii: [1.0, 0.5]}]
walls: [{ends: [3, -1, 3, 3]}]
logs: [{ends: [0, 3, 2, 5]}]
start: {position: [-5, 0], heading: 0}
noise: {imu_mount: 0}
"""


def up(q):
    return Rotation.from_quat([q.x, q.y, q.z, q.w]).apply([0, 0, 1])


def test_the_robot_stands_on_the_slope_and_drives_until_it_meets_a_trunk(tmp_path):
    from gz.msgs.twist_pb2 import Twist

    with running_gazebo(tmp_path, SCENARIO) as gazebo:
        wheels = gazebo.node.advertise("/cmd_vel", Twist)
        gazebo.run_for(1)
        gazebo.until(lambda: "/imu" in gazebo.latest)
        truth = gazebo.latest[TRUTH]
        assert (gazebo.place, truth.position.z) == pytest.approx((-5, 1.5), abs=0.02)
        normal = np.array([-0.2, 0, 1]) / math.hypot(0.2, 1)
        assert up(truth.orientation) == pytest.approx(normal, abs=0.02)
        assert up(gazebo.latest["/imu"].orientation) == pytest.approx(normal, abs=0.02)
        assert CONTACTS not in gazebo.latest

        def drive_on():
            """Sent over and over, since a command is lost until the server has discovered its sender."""
            wheels.publish(Twist(linear={"x": 0.5}))
            return CONTACTS in gazebo.latest or gazebo.now > 30

        gazebo.until(drive_on)
        # The two radii short of the trunk's middle.
        assert gazebo.place == pytest.approx(-3.5 - 0.3 - 0.25, abs=0.06)
        assert "trunk_0" in str(gazebo.latest[CONTACTS])
        assert "[Err]" not in gazebo.said("server") and "[error]" not in gazebo.said("server")
