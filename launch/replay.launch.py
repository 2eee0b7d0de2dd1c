"""Feed the three nodes from a bag, where their commands cannot reach a robot."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from launch.actions import LogInfo
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.parameter_file import read_parameters, recorded_parameters
from kr_nav.launching import actions as launching
from kr_nav.launching.actions import ends_the_launch
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Cloud, Scan
from launch import Action, LaunchDescription

COMMANDS = "kr_nav/replayed_cmd_vel"


def generate_launch_description() -> LaunchDescription:
    return launching.describe(
        start,
        bag=("", "A ROS 2 bag's folder or file"),
        params_file=("", f"Laid over any parameters that the bag holds: {shipped.choice('robot')}"),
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
    launching.need_rosbag2("replay.launch.py", "use kr-nav replay")
    reader = open_bag(bag)
    held = {topic.name: topic.type for topic in reader.get_all_topics_and_types()}
    recorded, refused = bag_parameters(reader, held)
    parameters = replace(read_parameters(given.path("params_file"), base=recorded), autostart=True)
    # As in kr-nav replay, a bag with clouds and no scan is read for its clouds.
    wanted = given.topics(launching.INPUTS)
    has_scan, has_points = ("/" + wanted[kind.topic].lstrip("/") in held for kind in (Scan, Cloud))
    if (has_points and not has_scan) or wanted[Cloud.topic] != Cloud.topic:
        parameters = replace(parameters, lidar_input=Cloud.topic)
    played = choose(bag, held, wanted, parameters.lidar_input)

    # Only the inputs are played: the bag's own commands, obstacles and clock would mix with the new ones.
    renamed = [f"{theirs}:={ours}" for theirs, ours in played.items()]
    words = "--clock", 40, "--rate", rate, "--delay", 2, "--topics", *played, "--remap", *renamed
    player = launching.process(
        "player", "ros2", "bag", "play", bag.resolve(), *words, on_exit=ends_the_launch
    )
    nodes = launching.nodes(parameters, True, {"cmd_vel": COMMANDS}, on_exit=ends_the_launch)
    return [
        *(LogInfo(msg=f"A recorded parameter is left out. {why}") for why in refused),
        LogInfo(msg=f"Playing {', '.join(played)}. Commands go to /{COMMANDS}."),
        launching.isolate(),
        # The controller's first words show that it is listening.
        launching.once_it_says(nodes["controller_node"], "", [player]),
        *nodes.values(),
        *([launching.rviz()] if rviz else []),
    ]


def open_bag(bag: Path) -> Any:
    import rosbag2_py

    if bag.suffix == ".zstd":
        raise InputError(f"{bag}: rosbag2 opens a compressed bag by its folder; give bag:={bag.parent}")
    try:
        is_described = (bag / "metadata.yaml").is_file()
        is_packed = is_described and rosbag2_py.Info().read_metadata(str(bag), "").compression_format
        reader = rosbag2_py.SequentialCompressionReader() if is_packed else rosbag2_py.SequentialReader()
        reader.open(rosbag2_py.StorageOptions(uri=str(bag)), rosbag2_py.ConverterOptions("", ""))
    except RuntimeError:
        raise InputError(
            f"{bag}: rosbag2 cannot open it; kr-nav replay reads ROS 1 and damaged bags"
        ) from None
    return reader


def choose(bag: Path, held: dict[str, str], wanted: dict[str, str], lidar: str) -> dict[str, str]:
    """The nodes' name for each of the bag's topics that they read."""
    played = {}
    for argument, usual in launching.INPUTS.items():
        name = "/" + wanted[usual].lstrip("/")
        if usual in (Scan.topic, Cloud.topic) and usual != lidar:
            continue
        if name in held:
            played[name] = "/" + usual.lstrip("/")
        elif usual == lidar or wanted[usual] != usual:
            raise InputError(f"{bag}: it has no {name}; set {argument} to one of {', '.join(sorted(held))}")
    return played


def bag_parameters(reader: Any, held: dict[str, str]) -> tuple[Parameters, list[str]]:
    from rosbag2_py import StorageFilter

    names = [
        name for name in held if name.endswith("kr_nav/parameters") and held[name] == "std_msgs/msg/String"
    ]
    reader.set_filter(StorageFilter(topics=names))
    if not names or not reader.has_next():
        return Parameters(), []
    name, data, *_ = reader.read_next()
    return recorded_parameters(deserialize_message(data, String).data, name)
