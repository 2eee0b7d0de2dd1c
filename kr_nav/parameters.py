"""Every parameter of the robot, defined once for ROS, validation and the reference page."""

from __future__ import annotations

from dataclasses import dataclass

from kr_nav.errors import InputError
from kr_nav.schema import setting

_MOUNT = "`[x, y, z, roll, pitch, yaw]` of the {} on the base. Unset: from TF, else identity"


@dataclass(frozen=True)
class Parameters:
    """One set serves all three nodes."""

    robot_radius: float = setting(
        0.25, "Radius of the disc about the turning axis that holds the robot", "m", low=0.02, high=2
    )
    robot_height: float = setting(
        0.0,
        "Of its body, which leans out over that disc on a slope; 0 for the lidar's height",
        "m",
        low=0,
        high=3,
    )
    max_linear_speed: float = setting(0.5, "Top forward speed", "m/s", low=0.01, high=5)
    max_reverse_speed: float = setting(
        0.0, "Of backing out of a place too tight to turn in; 0 never reverses", "m/s", low=0, high=0.5
    )
    max_angular_speed: float = setting(1.5, "Top turning speed", "rad/s", low=0.05, high=10)
    max_linear_acceleration: float = setting(
        1.0, "Speeding up and braking; the base must manage it downhill", "m/s²", low=0.05, high=10
    )
    max_angular_acceleration: float = setting(3.0, "Change of turning speed", "rad/s²", low=0.1, high=30)
    reaction_time: float = setting(0.3, "From a command until the wheels obey, at worst", "s", low=0, high=2)
    safety_margin: float = setting(0.05, "Least gap left when passing an obstacle", "m", low=0.03, high=1)
    max_tilt: float = setting(
        0.55,
        "Steepest ground that it drives on; it goes round worse, or turns back",
        "rad",
        low=0.02,
        high=0.8,
    )
    fence_radius: float = setting(
        0.0, "Farthest it may go from its start; 0 for no geofence", "m", low=0, high=1e5
    )
    boundary: str = setting("", "A GeoJSON file: its polygons are where it may go, and their holes where not")
    return_home: str = setting(
        "never", "When it goes home by itself; `always` covers `blocked` and `no_gradient` too",
        choices=("never", "on_arrival", "always"),
    )  # fmt: skip
    return_below: float = setting(
        0.0, "Share of the battery's charge under which it goes home; 0 for never", low=0, high=1
    )
    max_detour: float = setting(100.0, "Longest way round one obstruction", "m", low=1, high=1e4)
    max_descent: float = setting(1.0, "How far it goes down to reach higher ground", "m", low=0, high=100)
    max_search: float = setting(
        50.0, "How far it drives from a top to look for a higher; 0 stops on the first", "m", low=0, high=1e4
    )
    arrival_tolerance: float = setting(0.25, "How near the minimum it aims to stop", "m", low=0.05, high=10)

    objective: str = setting("hill", "What to minimise", choices=("hill", "goal", "external"))
    slope_from: str = setting(
        "both", "What shows the hill: the IMU's tilt, GPS heights, or both", choices=("both", "imu", "gps")
    )
    autostart: bool = setting(False, "Drive without waiting for `kr_nav/enable`")
    auto_level: bool = setting(
        True, "Turn once on the spot near the top, to measure the IMU's mounting error"
    )
    enable_stamped_cmd_vel: bool = setting(
        True, "Send TwistStamped, not Twist. The default is false on Humble"
    )
    input_timeout: float = setting(0.35, "Silence on an input that stops the robot", "s", low=0.05, high=5)

    lidar_input: str = setting(
        "scan", "The lidar's topic: a 2-D LaserScan, or a 3-D PointCloud2", choices=("scan", "points")
    )
    step_height: float = setting(
        0.12, "The tallest thing that the robot drives over, as a 3-D lidar judges it", "m", low=0.02, high=1
    )
    lidar_pose: tuple[float, ...] = setting(
        (), _MOUNT.format("lidar"), "m, rad", low=-7, high=7, lengths=(0, 6)
    )
    imu_pose: tuple[float, ...] = setting((), _MOUNT.format("IMU"), "m, rad", low=-7, high=7, lengths=(0, 6))
    gps_pose: tuple[float, ...] = setting(
        (), _MOUNT.format("GPS antenna"), "m, rad", low=-7, high=7, lengths=(0, 6)
    )
    ignored_sectors: tuple[float, ...] = setting(
        (), "`[from, to, ...]`, anticlockwise in the lidar's angles: beams that the robot blocks", "rad",
        low=-7, high=7,
    )  # fmt: skip
    zero_is_clear: bool = setting(False, "Read a range of 0 or NaN as open space, not as unknown")
    scan_is_cropped: bool = setting(
        False, "The lidar sees all round, but its driver cuts each scan to its first and last return"
    )
    scan_order: str = setting(
        "auto", "In which `ranges` was measured; `auto` finds it as the robot turns",
        choices=("auto", "forward", "backward"),
    )  # fmt: skip
    scan_stamp: str = setting(
        "auto", "The moment of its sweep at which a scan is stamped", choices=("auto", "start", "end")
    )
    push_through_grass: bool = setting(
        False,
        "Creep into whatever is under 3 cm thick and sways or flickers: [twigs and wire too](lidar.md#grass)",
    )
    range_noise: float = setting(0.015, "Standard deviation of a lidar range", "m", low=0.001, high=0.2)
    detection_range: float = setting(12.0, "Farthest return that is given a shape", "m", low=0.5, high=200)
    awareness_range: float = setting(
        4.0, "The paper's c: an obstacle this near joins A_c(t)", "m", low=0.5, high=50
    )
    max_obstacles: int = setting(
        2000, "Size of A_c(t) beyond which the farthest are dropped", low=100, high=1e5
    )

    law: str = setting(
        "kr_nav", "`paper` is the unmodified law, for comparison: a fixed k and no escape",
        choices=("kr_nav", "paper"),
    )  # fmt: skip
    paper_k: float = setting(8000.0, "k of the `paper` law", low=1, high=1e6)
    headroom: float = setting(
        10.0, "Guess at the climb to come, which fixes f0's constant", "m", low=0.1, high=1e4
    )

    def __post_init__(self) -> None:
        if len(self.ignored_sectors) % 2:
            raise InputError("ignored_sectors has an odd length; give pairs of angles, [from, to, ...]")
        if 0 < self.fence_radius < 1:
            raise InputError("fence_radius leaves no room to drive; give 1 m or more, or 0 for no geofence")


#: The parameters that may change while the nodes run.
LIVE = frozenset(
    {"max_linear_speed", "max_angular_speed", "max_linear_acceleration", "max_angular_acceleration"}
)
