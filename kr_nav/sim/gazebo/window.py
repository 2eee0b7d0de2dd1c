"""What Gazebo's window shows: daylight, a camera that follows the robot, and the lidar's rays."""

from __future__ import annotations

from xml.etree.ElementTree import Element

import numpy as np

from kr_nav.sim.gazebo.robot import MODEL
from kr_nav.sim.gazebo.sdf import tag
from kr_nav.sim.world import World

SKY, AMBIENT = (0.7, 0.82, 0.95), (0.7, 0.7, 0.75)
CHASE = -3.2, 0.0, 1.7  # m from the robot, in its frame: under the crowns, in the gap that it came by
_VIEW = "3D View"


def daylight(world: World) -> list[Element]:
    """A low sun across the way up, so that slopes differ in shade."""
    start = world.start.position
    light = np.exp(1j * (np.angle(world.target(start) - start) + 1.1))
    sun = {"cast_shadows": True, "diffuse": (1, 0.95, 0.82, 1), "direction": (light.real, light.imag, -0.8)}
    return [
        tag("scene", ambient=(*AMBIENT, 1), background=(*SKY, 1), grid=False),
        tag("light", at={"name": "sun", "type": "directional"}, intensity=1.3, **sun),
    ]


def window(world: World) -> Element:
    """A world that names one plugin of the GUI must name all that it wants."""
    view = {"engine": "ogre2", "scene": "scene", "ambient_light": AMBIENT, "background_color": SKY}
    chase = {"follow_target": MODEL, "follow_offset": CHASE}
    corner = [tag("line", at={"own": side, "target": side}) for side in ("right", "bottom")]
    card = _panel(*corner, width=290, height=60, cardBackground="#e0ffffff")
    docked = _properties(showTitleBar=False, state="docked")
    scene = tag("gz-gui", *docked, title=_VIEW)
    hidden = "GzSceneManager", "InteractiveViewControl", "EntityContextMenuPlugin", "VisualizeLidar"
    return tag(
        "gui",
        _plugin("MinimalScene", scene, camera_pose=_camera_pose(world), **view),
        *(_plugin(name, _panel(visible=False)) for name in hidden),
        _plugin("CameraTracking", _panel(visible=False), **chase),
        _plugin("WorldStats", card, sim_time=True, real_time_factor=True),
    )


def _camera_pose(world: World) -> tuple[float, ...]:
    offset = complex(*CHASE[:2]) * world.start.heading
    place = world.start.position + offset
    height = world.land.height(np.array([world.start.position, place])).max() + CHASE[2]
    return place.real, place.imag, height, 0, np.arctan2(CHASE[2], abs(offset)), np.angle(-offset)


def _plugin(name: str, layout: Element, **fields: object) -> Element:
    return tag("plugin", layout, at={"filename": name, "name": name}, **fields)


def _panel(*lines: Element, **properties: object) -> Element:
    """A card that floats over the view, held to it by `lines`."""
    anchors = [tag("anchors", *lines, at={"target": _VIEW})] if lines else []
    floating = _properties(showTitleBar=False, resizable=False, state="floating", z=1, **properties)
    return tag("gz-gui", *floating, *anchors)


def _properties(**values: object) -> list[Element]:
    elements = []
    for key, value in values.items():
        kind = {bool: "bool", int: "double", str: "string"}[type(value)]
        elements.append(tag("property", at={"key": key, "type": kind}))
        elements[-1].text = str(value).lower()
    return elements
