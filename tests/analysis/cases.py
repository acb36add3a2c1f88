"""Tiny problems whose figures can be checked on paper.

In HUB, one ton from A to C takes

                          cost   hours   kg of CO2
    A -road- C             80      8        40
    A -road- B             20      2        10
    the transfer at B       6      2         3      after an investment of 300
    B -rail- C             14      5         7      for at most 40 t
    all the way via B      40      9        20

At a tax of 0.5, the 20 t of "far" go via B and the 10 t of "near" go to B. That costs 880 for
transport, 120 for the transfer, 300 for the terminal and 250 for 500 kg of CO2: 1,550 in all.

FUTURES carries "far" alone, with no tax:

    scenario   probability   tons   without B   with B
    low            0.6         5       400        500
    mid            0.2        20     1,600      1,100
    high           0.2        60     4,800      5,100    too heavy for the train
    expected                  19     1,520      1,540

In TRAIN, 10 t are ready at 1 h. They reach B at 3 h, are transferred until 5 h, wait for the
train at 8 h, and arrive at 13 h.
"""

import io
from dataclasses import replace
from functools import cache

import pandas as pd

import modalshift as ms
from tests.support import network, one_shipment

_LINKS = "from,to,mode,distance_km,cost_per_t,time_h,co2_kg_per_t,capacity_t"
#: These cases are worked out under the paper's rule: a route starts and ends in any mode.
FREE_ENDS = {"policy.door_mode": "any"}
HUB = {
    "links": f"{_LINKS}|A,B,road,100,20,2,10,|B,C,rail,350,14,5,7,40|A,C,road,400,80,8,40,",
    "transfers": "from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,6,2,3",
    "terminals": "city,investment|B,300",
    "shipments": "id,origin,destination,tons|far,A,C,20|near,A,B,10",
    "cities": "city,x,y|A,0,0|B,100,0|C,100,350",
}
FAR = HUB | {"shipments": "id,origin,destination,tons|far,A,C,20"}
FUTURES = FAR | {
    "scenarios": "scenario,probability,demand_factor|low,0.6,0.25|mid,0.2,1|high,0.2,3"
}
TRAIN = HUB | {
    "links": f"{_LINKS},depart_from_h,every_h,service"
    "|A,B,road,100,20,2,10,,,,|B,C,rail,350,14,5,7,40,8,24,X1",
    "shipments": "id,origin,destination,tons,release_h,earliest_h,latest_h|far,A,C,10,1,11,21",
}
#: Neither times, nor CO2, nor distances.
COSTS_ONLY = {
    "links": "from,to,mode,cost_per_t|A,B,road,20|A,C,road,80",
    "shipments": HUB["shipments"],
}


def problem_of(tables, **policy):
    """The problem in some tables, whose lines are joined by ``|``."""
    return _read(**tables).with_policy(**policy)


@cache
def _read(**tables):
    frames = {
        name: pd.read_csv(io.StringIO(text.replace("|", "\n"))) for name, text in tables.items()
    }
    return ms.from_frames(**frames, set=FREE_ENDS)


def parallel(*links, **policy):
    """One ton from A to B, on parallel roads given as (cost, hours[, CO2[, capacity]])."""
    roads = network([("A", "B", "road", *figures) for figures in links])
    return one_shipment(roads, "A", "B", **policy)


def without_proof(result):
    """The result as a search would leave it that stopped just before its proof."""
    return replace(result, status=ms.Status.FEASIBLE if result.plan else ms.Status.UNKNOWN)


def doubt(monkeypatch, module, *calls):
    """Take the proof from these calls of a module's `solve`, counted from 1, or else from all.

    Returns a list, which fills with the problems that the module solves.
    """
    solved = []

    def solve(problem, **options):
        solved.append(problem)
        result = ms.solve(problem, **options)
        return without_proof(result) if not calls or len(solved) in calls else result

    monkeypatch.setattr(module, "solve", solve)
    return solved


def watch(monkeypatch, module):
    """A list, which fills with the problems that a module solves."""
    return doubt(monkeypatch, module, 0)


def never_proves(problem, rng):
    """A solver that finds the optimum, and proves nothing."""
    return ms.solve(problem).plan


def finds_nothing(problem, rng):
    return None
