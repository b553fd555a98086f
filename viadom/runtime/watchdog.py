"""Stops a user's Python code, which looks at no deadline, in the way that Ctrl-C would."""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from math import isinf
from threading import Lock, Thread, get_ident
from time import monotonic, sleep
from types import FrameType
from typing import NamedTuple, TypeVar

from viadom.runtime.deadline import POLL_SECONDS, Deadline, OutOfTime

_Result = TypeVar("_Result")
#: A call is left alone for this long, so that work goes on even under a very short time limit.
_GRACE_SECONDS = 0.25
#: The work of these modules is kept for later, and an import that is cut short leaves a broken module.
_SPARED = ("importlib._bootstrap", "_frozen_importlib", "functools")


class _Overdue(BaseException):
    """It is no `Exception`, so that the user's code does not catch it by accident."""


class _Call(NamedTuple):
    deadline: Deadline
    began: float


class _Watchdog:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        #: By thread. `_Overdue` is sent only under the lock, and only to a thread that is listed.
        self.calls: dict[int, _Call] = {}
        self._lock, self._has_thread = Lock(), False

    def enter(self, call: _Call) -> None:
        with self._lock:
            self.calls[get_ident()] = call
            if not self._has_thread:
                Thread(target=self._watch, name="viadom-watchdog", daemon=True).start()
                self._has_thread = True

    def leave(self) -> None:
        with self._lock:
            if self.calls.pop(get_ident(), None) is None:
                # It may have been sent, and not have arrived yet.
                _take_back()

    def _watch(self) -> None:
        while True:
            sleep(POLL_SECONDS)
            with self._lock:
                if not self.calls:
                    self._has_thread = False
                    return
                for thread, call in list(self.calls.items()):
                    is_late = call.deadline.expired and monotonic() - call.began > _GRACE_SECONDS
                    if is_late and _may_be_stopped(sys._current_frames().get(thread)):
                        del self.calls[thread]
                        _send(thread)


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watchdog.reset)


def watched(work: Callable[[], _Result], deadline: Deadline) -> _Result:
    """Raises `OutOfTime` if the `work` runs on past the deadline. Native code is stopped only when it returns."""
    if isinf(deadline.remaining) or get_ident() in _watchdog.calls:
        return work()
    try:
        _watchdog.enter(_Call(deadline, monotonic()))
        try:
            return _watched_part(work)
        finally:
            _watchdog.leave()
    except _Overdue:
        raise OutOfTime from None


def unwatched(work: Callable[[], _Result]) -> _Result:
    """For viadom's own work, when the user's code calls it. User's code that it calls in turn is watched anew."""
    call = _watchdog.calls.get(get_ident())
    if call is None:
        return work()
    _watchdog.leave()
    try:
        return work()
    finally:
        _watchdog.enter(call)


def _watched_part(work: Callable[[], _Result]) -> _Result:
    """Its frame marks where the work begins."""
    return work()


def _may_be_stopped(frame: FrameType | None) -> bool:
    while frame is not None and frame.f_globals.get("__name__") not in _SPARED:
        if frame.f_code is _watched_part.__code__:
            return True
        frame = frame.f_back
    return False


def _send(thread: int) -> None:
    """It takes the place of one that has not arrived."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Overdue))


def _take_back() -> None:
    """Replace any `_Overdue` that is on its way with one that arrives here.

    Python could clear it instead. But 3.11 then waits for it for ever, once a profiler or a tracer is switched on.
    """
    with suppress(_Overdue):
        _send(get_ident())
        while True:
            sleep(0)
