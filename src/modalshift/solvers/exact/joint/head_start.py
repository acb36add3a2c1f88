"""Good plans and bounds for many demands, long before branch and price could have any."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from modalshift.model.index import Ints
from modalshift.solvers.exact.joint.consolidation import Consolidation, reshared
from modalshift.solvers.exact.joint.first_order import FirstOrderMaster
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master_solution import Decided, MasterSolution
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound
from modalshift.solvers.exact.joint.repacking import repack
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.exact.joint.standing import Finding, Standing
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits

#: A bound so many times the master's cost suggests that there is no plan. Phase one can prove that.
_DIVERGED = 1e3
#: The search over regions ends once each doubtful investment has had about so many turns in vain.
_TURNS_EACH = 3


class HeadStart:
    """Column generation on a first-order master, with dives that decide the investments.

    Attributes
    ----------
    best_round
        The round of pricing with the best bound, if there has been any.
    """

    def __init__(self, pricer: Pricer, standing: Standing, limits: Limits) -> None:
        self._pool = pool = pricer.pool
        self._parameters = pool.parameters
        self._pricer = pricer
        self._standing = standing
        self._limits = limits
        self._root = self._design = FirstOrderMaster(pool)
        self._consolidation = Consolidation(pool, pricer, self._root.columns, limits)
        self.best_round: PricingRound | None = None

    def bounds_and_dives(self) -> Iterator[Finding]:
        """Raise the bound until it settles, with a dive for a design now and then, and last."""
        parameters = self._parameters
        root = self._root
        best_bounds = [0.0]
        for number in range(1, parameters.most_pricing_rounds):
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
            if number in parameters.early_dive_rounds:
                design = self._dive(root, {}, parameters.quick_dive_stages)
                yield from self._plans(design, parameters.early_moves)
            elif number % parameters.dive_interval == 0 and plan and self._can_regroup(plan):
                yield from self._regroup(plan, parameters.regrouping_moves)
            elif number % parameters.dive_interval == 0:
                design = self._dive(root, {}, parameters.longer_dive_stages)
                yield from self._plans(design, parameters.early_moves)
        self._design = self._dive(root, {}, parameters.last_dive_stages)
        yield from self._plans(self._design, parameters.design_moves)

    def improvements(self) -> Iterator[Finding]:
        """Go on from the last dive: by regrouping if that can, and else region by region."""
        plan = self._standing.best
        if plan and self._can_regroup(plan):
            yield from self._regroup_in_cycles()
            return
        best = self._design
        for better in self._better_designs(best, self._root.solution, self._standing.node_bound):
            best = better
            yield from self._plans(best, self._parameters.design_moves)
        yield from self._plans(best, self._parameters.last_moves)

    def _can_regroup(self, plan: list[Column]) -> bool:
        """Whether there are vehicles, or investments with so few users that one move shifts all."""
        uses = [investment for column in plan for investment in column.investments]
        has_few_users = 0 < len(uses) <= self._parameters.most_ruined * len(set(uses))
        return bool(self._pool.form.fleet or has_few_users)

    def _has_settled(self, best_bounds: list[float], bound: float) -> bool:
        gap = self._parameters.settled_gap
        if self._pool.form.fleet:
            gap = self._parameters.settled_gap_with_vehicles
        rounds = self._parameters.settling_rounds
        objective = self._root.solution.objective
        distance = abs(bound - objective)
        if not self._root.is_nearly_feasible or distance > self._parameters.unsettled_gap * bound:
            return False
        if distance < gap * bound:
            return True
        can_judge = len(best_bounds) - 1 > 2 * rounds
        has_stalled = can_judge and best_bounds[-1] < best_bounds[-1 - rounds] * (1 + gap)
        return has_stalled and bound > best_bounds[-1] * (1 - self._parameters.small_gap)

    def _generate_columns(self, master: FirstOrderMaster, decided: Decided) -> PricingRound | None:
        """Solve the master further and price once, if there is time."""
        master.solve(decided, self._parameters.first_order_steps, self._limits)
        if self._limits.expired:
            return None
        lagrangian = Lagrangian(self._pool, master.solution, decided)
        return self._pricer.price(lagrangian, self._limits, master.known_costs(lagrangian))

    def _dive(
        self, start: FirstOrderMaster, decided: Decided, stages: int, with_pricing: bool = True
    ) -> FirstOrderMaster:
        """Decide the least doubtful investments, solve again, and go on until all are decided."""
        master = copy.copy(start)
        decided = dict(decided)
        steps = self._parameters.first_order_steps
        investments = range(self._pool.choices.investments)
        for stages_left in range(stages, 0, -1):
            free = np.array([number for number in investments if number not in decided], int)
            if self._limits.expired or len(free) == 0:
                break
            doubt = master.solution.doubt[free]
            sure = int(np.count_nonzero(doubt < self._parameters.sure_within))
            count = sure + math.ceil((len(free) - sure) / stages_left)
            for investment in free[np.argsort(doubt, kind="stable")][:count].tolist():
                decided[investment] = bool(master.solution.built[investment] > 0.5)
            if with_pricing and stages_left % 2 == 1:
                self._generate_columns(master, decided)
            master.solve(decided, steps, self._limits)
        if self._pool.resources.can_bind and not self._limits.expired:
            if with_pricing:
                self._generate_columns(master, decided)
            master.solve(decided, 2 * steps, self._limits)
        return master

    def _better_designs(
        self, best: FirstOrderMaster, root: MasterSolution, bound: float
    ) -> Iterator[FirstOrderMaster]:
        """A large neighbourhood search: flip one investment, and dive again on those around it.

        The further the design is from the root's value of an investment, the likelier its turn.
        """
        parameters = self._parameters
        doubtful = np.flatnonzero(root.doubt > parameters.sure_within)
        rng = np.random.default_rng(0)
        failures = 0
        while failures < min(parameters.most_failed_regions, _TURNS_EACH * len(doubtful)):
            design = best.solution
            if self._limits.expired or design.objective < bound * (1 + 2 * parameters.settled_gap):
                return
            distance = np.abs(design.built - root.built)[doubtful]
            flipped = int(rng.choice(doubtful, p=distance / distance.sum()))
            decided = dict(enumerate((design.built > 0.5).tolist()))
            decided[flipped] = not decided[flipped]
            for investment in self._neighbours(flipped, doubtful):
                del decided[investment]

            trial = copy.copy(best)
            trial.solve(decided, parameters.first_order_steps, self._limits)
            trial = self._dive(trial, decided, parameters.quick_dive_stages, with_pricing=False)
            failures += 1
            cost_to_beat = design.objective * (1 - parameters.settled_gap / 2)
            if trial.solution.objective < cost_to_beat and not self._limits.expired:
                best = trial
                failures = 0
                yield best

    def _neighbours(self, investment: int, doubtful: Ints) -> list[int]:
        """The other doubtful investments that are nearest, by breadth-first search."""
        network = self._pool.form.network
        first_out = network.index.first_out
        city_of = self._pool.choices.cities.tolist()
        doubtful_at = defaultdict[int, list[int]](list)
        for number in doubtful.tolist():
            doubtful_at[city_of[number]].append(number)

        queue = [city_of[investment]]
        seen = set(queue)
        region = list(doubtful_at[city_of[investment]])
        for city in queue:
            if len(region) >= self._parameters.region_size:
                break
            heads = network.links["head"][first_out[city] : first_out[city + 1]]
            for head in sorted(set(heads.tolist()) - seen):
                seen.add(head)
                queue.append(head)
                region += doubtful_at[head]
        region.remove(investment)
        return region

    def _plans(self, master: FirstOrderMaster, moves: float) -> Iterator[Finding]:
        """Round a design's mix to a plan, and then pack that better by so many ``moves``."""
        if self._limits.expired:
            return
        solution = master.solution
        priced = master.priced_costs(with_linking=False)
        plan = round_plan(self._pool, solution.built > 0.5, solution.weights, self._limits, priced)
        yield Finding(plan)
        if plan and self._can_regroup(plan):
            yield from self._regroup(plan, self._parameters.early_regrouping_moves)
        elif plan and self._pool.resources.can_bind and not self._pool.form.is_split:
            moves = min(moves, self._parameters.most_moves_each * len(plan))
            yield Finding(repack(self._pool, master, plan, moves, self._limits))

    def _regroup_in_cycles(self) -> Iterator[Finding]:
        """Go on from the best plan. A cycle that saves too little is followed by a longer one."""
        parameters = self._parameters
        standing = self._standing
        moves_each = parameters.regrouping_moves
        by_pairs = parameters.most_regrouping_moves_per_pair * len(self._pool.demands)
        most_moves_each = min(parameters.most_regrouping_moves, by_pairs)
        while standing.best and moves_each <= most_moves_each and not self._limits.expired:
            cost_to_beat = standing.cost * (1 - parameters.least_regrouping_gain)
            yield from self._regroup(standing.best, moves_each)
            if standing.cost > cost_to_beat:
                moves_each *= parameters.regrouping_growth

    def _regroup(self, plan: list[Column], moves_each: float) -> Iterator[Finding]:
        duals = self._root.solution
        for _ in range(self._parameters.regrouping_rounds):
            self._consolidation.add_routes_for(plan, duals)
        better = self._consolidation.regrouped(plan, duals, moves_each * len(plan))
        yield Finding(better)
        if better and self._pool.form.is_split:
            yield Finding(reshared(self._pool, better, self._limits))
