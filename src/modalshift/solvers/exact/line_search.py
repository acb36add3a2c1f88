"""The best multiplier for one limit, by the line search of Handler and Zang (1980)."""

from collections.abc import Callable
from typing import NamedTuple

#: A search to this relative gap finds the best multiplier itself.
EXACTLY = 1e-9


class Line(NamedTuple):
    """A path's Lagrangian value at a price: ``height + price * excess``.

    ``excess`` is what it uses above the limit, and ``co2`` what it emits.
    """

    height: float
    excess: float
    co2: float

    def at(self, price: float) -> float:
        """Its value at a price."""
        return self.height + price * self.excess


def best_price(
    over: Line, within: Line, line_at: Callable[[float], Line], steps: int, gap: float = EXACTLY
) -> tuple[float, Line]:
    """The price that gives the best bound, and the mix of two paths that just meets the limit.

    It starts from a path that is ``over`` the limit and one ``within`` it. Each step finds the
    best path at the price where their lines cross, and puts it in the place of one of them.
    """
    price = 0.0
    for _ in range(steps):
        price = max((within.height - over.height) / (over.excess - within.excess), 0.0)
        crossing = over.at(price)
        best = line_at(price)
        if best.at(price) >= crossing - gap * abs(crossing):
            break
        if best.excess > 0:
            over = best
        else:
            within = best
    share = over.excess / (over.excess - within.excess)
    mix = Line(
        height=over.height + share * (within.height - over.height),
        excess=0.0,
        co2=over.co2 + share * (within.co2 - over.co2),
    )
    return price, mix
