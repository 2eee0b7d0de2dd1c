"""The simulators' own ROS nodes. None of them runs on a robot."""
