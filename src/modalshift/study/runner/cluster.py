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
from modalshift.study.provenance import code_digest

#: joblib is told of at least this many workers. If it saw one, it would run the jobs itself. If it
#: saw a few, it would send too few jobs to keep the workers busy that join later.
_FEWEST_WORKERS_REPORTED = 32


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """joblib's dask backend, adapted to clusters whose workers come and go."""

    def effective_n_jobs(self, n_jobs: int) -> int:
        """The number of workers that joblib plans for."""
        return max(int(super().effective_n_jobs(n_jobs)), _FEWEST_WORKERS_REPORTED)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Future[Any]:
        """Submit a task. If dask gives it up, pass on the error, or joblib would wait for ever."""
        future: Future[Any] = super().submit(func, callback)

        def pass_on_error(done: Future[Any]) -> None:
            if error := done.exception():
                callback(error)

        future.add_done_callback(pass_on_error)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        """Return a task's result, or raise the error that `submit` passed on in its place."""
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)


@contextmanager
def dask_workers(
    address: str | None, timeout_s: float, n_jobs: int
) -> Iterator[type[BaseException]]:
    """Send joblib's jobs to the scheduler at an address, or else to a new local cluster.

    Yields the error that dask raises for a job that kills its workers.
    """
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if address is None:
            client = _start_local_cluster(n_jobs, stack)
        else:
            client = _connect(address, timeout_s, stack)
        # joblib would give up after 10 s without a worker. The jobs wait at the scheduler instead.
        backend = _Backend(client=client, wait_for_workers_timeout=0)
        stack.enter_context(joblib.parallel_config(backend, n_jobs=-1))
        try:
            yield distributed.KilledWorker
        except Exception:
            if client.status == "running" and client.scheduler is not None:
                raise
            raise InputError("the dask scheduler was lost; run again to resume") from None


def _start_local_cluster(n_jobs: int, stack: ExitStack) -> Any:
    """Start a cluster on loopback, and return its client."""
    # By default dask retires a worker that it finds restarting. A run that keeps killing its
    # worker would then leave the cluster with none.
    stack.enter_context(dask.config.set({"distributed.deploy.lost-worker-timeout": "3650d"}))
    cluster = distributed.LocalCluster(
        host="127.0.0.1",
        processes=True,
        dashboard_address=None,
        n_workers=joblib.cpu_count() if n_jobs == -1 else n_jobs,
        threads_per_worker=1,
        silence_logs=logging.CRITICAL,
    )
    stack.enter_context(cluster)
    return stack.enter_context(distributed.Client(cluster))


def _connect(address: str, timeout_s: float, stack: ExitStack) -> Any:
    """Return a client of the scheduler, once it has a worker and all have our source."""
    try:
        client = stack.enter_context(distributed.Client(address, timeout=timeout_s))
    except (OSError, ValueError):
        raise InputError(
            f"no dask scheduler answered at {address} within {timeout_s:g} s; check runner.address"
        ) from None
    try:
        client.wait_for_workers(1, timeout=timeout_s)
        worker_digests = set(client.run(code_digest).values())
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no worker; start one") from None
    except ImportError:  # A worker lacks modalshift.
        worker_digests = set()
    if worker_digests != {code_digest()}:
        raise InputError(f"install this same version of modalshift on every worker of {address}")
    return client
