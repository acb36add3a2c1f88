"""Which steps no route can take without an investment, though they may not need it themselves.

The capacity of such a step is there only if its *gate* is built. So a linear model may say
load <= capacity x built, which is far tighter than load <= capacity.
"""

import numpy as np

from modalshift.model import Network, Problem
from modalshift.model.index import Bools, Ints
from modalshift.solvers.form.steps import Step, StepNumbers

_NONE = -1


def gates_of(problem: Problem, steps: StepNumbers, needed_by: Ints) -> Ints:
    """By step: an investment that every route which takes it needs, or -1.

    ``needed_by`` has those that the steps need themselves.
    """
    network = problem.network
    gates = np.full(steps.count, _NONE)
    gates[: len(needed_by)] = needed_by
    terminal = steps.part(gates, Step.TERMINAL)
    changes = network.index.changes
    is_free = changes["possible"] & ~changes["gated"] & ~np.eye(len(network.modes), dtype=bool)
    if len(network.services) < 2:  # A change of service is handling too, and needs no terminal.
        has_free_change = is_free.any(axis=(1, 2))[network.index.profile]
        steps.part(gates, Step.HANDLING)[:] = np.where(has_free_change, _NONE, terminal)

    link = steps.part(gates, Step.LINK)
    onward = _Side(problem, "head", is_free)
    backward = _Side(problem, "tail", is_free.transpose(0, 2, 1))
    for side in (onward, backward):
        link[:] = np.where(link == _NONE, side.terminal_gates(terminal), link)
    while True:
        before = link.copy()
        for side in (onward, backward):
            link[:] = np.where(link == _NONE, side.common_gates(link), link)
        if np.array_equal(link, before):
            return gates


class _Side:
    """One end of every link: its ``head``, where a route goes on, or its ``tail``, where it came.

    ``is_free[profile, mode, other]`` says that a link's mode can join another without a terminal.
    """

    def __init__(self, problem: Problem, end: str, is_free: Bools) -> None:
        network: Network = problem.network
        links = network.links
        self._network = network
        self._is_free = is_free
        self._here = links[end]
        self._there = links["tail" if end == "head" else "head"]
        terminus = "destination" if end == "head" else "origin"
        termini = [network.position[getattr(each, terminus)] for each in problem.shipments]
        self._must_go_on = ~np.isin(self._here, termini)

    def terminal_gates(self, terminal: Ints) -> Ints:
        """By link: the terminal at this end, if no route can go on there without it."""
        network = self._network
        modes = len(network.modes)
        mode = network.links["mode"]
        # The links that go on from a city are those that have it at their other end.
        first, last = _ranges(self._there * modes + mode, self._here, len(network.cities) * modes)
        has_links = (first <= last).reshape(-1, modes)
        free_changes = self._is_free[network.index.profile] & has_links[:, None, :]
        can_change = free_changes[self._here, mode].any(axis=1)
        state = self._here * modes + mode
        only_turns_back = (first[state] >= self._there) & (last[state] <= self._there)
        is_gated = self._must_go_on & only_turns_back & ~can_change
        return np.where(is_gated, terminal[self._here], _NONE)

    def common_gates(self, gates: Ints) -> Ints:
        """By link: the gate of all the links that go on from this end, if they share one."""
        first, last = _ranges(self._there, gates, len(self._network.cities))
        is_gated = self._must_go_on & (first == last)[self._here]
        return np.where(is_gated, first[self._here], _NONE)


def _ranges(group: Ints, values: Ints, groups: int) -> tuple[Ints, Ints]:
    """The least and the largest value in each group. In an empty one, the least is the larger."""
    least = np.full(groups, np.iinfo(np.int64).max)
    largest = np.full(groups, np.iinfo(np.int64).min)
    np.minimum.at(least, group, values)
    np.maximum.at(largest, group, values)
    return least, largest
