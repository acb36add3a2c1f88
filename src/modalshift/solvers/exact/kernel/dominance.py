"""Drop a label when settled labels of the same state make it needless."""

from math import inf
from typing import Any

from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import Search, compare
from modalshift.solvers.exact.kernel.trees import Forest, remaining
from modalshift.solvers.jit import inner

#: Labels that are tried for dominance on each side in time; more where labels have a memory.
_NEIGHBOURS = 4
_NEIGHBOURS_WITH_MEMORY = 48
#: Moving so many entries of a bucket counts as one unit of work.
_MOVES_PER_WORK = 64
#: Emissions this close differ only by the order in which they were added up.
_SAME_CO2 = 1e-14


@inner
def settle(graph: Graph, search: Search, forest: Forest, index: int) -> bool:
    """File a label in its state's bucket, unless it is dominated. Says whether it was filed."""
    counters = search.counters[0]
    label = search.labels[index]
    bucket = search.buckets[label.state]
    place = count_no_later(search, bucket, label.time + counters.time_grain)
    least_hours = 0.0
    if counters.fastest >= 0 and not graph.terms[0].timetable:
        least_hours = remaining(graph, forest, counters.fastest, label.state)
    if is_dominated(graph, search, index, place, least_hours):
        return False

    # A bucket's block holds a power of two. When that is full, it moves to one twice the size.
    if bucket.size & (bucket.size - 1) == 0:
        for offset in range(bucket.size):
            search.settled[counters.settled + offset] = search.settled[bucket.start + offset]
        bucket.start = counters.settled
        counters.settled += max(2 * bucket.size, 1)
    for slot in range(bucket.start + bucket.size, bucket.start + place, -1):
        search.settled[slot] = search.settled[slot - 1]
    search.settled[bucket.start + place] = index
    counters.work += (bucket.size - place) // _MOVES_PER_WORK
    bucket.size += 1
    return True


@inner
def count_no_later(search: Search, bucket: Any, time: float) -> int:
    """How many labels of a bucket are no later than a time, by binary search."""
    low = 0
    high = bucket.size
    while low < high:
        middle = (low + high) >> 1
        if search.labels[search.settled[bucket.start + middle]].time <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def is_dominated(graph: Graph, search: Search, index: int, place: int, least_hours: float) -> bool:
    """Try the nearest labels that are no later than this one, then the nearest later ones.

    A cheaper label dominates if its difference in time cannot cost more than it saves. Two
    cheaper labels, one on each side and no further apart than the window is wide, do so jointly.
    Under a timetable a later label never does, as it may miss a departure.
    """
    terms = graph.terms[0]
    counters = search.counters[0]
    bucket = search.buckets[search.labels[index].state]
    neighbours = neighbours_to_try(terms, search, bucket.size)
    latest_earlier = -inf
    for slot in range(place - 1, max(place - neighbours, 0) - 1, -1):
        rival = search.settled[bucket.start + slot]
        counters.work += 1
        if is_as_good(graph, search, rival, index, False):
            if makes_up_for_time(terms, search, rival, index, least_hours):
                return True
            latest_earlier = max(latest_earlier, search.labels[rival].time)
    if terms.timetable:
        return False
    for slot in range(place, min(place + neighbours + 1, bucket.size)):
        rival = search.settled[bucket.start + slot]
        counters.work += 1
        # A later label must be strictly better, or the tie would go to the earlier one.
        if is_as_good(graph, search, rival, index, True):
            encloses = search.labels[rival].time - latest_earlier <= terms.latest - terms.earliest
            if encloses or makes_up_for_time(terms, search, rival, index, least_hours):
                return True
    return False


@inner
def neighbours_to_try(terms: Any, search: Search, settled: int) -> int:
    """More are needed where labels differ in more than cost and time. Fewer only keep more."""
    if terms.cap_per_t < inf:
        return settled
    has_memory = search.memory.shape[1] > 0 or search.counters[0].no_u_turns
    if has_memory or (terms.understated and (terms.services or terms.wait_rate > 0)):
        return _NEIGHBOURS_WITH_MEMORY
    return _NEIGHBOURS


@inner
def is_as_good(graph: Graph, search: Search, rival: int, index: int, strictly: bool) -> bool:
    """Whether a rival is as good as a label in everything but time."""
    terms = graph.terms[0]
    other = search.labels[rival]
    label = search.labels[index]
    order = compare(other.cost, label.cost)
    if order == 0:
        order = compare(other.co2, label.co2)
    if order > 0 or (strictly and order == 0):
        return False
    if terms.cap_per_t < inf and other.co2 > label.co2 * (1 + _SAME_CO2):
        return False
    if other.barred >= 0 and other.barred != label.barred:
        return False
    for word in range(search.memory.shape[1]):
        if search.memory[rival, word] & ~search.memory[index, word]:
            return False
    return not terms.services or graph.links[other.link].service == graph.links[label.link].service


@inner
def makes_up_for_time(
    terms: Any, search: Search, rival: int, index: int, least_hours: float
) -> bool:
    """Whether a rival saves at least what its other time can cost, in waiting and on arrival."""
    other = search.labels[rival]
    label = search.labels[index]
    grain = search.counters[0].time_grain
    # With slack, a rival can be as late as the label can, or nearer to that.
    reach = label.time + label.slack
    others_reach = other.time + min(other.slack, max(reach - other.time, 0.0))
    risk = arrival_risk(terms, others_reach, reach, least_hours, grain)
    waiting = terms.wait_rate * max(label.time - other.time - grain, 0.0)
    if risk + waiting == 0:
        return True
    order = compare(other.cost + risk + waiting, label.cost)
    return order < 0 or (order == 0 and risk == 0 and compare(other.co2, label.co2) <= 0)


@inner
def arrival_risk(
    terms: Any, other_time: float, time: float, least_hours: float, grain: float
) -> float:
    """The most that going on from ``other_time`` in place of ``time`` can add on arrival.

    ``least_hours`` is a lower bound on the time still needed.
    """
    if other_time > time + grain:
        rate = terms.late_rate
        hours = other_time - time if terms.latest < inf else 0.0
    else:
        rate = terms.early_rate
        hours = terms.earliest - other_time - least_hours
        lead = time - other_time
        if lead < hours:
            hours = lead if lead > grain else 0.0
    return float(rate * (hours + TOLERANCE)) if hours > 0 else 0.0
