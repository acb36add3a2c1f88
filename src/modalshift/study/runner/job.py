"""One run: what it computes, its seed, and the key under which it is saved."""

import hashlib
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import modalshift
from modalshift.model import Problem

Row = dict[str, Any]
_LIBRARIES = (
    *("modalshift", "numpy", "numba", "highspy", "cplex", "pandas", "matplotlib"),
    *("joblib", "hydra-core"),
)


@dataclass(frozen=True)
class Job:
    """``work(job)`` returns rows of plain data. ``labels`` only say where they belong.

    Two experiments that ask for the same run therefore share it, seed and all.
    """

    work: Callable[["Job"], list[Row]]
    problem: Problem | None
    options: Mapping[str, Any]
    labels: Mapping[str, Any] = field(default_factory=dict)
    repeat: int = 0
    seed: int | None = None

    def seeded(self, study_seed: int) -> "Job":
        """With a seed from the study's seed, the problem and the repeat, and from nothing else."""
        digest = hashlib.sha256(repr((study_seed, self._problem_id(), self.repeat)).encode())
        return replace(self, seed=int.from_bytes(digest.digest()[:4]))

    @cached_property
    def key(self) -> str:
        """A digest of the inputs, the seed, the code and the libraries."""
        work = self.work.__module__, self.work.__qualname__
        inputs = work, self._problem_id(), sorted(self.options.items()), self.repeat, self.seed
        return hashlib.sha256(repr((inputs, code_digest(), versions())).encode()).hexdigest()[:32]

    def describe(self) -> str:
        """The labels, settings and seed, as needed to repeat the run."""
        parts = {**self.options, **self.labels, "repeat": self.repeat, "seed": self.seed}
        return ", ".join(f"{name}={value}" for name, value in parts.items())

    def _problem_id(self) -> object:
        if self.problem is None:
            return None
        # Figures are made floats, so that a window of 40 is a window of 40.0.
        shipments = [
            (s.origin, s.destination, float(s.tons), float(s.earliest_h), float(s.latest_h))
            for s in self.problem.shipments
        ]
        policy = [None if x is None else float(x) for x in vars(self.problem.policy).values()]
        return self.problem.network.fingerprint, shipments, policy


@cache
def code_digest() -> str:
    """A digest of the package's source and data."""
    root, digest = Path(modalshift.__file__).parent, hashlib.sha256()
    for path in sorted(root.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".csv"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the installed libraries that a result depends on."""
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found
