"""Step 2: the cost of every chromosome, and the penalty for the rules that it breaks."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.corridor import Corridor
from modalshift.solvers.jit import inner

#: A leg with the change of mode before it. The charges are penalties at a weight of 1.
STEP = np.dtype(
    [
        ("cost", "f8"),
        ("time_h", "f8"),
        ("charge", "f8"),  # For a closed link or an impossible change.
        ("unpaid_charge", "f8"),  # For a change whose investment is not made.
        ("investment", "f8"),
    ]
)
#: ``charge`` is 0 for a valid chromosome. One that has changed since its pricing is ``stale``.
SCORE = np.dtype([("cost", "f8"), ("charge", "f8"), ("stale", "?")], align=True)


#: The two parts of a chromosome.
INVESTS = 0
MODES = 1
#: The least charge for a missing investment, as a share of that for another broken rule.
_LEAST_UNPAID_SHARE = 1e-3


class Landscape(NamedTuple):
    """Eq 1 and the constraints, as a table of steps by [leg, mode before, mode].

    Missing the window costs ``miss_charge``, and ``hour_charge`` for each hour.
    """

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


def padded_length(genes: int) -> int:
    """The bytes that hold so many genes in whole words."""
    return 8 * math.ceil(genes / 8)


def empty_population(size: int, legs: int) -> Population:
    """Chromosomes of zeros, all stale."""
    genes = np.zeros((size, 2, padded_length(legs)), np.uint8)
    return Population(
        invests=genes[:, INVESTS, : legs - 1],
        modes=genes[:, MODES, :legs],
        words=genes.view(np.uint64),
        scores=np.ones(size, SCORE),
    )


def landscape(corridor: Corridor, form: str) -> Landscape:
    """The table for one form of the penalty. `GaParameters` describes the forms."""
    figures = corridor.steps
    dearest_plan = max(float(figures.cost.max(axis=(1, 2)).sum() + corridor.investment.sum()), 1e-9)
    rule_charge = dearest_plan
    unpaid_charge = np.full(figures.cost.shape, dearest_plan)
    hour_charge = 0.0
    miss_charge = 0.0
    if form == "flat":
        miss_charge = dearest_plan
    elif form == "dearest":
        hour_charge = dearest_plan
    else:
        rule_charge = dearest_plan / len(figures.cost)
        slowest_leg_h = float(figures.time_h.max(axis=(1, 2)).mean())
        hour_charge = rule_charge / (slowest_leg_h or 1.0)
        unpaid_charge = np.maximum(figures.investment, _LEAST_UNPAID_SHARE * rule_charge)

    steps = np.zeros(figures.cost.shape, STEP)
    steps["cost"] = figures.cost
    steps["time_h"] = figures.time_h
    steps["charge"] = figures.broken * rule_charge
    steps["unpaid_charge"] = figures.gated * unpaid_charge
    steps["investment"] = np.append(0.0, corridor.investment)[:, None, None]
    return Landscape(
        steps=steps,
        earliest_h=float(corridor.earliest_h),
        latest_h=float(corridor.latest_h),
        hour_charge=hour_charge,
        miss_charge=miss_charge,
    )


@inner
def assess(land: Landscape, population: Population, repair: bool) -> None:
    """Score the stale chromosomes. With ``repair``, each first invests just where it must."""
    modes = population.modes
    invests = population.invests
    for row in range(len(modes)):
        score = population.scores[row]
        if not score.stale:
            continue
        first = land.steps[0, 0, modes[row, 0]]
        cost = first.cost
        time = first.time_h
        charge = first.charge
        for leg in range(1, modes.shape[1]):
            step = land.steps[leg, modes[row, leg - 1], modes[row, leg]]
            if repair:
                invests[row, leg - 1] = step.unpaid_charge > 0
            # This gene is 0 or 1 at random, so a product is much faster than a branch.
            built = invests[row, leg - 1]
            cost += step.cost + built * step.investment
            charge += step.charge + (1 - built) * step.unpaid_charge
            time += step.time_h
        missed_h = max(land.earliest_h - time, time - land.latest_h)
        if missed_h > TOLERANCE:
            charge += land.miss_charge + land.hour_charge * missed_h
        score.cost = cost
        score.charge = charge
        score.stale = False


@inner
def penalise(scores: Records, weight: float, penalised: Floats) -> None:
    """The cost whose inverse is the fitness."""
    for i in range(len(scores)):
        penalised[i] = scores[i].cost + weight * scores[i].charge
