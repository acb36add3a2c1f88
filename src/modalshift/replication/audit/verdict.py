"""The verdicts, and the rules that turn counts into them."""

from collections.abc import Iterable
from typing import NamedTuple

HOLDS = "holds"
PARTLY = "partly holds"
FAILS = "does not hold"
#: Our result differs, but under conditions that cannot refute the paper's.
NOT_REPRODUCED = "not reproduced"
UNTESTED = "cannot be tested"


class Verdict(NamedTuple):
    """A verdict, and the numbers behind it in plain sentences.

    ``condition`` is shown wherever the verdict is. ``timing`` is the part of the evidence that
    differs from run to run.
    """

    verdict: str
    evidence: str
    condition: str = ""
    timing: str = ""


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
