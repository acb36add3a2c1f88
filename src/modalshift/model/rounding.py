"""Figures as text that can be typed back in: rounded towards the side on which they hold."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal

_MOST_DECIMALS = 12


def rounded_up(value: float, digits: int, below: float = math.inf, slack: float = 0.0) -> str:
    """A figure at or above ``value - slack``, with as many more decimals as keep it ``below``."""
    least = Decimal(value) - Decimal(slack)
    for decimals in range(digits, _MOST_DECIMALS + 1):
        figure = least.scaleb(decimals).to_integral_value(ROUND_CEILING).scaleb(-decimals)
        if figure < below:
            break
    return f"{abs(figure):,.{decimals}f}"


def thresholds(values: Sequence[float], digits: int, slack: float) -> list[str]:
    """Figures that each hold up to the next larger one, so rounded that each still does."""
    ascending = sorted(set(values))
    next_larger = dict(zip(ascending, [*ascending[1:], math.inf], strict=False))
    texts = []
    for value in values:
        clear_of_next = next_larger[value] - 4 * abs(slack)
        texts.append(rounded_up(value, digits, clear_of_next, slack if value else 0.0))
    return texts
