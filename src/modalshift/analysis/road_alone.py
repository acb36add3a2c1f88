"""The same freight by road alone, against which a report measures a plan."""

from dataclasses import replace

import numpy as np

from modalshift.analysis.variants import with_only_these_links
from modalshift.model import Problem
from modalshift.model.doors import road_modes


def by_road_alone(problem: Problem) -> Problem | None:
    """The problem on its roads; None if all its links are roads, or none is.

    Every rule stays but a limit on regret, which would be measured from other optima.
    """
    network = problem.network
    roads = list(map(network.modes.index, road_modes(network)))
    is_road = np.isin(network.links["mode"], roads)
    if is_road.all() or not is_road.any():
        return None
    variant = with_only_these_links(network, is_road)
    return replace(problem, network=variant.network).with_policy(max_regret=None)
