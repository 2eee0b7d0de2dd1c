import numpy as np
import pytest
from scenes import Scene

from kr_nav.perception.ellipses import Ellipses, Shapes

TRUNK = 6 + 1j, 0.2


def test_an_obstacle_joins_when_its_edge_comes_within_c():
    scene = Scene(awareness_range=3.0)
    scene.drive(1, 2.7, bodies=[(6, 0.2)])
    assert len(scene.detections) == 1 and not len(scene.obstacles)
    scene.drive(2.7, 2.9, bodies=[(6, 0.2)])
    assert len(scene.obstacles) == 1


def test_it_keeps_its_id_is_refined_and_stays_when_far_behind():
    scene = Scene()
    scene.drive(2, 3, bodies=[TRUNK])
    (first,) = scene.obstacles.id
    scene.drive(3, 20, bodies=[TRUNK])
    assert not len(scene.detections)
    assert scene.obstacles.id.tolist() == [first]
    assert scene.obstacles.a == pytest.approx([0.2], abs=0.005)
    assert scene.obstacles.center == pytest.approx([6 + 1j], abs=0.02)


def test_it_stays_whole_while_something_nearer_hides_it_bit_by_bit():
    scene = Scene()
    scene.drive(3 - 1j, 3 + 1j, bodies=[TRUNK, (4 + 1j, 0.3)])
    behind = scene.obstacles[np.abs(scene.obstacles.center - TRUNK[0]) < 0.5]
    assert len(scene.detections) == 1
    assert behind.a == pytest.approx([0.2], abs=0.02)
    assert behind.center == pytest.approx([TRUNK[0]], abs=0.03)


@pytest.mark.parametrize("angle", [0.0, 0.8, 1.6, 2.4])
def test_a_boulder_driven_past_keeps_its_id_and_is_pieced_together_from_its_faces(angle):
    scene, boulder = Scene(), [(1.8j, 1.1, 0.55, angle)]
    scene.drive(-3, -2, bodies=boulder)
    first = scene.obstacles.id[scene.obstacles.a.argmax()]
    scene.drive(-2, 7, bodies=boulder)
    known = scene.obstacles[scene.obstacles.a > 0.4]
    assert known.id.tolist() == [first]
    assert (known.center[0], known.a[0], known.b[0]) == pytest.approx((1.8j, 1.1, 0.55), abs=0.08)


def test_a_walker_leaves_no_trail():
    scene = Scene()
    for y in np.arange(-3, 6, 0.1):
        scene.look([(2 + 1j * y, 0.2), (-2, 0.2)])
    for _ in range(5):
        scene.look([(-2, 0.2)])
    near = scene.obstacles[np.abs(scene.obstacles.center) < 4.5]
    assert near.center == pytest.approx([-2], abs=0.03)


def test_a_copy_left_by_a_slip_of_the_odometry_is_forgotten():
    scene = Scene()
    for place in [2] * 5 + [2 + 0.6j] * 5:
        scene.look([(place, 0.15)])
    assert scene.obstacles.center == pytest.approx([2 + 0.6j], abs=0.03)


def test_beams_that_say_nothing_do_not_clear_it():
    scene = Scene()
    scene.look([(2, 0.2), (-2, 0.2)])
    for _ in range(10):
        scene.look([(-2, 0.2)], change=lambda ranges: np.where(np.isinf(ranges), np.nan, ranges))
    assert len(scene.obstacles) == 2


def test_a_stem_that_falls_between_two_beams_is_not_forgotten():
    scene, stem = Scene(), [(3.5, 0.01)]
    for _ in range(3):
        scene.look(stem)
    for _ in range(50):
        assert not len(scene.look(stem, yaw=np.radians(0.5)))
    assert len(scene.obstacles) == 1


def test_a_wall_driven_past_many_times_is_covered_once_and_its_door_stays_open():
    scene, walls = Scene(), [(-3 + 1j, -0.35 + 1j), (0.35 + 1j, 3 + 1j)]
    for start, end in [(-3, 3), (3, -3)] * 2:
        scene.drive(start, end, walls=walls)
    on_the_wall = np.concatenate([np.linspace(*wall, 50) for wall in walls])
    assert scene.obstacles.distance(on_the_wall).min(axis=0).max() < 0.06
    assert scene.obstacles.distance(1j).min() > 0.31
    assert len(scene.obstacles) < 50


def test_memory_is_bounded_and_keeps_the_nearest():
    scene = Scene(max_obstacles=100, awareness_range=50.0)
    places = (1 + 0.2 * np.arange(150)) * np.exp(2.4j * np.arange(150))
    known = scene.pipeline.awareness.update(Shapes(1.0, Ellipses.of(places, 0.05, weight=1000)))
    assert sorted(np.abs(known.ellipses.center)) == pytest.approx(np.abs(places[:100]))
