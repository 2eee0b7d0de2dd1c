"""What each folder of the package may import."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "kr_nav"
FLOOR = {"arrays", "errors", "geometry", "parameters", "polygons", "schema", "numpy"}
INPUTS = {"sensing", "localization", "mapping", "lidar_input", "inputs"}
CORE = INPUTS | {"theory", "perception", "routing", "objectives", "safety", "control", "pipeline"}
TOOLS = {"files", "launching", "sim", "doctor", "report", "replay", "experiments"}
ALLOWED = {
    "theory": {"arrays", "errors", "numpy", "scipy"},
    "sensing": FLOOR,
    "localization": FLOOR | {"sensing", "scipy"},
    "mapping": FLOOR | {"sensing", "scipy"},
    "lidar_input": FLOOR | INPUTS - {"inputs"},
    "inputs": FLOOR | INPUTS,
    "perception": FLOOR | INPUTS,
    "routing": FLOOR | {"mapping", "scipy"},
    "objectives": FLOOR | INPUTS | {"perception", "routing", "scipy"},
    "safety": FLOOR | {"sensing", "localization", "inputs"},
    "control": FLOOR | CORE - {"pipeline"},
    "pipeline": CORE,
    "files": FLOOR | {"yaml", "scipy", "rasterio", "laspy"},
    "nodes": FLOOR | CORE | {"files", "ROS"},
    "launching": FLOOR | {"sensing", "files", "ROS"},
    "doctor": FLOOR | CORE | {"yaml"},
    "doctor/listener": {"doctor", "nodes", "sensing", "inputs", "ROS"},
    "sim": FLOOR | CORE | {"files", "scipy", "mujoco"},
    "sim/ros": FLOOR | CORE | {"files", "sim", "nodes", "ROS"},
    "report": FLOOR | CORE | {"sim", "PIL"},
    "replay": FLOOR
    | CORE
    | {"files", "sim", "report", "scipy", "yaml", "rosbags", "backports", "compression"},
    "experiments": FLOOR | {"theory", "files", "matplotlib", "rich"},
    "cli": FLOOR | CORE | TOOLS | {"nodes", "rich"},
}
ROS = ("rclpy", "rcl_", "tf2_", "launch_", "ament_", "ros_gz", "builtin_interfaces", "std_srvs")
WORLDLY = {"time", "datetime", "os", "pathlib", "random", "socket", "subprocess", "sys", "threading"}


def files_of(folder):
    return {*PACKAGE.glob(f"{folder}.py"), *PACKAGE.glob(f"{folder}/**/*.py")}


def imports_of(folder):
    """Other folders by their own name, ROS as "ROS", and all else by its top package."""
    found = set()
    for file in files_of(folder) - {
        f for part in ALLOWED if part.startswith(f"{folder}/") for f in files_of(part)
    }:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module] if isinstance(node, ast.ImportFrom) else names:
                top = name.removeprefix("kr_nav.").split(".")[0]
                found.add("ROS" if top.startswith(ROS) or top == "launch" or top.endswith("_msgs") else top)
    assert found
    return found - {folder}


def test_every_folder_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(ALLOWED)


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_what_it_may(folder):
    assert imports_of(folder) - sys.stdlib_module_names - ALLOWED[folder] == set()


@pytest.mark.parametrize("folder", sorted(CORE))
def test_the_core_reads_no_clock_and_does_no_io(folder):
    assert imports_of(folder) & WORLDLY == set()


@pytest.mark.parametrize(
    ("modules", "absent"),
    [
        ("kr_nav", "yaml matplotlib rich mujoco rosbags rclpy"),
        ("kr_nav.cli.world", "mujoco rclpy"),
        ("kr_nav.cli.replay", "mujoco rclpy"),
        ("kr_nav.cli.hill", "matplotlib rclpy"),
        ("kr_nav.nodes.lidar, kr_nav.nodes.awareness", "scipy"),
        ("kr_nav.nodes.lidar, kr_nav.nodes.awareness, kr_nav.nodes.controller", "mujoco rosbags kr_nav.sim"),
        ("kr_nav.cli.robot, kr_nav.cli.doctor", "mujoco rosbags matplotlib kr_nav.sim"),
    ],
)
def test_each_part_loads_without_the_others_libraries(modules, absent):
    if "nodes" in modules:
        pytest.importorskip("rclpy")
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=PACKAGE.parent, text=True)
    assert set(loaded.split()) & set(absent.split()) == set()


def test_no_module_imports_itself_by_way_of_others():
    modules = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = {}
    for module, file in modules.items():
        statements = [
            node for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.ImportFrom)
        ]
        named = {node.module for node in statements} | {
            f"{n.module}.{a.name}" for n in statements for a in n.names
        }
        graph[module] = named & modules.keys()
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules) > 100


def test_each_folder_of_tests_mirrors_one_of_the_package():
    tests = PACKAGE.with_name("test")
    folders = {file.parent.relative_to(tests) for file in tests.glob("*/**/test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {
        "benchmarks",
        "released",
    }
