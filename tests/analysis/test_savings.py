import math
from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import savings
from modalshift.analysis.savings import Saving, obstacle_to_savings, terminal_savings
from modalshift.model import Terminal, Transfer
from modalshift.solvers.limits import time_limit
from tests.analysis.cases import FUTURES, HUB, TRAIN, doubt, problem_of
from tests.support import network

TRANSFERS = {(None, "road", "rail"): Transfer(1, 0, 0)}
#: With the transfer, 3 a ton.
VIA_B = [("A", "B", "road", 1, 1), ("B", "C", "rail", 1, 1)]
#: With the transfer, 5 a ton.
VIA_D = [("A", "D", "road", 2, 1), ("D", "C", "rail", 2, 1)]
BY_WATER = ("A", "C", "water", 9, 9)
USER = ms.Shipment("user", "A", "C", 20)


def savings_of(problem, **options):
    return terminal_savings(problem, ms.solve(problem).evaluation, **options)


@pytest.mark.parametrize("allowance_kg", [None, 100, 9000])
def test_a_terminal_saves_the_detour_less_its_investment(allowance_kg):
    # With the tax, "far" would pay 20 * (80 + 20) and now pays 20 * (40 + 10).
    problem = problem_of(HUB, carbon_tax=0.5, allowance_kg=allowance_kg)
    assert savings_of(problem) == [
        Saving("B", 300, shipments=1, tons=20, net_saving=2000 - 1000 - 300, essential=False)
    ]


@pytest.mark.parametrize(
    ("capacity_t", "co2_cap_kg", "price_without"),
    [(30, None, 5), (29, None, 9), (10, None, 9), (math.inf, 60, 5), (math.inf, 59, 9)],
)
def test_the_users_get_only_what_other_shipments_leave(capacity_t, co2_cap_kg, price_without):
    """The urgent 10 t take the direct road and emit 20 kg. The user would add 20 t and 40 kg."""
    links = [*VIA_B, ("A", "C", "road", 5, 1, 2, capacity_t), BY_WATER]
    net = network(links, TRANSFERS, {"B": Terminal(10)})
    urgent = ms.Shipment("urgent", "A", "C", 10, latest_h=1)
    (saving,) = savings_of(ms.Problem(net, (USER, urgent), ms.Policy(co2_cap_kg=co2_cap_kg)))
    assert saving.net_saving == 20 * price_without - 20 * 3 - 10


@pytest.mark.parametrize(("capacity_t", "co2_cap_kg"), [(10 - 1e-7, None), (math.inf, 20 - 1e-7)])
def test_a_limit_that_others_pass_within_the_tolerance_leaves_nothing(capacity_t, co2_cap_kg):
    links = [*VIA_B, ("A", "C", "road", 5, 1, 2, capacity_t), BY_WATER]
    net = network(links, TRANSFERS, {"B": Terminal(1)})
    shipments = replace(USER, tons=0.5), ms.Shipment("urgent", "A", "C", 10, latest_h=1)
    problem = ms.Problem(net, shipments, ms.Policy(co2_cap_kg=co2_cap_kg))
    plan = ms.plan_from_legs(problem, [link[:3] for link in VIA_B], [("A", "C", "road")])
    (saving,) = terminal_savings(problem, ms.evaluate(problem, plan))
    assert saving.net_saving == 0.5 * 9 - 0.5 * 3 - 1


@pytest.mark.parametrize(
    ("at_d", "price_without"),
    [
        (Terminal(1), 9),  # The plan does not build it.
        (Terminal(0), 5),
        (Terminal(None, frozenset({frozenset({"road", "rail"})})), 5),
    ],
)
def test_the_users_build_no_new_terminal(at_d, price_without):
    net = network([*VIA_B, *VIA_D, BY_WATER], TRANSFERS, {"B": Terminal(10), "D": at_d})
    (saving,) = savings_of(ms.Problem(net, (USER, replace(USER, id="twin"))))
    assert (saving.shipments, saving.tons) == (2, 40)
    assert saving.net_saving == 40 * price_without - 40 * 3 - 10


def two_terminals():
    """The user prefers B, and the shipment from E has no way but through D."""
    links = [*VIA_B, *VIA_D, ("E", "D", "road", 1, 1)]
    net = network(links, TRANSFERS, {"B": Terminal(10), "D": Terminal(7)})
    return ms.Problem(net, (USER, ms.Shipment("captive", "E", "C", 4)))


def test_the_users_may_move_to_another_terminal_of_the_plan():
    assert savings_of(two_terminals()) == [
        Saving("B", 10, shipments=1, tons=20, net_saving=20 * 5 - 20 * 3 - 10, essential=False),
        Saving("D", 7, shipments=1, tons=4, net_saving=None, essential=True),
    ]


def test_without_a_proof_there_is_no_saving(monkeypatch):
    doubt(monkeypatch, savings)
    assert [(s.net_saving, s.essential) for s in savings_of(two_terminals())] == [(None, False)] * 2


def test_each_terminal_gets_its_share_of_the_time_that_is_left(monkeypatch):
    def solve(problem, time_limit_s):
        limits.append(time_limit_s)
        return ms.solve(problem)

    limits = []
    monkeypatch.setattr(savings, "solve", solve)
    savings_of(two_terminals(), time_limit_s=1000)
    assert limits == pytest.approx([500, 1000], rel=0.05)


def test_with_no_time_left_the_use_is_still_given():
    problem = problem_of(HUB)
    evaluation = ms.solve(problem).evaluation
    with time_limit(1e-9):
        assert terminal_savings(problem, evaluation) == [Saving("B", 300, 1, 20, None, False)]


def test_with_scenarios_the_tons_are_expected_ones_and_there_is_no_saving():
    (saving,) = savings_of(problem_of(FUTURES, max_regret=0.3))
    assert saving == Saving("B", 300, 1, 0.6 * 5 + 0.2 * 20, None, False)


def test_which_problems_have_savings():
    train = problem_of(TRAIN)
    single_departure = replace(train, network=train.network.with_links(every_h=0))
    hourly = replace(train, network=train.network.with_links(every_h=1))
    assert not obstacle_to_savings(single_departure)
    assert not obstacle_to_savings(train.without_capacities())
    assert obstacle_to_savings(hourly)
    assert obstacle_to_savings(problem_of(HUB, carbon_tax=1, allowance_kg=5, sell_price=0.5))
