"""When to stop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from numbers import Real
from threading import Event, Lock
from time import monotonic, sleep, time
from typing import TypeAlias

from viadom.errors import InputError

#: Not every platform wakes a waiting thread for a signal.
POLL_SECONDS = 0.05
_COURTESY_SECONDS = 0.0005


class OutOfTime(Exception):
    """Unwinds work that has no partial result. Whoever set the deadline catches it."""


class Deadline:
    """A moment after which work should stop, `seconds` from now. With no `seconds` it never comes.

    As a `timeout`, it is one limit for all the calls that are given it. Seconds start afresh at each call.
    """

    __slots__ = ("_end",)

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and float(seconds) >= 0):
            raise InputError(f"A time limit is a number of seconds, 0 or more, not {seconds!r}.")
        self._end = math.inf if seconds is None else monotonic() + seconds

    @classmethod
    def of(cls, timeout: TimeLimit) -> Deadline:
        """The deadline of a call that starts now: `timeout` itself if it is one, or else so many seconds away."""
        if isinstance(timeout, Deadline):
            return timeout
        return cls(timeout)

    @property
    def remaining(self) -> float:
        """The seconds left; infinite if there is no limit."""
        return max(0.0, self._end - monotonic())

    @property
    def expired(self) -> bool:
        return monotonic() >= self._end

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def on_recall(self, stop: Callable[[], None]) -> AbstractContextManager[None]:
        """For native code, which looks at no clock: within the block, a recall calls `stop`."""
        return nullcontext()

    def __reduce__(self) -> tuple[Callable[[float], Deadline], tuple[float]]:
        # The monotonic clock means nothing on another machine, so a pickle holds the time of day.
        return _deadline_at, (time() + self.remaining,)

    def __repr__(self) -> str:
        if math.isinf(self.remaining):
            return "<Deadline: never>"
        return f"<Deadline: {self.remaining:.3f} s left>"


def _deadline_at(timestamp: float) -> Deadline:
    return Deadline(max(0.0, timestamp - time()))


#: What a `timeout` may be: seconds for each call, one moment for all calls, or `None` for no limit.
TimeLimit: TypeAlias = float | Deadline | None

NEVER = Deadline()


class Recallable(Deadline):
    """A deadline that another thread can bring forward to now."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self._recalled, self._lock = Event(), Lock()
        self._stops: list[Callable[[], None]] = []
        self._gave_way = monotonic()

    def recall(self) -> None:
        with self._lock:
            self._end = -math.inf
            self._recalled.set()
            for stop in self._stops:
                stop()

    def sleep(self, seconds: float) -> None:
        """Returns early if the deadline comes."""
        end = monotonic() + seconds
        while (left := min(end, self._end) - monotonic()) > 0:
            self._recalled.wait(min(left, POLL_SECONDS))

    def check(self) -> None:
        """Whoever would recall it needs the GIL, and left to Python would wait 5 ms for it."""
        if (now := monotonic()) >= self._end:
            raise OutOfTime
        if now - self._gave_way > _COURTESY_SECONDS:
            sleep(1e-6)
            self._gave_way = monotonic()

    @contextmanager
    def on_recall(self, stop: Callable[[], None]) -> Iterator[None]:
        with self._lock:
            self._stops.append(stop)
            if self._recalled.is_set():
                stop()
        try:
            yield
        finally:
            with self._lock:
                self._stops.remove(stop)


@contextmanager
def recallable(outer: Deadline, seconds: float = math.inf) -> Iterator[Recallable]:
    """A deadline that comes with `outer`, after `seconds`, when it is recalled, or at the end of the block."""
    inner = Recallable(min(seconds, outer.remaining))
    try:
        with outer.on_recall(inner.recall):
            yield inner
    finally:
        inner.recall()
