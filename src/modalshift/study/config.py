"""The typed configuration of a study. Each part checks itself when it is made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from modalshift.model import InputError, Policy
from modalshift.model.errors import require_figure, require_within
from modalshift.model.shipment import check_window
from modalshift.study.contenders import Solvers
from modalshift.study.runner.backends import Runner

MOST_REPEATS = 100_000
#: The value of ``instance.name`` for a user's own network.
OWN_NETWORK = "own"
_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Instance:
    """The config group ``instance``: the built-in instance by name, or ``own`` with a path."""

    name: str
    path: str | None

    def __post_init__(self) -> None:
        if (self.name == OWN_NETWORK) != bool(self.path):
            raise InputError("name a network of your own as instance=PATH")


@dataclass(frozen=True)
class Config:
    """conf/config.yaml with its groups. docs/configuration.md explains each key.

    Attributes
    ----------
    experiments
        The settings of each selected experiment, which its module checks. None is no settings.
    policy
        The policy in force. Its tax is ignored, and ``carbon_tax`` is used instead.
    modes, transfers
        The rates and transfers that the user has set. All others are each network's own.
    extra
        The keys that the user added with ``+KEY=VALUE``.
    defaults
        The value that each dotted key has without any override.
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
    experiments: dict[str, dict[str, Any] | None]
    policy: Policy = field(default_factory=Policy)
    modes: dict[str, dict[str, float | None]] = field(default_factory=dict)
    transfers: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if not self.out:
            raise InputError("out names no folder; the current one is out=.")
        require_within("seed", [self.seed], 0, 2**63)
        require_within("repeats", [self.repeats], 1, MOST_REPEATS)
        if not (self.n_jobs == -1 or 1 <= self.n_jobs <= _MOST_WORKERS):
            raise InputError(
                f"n_jobs must be from 1 to {_MOST_WORKERS}, or -1 for all cores, not {self.n_jobs}"
            )
        require_figure("carbon_tax", self.carbon_tax)
        if self.tons is not None:
            require_figure("tons", self.tons, positive=True)
        if self.investment is not None:
            require_figure("investment", self.investment)
        _require_distinct_entries("readings", self.readings)
        if self.windows is not None:
            for earliest_h, latest_h in self.windows:
                check_window(earliest_h, latest_h)
            _require_distinct_entries("windows", self.windows)


def _require_distinct_entries(key: str, entries: Sequence[object]) -> None:
    if not entries or len(set(entries)) < len(entries):
        raise InputError(f"{key} needs at least one entry, and none twice")
