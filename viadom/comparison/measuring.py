"""Runs the cells in worker processes, where one that hangs or crashes harms no other."""

from __future__ import annotations

import contextlib
import gc
import queue
import threading
from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from viadom.comparison.cells import Cell
from viadom.comparison.plan import Task
from viadom.consistency.checks import Level
from viadom.consistency.run import Stats
from viadom.engine.options import HEURISTICS
from viadom.errors import InputError
from viadom.models.index import Domains, Mask
from viadom.models.network import Assignment, Network
from viadom.oracles.registry import OracleSpec
from viadom.queries.enforce import enforce
from viadom.queries.solve import solve
from viadom.runtime.deadline import Deadline
from viadom.runtime.workers import CallFailed, Memory, Worker, WorkerHung, WorkerLost, WorkerPool

#: A crash looks just like a worker that was killed from outside, so a cell gets a second chance.
_ATTEMPTS = 2


@dataclass(frozen=True)
class Rules:
    repeats: int
    timeout: float | None
    memory_limit: float

    @property
    def patience(self) -> float | None:
        """When to end a run that ignores its time limit."""
        return None if self.timeout is None else 1.5 * self.timeout + 2


class _Sample(NamedTuple):
    status: str
    stopped_by: str | None
    removed: int | None
    domains: Mask
    undecided: Mask
    stats: Stats


def measure_all(
    tasks: Sequence[Task], rules: Rules, pool: WorkerPool, deadline: Deadline
) -> Generator[Cell, None, None]:
    """The cells as they finish. Raises `OutOfTime` at the `deadline`. Closing the iterator closes the `pool`."""
    waiting, done = deque(tasks), queue.SimpleQueue[Cell | BaseException]()

    def attend() -> None:
        bench = _Bench(pool, rules)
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


class _Bench:
    """One worker at a time, which keeps its network from cell to cell."""

    def __init__(self, pool: WorkerPool, rules: Rules) -> None:
        self._pool, self._rules = pool, rules
        self._worker: Worker | None = None
        self._network: Network | None = None

    def measure(self, task: Task) -> Cell:
        for _ in range(_ATTEMPTS):
            try:
                return _summary(task, self._samples(task))
            except (CallFailed, InputError) as error:
                return Cell(*task.label, "failed", str(error))
            except WorkerLost as loss:
                if self._worker is not None:
                    self._worker.close()
                self._worker = self._network = None
                if isinstance(loss, WorkerHung):
                    return Cell(*task.label, "incomplete", "time limit, which it ignored until it was ended")
                fate = str(loss)
        return Cell(*task.label, "failed", fate)

    def _samples(self, task: Task) -> list[_Sample]:
        """The warm-up and the repeats, up to the first that does not finish."""
        worker = self._worker = self._worker or self._pool.start_worker()
        worker.patience = None
        if self._network is not task.network:
            worker.call(_keep, task.network)
            self._network = task.network
        worker.call(_take_up, task.level, task.oracle)
        worker.patience, samples = self._rules.patience, list[_Sample]()
        while len(samples) <= self._rules.repeats and not (samples and samples[-1].stopped_by):
            samples.append(worker.call(_sample, task.label.algorithm, task.assign, self._rules))
        if samples[-1].stopped_by == "interrupt":
            raise KeyboardInterrupt
        return samples


def _summary(task: Task, samples: list[_Sample]) -> Cell:
    last, index = samples[-1], task.network.index
    timed = [last.stats] if last.stopped_by else [sample.stats for sample in samples[1:]]
    for sample in () if last.stopped_by else samples:
        # Where back ends race, the weights of dom/wdeg can lead to another solution.
        is_alike = sample.status == last.status == "satisfiable"
        if not is_alike and len(differing := np.flatnonzero(sample.domains != last.domains)):
            note = "one run keeps {} = {!r} and another removes it".format(*index.pair(int(differing[0])))
            return Cell(*task.label, "failed", note)
    return Cell(
        *task.label,
        status=last.status,
        note="the oracle gave up" if last.stopped_by == "oracle" else last.stopped_by,
        removed=last.removed,
        oracle_calls=round(median(stats.oracle_calls for stats in timed)),
        nodes=round(median(stats.nodes for stats in timed)),
        setup_seconds=median(stats.setup_seconds for stats in timed),
        search_seconds=median(stats.search_seconds for stats in timed),
        seconds=median(stats.seconds for stats in timed),
        domains=Domains(index, last.domains),
        undecided=Domains(index, last.undecided, sparse=True),
        failures=round(median(stats.failures for stats in timed)) if last.removed is None else None,
    )


# The rest runs in the workers.


def _keep(memory: Memory, network: Network) -> None:
    memory["network"] = network
    memory.pop("is_frozen", None)


def _take_up(memory: Memory, level: Level, oracle: OracleSpec) -> None:
    """Also loads the solvers, which may mean compiling one, so that no time limit has to cover that."""
    memory["level"], memory["oracle"] = level, oracle
    is_built_in = isinstance(oracle, str) and oracle.partition(":")[0] in ("sat", "cpsat")
    tiny = Network({"x": [0, 1]})
    enforce(tiny, "nic")
    enforce(tiny, oracle=oracle if is_built_in else "mac")
    if "is_frozen" not in memory:
        # The libraries and the network stay, so the collector need not search them before each run.
        gc.unfreeze()
        gc.collect()
        gc.freeze()
        memory["is_frozen"] = True


def _sample(memory: Memory, algorithm: str, assign: Assignment, rules: Rules) -> _Sample:
    # The garbage of the last run is not this one's to pay for.
    gc.collect()
    if algorithm in HEURISTICS:
        return _sample_of_search(memory, algorithm, assign, rules)
    closure = enforce(
        memory["network"],
        memory["level"],
        oracle=memory["oracle"],
        algorithm=algorithm,
        assign=assign,
        timeout=rules.timeout,
        memory_limit=rules.memory_limit,
        only=memory["network"].variables if memory["network"].auxiliary else None,
    )
    masks = closure.domains.mask, closure.undecided.mask
    return _Sample(closure.status.value, closure.stopped_by, closure.removed.size, *masks, closure.stats)


def _sample_of_search(memory: Memory, heuristic: str, assign: Assignment, rules: Rules) -> _Sample:
    network = memory["network"]
    outcome = solve(
        network,
        maintain=memory["level"],
        heuristic=heuristic,
        oracle=memory["oracle"],
        assign=assign,
        timeout=rules.timeout,
        memory_limit=rules.memory_limit,
    )
    undecided = np.full(len(network.index), outcome.stopped_by is not None)
    domains = undecided.copy()
    domains[[network.index.of(*pair) for pair in (outcome.solution or {}).items()]] = True
    status = "incomplete" if outcome.stopped_by else outcome.status.value
    return _Sample(status, outcome.stopped_by, None, domains, undecided, outcome.stats)
