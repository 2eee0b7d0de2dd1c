from pathlib import Path

from ros_rig import rigged

# isort: split
from sensor_msgs.msg import Temperature
from toy_robot import ToyRobot

EXAMPLE = Path(__file__).parents[2] / "examples" / "seek_warmth.py"
STOVE = 3 + 1j


def test_the_example_drives_to_the_warmest_place_and_stops_without_its_thermometer():
    with rigged(ToyRobot(0j, 0.5, [1.5 + 1.6j], curvature=0.0)) as rig:
        thermometer = rig.node.create_publisher(Temperature, "temperature", 1)
        rig.start(objective="external", autostart=True, max_linear_speed=1.0)
        rig.run("example", str(EXAMPLE))

        def measure():
            thermometer.publish(Temperature(temperature=40 - abs(rig.robot.place - STOVE) ** 2))

        rig.step_until(lambda: measure() or rig.robot.command[0] > 0.2)
        rig.step_until(lambda: "kr_nav/objective: stale" in rig.reason)
        rig.step_until(lambda: measure() or rig.state == "arrived")
        assert abs(rig.robot.place - STOVE) < 0.5
