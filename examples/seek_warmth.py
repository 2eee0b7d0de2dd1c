"""Drive to the warmest place with one thermometer: a worked example of `objective: external`.

    kr-nav robot --set objective=external &
    python examples/seek_warmth.py

For a sensor of your own, change the three lines marked below. It must read at 1 Hz or more, in any unit.
"""

import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import Vector3, Vector3Stamped
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Temperature as Reading  # your message

TOPIC = "temperature"  # your topic


def f0(reading: Reading) -> float:
    return -reading.temperature  # what to make least


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("seek_warmth")
    objective = node.create_publisher(Vector3Stamped, "kr_nav/objective", 1)

    def relay(reading: Reading) -> None:
        # NaN in x and y means that there is no gradient, and no stamp means now.
        objective.publish(Vector3Stamped(vector=Vector3(x=math.nan, y=math.nan, z=f0(reading))))

    node.create_subscription(Reading, TOPIC, relay, qos_profile_sensor_data)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
