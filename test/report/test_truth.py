import math

import numpy as np
import pytest
from PIL import ImageColor
from simulators import simulator_of

from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.report.picture import GRADIENT, LEFT, SIDE, TOP, Picture
from kr_nav.report.truth import STEEP, Truth
from kr_nav.sim.scenario import Ditch, Log, Scenario, Source, Terrain, Trees
from kr_nav.sim.world import build_world


def test_the_picture_has_each_thing_in_its_place_with_north_up():
    parts = {"logs": (Log((2.0, 3.0, 4.0, 3.0), 0.5),), "ditches": (Ditch((-3.0, -4.0, -3.0, -2.0)),)}
    world, path = simulator_of(source=Source(position=(4.0, -4.0)), **parts).world, np.zeros(1, complex)
    truth = Truth(world, path)  # 10 m to a side
    image = Picture(world, truth, 4 - 4j).draw("", path, Ellipses.of(), [Pose(-2 + 0j, np.pi / 2)])

    def seen(place):
        return image.getpixel(
            (LEFT + round((place.real + 5) * SIDE / 10), TOP + round((5 - place.imag) * SIDE / 10))
        )

    ditch, log = (ImageColor.getrgb(layer.colour) for layer in truth.layers)
    assert (seen(-3 - 3j), seen(3 + 3j)) == (ditch, log)
    assert seen(-2 + 0.2j) == pytest.approx(ImageColor.getrgb(GRADIENT), abs=70)
    assert seen(4.2 - 4.2j)[2] < 190 and seen(-4.5 + 4.5j)[2] > 190  # the field warms toward the source
    assert truth.contours == "the source's field, every 2 dB"


def test_contours_bear_the_surveys_heights_and_only_steep_ground_is_hatched(tmp_path):
    def height(east):
        return 700 + 0.1 * east + np.maximum(east - 25, 0) * math.tan(0.6)

    np.savetxt(tmp_path / "land.csv", np.tile(height(np.arange(41)), (41, 1)), delimiter=",")
    world = build_world(Scenario(terrain=Terrain(grid=str(tmp_path / "land.csv")), trees=Trees(density=0)))
    truth = Truth(world, np.array([5 + 5j, 35 + 35j]))
    places, texts = zip(*truth.labels)
    assert len(set(texts)) > 3
    assert list(map(float, texts)) == pytest.approx(height(np.real(places)), abs=0.06)
    columns = np.nonzero((np.asarray(truth.ground.convert("RGB")) == ImageColor.getrgb(STEEP)).all(axis=2))[1]
    assert 40 * columns.min() / truth.ground.width == pytest.approx(25, abs=0.6)
