"""What an experiment's module is given, and what it provides.

docs/development.md shows a whole one.
"""

import contextlib
import importlib
import importlib.util
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.extremes import fastest
from modalshift.io.load import load_as_given
from modalshift.model import InputError, Network, Problem, Rates
from modalshift.model.doors import with_default_door_mode
from modalshift.model.errors import require_choice
from modalshift.model.links import RATE_OF
from modalshift.model.policy import ANY_MODE
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.style import Draw
from modalshift.solvers import solve
from modalshift.solvers.corridor import is_corridor
from modalshift.study.config import OWN_NETWORK, Config, build, flatten
from modalshift.study.contenders import Contender
from modalshift.study.own_code import import_own
from modalshift.study.runner.job import Job
from modalshift.study.saved import CHANGED_SETTINGS, Saved, record_file, runs_table, table_file

#: The earliest and latest arrival of every shipment, or None where each keeps its own.
Window = tuple[float, float] | None
#: The config keys that change the network, its shipments or the policy.
PROBLEM_KEYS = ("instance", "tons", "investment", "modes", "transfers", "policy")
#: The keys that are not listed as changed. The instance is listed by its name instead.
_UNLISTED_KEYS = ("n_jobs", "runner.", "instance.")
#: The number of deadlines that are tried on a user's network if no windows are configured.
_DERIVED_DEADLINES = 5
#: Tables to save, by file name.
Tables = dict[str, pd.DataFrame]
#: What draws each figure, by file name. None means that there is nothing to draw.
Figures = dict[str, Draw | None]
#: The tables of each Markdown and LaTeX file, by file name.
Grids = dict[str, list[Grid]]
_Writer = Callable[["Results"], Section | None]
#: The place in the report of an experiment that has no ``ORDER``.
_DEFAULT_ORDER = 100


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
    families
        Further instances that a study may name: for each family, the function of a seed.
    """

    name: str
    description: str
    currency: str
    capacity_reading: str
    load: Callable[[], Problem]
    families: Mapping[str, Callable[[int], Problem]] = field(default_factory=dict)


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
        if not (config.policy.door_mode or is_line(problem)):
            problem = with_default_door_mode(problem)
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
        changed.pop("policy.schedule", None)  # The paper has no vehicles.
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


def is_line(problem: Problem) -> bool:
    """Whether a problem is a corridor but for its policy and its capacities."""
    plain = Problem(problem.network, problem.shipments).without_capacities()
    return not problem.has_cases and is_corridor(plain)


def apply_config(problem: Problem, config: Config) -> Problem:
    """A problem with the configuration's rates, transfers, investment, policy and tons."""
    network = problem.network
    for mode, rates in config.modes.items():
        network = network.with_rates(mode, **rates)
    for from_mode, by_next_mode in config.transfers.items():
        for to_mode, figures in by_next_mode.items():
            network = network.with_transfer(from_mode, to_mode, **figures)
    if config.investment is not None:
        terminals = dict(network.terminals)
        for city, terminal in terminals.items():
            if terminal.investment is not None:  # Otherwise it cannot be upgraded.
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
    return tuple(sorted(windows, key=lambda window: window[::-1]))  # By deadline.


@dataclass(frozen=True)
class Results:
    """One experiment's view of a results folder. ``results[NAME]`` is a saved table."""

    name: str
    saved: Saved
    built_in: BuiltInInstance

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.saved.tables:
            raise InputError(f"{table_file(table)} is missing; run its experiment again")
        return self.saved.tables[table]

    @property
    def config(self) -> Any:
        """The resolved config that the experiment ran under, as nested dictionaries."""
        return self.saved.meta[self.name]["config"]

    @property
    def on_own_network(self) -> bool:
        """Whether the experiment ran on a user's network, rather than the built-in instance."""
        return bool(self.config["instance"]["name"] == OWN_NETWORK)

    @property
    def currency(self) -> str:
        """The sign of the instance's money. It is empty for a user's network, which names none."""
        return "" if self.on_own_network else self.built_in.currency

    def money(self, amount: float, number_format: str = ",.0f") -> str:
        """An amount with its currency, as Markdown."""
        return as_markdown(f"{self.currency}{amount:{number_format}}")

    def drawing(
        self, draw: Callable[[Figure, pd.DataFrame], None], table: str, needs: str
    ) -> Draw | None:
        """``draw`` applied to a saved table, or None if the column that it ``needs`` is blank."""
        frame = self.saved.tables.get(table, pd.DataFrame())
        if needs not in frame or frame[needs].isna().all():
            return None
        return lambda figure: draw(figure, frame)


def grid_files(name: str) -> list[str]:
    """The Markdown and the LaTeX file of a table, from the folder that holds results/."""
    return [f"results/{name}.md", f"results/{name}.tex"]


def picture_files(name: str) -> list[str]:
    """The two files of a figure, from the folder that holds figures/."""
    return [f"figures/{name}.png", f"figures/{name}.pdf"]


class Experiment:
    """An experiment's module, with a default for each thing that the module leaves out.

    The module needs the functions `jobs` and `tables`. It may also have `figures`, `grids`,
    `opening` and `section`, a dataclass ``Settings``, ``FILES``, and the constants below.

    Attributes
    ----------
    jobs, tables
        The runs that it needs, and the tables to save, which are made from the rows of those.
    figures, grids
        What draws each of its figures, and its Markdown and LaTeX tables.
    opening, section
        What it found, for the top of the report, and its own part of the report.
    order
        ``ORDER``: its place in the report.
    beyond
        ``BEYOND``: whether its section belongs in the second report.
    refuses_own_network
        ``PAPER_ONLY``: whether it runs on the built-in instance only.
    takes_periods
        ``TAKES_PERIODS``: whether a built-in one takes periods, and freight left behind.
    timed
        ``TIMED``: whether it measures times, and so needs the machine to itself.
    """

    def __init__(self, name: str, module: ModuleType, is_built_in: bool) -> None:
        if not (hasattr(module, "jobs") and hasattr(module, "tables")):
            raise InputError(f"the experiment {name} needs the functions jobs and tables")
        self.name = name
        self.is_built_in = is_built_in
        self.jobs: Callable[[Context, Any], Iterable[Job]] = module.jobs
        self.tables: Callable[[Context, Any, pd.DataFrame], Tables] = module.tables
        self.figures: Callable[[Results], Figures] = getattr(module, "figures", lambda _: {})
        self.grids: Callable[[Results], Grids] = getattr(module, "grids", self._saved_grids)
        self.opening: _Writer = getattr(module, "opening", lambda _: None)
        self.section: _Writer = getattr(module, "section", self._plain_section)
        self.order: int = getattr(module, "ORDER", _DEFAULT_ORDER)
        self.beyond: bool = getattr(module, "BEYOND", False)
        self.refuses_own_network: bool = getattr(module, "PAPER_ONLY", False)
        self.takes_periods: bool = getattr(module, "TAKES_PERIODS", not is_built_in)
        self.timed: bool = getattr(module, "TIMED", False)
        self._module = module

    @property
    def files(self) -> list[str]:
        """What it will write, by the paths from ``out``, as far as its ``FILES`` names that.

        There a Markdown table stands for its LaTeX too, and a PNG figure for its PDF.
        """
        files = [record_file(self.name), table_file(runs_table(self.name))]
        for file in getattr(self._module, "FILES", ()):
            name, _, suffix = file.rpartition(".")
            if suffix == "md":
                files += grid_files(name)
            elif suffix == "png":
                files += picture_files(name)
            else:
                files.append(f"results/{file}")
        return files

    def settings(self, tree: dict[str, Any]) -> Any:
        """Its part of the config as its checked ``Settings``, if it has such a class."""
        if not hasattr(self._module, "Settings"):
            return tree
        return build(self._module.Settings, tree, f"experiments.{self.name}")

    def _saved_grids(self, results: Results) -> Grids:
        """Its saved tables as they are, unless it has a section of its own."""
        if hasattr(self._module, "section"):
            return {}
        grids = {}
        for table in results.saved.meta[self.name]["tables"]:
            if not table.startswith("runs/"):
                grids[table] = [Grid.of(results[table], caption=table)]
        return grids

    def _plain_section(self, results: Results) -> Section:
        """Its figures and tables, under the first line of its docstring."""
        docstring = self._module.__doc__ or self.name
        title = docstring.strip().splitlines()[0].rstrip(".")
        blocks: list[Block] = [Picture(name) for name in self.figures(results)]
        for grids in self.grids(results).values():
            blocks += grids
        return Section(title, blocks)


@dataclass(frozen=True)
class Catalogue:
    """What a study can run without any file of the user's.

    Attributes
    ----------
    built_in
        The instance that is the default.
    packages
        The names of the packages that have a module for each built-in experiment.
    """

    built_in: BuiltInInstance
    packages: tuple[str, ...]

    def experiment(self, name: str) -> Experiment:
        """The built-in experiment of this name, or else the module in the current folder."""
        if not name.isidentifier():
            raise InputError(f"experiments.{name}: name an experiment after its module")
        for package in self.packages:
            if importlib.util.find_spec(f"{package}.{name}") is not None:
                module = importlib.import_module(f"{package}.{name}")
                return Experiment(name, module, is_built_in=True)
        return Experiment(name, import_own(name, str(Path.cwd())), is_built_in=False)

    def find(self, names: Iterable[str]) -> list[Experiment]:
        """These experiments in the report's order. A user's whose module is missing is left out."""
        experiments = []
        for name in names:
            with contextlib.suppress(InputError):
                experiments.append(self.experiment(name))
        return sorted(experiments, key=lambda experiment: experiment.order)
