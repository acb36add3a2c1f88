from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import detours
from modalshift.analysis.detours import early_detour
from modalshift.solvers.limits import time_limit
from tests.analysis.cases import parallel, watch
from tests.support import network, one_shipment

VIA_C = [("A", "C", "road"), ("C", "B", "road")]
NOTICE = (
    "shipment s takes a detour only to avoid arriving before 5 h; if it may arrive early and "
    "wait, add --early-cost 0, or a price per ton and hour"
)


def priced_detour(direct=(1, 1, 0), window=(5, 9), **policy):
    """The way through C costs 4, takes 6 h and emits 2 kg."""
    links = [("A", "B", "road", *direct), ("A", "C", "road", 2, 3, 1), ("C", "B", "road", 2, 3, 1)]
    problem = one_shipment(network(links), "A", "B", window, **policy)
    return ms.evaluate(problem, ms.plan_from_legs(problem, VIA_C))


@pytest.mark.parametrize(
    ("direct", "policy", "notice"),
    [
        ((1, 1, 0), {}, NOTICE),
        ((1, 5, 0), {}, None),  # The direct link is not early.
        ((4, 1, 0), {}, None),  # It is no cheaper,
        ((4, 1, 0), {"carbon_tax": 1}, NOTICE),  # but for the tax.
        ((1, 1, 0), {"early_cost": 100}, None),
    ],
)
def test_a_detour_is_one_that_only_the_earliest_time_explains(direct, policy, notice):
    assert early_detour(priced_detour(direct, **policy), 60) == notice


def test_a_slower_link_between_the_same_cities_is_no_detour():
    assert early_detour(ms.solve(parallel((1, 1), (2, 6), window=(5, 9))).evaluation, 60) is None


def test_a_shipment_that_cannot_be_early_is_passed_over(monkeypatch):
    solved = watch(monkeypatch, detours)
    problem = priced_detour().problem
    late_start = ms.Shipment("late start", "A", "B", 1, earliest_h=5, release_h=5)
    problem = problem.with_shipments(late_start, *problem.shipments)
    problem = replace(problem, scenarios=(ms.Scenario("only", 1),))
    assert early_detour(ms.solve(problem).evaluation, 60) == NOTICE
    assert len(solved) == 1


def test_with_no_route_or_no_time_there_is_no_notice(monkeypatch):
    assert early_detour(priced_detour(window=(0.1, 0.2)), 60) is None
    solved = watch(monkeypatch, detours)
    with time_limit(1e-9):
        assert (early_detour(priced_detour()), solved) == (None, [])
