"""The generation loop: Steps 1-7."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from modalshift.model import Problem, Result
from modalshift.model.index import Floats, Records
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.genetic.fitness import (
    Landscape,
    Population,
    assess,
    empty_population,
    landscape,
    penalise,
)
from modalshift.solvers.genetic.operators import (
    ModeChoices,
    Wheel,
    copy_chromosome,
    invert_segment,
    mode_choices,
    mutate_mode,
    next_chosen,
    prefix_masks,
    random_population,
    rank_roulette,
    rank_wheel,
    two_point_crossover,
)
from modalshift.solvers.heap import ENTRY
from modalshift.solvers.jit import inner, seeded_entry
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import GaParameters
from modalshift.solvers.smallest import smallest_problem

#: The genes to work through between two looks at the clock.
_SLICE = 20_000_000
#: An adaptive weight grows by this factor after a generation whose fittest chromosome is invalid,
#: and shrinks by it after any other.
_ADAPTATION = 1.3


class _Rules(NamedTuple):
    crossover: float
    mutation: float
    wheel: Wheel
    masks: Records
    choices: ModeChoices
    adaptation: float
    elitism: bool
    repair: bool


class _Run(NamedTuple):
    """``best`` starts with the best valid chromosome so far. The rest is working space."""

    best: Population
    penalised: Floats
    heap: Records
    order: Records
    parents: Records


def run(problem: Problem, limits: Limits, rng: Generator, settings: GaParameters) -> Result:
    """The best valid plan of any generation, with the history of its cost."""
    corridor = as_corridor(problem, "the GA")
    size, legs, (weight, form) = settings.population, len(corridor.link), settings.chosen_penalty()
    allowed = ~corridor.closed if settings.repair else np.ones_like(corridor.closed)
    # A leg with no open link leaves no valid plan, but still needs a gene.
    choices = mode_choices(allowed | ~allowed.any(axis=1, keepdims=True))
    now, land = random_population(rng, size, choices), landscape(corridor, form)
    spare, best = empty_population(size, legs), empty_population(2, legs)
    best.scores["cost"] = math.inf
    state = _Run(best, np.empty(size), np.empty(size + 2, ENTRY), *np.empty((2, size), np.int32))
    rules = _Rules(
        crossover=float(settings.crossover),
        mutation=float(settings.mutation),
        wheel=rank_wheel(size, settings.rank_bias),
        masks=prefix_masks(legs),
        choices=choices,
        adaptation=_ADAPTATION if form == "adaptive" else 1.0,
        elitism=bool(settings.elitism),
        repair=bool(settings.repair),
    )

    count, done = settings.generations + 1, 0
    history, each = np.empty(count), 2 * (_SLICE // now.modes.size // 2 + 1)
    while done < count and not (done and limits.expired):
        part = slice(done, done := min(done + each, count))
        weight = _evolve(rng, land, rules, now, spare, state, float(weight), history[part])

    found = history[done - 1] < math.inf
    plan = corridor.plan(best.modes[0], best.invests[0] > 0) if found else None
    note = "" if found else "no generation held a valid plan"
    result = conclude(problem, "ga", plan, None, note if done == count else limits.why_stopped())
    return replace(result, history=tuple(history[:done].tolist()))


def warm_up() -> None:
    """Compile the loop, or load it."""
    run(smallest_problem(), Limits(), np.random.default_rng(0), GaParameters(2, 0))


@seeded_entry
def _evolve(
    rng: Generator,
    land: Landscape,
    rules: _Rules,
    now: Population,
    spare: Population,
    state: _Run,
    weight: float,
    history: Floats,
) -> float:
    """Fill the history, and return the weight. After an even count, ``now`` is the population."""
    for generation in range(len(history)):
        assess(land, now, rules.repair)
        _keep_best(now, state.best)
        history[generation] = state.best.scores[0].cost
        penalise(now.scores, weight, state.penalised)
        rank_roulette(rng, state.penalised, rules.wheel, state.heap, state.order, state.parents)
        _copy_parents(now, state.parents, spare)
        _cross_and_mutate(rng, rules, spare)
        if rules.elitism:
            copy_chromosome(now, state.order[0], spare, 0)
        too_lax = now.scores[state.order[0]].charge > 0
        weight = min(weight * rules.adaptation, 1e30) if too_lax else weight / rules.adaptation
        now, spare = spare, now
    return weight


@inner
def _keep_best(population: Population, best: Population) -> None:
    for i in range(len(population.scores)):
        if population.scores[i].cost < best.scores[0].cost and population.scores[i].charge == 0:
            copy_chromosome(population, i, best, 0)


@inner
def _copy_parents(old: Population, parents: Records, young: Population) -> None:
    for i in range(len(parents)):
        copy_chromosome(old, parents[i], young, i)


@inner
def _cross_and_mutate(rng: Generator, rules: _Rules, young: Population) -> None:
    """Step 5. The roulette leaves the rows in random order, so neighbours are random pairs."""
    size = len(young.scores)
    for i in range(1, size, 2):
        if rng.random() < rules.crossover:
            two_point_crossover(rng, young, rules.masks, i - 1, i)
    mutant = next_chosen(rng, -1, rules.mutation, size)
    while mutant < size:
        invert_segment(rng, young.invests, mutant)
        mutate_mode(rng, young.modes, mutant, rules.choices)
        young.scores[mutant].stale = True
        mutant = next_chosen(rng, mutant, rules.mutation, size)
