"""A configuration together with the problem that it names."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from modalshift.analysis.extremes import fastest
from modalshift.io.load import load_as_given
from modalshift.model import InputError, Network, Problem, Rates, Terminal
from modalshift.model.errors import require_choice
from modalshift.model.links import RATE_OF
from modalshift.model.policy import ANY_MODE
from modalshift.solvers import solve
from modalshift.study.config import OWN_NETWORK, Config
from modalshift.study.contenders import Contender
from modalshift.study.saved import CHANGED_SETTINGS
from modalshift.study.typed_config import flatten

#: The earliest and latest arrival of every shipment, or None where each keeps its own.
Window = tuple[float, float] | None
#: The config keys that change the network, its shipments or the policy.
PROBLEM_KEYS = ("instance", "tons", "investment", "modes", "transfers", "policy")
#: The keys that are not listed as changed. The instance is listed by its name instead.
_UNLISTED_KEYS = ("n_jobs", "runner.", "instance.")
#: The number of deadlines that are tried on a user's network if no windows are configured.
_DERIVED_DEADLINES = 5


@dataclass(frozen=True)
class BuiltInInstance:
    """The problem that a study runs on unless the user names a network of their own.

    Attributes
    ----------
    name
        The value of ``instance`` that selects it.
    description
        What messages and records call it.
    currency
        The sign of its money.
    capacity_reading
        The entry of ``readings`` under which its capacities count.
    load
        The function that returns it.
    """

    name: str
    description: str
    currency: str
    capacity_reading: str
    load: Callable[[], Problem]


@dataclass(frozen=True)
class Context:
    """What an experiment builds its jobs and tables from.

    Attributes
    ----------
    config
        The study's configuration.
    built_in
        The instance that is the default.
    loaded
        The configured instance, as its tables have it.
    problem
        That instance with the configuration applied.
    """

    config: Config
    built_in: BuiltInInstance
    loaded: Problem
    problem: Problem

    @classmethod
    def of(cls, config: Config, built_in: BuiltInInstance) -> "Context":
        """Load the configured instance, and apply the configuration to it."""
        require_choice("instance", config.instance.name, (built_in.name, OWN_NETWORK))
        path = config.instance.path
        capacity_reading = built_in.capacity_reading if path is None else "capacitated"
        for reading in config.readings:
            require_choice("reading", reading, ("uncapacitated", capacity_reading))
        loaded = built_in.load() if path is None else load_as_given(path)
        if not loaded.shipments:
            raise InputError(f"{path} lists no shipment; add a shipments table")
        problem = apply_config(loaded, config)
        return cls(config=config, built_in=built_in, loaded=loaded, problem=problem)

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """The configured windows, or else windows that suit the network."""
        return self.config.windows or _derive_windows(self.problem)

    @cached_property
    def contenders(self) -> dict[str, Contender]:
        """The solvers that the configuration knows, by name."""
        return self.config.solver.contenders()

    @property
    def is_default_problem(self) -> bool:
        """Whether this is the built-in instance, with at most its window and tax changed."""
        changed = self.changed_settings()
        if self.config.policy.door_mode == ANY_MODE:  # That is the paper's rule.
            changed.pop("policy.door_mode", None)
        return not any(key.startswith(PROBLEM_KEYS) for key in changed)

    def record(self, experiment: str) -> dict[str, Any]:
        """What is saved beside an experiment's tables."""
        return {
            "config": self._config_tree(experiment),
            CHANGED_SETTINGS: self.changed_settings(experiment),
            "input_digest": self.loaded.with_policy(carbon_tax=0).fingerprint[:16],
        }

    def changed_settings(self, experiment: str = "") -> dict[str, list[Any]]:
        """The pair [value, default] for each dotted key that is not at its default."""
        values = flatten(self._config_tree(experiment))
        # The order of these lists changes no result, so they are compared in the default order.
        if values["windows"]:
            values["windows"] = sorted(values["windows"])
        values["readings"] = sorted(values["readings"], reverse=True)

        changed: dict[str, list[Any]] = {}
        if self.config.instance.path:
            network_name = Path(self.config.instance.path).resolve().name
            changed["instance"] = [network_name, self.built_in.description]
        defaults = self._defaults()
        for key, value in values.items():
            if value != defaults.get(key) and not key.startswith(_UNLISTED_KEYS):
                changed[key] = [value, defaults.get(key)]
        return changed

    def _defaults(self) -> dict[str, Any]:
        """The default of each dotted key. Setting a figure that the instance has is no change."""
        network = self.loaded.network
        defaults = self.config.defaults | flatten(rates_and_transfers(network))
        weights = {shipment.tons for shipment in self.loaded.shipments}
        if self.config.tons is not None and len(weights) == 1:
            defaults["tons"] = weights.pop()
        investments = {terminal.investment for terminal in network.terminals.values()} - {None}
        if self.config.investment is not None and len(investments) == 1:
            defaults["investment"] = investments.pop()
        return defaults

    def _config_tree(self, experiment: str) -> dict[str, Any]:
        """The config as plain data, with the settings of at most this one experiment."""
        tree: dict[str, Any] = json.loads(json.dumps(asdict(self.config)))  # Tuples become lists.
        tree["experiments"] = {
            name: settings for name, settings in tree["experiments"].items() if name == experiment
        }
        # These only say where the work was done.
        del tree["out"]
        del tree["runner"]["address"]
        # These repeat other keys.
        del tree["defaults"]
        del tree["policy"]["carbon_tax"]
        return tree


def rates_and_transfers(network: Network) -> dict[str, Any]:
    """A network's rates and general transfers, as the config keys ``modes`` and ``transfers``."""
    modes = {}
    for mode in network.modes:
        rates = network.rates.get(mode, Rates())
        shown = vars(rates) if rates.has_vehicles else RATE_OF.values()
        modes[mode] = {name: value for name, value in vars(rates).items() if name in shown}
    transfers: dict[str, dict[str, Any]] = {}
    for (city, from_mode, to_mode), transfer in network.transfers.items():
        if city is None:
            transfers.setdefault(from_mode, {})[to_mode] = asdict(transfer)
    return {"modes": modes, "transfers": transfers}


def apply_config(problem: Problem, config: Config) -> Problem:
    """A problem with the configuration's rates, transfers, investment, policy and tons."""
    network = problem.network
    for mode, rates in config.modes.items():
        network = network.with_rates(mode, **rates)
    for from_mode, by_next_mode in config.transfers.items():
        for to_mode, figures in by_next_mode.items():
            network = network.with_transfer(from_mode, to_mode, **figures)
    if config.investment is not None:
        terminals: dict[str, Terminal] = {}
        for city, terminal in network.terminals.items():
            if terminal.investment is None:  # It cannot be upgraded.
                terminals[city] = terminal
            else:
                terminals[city] = replace(terminal, investment=config.investment)
        network = replace(network, terminals=terminals)
    policy = replace(config.policy, carbon_tax=config.carbon_tax)
    problem = replace(problem, network=network, policy=policy)
    if config.tons is not None:
        problem = problem.with_tons(config.tons)
    return problem


def _derive_windows(problem: Problem) -> tuple[Window, ...]:
    """The shipment's own window, and even deadlines from its fastest route to its cheapest."""
    if not problem.is_single or not problem.network.has_times:
        return (None,)
    shipment = problem.shipments[0]
    windows = {(shipment.earliest_h, shipment.latest_h)}
    unconstrained = problem.with_window(0, math.inf).with_policy(carbon_tax=0)
    quickest = fastest(unconstrained).evaluation
    cheapest = solve(unconstrained).evaluation
    if quickest and cheapest:
        for hours in np.linspace(quickest.time_h, cheapest.time_h, _DERIVED_DEADLINES).tolist():
            deadline_h = math.ceil(hours * 10) / 10  # Rounded up, so that it can still be met.
            windows.add((0.0, deadline_h))
    return tuple(sorted(windows, key=_by_deadline))


def _by_deadline(window: tuple[float, float]) -> tuple[float, float]:
    earliest_h, latest_h = window
    return latest_h, earliest_h
