"""A configuration together with the problem that it names."""

import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from modalshift.analysis.extremes import fastest
from modalshift.io import load
from modalshift.model import InputError, Problem, Terminal
from modalshift.replication import paper
from modalshift.replication.config import Config
from modalshift.solvers import GaParameters, solve
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S

#: An arrival window for every shipment, or None where each keeps its own.
Window = tuple[float, float] | None
_DERIVED_WINDOWS = 5
#: The keys that change the problem itself, and so make the printed values incomparable.
PROBLEM_KEYS = ("instance", "tons", "investment")


@dataclass(frozen=True)
class Setting:
    """What the experiments are built from."""

    config: Config
    problem: Problem
    windows: tuple[Window, ...]
    with_ga: bool

    @classmethod
    def of(cls, config: Config) -> "Setting":
        """Load the instance and apply the configuration to it."""
        path = config.instance.path
        problem = paper.paper_problem() if path is None else load(path)
        if not problem.shipments:
            raise InputError(f"{path} lists no shipment; add a shipments table")
        problem = adjusted(problem, config)
        try:
            with_ga = bool(as_corridor(problem, "the GA"))
        except InputError:
            with_ga = False
        return cls(config, problem, config.windows or _derive_windows(problem), with_ga)

    @property
    def is_papers_problem(self) -> bool:
        """Whether network and shipment are the paper's, so that printed values compare."""
        return not set(PROBLEM_KEYS) & set(self.differences())

    def differences(self) -> dict[str, list[Any]]:
        """[this value, the paper's] for each setting that is not the paper's."""
        config, base = self.config, paper.paper_problem()
        name = (
            "paper" if config.instance.path is None else Path(config.instance.path).resolve().name
        )
        pairs: dict[str, list[Any]] = {
            "carbon_tax": [config.carbon_tax, paper.PAPER_TAX],
            "windows": [sorted(w for w in self.windows if w), list(paper.PAPER_WINDOWS)],
            "readings": [sorted(config.readings), sorted(paper.PAPER_READINGS)],
            "repeats": [config.repeats, paper.PAPER_REPEATS],
        }
        if config.tons is not None:
            pairs["tons"] = [config.tons, base.shipments[0].tons]
        if config.investment is not None:
            pairs["investment"] = [config.investment, base.network.index.investment.max()]
        if config.solver.time_limit_s < DEFAULT_TIME_LIMIT_S:
            pairs["solver.time_limit_s"] = [config.solver.time_limit_s, "no limit stated"]
        for key, value in asdict(GaParameters()).items():
            if key not in ("population", "penalty"):  # The paper gives neither.
                pairs[f"solver.ga.{key}"] = [getattr(config.solver.ga, key), value]
        if (sizes := config.experiments.algorithms) and not sizes.files:
            pairs["experiments.algorithms.legs"] = [list(sizes.legs), list(paper.PAPER_LEGS)]
        own = {"instance": [name, "the paper's corridor"]} if config.instance.path else {}
        return own | {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def adjusted(problem: Problem, config: Config) -> Problem:
    """A problem with the configuration's tax, tons and investment."""
    if config.investment is not None:
        terminals = {
            city: Terminal(None if t.investment is None else config.investment, t.existing)
            for city, t in problem.network.terminals.items()
        }
        problem = replace(problem, network=replace(problem.network, terminals=terminals))
    if config.tons is not None:
        problem = problem.with_tons(config.tons)
    return problem.with_policy(carbon_tax=config.carbon_tax)


def _derive_windows(problem: Problem) -> tuple[Window, ...]:
    """The shipment's own window, and deadlines from its fastest route to its cheapest."""
    if len(problem.shipments) > 1:
        return (None,)
    own, free = problem.shipments[0], problem.with_window(0, math.inf).with_policy(carbon_tax=0)
    windows = {(own.earliest_h, own.latest_h)}
    quickest, cheapest = fastest(free).evaluation, solve(free).evaluation
    if quickest and cheapest:
        deadlines = np.linspace(quickest.time_h, cheapest.time_h, _DERIVED_WINDOWS)
        windows.update((0.0, math.ceil(hours * 10) / 10) for hours in deadlines.tolist())
    return tuple(sorted(windows, key=lambda window: window[::-1]))
