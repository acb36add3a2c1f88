import pytest
from hypothesis import given, settings

from modalshift import Shipment, explain, solve
from tests.support import network, one_shipment, problems

LINKS = [
    ("A", "B", "road", 1, 1, 2, 9),
    ("B", "C", "road", 1, 1, 2, 3),
    ("C", "D", "road", 1, 1, 2),
]
LINE = network([*LINKS, ("D", "E", "rail", 1, 1), ("F", "G", "road", 1, 1)])


def test_a_deadline_that_no_route_meets(paper):
    assert explain(paper.with_window(30, 40)) == [
        "the fastest route takes 49.4 h; the deadline is 40 h"
    ]


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (one_shipment(LINE, "A", "D", tons=10), "no link out of A carries 10 t"),
        (
            one_shipment(LINE, "A", "D", tons=5),
            "no route from A to D carries 5 t; the widest takes 3",
        ),
        (one_shipment(LINE, "A", "G"), "no chain of links leads from A to G"),
        (one_shipment(LINE, "B", "A"), "no link leads into A"),
        (one_shipment(LINE, "A", "E"), "needs a change of mode"),
        (one_shipment(LINE, "A", "D", (5, 6)), "takes as long as 5 h"),
        (one_shipment(LINE, "A", "D", co2_cap_kg=5), "the least CO2 in this window is 6.0 kg"),
    ],
)
def test_one_shipment(problem, reason):
    (found,) = explain(problem)
    assert reason in found


def test_many_shipments_name_the_stranded_ones_or_the_shared_limit():
    first, second = (Shipment(name, "A", "D", 2) for name in "12")
    problem = one_shipment(LINE, "A", "D").with_shipments(first, second)
    assert explain(problem)[0].endswith("link capacities of B to C by road (3 t)")
    late = Shipment("late", "A", "D", 1, 0, 2)
    assert explain(problem.with_shipments(first, late))[0].startswith("shipment late cannot be")
    capped = problem.without_capacities().with_policy(co2_cap_kg=20)
    assert explain(capped) == ["the least CO2 in these windows is 24.0 kg; the cap is 20 kg"]


@settings(max_examples=80)
@given(problems(shipments=(1, 3)))
def test_there_is_a_reason_exactly_when_there_is_no_plan(problem):
    assert bool(explain(problem)) == (solve(problem).status == "infeasible")
