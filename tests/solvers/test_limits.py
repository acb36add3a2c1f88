"""Budgets and limits, on a clock that the test moves."""

import math
from types import SimpleNamespace

import pytest

from modalshift import InputError, Result, Status, solve
from modalshift.analysis import diagnosis
from modalshift.solvers import limits as module
from modalshift.solvers.limits import INTERRUPTED, OUT_OF_TIME, Limits, time_limit
from tests.solvers.test_joint_parts import three_orders


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def test_a_portion_is_a_share_of_what_is_left(clock):
    limits = Limits(10, memory_mb=2)
    clock.now += 2
    part = limits.portion(0.25)
    assert (limits.remaining_s, part.remaining_s, part.memory_bytes) == (8, 2, 2e6)
    with part.paused():
        clock.now += 50
    assert (limits.remaining_s, part.remaining_s, part.why_stopped("else")) == (8, 2, "else")
    clock.now += 2
    assert (part.expired, part.why_stopped(), limits.expired) == (True, OUT_OF_TIME, False)
    clock.now += 9
    assert limits.remaining_s == 0


def test_budgets_nest(clock):
    with time_limit(10) as outer, time_limit(30, share=0.5) as inner:
        limits = Limits(60)
        assert (inner.remaining_s, limits.remaining_s, Limits(2).remaining_s) == (10, 5, 2)
        with limits.paused():
            clock.now += 7
        assert outer.remaining_s == 10
        outer.grant(4)
        assert outer.remaining_s == 10
        outer.grant(12)
        assert outer.remaining_s == 12
        with time_limit(alone=True) as apart:
            outer.interrupt()
            assert (apart.remaining_s, apart.interrupted) == (math.inf, False)
        assert (inner.remaining_s, limits.remaining_s, limits.why_stopped()) == (0, 0, INTERRUPTED)
    assert Limits(60).remaining_s == 60


@pytest.mark.parametrize("limit", [{"time_limit_s": 0}, {"memory_limit_mb": 0}, {"seed": -1}])
def test_a_limit_that_leaves_no_room_is_refused(limit):
    with pytest.raises(InputError, match="must be"):
        solve(three_orders(), **limit)


def test_progress_is_told_total_costs():
    reports = []
    traded = three_orders(carbon_tax=1, allowance_kg=1000)
    result = solve(traded, progress=lambda *report: reports.append(report))
    assert result.total_cost == 65 + 17 - 1000 == reports[-1][0]
    assert all(bound <= result.total_cost + 1e-6 for _, bound in reports)


def test_the_default_limits(clock):
    assert (Limits().remaining_s, Limits().memory_bytes) == (300, 1e9)


def test_a_shipment_is_stranded_only_by_a_proof(monkeypatch):
    for status, count in (("feasible", 0), ("unknown", 0), ("infeasible", 3)):
        monkeypatch.setattr(diagnosis, "solve", lambda _, status=status: Result(Status(status), ""))
        assert len(diagnosis.stranded_shipments(three_orders())) == count
