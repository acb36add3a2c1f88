"""A worked example: pymoo's NSGA-II, on any network. docs/bench.md runs it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import modalshift


def search(
    problem: modalshift.Problem,
    rng: np.random.Generator,
    objectives: Sequence[str] = ("cost", "co2"),
    population: int = 100,
    generations: int = 100,
) -> list[modalshift.Plan | None]:
    """The valid plans of the last generation that no other beats in every objective."""
    encoding = modalshift.encode(problem)

    class Freight(Problem):  # type: ignore[misc]
        def _evaluate(self, keys: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            priced = encoding.price(keys)
            out["F"] = priced.objectives(objectives)
            out["G"] = priced.violations

    rules = len(encoding.rules)
    freight = Freight(n_var=encoding.size, n_obj=len(objectives), n_ieq_constr=rules, xl=0, xu=1)
    seed = int(rng.integers(2**31))
    result = minimize(freight, NSGA2(population), ("n_gen", generations), seed=seed)
    return [] if result.X is None else [encoding.plan(keys) for keys in result.X]
