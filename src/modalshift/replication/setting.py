"""A configuration together with the problem that it names."""

import json
import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from modalshift.analysis.extremes import fastest
from modalshift.io import load
from modalshift.model import InputError, Network, Problem, Terminal
from modalshift.replication import paper
from modalshift.replication.config import Config
from modalshift.solvers import solve
from modalshift.study.contenders import Contender
from modalshift.study.typed_config import flat

#: An arrival window for every shipment, or None where each keeps its own.
Window = tuple[float, float] | None
_DERIVED_WINDOWS = 5
#: The keys that change the problem itself, and so make the printed values incomparable.
PROBLEM_KEYS = ("instance", "tons", "investment", "modes", "transfers", "policy")
_NO_DIFFERENCE = ("n_jobs", "runner.", "instance.")


@dataclass(frozen=True)
class Setting:
    """What the experiments are built from. ``problem`` is ``loaded`` with the config applied."""

    config: Config
    loaded: Problem
    problem: Problem

    @classmethod
    def of(cls, config: Config) -> "Setting":
        """Load the instance and apply the configuration to it."""
        path = config.instance.path
        loaded = paper.paper_problem() if path is None else load(path)
        if not loaded.shipments:
            raise InputError(f"{path} lists no shipment; add a shipments table")
        return cls(config, loaded, adjusted(loaded, config))

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The configured windows, or else ones that suit the network."""
        return self.config.windows or _derive_windows(self.problem)

    @cached_property
    def contenders(self) -> dict[str, Contender]:
        """The solvers that the configuration knows, by name."""
        return self.config.solver.contenders()

    @property
    def is_papers_problem(self) -> bool:
        """Whether network and shipment are the paper's, so that printed values compare."""
        return not any(key.startswith(PROBLEM_KEYS) for key in self.differences())

    def record(self, experiment: str) -> dict[str, Any]:
        """What is saved beside an experiment's tables."""
        return {
            "config": self._tree(experiment),
            "differs_from_paper": self.differences(experiment),
            "input_digest": self.loaded.with_policy(carbon_tax=0).fingerprint[:16],
        }

    def differences(self, experiment: str = "") -> dict[str, list[Any]]:
        """[this value, the default] for each key that is not at its default."""
        config, loaded = self.config, self.loaded
        defaults = config.defaults | flat(figures_of(loaded.network))
        for key, values in (
            ("tons", {shipment.tons for shipment in loaded.shipments}),
            ("investment", {t.investment for t in loaded.network.terminals.values()} - {None}),
        ):
            if len(values) == 1 and getattr(config, key) is not None:
                defaults[key] = values.pop()
        own = flat(self._tree(experiment))
        for key in ("windows", "readings"):
            own[key] = own[key] and sorted(own[key], reverse=key == "readings")
        found = {
            key: [value, defaults.get(key)]
            for key, value in own.items()
            if value != defaults.get(key) and not key.startswith(_NO_DIFFERENCE)
        }
        if path := config.instance.path:
            return {"instance": [Path(path).resolve().name, "the paper's corridor"], **found}
        return found

    def _tree(self, experiment: str) -> dict[str, Any]:
        tree: dict[str, Any] = json.loads(json.dumps(asdict(self.config)))
        tree["experiments"] = {k: v for k, v in tree["experiments"].items() if k == experiment}
        # These say where the work was done, or repeat other keys.
        del tree["out"], tree["runner"]["address"], tree["defaults"], tree["policy"]["carbon_tax"]
        return tree


def figures_of(network: Network) -> dict[str, Any]:
    """A network's own rates and general transfers, under the keys that change them."""
    transfers: dict[str, dict[str, Any]] = {}
    for (city, before, after), transfer in network.transfers.items():
        if city is None:
            transfers.setdefault(before, {})[after] = asdict(transfer)
    return {
        "modes": {m: asdict(rates) for m, rates in network.rates.items()},
        "transfers": transfers,
    }


def adjusted(problem: Problem, config: Config) -> Problem:
    """A problem with the configuration's rates, transfers, investment, tons and policy."""
    network = problem.network
    for mode, rates in config.modes.items():
        network = network.with_rates(mode, **rates)
    for before, others in config.transfers.items():
        for after, figures in others.items():
            network = network.with_transfer(before, after, **figures)
    if config.investment is not None:
        terminals = {
            city: Terminal(None if t.investment is None else config.investment, t.existing)
            for city, t in network.terminals.items()
        }
        network = replace(network, terminals=terminals)
    policy = replace(config.policy, carbon_tax=config.carbon_tax)
    problem = replace(problem, network=network, policy=policy)
    return problem if config.tons is None else problem.with_tons(config.tons)


def _derive_windows(problem: Problem) -> tuple[Window, ...]:
    """The shipment's own window, and deadlines from its fastest route to its cheapest."""
    if not problem.is_single or "time_h" in problem.network.missing:
        return (None,)
    own, free = problem.shipments[0], problem.with_window(0, math.inf).with_policy(carbon_tax=0)
    windows = {(own.earliest_h, own.latest_h)}
    quickest, cheapest = fastest(free).evaluation, solve(free).evaluation
    if quickest and cheapest:
        deadlines = np.linspace(quickest.time_h, cheapest.time_h, _DERIVED_WINDOWS)
        windows.update((0.0, math.ceil(hours * 10) / 10) for hours in deadlines.tolist())
    return tuple(sorted(windows, key=lambda window: window[::-1]))
