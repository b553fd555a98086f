"""Runs the cells in worker processes, where one that hangs, crashes or fills the memory harms no other."""

from __future__ import annotations

import contextlib
import math
import queue
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from viadom.comparison import sampling
from viadom.comparison.cells import Cell
from viadom.comparison.plan import Task
from viadom.comparison.sampling import Sample
from viadom.errors import InputError
from viadom.models.index import Domains
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline
from viadom.runtime.workers import (
    Bounds,
    CallFailed,
    WorkerHung,
    WorkerLost,
    WorkerPool,
    WorkerTooLarge,
)

#: A crash looks just like a worker that was killed from outside, so a cell gets a second chance.
_ATTEMPTS = 2
#: A worker that keeps more megabytes than this from earlier cells is replaced, so that they are in no later peak.
_MOST_KEPT = 16
#: A worker may always grow by this many megabytes, so a limit below its own size binds only the sub-instances.
_LEAST_ROOM = 64


@dataclass(frozen=True)
class Rules:
    """A journal knows its cells by the fingerprint of this class too, so its name and fields must stay."""

    repeats: int
    timeout: float | None
    #: For the sub-instances of a run.
    memory_limit: float

    @property
    def patience(self) -> float | None:
        """When to end a run that ignores its time limit."""
        return None if self.timeout is None else 1.5 * self.timeout + 2


def measure_all(
    tasks: Sequence[Task], rules: Rules, pool: WorkerPool, deadline: Deadline, worker_limit: float
) -> Generator[Cell, None, None]:
    """The cells as they finish. Raises `OutOfTime` at the `deadline`. Closing the iterator closes the `pool`.

    A worker is ended if a run takes it past `worker_limit` megabytes.
    """
    waiting, done = deque(tasks), queue.SimpleQueue[Cell | BaseException]()

    def attend() -> None:
        bench = _Bench(pool, rules, worker_limit)
        try:
            while not pool.closed.is_set() and (task := _next_of(waiting)):
                done.put(bench.measure(task))
        except BaseException as error:
            done.put(error)

    attendants = [threading.Thread(target=attend) for _ in range(min(pool.size, len(tasks)))]
    try:
        for attendant in attendants:
            attendant.start()
        left = len(tasks)
        while left:
            if done.empty():
                deadline.check()
            # Not every platform wakes a waiting thread for Ctrl-C.
            with contextlib.suppress(queue.Empty):
                if isinstance(result := done.get(timeout=0.1), BaseException):
                    raise result
                left -= 1
                yield result
    finally:
        pool.close()
        for attendant in filter(threading.Thread.is_alive, attendants):
            attendant.join()


def _next_of(waiting: deque[Task]) -> Task | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


class _Runner:
    """A worker, which keeps its solvers and its network from cell to cell."""

    def __init__(self, pool: WorkerPool) -> None:
        self.worker = pool.start_worker()
        self._solvers: set[str] = set()
        self._network: Network | None = None
        #: The worker's megabytes with only its first solver in it, and just before the runs of the present cell.
        self._fresh_mb = 0.0
        self.idle_mb = 0.0

    def set_up(self, task: Task, solver: str) -> None:
        worker = self.worker
        worker.bounds = Bounds(megabytes=math.inf)
        if solver not in self._solvers:
            worker.call(sampling.load_solver, solver)
            self._solvers.add(solver)
            self._fresh_mb = self._fresh_mb or worker.memory.resident
        worker.call(sampling.take_up, task.entrant)
        if self._network is not task.network:
            worker.call(sampling.keep, task.network)
            self._network = task.network
        self.idle_mb = worker.memory.resident

    @property
    def has_grown(self) -> bool:
        return self.worker.memory.resident > self._fresh_mb + _MOST_KEPT


class _Bench:
    """One cell at a time."""

    def __init__(self, pool: WorkerPool, rules: Rules, worker_limit: float) -> None:
        self._pool = pool
        self._rules = rules
        self._worker_limit = worker_limit
        self._runners: dict[str, _Runner] = {}

    def measure(self, task: Task) -> Cell:
        solver = sampling.solver_for(task.entrant.oracle)
        # OR-Tools alone takes so much memory that no other back end should run beside it.
        kind = "cpsat" if solver == "cpsat" else "others"
        for _ in range(_ATTEMPTS):
            try:
                with self._runner(kind) as runner:
                    runner.set_up(task, solver)
                    return self._measured(task, runner)
            except (CallFailed, InputError) as error:
                return _without_result(task, "failed", str(error))
            except WorkerTooLarge as loss:
                cell = _without_result(task, "incomplete", "memory limit")
                return replace(cell, peak_mb=round(loss.args[0], 1))
            except WorkerHung:
                return _without_result(task, "incomplete", "time limit, which it ignored until it was ended")
            except WorkerLost as loss:
                fate = str(loss)
        return _without_result(task, "failed", fate)

    @contextlib.contextmanager
    def _runner(self, kind: str) -> Iterator[_Runner]:
        """It is kept for the next cell of its kind, unless it is lost or has grown."""
        runner = self._runners.pop(kind, None) or _Runner(self._pool)
        is_lost = False
        try:
            yield runner
        except WorkerLost:
            is_lost = True
            raise
        finally:
            if is_lost or runner.has_grown:
                runner.worker.close()
            else:
                self._runners[kind] = runner

    def _measured(self, task: Task, runner: _Runner) -> Cell:
        """From the warm-up and the repeats, up to the first that does not finish."""
        rules = self._rules
        worker = runner.worker
        worker.bounds = Bounds(rules.patience, max(self._worker_limit, runner.idle_mb + _LEAST_ROOM))
        samples: list[Sample] = []
        peak = 0.0
        while len(samples) <= rules.repeats and not (samples and samples[-1].stopped_by):
            samples.append(worker.call(sampling.sample, task.assign, rules.timeout, rules.memory_limit))
            peak = max(peak, worker.memory.peak)
        if samples[-1].stopped_by == "interrupt":
            raise KeyboardInterrupt
        return _summary(task, samples, round(peak, 1))


def _without_result(task: Task, status: str, note: str | None) -> Cell:
    entrant = task.entrant
    return Cell(*task.label, status, note, is_search=entrant.is_search, preprocess=entrant.preprocess_name)


def _summary(task: Task, samples: list[Sample], peak_mb: float) -> Cell:
    last = samples[-1]
    index = task.network.index
    if not last.stopped_by and (fault := _difference(task.network, samples)):
        return _without_result(task, "failed", fault)
    timed = [last] if last.stopped_by else samples[1:]
    stats = [sample.stats for sample in timed]
    reference = min(sample.reference_seconds for sample in samples)
    is_preprocessed = task.entrant.preprocess is not None
    return replace(
        _without_result(
            task, last.status, "the oracle gave up" if last.stopped_by == "oracle" else last.stopped_by
        ),
        removed=last.removed,
        oracle_calls=_median_count(each.oracle_calls for each in stats),
        nodes=_median_count(each.nodes for each in stats) if last.counts_nodes else None,
        failures=_median_count(each.failures for each in stats) if last.counts_failures else None,
        setup_seconds=median(each.setup_seconds for each in stats),
        search_seconds=median(each.search_seconds for each in stats),
        seconds=median(each.seconds for each in stats),
        preprocess_seconds=median(each.preprocess_seconds for each in timed) if is_preprocessed else None,
        samples=tuple(each.seconds for each in stats),
        cpu_seconds=median(each.times.processor for each in timed),
        peak_mb=peak_mb,
        relative_time=None if last.stopped_by else min(each.times.own for each in timed) / reference,
        domains=Domains(index, last.domains),
        undecided=Domains(index, last.undecided, sparse=True),
    )


def _difference(network: Network, samples: list[Sample]) -> str | None:
    last = samples[-1]
    for sample in samples:
        # Where back ends race, the weights of dom/wdeg can lead to another solution.
        is_alike = sample.status == last.status == "satisfiable"
        differing = np.flatnonzero(sample.domains != last.domains)
        if len(differing) and not is_alike:
            return "one run keeps {} = {!r} and another removes it".format(
                *network.index.pair(int(differing[0]))
            )
    return None


def _median_count(counts: Iterable[int]) -> int:
    return round(median(counts))
