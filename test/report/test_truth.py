import numpy as np
import pytest
from PIL import ImageColor
from simulators import simulator_of

from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.report.picture import GRADIENT, LEFT, SIDE, TOP, Picture
from kr_nav.report.truth import Truth
from kr_nav.sim.scenario import Ditch, Log, Source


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
