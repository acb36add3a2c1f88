"""Good plans and bounds for many demands, long before branch and price could have any."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.joint.consolidation import MOST_RUINED, Consolidation, reshared
from modalshift.solvers.exact.joint.first_order import FirstOrderMaster
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import Decided
from modalshift.solvers.exact.joint.pool import Finding, Pool, Standing
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.exact.kernel.annealing import Schedule, anneal
from modalshift.solvers.exact.kernel.primal_dual import SparseProgram
from modalshift.solvers.form.columns import Column
from modalshift.solvers.form.parts import Room
from modalshift.solvers.limits import Limits

#: A bound so many times the master's cost suggests that there is no plan. Phase one can prove that.
_DIVERGED = 1e3
#: The annealing returns so often, for a look at the clock.
_SLICES = 50
_MOST_PRICING_ROUNDS = 200
#: The bound has settled when it is within this share of the master's objective. Vehicles leave a
#: far wider gap in any case.
_SETTLED_GAP = 1e-4
_SETTLED_GAP_WITH_VEHICLES = 1e-3
#: It has also settled when it has risen by less in so many rounds, and the last round came within
#: this share of the best one.
_SETTLING_ROUNDS = 5
_NEAR_THE_BEST = 0.002
#: Keep pricing while the bound differs from the master's objective by more than this share.
_UNSETTLED_GAP = 0.01
#: A quick dive follows each of these rounds, and then a longer one at every interval.
_EARLY_DIVE_ROUNDS = (2, 6)
_DIVE_INTERVAL = 12
#: In how many stages a quick dive, a longer one and the last one decide the investments.
_QUICK_DIVE_STAGES = 3
_LONGER_DIVE_STAGES = 6
_LAST_DIVE_STAGES = 10
#: An investment this close to 0 or 1 is sure.
_SURE_WITHIN = 0.02
#: Steps of the first-order method for one solve.
_FIRST_ORDER_STEPS = 300
#: Moves of the annealing after an early dive, after the last one, and at the end.
_EARLY_MOVES = 2e6
_DESIGN_MOVES = 1e7
_LAST_MOVES = 8e7
_MOST_MOVES_EACH = 1e5
#: The first temperature is this share of what a route typically pays for resources. The last
#: is lower by the factor `_COOLING`.
_FIRST_TEMPERATURE_SHARE = 0.025
_COOLING = 10
#: Columns within so many first temperatures of their demand's best are tried.
_ANNEALING_REACH = 20
#: The least penalty for an overload, as a share of the mean dual.
_LEAST_PENALTY_SHARE = 0.05
#: After each sweep, a penalty changes by the one factor if its row is overloaded, or else by
#: the other. Penalties fall only in the first `_FALLING_SHARE` of the sweeps.
_PENALTY_RISE = 1.02
_PENALTY_FALL = 0.995
_FALLING_SHARE = 0.8
#: Moves of the regrouping for each load: after a dive, and in each cycle from the best plan.
_EARLY_REGROUPING_MOVES = 30
_REGROUPING_MOVES = 200
#: Each cycle starts with so many rounds of pricing.
_REGROUPING_ROUNDS = 4
#: A quick search has so many cycles, of so many moves for each load.
_QUICK_CYCLES = 3
_QUICK_REGROUPING_MOVES = 100
#: A cold run has so many moves for each load, at this share of the usual temperatures.
_COLD_MOVES = 40
_COLD = 0.1
#: A cycle that saves less than this share makes the next one longer by the factor.
_LEAST_REGROUPING_GAIN = 1e-3
_REGROUPING_GROWTH = 3
#: The longest cycle has so many moves for each load, and for each pair of loads.
_MOST_REGROUPING_MOVES = 6000
_MOST_REGROUPING_MOVES_PER_PAIR = 30


class HeadStart:
    """Column generation on a first-order master, with dives that decide the investments.

    Attributes
    ----------
    best_round
        The round of pricing with the best bound, if there has been any.
    """

    def __init__(self, pricer: Pricer, standing: Standing, limits: Limits) -> None:
        self._pool = pool = pricer.pool
        self._pricer = pricer
        self._standing = standing
        self._limits = limits
        self._root = self._design = FirstOrderMaster(pool)
        self._consolidation = Consolidation(pool, pricer, self._root.columns, limits)
        self.best_round: PricingRound | None = None

    def bounds_and_dives(self) -> Iterator[Finding]:
        """Raise the bound until it settles, with a dive for a design now and then, and last."""
        root = self._root
        best_bounds = [0.0]
        for number in range(1, _MOST_PRICING_ROUNDS):
            pricing = self._generate_columns(root, {})
            if pricing is None:
                return
            if pricing.bound > best_bounds[-1]:
                self.best_round = pricing
            best_bounds.append(max(pricing.bound, best_bounds[-1]))
            yield Finding(bound=pricing.bound)
            plan = self._standing.best
            if not plan and pricing.bound > _DIVERGED * max(root.solution.objective, 1.0):
                return
            if self._limits.expired or self._has_settled(best_bounds, pricing.bound):
                break
            if number in _EARLY_DIVE_ROUNDS:
                design = self._dive(_QUICK_DIVE_STAGES)
                yield from self._plans(design, _EARLY_MOVES)
            elif number % _DIVE_INTERVAL == 0 and plan and self._can_regroup(plan):
                yield from self._regroup(plan, _REGROUPING_MOVES)
            elif number % _DIVE_INTERVAL == 0:
                design = self._dive(_LONGER_DIVE_STAGES)
                yield from self._plans(design, _EARLY_MOVES)
        self._design = self._dive(_LAST_DIVE_STAGES)
        yield from self._plans(self._design, _DESIGN_MOVES)

    def improvements(self) -> Iterator[Finding]:
        """Go on from the last dive: by regrouping if that can, and else by a long annealing."""
        plan = self._standing.best
        if plan and self._can_regroup(plan):
            yield from self._regroup_in_cycles()
        else:
            yield from self._plans(self._design, _LAST_MOVES)

    def quick_improvements(self, knows_all_routes: bool) -> Iterator[Finding]:
        """Only regroup the best plan, in a few cycles that each find more routes.

        If all routes are known, a cold run first mends what is wrong nearby, and one cycle follows.
        """
        self._root.update()
        plan = self._standing.best or []
        if knows_all_routes:
            moves = _COLD_MOVES * len(plan)
            yield Finding(self._consolidation.regrouped(plan, self._root.solution, moves, _COLD))
        rounds = 0 if knows_all_routes else _REGROUPING_ROUNDS
        for _ in range(1 if knows_all_routes else _QUICK_CYCLES):
            yield from self._regroup(self._standing.best or plan, _QUICK_REGROUPING_MOVES, rounds)

    def _can_regroup(self, plan: list[Column]) -> bool:
        """Whether there are vehicles, or investments with so few users that one move shifts all."""
        uses = [investment for column in plan for investment in column.investments]
        has_few_users = 0 < len(uses) <= MOST_RUINED * len(set(uses))
        return Room.COUNTED in self._pool.form.row_kinds or has_few_users

    def _has_settled(self, best_bounds: list[float], bound: float) -> bool:
        gap = _SETTLED_GAP
        if Room.COUNTED in self._pool.form.row_kinds:
            gap = _SETTLED_GAP_WITH_VEHICLES
        rounds = _SETTLING_ROUNDS
        objective = self._root.solution.objective
        distance = abs(bound - objective)
        if not self._root.is_nearly_feasible or distance > _UNSETTLED_GAP * bound:
            return False
        if distance < gap * bound:
            return True
        can_judge = len(best_bounds) - 1 > 2 * rounds
        has_stalled = can_judge and best_bounds[-1] < best_bounds[-1 - rounds] * (1 + gap)
        return has_stalled and bound > best_bounds[-1] * (1 - _NEAR_THE_BEST)

    def _generate_columns(self, master: FirstOrderMaster, decided: Decided) -> PricingRound | None:
        """Solve the master further and price once, if there is time."""
        master.solve(decided, _FIRST_ORDER_STEPS, self._limits)
        if self._limits.expired:
            return None
        lagrangian = Lagrangian(self._pool, master.solution, decided)
        return self._pricer.price(lagrangian, self._limits, master.known_costs(lagrangian))

    def _dive(self, stages: int) -> FirstOrderMaster:
        """Decide the least doubtful investments, solve again, and go on until all are decided."""
        master = copy.copy(self._root)
        decided: dict[int, bool] = {}
        investments = range(self._pool.choices.investments)
        for stages_left in range(stages, 0, -1):
            free = np.array([number for number in investments if number not in decided], int)
            if self._limits.expired or len(free) == 0:
                break
            doubt = master.solution.doubt[free]
            sure = int(np.count_nonzero(doubt < _SURE_WITHIN))
            count = sure + math.ceil((len(free) - sure) / stages_left)
            for investment in free[np.argsort(doubt, kind="stable")][:count].tolist():
                decided[investment] = bool(master.solution.built[investment] > 0.5)
            if stages_left % 2 == 1:
                self._generate_columns(master, decided)
            master.solve(decided, _FIRST_ORDER_STEPS, self._limits)
        if self._pool.resources.can_bind and not self._limits.expired:
            self._generate_columns(master, decided)
            master.solve(decided, 2 * _FIRST_ORDER_STEPS, self._limits)
        return master

    def _plans(self, master: FirstOrderMaster, moves: float) -> Iterator[Finding]:
        """Round a design's mix to a plan, and then pack that better by so many ``moves``."""
        if self._limits.expired:
            return
        solution = master.solution
        priced = master.priced_costs(with_linking=False)
        plan = round_plan(self._pool, solution.built > 0.5, solution.weights, self._limits, priced)
        yield Finding(plan)
        if plan and self._can_regroup(plan):
            yield from self._regroup(plan, _EARLY_REGROUPING_MOVES)
        elif plan and self._pool.resources.can_bind and not self._pool.form.is_split:
            moves = min(moves, _MOST_MOVES_EACH * len(plan))
            yield Finding(repack(self._pool, master, plan, moves, self._limits))

    def _regroup_in_cycles(self) -> Iterator[Finding]:
        """Go on from the best plan. A cycle that saves too little is followed by a longer one."""
        standing = self._standing
        moves_each = _REGROUPING_MOVES
        by_pairs = _MOST_REGROUPING_MOVES_PER_PAIR * len(self._pool.demands)
        most_moves_each = min(_MOST_REGROUPING_MOVES, by_pairs)
        while standing.best and moves_each <= most_moves_each and not self._limits.expired:
            cost_to_beat = standing.cost * (1 - _LEAST_REGROUPING_GAIN)
            yield from self._regroup(standing.best, moves_each)
            if standing.cost > cost_to_beat:
                moves_each *= _REGROUPING_GROWTH

    def _regroup(
        self, plan: list[Column], moves_each: float, rounds: int = _REGROUPING_ROUNDS
    ) -> Iterator[Finding]:
        duals = self._root.solution
        for _ in range(rounds):
            self._consolidation.add_routes_for(plan, duals)
        better = self._consolidation.regrouped(plan, duals, moves_each * len(plan))
        yield Finding(better)
        if better and self._pool.form.is_split:
            yield Finding(reshared(self._pool, better, self._limits))


def repack(
    pool: Pool, master: FirstOrderMaster, plan: list[Column], moves: float, limits: Limits
) -> list[Column] | None:
    """A plan with the same investments that keeps the resources, if one is found."""
    costs = master.priced_costs(with_linking=False)
    columns = master.columns
    start = np.array([pool.numbers_of[column.demand][column.legs] for column in plan])
    duals_paid = costs[start] - columns.cost[start]
    if not duals_paid.any():
        return None
    temperature = _FIRST_TEMPERATURE_SHARE * float(np.median(duals_paid[duals_paid > 0]))

    choice_values = pool.choice_values(plan)
    decided = dict(enumerate((choice_values[: pool.choices.investments] > 0).tolist()))
    is_allowed = columns.allowed(decided)
    reduced_costs = costs - columns.least(costs, is_allowed)[columns.demand]
    reach = np.maximum(_ANNEALING_REACH * temperature, reduced_costs[start])
    kept = columns.by_demand(is_allowed & (reduced_costs <= reach[columns.demand]))

    program, resources = master.program(kept, decided, with_linking=False)
    rows = program.rows
    rows["limit"] = pool.choices.room(choice_values)[resources]
    rows["dual"] += _LEAST_PENALTY_SHARE * rows["dual"][rows["dual"] > 0].mean()
    rows["step_size"] = rows["dual"]

    movable = int(np.count_nonzero(np.diff(program.first_variable) > 1))
    sweeps = int(min(moves / max(movable, 1), _MOST_MOVES_EACH))
    temperatures = np.geomspace(temperature, temperature / _COOLING, sweeps)
    place = np.zeros(len(columns), np.int64)
    place[kept] = np.arange(len(kept))
    best = _anneal_in_slices(program, place[start], temperatures, limits)
    return None if best is None else [pool.columns[number] for number in kept[best].tolist()]


def _anneal_in_slices(
    program: SparseProgram,
    chosen: Ints,
    temperatures: Floats,
    limits: Limits,
) -> Ints | None:
    """The variables of the best choice that fits, if there was any."""
    best = chosen.copy()
    cost = math.inf
    with limits.paused():  # The first call compiles.
        anneal(program, chosen, best, cost, Schedule(temperatures[:0], rise=1.0, fall=1.0, seed=0))
    for number, part in enumerate(np.array_split(temperatures, _SLICES)):
        if limits.expired:
            break
        may_fall = number < _FALLING_SHARE * _SLICES
        fall = _PENALTY_FALL if may_fall else 1.0
        schedule = Schedule(part, rise=_PENALTY_RISE, fall=fall, seed=number + 1)
        cost = anneal(program, chosen, best, cost, schedule)
    return best if cost < math.inf else None
