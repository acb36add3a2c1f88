"""Take an engine's word only for bounds on a scaled model, and check each of its solutions."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from modalshift.model.index import Floats
from modalshift.solvers.conclusion import closes
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import Arrays, Cut, LinearModel, Solution
from modalshift.solvers.milp.scaling import scale

Answer = TypeVar("Answer")
Engine = Callable[[Arrays, Limits, Floats | None], Solution]
#: Valid solutions that may be cut off because the bound fell short of their true cost.
_MOST_DOUBTS = 100


class Judged(NamedTuple, Generic[Answer]):
    """A solution's true cost (inf if invalid), and the cuts that rule it out."""

    answer: Answer
    cost: float
    cuts: Sequence[Cut]


class Proof(NamedTuple, Generic[Answer]):
    """The best answer, if any beat the known cost; a lower bound; and the engine's seconds."""

    answer: Answer | None
    bound: float
    seconds: float


def prove(
    model: LinearModel,
    judge: Callable[[Floats], Judged[Answer]],
    engine: Engine,
    limits: Limits,
    known: float = math.inf,
    start: Floats | None = None,
) -> Proof[Answer]:
    """Solve until the bound meets the best cost, cutting off each solution that falls short.

    ``known`` is the cost of a valid answer that the caller has, and ``start`` its values.
    """
    answer, best, bound, seconds, doubts = None, known, 0.0, 0.0, 0

    def report(their_best: float, their_bound: float) -> None:
        least = max(bound, min(scaled.bound(their_bound), best))
        limits.report(max(min(their_best / scaled.per_money, best), least), least)

    while not limits.expired:
        scaled = scale(model.arrays(), best)
        solution = engine(scaled.arrays, limits.portion(progress=report), start)
        seconds, start = seconds + solution.seconds, None
        judged = None if solution.values is None else judge(solution.values)
        if judged and judged.cost < best:
            answer, best = judged.answer, judged.cost
        bound = max(bound, scaled.bound(solution.bound))
        if judged is None or not solution.finished or closes(bound, best):
            break
        if (doubts := doubts + (judged.cost < math.inf)) > _MOST_DOUBTS:
            break
        for cut in judged.cuts:
            model.forbid(cut)
    return Proof(answer, min(bound, best), seconds)


def fewest_over(amounts: Iterable[tuple[int, float]], limit: float) -> list[int]:
    """The fewest users whose amounts together pass a limit; none if all of them keep it."""
    chosen, taken = [], []
    for user, amount in sorted(amounts, key=lambda pair: -pair[1]):
        chosen.append(user)
        taken.append(amount)
        if math.fsum(taken) > limit:
            return chosen
    return []
