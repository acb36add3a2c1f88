"""A binary heap in a preallocated array. Its order depends on nothing but its entries."""

from typing import Any

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.jit import inner

ENTRY = np.dtype([("key", "f8"), ("tie", "f4"), ("item", "i4")], align=True)


@inner
def comes_first(a: Any, b: Any) -> bool:
    """Order entries by key, then tie, then item."""
    if a.key != b.key:
        return bool(a.key < b.key)
    return bool(a.tie < b.tie if a.tie != b.tie else a.item < b.item)


@inner
def push(heap: Records, size: int, key: float, tie: float, item: int) -> None:
    """Add an entry to a heap of ``size`` entries. The array needs two spare places."""
    new = heap[size + 1]
    new.key, new.tie, new.item = key, tie, item
    while size > 0 and comes_first(new, heap[(size - 1) >> 1]):
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = new


@inner
def pop(heap: Records, size: int) -> int:
    """Remove the first of ``size`` entries, and return its item."""
    item: int = heap[0].item
    size -= 1
    last, hole = heap[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and comes_first(heap[child + 1], heap[child]):
            child += 1
        if not comes_first(heap[child], last):
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = last
    return item
