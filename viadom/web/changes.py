"""Finds out what a save has changed, on a thread of its own, while the new model is already served."""

from collections.abc import Callable
from threading import Thread

import viadom
from viadom import Change, Network, ViadomError
from viadom.runtime.deadline import POLL_SECONDS, Recallable, recallable
from viadom.web.news import News, changes_of_case

#: In seconds, for all of one comparison.
_TIME_LIMIT = 20.0
#: In seconds, of those. A model that is too wide to count would use up any time at every save.
_TIME_TO_COUNT = 6.0
#: In seconds. A comparison that runs out of time has this long to say what it has found so far.
_GRACE = 2.0


class Changes:
    """From the `old` model to the `new` one. `former` are the changes that led to the `old` one.

    `diff` can be slow to stop. So nobody waits for it but the next comparison, and the clock is watched from outside.
    """

    def __init__(self, old: Network, new: Network, former: "Changes | None") -> None:
        #: What is known so far, in the owner's words.
        self.lines: list[str] = []
        self.is_under_way = True
        self._model_before = old
        self._new = new
        self._saves = 1
        self._deadline = Recallable(_TIME_LIMIT)
        self._patience = Recallable(_TIME_LIMIT + _GRACE)
        self._found: list[str] | None = None
        self._worker: Thread | None = None
        if former is not None:
            self._take_over(former)

    def start(self, report: Callable[[str], object]) -> None:
        # Nobody waits for these threads at the end of the program.
        self._worker = Thread(target=self._work, args=(self._worker,), name="viadom-diff", daemon=True)
        self._worker.start()
        Thread(target=self._tell, args=(self._worker, report), name="viadom-news", daemon=True).start()

    def call_off(self) -> None:
        """Returns at once. Nothing more is told."""
        self.is_under_way = False
        self._deadline.recall()
        self._patience.recall()

    def _take_over(self, former: "Changes") -> None:
        """What an overtaken save has changed is told with the next one."""
        was_under_way = former.is_under_way
        former.call_off()
        self._worker = former._worker
        if was_under_way:
            self._model_before = former._model_before
            self._saves += former._saves

    def _work(self, former_worker: Thread | None) -> None:
        """One at a time, so that a run of saves does not crowd out the customers."""
        if former_worker is not None:
            former_worker.join()
        try:
            self._compare()
        except Exception as error:
            cause = error if isinstance(error, ViadomError) else f"{type(error).__name__}: {error}"
            self._found = [f"It could not be compared with the version before. {cause}"]

    def _compare(self) -> None:
        """The counts come second, since they can take far longer than the rest."""
        if self._deadline.expired:
            return
        at_the_start = self._deadline.remaining
        renamed = changes_of_case(self._model_before, self._new)
        change = viadom.diff(
            self._model_before, self._new, renamed=renamed, count=False, timeout=self._deadline
        )
        self._keep(change)
        if change.undecided or change.kind == "refactoring":
            return
        # The questions before the counts are asked again, and each has only half of the time that is left.
        spent = max(at_the_start - self._deadline.remaining, 0)
        with recallable(self._deadline, 2 * spent + _TIME_TO_COUNT) as deadline:
            counted = viadom.diff(self._model_before, self._new, renamed=renamed, timeout=deadline)
        if {"lost_count", "gained_count"}.issuperset(counted.undecided):
            self._keep(counted)

    def _keep(self, change: Change) -> None:
        self._found = News(change, self._model_before, self._new).lines()

    def _tell(self, worker: Thread, report: Callable[[str], object]) -> None:
        while worker.is_alive() and not self._patience.expired:
            worker.join(POLL_SECONDS)
        if not self.is_under_way:
            return
        lines = self._found or [
            "Time ran out, so it is not known what has changed. viadom diff can take longer."
        ]
        if self._saves > 1:
            lines = [f"This is for the last {self._saves} saves together.", *lines]
        self.lines = lines
        self.is_under_way = False
        for line in ("What the save changed:", *(f"  {line}" for line in lines)):
            report(line)
