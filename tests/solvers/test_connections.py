"""The waits that the bounds count on must be certain."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalshift import solve
from modalshift.solvers.exact.cache import least_waits
from tests.support import network, one_shipment


def two_trains(first, second, every_h=(24, 24), days=(0, 0), hours=1):
    net = network([("A", "B", "rail", 1, hours), ("B", "C", "rail", 1, 1)])
    opens, closes = zip(first, second, strict=True)
    return net.with_links(depart_from_h=opens, depart_until_h=closes, every_h=every_h, days=days)


def test_a_wide_slot_can_be_left_early_to_make_a_connection():
    result = solve(one_shipment(two_trains((0, 10), (5, 5)), "A", "C", (0, 8)))
    assert (result.status, result.evaluation.time_h) == ("optimal", 6)


@pytest.mark.parametrize(
    ("trains", "wait_h"),
    [
        (two_trains((0, 0), (5, 5)), 4),
        (two_trains((0, 3), (5, 7)), 1),
        (two_trains((0, 10), (5, 5)), 0),
        (two_trains((6, 6), (5, 5)), 22),
        (two_trains((0, 0), (5, 5), every_h=(24, 12)), 0),
        (two_trains((0, 0), (53, 53), every_h=(168, 168), days=(0b11, 0b1)), 28),
    ],
)
def test_the_least_wait(trains, wait_h):
    assert least_waits(trains, trains.links).tolist() == pytest.approx([0, wait_h], abs=1e-5)


@given(seed=st.integers(0, 2**32))
def test_no_shipment_waits_less(seed):
    rng = np.random.default_rng(seed)
    period = rng.choice([6, 24, 168])
    opens = rng.integers(0, period, 2)
    slots = np.c_[opens, opens + rng.choice([0, 0, 2, 5, 13], 2)]
    days = (period == 168) * (2 * rng.integers(0, 64, 2) + 1)
    hours = rng.integers(1, 30)
    net = two_trains(*slots, every_h=(period, period), days=days, hours=hours)
    first, second = net.calendar(0), net.calendar(1)
    least_h = math.inf
    for repetition in range(40):
        for leaves_h in range(int(first.opens(repetition)), int(first.closes(repetition)) + 1):
            ready_h = leaves_h + hours
            least_h = min(least_h, max(second.opens(second.first_catchable(ready_h)) - ready_h, 0))
    assert least_waits(net, net.links)[1] <= least_h
