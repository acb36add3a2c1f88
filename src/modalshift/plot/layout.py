"""Where to draw each city."""

import math

import numpy as np

from modalshift.model import Network
from modalshift.model.index import Floats, Ints

_MOST_FOR_STRESS = 300


def positions(network: Network) -> tuple[Floats, bool]:
    """(x, y) for each city, and whether these are real coordinates.

    Cities without coordinates are put among their neighbours. With coordinates for fewer than
    half, the drawing is a diagram in which distance stands for the number of legs.
    """
    tail, head = network.links["tail"], network.links["head"]
    ends = np.r_[tail, head], np.r_[head, tail]
    if 2 * len(network.coordinates) < len(network.cities):
        return _diagram(len(network.cities), *ends), False
    unknown = (math.nan, math.nan)
    place = np.array(
        [network.coordinates.get(city, unknown)[::-1] for city in network.cities], float
    )
    missing = np.isnan(place[:, 0])
    if not network.projected and np.ptp(place[~missing, 0]) > 300:  # Across the date line.
        place[:, 0] %= 360
    place[missing] = np.nanmean(place, axis=0)
    degree = np.maximum(np.bincount(ends[0], minlength=len(place)), 1)
    for _ in range(50 if missing.any() else 0):
        total = np.column_stack([np.bincount(ends[0], p[ends[1]], len(place)) for p in place.T])
        place[missing] = (total / degree[:, None])[missing]
    # A city with one neighbour would otherwise hide it.
    turn = 2.4 * np.arange(missing.sum())
    place[missing] += 0.04 * np.ptp(place, axis=0).max() * np.c_[np.cos(turn), np.sin(turn)]
    return place, True


def _diagram(count: int, tail: Ints, head: Ints) -> Floats:
    """Classical scaling of leg counts from pivot cities; small networks are then refined."""
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for a, b in zip(tail.tolist(), head.tolist(), strict=True):
        neighbours[a].add(b)
    small = count <= _MOST_FOR_STRESS
    pivots = range(count) if small else np.linspace(0, count - 1, 12).astype(int).tolist()
    legs = np.array([_legs_from(pivot, neighbours) for pivot in pivots])
    legs[np.isinf(legs)] = legs[np.isfinite(legs)].max() + 1
    squared = legs**2
    centred = squared - squared.mean(0) - squared.mean(1, keepdims=True) + squared.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    place: Floats = (axes[:2] * np.sqrt(weights[:2, None])).T
    if small and weights[1] > 1e-9 * weights[0]:
        place += np.random.default_rng(0).normal(0, 0.02, place.shape)
        pull = 1 / np.where(legs > 0, legs, math.inf) ** 2
        for _ in range(200):
            apart = place[:, None] - place[None]
            wanted = legs / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
            target = place[None] + apart * wanted[..., None]
            moved = (pull[..., None] * target).sum(1) / pull.sum(1)[:, None]
            place = (place + moved) / 2
    return place * np.where(place[0] > 0, -1, 1)


def _legs_from(start: int, neighbours: list[set[int]]) -> list[float]:
    legs, queue = [math.inf] * len(neighbours), [start]
    legs[start] = 0
    for city in queue:
        for other in neighbours[city]:
            if legs[other] == math.inf:
                legs[other] = legs[city] + 1
                queue.append(other)
    return legs
