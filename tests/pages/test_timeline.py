"""Bars in percent of the axis, which is 3% longer than all that it must show."""

import math
from dataclasses import replace

import modalshift as ms
from modalshift.model.clock import Clock
from modalshift.pages.timeline import Timeline
from tests.analysis.cases import FUTURES, TRAIN, parallel, problem_of
from tests.support import network, one_shipment


def timeline_of(problem):
    return Timeline(ms.solve(problem).evaluation)


def test_a_trip_with_a_transfer_a_wait_and_a_window():
    # The axis starts at 1 h and is 20.6 h long, so an hour is 4.854%.
    timeline = timeline_of(problem_of(TRAIN))
    assert timeline.lanes == [
        (
            "far",
            [
                (48.54, 48.55, "window", "window, 11 h to 21 h"),
                (0, 9.71, "m1", "road from A to B, 1 h to 3 h"),
                (9.71, 9.71, "change", "transfer at B, 3 h to 5 h"),
                (19.42, 14.56, "wait", "wait at B, 5 h to 8 h"),
                (33.98, 24.27, "m2", "X1 from B to C, 8 h to 13 h"),
            ],
        )
    ]
    assert timeline.ticks == [(19.42, "5 h"), (43.69, "10 h"), (67.96, "15 h")]
    assert timeline.legend == [
        ("m1", "road"),
        ("m2", "rail"),
        ("change", "transfer"),
        ("wait", "waiting"),
        ("window", "arrival window"),
    ]


def test_legs_of_one_mode_are_one_bar_and_a_far_deadline_is_cut_off():
    net = network([("A", "B", "road", 1, 4), ("B", "C", "road", 1, 6)])
    ((_, bars),) = timeline_of(one_shipment(net, "A", "C", (0, 31))).lanes
    assert bars == [
        (0, 100, "window open", "window, 0 h to 31 h"),
        (0, 97.09, "m1", "road from A to C, 0 h to 10 h"),
    ]


def test_each_scenario_has_a_lane_and_no_window_has_no_bar():
    lanes = timeline_of(problem_of(FUTURES)).lanes
    assert [(label, len(bars)) for label, bars in lanes] == [
        ("low: far", 1),
        ("mid: far", 1),
        ("high: far", 1),
    ]


def test_a_long_axis_on_a_weekly_clock_is_marked_at_midnight():
    problem = parallel((1, 100), window=(0, math.inf))
    problem = replace(problem, network=replace(problem.network, clock=Clock("week")))
    assert timeline_of(problem).ticks == [
        (0, "Mon 00:00"),
        (23.3, "Tue 00:00"),
        (46.6, "Wed 00:00"),
        (69.9, "Thu 00:00"),
    ]
