"""The ground, what stands on it, and where the robot starts. `growing.py` takes the steps in order."""

from kr_nav.sim.world.growing import World, build_world, load_world

__all__ = ["World", "build_world", "load_world"]
