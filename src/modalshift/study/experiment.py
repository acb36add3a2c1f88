"""What an experiment's module provides. docs/development.md shows a whole one."""

import importlib
import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model import InputError
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.style import Draw
from modalshift.study.config import OWN_NETWORK
from modalshift.study.context import BuiltInInstance, Context
from modalshift.study.own_modules import import_own
from modalshift.study.runner.job import Job
from modalshift.study.saved import Saved, record_file, runs_table, table_file
from modalshift.study.typed_config import build

#: Tables to save, by file name.
Tables = dict[str, pd.DataFrame]
#: What draws each figure, by file name. None means that there is nothing to draw.
Figures = dict[str, Draw | None]
#: The tables of each Markdown and LaTeX file, by file name.
Grids = dict[str, list[Grid]]
#: The place in the report of an experiment that has no ``ORDER``.
_DEFAULT_ORDER = 100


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
    def config(self) -> dict[str, Any]:
        """The resolved config that the experiment ran under."""
        config: dict[str, Any] = self.saved.meta[self.name]["config"]
        return config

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
        return partial(_draw_table, draw, frame)


def _draw_table(
    draw: Callable[[Figure, pd.DataFrame], None], frame: pd.DataFrame, figure: Figure
) -> None:
    draw(figure, frame)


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
    order
        ``ORDER``: its place in the report.
    beyond
        ``BEYOND``: whether its section belongs in the second report.
    refuses_own_network
        ``PAPER_ONLY``: whether it runs on the built-in instance only.
    timed
        ``TIMED``: whether it measures times, and so needs the machine to itself.
    """

    def __init__(self, name: str, module: ModuleType, is_built_in: bool) -> None:
        if not (hasattr(module, "jobs") and hasattr(module, "tables")):
            raise InputError(f"the experiment {name} needs the functions jobs and tables")
        self.name = name
        self.is_built_in = is_built_in
        self.order: int = getattr(module, "ORDER", _DEFAULT_ORDER)
        self.beyond: bool = getattr(module, "BEYOND", False)
        self.refuses_own_network: bool = getattr(module, "PAPER_ONLY", False)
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

    def jobs(self, context: Context, settings: Any) -> list[Job]:
        """The runs that it needs."""
        return list(self._module.jobs(context, settings))

    def tables(self, context: Context, settings: Any, runs: pd.DataFrame) -> Tables:
        """The tables to save, made from the rows of its runs."""
        return dict(self._module.tables(context, settings, runs))

    def figures(self, results: Results) -> Figures:
        """What draws each of its figures."""
        if hasattr(self._module, "figures"):
            return dict(self._module.figures(results))
        return {}

    def grids(self, results: Results) -> Grids:
        """Its Markdown and LaTeX tables. By default, its saved tables if it has no `section`."""
        if hasattr(self._module, "grids"):
            return dict(self._module.grids(results))
        if hasattr(self._module, "section"):
            return {}
        grids = {}
        for table in results.saved.meta[self.name]["tables"]:
            if not table.startswith("runs/"):
                grids[table] = [Grid.of(results[table], caption=table)]
        return grids

    def opening(self, results: Results) -> Section | None:
        """What it found, for the top of the report."""
        if hasattr(self._module, "opening"):
            opening: Section | None = self._module.opening(results)
            return opening
        return None

    def section(self, results: Results) -> Section | None:
        """Its part of the report. By default, its figures and tables under its docstring."""
        if hasattr(self._module, "section"):
            section: Section | None = self._module.section(results)
            return section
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
