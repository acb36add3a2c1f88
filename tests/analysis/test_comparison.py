from dataclasses import FrozenInstanceError, replace

import pytest

import modalshift as ms
from tests.analysis.cases import (
    COSTS_ONLY,
    FAR,
    FUTURES,
    HUB,
    TRAIN,
    never_proves,
    parallel,
    problem_of,
    without_proof,
)
from tests.support import network, one_shipment

VIA_B, DIRECT = "A –road– B –rail– C", "A –road– C"


def rows(comparison, table):
    return list(zip(*comparison.tables()[table].values(), strict=True))


@pytest.fixture(scope="module")
def opened():
    """The railway opens."""
    problem = problem_of(HUB, carbon_tax=0.5)
    return ms.compare(problem.without_link("B", "C"), problem)


def test_the_totals_side_by_side(opened):
    assert rows(opened, "totals") == [
        ("transport cost", 1800, 880, -920),
        ("transfer cost", 0, 120, 120),
        ("investment cost", 0, 300, 300),
        ("carbon cost", 450, 250, -200),
        ("total cost", 2250, 1550, -700),
        ("CO2 (kg)", 900, 500, -400),
        ("road (%)", 100, 30, -70),
        ("rail (%)", 0, 70, 70),
    ]
    assert (opened.cost_difference, opened.certain_range) == (-700, (-700, -700))
    assert opened.cost_per_ton_avoided == (1300 - 1800) / 0.4


def test_the_terminals_and_routes_that_change(opened):
    closed = ms.compare(opened.changed, opened.base)
    assert rows(opened, "terminals") == [("B", "opened")]
    assert rows(closed, "terminals") == [("B", "closed")]
    assert rows(opened, "shipments") == [("far", DIRECT, VIA_B, 1000 - 2000, 400 - 800)]
    assert closed.cost_per_ton_avoided is None


def test_the_frames_have_their_columns_even_without_a_row(opened):
    columns = {
        "totals": "figure base changed difference",
        "terminals": "city change",
        "shipments": "shipment base_route changed_route cost_difference co2_kg_difference",
    }
    no_plan = ms.solve(problem_of(HUB).with_deadline(1))
    same = ms.compare(opened.changed, opened.changed)
    assert rows(same, "terminals") == rows(same, "shipments") == []
    for comparison in (opened, same, ms.compare(no_plan, no_plan)):
        assert {name: " ".join(frame) for name, frame in comparison.to_frames().items()} == columns


def test_a_comparison_cannot_be_changed(opened):
    with pytest.raises(FrozenInstanceError):
        opened.base = opened.changed


def test_a_notebook_shows_the_summary(opened):
    lines = [
        "The total cost falls by 700.00 (31.1%) with carbon costs and falls by 500.00 (27.8%) "
        "before them, and CO2 falls by 400.0 kg (44.4%).",
        "Each tonne of CO2 avoided also saves 1,250, before carbon costs.",
    ]
    assert opened.summary() == lines
    assert repr(opened) == f"<Comparison: {lines[0]} {lines[1]}>"
    assert "<caption>Comparison</caption>" in opened._repr_html_()
    assert all(f'"></th><td style="text-align: left">{x}<' in opened._repr_html_() for x in lines)


@pytest.mark.parametrize(
    ("before", "after", "summary"),
    [
        ((0.5, 1), (0.75, 1), "rises by 0.25 (50.0%), and CO2 stays the same."),
        ((0, 1), (2000, 1), "rises by 2,000, and CO2 stays the same."),
        ((1, 1), (1.004, 1), "stays the same, and CO2 stays the same."),
        ((0, 1), (0.005, 1), "rises by 0.01, and CO2 stays the same."),
        (
            (8, 1, 500),
            (10, 1, 0),
            "rises by 2.00 (25.0%), and CO2 falls by 500.0 kg (100.0%). Each tonne of CO2 avoided "
            "costs 4.00, before carbon costs.",
        ),
        (
            (8, 1, 500),
            (8, 1, 0),
            "stays the same, and CO2 falls by 500.0 kg (100.0%). Each tonne of CO2 avoided costs "
            "0.00, before carbon costs.",
        ),
    ],
)
def test_the_summary(before, after, summary):
    lines = ms.compare(parallel(before), parallel(after)).summary()
    assert " ".join(lines) == f"The total cost {summary}"


def test_less_freight_is_no_saving():
    problem = problem_of(HUB)
    comparison = ms.compare(problem, problem.with_shipments(problem.shipments[1]))
    assert comparison.summary("$") == [
        "The totals are for different freight: before the change 30 t cost $1,300, and after it "
        "10 t cost $200.00."
    ]
    assert comparison.cost_per_ton_avoided is None


def test_a_negative_total_gives_no_percentage():
    before, after = (parallel((cost, 1), carbon_tax=1, allowance_kg=9) for cost in (1, 2))
    assert ms.compare(before, after).summary() == [
        "The total cost rises by 1.00, and CO2 stays the same."
    ]


@pytest.mark.parametrize(
    ("base", "changed", "sentence"),
    [
        ((10, 9), (20, 17), "The optima differ by 7.00 to 11.00, so 7.00 of it is certain."),
        ((20, 17), (10, 9), "The optima differ by -11.00 to -7.00, so 7.00 of it is certain."),
        ((10, 9), (20, 8), "The optima differ by -2.00 to 11.00, so not even its sign is certain."),
        ((10, 9), (20, 10), "The optima differ by 0.00 to 11.00, so not even its sign is certain."),
        ((10, 9), (20, 10.5), "The optima differ by 0.50 to 11.00, so 0.50 of it is certain."),
        ((10, None), (20, 17), "Without bounds, none of the difference is certain."),
        ((10, 9), (20, None), "Without bounds, none of the difference is certain."),
    ],
)
def test_how_much_of_an_unproven_difference_is_certain(base, changed, sentence):
    results = [
        replace(without_proof(ms.solve(parallel((cost, 1)))), bound=bound)
        for cost, bound in (base, changed)
    ]
    assert ms.compare(*results).summary()[1] == sentence


def test_one_unproven_side_is_enough_for_a_warning(opened):
    problem = opened.changed.problem
    for sides in ((opened.base, problem), (problem, opened.base)):
        assert ms.compare(*sides, solver=never_proves).summary()[0].endswith("is not proven.")


def test_a_side_without_a_plan_has_no_figures(opened):
    no_plan = ms.Result(ms.Status.UNKNOWN, "exact", bound=1)
    lost, gained = ms.compare(opened.changed, no_plan), ms.compare(no_plan, opened.changed)
    assert lost.summary() == ["Before the change 30 t cost 1,550, and after it no plan was found."]
    assert rows(lost, "totals")[4] == ("total cost", 1550, None, None)
    assert rows(gained, "totals")[4] == ("total cost", None, 1550, None)
    for comparison in (lost, gained):
        assert comparison.cost_difference is comparison.certain_range is None
        assert comparison.cost_per_ton_avoided is None
        assert rows(comparison, "terminals") == rows(comparison, "shipments") == []


def test_parts_that_one_side_lacks_are_0_and_all_parts_add_up():
    # The train's 10 t wait for 3 h, and arrive 1 h late.
    late = problem_of(TRAIN, wait_cost=2, late_cost=5).with_window(0, 12)
    totals = rows(ms.compare(problem_of(FAR), late), "totals")
    assert totals[4:7] == [
        ("window cost", 0, 50, 50),
        ("waiting cost", 0, 60, 60),
        ("total cost", 1100, 810, -290),
    ]
    assert [sum(row[side] for row in totals[:6]) for side in (1, 2, 3)] == [1100, 810, -290]
    assert rows(ms.compare(late, problem_of(FAR)), "totals")[4] == ("window cost", 50, 0, -50)


def test_without_co2_there_is_no_row_of_it():
    names = [row[0] for row in rows(ms.compare(*[problem_of(COSTS_ONLY)] * 2), "totals")]
    assert names[-2:] == ["total cost", "road (%)"]


def test_co2_that_one_side_does_not_give_is_not_taken_for_0():
    comparison = ms.compare(problem_of(HUB), problem_of(COSTS_ONLY))
    reverse = ms.compare(comparison.changed, comparison.base)
    assert ("CO2 (kg)", 500, None, None) in rows(comparison, "totals")
    assert ("CO2 (kg)", None, 500, None) in rows(reverse, "totals")
    assert rows(comparison, "shipments") == [("far", VIA_B, DIRECT, 1600 - 800, None)]
    assert comparison.summary() == ["The total cost rises by 500.00 (38.5%)."]


def test_routes_that_read_alike_name_every_city():
    links = [("A", "B", "road", 1, 1), ("B", "C", "road", 1, 1), ("A", "C", "road", 3, 1)]
    problem = one_shipment(network(links), "A", "C")
    assert rows(ms.compare(problem, problem.without_link("A", "B")), "shipments") == [
        ("s", "A –road– B –road– C", DIRECT, 1, 0)
    ]


def test_a_later_departure_is_a_change():
    train = problem_of(TRAIN).with_window(0, 99)
    late = train.with_shipments(replace(train.shipments[0], release_h=6))
    route = "A –road– B –rail– C"
    assert rows(ms.compare(train, late), "shipments") == [
        ("far", route, route, 0, 0, "B 8 h", "B 32 h")
    ]
    just_in_time = train.with_shipments(replace(train.shipments[0], release_h=4))
    assert rows(ms.compare(train, just_in_time), "shipments") == []


def test_another_mode_or_service_is_another_route():
    train = problem_of(TRAIN)
    renamed = replace(train, network=replace(train.network, services=("", "X2")))
    assert rows(ms.compare(train, renamed), "shipments") == [
        ("far", "A –road– B –X1– C", "A –road– B –X2– C", 0, 0, "B 8 h", "B 8 h")
    ]
    by_rail = one_shipment(network([("A", "B", "rail", 1, 1)]), "A", "B")
    assert len(rows(ms.compare(parallel((1, 1)), by_rail), "shipments")) == 1


def test_shipments_are_paired_by_id_and_then_in_order():
    problem = problem_of(HUB)
    far, near = problem.shipments
    twice = problem.with_shipments(far, replace(near, id="far"))
    assert rows(ms.compare(problem, twice), "shipments") == [
        ("near", "A –road– B", None, -200, -100),
        ("far", None, "A –road– B", 200, 100),
    ]


def test_a_plan_without_scenarios_stands_for_each_scenario_of_the_other():
    comparison = ms.compare(problem_of(FAR), problem_of(FUTURES, max_regret=0.3))
    assert next(iter(comparison.tables()["shipments"])) == "scenario"
    assert rows(comparison, "shipments") == [("high", "far", VIA_B, DIRECT, 4800 - 800, 2400 - 400)]
    reverse = ms.compare(comparison.changed, comparison.base)
    assert rows(reverse, "shipments") == [("high", "far", DIRECT, VIA_B, 800 - 4800, 400 - 2400)]
