"""CPU and memory while climbing in real time: each way to run the nodes, side by side in one run. Linux."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

from kr_nav.control.decision import MOVING
from kr_nav.files.parameter_file import parameter_text
from kr_nav.launching.isolation import confined
from kr_nav.launching.processes import running_nodes
from kr_nav.sim.ros.embedded import RosClimb
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.simulator import FRAME
from kr_nav.sim.world import build_world

WARM, MEASURED = 10.0, 30.0  # s
SENSORS = "scan", "imu", "odom", "gps/fix"
# On the wall clock, so it is spared /clock, which kr_nav's nodes must hear here.
LISTENER = """
import rclpy
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, LaserScan
rclpy.init()
node = rclpy.create_node("listener")
for kind, topic in ((LaserScan, "scan"), (Imu, "imu"), (Odometry, "odom")):
    node.create_subscription(kind, topic, lambda message: None, qos_profile_sensor_data)
rclpy.spin(node)
"""


def cpu_seconds(process: subprocess.Popen) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(process: subprocess.Popen) -> float:
    return int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def climb_until(climb: RosClimb, end: float) -> None:
    start = time.monotonic() - climb.simulator.now
    while climb.simulator.now < end:
        frame = climb.step()
        time.sleep(max(start + climb.simulator.now + FRAME - time.monotonic(), 0.0))
    assert frame.state in MOVING, frame.reason


def megabytes(processes: list[subprocess.Popen]) -> float:
    """Resident now, with the pages that they may share counted once."""
    private, shared = 0, 0
    for process in processes:
        lines = Path(f"/proc/{process.pid}/smaps_rollup").read_text().splitlines()
        private += sum(int(line.split()[1]) for line in lines if line.startswith("Private_"))
        shared = max(shared, sum(int(line.split()[1]) for line in lines if line.startswith("Shared_")))
    return (private + shared) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--beside", type=Path, metavar="CHECKOUT", help="also run another commit's three processes"
    )
    beside, world, here = parser.parse_args().beside, build_world(Scenario()), Path.cwd()
    text = parameter_text(world.parameters, use_sim_time=True)
    # These hear the same sensors, and send their commands to nobody.
    riders = {"One process": (here, True), "Three processes": (here, False)}
    riders |= {"The other commit's three": (beside, False)} if beside else {}
    with confined() as domain, open(os.devnull, "w") as log, ExitStack() as running:
        driver, stacks = running.enter_context(running_nodes(text, log=log)), {}
        for index, (name, (folder, composed)) in enumerate(riders.items()):
            rules = [f"__ns:=/rider{index}", *(f"{topic}:=/{topic}" for topic in SENSORS)]
            words = [word for rule in rules for word in ("-r", rule)]
            os.chdir(folder)
            stacks[name] = [
                *running.enter_context(running_nodes(text, words, log, composed)).processes.values()
            ]
            os.chdir(here)
        listeners = [subprocess.Popen([sys.executable, "-c", LISTENER], stderr=log) for _ in range(3)]
        stacks["Three that only subscribe"] = listeners
        driver.processes |= {f"listener {n}": each for n, each in enumerate(listeners)}  # to stop them too
        with closing(RosClimb(world, domain, driver.check)) as climb:
            climb_until(climb, WARM)
            before = {name: sum(map(cpu_seconds, stack)) for name, stack in stacks.items()}
            climb_until(climb, WARM + MEASURED)
            print("| Nodes | Share of a core | Memory, MB |\n|---|---|---|")
            for name, stack in stacks.items():
                share = (sum(map(cpu_seconds, stack)) - before[name]) / MEASURED
                print(f"| {name} | {share:.1%} | {megabytes(stack):.0f} |")


if __name__ == "__main__":
    main()
