"""The three nodes' CPU and memory while climbing in real time, beside three nodes that only listen. Linux."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from kr_nav.control.decision import MOVING
from kr_nav.files.parameter_file import parameter_text
from kr_nav.launching.isolation import confined
from kr_nav.launching.processes import running_nodes
from kr_nav.sim.ros.embedded import RosClimb
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.simulator import FRAME
from kr_nav.sim.world import build_world

WARM, MEASURED = 5.0, 30.0  # s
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


def main() -> None:
    world = build_world(Scenario())
    text = parameter_text(world.parameters, use_sim_time=True)
    with confined() as domain, open(os.devnull, "w") as log, running_nodes(text, log=log) as nodes:
        ours = dict(nodes.processes)
        listeners = {
            f"listener {n}": subprocess.Popen([sys.executable, "-c", LISTENER], stderr=log) for n in "123"
        }
        nodes.processes |= listeners  # so that they are stopped too
        with closing(RosClimb(world, domain, nodes.check)) as climb:
            climb_until(climb, WARM)
            before = {name: cpu_seconds(process) for name, process in nodes.processes.items()}
            climb_until(climb, WARM + MEASURED)
            shares = {
                name: (cpu_seconds(nodes.processes[name]) - was) / MEASURED for name, was in before.items()
            }
        print("| Process | Share of a core | Peak memory, MB |\n|---|---|---|")
        for name, process in nodes.processes.items():
            print(f"| {name} | {shares[name]:.1%} | {peak_megabytes(process):.0f} |")
    print(f"Ratio: {sum(map(shares.get, ours)) / sum(map(shares.get, listeners)):.2f}")


if __name__ == "__main__":
    main()
