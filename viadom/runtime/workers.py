"""Worker processes that keep state between calls, and that can be ended whatever they are doing.

`multiprocessing` would run the user's main script again, and its pools can neither end one hung
task nor be started from a Dask worker.
"""

from __future__ import annotations

import contextlib
import io
import marshal
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import IO, Any, Concatenate, NamedTuple, ParamSpec, Self, TypeAlias, TypeVar

from viadom.errors import InputError, ViadomError, place_of_error
from viadom.runtime.memory import MemoryGauge, MemoryUse

#: What a worker keeps between calls.
Memory: TypeAlias = dict[str, Any]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
#: A worker that fills a gigabyte a second passes its limit by about 10 MB.
_SECONDS_BETWEEN_READINGS = 0.01


class Bounds(NamedTuple):
    """What one call may take before the worker is ended."""

    seconds: float | None = None
    #: Resident memory, that of the worker's children included. With `None` it is not even measured.
    megabytes: float | None = None


class Reply(NamedTuple):
    message: bytes
    memory: MemoryUse


class WorkerLost(Exception):
    """The worker is gone, and what it kept with it."""


class WorkerHung(WorkerLost):
    """The worker was ended because a call outlasted its bounds."""


class WorkerTooLarge(WorkerLost):
    """The worker was ended because its memory outgrew its bounds. The argument is its peak, in megabytes."""


class CallFailed(Exception):
    """The function raised an exception, which this one describes."""


class Worker(ABC):
    bounds = Bounds()
    #: That of the last call, if the bounds have it measured.
    memory = MemoryUse()

    def call(
        self,
        function: Callable[Concatenate[Memory, _Arguments], _Result],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Result:
        """`function(memory, ...)` in the worker. Raises `CallFailed` or `WorkerLost`."""
        request = packed((function, arguments, keywords), "The work")
        message, self.memory = self.exchange(request, self.bounds)
        failure, result = pickle.loads(message)
        if failure is not None:
            raise CallFailed(failure)
        return result

    @abstractmethod
    def exchange(self, request: bytes, bounds: Bounds) -> Reply: ...

    @abstractmethod
    def close(self) -> None:
        """End it now. Any thread may do so, at any time, more than once."""


class Process(Worker):
    def __init__(self) -> None:
        path = [*map(str, sys.path), str(Path(__file__).parents[2])]
        code = f"import sys; sys.path[:] = {path!r}; from {__name__} import _serve; _serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A level that walks over a set of names must cost the same in every run.
            env=os.environ | {"PYTHONHASHSEED": "0"},
            # Ctrl-C then reaches only the caller, and the worker's own children can be ended with it.
            start_new_session=True,
        )
        self._closing, self._talking = threading.Lock(), threading.Lock()
        self._has_hung = False

    def exchange(self, request: bytes, bounds: Bounds) -> Reply:
        if bounds.megabytes is None:
            return Reply(self._exchange_within(request, bounds.seconds), MemoryUse())
        gauge = MemoryGauge(self._process.pid)
        with self._watched(gauge, bounds.megabytes):
            message = self._exchange_within(request, bounds.seconds)
        return Reply(message, gauge.read())

    @contextlib.contextmanager
    def _watched(self, gauge: MemoryGauge, megabytes: float) -> Iterator[None]:
        """From outside, since a back end may hold the GIL. A limit on address space would count unused stacks."""
        is_over = threading.Event()

        def watch() -> None:
            while not is_over.wait(_SECONDS_BETWEEN_READINGS):
                if gauge.read().peak > megabytes:
                    self.close()
                    return

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            is_over.set()
            watcher.join()
            peak = gauge.read().peak
            if peak > megabytes:
                self.close()
                raise WorkerTooLarge(peak)

    def _exchange_within(self, request: bytes, patience: float | None) -> bytes:
        assert self._process.stdin and self._process.stdout
        alarm = threading.Timer(min(patience or 0, threading.TIMEOUT_MAX), self._give_up)
        try:
            if patience is not None:
                alarm.start()
            with self._talking:
                _send(self._process.stdin, request)
                return _receive(self._process.stdout)
        except (OSError, EOFError, ValueError):
            self.close()
            raise (WorkerHung if self._has_hung else WorkerLost)(_fate(self._process.returncode)) from None
        finally:
            alarm.cancel()

    def close(self) -> None:
        with self._closing:
            if self._process.returncode is None:
                _kill_group(self._process.pid)
                self._process.wait()
        with self._talking:
            for pipe in filter(None, [self._process.stdin, self._process.stdout]):
                with contextlib.suppress(OSError):
                    pipe.close()

    def _give_up(self) -> None:
        self._has_hung = True
        self.close()


class WorkerPool:
    """Up to `size` workers at a time. None outlives the `with` block."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._workers: list[Worker] = []
        self._lock, self.closed = threading.Lock(), threading.Event()

    def start_worker(self) -> Worker:
        with self._lock:
            if self.closed.is_set():
                raise WorkerLost("the work is over")
            try:
                self._workers.append(self._start())
            except OSError as error:
                raise WorkerLost(f"a worker could not be started: {error}") from error
            return self._workers[-1]

    def close(self) -> None:
        self.closed.set()
        with self._lock, contextlib.ExitStack() as closing:
            while self._workers:
                closing.callback(self._workers.pop().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> Worker:
        return Process()


def packed(thing: object, what: str) -> bytes:
    """A pickle that holds the code of functions and classes from a script or a notebook."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            """cloudpickle leaves out the name of the code's file, which a fault is reported with."""
            if isinstance(part, CodeType):
                return marshal.loads, (marshal.dumps(part),)
            return super().reducer_override(part)

    try:
        Pickler(file := io.BytesIO()).dump(thing)
        return file.getvalue()
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker process ({error}). "
            "Create solvers, locks and open files inside your function or class, not beside it."
        ) from error


def described(error: BaseException) -> str:
    if isinstance(error, ViadomError):
        return str(error)
    return f"{type(error).__name__}: {error}{place_of_error(error)}"


def _fate(status: int) -> str:
    if status >= 0:
        return f"the worker process exited with status {status}"
    return f"the worker process was ended by signal {-status} ({signal.strsignal(-status)})"


def _kill_group(leader: int) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    header = pipe.read(8)
    message = pipe.read(size := int.from_bytes(header))
    if len(header) < 8 or len(message) < size:
        raise EOFError
    return message


def _serve() -> None:
    """The worker's side. What the user's code prints goes to standard error, clear of the replies."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    memory: Memory = {}
    while True:
        try:
            function, arguments, keywords = pickle.loads(inbox.get())
            reply = pickle.dumps((None, function(memory, *arguments, **keywords)))
        except BaseException as error:
            reply = pickle.dumps((described(error), None))
        _send(replies, reply)


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[bytes]) -> None:
    """On a thread of its own, so that even a busy worker ends when its caller is killed."""
    try:
        while True:
            inbox.put(_receive(requests))
    finally:
        _kill_group(os.getpid())
