"""A worked example: pymoo's genetic algorithm, on any network. docs/bench.md runs it."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import modalshift


def search(
    problem: modalshift.Problem,
    rng: np.random.Generator,
    population: int = 100,
    generations: int = 100,
) -> modalshift.Plan | None:
    """The cheapest valid plan that the algorithm finds."""
    encoding = modalshift.encode(problem)

    class Freight(Problem):  # type: ignore[misc]
        def _evaluate(self, keys: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            priced = encoding.price(keys)
            out["F"] = priced.cost
            out["G"] = priced.violations

    freight = Freight(n_var=encoding.size, n_ieq_constr=len(encoding.rules), xl=0, xu=1)
    seed = int(rng.integers(2**31))
    result = minimize(freight, GA(population), ("n_gen", generations), seed=seed)
    return None if result.X is None else encoding.plan(result.X)
