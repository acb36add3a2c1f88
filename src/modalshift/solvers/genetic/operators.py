"""The GA's operators. Each works in place on a whole population: one row is one chromosome."""

from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from modalshift.model.index import Bools, Floats, Records
from modalshift.solvers.genetic.fitness import (
    INVESTS,
    MODES,
    Population,
    empty_population,
    padded_length,
)
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import inner

#: The wheel is cut into so many equal sectors, so that a spin need not search all of it.
_SECTORS = 4096


class ModeChoices(NamedTuple):
    """Each leg may take its first ``number`` modes of ``listed``. ``place`` is the inverse."""

    number: Records
    listed: Records
    place: Records


def mode_choices(allowed: Bools) -> ModeChoices:
    """The choices for a table of [leg, mode]."""
    listed = np.argsort(~allowed, axis=1, kind="stable")
    return ModeChoices(number=allowed.sum(axis=1), listed=listed, place=np.argsort(listed, axis=1))


class Wheel(NamedTuple):
    """``sums`` has Cum(i), ending at 1. ``guide[k]`` is the first rank in sector k."""

    sums: Floats
    guide: Records


def rank_wheel(size: int, bias: float) -> Wheel:
    """Step 4 (1)-(2): the cumulative sums of Eval(i) = a (1 - a)^(i - 1), best rank first."""
    sums = np.cumsum(bias * (1.0 - bias) ** np.arange(size))
    sums /= sums[-1]
    return Wheel(sums, sums.searchsorted(np.arange(_SECTORS) / _SECTORS).astype(np.int32))


def prefix_masks(legs: int) -> Records:
    """Row k has the words in which the first k genes are set."""
    is_set = np.tri(legs + 1, padded_length(legs), -1, np.uint8)
    return (is_set * np.uint8(0xFF)).view(np.uint64)


def random_population(rng: Generator, size: int, choices: ModeChoices) -> Population:
    """Step 1: random investments and modes."""
    legs = np.arange(len(choices.number))
    population = empty_population(size, len(legs))
    population.invests[:] = rng.integers(2, size=population.invests.shape, dtype=np.uint8)
    drawn = (rng.random((size, len(legs))) * choices.number).astype(int)
    population.modes[:] = choices.listed[legs, drawn]
    return population


@inner
def sort_best(cost: Floats, heap: Records, order: Records, count: int) -> None:
    """Step 3, as far as it is needed: list the ``count`` cheapest in ``order``, best first."""
    for i in range(len(cost)):  # The heap has the dearest of them on top.
        if i < count:
            push(heap, i, -cost[i], 0.0, -i)
        elif -cost[i] > heap[0].key:
            pop(heap, count)
            push(heap, count - 1, -cost[i], 0.0, -i)
    for size in range(count, 0, -1):
        order[size - 1] = -pop(heap, size)


@inner
def rank_roulette(
    rng: Generator, cost: Floats, wheel: Wheel, heap: Records, order: Records, parents: Records
) -> None:
    """Step 4 (3)-(5): spin the wheel once for each parent."""
    deepest = 0
    for i in range(len(parents)):
        spin = rng.random()
        rank = wheel.guide[int(spin * len(wheel.guide))]
        while wheel.sums[rank] < spin:
            rank += 1
        parents[i] = rank
        deepest = max(deepest, rank)
    sort_best(cost, heap, order, deepest + 1)
    for i in range(len(parents)):
        parents[i] = order[parents[i]]


@inner
def segment(rng: Generator, genes: int) -> tuple[int, int]:
    """The range between two random positions, both included. One draw has digits for both."""
    drawn = rng.random() * genes
    first = int(drawn)
    second = int((drawn - first) * genes)
    return min(first, second), min(max(first, second) + 1, genes)


@inner
def two_point_crossover(
    rng: Generator, young: Population, masks: Records, mother: int, father: int
) -> None:
    """Fig 5: two chromosomes swap a segment of their investments, and one of their modes."""
    words = young.words
    changed = False
    for part in range(2):
        genes = young.modes.shape[1] if part == MODES else young.invests.shape[1]
        start, stop = segment(rng, genes)
        for word in range(words.shape[2]):
            between = masks[start, word] ^ masks[stop, word]
            difference = (words[mother, part, word] ^ words[father, part, word]) & between
            words[mother, part, word] ^= difference
            words[father, part, word] ^= difference
            changed |= difference != 0
    young.scores[mother].stale |= changed
    young.scores[father].stale |= changed


@inner
def invert_segment(rng: Generator, invests: Records, mutant: int) -> None:
    """Fig 6(A): flip the investment bits between two positions."""
    start, stop = segment(rng, invests.shape[1])
    for gene in range(start, stop):
        invests[mutant, gene] ^= 1


@inner
def mutate_mode(rng: Generator, modes: Records, mutant: int, choices: ModeChoices) -> None:
    """Fig 6(B): give one random leg another mode."""
    leg = int(rng.random() * modes.shape[1])
    count = choices.number[leg]
    shift = 1 + int(rng.random() * (count - 1))
    place = (choices.place[leg, modes[mutant, leg]] + shift) % count
    modes[mutant, leg] = choices.listed[leg, place]


@inner
def copy_chromosome(source: Population, i: int, target: Population, j: int) -> None:
    """Copy row i of one population to row j of another."""
    target.scores[j] = source.scores[i]
    for word in range(source.words.shape[2]):
        invests = source.words[i, INVESTS, word]
        modes = source.words[i, MODES, word]
        target.words[j, INVESTS, word] = invests
        target.words[j, MODES, word] = modes


@inner
def next_chosen(rng: Generator, after: int, chance: float, end: int) -> int:
    """The next row that a draw with this chance for each row would choose; ``end`` if none."""
    skipped = log(1 - rng.random()) / log(1 - chance) if chance > 0 else inf
    return after + 1 + int(min(skipped, end - after - 1))
