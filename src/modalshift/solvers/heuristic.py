"""The paper's Algorithm 2: the shortest path on the virtual network, then time repair."""

import math

import numpy as np

from modalshift.model import Problem, Result
from modalshift.model.index import Floats
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import Corridor, as_corridor
from modalshift.solvers.limits import Limits


def run(problem: Problem, limits: Limits) -> Result:
    """A valid plan, or ``unknown``: getting stuck proves nothing."""
    corridor = as_corridor(problem, "the heuristic")
    steps = corridor.steps
    cost, time = np.where(steps.broken > 0, math.inf, steps.cost + steps.investment), steps.time_h
    modes = shortest_path(cost)
    if modes is None:
        return conclude(problem, "heuristic", None, None, "the first stage found no path")
    if not repair_time(corridor, modes, cost, time, limits):
        note = limits.why_stopped("the time repair got stuck outside the window")
        return conclude(problem, "heuristic", None, None, note)
    return conclude(problem, "heuristic", corridor.plan(np.array(modes)), None)


def shortest_path(cost: Floats) -> list[int] | None:
    """Steps 1-6: the cheapest modes regardless of time, given cost[leg, mode before, mode].

    The virtual network is layered, so labelling it leg by leg gives Dijkstra's result.
    """
    distance, came_from = np.zeros(cost.shape[1]), []
    for step in cost:
        through = distance[:, None] + step
        came_from.append(through.argmin(axis=0))
        distance = through.min(axis=0)
    if math.isinf(distance.min()):
        return None
    modes = [int(distance.argmin())]
    for previous in reversed(came_from[1:]):
        modes.append(int(previous[modes[-1]]))
    return modes[::-1]


def repair_time(
    corridor: Corridor, modes: list[int], cost: Floats, time: Floats, limits: Limits
) -> bool:
    """Steps 7-8: change ``modes`` in place, from the last leg back, until they are on time.

    Each leg takes the mode that gains most hours for each extra unit of cost. A plan is never
    returned to, so that overshooting a narrow window cannot go on for ever.
    """
    clock = sum(time[leg, modes[leg - 1], mode] for leg, mode in enumerate(modes))
    seen, leg, legs_without_change = {hash(tuple(modes))}, len(modes) - 1, 0
    while legs_without_change < len(modes) and not limits.expired:
        too_late = clock - corridor.latest_h > TOLERANCE
        if not too_late and corridor.earliest_h - clock <= TOLERANCE:
            return True
        extra_cost, extra_time = _change_at(cost, modes, leg), _change_at(time, modes, leg)
        gain = -extra_time if too_late else extra_time
        options = [
            # A change that costs nothing beats any ratio.
            (gain[mode] / extra if extra > 0 else math.inf, -extra, -mode)
            for mode, extra in enumerate(extra_cost)
            if gain[mode] > TOLERANCE
            and extra < math.inf
            and hash((*modes[:leg], mode, *modes[leg + 1 :])) not in seen
        ]
        legs_without_change += 1
        if options:
            modes[leg] = -max(options)[2]
            clock += extra_time[modes[leg]]
            seen.add(hash(tuple(modes)))
            legs_without_change = 0
        leg = (leg - 1) % len(modes)
    return False


def _change_at(steps: Floats, modes: list[int], leg: int) -> Floats:
    """The change in the total if one leg took each mode, with the transfers on both sides."""
    total = steps[leg, modes[leg - 1]]
    if leg + 1 < len(modes):
        total = total + steps[leg + 1, :, modes[leg + 1]]
    change: Floats = total - total[modes[leg]]
    return change
