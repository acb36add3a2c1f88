"""The investments of a compiled problem: their numbers, what needs them, and in which order."""

import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from modalshift.model import Decision, Network, Problem, Trip
from modalshift.model.index import Bools, Floats, Ints, ranges
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.parts import Group, Investments
from modalshift.solvers.form.steps import Step, StepNumbers

_NONE = -1


def stages_of(problem: Problem) -> list[int]:
    """The first period, and each later one that has no budget of 0."""
    return [0] + [n for n, period in enumerate(problem.periods) if n and period.budget != 0]


class Design:
    """The investments of all families, numbered from 0. Each is 0 or 1.

    With periods, a thing has one for each *stage*, which says that it stands by then. Each needs
    that of the next stage, and costs what it adds to the present value to build one stage sooner.

    Attributes
    ----------
    prices, costs
        The price of each one's thing, and what it counts towards the cost.
    later, last
        For each, that of the same thing in the next stage or -1, and that in the last stage.
    kinds, needed_by
        The kinds of step that an investment can open. And by group and step, up to the last of
        those kinds: the investment that opens it, or -1.
    opened_steps, opened_by
        Each step that an investment opens in some group, and that investment, sorted by which.
    expansions
        By group and step: the tons above which it needs each of some investments, in rising order.
    order
        Pairs of an investment and one that it needs.
    first_steps
        For each, a step that it opens or adds to, by which it is named.
    """

    def __init__(
        self,
        problem: Problem,
        families: Sequence[Investments],
        groups: Sequence[Group],
        steps: StepNumbers,
    ) -> None:
        self._problem = problem
        self._groups = groups
        self._steps = steps
        self.kinds = sorted({family.step for family in families if family.above_t is None})
        last_step = steps.end(max(self.kinds, default=Step.TERMINAL))
        self.needed_by = np.full((len(groups), last_step), _NONE)
        self.expansions = defaultdict[tuple[int, int], list[tuple[float, int]]](list)
        self.order: list[tuple[int, int]] = []
        self.prices: Floats = np.empty(0)
        self.first_steps: Ints = np.empty(0, np.int64)
        self.later: Ints = np.empty(0, np.int64)
        self.last: Ints = np.empty(0, np.int64)
        self._stages = stages_of(problem)
        self._stage_of: Ints = np.empty(0, np.int64)
        #: Each family, with the numbers of its investments by [stage, thing].
        self._families: list[tuple[Investments, Ints]] = []
        for family in families:
            self._add_family(family)
        for levels in self.expansions.values():
            levels.sort()
            self.order += [(high, low) for (_, low), (_, high) in itertools.pairwise(levels)]
        self.order = sorted(set(self.order))
        self._order = np.array(self.order, int).reshape(-1, 2)
        shares = -np.diff([problem.discounts[period] for period in self._stages], append=0.0)
        self.costs: Floats = shares[self._stage_of] * self.prices
        if not problem.network.charges_investments:
            self.costs = 0 * self.prices
        group, step = np.nonzero(self.needed_by >= 0)
        pairs = np.unique(self.needed_by[group, step] * last_step + step)
        self.opened_by, self.opened_steps = np.divmod(pairs, last_step)

    def __len__(self) -> int:
        return len(self.prices)

    @cached_property
    def gates(self) -> Ints:
        """By group and step: an investment that every route which takes the step needs, or -1.

        Its capacity is there only if that *gate* is built. So a linear model may say
        load <= capacity x built, which is far tighter than load <= capacity.
        """
        if len(self.opened_by) == 0:
            return np.full((len(self._groups), self._steps.count), _NONE)
        by_group = zip(self._groups, self.needed_by, strict=True)
        return np.array(
            [_gates_of(self._problem, each.network, self._steps, needs) for each, needs in by_group]
        )

    def describe(self, investment: int) -> str:
        """The place of an investment in words, with the name of any period."""
        place = self._steps.describe(self.first_steps[investment])
        if not self._problem.periods:
            return place
        return f"{place} by {self._problem.periods[self._stages[self._stage_of[investment]]].name}"

    def spending(self, period: int | None) -> Floats:
        """By investment: what it adds to all that is spent, or to what is spent in one period."""
        if period is None:
            return np.where(self.later == _NONE, self.prices, 0.0)
        stage = self._stages.index(period)
        signs = 1.0 * (self._stage_of == stage) - (self._stage_of == stage - 1)
        spending: Floats = signs * self.prices
        return spending

    def with_later(self, by_investment: Floats) -> Floats:
        """A figure for each investment, plus those of its thing in all later stages."""
        totals = np.append(by_investment, 0.0)
        for stage in reversed(range(len(self._stages) - 1)):
            numbers = np.flatnonzero(self._stage_of == stage)
            totals[numbers] += totals[self.later[numbers]]
        return totals[:-1]

    def built_by(self, decisions: Iterable[Decision]) -> Bools:
        """The investments that some decisions make."""
        built = np.zeros(len(self), bool)
        for decision in decisions:
            stage = bisect_right(self._stages, decision.period) - 1
            built[self._by_thing.get((decision.kind, decision.place), [])[stage:]] = True
        return built

    def timed_by(self, built: Bools, decision: Decision) -> Decision:
        """A decision in the first period in which some investments have it stand."""
        numbers = self._by_thing.get((decision.kind, decision.place))
        if not numbers:
            return decision
        return replace(decision, period=self._stages[int(np.argmax(built[numbers]))])

    @cached_property
    def _by_thing(self) -> dict[tuple[str, str | int], list[int]]:
        """By the kind and the place of a decision: its investment in each stage."""
        numbers_of: dict[tuple[str, str | int], list[int]] = {}
        for family, by_stage in self._families:
            for numbers in by_stage.T.tolist():
                place = self.first_steps.item(numbers[0]) - self._steps.first(family.step)
                name = place if family.step is Step.LINK else self._problem.network.cities[place]
                numbers_of[family.kind or family.name, name] = numbers
        return numbers_of

    def needed_for(self, trip: Trip, group: int) -> tuple[int, ...]:
        """The investments that open the steps of a trip."""
        steps = self._steps.taken_by(trip, self.kinds)
        needed = [self.needed_by.item(group, step) for step, _ in steps]
        return tuple([investment for investment in needed if investment >= 0])

    def steps_opened_by(self, investments: Ints) -> tuple[Ints, Ints]:
        """The steps of some investments in turn, and for each its place in ``investments``."""
        first = np.searchsorted(self.opened_by, investments)
        count = np.searchsorted(self.opened_by, investments, side="right") - first
        return self.opened_steps[ranges(first, count)], np.repeat(np.arange(len(count)), count)

    def by_step(self, by_investment: Floats, group: int) -> Floats:
        """A figure for each investment, as one for each step that it opens. Others get 0."""
        figures: Floats = np.append(by_investment, 0.0)[self.needed_by[group]]
        return figures

    def with_needs(self, built: Bools) -> Bools:
        """Some investments, and all that those need."""
        built = built.copy()
        needing, needed = self._order.T
        while (is_missing := built[needing] & ~built[needed]).any():
            built[needed[is_missing]] = True
        return built

    def _add_family(self, family: Investments) -> None:
        """Number the choices that some step needs, unless they can always be built."""
        needed_at = np.arange(len(family.cost)) if family.needed_at is None else family.needed_at
        stages = len(self._stages)
        places = np.flatnonzero(needed_at >= 0)
        places = places[family.cost[needed_at[places]] > 0]
        if family.above_t is not None:
            places = places[family.above_t[places] < math.inf]
        kept, first, thing = np.unique(needed_at[places], return_index=True, return_inverse=True)
        steps = self._steps.first(family.step) + places

        new = len(self) + np.arange(stages * len(kept)).reshape(stages, -1)
        self._families.append((family, new))
        self.prices = np.append(self.prices, np.tile(family.cost[kept], stages))
        self.first_steps = np.append(self.first_steps, np.tile(steps[first], stages))
        self._stage_of = np.append(self._stage_of, np.repeat(np.arange(stages), len(kept)))
        self.later = np.concatenate([self.later, new[1:].ravel(), np.full(len(kept), _NONE)])
        self.last = np.append(self.last, np.tile(new[-1], stages))
        self.order += zip(new[:-1].ravel().tolist(), new[1:].ravel().tolist(), strict=True)

        for number, group in enumerate(self._groups):
            investments = new[group.stage, thing]
            if family.above_t is not None:
                above_t = (family.above_t[places] + TOLERANCE).tolist()
                for step, tons, each in zip(steps.tolist(), above_t, investments, strict=True):
                    self.expansions[number, step].append((tons, int(each)))
            elif np.any(self.needed_by[number, steps] >= 0):
                raise ValueError(f"the rule '{family.name}' opens a step that another opens too")
            else:
                self.needed_by[number, steps] = investments


def _gates_of(problem: Problem, network: Network, steps: StepNumbers, needed_by: Ints) -> Ints:
    """By step: an investment that every route which takes it needs, or -1.

    ``needed_by`` has those that the steps need themselves.
    """
    gates = np.full(steps.count, _NONE)
    gates[: len(needed_by)] = needed_by
    terminal = steps.part(gates, Step.TERMINAL)
    changes = network.index.changes
    is_free = changes["possible"] & ~changes["gated"] & ~np.eye(len(network.modes), dtype=bool)
    if len(network.services) < 2:  # A change of service is handling too, and needs no terminal.
        has_free_change = is_free.any(axis=(1, 2))[network.index.profile]
        steps.part(gates, Step.HANDLING)[:] = np.where(has_free_change, _NONE, terminal)

    link = steps.part(gates, Step.LINK)
    onward = _Side(problem, network, "head", is_free)
    backward = _Side(problem, network, "tail", is_free.transpose(0, 2, 1))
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

    def __init__(self, problem: Problem, network: Network, end: str, is_free: Bools) -> None:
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
