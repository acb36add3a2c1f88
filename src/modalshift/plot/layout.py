"""Where to draw each city.

Without coordinates, cities are placed by multidimensional scaling of the number of legs between
them. SciPy counts the legs, but neither it nor matplotlib lays out a graph. NetworkX does, but it
would be a new dependency for these few lines, and would redraw every saved diagram differently.
"""

import math

import numpy as np

from modalshift.model import Network
from modalshift.model.index import Floats, Ints

#: Longitudes that span more degrees than this lie on both sides of the date line.
_WIDEST_SPAN = 300
#: Near a pole, a degree of longitude is still drawn at this share of a degree of latitude.
_NARROWEST_DEGREE = 0.2
_AVERAGING_ROUNDS = 50
#: A city without coordinates is moved aside by this share of the map, so that it hides no other.
_OFFSET = 0.04
#: In radians. Turning by it again and again spreads directions evenly.
_GOLDEN_ANGLE = 2.4
#: Stress majorization needs all pairs of cities. A larger network is scaled from a few pivots.
_MOST_CITIES_FOR_STRESS = 300
_PIVOTS = 12
_STRESS_ROUNDS = 200
#: Noise, in legs, that parts the cities which classical scaling puts on one spot.
_JITTER = 0.02
_NEARLY_ZERO = 1e-9


def positions(network: Network) -> tuple[Floats, bool]:
    """(x, y) for each city, and whether these are real coordinates.

    Cities without coordinates are put among their neighbours. With coordinates for fewer than
    half, the drawing is a diagram in which distance stands for the number of legs.
    """
    if 2 * len(network.coordinates) < len(network.cities):
        return _diagram(network), False
    coordinates = [network.coordinates.get(city, (math.nan, math.nan)) for city in network.cities]
    places = np.array([(x, y) for y, x in coordinates], dtype=float)
    is_known = ~np.isnan(places[:, 0])
    if not network.projected and np.ptp(places[is_known, 0]) > _WIDEST_SPAN:
        places[:, 0] %= 360
    if not is_known.all():
        _place_among_neighbours(network, places)
    return places, True


def aspect_on_globe(places: Floats) -> float:
    """How many degrees of longitude are as long as one of latitude, amid some places."""
    return 1 / max(math.cos(math.radians(places[:, 1].mean())), _NARROWEST_DEGREE)


def _place_among_neighbours(network: Network, places: Floats) -> None:
    """Fill in, in place, each missing position with the mean of its neighbours', repeatedly."""
    is_missing = np.isnan(places[:, 0])
    city = np.concatenate([network.links["tail"], network.links["head"]])
    neighbour = np.concatenate([network.links["head"], network.links["tail"]])
    degree = np.maximum(np.bincount(city, minlength=len(places)), 1)
    places[is_missing] = np.nanmean(places, axis=0)
    for _ in range(_AVERAGING_ROUNDS):
        for coordinate in places.T:
            total = np.bincount(city, weights=coordinate[neighbour], minlength=len(places))
            coordinate[is_missing] = (total / degree)[is_missing]
    angles = _GOLDEN_ANGLE * np.arange(is_missing.sum())
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    places[is_missing] += _OFFSET * np.ptp(places, axis=0).max() * directions


def _diagram(network: Network) -> Floats:
    """Classical scaling of the leg counts from pivot cities. A small network is then refined."""
    count = len(network.cities)
    is_small = count <= _MOST_CITIES_FOR_STRESS
    pivots = np.arange(count) if is_small else np.linspace(0, count - 1, _PIVOTS).astype(int)
    legs = _leg_counts(network, pivots)
    squared = legs**2
    centred = squared - squared.mean(0) - squared.mean(1, keepdims=True) + squared.mean()
    _, singular_values, axes = np.linalg.svd(centred, full_matrices=False)
    places: Floats = (axes[:2] * np.sqrt(singular_values[:2, None])).T
    is_a_line = singular_values[1] <= _NEARLY_ZERO * singular_values[0]
    if is_small and not is_a_line:
        places += np.random.default_rng(0).normal(0, _JITTER, places.shape)
        places = _with_less_stress(places, legs)
    # The sign of each axis is arbitrary. Mirror it so that the first city is at the lower left.
    return places * np.where(places[0] > 0, -1, 1)


def _leg_counts(network: Network, pivots: Ints) -> Floats:
    """The fewest legs from each pivot to each city, in either direction of the links.

    Cities that no links join count as one leg further apart than any others.
    """
    from scipy import sparse  # Slow to import, and not needed for a map.
    from scipy.sparse import csgraph

    count = len(network.cities)
    ends = network.links["tail"], network.links["head"]
    graph = sparse.csr_array((np.ones(len(network.links)), ends), shape=(count, count))
    legs: Floats = csgraph.dijkstra(graph, directed=False, indices=pivots, unweighted=True)
    legs[np.isinf(legs)] = legs[np.isfinite(legs)].max() + 1
    return legs


def _with_less_stress(places: Floats, legs: Floats) -> Floats:
    """Stress majorization: move each city halfway to where the other cities want it, repeatedly.

    Each wants it as far away as they are legs apart, with a weight of 1 / legs squared.
    """
    weights = 1 / np.where(legs > 0, legs, math.inf) ** 2
    for _ in range(_STRESS_ROUNDS):
        offsets = places[:, None] - places[None]
        stretch = legs / np.maximum(np.linalg.norm(offsets, axis=2), _NEARLY_ZERO)
        wanted = places[None] + offsets * stretch[..., None]
        mean_wanted = (weights[..., None] * wanted).sum(1) / weights.sum(1)[:, None]
        places = (places + mean_wanted) / 2
    return places
