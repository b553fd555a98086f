"""The same worker processes, started by the workers of a Dask cluster. Each call is one Dask task.

A back end that hangs or crashes so costs a child process, and never a Dask worker.
"""

from __future__ import annotations

import contextlib
import secrets
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any

from viadom.errors import InputError, MissingExtraError
from viadom.runtime.workers import Bounds, Process, Reply, Worker, WorkerLost, WorkerPool

#: How long the scheduler has to answer, and an empty cluster to get a worker.
_WAIT_SECONDS = 15
#: A process whose client has been silent for this long is ended.
_LEASE_SECONDS = 120


class DaskPool(WorkerPool):
    """With one job, it takes as many as the cluster has threads."""

    def __init__(self, address: str, jobs: int) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise MissingExtraError.of("A scheduler", "cluster") from None
        cure = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"{address!r} is not the address of a scheduler. {cure}")
        try:
            self._client = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"No Dask scheduler answers at {address!r} ({error}). {cure}") from error
        super().__init__(jobs)
        try:
            threads = self._threads()
        except BaseException as error:
            self.close()
            if isinstance(error, WorkerLost):
                raise InputError(f"{address}: {error}. Start one with `dask worker {address}`.") from None
            raise
        self.size = jobs if jobs > 1 else sum(threads.values())

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._client.close()

    def on_each_host(self, function: Callable[[], Any]) -> list[Any]:
        """What it returns on each Dask worker, leaving out those that do not answer."""
        try:
            return list(
                self._client.run(function, on_error="ignore", callback_timeout=_WAIT_SECONDS).values()
            )
        except OSError:
            return []

    def _start(self) -> Worker:
        threads = self._threads()
        taken = [worker.address for worker in self._workers if isinstance(worker, _Remote) and worker.is_open]
        return _Remote(self._client, min(threads, key=lambda host: taken.count(host) / threads[host]))

    def _threads(self) -> dict[str, int]:
        """The number of threads of each Dask worker. One that has just died may be about to restart."""
        end = monotonic() + _WAIT_SECONDS
        try:
            while not (threads := self._client.nthreads()):
                if self.closed.wait(0.1) or monotonic() > end:
                    break
        except Exception as error:
            raise WorkerLost(f"the scheduler does not answer ({error})") from error
        if not threads:
            raise WorkerLost("the cluster has no workers")
        return threads


class _Remote(Worker):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self.address, self._token = client, address, secrets.token_hex(8)
        self.is_open = True
        self._run(_begin)

    def exchange(self, request: bytes, bounds: Bounds) -> Reply:
        try:
            task = self._client.submit(_relay, self._token, request, bounds, workers=self.address, pure=False)
            renewed = monotonic()
            while self.is_open:
                with contextlib.suppress(TimeoutError):
                    if isinstance(reply := task.result(timeout=0.1), WorkerLost):
                        raise reply
                    return reply
                # A task that is tied to a dead Dask worker would wait for ever.
                if monotonic() > renewed + 1:
                    self._run(_renew)
                    renewed = monotonic()
        except WorkerLost:
            raise
        except Exception as error:
            raise WorkerLost(f"the Dask worker {self.address} was lost ({error!r})") from error
        raise WorkerLost("the work is over")

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            with contextlib.suppress(WorkerLost):
                self._run(_end)

    def _run(self, function: Callable[[str], object]) -> None:
        """Outside the task queue, so that it is not held up by the task that it is about."""
        try:
            if self.address not in self._client.nthreads():
                raise ConnectionError("it has left the cluster")
            self._client.run(function, self._token, workers=[self.address], callback_timeout=_WAIT_SECONDS)
        except Exception as error:
            raise WorkerLost(f"the Dask worker {self.address} failed: {error}") from error


# The rest runs on the Dask workers.

_processes: dict[str, Process] = {}
_renewed: dict[str, float] = {}


def _begin(key: str) -> None:
    _processes[key], _renewed[key] = Process(), monotonic()
    threading.Thread(target=_watch, args=(key,), daemon=True).start()


def _renew(key: str) -> None:
    if key not in _processes:
        raise WorkerLost("the worker process is gone")
    _renewed[key] = monotonic()


def _relay(key: str, request: bytes, bounds: Bounds) -> Reply | WorkerLost:
    """A loss is returned, since Dask would log it as a fault of its own."""
    try:
        process = _processes.get(key)
        _renew(key)
        assert process is not None
        return process.exchange(request, bounds)
    except WorkerLost as loss:
        return loss


def _end(key: str) -> None:
    if process := _processes.pop(key, None):
        process.close()


def _watch(key: str) -> None:
    while key in _processes and monotonic() < _renewed[key] + _LEASE_SECONDS:
        threading.Event().wait(1)
    _end(key)
    del _renewed[key]
