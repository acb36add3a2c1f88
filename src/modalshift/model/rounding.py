"""Figures as text that can be typed back in: rounded towards the side on which they hold."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal


def rounded_up(value: float, digits: int, below: float = math.inf, slack: float = 0.0) -> str:
    """A figure at or above ``value - slack``, with as many more digits as keep it ``below``."""
    for shown in range(digits, 13):
        steps = (Decimal(value) - Decimal(slack)).scaleb(shown).to_integral_value(ROUND_CEILING)
        if (figure := steps.scaleb(-shown) + 0) < below:
            break
    return f"{abs(figure):,.{shown}f}"


def thresholds(values: Sequence[float], digits: int, slack: float) -> list[str]:
    """Figures that each hold up to the next larger one, so rounded that each still does."""
    ordered = sorted(set(values))
    above = dict(zip(ordered, [*ordered[1:], math.inf], strict=False))
    return [rounded_up(v, digits, above[v] - 4 * abs(slack), slack if v else 0.0) for v in values]
