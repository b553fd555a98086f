"""Several back ends on one query at once. All search without the GIL, so each can have a core of its own."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from time import perf_counter
from typing import NamedTuple

from viadom.oracles.contract import Answer, Oracle, Query, Verdict, prepare_once, require_valid
from viadom.runtime.deadline import OutOfTime, Recallable, recallable
from viadom.runtime.threads import Lane


class Entrant(NamedTuple):
    name: str
    #: The seconds by which it starts late.
    delay: float = 0.0
    #: Whether it searches only a quarter of the time, in spells that grow from half its delay.
    part_time: bool = False


class Result(NamedTuple):
    winner: str
    answer: Answer
    #: How long each entrant was in the race, from the end of its set-up.
    seconds: dict[str, float]


class Portfolio:
    """The `host` runs on the caller's thread, and so is free when a race ends.

    Each other back end gets a thread. Nobody waits for one that is slow to stop.
    """

    def __init__(self, host: str) -> None:
        self._host = host
        self._lanes = defaultdict[str, Lane](Lane)
        #: A back end that has failed is not used again, even if it failed after its race was over.
        self._errors: list[Exception] = []
        #: What each back end but the host has counted. Only the thread that uses one may read its counters.
        self._nodes = Counter[str]()
        self._dead_ends = Counter[str]()

    @property
    def nodes(self) -> int:
        """Those of all but the host, in the searches that are over."""
        return sum(list(self._nodes.values()))

    @property
    def failures(self) -> int:
        return sum(list(self._dead_ends.values()))

    @contextmanager
    def counting(self, name: str, oracle: Oracle) -> Iterator[None]:
        """Around a search by a back end or its view, which is prepared."""
        if name == self._host:
            yield
            return
        nodes_before = oracle.nodes
        failures_before = oracle.failures
        yield
        self._nodes[name] += oracle.nodes - nodes_before
        self._dead_ends[name] += oracle.failures - failures_before

    def is_free(self, name: str) -> bool:
        """Whether the caller's thread may use this back end."""
        return not self._lanes[name].jobs and not self._errors

    def race(self, query: Query, member: Callable[[str], Oracle], entrants: Sequence[Entrant]) -> Result:
        """The first answer that is not "unknown". The host must be among the `entrants`.

        Raises `OutOfTime` if time runs out or all give up, or what a back end has raised.
        """
        prefer = None if query.prefer is None else query.prefer.copy()
        query = dataclasses.replace(query, within=query.within.copy(), prefer=prefer)
        [host] = (entrant for entrant in entrants if entrant.name == self._host)
        with recallable(query.deadline) as finish:
            race = _Race(query, member, self.counting, finish, self._errors, len(entrants))
            for entrant in entrants:
                if entrant is not host:
                    self._lanes[entrant.name].submit(partial(race.run, entrant), finish)
            race.run(host)
        if self._errors:
            raise self._errors[0]
        return race.result()


class _Race:
    def __init__(
        self,
        query: Query,
        member: Callable[[str], Oracle],
        counting: Callable[[str, Oracle], AbstractContextManager[None]],
        finish: Recallable,
        errors: list[Exception],
        entrants: int,
    ) -> None:
        self._entrants, self._given_up, self._counting = entrants, set[str](), counting
        self._query, self._member, self._finish, self._errors = query, member, finish, errors
        self._answers: list[tuple[str, Answer]] = []
        self._began: dict[str, float] = {}

    def run(self, entrant: Entrant) -> None:
        try:
            if not self._errors:
                self._answers.append((entrant.name, self._search(entrant)))
        except OutOfTime:
            pass
        except Exception as error:
            self._errors.append(error)
        finally:
            self._finish.recall()

    def _search(self, entrant: Entrant) -> Answer:
        self._rest(entrant.delay)
        oracle, spell = self._member(entrant.name), entrant.delay / 2 if entrant.part_time else math.inf
        prepare_once(oracle, self._finish)
        self._began[entrant.name] = perf_counter()
        while True:
            with self._counting(entrant.name, oracle), recallable(self._finish, spell) as deadline:
                answer = oracle.search_solution_for(dataclasses.replace(self._query, deadline=deadline))
            require_valid(answer, oracle, self._query.within, self._query.value)
            if answer.verdict is not Verdict.UNKNOWN:
                return answer
            if not entrant.part_time:
                self._given_up.add(entrant.name)
                if len(self._given_up) == self._entrants:
                    raise OutOfTime
            self._rest(3 * spell)
            spell *= 3

    def _rest(self, seconds: float) -> None:
        self._finish.sleep(seconds)
        self._finish.check()

    def result(self) -> Result:
        if not self._answers:
            raise OutOfTime
        now = perf_counter()
        return Result(*self._answers[0], {name: now - began for name, began in self._began.copy().items()})
