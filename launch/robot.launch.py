"""Start the three nodes on a robot. It stays idle until kr_nav/enable is called."""

from __future__ import annotations

from kr_nav.files import shipped
from kr_nav.files.parameter_file import read_parameters, uses_sim_time
from kr_nav.launching import actions as launching
from kr_nav.nodes.declarations import distribution_defaults
from launch import Action, LaunchDescription

TOPICS = launching.INPUTS | {"cmd_vel_topic": "cmd_vel"}


def generate_launch_description() -> LaunchDescription:
    return launching.describe(
        start,
        namespace=("", "Of the nodes, and of every topic without a leading slash"),
        params_file=("", f"The robot's parameters: {shipped.choice('robot')}"),
        use_sim_time=("", "Take the time from /clock; else as the parameter file says, or false"),
        separate=("false", "Give each node a process of its own"),
        **launching.topic_arguments(TOPICS),
    )


def start(given: launching.Given) -> list[Action]:
    file, namespace = given.path("params_file"), given.namespace()
    parameters = read_parameters(file, base=distribution_defaults(), namespace=namespace)
    use_sim_time = (
        given.flag("use_sim_time") if given.text("use_sim_time") else uses_sim_time(file, namespace)
    )
    topics, composed = given.topics(TOPICS), not given.flag("separate")
    return [*launching.nodes(parameters, use_sim_time, topics, composed, namespace=namespace).values()]
