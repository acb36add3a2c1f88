"""One run: what it computes, its seed, and the key under which it is saved."""

import hashlib
import inspect
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import modalshift
from modalshift.model import Problem

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_LIBRARIES = (
    *("modalshift", "numpy", "numba", "highspy", "cplex", "pandas", "matplotlib"),
    *("joblib", "hydra-core", "scipy"),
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

    def seeded(self, study_seed: int, case: str = "") -> "Job":
        """With a seed from the study's seed, the name of the case and the repeat, and no more.

        So no seed moves with the model, the solver or the other runs. Without a ``case``, the
        labels name it.
        """
        name = f"{study_seed}|{case or case_name(self.labels)}|{self.repeat}"
        digest = hashlib.sha256(name.encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:4]))

    @cached_property
    def key(self) -> str:
        """A digest of the inputs, the seed, the code and the libraries."""
        work = self.work.__module__, self.work.__qualname__, _source_digest(self.work)
        inputs = (
            work,
            self.problem and self.problem.fingerprint,
            sorted(self.options.items()),
            self.repeat,
            self.seed,
        )
        return hashlib.sha256(repr((inputs, code_digest(), versions())).encode()).hexdigest()[:32]

    def describe(self) -> str:
        """The labels, settings and seed, as needed to repeat the run."""
        parts = {**self.options, **self.labels, "repeat": self.repeat, "seed": self.seed}
        if "solver" in self.options and not isinstance(self.options["solver"], str):
            parts["function"] = self.options["solver"]
        return ", ".join(f"{name}={value}" for name, value in parts.items())


def case_name(labels: Mapping[str, Any]) -> str:
    """Labels as one text, in which neither their order nor 40 against 40.0 makes a difference."""
    parts = []
    for name, value in sorted(labels.items()):
        parts.append(f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value}")
    return ",".join(parts)


@cache
def _source_digest(work: Callable[..., Any]) -> str:
    """The work of a user's own experiment is no part of `code_digest`."""
    path = Path(inspect.getsourcefile(work) or "")
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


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


def packed(**tables: "pd.DataFrame") -> list[Row]:
    """Whole tables as the result of one run."""
    return [{"status": "done", "tables": {name: t.to_dict("list") for name, t in tables.items()}}]


def unpacked(runs: "pd.DataFrame") -> dict[str, "pd.DataFrame"]:
    """The tables that runs have `packed`, with those of one name joined."""
    import pandas as pd

    parts: dict[str, list[pd.DataFrame]] = {}
    for tables in runs["tables"].dropna() if "tables" in runs else ():
        for name, columns in tables.items():
            parts.setdefault(name, []).append(pd.DataFrame(columns))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
