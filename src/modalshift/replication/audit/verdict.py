"""The four verdicts, and the rules that turn counts into them."""

from collections.abc import Iterable
from typing import NamedTuple

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly holds", "does not hold", "cannot be tested"


class Verdict(NamedTuple):
    """A verdict, and the numbers behind it in a sentence."""

    verdict: str
    evidence: str


def by_all(passed: Iterable[bool]) -> str:
    """Holds if every check passes, and partly if some do."""
    checks = list(passed)
    if not checks:
        return UNTESTED
    return HOLDS if all(checks) else PARTLY if any(checks) else FAILS


def by_most(passed: Iterable[bool]) -> str:
    """Holds if at least half of the checks pass, and partly if some do."""
    checks = list(passed)
    return HOLDS if checks and 2 * sum(checks) >= len(checks) else by_all(checks)


def count(passed: Iterable[bool]) -> str:
    """``3 of 5``."""
    checks = list(passed)
    return f"{sum(checks)} of {len(checks)}"
