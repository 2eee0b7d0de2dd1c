"""The pieces of SDF that the scenery and the robot share."""

from __future__ import annotations

from xml.etree.ElementTree import Element

# Collision masks. The wheels meet only the ground, and the drum only obstacles, as in MuJoCo.
GROUND, OBSTACLE = 1, 2
# Gazebo's lidar sees what is drawn, not what collides, so what is only for show gets a flag that it masks.
SEEN, FOR_SHOW = 0xFFFFFFFF, 8  # the default, and a bit that Gazebo does not use
LIDAR_MASK = SEEN ^ FOR_SHOW

Colour = tuple[float, float, float]


def tag(name: str, /, *children: Element, at: dict[str, str] | None = None, **fields: object) -> Element:
    """An element with the attributes `at`. Each field is a child: text, a tuple of numbers, or a dict."""
    element = Element(name, at or {})
    for key, value in fields.items():
        element.append(tag(key, **value) if isinstance(value, dict) else leaf(key, value))
    element.extend(children)
    return element


def named(kind: str, name: str, /, *children: Element, **fields: object) -> Element:
    return tag(kind, *children, at={"name": name}, **fields)


def system(file: str, name: str, /, **fields: object) -> Element:
    return tag(
        "plugin", at={"filename": f"gz-sim-{file}-system", "name": f"gz::sim::systems::{name}"}, **fields
    )


def sensor(name: str, kind: str, topic: str, frame: str, rate: int, pose: object, detail: Element) -> Element:
    fields = {"pose": pose, "topic": topic, "gz_frame_id": frame, "update_rate": rate, "always_on": True}
    return tag("sensor", detail, at={"name": name, "type": kind}, **fields)


def collision(
    name: str, geometry: object, pose: object, mask: int, friction: float = 1.0, **grip: object
) -> Element:
    ode = {"mu": friction, "mu2": friction, **grip}
    surface = {"contact": {"collide_bitmask": mask}, "friction": {"ode": ode}}
    return named("collision", name, pose=pose, geometry=geometry, surface=surface)


def visual(name: str, geometry: object, pose: object, colour: Colour | None, flag: int) -> Element:
    """Without a colour, a mesh keeps its own texture."""
    paint = [] if colour is None else [tag("material", ambient=(*colour, 1), diffuse=(*colour, 1))]
    return named("visual", name, *paint, pose=pose, geometry=geometry, visibility_flags=flag)


def at(place: complex = 0j, height: float = 0.0, yaw: float = 0.0) -> tuple[float, ...]:
    """An upright pose."""
    return place.real, place.imag, height, 0, 0, yaw


def leaf(name: str, value: object) -> Element:
    element = Element(name)
    element.text = " ".join(map(_word, value if isinstance(value, tuple) else (value,)))
    return element


def _word(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.9g}" if isinstance(value, float) else str(value)
