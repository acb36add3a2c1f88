"""The typed configuration of a study. Each part checks itself on construction."""

from dataclasses import dataclass, field
from typing import Any

from modalshift.model import InputError, Policy
from modalshift.model.errors import require_choice, require_figure, require_within
from modalshift.model.shipment import check_window
from modalshift.study.contenders import Solvers
from modalshift.study.runner.backends import Runner

MOST_REPEATS = 100_000


@dataclass(frozen=True)
class Instance:
    """The network: ``paper``, or ``own`` with a path."""

    name: str
    path: str | None

    def __post_init__(self) -> None:
        require_choice("instance", self.name, ("paper", "own"))
        if (self.name == "own") != (self.path is not None):
            raise InputError("name a network of your own as instance=PATH")


@dataclass(frozen=True)
class Config:
    """conf/config.yaml with its groups. docs/configuration.md explains each key.

    ``experiments`` has the settings of each selected experiment, which its module checks.
    ``policy`` is in force but for its tax, which is ``carbon_tax``. ``extra`` has the keys that
    the user added, and ``defaults`` the value of each dotted key without any override.
    """

    out: str
    seed: int
    repeats: int
    n_jobs: int
    carbon_tax: float
    tons: float | None
    investment: float | None
    readings: tuple[str, ...]
    windows: tuple[tuple[float, float], ...] | None
    instance: Instance
    solver: Solvers
    runner: Runner
    experiments: dict[str, dict[str, Any]]
    policy: Policy = field(default_factory=Policy)
    modes: dict[str, dict[str, float]] = field(default_factory=dict)
    transfers: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        require_within("seed", [self.seed], 0, 2**63)
        require_within("repeats", [self.repeats], 1, MOST_REPEATS)
        if not (self.n_jobs == -1 or 1 <= self.n_jobs <= 1024):
            raise InputError(
                f"n_jobs must be from 1 to 1024, or -1 for all cores, not {self.n_jobs}"
            )
        require_figure("carbon_tax", self.carbon_tax)
        require_figure("tons", 1.0 if self.tons is None else self.tons, positive=True)
        require_figure("investment", self.investment or 0.0)
        with_capacities = "table5" if self.instance.name == "paper" else "capacitated"
        for reading in self.readings:
            require_choice("reading", reading, ("uncapacitated", with_capacities))
        for window in self.windows or ():
            check_window(*window)
        for name, values in (("readings", self.readings), ("windows", self.windows)):
            if values is not None and len(set(values)) != max(len(values), 1):
                raise InputError(f"{name} needs at least one entry, and none twice")
