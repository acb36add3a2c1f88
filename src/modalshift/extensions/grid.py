"""A seeded network that resembles a road map, with the paper's rates and transfers."""

import math

import numpy as np
from numpy.random import Generator

from modalshift.model import Network, Terminal
from modalshift.model.index import Ints
from modalshift.replication.instances import links_at_rates
from modalshift.replication.paper import paper_problem

#: A grid has the paper's modes but for air. `ROAD` is the position of the first.
_MODES = ("highway", "railway", "waterway")
ROAD = 0
_RAIL = 1
_WATER = 2
_SPACING_KM = 40
#: How far a city may lie from its grid point in each direction, as a share of the spacing.
_JITTER = 0.35
#: Every row is a road. These shares of the vertical and the diagonal neighbours have one too.
_VERTICAL_ROAD_SHARE = 0.8
_DIAGONAL_ROAD_SHARE = 0.2
#: A link is longer than the straight line by a factor in this range.
_LEAST_CIRCUITY = 1.05
_MOST_CIRCUITY = 1.4


def grid_network(
    rng: Generator, city_count: int, least_investment: float, most_investment: float
) -> Network:
    """Cities near the points of a square grid, numbered row by row.

    Roads join nearly all neighbours. Rail runs along every third row and column, and water along
    every eighth. Each city has a terminal, at an investment that is uniform in the given range.
    """
    width = math.ceil(math.sqrt(city_count))
    grid_points = np.column_stack(np.divmod(np.arange(city_count), width))
    position_km = (grid_points + rng.uniform(-_JITTER, _JITTER, (city_count, 2))) * _SPACING_KM
    tail, head, mode = _edges(rng, city_count, width).T
    straight_km = np.linalg.norm(position_km[tail] - position_km[head], axis=1)
    distance_km = straight_km * rng.uniform(_LEAST_CIRCUITY, _MOST_CIRCUITY, len(tail))
    investments = np.round(rng.uniform(least_investment, most_investment, city_count)).tolist()

    paper = paper_problem().network
    rates = {name: paper.rates[name] for name in _MODES}
    links = links_at_rates(
        tail=np.concatenate([tail, head]),
        head=np.concatenate([head, tail]),
        mode=np.tile(mode, 2),
        distance_km=np.tile(distance_km, 2).round(1),
        rates=rates,
    )
    transfers = {}
    for (city, from_mode, to_mode), transfer in paper.transfers.items():
        if from_mode in _MODES and to_mode in _MODES:
            transfers[city, from_mode, to_mode] = transfer
    cities = tuple(str(number) for number in range(1, city_count + 1))
    terminals = {city: Terminal(cost) for city, cost in zip(cities, investments, strict=True)}
    return Network(
        cities=cities,
        modes=_MODES,
        links=links,
        transfers=transfers,
        terminals=terminals,
        rates=rates,
    )


def _edges(rng: Generator, city_count: int, width: int) -> Ints:
    """A row for each two-way link, with its tail, its head and its mode."""
    row, column = np.divmod(np.arange(city_count), width)
    # The cities that have a neighbour in each direction, and the step in number to that neighbour.
    has_right = np.flatnonzero(column[:-1] < width - 1)
    has_below = np.arange(city_count - width)
    has_diagonal = has_below[(column[has_below] < width - 1) & (has_below + width + 1 < city_count)]
    right = 1
    below = width
    diagonal = width + 1

    # The first column is always a road, so that the roads connect all rows.
    is_vertical_road = (column[has_below] == 0) | (
        rng.random(len(has_below)) < _VERTICAL_ROAD_SHARE
    )
    is_diagonal_road = rng.random(len(has_diagonal)) < _DIAGONAL_ROAD_SHARE
    families = [
        (ROAD, has_right, right),
        (ROAD, has_below[is_vertical_road], below),
        (ROAD, has_diagonal[is_diagonal_road], diagonal),
        (_RAIL, has_right[row[has_right] % 3 == 1], right),
        (_RAIL, has_below[column[has_below] % 3 == 1], below),
        (_WATER, has_right[row[has_right] % 8 == 3], right),
        (_WATER, has_below[column[has_below] % 8 == 5], below),
    ]
    edges = []
    for mode, cities, step in families:
        edges.append(np.column_stack([cities, cities + step, np.full(len(cities), mode)]))
    return np.concatenate(edges)
