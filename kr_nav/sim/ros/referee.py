"""Gazebo's side of hill.launch.py: it steps the world, passes commands on, and scores the run."""

from __future__ import annotations

import signal
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped, Vector3Stamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from ros_gz_interfaces.msg import Contacts
from ros_gz_interfaces.srv import ControlWorld
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from kr_nav.control.decision import FINAL, MOVING, State
from kr_nav.files.parameter_file import parameter_text
from kr_nav.geometry import Pose, quaternion, yaw_of
from kr_nav.nodes import command
from kr_nav.nodes.base import DETECTIONS, OBSTACLES, STATUS, sensor_qos
from kr_nav.nodes.inbox import Inbox
from kr_nav.nodes.status import from_status, values_of
from kr_nav.parameters import Parameters
from kr_nav.sensing.messages import fill
from kr_nav.sensing.readings import Cloud, Goal, Sample, Scan, seconds
from kr_nav.sim import robot
from kr_nav.sim.arguments import add_scenario_arguments
from kr_nav.sim.gazebo.export import CONTROL, RESULT
from kr_nav.sim.gazebo.ground import Ground
from kr_nav.sim.gazebo.pace import STEPS, STOP, Pace, Wheels
from kr_nav.sim.gazebo.trial import READY, with_parameters
from kr_nav.sim.scoring.score import Result, Score
from kr_nav.sim.sensors.source import Probe
from kr_nav.sim.streams import stream
from kr_nav.sim.world import World, load_world

NO_NEWS = 180.0  # s of real time that Gazebo and the nodes may take to appear, or Gazebo to step
STUCK = 10.0  # s of simulated time, waiting or silent, that end a run
PROGRESS = 5.0  # s of simulated time between lines in the log
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Referee(Node):
    def __init__(self, world: World, parameters: Parameters) -> None:
        super().__init__("referee", start_parameter_services=False)
        self.world, self.score = world, Score(world)
        self._ground, source = Ground(world), world.scenario.source
        self._probe = None
        if source and world.source is not None:
            self._probe = Probe(source, world.source, world.start, stream(world.scenario.seed, "source"))
        self.result: Result | None = None
        self._pace, self._wheels = Pace(1 / world.scenario.lidar.rate), Wheels(world.scenario.noise.delay)
        self._status: tuple[State, str] | None = None
        self._sent = STOP
        self._is_touching = self._has_moved = False
        self._reported = self._able = 0.0  # when a status last came, and last was not `waiting`
        self._news, self._greeted = time.monotonic(), 0.0
        self._greeting: Any = None
        self._began: float | None = None  # the simulated time at which the nodes were all up

        self._control = self.create_client(ControlWorld, CONTROL)
        self._clock_port = self.create_publisher(Clock, "/clock", 1)
        self._base = self.create_publisher(Twist, "wheels/cmd_vel", 10)
        self._goal = self.create_publisher(PoseStamped, Goal.topic, 1)
        self._samples = self.create_publisher(Vector3Stamped, Sample.topic, 1)
        self.create_publisher(TFMessage, "/tf_static", _LATCHED).publish(_mounts(world.robot))
        # For a bag, so that a replay needs no parameter file.
        self.create_publisher(String, "kr_nav/parameters", _LATCHED).publish(
            String(data=parameter_text(parameters))
        )
        twist = TwistStamped if parameters.enable_stamped_cmd_vel else Twist
        self.create_subscription(twist, command.TOPIC, self._on_command, 10)
        self.create_subscription(PoseStamped, "truth/pose", self._on_pose, 100)
        self.create_subscription(PointCloud2, OBSTACLES, self._on_obstacles, 10)
        kind, topic = (
            (PointCloud2, Cloud.topic) if parameters.lidar_input == "points" else (LaserScan, Scan.topic)
        )
        self._first_sweep: Any = self.create_subscription(
            kind, topic, self._on_sweep, sensor_qos(1), raw=True
        )
        self._inbox = Inbox(self)
        self._inbox.subscribe(DiagnosticStatus, STATUS, self._on_status, 10)
        self._inbox.subscribe(Contacts, "truth/contacts", self._on_contacts, 100)

    def advance(self) -> None:
        """Let Gazebo go on, if it may."""
        self._inbox.read()
        real_time = time.monotonic()
        if real_time - self._news > NO_NEWS:
            absent = "the three nodes" if self._began is None and not self._first_sweep else "Gazebo"
            raise TimeoutError(f"nothing from {absent} for {NO_NEWS:g} s; see the messages above")
        if not (self._greeting and self._greeting.done()):
            # A step asked for while Gazebo loads would be kept for later, so first ask for none.
            if real_time - self._greeted > 2 and self._is_connected():
                self._greeting, self._greeted = self._step(0), real_time
        elif self._pace.grant(real_time, self._status is not None and self._status[0] in MOVING):
            self._step(STEPS)

    def _is_connected(self) -> bool:
        return self._control.service_is_ready() and self._base.get_subscription_count() > 0

    def _step(self, count: int) -> Any:
        request = ControlWorld.Request()
        request.world_control.pause, request.world_control.multi_step = True, count
        return self._control.call_async(request)

    def _on_sweep(self, message: bytes) -> None:
        """The first takes seconds, while Gazebo compiles its shaders."""
        if self._first_sweep:
            self.destroy_subscription(self._first_sweep)
            self._first_sweep = None
            print(READY, flush=True)

    def _on_pose(self, message: PoseStamped) -> None:
        before, now = self._pace.now, seconds(message.header.stamp)
        self._pace.now = now
        self._clock_port.publish(Clock(clock=message.header.stamp))
        self._drive()
        p, q = message.pose.position, message.pose.orientation
        place, orientation = complex(p.x, p.y), (q.x, q.y, q.z, q.w)
        if self._probe and int(now * (rate := self._probe.source.rate)) > int(before * rate):
            sample = self._probe.sample(now, Pose(place, yaw_of(orientation)), 1 / rate)
            self._samples.publish(fill(Vector3Stamped(), sample))
        if self._status is None:
            return
        if self._began is None:
            if not all(map(self.count_publishers, (DETECTIONS, OBSTACLES))):
                return
            self._began = self._able = before
        self._news = time.monotonic()
        if self.result is not None:
            return
        state, reason = self._status
        self.score.observe(now - self._began, place, self._is_touching, orientation=orientation)
        if not self._ground.holds(place):
            self.score.mishap = "beyond what Gazebo built"
        self._is_touching = False
        if self.world.goal is not None and state == State.WAITING and not self._has_moved:
            goal = Goal(now, self.world.start.to_local(self.world.goal), robot.ODOMETRY)
            self._goal.publish(fill(PoseStamped(), goal))
        if now - self._reported > STUCK:
            self.result = self.score.result(State.WAITING.value, "controller_node has fallen silent")
        elif state in FINAL or self.score.is_over() or now - self._able > STUCK:
            self.result = self.score.result(state.value, reason)
        elif self.score.time // PROGRESS > (before - self._began) // PROGRESS:
            world, start = self.world, self.world.start.position
            target = start if self.score.way_out else world.target(start)
            rise = float(world.land.hill(target) - world.land.hill(place))
            left = f"{abs(place - target):5.1f} m to go, {rise:4.1f} m to climb"
            print(f"{self.score.time:4.0f} s  {left}  {state.value}: {reason}", flush=True)

    def _drive(self) -> None:
        wanted = self._wheels.command(self._pace.now)
        if wanted != self._sent:
            twist, self._sent = Twist(), wanted
            twist.linear.x, twist.angular.z = wanted
            self._base.publish(twist)

    def _on_command(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        stamp = self._pace.now if twist is message else seconds(message.header.stamp)
        # A joystick's stamp may be zero, or of another clock.
        self._pace.answers.commanded = max(self._pace.answers.commanded, min(stamp, self._pace.now))
        self._wheels.take((twist.linear.x, twist.angular.z), self._pace.now)
        self._drive()

    def _on_obstacles(self, message: PointCloud2) -> None:
        self._pace.answers.perceived = seconds(message.header.stamp)

    def _on_status(self, message: DiagnosticStatus) -> None:
        self._status, self._reported = from_status(message), self._pace.now
        self.score.follow(values_of(message))
        self._has_moved |= self._status[0] in MOVING
        if self._status[0] != State.WAITING:
            self._able = self._pace.now

    def _on_contacts(self, message: Contacts) -> None:
        self._is_touching |= bool(message.contacts)


def _mounts(body: robot.Robot) -> TFMessage:
    links = []
    for frame, pose in (robot.LIDAR, body.lidar_pose), (robot.IMU, body.imu_pose), (robot.GPS, body.gps_pose):
        links.append(link := TransformStamped(child_frame_id=frame))
        link.header.frame_id, t, q = robot.BASE, link.transform.translation, link.transform.rotation
        (t.x, t.y, t.z), (q.x, q.y, q.z, q.w) = map(float, pose[:3]), quaternion(*pose[3:])
    return TFMessage(transforms=links)


def main() -> int:
    """Status 1 if the run did not succeed. Gazebo halts by itself once nothing grants it steps."""
    parser = ArgumentParser(description=__doc__)
    add_scenario_arguments(parser)
    parser.add_argument("--params-file", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--exit-when-done", action="store_true")
    arguments, caught = parser.parse_args(), []
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda number, frame: caught.append(number))
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    world = load_world(
        arguments.scenario, arguments.stand, arguments.seed, arguments.terrain, arguments.diameter_unit
    )
    referee = Referee(*with_parameters(world, arguments.scenario, arguments.params_file))
    executor, result = SingleThreadedExecutor(), None
    executor.add_node(referee)
    try:
        while not caught:
            executor.spin_once(timeout_sec=0.02)
            referee.advance()
            if result is None and (result := referee.result):
                (arguments.out / RESULT).write_text(result.to_json() + "\n")
                print(f"{result.summary(world.aim)}\nSaved in {arguments.out}", flush=True)
                if arguments.exit_when_done:
                    return 0 if result.success else 1
                print("Ctrl-C ends the run.", flush=True)
    except OSError as error:
        print(f"kr_nav: {error}", flush=True)
        return 1
    finally:
        referee.destroy_node()
        rclpy.shutdown()
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
