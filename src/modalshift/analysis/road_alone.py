"""The same freight by road alone, against which a report measures a plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from modalshift.analysis.taxes import TaxStep, tax_steps
from modalshift.analysis.variants import with_only_these_links
from modalshift.model import Problem, Result
from modalshift.model.doors import road_modes
from modalshift.solvers import PROVING, solve
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, time_limit


def road_optimum(problem: Problem, options: Mapping[str, Any]) -> Result | None:
    """The least cost by road alone; None if all the links are roads, or none is."""
    roads = _on_roads(problem)
    if options.get("solver", "exact") not in PROVING:
        options = {}
    with time_limit(FOLLOW_UP_LIMIT_S):
        return solve(roads, **options) if roads else None


def road_tax_steps(
    problem: Problem, max_tax: float, options: Mapping[str, Any]
) -> tuple[list[TaxStep], bool] | None:
    """`road_optimum` for each tax, as `tax_steps` gives it."""
    roads = _on_roads(problem)
    return tax_steps(roads, max_tax, **options) if roads else None


def _on_roads(problem: Problem) -> Problem | None:
    """Every rule stays but a limit on regret, which would be measured from other optima."""
    network = problem.network
    roads = list(map(network.modes.index, road_modes(network)))
    is_road = np.isin(network.links["mode"], roads)
    if is_road.all() or not is_road.any():
        return None
    variant = with_only_these_links(network, is_road)
    return replace(problem, network=variant.network).with_policy(max_regret=None)
