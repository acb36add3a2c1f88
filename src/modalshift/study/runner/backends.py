"""Where jobs run: processes on this machine, or a dask cluster."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from modalshift.model import InputError
from modalshift.study.config import Runner
from modalshift.study.runner.job import code_digest

#: The exceptions that mean a worker process died.
Crashes = tuple[type[BaseException], ...]


@contextmanager
def workers(runner: Runner, n_jobs: int) -> Iterator[Crashes]:
    """Make joblib send its jobs to the configured workers."""
    if runner.name == "local":
        orphan_guard = {"initializer": _end_with, "initargs": (os.getpid(),)}
        with joblib.parallel_config("loky", n_jobs=n_jobs, max_nbytes=None, **orphan_guard):
            yield (BrokenExecutor,)
        return
    try:
        import distributed
    except ImportError:
        raise InputError("runner=dask needs dask; run pip install '.[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        client = _connect(distributed, runner, n_jobs, stack)
        stack.enter_context(joblib.parallel_config("dask", n_jobs=-1, client=client))
        try:
            yield (distributed.KilledWorker,)
        except Exception:
            if client.status == "running" and client.scheduler is not None:
                raise
            raise InputError("the dask scheduler was lost; run again to resume") from None


def _connect(distributed: Any, runner: Runner, n_jobs: int, stack: ExitStack) -> Any:
    address, wait = runner.address, runner.timeout_s
    if address is None:
        cluster = distributed.LocalCluster(
            host="127.0.0.1",
            processes=True,
            dashboard_address=None,
            n_workers=joblib.cpu_count() if n_jobs == -1 else n_jobs,
            threads_per_worker=1,
            silence_logs=logging.CRITICAL,
        )
        return stack.enter_context(distributed.Client(stack.enter_context(cluster)))
    try:
        client = stack.enter_context(distributed.Client(address, timeout=wait))
    except (OSError, ValueError):
        raise InputError(
            f"no dask scheduler answered at {address} within {wait:g} s; check runner.address"
        ) from None
    try:
        client.wait_for_workers(1, timeout=wait)
        digests = set(client.run(code_digest).values())
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no worker; start one") from None
    except ImportError:
        digests = set()
    if digests != {code_digest()}:
        raise InputError(f"install this same version of modalshift on every worker of {address}")
    return client


def _end_with(parent: int) -> None:
    """Make a worker end when the study is killed, rather than linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
