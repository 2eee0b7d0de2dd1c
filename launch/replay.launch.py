"""Feed the three nodes from a bag, where their commands cannot reach a robot."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import rosbag2_py
from launch.actions import LogInfo, RegisterEventHandler
from launch.event_handlers import OnProcessIO
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import read_parameters, recorded_parameters
from kr_nav.launching import actions as launching
from kr_nav.launching.actions import ends_the_launch
from kr_nav.parameters import Parameters
from launch import Action, LaunchDescription

COMMANDS = "kr_nav/replayed_cmd_vel"


def generate_launch_description() -> LaunchDescription:
    return launching.describe(
        start,
        bag=("", "A ROS 2 bag's folder or file"),
        params_file=("", "Parameter file, laid over any parameters that the bag holds"),
        rate=("1.0", "Speed of playing, as a multiple of real time"),
        rviz=("true", "Show RViz"),
        **launching.topic_arguments(launching.INPUTS),
    )


def start(given: launching.Given) -> list[Action]:
    bag, rate, rviz = given.path("bag"), given.number("rate", float), given.flag("rviz")
    if bag is None or not bag.exists():
        raise InputError(f"bag:={bag or ''}: there is no such bag; name a ROS 2 bag's folder or file")
    if not 0 < (rate or 0) < 1000:
        raise InputError(f"rate:={given.text('rate')}: give a number between 0 and 1000")
    reader = open_bag(bag)
    held = {topic.name: topic.type for topic in reader.get_all_topics_and_types()}
    played = choose(bag, held, given.topics(launching.INPUTS))
    recorded, refused = bag_parameters(reader, held)
    parameters = replace(read_parameters(given.path("params_file"), base=recorded), autostart=True)

    # Only the inputs are played: the bag's own commands, obstacles and clock would mix with the new ones.
    renamed = [f"{theirs}:={ours}" for theirs, ours in played.items()]
    words = "--clock", 40, "--rate", rate, "--delay", 2, "--topics", *played, "--remap", *renamed
    player = [
        launching.process("player", "ros2", "bag", "play", bag.resolve(), *words, on_exit=ends_the_launch)
    ]
    nodes = launching.nodes(parameters, True, {"cmd_vel": COMMANDS}, on_exit=ends_the_launch)

    def play(event: object) -> Action | None:
        """The controller's first words show that it is listening."""
        return player.pop() if player else None

    return [
        *(LogInfo(msg=f"A recorded parameter is left out. {why}") for why in refused),
        LogInfo(msg=f"Playing {', '.join(played)}. Commands go to /{COMMANDS}."),
        launching.isolate(),
        RegisterEventHandler(
            OnProcessIO(target_action=nodes["controller_node"], on_stdout=play, on_stderr=play)
        ),
        *nodes.values(),
        *([launching.rviz()] if rviz else []),
    ]


def open_bag(bag: Path) -> rosbag2_py.SequentialReader:
    reader = rosbag2_py.SequentialReader()
    try:
        reader.open(rosbag2_py.StorageOptions(uri=str(bag)), rosbag2_py.ConverterOptions("", ""))
    except RuntimeError:
        raise InputError(
            f"{bag}: rosbag2 cannot open it; kr-nav replay reads ROS 1 and damaged bags"
        ) from None
    return reader


def choose(bag: Path, held: dict[str, str], wanted: dict[str, str]) -> dict[str, str]:
    """The nodes' name for each of the bag's topics that they read."""
    played = {}
    for argument, usual in launching.INPUTS.items():
        name = "/" + wanted[usual].lstrip("/")
        if name in held:
            played[name] = "/" + usual.lstrip("/")
        elif argument == "scan_topic" or wanted[usual] != usual:
            raise InputError(f"{bag}: it has no {name}; set {argument} to one of {', '.join(sorted(held))}")
    return played


def bag_parameters(reader: rosbag2_py.SequentialReader, held: dict[str, str]) -> tuple[Parameters, list[str]]:
    names = [
        name for name in held if name.endswith("kr_nav/parameters") and held[name] == "std_msgs/msg/String"
    ]
    reader.set_filter(rosbag2_py.StorageFilter(topics=names))
    if not names or not reader.has_next():
        return Parameters(), []
    name, data, *_ = reader.read_next()
    return recorded_parameters(deserialize_message(data, String).data, name)
