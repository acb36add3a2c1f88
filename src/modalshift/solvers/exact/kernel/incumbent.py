"""Keep the best route found so far."""

from math import inf

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    repetitions,
)
from modalshift.solvers.exact.kernel.labels import GOAL, PLAN, Search, beats
from modalshift.solvers.exact.kernel.trees import Forest
from modalshift.solvers.jit import inner


@inner
def best_completion(graph: Graph, search: Search, forest: Forest, index: int) -> int:
    """The tree whose path makes the best plan of a label, if that beats the best plan; or -1."""
    label, plan = search.labels[index], search.scores[PLAN]
    best, least = -1, inf
    for k in range(graph.terms[0].trees):
        rest = forest.trees[k, label.state]
        if rest.stamp != forest.weights[k].stamp:
            continue
        time, co2 = label.time + rest.time, label.co2 + rest.co2
        cost = label.cost + rest.cost + arrival_charge(graph.terms[0], time, co2)
        if cost < least and beats(cost, co2, time, plan):
            best, least = k, cost
    return best


@inner
def draft_route(graph: Graph, search: Search, tree: Records, index: int) -> int:
    """Write a label's links and the tree's path after it. Returns the legs, or 0 on a revisit."""
    terms, tally = graph.terms[0], search.tally[0]
    tally.stamp += 1
    legs, label = 0, search.labels[index]
    while label.parent >= 0:
        city = graph.links[label.link].head
        if search.seen[city] == tally.stamp:
            return 0
        search.seen[city] = tally.stamp
        search.draft[legs, 0], search.draft[legs, 1] = label.link, label.repetition
        legs += 1
        tally.work += 1
        label = search.labels[label.parent]
    for leg in range(legs >> 1):
        other = legs - 1 - leg
        for part in range(2):
            search.draft[leg, part], search.draft[other, part] = (
                search.draft[other, part],
                search.draft[leg, part],
            )
    link = tree[search.labels[index].state].link
    while link >= 0:
        row = graph.links[link]
        if search.seen[row.head] == tally.stamp:
            return 0
        search.seen[row.head], search.draft[legs, 0], search.draft[legs, 1] = tally.stamp, link, -1
        legs += 1
        link = tree[row.head * terms.modes + row.mode].link
    return legs


@inner
def offer_draft(graph: Graph, search: Search, legs: int) -> None:
    """Price the draft from its start, as `evaluate` will, and keep it if it is the best."""
    cost, time, co2, before = 0.0, 0.0, 0.0, -1
    for leg in range(legs):
        link = search.draft[leg, 0]
        price, kg, ready = approach(graph, before, link, time)
        if search.draft[leg, 1] < 0:
            search.draft[leg, 1] = repetitions(graph, link, ready)[0]
        extra, time = board(graph, link, search.draft[leg, 1], ready)
        cost, co2, before = cost + (price + extra), co2 + kg, link
    cost += arrival_charge(graph.terms[0], time, co2)
    tally, plan = search.tally[0], search.scores[PLAN]
    if cost == inf or not beats(cost, co2, time, plan):
        return
    plan.cost, plan.co2, plan.time, tally.legs = cost, co2, time, legs
    for leg in range(legs):
        search.route[leg, 0], search.route[leg, 1] = search.draft[leg, 0], search.draft[leg, 1]
    goal = search.scores[GOAL]
    if not beats(goal.cost, goal.co2, goal.time, plan):
        search.scores[GOAL], tally.walk = plan, -1


@inner
def offer_walk(graph: Graph, search: Search, index: int) -> None:
    """Make an arrived label that visits a city twice the goal, if it beats the goal."""
    label, goal = search.labels[index], search.scores[GOAL]
    cost = label.cost + arrival_charge(graph.terms[0], label.time, label.co2)
    if cost < inf and beats(cost, label.co2, label.time, goal):
        goal.cost, goal.co2, goal.time = cost, label.co2, label.time
        search.tally[0].walk = index
