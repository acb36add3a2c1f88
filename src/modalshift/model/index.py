"""A network's adjacency and transfer rules as flat arrays, for the solvers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Records = NDArray[Any]

#: A change of mode. ``gated`` means that it needs the city's investment. From a mode to
#: itself, it is charged only where the service changes.
CHANGE = np.dtype(
    [
        ("cost_per_t", "f8"),
        ("time_h", "f8"),
        ("co2_kg_per_t", "f8"),
        ("time_h_per_t", "f8"),
        ("possible", "?"),
        ("gated", "?"),
    ],
    align=True,
)


class NetworkIndex(NamedTuple):
    """Look-ups by city, and by state, where a state is ``city * modes + mode``.

    Links ``first_out[c]:first_out[c + 1]`` leave city c, and the links
    ``into[first_in[s]:first_in[s + 1]]`` arrive in state s. Cities with the same transfer rules
    share a profile: ``changes[profile[c], before, after]``. ``investment`` is the price of each
    city's terminal, ``capacity_t`` the tons that it can handle, and ``through`` says whether routes
    may pass through it.
    """

    first_out: Ints
    first_in: Ints
    into: Ints
    profile: Ints
    changes: Records
    investment: Floats
    capacity_t: Floats
    through: Bools


def index_links(links: Records, cities: int, modes: int) -> tuple[Ints, Ints, Ints]:
    """``first_out``, ``first_in`` and ``into`` for links that are sorted by tail."""
    state = links["head"].astype(np.int64) * modes + links["mode"]
    into = np.argsort(state, kind="stable")
    first_out = np.searchsorted(links["tail"], np.arange(cities + 1))
    first_in = np.searchsorted(state[into], np.arange(cities * modes + 1))
    return first_out.astype(np.int32), first_in.astype(np.int32), into.astype(np.int32)


def ranges(first: Ints, count: Ints) -> Ints:
    """``count[i]`` numbers from ``first[i]`` upwards, for each i in turn."""
    starts_at = np.cumsum(count) - count
    numbers: Ints = np.arange(count.sum()) + np.repeat(first - starts_at, count)
    return numbers


def padded(figures: Floats, length: int) -> Floats:
    """A copy of an array, with zeros up to at least this length."""
    longer = np.zeros(max(length, len(figures)))
    longer[: len(figures)] = figures
    return longer
