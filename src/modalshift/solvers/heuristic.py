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
    cost = np.where(steps.broken > 0, math.inf, steps.cost + steps.investment)
    modes = shortest_path(cost)
    if modes is None:
        return conclude(problem, "heuristic", None, note="the first stage found no path")
    if not repair_time(corridor, modes, cost, limits):
        note = limits.why_stopped("the time repair got stuck outside the window")
        return conclude(problem, "heuristic", None, note=note)
    return conclude(problem, "heuristic", corridor.plan(np.array(modes)))


def shortest_path(cost: Floats) -> list[int] | None:
    """Steps 1-6: the cheapest modes regardless of time, given cost[leg, mode before, mode].

    The virtual network is layered, so labelling it leg by leg gives Dijkstra's result.
    """
    distance = np.zeros(cost.shape[1])
    came_from = []
    for leg_cost in cost:
        through = distance[:, None] + leg_cost
        came_from.append(through.argmin(axis=0))
        distance = through.min(axis=0)
    if math.isinf(distance.min()):
        return None
    modes = [int(distance.argmin())]
    for previous in reversed(came_from[1:]):
        modes.append(int(previous[modes[-1]]))
    return modes[::-1]


def repair_time(corridor: Corridor, modes: list[int], cost: Floats, limits: Limits) -> bool:
    """Steps 7-8: change ``modes`` in place, from the last leg back, until they are on time.

    Each leg takes the mode that gains most hours for each extra unit of cost. A plan is never
    returned to, so that overshooting a narrow window cannot go on for ever.
    """
    time = corridor.steps.time_h
    arrival_h = sum(time[leg, modes[leg - 1], mode] for leg, mode in enumerate(modes))
    tried = {hash(tuple(modes))}
    leg = len(modes) - 1
    legs_without_change = 0
    while legs_without_change < len(modes) and not limits.expired:
        is_late = arrival_h - corridor.latest_h > TOLERANCE
        is_early = corridor.earliest_h - arrival_h > TOLERANCE
        if not (is_late or is_early):
            return True
        extra_time = _change_at(time, modes, leg)
        gain_h = -extra_time if is_late else extra_time
        mode = _best_change(modes, leg, gain_h, _change_at(cost, modes, leg), tried)
        if mode is None:
            legs_without_change += 1
        else:
            modes[leg] = mode
            arrival_h += extra_time[mode]
            tried.add(hash(tuple(modes)))
            legs_without_change = 0
        leg = (leg - 1) % len(modes)
    return False


def _best_change(
    modes: list[int], leg: int, gain_h: Floats, extra_cost: Floats, tried: set[int]
) -> int | None:
    """The mode that gains most for its extra cost. Ties go to the cheaper, then the first."""
    merit = {}
    for mode, extra in enumerate(extra_cost):
        if gain_h[mode] <= TOLERANCE or extra == math.inf:
            continue
        if hash((*modes[:leg], mode, *modes[leg + 1 :])) not in tried:
            # A change that costs nothing beats any ratio.
            ratio = gain_h[mode] / extra if extra > 0 else math.inf
            merit[mode] = (ratio, -extra)
    return max(merit, key=merit.__getitem__, default=None)


def _change_at(steps: Floats, modes: list[int], leg: int) -> Floats:
    """The change in the total if one leg took each mode, with the transfers on both sides."""
    total = steps[leg, modes[leg - 1]]
    if leg + 1 < len(modes):
        total = total + steps[leg + 1, :, modes[leg + 1]]
    change: Floats = total - total[modes[leg]]
    return change
