"""Choose the investment to branch on by what earlier branches have gained (pseudocosts)."""

from typing import NamedTuple

import numpy as np

from modalshift.model.index import Bools, Floats

#: Until it has been branched on, an investment gains as much for its price as the others have. That
#: guess weighs as much as a move of this size.
_WEIGHT_OF_GUESS = 0.2


class Branch(NamedTuple):
    """A decision on an investment, and how far that moves its value."""

    investment: int
    is_built: bool
    move: float


class Pseudocosts:
    """For each direction and investment: the rises of the bound, and the moves that made them."""

    def __init__(self, prices: Floats) -> None:
        self._prices = prices
        self._gains = np.zeros((2, len(prices)))
        self._moves = np.zeros((2, len(prices)))

    def learn(self, branch: Branch, gain: float) -> None:
        """Note by how much a child's bound is above its parent's."""
        self._gains[int(branch.is_built), branch.investment] += gain
        self._moves[int(branch.is_built), branch.investment] += branch.move

    def branches(self, built: Floats, candidates: Bools) -> list[Branch]:
        """The two branches whose expected gains have the largest product, the nearer one first."""
        priced_moves = self._moves @ self._prices
        rates = np.divide(
            self._gains.sum(axis=1), priced_moves, out=np.ones(2), where=priced_moves > 0
        )
        guesses = np.outer(np.maximum(rates, 1e-9), self._prices)
        pseudocosts = (self._gains + _WEIGHT_OF_GUESS * guesses) / (self._moves + _WEIGHT_OF_GUESS)
        scores = pseudocosts[0] * built * pseudocosts[1] * (1 - built)
        investment = int(np.argmax(np.where(candidates, scores, -1)))
        value = built.item(investment)
        both = [Branch(investment, True, 1 - value), Branch(investment, False, value)]
        return sorted(both, key=lambda branch: branch.move)
