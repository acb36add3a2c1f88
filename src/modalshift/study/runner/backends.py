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

#: The type of the exception that a backend raises when a worker process dies.
Crash = type[BaseException]
_PARENT_CHECK_INTERVAL_S = 0.5


@dataclass(frozen=True)
class Runner:
    """The config group ``runner``.

    Attributes
    ----------
    name
        ``local`` or ``dask``.
    address
        The address of a dask scheduler. With None, a cluster is started on this machine.
    timeout_s
        How long to wait for that scheduler, and for its first worker.
    """

    name: str
    address: str | None = None
    timeout_s: float = 5.0

    def __post_init__(self) -> None:
        require_choice("runner", self.name, ("local", "dask"))
        require_figure("runner.timeout_s", self.timeout_s, positive=True)


@contextmanager
def workers(runner: Runner, n_jobs: int) -> Iterator[Crash]:
    """Make joblib send its jobs to the runner's workers. Yields the error for a dead worker."""
    if runner.name == "local":
        with joblib.parallel_config(
            "loky",
            n_jobs=n_jobs,
            max_nbytes=None,
            initializer=_exit_with_parent,
            initargs=(os.getpid(),),
        ):
            yield BrokenExecutor
        return
    if importlib.util.find_spec("distributed") is None:
        raise InputError("runner=dask needs dask; run pip install '.[dask]'")
    from modalshift.study.runner.cluster import dask_workers

    with dask_workers(runner.address, runner.timeout_s, n_jobs) as crash:
        yield crash


def _exit_with_parent(parent_pid: int) -> None:
    """Make a worker end when the study is killed. It would otherwise linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_PARENT_CHECK_INTERVAL_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
