"""Work on other threads, so that the caller stays free to see Ctrl-C and the clock.

A child of `os.fork` has none of these threads. So a fork waits for the work that has been called off, which would
leave its solver in mid-step, and the child starts threads of its own.
"""

import os
from collections import deque
from collections.abc import Callable
from threading import Condition, Event, Thread, current_thread
from time import sleep
from typing import Any, Generic, NamedTuple, TypeVar

from viadom.runtime.deadline import POLL_SECONDS, Deadline

_Result = TypeVar("_Result")
#: A thread with no work for this many seconds ends.
_IDLE_SECONDS = 0.05
#: The solves that nobody waits for any more, until they end, and the lanes that have a thread.
_abandoned: "set[BackgroundSolve[Any]]" = set()
_running: "set[Lane]" = set()


class BackgroundSolve(Generic[_Result]):
    """`solve` must release the GIL. `stop` asks it to return soon, even if it has not begun."""

    def __init__(self, solve: Callable[[], _Result], stop: Callable[[], None]) -> None:
        self._solve, self._stop, self._done = solve, stop, Event()
        self._outcome: _Result | Exception

    def result(self, deadline: Deadline) -> _Result:
        """May raise `OutOfTime`. The solver can be slow to stop, so `wait` before touching it again."""
        thread = Thread(target=self._run, name="viadom-solve")
        try:
            with deadline.on_recall(self._stop):
                thread.start()
                self.wait(deadline)
        except BaseException:
            self._stop()
            _abandoned.add(self)
            if self._done.is_set() or not thread.is_alive():
                _abandoned.discard(self)
            raise
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def wait(self, deadline: Deadline) -> None:
        while not self._done.wait(min(deadline.remaining, POLL_SECONDS)):
            deadline.check()

    def _run(self) -> None:
        try:
            self._outcome = self._solve()
        except Exception as error:
            self._outcome = error
        self._done.set()
        _abandoned.discard(self)


class _Job(NamedTuple):
    run: Callable[[], None]
    #: When this has come, the job is called off and will soon end.
    finish: Deadline


class Lane:
    """Runs jobs in turn on one thread, since starting a thread for each would cost more than a short race.

    A `ThreadPoolExecutor` would refuse them once the program's main thread has ended.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        #: The first is the one at work.
        self.jobs: deque[_Job] = deque()
        self._arrival = Condition()
        self._thread: Thread | None = None

    def submit(self, job: Callable[[], None], finish: Deadline) -> None:
        with self._arrival:
            self.jobs.append(_Job(job, finish))
            self._arrival.notify()
            if self._thread is None:
                _running.add(self)
                thread = Thread(target=self._serve, name="viadom-race")
                thread.start()
                self._thread = thread

    @property
    def is_winding_down(self) -> bool:
        """Whether another thread is still on a job that has been called off."""
        return self._thread is not current_thread() and any(job.finish.expired for job in self.jobs.copy())

    def _serve(self) -> None:
        while True:
            with self._arrival:
                if not self._arrival.wait_for(lambda: self.jobs, _IDLE_SECONDS):
                    self._thread = None
                    _running.discard(self)
                    return
            self.jobs[0].run()
            self.jobs.popleft()


def _before_fork() -> None:
    # A job abandons its solve before it ends, so the lanes are looked at first.
    while any(lane.is_winding_down for lane in _running.copy()) or _abandoned:
        sleep(0.001)


def _in_forked_child() -> None:
    _abandoned.clear()
    while _running:
        _running.pop().reset()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_forked_child)
