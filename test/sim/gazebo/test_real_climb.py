"""The three real nodes in a Gazebo that does not wait for them, judged by its true pose and its bumper."""

import sys
from pathlib import Path

from sim.gazebo.server import CONTACTS, running_gazebo

from kr_nav.launching.isolation import confined

HERE = Path(__file__).parent
ROBOT = HERE.parents[2] / "config" / "gazebo" / "robot.yaml"
# The summit is at the origin. The first trunk stands on the straight way there.
SCENARIO = """
terrain: {height: 1.5, radii: [8, 8]}
trees: {density: 0}
obstacles:
  - {center: [-2.8, 0.05], radii: [0.25]}
  - {center: [-1.5, 2.2], radii: [0.2]}
  - {center: [-3.5, -2.4], radii: [0.15]}
  - {center: [2, -1.5], radii: [0.2]}
start: {position: [-4.5, 0], heading: 0.5}
"""
ENDS = {"arrived", "blocked", "no_gradient"}
REAL_TIME_FACTOR = 0.5  # which leaves the nodes time to answer on a busy computer
TIME_LIMIT = 120  # simulated s


def test_the_nodes_climb_round_a_trunk_to_the_summit(tmp_path):
    with confined(), running_gazebo(tmp_path, SCENARIO, REAL_TIME_FACTOR) as gazebo:
        gazebo.start("relay", sys.executable, HERE / "relay.py")
        robot = "robot", "--params-file", ROBOT, "--set", "autostart=true"
        gazebo.start("nodes", sys.executable, "-m", "kr_nav", *robot)

        def ends():
            return ENDS.intersection(gazebo.said("relay").splitlines())

        gazebo.until(lambda: ends() or CONTACTS in gazebo.latest or gazebo.now > TIME_LIMIT)
        assert CONTACTS not in gazebo.latest, gazebo.logs
        assert ends() == {"arrived"}, gazebo.logs
        gazebo.run_for(1)
        stopped_at = gazebo.place
        gazebo.run_for(1)
        print(f"{abs(gazebo.place):.2f} m from the summit after {gazebo.now:.0f} s")
        assert abs(gazebo.place) < 1, gazebo.logs
        assert abs(gazebo.place - stopped_at) < 0.01
