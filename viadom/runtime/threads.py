"""Work on other threads, so that the caller stays free to see Ctrl-C and the clock."""

from collections import deque
from collections.abc import Callable
from threading import Condition, Event, Thread
from typing import Generic, TypeVar

from viadom.runtime.deadline import POLL_SECONDS, Deadline

_Result = TypeVar("_Result")
#: A thread with no work for this many seconds ends.
_IDLE_SECONDS = 0.05


class BackgroundSolve(Generic[_Result]):
    """`solve` must release the GIL. `stop` asks it to return soon, even if it has not begun."""

    def __init__(self, solve: Callable[[], _Result], stop: Callable[[], None]) -> None:
        self._solve, self._stop, self._done = solve, stop, Event()
        self._outcome: _Result | Exception

    def result(self, deadline: Deadline) -> _Result:
        """May raise `OutOfTime`. The solver can be slow to stop, so `wait` before touching it again."""
        try:
            with deadline.on_recall(self._stop):
                Thread(target=self._run, name="viadom-solve").start()
                self.wait(deadline)
        except BaseException:
            self._stop()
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


class Lane:
    """Runs jobs in turn on one thread, since starting a thread for each would cost more than a short race.

    A `ThreadPoolExecutor` would refuse them once the program's main thread has ended.
    """

    def __init__(self) -> None:
        #: The first is the one at work.
        self.jobs: deque[Callable[[], None]] = deque()
        self._arrival, self._has_thread = Condition(), False

    def submit(self, job: Callable[[], None]) -> None:
        with self._arrival:
            self.jobs.append(job)
            self._arrival.notify()
            if not self._has_thread:
                Thread(target=self._serve, name="viadom-race").start()
                self._has_thread = True

    def _serve(self) -> None:
        while True:
            with self._arrival:
                if not self._arrival.wait_for(lambda: self.jobs, _IDLE_SECONDS):
                    self._has_thread = False
                    return
            self.jobs[0]()
            self.jobs.popleft()
