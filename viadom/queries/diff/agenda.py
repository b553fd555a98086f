"""How the questions of a comparison share its time."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from math import inf
from typing import Any, TypeVar

from viadom.consistency.run import Run
from viadom.errors import Undecided
from viadom.runtime.deadline import Deadline, OutOfTime, Recallable, recallable

_Answer = TypeVar("_Answer")

#: The seconds of the first turn, where two ways take turns at one question.
_FIRST_TURN = 8.0
_SHARE_OF_THE_FALLBACK = 0.25
#: The seconds for what is good to know, and was not asked.
_GLANCE = 0.5


class Agenda:
    """A question that raises `OutOfTime` or `Undecided` can be asked again. A message says that time would not help."""

    def __init__(self, run: Run) -> None:
        self.answers: dict[str, Any] = {}
        self.stopped_by: str | None = None
        self._run = run
        self._hopeless: set[str] = set()

    def work_through(self, questions: Mapping[str, Callable[[], object]]) -> None:
        """Each first has half of the time that is left, so that a hard one does not starve the rest."""
        has_a_limit = self._run.deadline.remaining < inf
        try:
            for share in (0.5, 1) if has_a_limit else (1,):
                for name in self._open(questions):
                    self._run.report("questions", len(self.answers), len(questions))
                    self._ask(name, questions[name], share * self._run.deadline.remaining)
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
            return
        if has_a_limit and self._open(questions):
            self.stopped_by = "time limit"

    def glance(self, look: Callable[[], None]) -> None:
        if self.stopped_by is None and not self._run.deadline.expired:
            with suppress(OutOfTime, Undecided, KeyboardInterrupt), _limited(self._run, _GLANCE):
                look()

    def _open(self, questions: Mapping[str, object]) -> list[str]:
        return [name for name in questions if name not in self.answers and name not in self._hopeless]

    def _ask(self, name: str, question: Callable[[], object], seconds: float) -> None:
        try:
            with _limited(self._run, seconds):
                self.answers[name] = question()
        except (OutOfTime, Undecided) as stop:
            if stop.args:
                self._hopeless.add(name)


def by_turns(usual: Callable[[], _Answer], fallback: Callable[[], _Answer], run: Run) -> _Answer:
    """The answer of whichever way first comes to one. The turns double, and each way goes on where it stopped."""
    turns = {usual: _FIRST_TURN, fallback: _FIRST_TURN * _SHARE_OF_THE_FALLBACK}
    while turns:
        for way, seconds in list(turns.items()):
            turns[way] *= 2
            with _limited(run, seconds if len(turns) > 1 else inf) as turn:
                try:
                    return way()
                except (OutOfTime, Undecided) as stop:
                    has_given_up = turn.remaining > seconds / 2
                    if stop.args or has_given_up:
                        del turns[way]
            run.deadline.check()
    raise Undecided


@contextmanager
def _limited(run: Run, seconds: float) -> Iterator[Deadline]:
    whole = run.deadline
    with _part_of(whole, seconds) as part:
        run.deadline = part
        try:
            yield part
        finally:
            run.deadline = whole


def _part_of(whole: Deadline, seconds: float) -> AbstractContextManager[Deadline]:
    """It is recalled with the `whole`. One that can be recalled is slower to check, so others are not."""
    if seconds >= whole.remaining:
        return nullcontext(whole)
    return recallable(whole, seconds) if isinstance(whole, Recallable) else nullcontext(Deadline(seconds))
