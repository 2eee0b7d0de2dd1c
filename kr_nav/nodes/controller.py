"""controller_node: the sensors and kr_nav/obstacles → cmd_vel, and its pose, map, route and status."""

from __future__ import annotations

import importlib.util
import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.clock import Clock, ClockType
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState, NavSatFix, PointCloud2
from std_msgs.msg import Empty
from std_srvs.srv import SetBool, Trigger

from kr_nav.control.battery import Battery
from kr_nav.control.controller import PERIOD, Controller
from kr_nav.control.decision import Decision, State
from kr_nav.files.boundary import boundary_of
from kr_nav.nodes.base import OBSTACLES, RESET, STATUS, CoreNode, sensor_qos
from kr_nav.nodes.clouds import from_cloud
from kr_nav.nodes.command import CommandPort
from kr_nav.nodes.map import MapPort
from kr_nav.nodes.markers import Markers
from kr_nav.nodes.metronome import Metronome
from kr_nav.nodes.pose import PosePort
from kr_nav.nodes.qos import clash
from kr_nav.nodes.route import RoutePort
from kr_nav.nodes.spin import spin
from kr_nav.nodes.status import to_status
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Fix, Goal, Sample, Unusable

if TYPE_CHECKING:
    from kr_nav.nodes.navigate import NavigateServer

HEARTBEAT = 0.5  # s between reports when nothing changes
FROZEN = 0.9  # s of real time without a step, after which the ROS clock has stopped
DISCOVERY = 3.0  # s of real time in which waiting for the topics is no news for the log
_GOAL_QOS = QoSProfile(depth=1)
_NO_CLOCK = "/clock: it is not running; start the simulator or bag, or set use_sim_time to false"


class ControllerNode(CoreNode):
    def __init__(self) -> None:
        super().__init__("controller_node", has_timer=True)
        boundary = boundary_of(self.inputs.parameters)
        self._controller = self.connect_controller()
        self._controller.confines.keep_within(boundary)
        self._port = CommandPort(self, self.inputs.parameters.enable_stamped_cmd_vel)
        self._status = self.advertise(DiagnosticStatus, STATUS, 10)
        self._diagnostics = self.advertise(DiagnosticArray, "/diagnostics", 10)
        self._resets = self.advertise(Empty, RESET, 1)
        self._markers, self._poses, self._map = Markers(self), PosePort(self), MapPort(self)
        self._route, self._obstacles = RoutePort(self), Ellipses.of()
        self._mismatches, self._hold = [""], ""  # in the ROS graph; and those that stop the robot
        self._decision: Decision | None = None
        self._stepped = self._born = time.monotonic()
        self._logged: State | None = None
        self._reported = -math.inf
        self._is_simulated = self.get_parameter("use_sim_time").value

        self.listen(Fix, sensor_qos(5))
        self.listen(Goal, _GOAL_QOS)
        self.listen(Sample, sensor_qos(1))
        self.inbox.subscribe(NavSatFix, GpsGoal.topic, self._on_gps_goal, _GOAL_QOS)
        if self.inputs.parameters.return_below:
            self.inbox.subscribe(BatteryState, Battery.topic, self._on_battery, sensor_qos(1))
        self._navigation = self._serve_nav2()
        self.create_service(Trigger, "kr_nav/return_home", self._on_return_home)
        self.create_service(SetBool, "kr_nav/enable", self._on_enable)
        self.create_service(Trigger, "kr_nav/reset", self._on_reset)
        # A timer on the system's clock would sleep through a step back.
        self.create_timer(HEARTBEAT, self._on_heartbeat, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._metronome: Metronome | None = None
        if self._is_simulated:
            self.create_timer(PERIOD, self._on_tick)
        else:
            self._metronome = Metronome(self, self.turn, PERIOD, self._on_tick)

    def connect_controller(self) -> Controller:
        """Make one, and see that it gets the sweeps and A_c(t)."""
        self.listen_to_lidar()
        self.inbox.subscribe(PointCloud2, OBSTACLES, self._on_obstacles, sensor_qos(1))
        return Controller(self.inputs)

    def perceive(self) -> str:
        """Take all that has arrived. Returns a reason to wait, if that gave one."""
        self.catch_up()
        return ""

    def stop(self) -> None:
        if self._metronome:
            self._metronome.close()
        # A robot that has left cmd_vel to a joystick must not snatch it back on the way out.
        if self._controller.enabled or (self._decision and self._decision.send):
            self._port.send(0.0, 0.0, self.inputs.frames.base)
        if self._decision:
            self._report(replace(self._decision, state=State.IDLE, reason="controller_node has shut down"))
        self._port.flush()

    def _serve_nav2(self) -> NavigateServer | None:
        if importlib.util.find_spec("nav2_msgs") is None:
            return None
        from kr_nav.nodes.navigate import NavigateServer

        return NavigateServer(self, self._controller)

    def _on_tick(self) -> None:
        self._stepped = time.monotonic()
        self._step(self._hold)

    def _on_heartbeat(self) -> None:
        self._check_graph()
        if self._is_simulated and time.monotonic() - self._stepped > FROZEN:
            is_loading = not self.now and self.count_publishers("/clock")
            self._step("/clock: waiting for it to start" if is_loading else _NO_CLOCK)
        if self._decision:
            diagnostics = DiagnosticArray(status=[self._report(self._decision)])
            diagnostics.header.stamp = self.get_clock().now().to_msg()
            self._diagnostics.publish(diagnostics)
            self._markers.show(self._decision, self._obstacles, self.frame)
            self._map.send(self._controller)
            self._route.send(self._decision.route)

    def _check_graph(self) -> None:
        """Peers whose type or QoS keeps them from the node stop it only if no other peer will do."""
        (command, is_heard), goal = self._port.mismatch(), ""
        for topic in (Goal.topic, GpsGoal.topic) if self.inputs.parameters.objective == "goal" else ():
            senders = self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
            faults = filter(None, (clash(info.qos_profile, _GOAL_QOS) for info in senders))
            goal = next((f"{topic}: {fault}" for fault in faults), goal)
        self._mismatches = [command, goal]
        holds = "" if is_heard else command, "" if self.inputs.goals.current else goal
        self._hold = "; ".join(filter(None, holds))

    def _step(self, hold: str) -> None:
        hold = self.perceive() or hold
        if self._navigation:
            self._navigation.obey_cancel()
        last, self._decision = self._decision, (decision := self._controller.step(self.now, hold))
        if decision.send:
            self._port.send(decision.linear, decision.angular, self.inputs.frames.base)
        self._poses.send()
        if self._navigation:
            self._navigation.follow(decision)
        is_starting = decision.state is State.WAITING and time.monotonic() - self._born < DISCOVERY
        if decision.state != self._logged and not (is_starting and self._logged is None):
            self._logged = decision.state
            self.get_logger().info(f"{decision.state.value}: {decision.reason}")
        is_news = last is None or (last.state, last.reason) != (decision.state, decision.reason)
        # The heartbeat keeps real time, which a fast simulation outruns.
        if is_news or abs(self.now - self._reported) > 1.5 * HEARTBEAT:
            self._report(decision)

    def _report(self, decision: Decision) -> DiagnosticStatus:
        warnings = [*decision.warnings, *self.complaints, *filter(None, self._mismatches)]
        status = to_status(decision, warnings, self.get_fully_qualified_name())
        self._status.publish(status)
        self._reported = self.now
        return status

    def _on_obstacles(self, message: PointCloud2) -> None:
        try:
            shapes = from_cloud(message)
        except Unusable as fault:
            return self.warn(f"{OBSTACLES}: {fault}")
        if message.header.frame_id == self.frame:
            self._obstacles = shapes.ellipses
            self._controller.take_obstacles(shapes, self.now)

    def _on_gps_goal(self, message: NavSatFix) -> None:
        self.inputs.take(GpsGoal.of(message), self.now)

    def _on_battery(self, message: BatteryState) -> None:
        self._controller.outing.battery.take(message.percentage, message.charge, message.capacity)

    def _on_return_home(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        refusal = self._controller.return_home()
        response.success, response.message = not refusal, refusal or "going home"
        return response

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._controller.enable(request.data)
        response.success, response.message = True, "enabled" if request.data else "disabled"
        if not request.data:
            self._step("")
        return response

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._controller.reset()
        self._resets.publish(Empty())
        self._markers.path.clear()
        response.success = True
        response.message = "obstacles, slope, goal, home and the geofence's centre are forgotten"
        return response


def main() -> int:
    return spin(ControllerNode)


if __name__ == "__main__":
    raise SystemExit(main())
