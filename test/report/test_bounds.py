"""A report stays small however long the run."""

import base64

import numpy as np

from kr_nav.report import thinning
from kr_nav.report.events import MOST_OF_A_KIND, Events
from kr_nav.report.thinning import Envelope, Moment, Moments


def test_a_one_step_spike_survives_thinning_in_its_place():
    envelope = Envelope(1)
    for step in range(10_000):
        envelope.add(step, [{1234: 9.0, 7777: -9.0, 5000: np.nan}.get(step, 0.0)])
    low, high = envelope.low[: envelope.used, 0], envelope.high[: envelope.used, 0]
    assert (high.max(), high.argmax()) == (9, 1234 // envelope.stride)
    assert (low.min(), low.argmin()) == (-9, 7777 // envelope.stride)


def test_moments_thin_evenly_within_their_budget_but_an_events_own_is_kept():
    moments, picture = Moments(), "x" * 10_000
    for step in range(50_000):
        if step == 4321 or step % moments.stride == 0:
            moments.add(Moment(step, step == 4321, (), [picture]))
    steps = [moment.step for moment in moments.kept]
    assert steps == sorted([4321, *range(0, 50_000, moments.stride)])
    assert thinning.MOST_BYTES / 3 < len(steps) * len(picture) < thinning.MOST_BYTES


def test_a_return_too_far_to_pack_is_left_out_and_not_wrapped_round():
    packed = thinning.packed_points(np.array([1 - 2j, 400 + 0j]))
    assert (np.frombuffer(base64.b64decode(packed), "<i2") * thinning.UNIT).tolist() == [1, -2]


def test_a_flood_of_one_kind_of_event_is_counted_and_hides_no_other_kind():
    events = Events()
    for events.step in range(0, 100_000, 100):
        events.note("stale", "scan")
    events.note("blocked", "no way")
    assert (len(events.listed), events.listed[-1].kind) == (MOST_OF_A_KIND + 1, "blocked")
    assert events.unlisted == {"stale": 1000 - MOST_OF_A_KIND}


def test_a_complaint_whose_figures_change_is_one_event():
    events = Events()
    for events.step in (3, 4, 5, 20, 21):
        events.note("rejected", f"a tilt of {events.step}.5°")
    assert [(event.step, event.last_step, event.times) for event in events.listed] == [(3, 21, 2)]
