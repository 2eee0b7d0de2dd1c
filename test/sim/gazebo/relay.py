"""Carry config/gazebo/bridge.yaml's 2-D topics between Gazebo and ROS, and print each state of the nodes.

It does the work of ros_gz_bridge, which neither PyPI nor conda-forge has.
"""

from pathlib import Path

import gz.transport  # before rclpy, whose wheels bring libraries of the same names
import yaml
from gz.msgs import clock_pb2, imu_pb2, laserscan_pb2, navsat_pb2, odometry_pb2, twist_pb2

# isort: split
import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, LaserScan, NavSatFix

BRIDGE = Path(__file__).parents[3] / "config" / "gazebo" / "bridge.yaml"


def copy(source, target, names):
    for name in names:
        setattr(target, name, getattr(source, name))


def labels(said):
    return {pair.key: pair.value[0] for pair in said.header.data}


def stamped(kind, said):
    message, stamp = kind(), said.header.stamp
    message.header.stamp.sec, message.header.stamp.nanosec = stamp.sec, stamp.nsec
    message.header.frame_id = labels(said).get("frame_id") or said.frame_id  # a fix has a field for it
    return message


def clock(said):
    message = Clock()
    message.clock.sec, message.clock.nanosec = said.sim.sec, said.sim.nsec
    return message


def scan(said):
    message, middle_row = stamped(LaserScan, said), said.vertical_count // 2 * said.count
    copy(said, message, ("angle_min", "angle_max", "range_min", "range_max"))
    message.angle_increment = said.angle_step
    message.ranges = said.ranges[middle_row : middle_row + said.count]
    return message


def imu(said):
    message = stamped(Imu, said)
    copy(said.orientation, message.orientation, "xyzw")
    copy(said.angular_velocity, message.angular_velocity, "xyz")
    copy(said.linear_acceleration, message.linear_acceleration, "xyz")
    return message


def odometry(said):
    message = stamped(Odometry, said)
    message.child_frame_id = labels(said)["child_frame_id"]
    copy(said.pose.position, message.pose.pose.position, "xyz")
    copy(said.pose.orientation, message.pose.pose.orientation, "xyzw")
    copy(said.twist.linear, message.twist.twist.linear, "xyz")
    copy(said.twist.angular, message.twist.twist.angular, "xyz")
    return message


def fix(said):
    message = stamped(NavSatFix, said)
    message.status.status = message.status.STATUS_FIX
    message.latitude, message.longitude = said.latitude_deg, said.longitude_deg
    message.altitude = said.altitude
    return message


def command(message):
    return twist_pb2.Twist(linear={"x": message.twist.linear.x}, angular={"z": message.twist.angular.z})


TO_ROS = {
    "/clock": (clock_pb2.Clock, Clock, clock),
    "/scan": (laserscan_pb2.LaserScan, LaserScan, scan),
    "/imu": (imu_pb2.IMU, Imu, imu),
    "/odom": (odometry_pb2.Odometry, Odometry, odometry),
    "/gps/fix": (navsat_pb2.NavSat, NavSatFix, fix),
}


def main():
    rclpy.init()
    ros, gazebo = rclpy.create_node("relay"), gz.transport.Node()
    names = {row["ros_topic_name"]: row["gz_topic_name"] for row in yaml.safe_load(BRIDGE.read_text())}

    def carry(topic, gazebo_type, ros_type, convert):
        publisher = ros.create_publisher(ros_type, topic, 10)
        assert gazebo.subscribe(gazebo_type, names[topic], lambda said: publisher.publish(convert(said)))

    for topic, route in TO_ROS.items():
        carry(topic, *route)
    wheels = gazebo.advertise(names["/cmd_vel"], twist_pb2.Twist)
    ros.create_subscription(TwistStamped, "/cmd_vel", lambda message: wheels.publish(command(message)), 10)
    ros.create_subscription(DiagnosticStatus, "/kr_nav/status", lambda m: print(m.message, flush=True), 10)
    rclpy.spin(ros)


if __name__ == "__main__":
    main()
