"""Drop a label when settled labels of the same state make it needless."""

from math import inf
from typing import Any

from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import Search, compare
from modalshift.solvers.exact.kernel.trees import Forest, remaining
from modalshift.solvers.jit import inner

#: How many neighbours in time are tried on each side. Trying fewer only keeps more labels.
NEAR, NEAR_WITH_MEMORY = 4, 48


@inner
def settle(graph: Graph, search: Search, forest: Forest, index: int) -> bool:
    """File a label in its state's bucket, unless it is dominated. Says whether it was filed."""
    tally, label = search.tally[0], search.labels[index]
    bucket = search.buckets[label.state]
    low, high = 0, bucket.size
    while low < high:
        middle = (low + high) >> 1
        if search.labels[search.pool[bucket.start + middle]].time <= label.time + tally.grain:
            low = middle + 1
        else:
            high = middle
    is_known = tally.fastest >= 0 and not graph.terms[0].timetable
    least_time = remaining(graph, forest, tally.fastest, label.state) if is_known else 0.0
    if dominated(graph, search, index, low, least_time):
        return False

    if bucket.size & (bucket.size - 1) == 0:  # Full: move to a block of twice the size.
        for offset in range(bucket.size):
            search.pool[tally.pooled + offset] = search.pool[bucket.start + offset]
        bucket.start = tally.pooled
        tally.pooled += 2 * bucket.size if bucket.size else 1
    for slot in range(bucket.start + bucket.size, bucket.start + low, -1):
        search.pool[slot] = search.pool[slot - 1]
    search.pool[bucket.start + low] = index
    tally.work += (bucket.size - low) >> 6
    bucket.size += 1
    return True


@inner
def dominated(graph: Graph, search: Search, index: int, place: int, least_time: float) -> bool:
    """Try the labels that are no later than this one, then those that are later.

    A cheaper label dominates if its difference in time cannot cost more than it saves. Two
    cheaper labels, one on each side and no further apart than the window is wide, do so jointly.
    Under a timetable a later label never does, and an earlier one may have to wait.
    """
    terms, tally, label = graph.terms[0], search.tally[0], search.labels[index]
    bucket = search.buckets[label.state]
    reach = (
        NEAR_WITH_MEMORY
        if search.memory.shape[1]
        or tally.no_u_turns
        or (terms.rough and (terms.services or terms.wait_rate))
        else NEAR
    )
    if terms.co2_cap < inf:
        reach = bucket.size
    earlier = -inf
    for direction in range(-1, 0 if terms.timetable else 2, 2):
        slot = place - 1 if direction < 0 else place
        while 0 <= slot < bucket.size and (slot - place) * direction <= reach:
            rival = search.pool[bucket.start + slot]
            slot += direction
            tally.work += 1
            # A later label must be strictly better, or the tie would go to the earlier one.
            if not stands_in(terms, search, rival, index, direction > 0):
                continue
            other = search.labels[rival]
            if (
                terms.services
                and graph.links[other.link].service != graph.links[label.link].service
            ):
                continue
            risk = time_risk(terms, other.time, label.time, least_time, tally.grain)
            wait = terms.wait_rate * max(label.time - other.time - tally.grain, 0.0)
            order = compare(other.cost + risk + wait, label.cost)
            if (
                risk + wait == 0
                or order < 0
                or (order == risk == 0 and compare(other.co2, label.co2) <= 0)
            ):
                return True
            if direction > 0 and other.time - earlier <= terms.latest - terms.earliest:
                return True
            if direction < 0 and other.time > earlier:
                earlier = other.time
    return False


@inner
def stands_in(terms: Any, search: Search, rival: int, index: int, strictly: bool) -> bool:
    """Whether a rival is as good as a label in everything but time."""
    other, label = search.labels[rival], search.labels[index]
    by_cost, by_co2 = compare(other.cost, label.cost), compare(other.co2, label.co2)
    order = by_cost if by_cost else by_co2
    if order > 0 or (strictly and order == 0):
        return False
    if terms.co2_cap < inf and other.co2 > label.co2 * (1 + 1e-14):
        return False
    if other.barred >= 0 and other.barred != label.barred:
        return False
    for word in range(search.memory.shape[1]):
        if search.memory[rival, word] & ~search.memory[index, word]:
            return False
    return True


@inner
def time_risk(terms: Any, other: float, own: float, least_time: float, grain: float) -> float:
    """The most that going on from time ``other`` instead of ``own`` can add on arrival."""
    if other > own + grain:
        hours, rate = other - own if terms.latest < inf else 0.0, terms.late_rate
    else:
        hours, rate = terms.earliest - other - least_time, terms.early_rate
        if own - other < hours:
            hours = own - other if own - other > grain else 0.0
    return float(rate * (hours + TOLERANCE)) if hours > 0 else 0.0
