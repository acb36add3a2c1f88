import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import Shipment, explain, solve
from modalshift.model import Terminal, Transfer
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


def test_a_closed_link_is_named_though_a_way_round_lacks_only_a_transfer():
    links = [("A", "B", "road", 1, 1), ("B", "D", "road", 1, 1, 0, 0), ("B", "C", "water", 1, 1)]
    (reason,) = explain(one_shipment(network([*links, ("C", "D", "road", 1, 1)]), "A", "D"))
    assert reason.endswith("raise the capacity of B to D by road (0 t) to 1 t")


def advised(problem, reason):
    """The problem after doing just what a reason says."""
    net = problem.network

    def figure(pattern):
        found = re.search(pattern, reason)
        return found and float(found[1].replace(",", ""))

    if hours := figure(r"(?:route takes|arrives at) ([\d.,]+) h"):
        return problem.with_deadline(hours)
    if "takes as long as" in reason:
        return problem.with_policy(early_cost=1)
    if kg := figure(r"window\w* is ([\d.,]+) kg"):
        return problem.with_policy(co2_cap_kg=kg)
    if "capacity of" in reason:
        named = [f"{net.describe(i)} (" in reason for i in range(len(net.links))]
        lifted = np.where(named, problem.shipments[0].tons, net.links["capacity_t"])
        return replace(problem, network=net.with_links(capacity_t=lifted))
    if changes := re.findall(r"(\w+)/(\w+) at (\w)", reason):
        added = {(city, a, b): Transfer(0, 0, 0) for a, b, city in changes}
        allowed = {city: Terminal(1) for _, _, city in changes}
        parts = {"transfers": net.transfers | added, "terminals": net.terminals | allowed}
        return replace(problem, network=replace(net, **parts))
    return problem.with_tons(figure(r"(?:widest|largest) takes ([\d.,]+) t"))


@given(problems(), st.sampled_from([1, 3, 4]), st.sampled_from([0.7, 1, 1.2]))
def test_doing_what_the_reasons_advise_ends_in_a_plan(problem, tons, stretch):
    own = problem.shipments[0]
    problem = problem.with_tons(tons).with_window(own.earliest_h * stretch, own.latest_h * stretch)
    seen = set()
    while reasons := explain(problem):
        obstacle = re.sub(r"[\d.,]+| (capacity of|for) .*", "", reasons[0])
        assert obstacle not in seen
        seen.add(obstacle)
        problem = advised(problem, reasons[0])
    assert solve(problem).status == "optimal"
