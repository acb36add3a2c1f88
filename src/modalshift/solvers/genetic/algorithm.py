"""The generation loop: Steps 1-7."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from modalshift.model import Problem, Result
from modalshift.model.index import Floats, Records
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import Corridor, as_corridor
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
from modalshift.solvers.heap import ENTRY, SPARE_PLACES
from modalshift.solvers.jit import inner, seeded_entry
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import GaParameters
from modalshift.solvers.smallest import smallest_problem

#: The genes to work through between two looks at the clock.
_SLICE = 20_000_000
#: An adaptive weight grows by this factor after a generation whose fittest chromosome is invalid,
#: and shrinks by it after any other.
_ADAPTATION = 1.3
_HIGHEST_WEIGHT = 1e30


class _Rules(NamedTuple):
    """The settings, in the form that the operators take."""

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
    size = settings.population
    legs = len(corridor.link)
    weight, form = settings.chosen_penalty()
    rules = _rules(corridor, settings)
    land = landscape(corridor, form)
    population = random_population(rng, size, rules.choices)
    spare = empty_population(size, legs)
    # With two rows its arrays have the layout of the others, so one compilation serves all.
    best = empty_population(2, legs)
    best.scores["cost"] = math.inf
    state = _Run(
        best=best,
        penalised=np.empty(size),
        heap=np.empty(size + SPARE_PLACES, ENTRY),
        order=np.empty(size, np.int32),
        parents=np.empty(size, np.int32),
    )

    history = np.empty(settings.generations + 1)
    generations = _SLICE // population.modes.size + 1
    # The population and the spare swap in each generation, so an even number restores them.
    even_slice = generations + generations % 2
    done = 0
    while done < len(history):
        part = history[done : done + even_slice]
        weight = _evolve(rng, land, rules, population, spare, state, float(weight), part)
        done += len(part)
        if limits.expired:
            break

    plan = None
    note = "no generation held a valid plan"
    if history[done - 1] < math.inf:
        plan = corridor.plan(best.modes[0], best.invests[0] > 0)
        note = ""
    if done < len(history):
        note = limits.why_stopped()
    return replace(conclude(problem, "ga", plan, note=note), history=tuple(history[:done].tolist()))


def _rules(corridor: Corridor, settings: GaParameters) -> _Rules:
    allowed = ~corridor.closed if settings.repair else np.ones_like(corridor.closed)
    # A leg with no open link leaves no valid plan, but still needs a gene.
    allowed |= ~allowed.any(axis=1, keepdims=True)
    _, form = settings.chosen_penalty()
    return _Rules(
        crossover=float(settings.crossover),
        mutation=float(settings.mutation),
        wheel=rank_wheel(settings.population, settings.rank_bias),
        masks=prefix_masks(len(corridor.link)),
        choices=mode_choices(allowed),
        adaptation=_ADAPTATION if form == "adaptive" else 1.0,
        elitism=bool(settings.elitism),
        repair=bool(settings.repair),
    )


def warm_up() -> None:
    """Compile the loop, or load it."""
    settings = GaParameters(population=2, generations=0)
    run(smallest_problem(), Limits(), np.random.default_rng(0), settings)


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
    """Breed a generation for each place of the history, and return the penalty's weight.

    The two populations take turns, so after an even number ``now`` is the current one again.
    """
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
        if now.scores[state.order[0]].charge > 0:
            weight = min(weight * rules.adaptation, _HIGHEST_WEIGHT)
        else:
            weight /= rules.adaptation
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
