"""One piece of work: its limits, its counters and its progress, and the domains that it prunes."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple, SupportsInt, TypeVar

import numpy as np

from viadom.consistency.events import Observer
from viadom.errors import InputError
from viadom.models.constraints import Constraint, Table
from viadom.models.index import Mask, Solution
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Verdict, prepare_once, require_valid
from viadom.runtime.deadline import Deadline, OutOfTime, TimeLimit
from viadom.runtime.watchdog import watched


@dataclass(frozen=True)
class Stats:
    """What a piece of work cost."""

    oracle_calls: int = 0
    #: The calls, by answer.
    satisfiable: int = 0
    unsatisfiable: int = 0
    unknown: int = 0
    #: Solutions and supports from earlier work that still held.
    reused_witnesses: int = 0
    #: Branching decisions: the oracle's, where it counts them, or those of a search that maintains a level.
    nodes: int = 0
    #: `seconds` is the sum of the other two.
    setup_seconds: float = 0.0
    search_seconds: float = 0.0
    seconds: float = 0.0
    #: The dead ends of `solve` or `solutions`.
    failures: int = 0

    def as_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


class Progress(NamedTuple):
    #: What is being counted, such as "values" or "sub-instances".
    unit: str
    done: int
    total: int | None


_NO_ANSWERS = dict.fromkeys(Verdict, 0)


class Run:
    def __init__(self, timeout: TimeLimit = None, progress: Callable[[Progress], None] | None = None) -> None:
        self.deadline = Deadline.of(timeout)
        self.answers = _NO_ANSWERS.copy()
        self.reused_witnesses = self.nodes = 0
        #: How often each shortcut has spared some work. The tests read it, to know that they reach each one.
        self.shortcuts: dict[str, int] = {}
        #: The levels that have removed a value by their own reasoning, for which viadom cannot vouch.
        self.reasoning_levels: set[str] = set()
        self._progress = progress
        self._started = self._reported = perf_counter()
        self._setup_seconds = 0.0

    def prepare(self, oracle: Oracle) -> None:
        started = perf_counter()
        try:
            prepare_once(oracle, self.deadline)
        finally:
            self._setup_seconds += perf_counter() - started

    def ask(
        self,
        oracle: Oracle,
        within: Mask,
        value: int | None = None,
        prefer: Mask | None = None,
        effort: int | None = None,
        after: Solution | None = None,
    ) -> Answer:
        """Raises `OutOfTime` in place of a call that comes too late."""
        self.deadline.check()
        prepare_once(oracle, self.deadline)
        nodes, verdict = oracle.nodes, Verdict.UNKNOWN
        try:
            answer = oracle.ask(
                within, value, prefer=prefer, deadline=self.deadline, effort=effort, after=after
            )
            require_valid(answer, oracle, within, value)
            verdict = answer.verdict
        finally:
            self.answers[verdict] += 1
            self.nodes += oracle.nodes - nodes
        return answer

    def count(self, solutions: int, refutations: int, nodes: int) -> None:
        """Queries that were not put through `ask`."""
        self.answers[Verdict.SATISFIABLE] += solutions
        self.answers[Verdict.UNSATISFIABLE] += refutations
        self.nodes += nodes

    def took(self, shortcut: str, times: int = 1) -> None:
        self.shortcuts[shortcut] = self.shortcuts.get(shortcut, 0) + times

    @property
    def wants_progress(self) -> bool:
        return self._progress is not None and perf_counter() - self._reported > 0.1

    def report(self, unit: str, done: SupportsInt, total: int | None = None) -> None:
        if self._progress is not None:
            self._reported = perf_counter()
            self._progress(Progress(unit, int(done), total))

    def stats(self) -> Stats:
        seconds = perf_counter() - self._started
        return Stats(
            oracle_calls=sum(self.answers.values()),
            satisfiable=self.answers[Verdict.SATISFIABLE],
            unsatisfiable=self.answers[Verdict.UNSATISFIABLE],
            unknown=self.answers[Verdict.UNKNOWN],
            reused_witnesses=self.reused_witnesses,
            nodes=self.nodes,
            setup_seconds=self._setup_seconds,
            search_seconds=seconds - self._setup_seconds,
            seconds=seconds,
        )


class OutOfMemory(Exception):
    """The sub-instances and their supports have outgrown the memory limit."""


@dataclass
class Allowance:
    """The bytes left, for an enforcer and those of its judges together."""

    left: float

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise OutOfMemory


@dataclass
class _Listing:
    """The limits under which a level's own code runs. A level takes none, so its helpers find them here."""

    run: Run
    memory: Allowance
    #: The limit that a helper or a probe has reached.
    stop: OutOfTime | OutOfMemory | None = None


_Item = TypeVar("_Item")
_listing = ContextVar[_Listing | None]("listing", default=None)


def next_within(pairs: Iterator[_Item], run: Run, memory: Allowance) -> _Item | None:
    """The next of a level's `pairs`.

    The level may catch the error of a limit, and take it for a wipe-out or for none. So that is raised again here.
    """
    listing = _Listing(run, memory)
    token = _listing.set(listing)
    try:
        item = watched(partial(next, pairs, None), run.deadline)
    finally:
        _listing.reset(token)
    if listing.stop:
        raise listing.stop
    return item


def require_room(amount: int = 0) -> None:
    """While a level is being listed: raises `OutOfTime`, or `OutOfMemory` if this many bytes are not left."""
    listing = _listing.get()
    if listing is None:
        return
    if listing.run.deadline.expired:
        listing.stop = OutOfTime()
    elif amount > listing.memory.left:
        listing.stop = OutOfMemory()
    if listing.stop:
        raise listing.stop


def in_listing_run(work: Callable[[Run], _Item]) -> _Item:
    """Works within the run for which a level is being listed. A listing can be taken up again by a later run."""
    listing = _listing.get()
    if listing is None:
        raise InputError("A probe works only while viadom runs the level that it was given to.")
    try:
        return work(listing.run)
    except (OutOfTime, OutOfMemory) as stop:
        listing.stop = stop
        raise


def bytes_of_solver(network: Network) -> int:
    """Roughly, for a network that gets an oracle of its own. A table takes one bit for each row and value."""
    tables = (each for each in network.constraints if isinstance(each, Table))
    bits = sum(
        len(table.relation) * sum(len(network.domains[x]) + 64 for x in table.scope) for table in tables
    )
    return 100_000 + 200 * len(network.index) + bits // 8


class WipeOut(Exception):
    """A domain became empty. Its argument, if any, is the sub-instance in which that showed."""

    #: The constraint that failed, if propagation found it.
    culprit: Constraint | None = None


@dataclass
class Pruning:
    """Algorithms work on this in place, so that it is sound wherever they are stopped."""

    domains: Mask
    #: If known: domains that contain these, and that the same algorithm has proved to be a closure.
    closed: Mask | None = None
    #: The values in `domains` that are not known to be viable.
    unproved: Mask = field(init=False)
    #: Whether some values were taken off `unproved` because nobody asked for them.
    is_partial: bool = False
    #: Who wants to hear of each removal.
    observer: Observer | None = None
    #: For forward checking, in order: the variables just decided, constraints just posted, or `None` for the start.
    decided: Sequence[str | Constraint | None] = (None,)

    def __post_init__(self) -> None:
        self.domains, self.unproved = self.domains.copy(), self.domains.copy()

    def remove(self, value: int) -> None:
        self.domains[value] = self.unproved[value] = False

    def narrow(self, domains: Mask | None) -> None:
        """Keep only what is in `domains`. `None` is a wipe-out."""
        if domains is None:
            raise WipeOut
        self.domains &= domains
        self.unproved &= domains

    def close(self, closure: Mask) -> None:
        """All of it is proved. An empty one is a wipe-out."""
        self.narrow(closure if closure.any() or not len(closure) else None)
        self.unproved[:] = False

    @property
    def is_finished(self) -> bool:
        return not np.count_nonzero(self.unproved)
