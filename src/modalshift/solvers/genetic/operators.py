"""The GA's operators. Each works on a whole population: one row is one chromosome."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from modalshift.model.index import Bools, Floats, Ints


def rank_wheel(size: int, bias: float) -> Floats:
    """Step 4 (1)-(2): the cumulative sums of Eval(i) = a (1 - a)^(i - 1), best rank first."""
    return np.cumsum(bias * (1 - bias) ** np.arange(size))


def rank_roulette(rng: Generator, cost: Floats, wheel: Floats) -> Ints:
    """Steps 3-4: sort by fitness 1 / cost, and spin the wheel once for each chromosome."""
    ranks = wheel.searchsorted(rng.random(len(cost)) * wheel[-1])
    parents: Ints = cost.argsort(kind="stable")[ranks]
    return parents


def segments(rng: Generator, count: int, genes: int) -> Bools:
    """Masks of the genes between two random positions, both included."""
    first, second = (rng.random((2, count, 1)) * genes).astype(np.intp)
    position = np.arange(genes)
    mask: Bools = (position >= np.minimum(first, second)) & (position <= np.maximum(first, second))
    return mask


def two_point_crossover(rng: Generator, part: NDArray[Any], crossing: Bools) -> None:
    """Fig 5, in place: each crossing pair swaps a segment of one part of the chromosome.

    The roulette leaves the rows in random order, so row i is paired with row i + pairs.
    """
    pairs = len(crossing)
    mothers, fathers = part[:pairs], part[pairs : 2 * pairs]
    difference = (mothers ^ fathers) * (segments(rng, pairs, part.shape[1]) & crossing[:, None])
    mothers ^= difference
    fathers ^= difference


def invert_segment(rng: Generator, invests: Bools, mutants: Ints) -> None:
    """Fig 6(A), in place: flip the investment bits between two positions."""
    invests[mutants] ^= segments(rng, len(mutants), invests.shape[1])


class ModeChoices:
    """The modes that may be drawn for each leg."""

    def __init__(self, allowed: Bools) -> None:
        self.count = allowed.sum(axis=1)
        self.listed = np.argsort(~allowed, axis=1, kind="stable")
        self.place = np.argsort(self.listed, axis=1)

    def draw(self, rng: Generator, size: int) -> Ints:
        """Step 1: random modes for a whole population."""
        legs = np.arange(len(self.count))
        modes: Ints = self.listed[legs, (rng.random((size, len(legs))) * self.count).astype(int)]
        return modes


def mutate_mode(rng: Generator, modes: Ints, mutants: Ints, choices: ModeChoices) -> None:
    """Fig 6(B), in place: give one random leg another mode."""
    which_leg, which_mode = rng.random((2, len(mutants)))
    leg = (which_leg * modes.shape[1]).astype(np.intp)
    count = choices.count[leg]
    shift = 1 + (which_mode * (count - 1)).astype(np.intp)
    place = (choices.place[leg, modes[mutants, leg]] + shift) % count
    modes[mutants, leg] = choices.listed[leg, place]
