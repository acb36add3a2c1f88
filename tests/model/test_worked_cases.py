"""Timetables, scenarios and allowances, priced on paper.

2 t go from A to B by road (10 a ton, 2 h, 5 kg), change at B (1, 0.5 h and 0.25 h a ton, 2 kg), and
go on to C by rail (4, 6 h, 1 kg). That is 28 + 2 in money, 16 kg, and an investment of 100.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import InputError, Plan, Scenario, Shipment, plan_from_legs, solve
from modalshift.model import Terminal, Transfer, evaluate
from modalshift.model.plan_tables import plan_tables
from tests.futures import timetabled, uncertain
from tests.support import network, one_shipment

LINKS = [("A", "B", "road", 10, 2, 5), ("B", "C", "rail", 4, 6, 1, 5), ("B", "C", "road", 9, 3, 4)]
BY_RAIL = [("A", "B", "road"), ("B", "C", "rail")]
BY_ROAD = [("A", "B", "road"), ("B", "C", "road")]
BOOM_OR_SLUMP = Scenario("boom", 0.25, 2.0, carbon_tax=1.0), Scenario("slump", 0.75, 0.5)


def problem(**options):
    change = {(None, "road", "rail"): Transfer(1, 0.5, 2, time_h_per_t=0.25)}
    return one_shipment(network(LINKS, change, {"B": Terminal(100)}), "A", "C", tons=2, **options)


def with_trains(problem, opens, closes, every_h=0, days=0):
    is_rail = problem.network.links["mode"] == 1
    trains = problem.network.with_links(
        depart_from_h=np.where(is_rail, opens, math.nan),
        depart_until_h=np.where(is_rail, closes, math.nan),
        every_h=every_h,
        days=days,
    )
    return replace(problem, network=trains)


def price(problem, legs=BY_RAIL, train=None, optima=()):
    plan = plan_from_legs(problem, *[legs] * len(problem.shipments))
    if train is not None:
        plan = replace(plan, repetitions=tuple((0, number) for number in train))
    return evaluate(problem, plan, optima)


def rows(evaluation, table):
    columns = plan_tables(evaluation)[table]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize(
    ("slot", "train", "waits_h", "arrives_h"),
    [
        ((10, 10, 24), None, 7, 16),  # It is ready at 2 + 0.5 + 2 x 0.25 = 3.
        ((10, 10, 24), [2], 55, 64),
        ((1, 2, 24), None, 22, 31),
        ((1, 3, 24), None, 0, 9),
        ((1, 2, 168, 0b101), None, 46, 55),  # Mondays and Wednesdays.
        ((1, 2, 168, 0b101), [2], 166, 175),
    ],
)
def test_waiting_for_a_train(slot, train, waits_h, arrives_h):
    priced = price(with_trains(problem(wait_cost=0.5), *slot), train=train)
    assert (priced.violations, priced.time_h) == ((), arrives_h)
    assert (priced.waiting_cost, priced.total_cost) == (waits_h, 130 + waits_h)
    assert priced.trips[0].cost(carbon_tax=2) == 30 + waits_h + 32
    assert [(leg.wait_h, leg.depart_h) for leg in priced.trips[0].legs] == [
        (0, 0),
        (waits_h, arrives_h - 6),
    ]


def test_a_release_moves_the_trip_but_not_the_window_or_the_trains():
    late = Shipment("s", "A", "C", 2, latest_h=30, release_h=8, late_cost=1.5)
    priced = price(with_trains(problem(wait_cost=1, late_cost=9), 10, 10, 24).with_shipments(late))
    assert (priced.time_h, priced.waiting_cost, priced.window_cost) == (40, 2 * 23, 2 * 1.5 * 10)
    assert priced.total_cost == 130 + 46 + 30


def test_a_train_that_has_gone_or_never_runs():
    (missed,) = price(with_trains(problem(), 1, 2)).violations
    assert missed.startswith("misses the departure from B to C by rail") and "by 1 h" in missed
    assert price(with_trains(problem(), 1, 3 - 9e-7)).feasible
    (none,) = price(with_trains(problem(), 5, 5), train=[1]).violations
    assert none == "B to C by rail has no departure number 2"


def test_each_train_has_the_whole_capacity():
    three = with_trains(problem(), 10, 10, 24).with_shipments([Shipment("s", "A", "C", 2)] * 3)
    (full,) = price(three, train=[0, 0, 0]).violations
    assert full.endswith("carries 6 t; its capacity is 5 t")
    spread = price(three, train=[0, 0, 1])
    assert (spread.violations, spread.time_h, spread.total_cost) == ((), 40, 190)
    trains = [row for row in rows(spread, "loads") if row["mode"] == "rail"]
    assert [(row["depart_h"], row["tons"], row["capacity_t"]) for row in trains] == [
        (10, 4, 5),
        (34, 2, 5),
    ]
    assert sorted(spread.loads_t.values()) == [6, 6]
    assert rows(spread, "terminals") == [
        {"city": "B", "investment": 100, "shipments": 3, "tons": 6}
    ]


def test_a_change_of_service_is_charged_only_where_a_row_prices_it():
    plain = problem().network
    services = replace(plain, services=("", "a", "b")).with_links(service=[1, 2, 2])
    priced = replace(services, transfers={(None, "road", "road"): Transfer(3, 1, 0.5)})
    free, paid = (price(replace(problem(), network=net), BY_ROAD) for net in (services, priced))
    assert (free.total_cost, free.time_h, free.co2_kg) == (38, 5, 18)
    assert (paid.total_cost, paid.time_h, paid.co2_kg, paid.investments) == (44, 6, 19, ())
    assert free.trips[0].handled_at == ("B",)
    assert price(problem(), BY_ROAD).trips[0].handled_at == ()


def test_scenarios_share_the_investment_and_weigh_the_rest():
    priced = price(replace(problem(carbon_tax=0.5), scenarios=BOOM_OR_SLUMP))
    boom, slump = priced.scenarios
    assert (boom.total_cost, boom.co2_kg, boom.time_h) == (60 + 100 + 32, 32, 9.5)
    assert (slump.total_cost, slump.co2_kg, slump.time_h) == (15 + 100 + 4, 8, 8.75)
    assert (priced.transport_cost, priced.transfer_cost, priced.carbon_cost) == (24.5, 1.75, 11)
    assert (priced.total_cost, priced.gross_cost, priced.co2_kg) == (137.25, 137.25, 14)
    assert list(priced.loads_t.values()) == [1.75, 1.75]
    assert rows(priced, "terminals")[0]["tons"] == 1.75
    assert [tuple(row.values()) for row in rows(priced, "scenarios")] == [
        ("boom", 0.25, 192, 32),
        ("slump", 0.75, 119, 8),
    ]


def test_limits_hold_in_each_scenario_and_not_on_average():
    capped = replace(problem(co2_cap_kg=20), scenarios=BOOM_OR_SLUMP)
    assert price(capped).violations == ("scenario boom: emits 32.0 kg of CO2; the cap is 20.0 kg",)
    heavy = replace(problem(), scenarios=BOOM_OR_SLUMP).with_tons(3)
    assert price(heavy).violations == (
        "scenario boom: B to C by rail carries 6 t; its capacity is 5 t",
    )


def test_a_shipment_of_one_scenario_and_fixed_routes():
    both, extra = Shipment("both", "A", "C", 2), Shipment("extra", "A", "B", 1, scenario="boom")
    future = replace(problem(), scenarios=BOOM_OR_SLUMP).with_shipments(both, extra)
    rail, road = (plan_from_legs(problem(), legs).routes[0] for legs in (BY_RAIL, BY_ROAD))
    plan = Plan((rail, rail[:1], road))
    priced = evaluate(future, plan)
    assert [case.total_cost for case in priced.scenarios] == [60 + 20 + 32 + 10 + 100, 19 + 100]
    assert priced.feasible
    assert evaluate(future.with_policy(fixed_routes=True), plan).violations == (
        "shipment both does not keep its route in every scenario",
    )


@pytest.mark.parametrize(
    ("allowance_kg", "sell_price", "carbon_cost", "gross_cost"),
    [
        (10, None, 12, 130 + 32),
        (20, None, -8, 130 + 32),
        (10, 0.5, 12, 130 + 8 + 9),
        (20, 0.5, -2, 130 + 8),
        (20, 0, 0, 130),
        (200, None, -368, 130 + 32),
    ],
)
def test_an_allowance(allowance_kg, sell_price, carbon_cost, gross_cost):
    traded = problem(carbon_tax=2, allowance_kg=allowance_kg, sell_price=sell_price)
    priced = price(traded)
    assert (priced.carbon_cost, priced.total_cost) == (carbon_cost, 130 + carbon_cost)
    assert priced.gross_cost == gross_cost == traded.before_credit(priced.total_cost)
    assert traded.net_of_credit(gross_cost) == priced.total_cost


def test_an_allowance_is_used_up_in_one_scenario_and_sold_in_another():
    traded = problem(carbon_tax=0.5, allowance_kg=12, sell_price=0.25)
    priced = price(replace(traded, scenarios=BOOM_OR_SLUMP))
    assert [case.carbon_cost for case in priced.scenarios] == [20, -1]
    assert (priced.carbon_cost, priced.gross_cost - priced.total_cost) == (4.25, 3)
    # With no sell price, each scenario sells at its own tax.
    assert replace(traded.with_policy(sell_price=None), scenarios=BOOM_OR_SLUMP).credit == 7.5


@pytest.mark.parametrize(
    ("optimum", "share", "allowed"),
    [(100, 0.3, None), (100, 0.29, "129.00"), (-100, 0.3, None), (-100, 0.29, "-71.00")],
)
def test_regret_is_a_share_of_the_optimums_size(optimum, share, allowed):
    allowance_kg = None if optimum > 0 else 216  # The plan then costs 130 - 200.
    policy = {"carbon_tax": optimum < 0, "allowance_kg": allowance_kg, "max_regret": share}
    future = replace(problem(**policy), scenarios=[Scenario("only", 1.0)])
    violations = price(future, optima=[optimum]).violations
    assert [text.rpartition(" allows ")[2] for text in violations] == [allowed][: bool(allowed)]


def test_the_tables_of_a_plan():
    priced = price(with_trains(problem(carbon_tax=0.5, wait_cost=1, window=(0, 20)), 10, 10, 24))
    by_road, by_rail = rows(priced, "legs")
    figures = "transport_cost transport_co2_kg transfer_cost transfer_h transfer_co2_kg wait_h slot"
    assert [by_road[name] for name in figures.split()] == [20, 10, 0, 0, 0, 0, None]
    assert [by_rail[name] for name in figures.split()] == [8, 2, 2, 1, 4, 7, 1]
    assert (by_rail["leg"], by_rail["parallel"], by_rail["parallels"]) == (2, 1, 1)
    (shipment,) = rows(priced, "shipments")
    figures = "tons latest_h arrive_h cost co2_kg wait_h route"
    expected = [2, 20, 16, 30 + 14 + 8, 16, 7, "A –road– B –rail– C"]
    assert [shipment[name] for name in figures.split()] == expected
    parts = {"transport": 28, "transfer": 2, "investment": 100, "carbon": 8, "window": 0}
    assert {row["part"]: row["cost"] for row in rows(priced, "costs")} == {**parts, "waiting": 14}


@settings(max_examples=40)
@given(problem=st.one_of(timetabled((1, 3), (3, 5)), uncertain(timetable=True)))
def test_the_parts_of_every_table_add_up_to_its_total(problem):
    priced = solve(problem).evaluation
    if priced is None:
        return
    weight = dict(
        zip([s.name for s in problem.scenarios] or [None], problem.probabilities, strict=True)
    )

    def total(table, *columns):
        return pytest.approx(
            sum(
                weight[row.get("scenario")] * row[c] for row in rows(priced, table) for c in columns
            )
        )

    assert sum(row["cost"] for row in rows(priced, "costs")) == pytest.approx(priced.total_cost)
    assert sum(row["investment"] for row in rows(priced, "terminals")) == priced.investment_cost
    assert total("legs", "transport_cost") == priced.transport_cost
    assert total("legs", "transfer_cost") == priced.transfer_cost
    assert total("legs", "transport_co2_kg", "transfer_co2_kg") == priced.co2_kg
    assert total("shipments", "co2_kg") == priced.co2_kg
    assert total("legs", "tons") == sum(priced.loads_t.values()) == total("loads", "tons")
    if problem.policy.allowance_kg is None:
        assert total("shipments", "cost") == priced.total_cost - priced.investment_cost
    if problem.scenarios:
        assert total("scenarios", "total_cost") == priced.total_cost


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"sell_price": 0}, "a sell price needs an allowance"),
        ({"carbon_tax": 1, "allowance_kg": 1, "sell_price": 1.5}, "1.5 is above the carbon tax 1;"),
        ({"fixed_routes": True}, "need scenarios"),
        ({"max_regret": 0}, "need scenarios"),
    ],
)
def test_a_policy_that_contradicts_itself(policy, message):
    with pytest.raises(InputError, match=message):
        price(problem(**policy))
