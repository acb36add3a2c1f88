"""One tiny network, checked on paper."""

import math

import pytest

from modalshift import InputError, Policy, Shipment, evaluate, plan_from_legs
from modalshift.model import Terminal, Transfer
from tests.support import network, one_shipment

LINKS = [("A", "B", "road", 10, 2, 5, 3), ("B", "C", "rail", 4, 6, 1), ("B", "C", "road", 9, 3, 4)]
CHANGE = {(None, "road", "rail"): Transfer(1, 0.5, 2)}
VIA_RAIL = [("A", "B", "road"), ("B", "C", "rail")]


def problem(transfers=CHANGE, terminal=None, **options):
    net = network(LINKS, transfers, {"B": terminal or Terminal(100)}, two_way=True)
    return one_shipment(net, "A", "C", **{"tons": 2, **options})


def price(problem, *routes, **options):
    return evaluate(problem, plan_from_legs(problem, *(routes or [VIA_RAIL]), **options))


def test_the_cost_by_part():
    plan = price(problem(carbon_tax=0.5))
    parts = plan.transport_cost, plan.transfer_cost, plan.investment_cost, plan.carbon_cost
    assert parts == (28, 2, 100, 8)
    assert (plan.total_cost, plan.co2_kg, plan.time_h) == (138, 16, 8.5)
    assert [(leg.depart_h, leg.arrive_h) for leg in plan.trips[0].legs] == [(0, 2), (2.5, 8.5)]
    assert (plan.investments, plan.violations) == (("B",), ())


def test_the_papers_base_plan(base):
    modes = ["railway", *["airway"] * 4, "waterway"]
    plan = price(base, [(str(i), str(i + 1), mode) for i, mode in enumerate(modes, 1)])
    assert (plan.total_cost, plan.co2_kg) == pytest.approx((131_731.768, 85_131.4))


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        (problem(window=(0, 8)), "0.5 h after the deadline"),
        (problem(window=(9, 10)), "0.5 h before the earliest time"),
        (problem(window=(9, 10), late_cost=1), "0.5 h before the earliest time"),
        (problem(tons=4), "A to B by road carries 4 t; its capacity is 3 t"),
        (problem(co2_cap_kg=15), "the cap is 15.0 kg"),
        (problem(transfers={}), "no road/rail transfer at B"),
        (problem(terminal=Terminal(None)), "no road/rail transfer at B"),
    ],
)
def test_a_broken_rule(case, rule):
    (violation,) = price(case).violations
    assert rule in violation


def test_routes_that_are_none():
    back = [("A", "B", "road"), ("B", "A", "road"), *VIA_RAIL]
    assert "visits A twice" in price(problem(), back).violations
    assert price(problem(), VIA_RAIL[:1]).violations == ("ends at B, not at C",)
    assert price(problem(), VIA_RAIL[1:]).violations == ("leg 1 starts at B, not at A",)
    assert "needs an investment" in price(problem(), investments=[]).violations[0]


@pytest.mark.parametrize(("shift", "valid"), [(0, True), (9e-7, True), (2e-6, False)])
def test_the_window_includes_its_ends(shift, valid):
    assert price(problem(window=(0, 8.5 - shift))).feasible is valid
    assert price(problem(window=(8.5 + shift, 9))).feasible is valid


def test_a_priced_side_of_the_window_is_charged_by_ton_and_hour():
    assert price(problem(window=(0, 8), late_cost=3)).window_cost == 3
    assert price(problem(window=(10, 12), early_cost=2)).window_cost == 6


def test_which_transfer_row_applies():
    existing = Terminal(100, frozenset({frozenset({"road", "rail"})}))
    assert price(problem(terminal=existing)).investment_cost == 0
    reverse, local = (None, "rail", "road"), ("B", "rail", "road")
    assert price(problem({reverse: Transfer(7, 0, 0)})).transfer_cost == 14
    assert price(problem({**CHANGE, reverse: Transfer(7, 0, 0)})).transfer_cost == 2
    assert price(problem({**CHANGE, local: Transfer(7, 0, 0)})).transfer_cost == 14


def test_shipments_share_investments_and_each_direction_of_a_link():
    there, back = Shipment("1", "A", "C", 2), Shipment("2", "C", "A", 2)
    way_back = [(b, a, mode) for a, b, mode in reversed(VIA_RAIL)]
    opposed = price(problem().with_shipments(there, back), VIA_RAIL, way_back)
    assert (opposed.total_cost, opposed.violations) == (160, ())
    together = price(problem().with_shipments(there, there), VIA_RAIL, VIA_RAIL)
    assert together.violations == ("A to B by road carries 4 t; its capacity is 3 t",)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Shipment("s", "A", "B", 0), "tons must be above 0"),
        (lambda: Shipment("s", "A", "B", 1, 5, 4), "is reversed"),
        (lambda: Policy(carbon_tax=-1), "must be 0 or more"),
        (lambda: Policy(late_cost=math.nan), "must be 0 or more"),
        (lambda: price(problem(), [("A", "C", "road")]), "no road link from A to C"),
    ],
)
def test_bad_values_are_refused_on_construction(make, message):
    with pytest.raises(InputError, match=message):
        make()
