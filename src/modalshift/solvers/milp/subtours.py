"""Rule out cycles by numbering the cities along the route (Miller, Tucker and Zemlin, 1960)."""

import numpy as np

from modalshift.model.index import Bools, Ints, Records
from modalshift.solvers.milp.linear import Kind, LinearModel


def forbid_cycles(model: LinearModel, links: Records, on_link: Ints) -> None:
    """A link that is taken leads to a higher position. Its reverse lifts the row."""
    may_circle = _may_be_on_a_cycle(links)
    if not may_circle.any():
        return
    links = links[may_circle]
    on_link = on_link[may_circle]
    cities, ends = np.unique([links["tail"], links["head"]], return_inverse=True)
    count = len(cities)
    tail, head = ends.reshape(2, -1)
    pairs, row_of = np.unique(tail * count + head, return_inverse=True)
    position = model.add_variables("position", np.zeros(count), count - 1, Kind.REAL)
    rows = model.add_rows("no cycle", len(pairs), upper=count - 1)
    model.add_terms(rows, position[pairs // count])
    model.add_terms(rows, position[pairs % count], -1)
    model.add_terms(rows[row_of], on_link, count)
    reverse = head * count + tail
    has_reverse = np.isin(reverse, pairs)
    reverse_rows = rows[np.searchsorted(pairs, reverse[has_reverse])]
    model.add_terms(reverse_rows, on_link[has_reverse], count - 2)


def _may_be_on_a_cycle(links: Records) -> Bools:
    """What is left when links are dropped that nothing leads to, or that nothing follows."""
    tails = links["tail"]
    heads = links["head"]
    is_left = np.ones(len(links), bool)
    while True:
        is_joined: Bools = is_left & np.isin(tails, heads[is_left]) & np.isin(heads, tails[is_left])
        if np.array_equal(is_joined, is_left):
            return is_joined
        is_left = is_joined
