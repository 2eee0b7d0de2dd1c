"""Where the lidar and the IMU sit, by the ground and by the robot's motion."""

from __future__ import annotations

import math
from dataclasses import replace

from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import FAIL, OK, WARN, Finding, Learnt
from kr_nav.doctor.trial import Trial
from kr_nav.mapping.ground_plane import ground_plane
from kr_nav.mapping.lidar_height import levelled, off_the_body, upside_down
from kr_nav.parameters import Parameters
from kr_nav.safety.set_up import imu_mount, lidar_fault, lidar_mount
from kr_nav.sensing.frames import Frames
from kr_nav.sensing.readings import Cloud, Imu

CLOUDS = 5  # that are measured; the one with the median height is used
UNEVEN = 0.04  # m of σ in that height, beyond which it is not written
CLOSE, SQUARE = 0.02, 0.03  # m and rad within which the ground bears out a mount
MOVE = "to check which way it faces, give --seconds 20, and after 2 s drive or push it 2 m, with a turn"


def by_ground(capture: Capture, parameters: Parameters) -> Learnt:
    """A 3-D lidar's height, roll and pitch."""
    clouds = [reading for _, reading in capture.readings if isinstance(reading, Cloud)][:CLOUDS]
    if parameters.lidar_input != Cloud.topic or not clouds:
        return [], parameters
    frames, radius = Frames(capture.lookup), parameters.robot_radius
    frames.base = capture.base
    given = mount = frames.mount("lidar_pose", parameters.lidar_pose, clouds[-1].frame)
    if ground_plane(points := off_the_body(clouds[-1], given, radius)) is None:
        mount = upside_down(points, given) or given
    planes = [plane for cloud in clouds if (plane := ground_plane(off_the_body(cloud, mount, radius)))]
    if not planes:
        return [], parameters
    ground = sorted(planes, key=lambda plane: plane.height)[len(planes) // 2]
    pose = levelled(mount, ground)
    roll, pitch = (round(math.degrees(angle), 1) + 0.0 for angle in pose[3:5])
    text = f"the ground puts it {pose[2]:.2f} m up, with a roll of {roll}° and a pitch of {pitch}°"
    if ground.sigma > UNEVEN:
        text += ", but is too uneven to go by; try again on a yard or a floor"
        return [Finding(WARN, Cloud.topic, text)], parameters
    is_close = abs(pose[2] - given[2]) < CLOSE + 2 * ground.sigma
    if is_close and mount is given and ground.up[2] > math.cos(SQUARE):
        return [Finding(OK, Cloud.topic, f"{text}, as its mount says")], parameters
    return [Finding(WARN, Cloud.topic, f"{text}, now in lidar_pose")], replace(parameters, lidar_pose=pose)


def of_lidar(trial: Trial, parameters: Parameters) -> Learnt:
    """Its yaw, and whether it is mirrored."""
    inputs = trial.inputs
    topic, check = inputs.lidar.topic, inputs.lidar.check
    if inputs.sweep is None:
        return [], parameters
    if check.is_mirrored and topic == Cloud.topic:
        return [Finding(FAIL, topic, lidar_fault(inputs))], parameters
    if check.is_mirrored or check.is_turned:
        pose = lidar_mount(inputs)
        text = f"its motion shows it {'upside down' if check.is_mirrored else 'turned'}, {_at(pose)}"
        findings = [Finding(WARN, topic, f"{text}, now in lidar_pose")]
        if not math.isfinite(check.yaw()[1]):
            findings.append(Finding(WARN, topic, MOVE))
        return findings, replace(parameters, lidar_pose=pose)
    if not check.is_facing:
        return [Finding(OK, topic, MOVE)], parameters
    yaw, sigma = map(math.degrees, check.yaw())
    text = f"its motion bears out its mount, to {yaw:.0f}° ± {2 * sigma:.0f}°"
    if check.may_be_mirrored:
        text += "; only a turn would show a mirror"
    return [Finding(OK, topic, text)], parameters


def of_imu(trial: Trial, parameters: Parameters) -> Learnt:
    """Its yaw."""
    check = trial.inputs.ego.imu_check
    if check.is_turned:
        pose = imu_mount(trial.inputs)
        text = f"its acceleration shows it turned, {_at(pose)}, now in imu_pose"
        return [Finding(WARN, Imu.topic, text)], replace(parameters, imu_pose=pose)
    if check.is_facing:
        return [Finding(OK, Imu.topic, "its acceleration bears out its mount")], parameters
    return [], parameters


def _at(pose: tuple[float, ...]) -> str:
    return f"at a yaw of {math.degrees(pose[5]):.0f}°"
