"""Distances from a few far-flung cities, which bound the way between any two."""

from modalshift.model.index import Records
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import entry

#: The distance of a city that is further, or cannot be reached.
FAR = 2**31 - 1


@entry
def measure_from(
    city: int,
    first: Records,
    neighbours: Records,
    lengths: Records,
    distance: Records,
    heap: Records,
) -> None:
    """Dijkstra's algorithm in whole numbers, on distances that start out as `FAR`."""
    distance[city], queued = 0, 1
    push(heap, 0, 0.0, 0.0, city)
    while queued:
        key, here = heap[0].key, pop(heap, queued)
        queued -= 1
        for slot in range(first[here], first[here + 1] * (key == distance[here])):
            if key + lengths[slot] < distance[neighbours[slot]]:
                distance[neighbours[slot]] = key + lengths[slot]
                push(heap, queued, key + lengths[slot], 0.0, neighbours[slot])
                queued += 1
