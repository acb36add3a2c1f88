"""Where jobs run: processes on this machine, or a dask cluster."""

import importlib.util
import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import joblib

from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure

#: The exceptions that mean a worker process died.
Crashes = tuple[type[BaseException], ...]


@dataclass(frozen=True)
class Runner:
    """conf/runner/."""

    name: str
    address: str | None = None
    timeout_s: float = 5.0

    def __post_init__(self) -> None:
        require_choice("runner", self.name, ("local", "dask"))
        require_figure("runner.timeout_s", self.timeout_s, positive=True)


@contextmanager
def workers(runner: Runner, n_jobs: int) -> Iterator[Crashes]:
    """Make joblib send its jobs to the configured workers."""
    if runner.name == "local":
        orphan_guard = {"initializer": _end_with, "initargs": (os.getpid(),)}
        with joblib.parallel_config("loky", n_jobs=n_jobs, max_nbytes=None, **orphan_guard):
            yield (BrokenExecutor,)
        return
    if importlib.util.find_spec("distributed") is None:
        raise InputError("runner=dask needs dask; run pip install '.[dask]'")
    from modalshift.study.runner.cluster import dask_workers

    with dask_workers(runner, n_jobs) as crash:
        yield (crash,)


def _end_with(parent: int) -> None:
    """Make a worker end when the study is killed, rather than linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
