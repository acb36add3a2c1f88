"""A binary heap in a preallocated array. Its order depends on nothing but its entries."""

from typing import Any

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.jit import inner

ENTRY = np.dtype([("key", "f8"), ("tie", "f4"), ("item", "i4")], align=True)
#: `push` needs so many places beyond the last entry: one for the new entry, and one to hold it.
SPARE_PLACES = 2


@inner
def comes_first(a: Any, b: Any) -> bool:
    """Order entries by key, then tie, then item."""
    if a.key != b.key:
        return bool(a.key < b.key)
    if a.tie != b.tie:
        return bool(a.tie < b.tie)
    return bool(a.item < b.item)


@inner
def push(heap: Records, size: int, key: float, tie: float, item: int) -> None:
    """Add an entry to a heap of ``size`` entries, by sifting a hole up from the end."""
    new = heap[size + 1]
    new.key = key
    new.tie = tie
    new.item = item
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if not comes_first(new, heap[parent]):
            break
        heap[hole] = heap[parent]
        hole = parent
    heap[hole] = new


@inner
def pop(heap: Records, size: int) -> int:
    """Remove the first of ``size`` entries, by sifting its hole down. Returns its item."""
    item: int = heap[0].item
    size -= 1
    last = heap[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size:
            # A processor cannot predict this choice, so it is made without a jump.
            child += comes_first(heap[child + 1], heap[child])
        if not comes_first(heap[child], last):
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = last
    return item
