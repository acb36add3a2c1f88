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
from modalshift.pages.article import Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.style import Draw
from modalshift.study.own_code import import_own
from modalshift.study.saved import Saved
from modalshift.study.typed_config import build

Tables = dict[str, pd.DataFrame]
#: By file name. None: the table holds nothing to draw.
Figures = dict[str, Draw | None]


@dataclass(frozen=True)
class Results:
    """One experiment's view of a results folder."""

    name: str
    saved: Saved

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.saved.tables[table]

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config that it ran under."""
        config: dict[str, Any] = self.saved.meta[self.name]["config"]
        return config

    @property
    def on_paper(self) -> bool:
        """Whether it ran on the paper's corridor."""
        return bool(self.config["instance"]["name"] == "paper")

    @property
    def currency(self) -> str:
        """That of the paper's rates. A user's tables name none."""
        return "$" if self.on_paper else ""

    def money(self, amount: float, form: str = ",.0f") -> str:
        """An amount with its currency, as Markdown."""
        return as_markdown(f"{self.currency}{amount:{form}}")

    def drawn(
        self, draw: Callable[[Figure, pd.DataFrame], None], table: str, needed: str
    ) -> Draw | None:
        """What draws a table, or None if its column ``needed`` is blank."""
        frame = self.saved.tables.get(table, pd.DataFrame())
        return (
            partial(_draw, draw, frame) if needed in frame and frame[needed].notna().any() else None
        )


def _draw(draw: Callable[[Figure, pd.DataFrame], None], frame: pd.DataFrame, on: Figure) -> None:
    draw(on, frame)


class Experiment:
    """A module with ``jobs(setting, own)`` and ``tables(setting, own, runs)``.

    ``own`` is its dataclass ``Settings``, filled from its YAML file. It may also have
    ``figures(results)``, ``grids(results)`` for .md and .tex files, ``section(results)`` and
    ``opening(results)`` for the report, its place there as ``ORDER``, ``BEYOND`` if it belongs
    in the second report, ``PAPER_ONLY``, and ``TIMED`` if it needs the machine to itself.
    """

    def __init__(self, name: str) -> None:
        self.name, ours = name, f"modalshift.replication.experiments.{name}"
        if not name.isidentifier():
            raise InputError(f"experiments.{name}: name an experiment after its module")
        self.is_ours = importlib.util.find_spec(ours) is not None
        self.module: ModuleType = (
            importlib.import_module(ours) if self.is_ours else import_own(name, str(Path.cwd()))
        )
        self.order: int = getattr(self.module, "ORDER", 100)
        self.paper_only: bool = getattr(self.module, "PAPER_ONLY", False)
        self.beyond: bool = getattr(self.module, "BEYOND", False)
        self.timed: bool = getattr(self.module, "TIMED", False)
        if not (hasattr(self.module, "jobs") and hasattr(self.module, "tables")):
            raise InputError(f"the experiment {name} needs the functions jobs and tables")

    def settings(self, tree: dict[str, Any]) -> Any:
        """Its checked settings."""
        kind = getattr(self.module, "Settings", None)
        return tree if kind is None else build(kind, tree, f"experiments.{self.name}")

    def figures(self, results: Results) -> Figures:
        """What draws each of its figures."""
        return self.module.figures(results) if hasattr(self.module, "figures") else {}

    def grids(self, results: Results) -> dict[str, list[Grid]]:
        """The tables to write as Markdown and LaTeX; by default, all that it saved."""
        if hasattr(self.module, "grids"):
            return dict(self.module.grids(results))
        if hasattr(self.module, "section"):
            return {}
        names = [t for t in results.saved.meta[self.name]["tables"] if not t.startswith("runs/")]
        return {name: [Grid.of(results[name], caption=name)] for name in names}

    def opening(self, results: Results) -> Section | None:
        """What it found, for the top of the report."""
        return self.module.opening(results) if hasattr(self.module, "opening") else None

    def section(self, results: Results) -> Section | None:
        """Its part of the report; by default, its figures and tables under its docstring."""
        if hasattr(self.module, "section"):
            section: Section | None = self.module.section(results)
            return section
        title = (self.module.__doc__ or self.name).strip().splitlines()[0].rstrip(".")
        grids = [grid for each in self.grids(results).values() for grid in each]
        return Section(title, [*map(Picture, self.figures(results)), *grids])
