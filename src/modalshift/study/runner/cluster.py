"""Connect joblib to a dask cluster. Importing this module needs the dask extra."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
import distributed
import joblib
from joblib._dask import DaskDistributedBackend

from modalshift.model import InputError
from modalshift.study.runner.backends import Runner
from modalshift.study.runner.job import code_digest

_FEWEST_SLOTS = 32


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """joblib's dask backend, made fit for clusters whose workers come and go."""

    def effective_n_jobs(self, n_jobs: int) -> int:
        """With one worker joblib would skip the cluster, and with few, starve later ones."""
        return max(int(super().effective_n_jobs(n_jobs)), _FEWEST_SLOTS)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Future[Any]:
        """joblib would wait for ever on a task that dask has given up, so pass on its error."""
        future: Future[Any] = super().submit(func, callback)

        def pass_on(done: Future[Any]) -> None:
            if error := done.exception():
                callback(error)

        future.add_done_callback(pass_on)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        """Raise an error that stands in place of a result."""
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)


@contextmanager
def dask_workers(runner: Runner, n_jobs: int) -> Iterator[type[BaseException]]:
    """Send joblib's jobs to the cluster. Yields the error of a job that kills its workers."""
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        client = _connect(runner, n_jobs, stack)
        # joblib would give up after 10 s without a worker. The jobs wait at the scheduler instead.
        backend = _Backend(client=client, wait_for_workers_timeout=0)
        stack.enter_context(joblib.parallel_config(backend, n_jobs=-1))
        try:
            yield distributed.KilledWorker
        except Exception:
            if client.status == "running" and client.scheduler is not None:
                raise
            raise InputError("the dask scheduler was lost; run again to resume") from None


def _connect(runner: Runner, n_jobs: int, stack: ExitStack) -> Any:
    address, wait = runner.address, runner.timeout_s
    if address is None:
        # Otherwise dask retires for good a worker that is restarting when it looks, and a run
        # that keeps killing its worker leaves the cluster with none.
        stack.enter_context(dask.config.set({"distributed.deploy.lost-worker-timeout": "3650d"}))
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
