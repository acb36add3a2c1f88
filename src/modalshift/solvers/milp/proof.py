"""Take an engine's word only for bounds on a scaled model, and check each of its solutions."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from modalshift.model.index import Floats
from modalshift.solvers.conclusion import closes
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import AnyCut, Arrays, LinearModel, Solution
from modalshift.solvers.milp.scaling import MARGIN, scale

Answer = TypeVar("Answer")
#: Solves a model within some limits, from the values of a known solution if there is one.
Engine = Callable[[Arrays, Limits, Floats | None], Solution]
#: So many valid solutions may be cut off because the bound fell short of their true cost.
_MOST_VALID_CUT_OFF = 100


class Judged(NamedTuple, Generic[Answer]):
    """A solution's true cost (inf if invalid), and the cuts that rule it out."""

    answer: Answer
    cost: float
    cuts: Sequence[AnyCut]


class Proof(NamedTuple, Generic[Answer]):
    """The best answer, if any beat the known cost; the best cost; a bound; the engine's seconds."""

    answer: Answer | None
    cost: float
    bound: float
    seconds: float


def prove(
    model: LinearModel,
    judge: Callable[[Floats], Judged[Answer]],
    engine: Engine,
    limits: Limits,
    known_cost: float = math.inf,
    start: Floats | None = None,
    margin: float = MARGIN,
) -> Proof[Answer]:
    """Solve until the bound meets the best cost, cutting off each solution that falls short.

    ``known_cost`` is that of a valid answer that the caller has, and ``start`` its values. The
    users' limits are widened by the ``margin``. A quick search cuts off no solution that is valid.
    """
    answer = None
    best_cost = known_cost
    bound = 0.0
    seconds = 0.0
    valid_cut_off = 0

    def report(engines_cost: float, engines_bound: float) -> None:
        best_bound = max(bound, min(scaled.bound(engines_bound), best_cost))
        cost = min(engines_cost / scaled.per_money, best_cost)
        limits.report(max(cost, best_bound), best_bound)

    while not limits.expired and valid_cut_off <= (0 if limits.is_quick else _MOST_VALID_CUT_OFF):
        scaled = scale(model.arrays(), best_cost, margin)
        solution = engine(scaled.arrays, limits.portion(progress=report), start)
        start = None
        seconds += solution.seconds
        bound = max(bound, scaled.bound(solution.bound))
        if solution.values is None:
            break
        judged = judge(solution.values)
        if judged.cost < best_cost:
            answer = judged.answer
            best_cost = judged.cost
        if not solution.finished or closes(bound, best_cost) or not judged.cuts:
            break
        if judged.cost < math.inf:
            valid_cut_off += 1
        for cut in judged.cuts:
            cut.add_to(model)
    return Proof(answer, best_cost, min(bound, best_cost), seconds)


def fewest_over(uses: Iterable[tuple[int, float]], limit: float) -> list[int]:
    """The fewest users whose amounts together pass a limit; none if all of them keep it."""
    users = []
    amounts = []
    for user, amount in sorted(uses, key=lambda use: -use[1]):
        users.append(user)
        amounts.append(amount)
        if math.fsum(amounts) > limit:
            return users
    return []
