"""The generation loop: Steps 1-7."""

import math
from dataclasses import replace

import numpy as np

from modalshift.model import InputError, Problem, Result
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.genetic import operators
from modalshift.solvers.genetic.fitness import Fitness
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import GaParameters


def solve_genetic(problem: Problem, ga: GaParameters, seed: int, limits: Limits) -> Result:
    """The best valid plan of any generation, with the history of its cost."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    corridor = as_corridor(problem, "the GA")
    rng, fitness = np.random.default_rng(seed), Fitness(corridor)
    wheel = operators.rank_wheel(ga.population, ga.rank_bias)
    allowed = ~corridor.closed if ga.repair else np.ones_like(corridor.closed)
    # A leg with no open link leaves no valid plan, but still needs a gene.
    choices = operators.ModeChoices(allowed | ~allowed.any(axis=1, keepdims=True))

    # The two parts of Fig 4.
    invests = rng.random((ga.population, len(corridor.investment))) < 0.5
    modes = choices.draw(rng, ga.population)
    best_cost, best, history = math.inf, None, []
    for generation in range(ga.generations + 1):
        cost, violation = fitness.assess(modes, invests, ga.repair)
        valid_cost = np.where(violation > 0, math.inf, cost)
        leader = valid_cost.argmin()
        if valid_cost[leader] < best_cost:
            best_cost = float(valid_cost[leader])
            best = modes[leader].copy(), invests[leader].copy()
        history.append(best_cost)
        if generation == ga.generations or limits.expired:
            break

        penalised = cost + ga.penalty * fitness.dearest * violation
        parents, elite = operators.rank_roulette(rng, penalised, wheel), penalised.argmin()
        kept = modes[elite], invests[elite]
        modes, invests = modes.take(parents, axis=0), invests.take(parents, axis=0)
        crossing = rng.random(ga.population // 2) < ga.crossover
        mutants = (rng.random(ga.population) < ga.mutation).nonzero()[0]
        operators.two_point_crossover(rng, modes, crossing)
        operators.mutate_mode(rng, modes, mutants, choices)
        if not ga.repair:
            operators.two_point_crossover(rng, invests, crossing)
            operators.invert_segment(rng, invests, mutants)
        if ga.elitism:
            modes[0], invests[0] = kept

    note = "" if best else "no generation held a valid plan"
    if len(history) <= ga.generations:
        note = limits.why_stopped()
    result = conclude(problem, "ga", corridor.plan(*best) if best else None, None, note)
    return replace(result, history=tuple(history))
