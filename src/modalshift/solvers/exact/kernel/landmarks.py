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
    distance[city] = 0
    push(heap, 0, 0.0, 0.0, city)
    queued = 1
    while queued:
        reached_at = heap[0].key
        here = pop(heap, queued)
        queued -= 1
        if reached_at > distance[here]:  # A shorter way has been found since.
            continue
        for slot in range(first[here], first[here + 1]):
            neighbour = neighbours[slot]
            through_here = reached_at + lengths[slot]
            if through_here < distance[neighbour]:
                distance[neighbour] = through_here
                push(heap, queued, through_here, 0.0, neighbour)
                queued += 1
