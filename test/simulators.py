"""Small, bare worlds with exact sensors, for tests of the embedded simulator."""

from kr_nav.sim.scenario import Noise, Scenario, Start, Terrain, Trees
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.world import build_world

EXACT = Noise(range=0, tilt=0, imu_mount=0, gyro=0, gps=0, odometry=0)


def simulator_of(position=(0.0, 0.0), height=0.0, noise=EXACT, heading=0.0, **parts):
    terrain = Terrain(height=height, radii=(15.0, 15.0))
    start = Start(position, None, heading)
    return Simulator(
        build_world(Scenario(terrain=terrain, trees=Trees(density=0), start=start, noise=noise, **parts))
    )


def readings(simulator, seconds, command=(0.0, 0.0), kind=object):
    simulator.command = command
    return [one for _ in range(round(40 * seconds)) for one in simulator.step() if isinstance(one, kind)]


def run(simulator, seconds, command=(0.0, 0.0)):
    """The last reading of each kind."""
    return {type(reading): reading for reading in readings(simulator, seconds, command)}
