"""One GIC closure, worked on by several processes at once.

Each runs the ordinary algorithm with its own oracle, begins with its own share of the values, and
then helps with the others'. Between two searches it posts what it has found on a board, and reads
what the others have. Nobody waits for anybody, and the caller's process takes part, so a worker
that is slow to start or is lost costs only time.
"""

from __future__ import annotations

import copy
import pickle
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from viadom.consistency.gic import GIC1
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.errors import InputError, ViadomError, ViadomWarning
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime, Recallable
from viadom.runtime.workers import CallFailed, Memory, WorkerLost, WorkerPool, described, packed

#: A closure that takes less than this starts no worker.
ALONE_SECONDS = 0.3
_EXCHANGE_SECONDS = 0.02


@dataclass
class _Effort:
    answers: dict[Verdict, int]
    nodes: int
    reused_witnesses: int
    back_ends: frozenset[str]


@dataclass
class _News:
    """Sets of values are integers, since NumPy gives up the GIL and some solvers are slow to return it."""

    #: The values that are proved or removed, and those that are removed.
    settled: int = 0
    removed: int = 0
    #: By seat: the value that is being searched for, and the work done so far.
    claims: dict[int, int] = field(default_factory=dict)
    efforts: dict[int, _Effort] = field(default_factory=dict)
    #: Rows of a solution table, on their way to the caller. Workers need only know what they prove.
    witnesses: list[bytes] = field(default_factory=list)


class _Board:
    """What one process knows. A value is never settled here before its witness has arrived."""

    def __init__(self) -> None:
        self._news, self._lock = _News(), threading.Lock()

    def post(self, news: _News) -> None:
        with self._lock:
            self._news.settled |= news.settled
            self._news.removed |= news.removed
            self._news.claims |= news.claims
            self._news.efforts |= news.efforts
            self._news.witnesses += news.witnesses

    def read(self, *, take_witnesses: bool = False) -> _News:
        with self._lock:
            known = self._news
            news = _News(known.settled, known.removed, dict(known.claims), dict(known.efforts))
            if take_witnesses:
                news.witnesses, known.witnesses = known.witnesses, []
            return news


class _Sharing(GIC1):
    """Mixed into any of GIC1 to GIC4. Seat 0 is the caller's."""

    # News must be exchanged between any two queries.
    takes_shortcuts = False

    def __init__(self, oracle: Oracle, board: _Board, seat: int, seats: int) -> None:
        super().__init__(oracle, oracle.shared_propagator())
        self._board, self._seat, self._seats = board, seat, seats
        self._share: Mask | None = None
        self._known, self._rows_posted = _News(), 0

    def order(self, pruning: Pruning, run: Run) -> Iterator[int]:
        if self._seat == 0:
            for value in filter(pruning.unproved.__getitem__, super().order(pruning, run)):
                if self._board.read().efforts:
                    break
                self.post(pruning, run, value)
                yield value
            else:
                return
        taken = []
        for value in self._dealt():
            if pruning.unproved[value]:
                if value in self.catch_up(pruning).claims.values():
                    taken.append(value)
                else:
                    yield from self._claimed(value, pruning, run)
        # Whoever took these may be lost, so the caller does not count on them.
        for value in taken if self._seat == 0 else ():
            self.catch_up(pruning)
            yield from self._claimed(value, pruning, run)

    def preferred(self, pruning: Pruning) -> Mask | None:
        wanted = super().preferred(pruning)
        if wanted is None or self._share is None:
            return wanted
        own, index = wanted & self._share, self.oracle.index
        return own | (wanted & (index.sizes(own) == 0)[index.owner])

    def post(self, pruning: Pruning, run: Run, claim: int = -1) -> None:
        news = _News(_bits(~pruning.unproved), _bits(~pruning.domains), {self._seat: claim})
        if self._seat:
            news.efforts = {
                self._seat: _Effort(
                    run.answers.copy(), run.nodes, run.reused_witnesses, self.oracle.answered_by
                )
            }
            news.witnesses = [row.tobytes() for row in self.solutions.rows[self._rows_posted :]]
            self._rows_posted = len(self.solutions)
        self._known = news
        self._board.post(news)

    def catch_up(self, pruning: Pruning) -> _News:
        """Raises `WipeOut`."""
        news, size = self._board.read(take_witnesses=self._seat == 0), len(pruning.domains)
        if news.witnesses:
            rows = np.frombuffer(b"".join(news.witnesses), np.uint64)
            self.solutions.extend(rows.reshape(len(news.witnesses), -1))
        if news.removed & ~self._known.removed:
            pruning.narrow(~_mask(news.removed, size))
            if not self.oracle.index.sizes(pruning.domains).all():
                raise WipeOut
        if news.settled & ~self._known.settled:
            pruning.unproved &= ~_mask(news.settled, size)
        return news

    def _dealt(self) -> list[int]:
        """Its own share from the front, then each of the others from the back."""
        index = self.oracle.index
        values = index.by_crowding(np.arange(len(index)))
        # Dealt so that no seat gets, say, the 0 of every Boolean.
        dealt = (np.arange(len(index)) - index.first[index.owner] + index.owner - self._seat) % self._seats
        self._share = dealt == 0
        shares = [values[dealt[values] == turn][:: -1 if turn else 1] for turn in range(self._seats)]
        return np.concatenate(shares).tolist()

    def _claimed(self, value: int, pruning: Pruning, run: Run) -> Iterator[int]:
        if pruning.unproved[value]:
            self.post(pruning, run, value)
            yield value


def _seated(kind: type[GIC1], oracle: Oracle, board: _Board, seat: int, seats: int) -> _Sharing:
    return type(kind.__name__, (_Sharing, kind), {})(oracle, board, seat, seats)


class SharedClosure:
    """Enforces GIC as `algorithm` does, with the help of a `pool`, and leaves the witnesses with it."""

    def __init__(self, algorithm: GIC1, oracle: OracleSpec, pool: WorkerPool) -> None:
        self._algorithm, self._pool, self._board = algorithm, pool, _Board()
        self._oracle = packed_oracle(oracle)
        # The search fills the network's caches, which must not change while it is being pickled.
        self._network = copy.copy(algorithm.oracle.network)
        self._losses: list[str] = []

    def enforce(self, pruning: Pruning, run: Run) -> None:
        seats = self._pool.size + 1
        own = _seated(type(self._algorithm), self._algorithm.oracle, self._board, 0, seats)
        own.solutions = self._algorithm.solutions
        own.post(pruning, run)
        # The caller's search is called off when the others have finished the closure.
        deadline, early = run.deadline, Recallable(run.deadline.remaining)
        relays = [threading.Thread(target=self._relay, args=(seat, early)) for seat in range(1, seats)]
        try:
            run.deadline = early
            for relay in relays:
                relay.start()
            own.enforce(pruning, run)
        except OutOfTime:
            pass  # What is still unproved says whether the time limit mattered.
        except KeyboardInterrupt:
            own.catch_up(pruning)
            raise
        finally:
            run.deadline = deadline
            self._pool.close()
            for relay in filter(threading.Thread.is_alive, relays):
                relay.join()
            self._account(run)
        own.catch_up(pruning)

    def _relay(self, seat: int, deadline: Recallable) -> None:
        """Carries news between the caller's board and one worker's."""
        if self._pool.closed.wait(ALONE_SECONDS):
            return
        kind, seats, size = type(self._algorithm), self._pool.size + 1, len(self._network.index)
        try:
            worker = self._pool.start_worker()
            worker.call(_prepare, self._network, self._oracle)
            worker.call(_begin, kind, seat, seats, self._board.read())
            while not self._pool.closed.wait(_EXCHANGE_SECONDS):
                self._board.post(worker.call(_swap, seat, self._board.read()))
                if self._board.read().settled.bit_count() == size:
                    deadline.recall()
        except (WorkerLost, CallFailed, InputError) as error:
            if not self._pool.closed.is_set():
                self._losses.append(str(error))

    def _account(self, run: Run) -> None:
        for effort in self._board.read().efforts.values():
            for verdict, count in effort.answers.items():
                run.answers[verdict] += count
            run.nodes += effort.nodes
            run.reused_witnesses += effort.reused_witnesses
            # Verification must not ask a back end that has answered in any process.
            self._algorithm.oracle.answered_by |= effort.back_ends
        for loss in dict.fromkeys(self._losses):
            warnings.warn(f"The work went on without a worker: {loss}", ViadomWarning, stacklevel=4)


def packed_oracle(oracle: OracleSpec) -> bytes:
    if isinstance(oracle, Oracle):
        raise InputError(
            "Each worker process builds its own oracle. Give its name, its class, "
            f"or a function from a network to an oracle, not a {type(oracle).__name__} that is already built."
        )
    return packed(oracle, f"The oracle {getattr(oracle, '__name__', oracle)}")


def _bits(mask: Mask) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def _mask(bits: int, size: int) -> Mask:
    octets = np.frombuffer(bits.to_bytes(-(-size // 8), "little"), np.uint8)
    return np.unpackbits(octets, count=size, bitorder="little").view(np.bool_)


# The rest runs in the workers.


def _prepare(memory: Memory, network: Network, oracle: bytes) -> None:
    memory["oracle"] = create_oracle(network, pickle.loads(oracle))
    Run().prepare(memory["oracle"])


def _begin(memory: Memory, kind: type[GIC1], seat: int, seats: int, news: _News) -> None:
    board = memory["board"] = _Board()
    board.post(_News(news.settled, news.removed, news.claims))
    algorithm = _seated(kind, memory["oracle"], board, seat, seats)
    threading.Thread(target=_work, args=(memory, algorithm), daemon=True).start()


def _work(memory: Memory, algorithm: _Sharing) -> None:
    pruning, run = Pruning(algorithm.oracle.index.mask()), Run()
    try:
        algorithm.catch_up(pruning)
        algorithm.enforce(pruning, run)
    except WipeOut:
        pruning.domains[:] = pruning.unproved[:] = False
    except BaseException as error:
        memory["failure"] = described(error)
        return
    algorithm.post(pruning, run)


def _swap(memory: Memory, seat: int, news: _News) -> _News:
    news.claims.pop(seat, None)
    memory["board"].post(_News(news.settled, news.removed, news.claims))
    own = memory["board"].read(take_witnesses=True)
    if "failure" in memory and not own.witnesses:
        raise ViadomError(memory["failure"])
    own.claims = {seat: own.claims.get(seat, -1)}
    return own
