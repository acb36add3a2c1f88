"""Step 2: the cost of every chromosome, and the penalty for the rules that it breaks."""

from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.corridor import Corridor
from modalshift.solvers.jit import inner

#: A leg with the change of mode before it. The charges are penalties at a weight of 1.
STEP = np.dtype(
    [(name, "f8") for name in ("cost", "time_h", "charge", "unpaid_charge", "investment")]
)
#: ``charge`` is 0 for a valid chromosome. One that has changed since its pricing is ``stale``.
SCORE = np.dtype([("cost", "f8"), ("charge", "f8"), ("stale", "?")], align=True)


class Landscape(NamedTuple):
    """Eq 1 and the constraints, as a table of steps by [leg, mode before, mode]."""

    steps: Records
    earliest_h: float
    latest_h: float
    hour_charge: float
    miss_charge: float


class Population(NamedTuple):
    """One row for each chromosome: the two parts of Fig 4, and its score.

    A gene is a byte. ``words`` is the same memory as [chromosome, part, eight genes], which is
    how genes are copied and swapped.
    """

    invests: Records
    modes: Records
    words: Records
    scores: Records


def empty_population(size: int, legs: int) -> Population:
    """Chromosomes of zeros, all stale."""
    genes = np.zeros((size, 2, -(-legs // 8) * 8), np.uint8)
    return Population(
        genes[:, 0, : legs - 1], genes[:, 1, :legs], genes.view(np.uint64), np.ones(size, SCORE)
    )


def landscape(corridor: Corridor, form: str) -> Landscape:
    """The table for one form of the penalty. `GaParameters` describes the forms."""
    own = corridor.steps
    steps = np.zeros(own.cost.shape, STEP)
    steps["cost"], steps["time_h"] = own.cost, own.time_h
    steps["investment"] = np.append(0.0, corridor.investment)[:, None, None]
    dearest = max(float(own.cost.max(axis=(1, 2)).sum() + corridor.investment.sum()), 1e-9)
    rule, unpaid = dearest, np.full(own.cost.shape, dearest)
    hour, miss = (0.0, dearest) if form == "flat" else (dearest, 0.0)
    if form in ("scaled", "adaptive"):
        rule = dearest / len(steps)
        hour = rule / (float(own.time_h.max(axis=(1, 2)).mean()) or 1.0)
        unpaid = np.maximum(own.investment, 1e-3 * rule)
    steps["charge"], steps["unpaid_charge"] = own.broken * rule, own.gated * unpaid
    return Landscape(steps, float(corridor.earliest_h), float(corridor.latest_h), hour, miss)


@inner
def assess(land: Landscape, population: Population, repair: bool) -> None:
    """Score the stale chromosomes. With ``repair``, each first invests just where it must."""
    modes, invests = population.modes, population.invests
    for i in range(len(modes)):
        score = population.scores[i]
        if not score.stale:
            continue
        first = land.steps[0, 0, modes[i, 0]]
        cost, time, charge = first.cost, first.time_h, first.charge
        for leg in range(1, modes.shape[1]):
            step = land.steps[leg, modes[i, leg - 1], modes[i, leg]]
            if repair:
                invests[i, leg - 1] = step.unpaid_charge > 0
            built = invests[i, leg - 1]
            cost += step.cost + built * step.investment
            charge += step.charge + (1 - built) * step.unpaid_charge
            time += step.time_h
        missed = max(land.earliest_h - time, time - land.latest_h)
        if missed > TOLERANCE:
            charge += land.miss_charge + land.hour_charge * missed
        score.cost, score.charge, score.stale = cost, charge, False


@inner
def penalise(scores: Records, weight: float, penalised: Floats) -> None:
    """The cost whose inverse is the fitness."""
    for i in range(len(scores)):
        penalised[i] = scores[i].cost + weight * scores[i].charge
