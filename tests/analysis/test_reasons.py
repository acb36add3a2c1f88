"""Why there is no plan, word for word."""

import itertools
import math
from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import diagnosis, extremes, obstacles, wording
from modalshift.model import Terminal, Transfer
from modalshift.model.clock import Clock
from modalshift.model.result import OwnOptimum
from modalshift.solvers.limits import time_limit
from tests.analysis.cases import FUTURES, HUB, TRAIN, doubt, parallel, problem_of, watch
from tests.support import network, one_shipment

NOT_FOUND = "no route keeps all the rules; the cause was not found in time"
ADVICE = ". Widen the window, or put a price on early arrival"
TOGETHER = "each shipment has a route alone, but together they exceed the link capacities"

SPLIT = "; --split would give a plan"


def reason(problem):
    (sentence,) = ms.explain(problem)
    return sentence


def roads(*links, tons=5, **network_fields):
    """A shipment from A to D. Each link is two cities and a capacity, and takes an hour."""
    net = network([(*ends, "road", 1, 1, 0, capacity) for ends, capacity in links])
    return one_shipment(replace(net, **network_fields), "A", "D", tons=tons)


def by_the_week(problem):
    return replace(problem, network=replace(problem.network, clock=Clock("week")))


@pytest.mark.parametrize(
    ("links", "sentence"),
    [
        ([("DA", 9)], "no link leads out of A; check one_way, and any closures"),
        ([("AB", 9), ("DB", 9)], "no link leads into D; check one_way, and any closures"),
        ([("AD", 4), ("AD", 3)], f"no link out of A carries 5 t; the largest takes 4 t{SPLIT}"),
        ([("AB", 5), ("BD", 3)], "no link into D carries 5 t; the largest takes 3 t"),
        (
            [("AB", 9), ("BA", 9), ("CD", 9)],
            "no chain of links leads from A to D; check the spelling of the cities, one_way, and "
            "any closures",
        ),
        (
            [("AB", 9), ("BD", 3), ("BC", 4), ("AC", 2), ("CD", 9)],
            f"no route from A to D carries 5 t; the widest takes 4 t{SPLIT}",
        ),
    ],
)
def test_the_links_alone_are_the_obstacle(links, sentence):
    assert reason(roads(*links)) == sentence


def test_a_capacity_that_is_met_within_the_tolerance_is_no_obstacle():
    problem = roads(("AB", 5 - 5e-7), ("BD", 5 - 5e-7), endpoints_only=frozenset("AD"))
    assert reason(problem.with_deadline(1)) == "the fastest route takes 2.0 h; the deadline is 1 h"


def test_the_fewest_endpoints_that_are_in_the_way_are_named():
    through_two = ("AB", 9), ("BC", 9), ("CD", 9)
    through_one = ("AE", 9), ("EF", 9), ("FG", 9), ("GD", 9)
    sentence = (
        "every route from A to D that carries 5 t passes through a city that is only an "
        "endpoint; set through to yes for "
    )
    endpoints = frozenset("ABCD")
    assert reason(roads(*through_two, endpoints_only=endpoints)) == f"{sentence}B, C"
    both = roads(*through_two, *through_one, ("AD", 4), endpoints_only=endpoints | {"E"})
    assert reason(both) == f"{sentence}E"


def test_an_endpoint_is_not_blamed_where_opening_it_would_not_help():
    links = ("AB", 9), ("BC", 4), ("CD", 9), ("AC", 3)
    problem = roads(*links, endpoints_only=frozenset("B"))
    assert reason(problem) == "no route from A to D carries 5 t; the widest takes 3 t"


def chain(cities, modes, capacities=()):
    """Links through some cities, by road (r) or by train (t). The first have these capacities."""
    limits = itertools.chain(capacities, itertools.repeat(math.inf))
    legs = zip(itertools.pairwise(cities), modes, limits, strict=False)
    return [(*ends, {"r": "road", "t": "rail"}[mode], 1, 1, 0, limit) for ends, mode, limit in legs]


def test_the_way_through_the_fewest_endpoints_may_change_mode_often():
    net = network(chain("ABCD", "rtr") + chain("AEFD", "rrr"))
    problem = one_shipment(replace(net, endpoints_only=frozenset("BEF")), "A", "D")
    assert reason(problem).endswith("set through to yes for B")


def test_the_way_with_the_fewest_transfers_may_be_long():
    net = network(chain("ABCEFD", "rrrrt") + chain("AGHD", "rtr"))
    assert reason(one_shipment(net, "A", "D")).endswith("investment, for road/rail at F")


def test_the_way_with_the_fewest_small_links_may_change_mode_often():
    links = chain("ABCD", "rtr", [0]) + chain("AEFD", "rrr", [0, 0]) + chain("AGD", "rt")
    net = network(links, {(None, "road", "rail"): Transfer(1, 0, 0)}, {"G": Terminal(None)})
    assert reason(one_shipment(net, "A", "D")).endswith("capacity of A to B by road (0 t) to 1 t")


def test_the_fewest_missing_transfers_are_named():
    cheap = zip("AEFGH", "EFGHD", ["road", "rail"] * 3, strict=False)
    dear = zip("ABCIJ", "BCIJD", ["road", "water", "water", "rail", "road"], strict=True)
    links = [(*link, 0, 1) for link in cheap] + [(*link, 99, 1) for link in dear]
    transfers = {(None, "road", "rail"): Transfer(1, 1, 1)}
    net = network(links, transfers, {"E": Terminal(None)})
    assert reason(one_shipment(net, "A", "D")) == (
        "every route from A to D needs a change of mode that its city cannot make; add the "
        "transfer, or allow the investment, for road/water at B and water/rail at I"
    )


def test_the_fewest_small_links_are_named_whatever_they_cost():
    links = [
        ("A", "B", "road", 1, 1, 0, 5),
        ("B", "D", "water", 1, 1),  # There is no transfer to it.
        ("B", "C", "rail", 99, 1, 0, 4),
        ("C", "D", "rail", 99, 1, 0, 5 - 5e-7),
        ("B", "E", "road", 0, 1, 0, 1),
        ("E", "D", "road", 0, 1, 0, 1),
    ]
    net = network(links, {(None, "road", "rail"): Transfer(99, 1, 1)}, {"B": Terminal(99)})
    assert reason(one_shipment(net, "A", "D", tons=5)) == (
        "every route from A to D needs a link that is too small, or a change of mode that its "
        f"city cannot make; raise the capacity of B to C by rail (4 t) to 5 t{SPLIT}"
    )


@pytest.mark.parametrize(
    ("rules", "sentence"),
    [
        ({"window": (0, 1.5)}, "the fastest route takes 2.0 h; the deadline is 1.5 h"),
        (
            {"window": (3, 4)},
            f"no route arrives between 3 and 4 h; the next arrives at 6.0 h{ADVICE}",
        ),
        ({"window": (7, 8)}, f"no route takes as long as 7 h{ADVICE}"),
        ({"window": (7, 8), "late_cost": 1}, f"no route takes as long as 7 h{ADVICE}"),
        ({"co2_cap_kg": 2.5}, "the least CO2 in this window is 3.0 kg; the cap is 2.5 kg"),
        (
            {"co2_cap_kg": 0, "window": (0, 2)},
            "the least CO2 in this window is 8.0 kg; the cap is 0 kg",
        ),
    ],
)
def test_the_window_or_the_cap_is_the_obstacle(rules, sentence):
    assert reason(parallel((1, 2, 8), (2, 6, 3), **rules)) == sentence


@pytest.mark.parametrize("cap_kg", [None, 3, 3 - 5e-7])
def test_a_problem_with_a_plan_has_no_reason(cap_kg):
    assert ms.explain(parallel((1, 2, 8), (2, 6, 3), co2_cap_kg=cap_kg)) == []


def test_a_route_without_co2_keeps_a_cap_of_0():
    assert ms.explain(parallel((1, 1, 0), co2_cap_kg=0)) == []


def test_a_route_of_less_than_an_hour_can_be_too_slow():
    problem = parallel((1, 0.5), window=(0, 0.25))
    assert reason(problem) == "the fastest route takes 0.5 h; the deadline is 0.25 h"


def test_a_shipment_with_a_release_arrives_at_a_time():
    late_start = ms.Shipment("s", "A", "B", 1, latest_h=3, release_h=2)
    problem = parallel((1, 1.5)).with_shipments(late_start)
    assert reason(problem) == "the fastest route arrives at 3.5 h; the deadline is 3 h"
    assert reason(by_the_week(problem)) == (
        "the fastest route arrives at Mon 03:30; the deadline is Mon 03:00"
    )


def test_the_departure_that_is_missed_is_named():
    """Ready at 5 h, the shipment could leave B at 9 h."""
    daily = problem_of(TRAIN)
    once = replace(daily, network=daily.network.with_links(every_h=0))
    shipment = ms.Shipment("s", "A", "C", 1, release_h=5)
    missed = "the quickest way misses the departure from B to C by rail (X1) at {} h by 1 h".format
    assert reason(once.with_shipments(shipment)) == missed(8)
    assert reason(daily.with_shipments(replace(shipment, latest_h=20))) == (
        f"the fastest route arrives at 37.0 h; the deadline is 20 h; {missed(8)}"
    )
    a_day_later = replace(shipment, release_h=29, latest_h=44)
    assert reason(daily.with_shipments(a_day_later)).endswith(missed(32))


def test_no_departure_is_named_where_catching_it_would_not_help():
    problem = problem_of(TRAIN).with_shipments(ms.Shipment("s", "A", "C", 1, latest_h=12))
    assert reason(problem) == "the fastest route arrives at 13.0 h; the deadline is 12 h"
    closed = replace(problem, network=replace(problem.network, terminals={"B": Terminal(None)}))
    assert reason(closed).endswith("allow the investment, for road/rail at B")


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (26.21, "26.3"),
        (26.2 + 4e-7, "26.2"),
        (26.2 + 6e-7, "26.3"),
        (1.234, "1.24"),
        (0.01234, "0.0124"),
        (0, "0.0"),
    ],
)
def test_a_limit_is_rounded_up_by_at_most_a_hundredth(figure, text):
    assert wording.sufficient_limit(figure) == text


def test_only_what_is_proven_is_stated(monkeypatch):
    between, beyond = (parallel((1, 2), (2, 6), window=window) for window in [(3, 4), (7, 8)])
    doubt(monkeypatch, extremes, 1)
    assert reason(between) == NOT_FOUND
    doubt(monkeypatch, extremes, 2)
    assert reason(between) == f"no route arrives between 3 and 4 h; one arrives at 6.0 h{ADVICE}"
    doubt(monkeypatch, extremes, 2)
    assert reason(beyond) == f"no route arrives between 7 and 8 h{ADVICE}"
    doubt(monkeypatch, extremes, 1)
    assert ms.explain(parallel((1, 1, 1), co2_cap_kg=0)) == []
    doubt(monkeypatch, obstacles, 1)
    net = network([("A", "B", "road", 1, 1), ("B", "D", "rail", 1, 1)])
    assert reason(one_shipment(net, "A", "D")) == NOT_FOUND


def test_with_no_time_nothing_is_solved(monkeypatch):
    solved = watch(monkeypatch, diagnosis), watch(monkeypatch, extremes)
    problem = problem_of(HUB).with_deadline(1)
    optima = [OwnOptimum(1, 1, True)] * 3
    with time_limit(1e-9):
        assert obstacles.why_stranded(problem) == NOT_FOUND
    assert ms.explain(problem, time_limit_s=1e-9) == []
    assert diagnosis.reasons_for_no_plan(problem_of(FUTURES, max_regret=0), 1e-9, optima) == []
    assert solved == ([], [])


def test_twenty_stranded_shipments_get_a_reason_and_the_rest_are_listed():
    late = [ms.Shipment(str(number), "A", "B", 1, latest_h=1) for number in range(22)]
    problem = parallel((1, 2, 1), co2_cap_kg=0)
    *named, rest = ms.explain(problem.with_shipments(problem.shipments, late))
    why = "cannot be served alone: the fastest route takes 2.0 h; the deadline is 1 h"
    assert named == [f"shipment {number} {why}" for number in range(20)]
    assert rest == "nor can 2 more shipments: 20, 21"
    assert ms.explain(problem.with_shipments(late[:2])) == named[:2]


def test_two_shipments_share_the_cap():
    problem = parallel((1, 2, 3), co2_cap_kg=5)
    assert reason(problem.with_shipments(problem.shipments * 2)) == (
        "the least CO2 in these windows is 6.0 kg; the cap is 5 kg"
    )


def test_only_the_capacities_that_rule_out_every_plan_are_named():
    """Both shipments first crowd A to B, which has a dearer way round. C to D has none."""
    links = [
        ("A", "B", "road", 1, 1, 0, 6),
        ("A", "B", "road", 2, 1),
        ("B", "C", "road", 1, 1, 0, 10),
        ("C", "D", "road", 1, 1, 0, 5),
        ("C", "D", "road", 1, 1, 0, 4),  # Too small for either.
    ]
    problem = one_shipment(network(links), "A", "D", tons=5)
    assert reason(problem.with_shipments(problem.shipments * 2)) == (
        f"{TOGETHER} of C to D by road (5 t)"
    )


def test_parallel_links_that_fill_up_in_turn_are_all_named():
    problem = parallel((1, 1, 0, 1.5), (2, 1, 0, 1))
    assert reason(problem.with_shipments(problem.shipments * 3)) == (
        f"{TOGETHER} of A to B by road (1.5 t); A to B by road (1 t)"
    )


def test_a_link_is_named_if_it_can_carry_the_lightest_shipment():
    shipments = [ms.Shipment("", "A", "B", tons) for tons in (1, 1, 2)]
    problem = parallel((1, 1, 0, 1.5), (2, 1, 0, 2)).with_shipments(shipments)
    assert reason(problem) == f"{TOGETHER} of A to B by road (1.5 t); A to B by road (2 t)"


def test_a_full_departure_is_named():
    shipment = ms.Shipment("s", "A", "C", 30, release_h=24, latest_h=40)
    assert reason(problem_of(TRAIN).with_shipments(shipment, shipment)) == (
        f"{TOGETHER} of B to C by rail (X1) at 32 h (40 t), and no other departure with room is "
        "in time"
    )


def test_where_no_plan_is_found_without_capacities_none_is_named(monkeypatch):
    monkeypatch.setattr(obstacles, "solve", lambda problem: ms.Result(ms.Status.UNKNOWN, "exact"))
    problem = parallel((1, 1, 0, 1))
    assert reason(problem.with_shipments(problem.shipments * 2)) == TOGETHER


@pytest.mark.parametrize(("count", "end"), [(20, ""), (21, " and 1 more")])
def test_twenty_links_are_named(count, end):
    net = parallel((1, 1, 0, 7)).network
    named = "; ".join(["A to B by road (7 t)"] * 20)
    assert wording.listed_links(net, [0] * count) == named + end


def test_the_scenarios_that_cannot_be_served_are_named():
    scenarios = [ms.Scenario(f"x{factor}", 1 / 42, factor) for factor in range(1, 43)]
    *named, rest = ms.explain(replace(parallel((1, 1, 0, 1)), scenarios=scenarios))
    assert named == [
        f"scenario x{tons} cannot be served: no link out of A carries {tons} t; the largest "
        "takes 1 t"
        for tons in range(2, 22)
    ]
    assert rest == f"nor can 21 more scenarios: {', '.join(f'x{n}' for n in range(22, 42))}"


def test_a_scenario_is_named_even_without_its_cause():
    optima = [OwnOptimum(cost, None, True) for cost in (400, 1100, math.inf)]
    assert diagnosis.reasons_for_no_plan(problem_of(FUTURES).with_deadline(1), 1e-9, optima) == [
        "scenario high cannot be served: the cause was not found in time"
    ]


def test_fixed_routes_are_the_obstacle():
    """In a, the other shipment fills the clean link. In b, the dirty one would pass the cap."""
    problem = parallel((1, 1, 0, 2), (1, 1, 1, 9), co2_cap_kg=1, fixed_routes=True)
    shipments = [
        ms.Shipment("always", "A", "B", 1),
        ms.Shipment("in a", "A", "B", 2, scenario="a"),
    ]
    scenarios = ms.Scenario("a", 0.5), ms.Scenario("b", 0.5, demand_factor=2)
    assert reason(replace(problem, shipments=shipments, scenarios=scenarios)) == (
        "each scenario can be served, but not with the same routes in all; let the routes vary"
    )


@pytest.mark.parametrize("limit", [None, 0.25, 0.5])
def test_a_limit_on_regret_that_can_be_kept_is_no_reason(limit):
    assert ms.explain(problem_of(FUTURES, max_regret=limit)) == []


def test_the_least_regret_is_given_as_it_can_be_typed():
    # With the terminal, the low scenario costs 500 for 400.
    problem = problem_of(FUTURES, max_regret=0.1)
    assert reason(problem) == (
        "the least regret that can be had is 25.00% (--max-regret 0.2500); the limit is 10.00%"
    )
    # Without it, the middle scenario costs 1,600 for 1,100.
    unproven = [OwnOptimum(cost, 0, False) for cost in (400, 1100, 4800)]
    assert diagnosis.reasons_for_no_plan(problem, 60, unproven) == [
        "the least regret that was found is 45.46% (--max-regret 0.4546); the limit is 10.00%"
    ]
    assert diagnosis.reasons_for_no_plan(problem, 60, [OwnOptimum(None, None, False)] * 3) == []


@pytest.mark.parametrize(
    ("allowance_kg", "sentence"),
    [
        (1, "a scenario's own optimum costs 0, and no plan for all scenarios matches it"),
        (
            None,
            "the least regret that can be had is 199900.00% (--max-regret 1,999.0000); the limit "
            "is 50.00%",
        ),
    ],
)
def test_regret_against_an_optimum_that_costs_nothing(allowance_kg, sentence):
    rules = {"fixed_routes": True, "max_regret": 0.5, "allowance_kg": allowance_kg}
    scenarios = ms.Scenario("free", 0.5, carbon_tax=0), ms.Scenario("taxed", 0.5, carbon_tax=1)
    problem = replace(parallel((0, 1, 2000), (1, 1, 0), **rules), scenarios=scenarios)
    assert reason(problem) == sentence


def test_an_endless_regret_is_stated_only_if_it_is_proven(monkeypatch):
    monkeypatch.setattr(diagnosis, "least_regret", lambda *_, too_low: (math.inf, False))
    assert ms.explain(problem_of(FUTURES, max_regret=0.1)) == []


def test_unservable_shipments_are_left_out_with_their_first_reason():
    shipments = [ms.Shipment(f"{tons} t", "A", "B", tons) for tons in (2, 1, 4)]
    problem = parallel((1, 1, 1, 3), co2_cap_kg=0).with_shipments(shipments)
    too_heavy = "no link out of A carries 4 t; the largest takes 3 t"
    rest, reasons = diagnosis.without_unservable(problem)
    assert (rest, reasons) == (problem.with_shipments(shipments[:2]), {"4 t": too_heavy})

    scenarios = ms.Scenario("usual", 0.5), ms.Scenario("double", 0.5, demand_factor=2)
    rest, reasons = diagnosis.without_unservable(replace(problem, scenarios=scenarios))
    assert rest.shipments == (shipments[1],)
    assert list(reasons.items()) == [
        ("2 t", f"in scenario double, {too_heavy}"),
        ("4 t", f"in scenario usual, {too_heavy}"),
    ]
