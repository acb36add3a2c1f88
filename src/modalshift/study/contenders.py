"""The solvers that a study compares: their settings, their jobs and their names."""

import importlib.util
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from modalshift.model import InputError, InputNotice, Problem
from modalshift.model.errors import require_choice, require_figure, require_within
from modalshift.model.evaluation import COST_FIELDS
from modalshift.solvers import PROVING, SOLVERS, GaParameters, MilpParameters
from modalshift.solvers.corridor import is_corridor
from modalshift.study.own_code import OwnAlgorithm
from modalshift.study.runner.job import Job, Row, case_name
from modalshift.study.runner.work import solve_once

GA_NAMES = ("ga", "ga_variant")
OFF_CORRIDORS = "where the problem is no corridor like the paper's"
_LABELS = {"highs": "HiGHS", "cplex": "CPLEX", "ga_variant": "GA variant"}
_IN_PROSE = {
    "exact": "our exact solver",
    "heuristic": "the heuristic",
    "ga": "the GA",
    "ga_variant": "the GA variant",
}
#: The MILP on each engine and in each formulation, by the name of the contender.
MILPS = {
    f"{backend}_{formulation}": MilpParameters(formulation, backend)
    for backend in ("highs", "cplex")
    for formulation in ("paper", "flow")
}
#: A letter or an underscore, followed by letters, digits, underscores and hyphens.
_PLAIN_NAME = re.compile(r"[^\W\d][\w-]*")


class Contender(NamedTuple):
    """A solver with its settings, which is one group of columns in a table.

    Attributes
    ----------
    name
        The prefix of its columns.
    options
        The keyword arguments of `solve`.
    """

    name: str
    options: Mapping[str, Any]

    def supports(self, problem: Problem) -> bool:
        """Whether it can take a problem. A user's own algorithm is assumed to take any."""
        if self.options["solver"] not in SOLVERS:
            return True
        if takes_only_corridors(self.name):
            return is_corridor(problem)
        return proves(self.name) or problem.policy.max_regret is None

    def jobs(
        self, problem: Problem, labels: Row, repeats: int, seed: int, case: str = ""
    ) -> Iterator[Job]:
        """Its runs on one problem. If it does not support that problem, there is a notice.

        The seeds derive from the name of the ``case``, or else from the labels. Every contender
        gets the same seeds.
        """
        if not self.supports(problem):
            notice = f"{in_prose(self.name)} is left out {OFF_CORRIDORS}"
            warnings.warn(InputNotice(notice), stacklevel=1)
            return
        for repeat in range(repeats):
            job = Job(solve_once, problem, self.options, {**labels, "solver": self.name}, repeat)
            if is_seeded(self.name):
                job = job.seeded(seed, case or case_name(labels))
            yield job


@dataclass(frozen=True)
class GaVariant:
    """The switches in which the GA variant differs from the GA."""

    elitism: bool
    repair: bool


@dataclass(frozen=True)
class Solvers:
    """The config group ``solver``.

    Attributes
    ----------
    optimum
        The solver that produces the optima.
    backends
        The MILP engines to compare.
    time_limit_s
        The limit on each solve.
    evaluations
        The most plans that a run of the GA or of a user's algorithm may price. None is any number.
    ga, variant
        The GA's settings, and the changes that give its variant. None leaves the variant out.
    custom
        By name, the ``_target_`` and the settings of each of the user's own algorithms.
    """

    optimum: str
    backends: tuple[str, ...]
    time_limit_s: float
    ga: GaParameters
    evaluations: int | None = None
    variant: GaVariant | None = None
    custom: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_choice("solver.optimum", self.optimum, PROVING)
        for backend in self.backends:
            require_choice("backend", backend, ("highs", "cplex"))
        if self.time_limit_s != math.inf:
            require_figure("solver.time_limit_s", self.time_limit_s, positive=True)
        if self.evaluations is not None:
            require_within("solver.evaluations", [self.evaluations], 2, 10**12)
        for name in self.custom:
            # A name is the prefix of its columns, so total would hide ``total_cost``.
            parts = [field.removesuffix("_cost") for field in COST_FIELDS]
            reserved = (*SOLVERS, *MILPS, *GA_NAMES, "printed", "total", *parts)
            is_taken = name in reserved or name.startswith("printed_")
            if is_taken or not _PLAIN_NAME.fullmatch(name):
                raise InputError(
                    f"solver.custom.{name}: give it a plain name that no solver or cost has"
                )

    @property
    def optimum_options(self) -> dict[str, Any]:
        """The keyword arguments of `solve` that produce the optima."""
        return {"solver": self.optimum, "time_limit_s": self.time_limit_s}

    @property
    def counts_evaluations(self) -> bool:
        """Whether runs record their evaluations. Those of the paper's own study do not."""
        return bool(self.custom or self.evaluations)

    def contenders(self) -> dict[str, Contender]:
        """By name, each version of each built-in solver, and then the user's own algorithms."""
        if "cplex" in self.backends and importlib.util.find_spec("cplex") is None:
            raise InputError("CPLEX is not installed; run pip install '.[cplex]'")
        milps = {name: milp for name, milp in MILPS.items() if milp.backend in self.backends}
        options: dict[str, dict[str, Any]] = {}
        for solver in SOLVERS:
            if solver == "milp":
                options |= {name: {"solver": solver, "milp": milps[name]} for name in milps}
            elif solver == "ga":
                options["ga"] = {"solver": solver, "ga": self.ga}
                if self.variant:
                    variant = replace(self.ga, **asdict(self.variant))
                    options["ga_variant"] = {"solver": solver, "ga": variant}
            else:
                options[solver] = {"solver": solver}
        for name, config in self.custom.items():
            options[name] = {"solver": OwnAlgorithm.of(name, config)}
        if self.counts_evaluations:
            for name in options.keys() & {*GA_NAMES, *self.custom}:
                options[name]["evaluations"] = self.evaluations or math.inf
        limit = {"time_limit_s": self.time_limit_s}
        return {name: Contender(name, options[name] | limit) for name in options}


def label(name: str) -> str:
    """A contender's name as a heading. A MILP is named for its engine and its formulation."""
    if name in MILPS:
        milp = MILPS[name]
        return f"{_LABELS[milp.backend]}, {milp.formulation} model"
    if name in SOLVERS:
        return SOLVERS[name].label
    return _LABELS.get(name, name)


def in_prose(name: str) -> str:
    """A contender's name as it stands in a sentence."""
    if name in MILPS:
        milp = MILPS[name]
        model = "paper's" if milp.formulation == "paper" else milp.formulation
        return f"{_LABELS[milp.backend]} on the {model} model"
    return _IN_PROSE.get(name, label(name))


def proves(name: str) -> bool:
    """Whether the contender of this name can prove a plan optimal."""
    return name in MILPS or name in PROVING


def takes_only_corridors(name: str) -> bool:
    """Whether the contender of this name takes only what `as_corridor` takes."""
    if name in MILPS:
        return MILPS[name].formulation == "paper"
    return name in GA_NAMES or (name in SOLVERS and SOLVERS[name].corridors_only)


def is_seeded(name: str) -> bool:
    """Whether the contender of this name is run with many seeds."""
    if name in SOLVERS:
        return SOLVERS[name].seeded
    return name not in MILPS
