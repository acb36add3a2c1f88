"""The verdicts, and the rules that turn a list of checks into one."""

from collections.abc import Iterable
from typing import NamedTuple

HOLDS = "holds"
PARTLY = "partly holds"
FAILS = "does not hold"
#: Our result differs, but under conditions that cannot refute the paper's.
NOT_REPRODUCED = "not reproduced"
UNTESTED = "cannot be tested"


class Verdict(NamedTuple):
    """The outcome of testing a claim.

    Attributes
    ----------
    verdict
        One of this module's constants.
    evidence
        The numbers behind it, in plain sentences.
    condition
        A qualification, which is shown wherever the verdict is.
    timing
        The part of the evidence that is about times, and so differs from run to run.
    """

    verdict: str
    evidence: str
    condition: str = ""
    timing: str = ""


def holds_if_all(passed: Iterable[bool]) -> str:
    """A claim holds if every check passes, and partly holds if some do."""
    checks = list(passed)
    if not checks:
        return UNTESTED
    if all(checks):
        return HOLDS
    return PARTLY if any(checks) else FAILS


def holds_if_half(passed: Iterable[bool]) -> str:
    """A claim holds if at least half of the checks pass, and partly holds if some do."""
    checks = list(passed)
    if checks and sum(checks) >= len(checks) / 2:
        return HOLDS
    return holds_if_all(checks)


def under_all(verdicts: Iterable[str]) -> str:
    """The verdict on which all readings of the paper agree. Where they differ, it partly holds."""
    distinct = set(verdicts) - {UNTESTED}
    if len(distinct) > 1:
        return PARTLY
    return distinct.pop() if distinct else UNTESTED


def how_many(passed: Iterable[bool]) -> str:
    """The number of checks that pass, as in ``3 of 5``."""
    checks = list(passed)
    return f"{sum(checks)} of {len(checks)}"
