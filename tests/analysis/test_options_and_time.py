"""A question that takes many solves gives each the caller's options, and a share of the time."""

import math
import time
from typing import NamedTuple

import pytest

import modalshift as ms
from modalshift.analysis import (
    comparison,
    curves,
    detours,
    diagnosis,
    extremes,
    obstacles,
    savings,
    taxes,
    uncertainty,
)
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.limits import Limits, time_limit
from tests.analysis.cases import FUTURES, HUB, parallel, problem_of

THREE = parallel((10, 9, 9), (12, 5, 5), (20, 1, 1))


class Call(NamedTuple):
    options: dict
    seconds: float


@pytest.fixture
def calls(monkeypatch):
    """Each solve, with the time that it may take. The clock stands still."""

    def solve(problem, **options):
        recorded.append(Call(options, Limits(math.inf).remaining_s))
        return ms.solve(problem, **options)

    recorded = []
    now = time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: now)
    modules = comparison, curves, detours, diagnosis, extremes, savings, taxes, uncertainty
    for module in modules:
        monkeypatch.setattr(module, "solve", solve)
    return recorded


def seconds(calls):
    return pytest.approx([call.seconds for call in calls])


@pytest.mark.parametrize(
    "question",
    [
        lambda **options: ms.tax_curve(THREE, **options),
        lambda **options: ms.tax_curve(THREE, max_tax=9, **options),
        lambda **options: ms.frontier(THREE, points=3, **options),
        lambda **options: ms.deadline_curve(THREE, points=3, **options),
        lambda **options: ms.compare(THREE, THREE, **options),
        lambda **options: uncertainty.analyse_scenarios(ms.solve(problem_of(FUTURES)), **options),
    ],
)
def test_the_options_reach_every_solve(calls, question):
    question(seed=7)
    assert len(calls) > 1
    assert [call.options for call in calls] == [{"seed": 7}] * len(calls)


def test_the_options_reach_the_scenarios_own_optima(monkeypatch):
    def solver_call(**options):
        given.append(options)
        return SolverCall(**options)

    given = []
    monkeypatch.setattr(uncertainty, "SolverCall", solver_call)
    uncertainty.analyse_scenarios(ms.solve(problem_of(FUTURES)), seed=7)
    assert given == [{"seed": 7}]


def test_with_no_time_the_scenarios_have_no_optimum():
    analysis = uncertainty.analyse_scenarios(ms.solve(problem_of(FUTURES)), time_limit_s=1e-9)
    assert analysis.optima == [(None, False)] * 3


def test_a_comparison_leaves_half_of_the_time_to_the_changed_case(calls):
    with time_limit(1000):
        ms.compare(THREE, THREE)
    assert seconds(calls) == [500, 1000]


def test_each_solve_for_a_reason_has_half_of_the_time(calls):
    ms.explain(THREE)
    with time_limit(1000):
        obstacles.why_stranded(THREE.with_deadline(0.5))
    # The check of a shipment alone may take all of it.
    assert seconds(calls) == [60, 30, 500]


def test_each_solve_for_the_averages_design_has_a_quarter_of_the_time(calls):
    uncertainty.analyse_scenarios(ms.solve(problem_of(FUTURES)))
    assert seconds(calls) == [15, 15]


def test_the_savings_and_the_search_for_detours_keep_their_time_limits(calls):
    problem = problem_of(HUB)
    evaluation = ms.solve(problem).evaluation
    savings.terminal_savings(problem, evaluation)
    savings.terminal_savings(problem, evaluation, time_limit_s=1e-4)
    assert [call.options["time_limit_s"] for call in calls] == pytest.approx([60, 1e-3])
    calls.clear()
    detours.early_detour(ms.solve(THREE.with_window(2, 9)).evaluation)
    assert seconds(calls) == [1]
