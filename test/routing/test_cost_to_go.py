import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from observations import observation

from kr_nav.control.recollection import Recollection
from kr_nav.control.turning_back import steep_side
from kr_nav.geometry import Pose
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.steepness import Steepness
from kr_nav.routing import wishes
from kr_nav.routing.cost_to_go import Surroundings, cheapest_way
from kr_nav.routing.lattice import Lattice
from kr_nav.routing.route import Route
from kr_nav.routing.trail import Forecast, Trail
from kr_nav.routing.walls import Walls

NONE, RADIUS = np.zeros(0, complex), 0.4  # of a post, once inflated
LIMIT = observation().parameters.max_tilt


def fence(*corners):
    return np.concatenate([np.linspace(a, b, int(abs(b - a) / 0.1) + 2) for a, b in pairwise(corners)])


def find(goal, posts=NONE, survey=None, wish=None, views=(), **changes):
    """From the origin, having been beside every post."""
    trail, radii = np.zeros(1, complex), np.full(len(posts), RADIUS)
    gentle = Steepness(LIMIT).suspicions
    around = Surroundings(
        0j, 1, 0.3, posts, radii, gentle, NONE, trail, 0 * trail, posts, (0j, math.inf), NONE
    )
    wish = wish or partial(wishes.place, goal, -math.inf, np.array(views, complex), survey)
    steps = cheapest_way(replace(around, **changes), wish)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def crosses(route, posts):
    return Walls.between(posts, np.full(len(posts), RADIUS)).cut(route.places[:-1], route.places[1:]).any()


@pytest.mark.parametrize("goal", [6 + 2.5j, -3 - 9j, 1j])
def test_in_the_open_the_way_is_straight_in_any_direction(goal):
    route = find(goal).route
    assert route.length == pytest.approx(abs(goal), abs=0.35)
    assert abs(route.places[-1] - goal) < 0.35


def test_a_goal_beyond_the_lattice_is_made_for():
    route = find(3000 + 0j).route
    assert route.places[-1].real > 100 and abs(route.places[-1].imag) < 5


def test_a_view_of_the_goal_is_made_for_only_if_there_is_no_way_to_it():
    ring = fence(3 + 1j, 5 + 1j, 5 - 1j, 3 - 1j, 3 + 1j)
    assert find(4 + 0j, ring, views=[4 + 2.5j]).route.places[-1] == pytest.approx(4 + 2.5j, abs=0.3)
    assert find(4 + 0j, ring[:25], views=[1j]).route.places[-1] == pytest.approx(4, abs=0.3)


def test_it_leaves_a_cup_by_the_shorter_arm_and_the_cost_falls_all_the_way():
    cup = fence(-4 - 1.5j, 1 - 1.5j, 1 + 1.5j, -1 + 1.5j)
    route = find(4 + 0j, cup).route
    assert not crosses(route, cup) and route.places.imag.max() > 1.5 and route.places.imag.min() > -0.5
    assert (np.diff(route.costs) < 0).all()


@pytest.mark.parametrize("turn", np.exp(1j * np.array([0, 0.3, 0.8, 2.0])))
@pytest.mark.parametrize(("spare", "fits"), [(0.01, True), (-0.01, False)])
def test_a_gap_is_open_just_if_the_robot_fits_whatever_the_cells(turn, spare, fits):
    half = RADIUS + spare
    ring = turn * fence(1 + half * 1j, 1 + 2j, -2 + 2j, -2 - 2j, 1 - 2j, 1 - half * 1j)
    assert (find(4 * turn, ring).route is not None) == fits


def test_a_wall_that_was_only_seen_from_afar_is_gone_to_before_giving_up():
    ring = 6 * np.exp(2j * np.pi * np.arange(100) / 100)
    assert find(9 + 0j, ring).route is None
    assert find(9 + 0j, ring, checked=NONE).route.places[-1].real > 8


def test_the_geofence_is_a_wall_and_is_named():
    wall = fence(1 - 6j, 1 + 6j)
    assert find(3 + 0j, wall).route.length > 12
    assert find(3 + 0j, wall, fence=(0j, 5.0)) == (None, True, True)


def test_it_goes_round_ground_that_felt_steep():
    steepness = Steepness(LIMIT)
    steepness.suspect(1.5 + 1j, 1)
    route = find(12 + 0j, suspicions=steepness.suspicions).route
    assert np.abs(route.places - (5 + 1j)).min() > 3.5 and route.places.imag.min() < -2


def test_its_own_track_leads_out_of_steep_ground_only_where_that_was_gentle():
    known, seen = Recollection(Steepness(LIMIT), FarWalls()), observation()
    for x in np.arange(0, 4, 0.3):
        known.follow(replace(seen, pose=Pose(complex(x))), tilt=seen.parameters.max_tilt + 0.02 * (x - 3))
    trodden = known.surroundings(seen, 0, NONE, NONE).trodden.real
    assert trodden.min() == 0 and 2 < trodden.max() < 3


def test_its_way_in_leads_out_however_long_it_has_wandered_since_unless_that_has_felt_steep():
    known, seen, way_in = (
        Recollection(Steepness(LIMIT), FarWalls()),
        observation(),
        np.arange(0, 10, 0.3) + 0j,
    )
    for place in np.append(way_in, 12 + 2 * np.exp(0.15j * np.arange(1000))):
        known.follow(replace(seen, pose=Pose(place)), tilt=0.0)
    known.follow(replace(seen, pose=Pose(6.1 + 0j)), tilt=seen.parameters.max_tilt)
    gaps = np.abs(known.surroundings(seen, 0, NONE, NONE).trodden[:, None] - [2, 5.85, 8]).min(axis=0)
    assert (gaps < 0.1).tolist() == [True, False, True]


def test_an_old_track_that_has_drifted_uphill_does_not_put_the_steep_ground_downhill():
    known, seen = Recollection(Steepness(LIMIT), FarWalls()), observation()
    limit, line = seen.parameters.max_tilt, np.arange(-30, 0.1, 0.3)
    for place in np.append(line[::-1] + 1.5j, line):
        known.follow(replace(seen, pose=Pose(place)), tilt=limit - 0.1 * bool(place.imag) - 0.005)
    assert steep_side(known.trail, 0.1 + 0j, 1j * math.tan(limit), limit).imag > 0.9


def test_it_goes_round_ground_that_is_dear():
    tolls = np.ones((20, 20))
    tolls[12:16, 7:15] = 10

    def survey(lost):
        yield
        return wishes.Prospect(-10 - 10j, 1.0, tolls, np.full(tolls.shape, np.inf))

    assert find(8 + 0j, survey=survey).route.places.imag.min() == pytest.approx(-3.2, abs=0.4)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_no_way_crosses_a_wall(seed):
    corners = np.random.default_rng(seed).uniform(-4, 4, (6, 2, 2)).view(complex)[..., 0]
    posts = np.concatenate([fence(*ends) for ends in corners])
    posts = posts[np.abs(posts) > RADIUS]
    route = find(4.8 + 0j, posts).route
    assert route is None or not crosses(route, posts)


def test_each_node_is_the_nearest_to_its_own_place():
    lattice = Lattice(100 - 30j, 0.2)
    assert (lattice.nodes(lattice.places) == np.arange(len(lattice.places))).all()


def test_what_is_ahead_on_a_route_ends_at_its_corner():
    route = Route(np.append(np.arange(0, 2, 0.1), 2 + 1j * np.arange(0, 2, 0.1)), np.arange(40.0)[::-1])
    route.advance(1.02 + 0.1j, 2.5)
    assert route.length == pytest.approx(2.9)
    assert route.ahead(0.35, 2.5)[[0, -1]] == pytest.approx([1.4, 2])


def test_a_forecast_from_a_long_track_over_a_plane_is_that_plane():
    trail, slope = Trail(0.5, 0), 0.1 - 0.2j
    for place in np.arange(0, 400, 0.1) * (1 + 1j):
        trail.add(place)
    crumbs, places = trail.rows[0], np.array([390 + 405j, 350 + 300j])
    values, distances = Forecast(crumbs, (crumbs * slope.conjugate()).real, 0 * crumbs + slope).at(places)
    assert values == pytest.approx((places * slope.conjugate()).real, abs=0.01)
    assert distances == pytest.approx([15 / math.sqrt(2), 50 / math.sqrt(2)], rel=0.05)


def search(ends, **changes):
    """For what a survey of the 40 m round the origin wants. `ends` gives the cost of ending at a place."""
    side = np.arange(-19.5, 20)
    prospect = wishes.Prospect(-20 - 20j, 1.0, np.ones((40, 40)), ends(side[:, None] + 1j * side))

    def survey(lost):
        yield
        return prospect

    return find(None, wish=partial(wishes.surveyed, survey), **changes)


def test_nothing_to_make_for_is_told_from_no_way():
    assert not search(lambda places: np.full(places.shape, np.inf)).is_wanted
    shut_in = search(lambda places: np.where(places.real > 9, 0.0, np.inf), fence=(0j, 5.0))
    assert shut_in.is_wanted and shut_in.route is None


@pytest.mark.parametrize("is_denied", [False, True])
def test_it_does_not_make_for_ground_that_is_foretold_to_be_better_if_the_map_denies_that(is_denied):
    def survey(lost):
        yield
        tolls = np.ones((40, 40))
        return wishes.Prospect(-20 - 20j, 1.0, tolls, np.inf * tolls, np.full(tolls.shape, is_denied))

    falling_east = Forecast(np.zeros(1, complex), np.zeros(1), np.array([-1 + 0j]))
    found = find(None, wish=partial(wishes.further_down, falling_east, -2.0, 0.0, survey, 0.0))
    assert not found.is_wanted if is_denied else found.route.places[-1].real > 2


def test_better_ground_beyond_the_geofence_leads_to_the_fence_and_not_along_it():
    def ends(places):
        return np.where(places.real > 9, 0.0, np.where(places.imag > 3, 20.0, np.inf))

    assert search(ends, fence=(0j, 6.0)).route.places[-1] == pytest.approx(6, abs=1)
    assert search(ends, fence=(-5 + 0j, 6.0)).is_fenced


@pytest.mark.parametrize(("felt", "turns_back"), [(15.0, False), (40.0, True)])
def test_far_along_a_steep_band_it_goes_back_to_try_the_other_side(felt, turns_back):
    """It met the band so far to the west, and felt 5 m of it beyond that before it came east."""

    def past_an_end(lattice, walls):
        yield
        is_wanted = (lattice.places.real > 3) | (lattice.places.real < -felt - 5 - 3)
        return np.ones(len(is_wanted)), np.where(is_wanted, 0.0, np.inf)

    route = find(0j, wish=past_an_end, met_band=complex(-felt)).route
    assert (route.places[-1].real < 0) == turns_back
