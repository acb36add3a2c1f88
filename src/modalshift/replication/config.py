"""The typed configuration of a study. Each part checks itself on construction."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields

from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure
from modalshift.model.problem import check_window
from modalshift.solvers import GaParameters

_MOST_REPEATS = 100_000


def _within(name: str, values: Iterable[int], least: int, most: int) -> None:
    for value in values:
        if not least <= value <= most:
            raise InputError(f"{name} must be from {least} to {most:,}, not {value}")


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
class Variant:
    """The switches of the GA's second column."""

    elitism: bool
    repair: bool


@dataclass(frozen=True)
class Solver:
    """conf/solver/."""

    optimum: str
    backends: tuple[str, ...]
    time_limit_s: float
    ga: GaParameters
    variant: Variant

    def __post_init__(self) -> None:
        require_choice("solver.optimum", self.optimum, ("exact", "milp"))
        for backend in self.backends:
            require_choice("backend", backend, ("highs", "cplex"))
        if self.time_limit_s != math.inf:
            require_figure("solver.time_limit_s", self.time_limit_s, positive=True)


@dataclass(frozen=True)
class Runner:
    """conf/runner/."""

    name: str
    address: str | None = None
    timeout_s: float = 5.0

    def __post_init__(self) -> None:
        require_choice("runner", self.name, ("local", "dask"))
        require_figure("runner.timeout_s", self.timeout_s, positive=True)


@dataclass(frozen=True)
class WindowTable:
    """Settings of ``carbon_tax`` and of ``time_windows``."""

    ga_variant: bool


@dataclass(frozen=True)
class TaxSweep:
    """Settings of ``tax_sweep``."""

    taxes: tuple[float, ...]

    def __post_init__(self) -> None:
        for tax in self.taxes:
            require_figure("each of the sweep's taxes", tax)


@dataclass(frozen=True)
class Algorithms:
    """Settings of ``algorithms``."""

    legs: tuple[int, ...]
    files: tuple[str, ...]
    instance_seed: int
    reading: str
    timing_repeats: int

    def __post_init__(self) -> None:
        _within("legs", self.legs, 2, 100_000)
        _within("instance_seed", [self.instance_seed], 0, 2**63)
        _within("timing_repeats", [self.timing_repeats], 1, _MOST_REPEATS)
        require_choice("reading", self.reading, ("uncapacitated", "table5"))


@dataclass(frozen=True)
class Tradeoffs:
    """Settings of ``tradeoffs``."""

    points: int | None

    def __post_init__(self) -> None:
        _within("points", [] if self.points is None else [self.points], 2, 2000)


@dataclass(frozen=True)
class NetworkDesign:
    """Settings of ``network_design``."""

    max_tax: float

    def __post_init__(self) -> None:
        require_figure("max_tax", self.max_tax, positive=True)


@dataclass(frozen=True)
class Audit:
    """Settings of ``audit``: the values tried in place of the two that the paper leaves out."""

    investments: tuple[float, ...]
    populations: tuple[int, ...]

    def __post_init__(self) -> None:
        for investment in self.investments:
            require_figure("each of the audit's investments", investment)
        for population in self.populations:
            GaParameters(population=population)


@dataclass(frozen=True)
class Benchmark:
    """Settings of ``benchmark``."""

    seeds: int
    corridor_legs: tuple[int, ...]
    long_corridor_legs: tuple[int, ...]
    road_cities: tuple[int, ...]
    road_peers_up_to: int
    detour_cities: int
    detour_factors: tuple[float, ...]
    design_cities: int
    design_shipments: int
    design_seeds: int
    design_capacity_shares: tuple[float, ...]
    folder: str | None
    whole_process: bool
    time_limit_s: float

    def __post_init__(self) -> None:
        _within("seeds", [self.seeds, self.design_seeds], 0, _MOST_REPEATS)
        _within("legs", self.corridor_legs + self.long_corridor_legs, 2, 100_000)
        _within("cities", [*self.road_cities, self.detour_cities, self.design_cities], 4, 1_000_000)
        _within("design_shipments", [self.design_shipments], 2, 1_000_000)
        require_figure("time_limit_s", self.time_limit_s, positive=True)
        for figure in self.design_capacity_shares + self.detour_factors:
            require_figure("each capacity share and detour factor", figure)


@dataclass(frozen=True)
class Experiments:
    """The experiments to run are those that are not None."""

    carbon_tax: WindowTable | None = None
    time_windows: WindowTable | None = None
    tax_sweep: TaxSweep | None = None
    algorithms: Algorithms | None = None
    audit: Audit | None = None
    tradeoffs: Tradeoffs | None = None
    network_design: NetworkDesign | None = None
    benchmark: Benchmark | None = None

    def names(self) -> list[str]:
        """The names of the selected experiments."""
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


@dataclass(frozen=True)
class Config:
    """conf/config.yaml with its groups. docs/configuration.md explains each key."""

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
    solver: Solver
    runner: Runner
    experiments: Experiments

    def __post_init__(self) -> None:
        _within("seed", [self.seed], 0, 2**63)
        _within("repeats", [self.repeats], 1, _MOST_REPEATS)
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
