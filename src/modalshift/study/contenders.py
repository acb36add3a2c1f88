"""The solvers that a study compares: their settings, names, runs and summaries."""

import importlib.util
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from modalshift.model import InputError, Problem
from modalshift.model.errors import require_choice, require_figure
from modalshift.solvers import PROVING, SOLVERS, GaParameters, MilpParameters
from modalshift.solvers.corridor import is_corridor
from modalshift.study.own_code import OwnAlgorithm
from modalshift.study.runner.job import Job, Row, case_name
from modalshift.study.runner.work import solve_once
from modalshift.study.statistics import HIT, gap_pct

GAS = ("ga", "ga_variant")
_LABELS = {"highs": "HiGHS", "cplex": "CPLEX", "ga_variant": "GA variant"}
_IN_PROSE = {
    "exact": "our exact solver",
    "heuristic": "the heuristic",
    "ga": "the GA",
    "ga_variant": "the GA variant",
}
_MILPS = {
    f"{backend}_{form}": MilpParameters(form, backend)
    for backend in ("highs", "cplex")
    for form in ("paper", "flow")
}


class Contender(NamedTuple):
    """A solver with its settings: one group of columns in a table."""

    name: str
    options: Mapping[str, Any]
    seeded: bool = False
    proves: bool = False

    def takes(self, problem: Problem) -> bool:
        """Whether it supports a problem. A researcher's own function is taken to."""
        solver, milp = self.options["solver"], self.options.get("milp")
        any_problem = solver not in SOLVERS or (
            self.proves and not (milp and milp.formulation == "paper")
        )
        return any_problem or is_corridor(problem)

    def jobs(
        self, problem: Problem, labels: Row, repeats: int, seed: int, case: str = ""
    ) -> list[Job]:
        """Its runs on one problem; none if it does not support that.

        The seeds follow from the name of the ``case``, or else from the labels. Every contender
        gets the same ones.
        """
        if not self.takes(problem):
            return []
        named = {**labels, "solver": self.name}
        jobs = [Job(solve_once, problem, self.options, named, repeat) for repeat in range(repeats)]
        if not self.seeded:
            return jobs
        return [job.seeded(seed, case or case_name(labels)) for job in jobs]

    def with_ga(self, **changes: Any) -> "Contender":
        """The same GA with other settings."""
        return self._replace(options={**self.options, "ga": replace(self.options["ga"], **changes)})


@dataclass(frozen=True)
class Variant:
    """The switches of the GA's second column."""

    elitism: bool
    repair: bool


@dataclass(frozen=True)
class Solvers:
    """conf/solver/. ``custom`` holds each own algorithm's ``_target_`` and settings."""

    optimum: str
    backends: tuple[str, ...]
    time_limit_s: float
    ga: GaParameters
    variant: Variant | None
    custom: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_choice("solver.optimum", self.optimum, PROVING)
        for backend in self.backends:
            require_choice("backend", backend, ("highs", "cplex"))
        if self.time_limit_s != math.inf:
            require_figure("solver.time_limit_s", self.time_limit_s, positive=True)
        for name in self.custom:
            taken = name in (*SOLVERS, *_MILPS, *GAS, "printed") or name.startswith("printed_")
            if taken or not re.fullmatch(r"[^\W\d][\w-]*", name):
                raise InputError(f"solver.custom.{name}: give it a plain name that no solver has")

    @property
    def optimum_options(self) -> dict[str, Any]:
        """The options of `solve` that produce the optima."""
        return {"solver": self.optimum, "time_limit_s": self.time_limit_s}

    def contenders(self) -> dict[str, Contender]:
        """Every declared solver, the MILP once for each engine and model, then the user's."""
        if "cplex" in self.backends and importlib.util.find_spec("cplex") is None:
            raise InputError("CPLEX is not installed; run pip install '.[cplex]'")
        gas = {"ga": self.ga}
        if self.variant:
            gas["ga_variant"] = replace(self.ga, **asdict(self.variant))
        settings: dict[str, Mapping[str, Any]] = {
            "milp": {n: milp for n, milp in _MILPS.items() if milp.backend in self.backends},
            "ga": gas,
        }
        found, limit = [], {"time_limit_s": self.time_limit_s}
        for key, solver in SOLVERS.items():
            for name, own in settings.get(key, {key: None}).items():
                options = {"solver": key, **limit, **({key: own} if own else {})}
                found.append(Contender(name, options, solver.seeded, solver.proves))
        for name, config in self.custom.items():
            options = {"solver": OwnAlgorithm.of(name, config), **limit}
            found.append(Contender(name, options, seeded=True))
        return {contender.name: contender for contender in found}


def label(name: str) -> str:
    """A contender as a heading. A MILP is named for its engine and its formulation."""
    if milp := _MILPS.get(name):
        return f"{_LABELS[milp.backend]}, {milp.formulation} model"
    return SOLVERS[name].label if name in SOLVERS else _LABELS.get(name, name)


def in_prose(name: str) -> str:
    """A contender as a sentence names it."""
    if milp := _MILPS.get(name):
        model = "paper's" if milp.formulation == "paper" else milp.formulation
        return f"{_LABELS[milp.backend]} on the {model} model"
    return _IN_PROSE.get(name, label(name))


def proves(name: str) -> bool:
    """Whether the contender of this name gives proofs."""
    return name in _MILPS or name in PROVING


def is_seeded(name: str) -> bool:
    """Whether the contender of this name is run with many seeds."""
    return SOLVERS[name].seeded if name in SOLVERS else name not in _MILPS


def with_columns(runs: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Add, as blanks, those of these columns that no run has filled."""
    return runs.reindex(columns=list(dict.fromkeys([*runs.columns, *names])))


def timings(repeats: pd.DataFrame) -> Row:
    """The median times of one run, and for an own algorithm the runs that passed the limit."""
    repeats = with_columns(repeats, ["cpu_s", "wall_s", "over_limit"])
    cells: Row = {"cpu_s": repeats["cpu_s"].median(), "wall_s": repeats["wall_s"].median()}
    if repeats["over_limit"].notna().any():
        cells["over_limit"] = int(repeats["over_limit"].eq(True).sum())
    return cells


def summary(repeats: pd.DataFrame, optimum: float) -> Row:
    """The best of the repeats, and how the others did. Mean and spread are of the valid runs."""
    costs = repeats["total_cost"].dropna().astype(float)
    best = (
        repeats.loc[costs.index].iloc[int(costs.round(6).argmin())].to_dict() if len(costs) else {}
    )
    hits = (costs <= optimum * (1 + HIT)).sum() if optimum == optimum else math.nan
    return {
        "modes": best.get("modes"),
        "investments": best.get("investments"),
        "cost": costs.min(),
        "co2_kg": best.get("co2_kg", math.nan),
        "gap_pct": gap_pct(costs.min(), optimum),
        "mean_cost": costs.mean(),
        "std_cost": round(costs.std(), 6),
        "mean_gap_pct": gap_pct(costs.mean(), optimum),
        "hit_pct": 100 * hits / len(repeats),
        "valid_pct": 100 * len(costs) / len(repeats),
    }
