"""Run a bag through the core."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from kr_nav.errors import InputError
from kr_nav.files.boundary import boundary_of
from kr_nav.files.parameter_file import read_parameters, recorded_parameters
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.polygons import Ring
from kr_nav.replay.bag import Bag, Message
from kr_nav.replay.player import BILLION, Player
from kr_nav.replay.tables import Tables
from kr_nav.replay.topics import LIDARS, ROLES, SENSORS, choose
from kr_nav.replay.transforms import Transforms
from kr_nav.report.journal import Journal
from kr_nav.sensing.readings import Goal, Odometry, Reading, from_nanoseconds

LOOK_AHEAD = BILLION  # ns by which a recorder may catch one topic later than another


@dataclass(frozen=True)
class Options:
    topics: Mapping[str, str] = field(default_factory=dict)  # role → name
    params_file: Path | None = None
    overrides: Sequence[str] = ()
    start: float = 0.0  # s from the bag's first message
    end: float | None = None
    goal: complex | None = None  # in the odometry frame, in place of the bag's


class Replay:
    """Checks the options and reads ahead when it is made, so bad input is refused before any output."""

    def __init__(self, bag: Bag, options: Options) -> None:
        self.bag, self.options = bag, options
        self.topics = choose(bag, options.topics)
        if options.goal is not None:
            self.topics.pop("goal", None)
        self.remarks: list[str] = []
        self.parameters = read_parameters(options.params_file, options.overrides, self._bag_parameters())
        self._choose_lidar()
        self.start = bag.start + round(options.start * BILLION)
        self.stop = bag.end if options.end is None else min(bag.start + round(options.end * BILLION), bag.end)
        if self.start >= self.stop or not next(self._read(SENSORS, self.start, self.stop), None):
            window = f"no sensor message in that window; the bag lasts {(bag.end - bag.start) / 1e9:.1f} s"
            raise InputError(next(iter(bag.losses.values()), f"{bag.path}: {window}"))
        self.transforms = self._early_transforms()
        boundary = self._boundary()
        inputs = Inputs(self.parameters, self.transforms.lookup)
        can_fuse = {"odom", "gps" if self.parameters.slope_from == "gps" else "imu"} <= self.topics.keys()
        self.journal = Journal(inputs, from_nanoseconds(bag.start), can_fuse)
        self.journal.controller.confines.keep_within(boundary)
        self.scans = self.unplaced = 0
        self.first_odometry = next(self._read(["odom"], self.start, self.stop), None)
        self._standing_goal = self._earlier_goal()

    def run(
        self,
        tables: Tables,
        on_progress: Callable[[float], None] = lambda share: None,
        on_reading: Callable[[Reading, float], None] = lambda reading, now: None,
    ) -> None:
        """`on_reading` is shown each that the core could use, once it has."""
        player, journal = Player(self.journal, tables.add_step), self.journal
        roles = {
            topic: role for role, topic in self.topics.items() if role not in ("tf_static", "parameters")
        }
        for count, message in enumerate(self.bag.messages(roles, self.start, self.stop)):
            time, role = message.time, roles[message.topic]
            if role == "tf":
                self.transforms.take(message)
                continue
            now, kind, content = player.advance(time), ROLES[role].reading, message.decode()
            self.scans += role in LIDARS
            if content is None:
                journal.refuse(ROLES[role].usual, "the message is damaged and cannot be decoded")
            elif kind is None:
                twist = getattr(content, "twist", content)
                journal.take_command(twist.linear.x, twist.angular.z, now)
            elif role not in LIDARS:
                if self._take(reading := kind.of(content), now):
                    on_reading(reading, now)
            elif self._can_place(time, now) and journal.take(reading := kind.of(content), now):
                tables.add_detections(self.scans - 1, journal.detections)
                on_reading(reading, now)
            if count % 256 == 0:
                on_progress((time - self.start) / (self.stop - self.start))
        player.finish()
        tables.add_obstacles(journal.known)

    def _take(self, reading: Reading, now: float) -> bool:
        inputs, is_used = self.journal.inputs, self.journal.take(reading, now)
        if isinstance(reading, Goal):
            self._standing_goal = None
        goal = self._standing_goal
        if (
            goal
            and inputs.goals.current is None
            and inputs.frames.odometry
            and not self.journal.take(goal, now)
        ):
            self._standing_goal = None
        return is_used

    def _can_place(self, time: int, now: float) -> bool:
        """A scan from before the odometry began would land at the origin, wherever the robot stood."""
        first = self.first_odometry
        if first is None or self.journal.inputs.frames.odometry:
            return True
        if first.time - time > LOOK_AHEAD:
            self.unplaced += 1
            return False
        if first.time >= time and (content := first.decode()):
            self.journal.inputs.take(Odometry.of(content), now)
        return True

    def _read(
        self, roles: Sequence[str], start: int | None = None, stop: int | None = None
    ) -> Iterator[Message]:
        return self.bag.messages([self.topics[role] for role in roles if role in self.topics], start, stop)

    def _bag_parameters(self) -> Parameters:
        """Those that the bag carries, else the defaults with the objective that its topics suggest."""
        objective = "goal" if "goal" in self.topics else "external" if "objective" in self.topics else "hill"
        parameters = Parameters(objective=objective)
        recorded = next(self._read(["parameters"]), None)
        if recorded and (text := recorded.decode()):
            parameters, refused = recorded_parameters(text.data, recorded.topic.name)
            self.remarks += [f"A recorded parameter is left out. {why}" for why in refused]
        return parameters if self.options.goal is None else replace(parameters, objective="goal")

    def _boundary(self) -> list[Ring]:
        """A recording names a file on the robot, which this computer may lack."""
        try:
            return boundary_of(self.parameters)
        except InputError as error:
            self.remarks.append(f"The boundary is left out; --set boundary=FILE would give it. {error}.")
            self.parameters = replace(self.parameters, boundary="")
            return []

    def _choose_lidar(self) -> None:
        """The one that an option names, else the one that the parameters name, else the one that is there."""
        held = [role for role in LIDARS if role in self.topics]
        named = [role for role in held if role in self.options.topics]
        if len(named) > 1:
            raise InputError("--scan-topic and --points-topic each name a lidar; give one")
        usual = self.parameters.lidar_input
        lidar = named[0] if named else held[0] if len(held) == 1 else usual
        self.parameters = replace(self.parameters, lidar_input=lidar)
        for role in held:
            if role != lidar and (topic := self.topics.pop(role)) and not named:
                self.remarks.append(f"{topic.name} is left out; --{role}-topic would use it as the lidar.")

    def _early_transforms(self) -> Transforms:
        """Static transforms hold throughout. ROS 1 repeats them on /tf, perhaps just after the first scan."""
        transforms = Transforms()
        for message in self._read(["tf_static"]):
            transforms.take_static(message)
        first = next(self._read(SENSORS, self.start, self.stop)).time
        for message in reversed(list(self._read(["tf"], max(first - LOOK_AHEAD, 0), first + LOOK_AHEAD))):
            transforms.take(message)
        return transforms

    def _earlier_goal(self) -> Goal | None:
        """The user's goal, or the last one sent before the window."""
        if self.options.goal is not None:
            return Goal(0.0, self.options.goal)
        goal = None
        for message in self._read(["goal"], None, self.start):
            goal = Goal.of(content) if (content := message.decode()) else goal
        return goal
