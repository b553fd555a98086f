"""One run of a cell. All of this runs in a worker process."""

from __future__ import annotations

import gc
from dataclasses import dataclass, replace

import numpy as np

from viadom.comparison.entrants import Entrant
from viadom.comparison.timing import Stopwatch, Times, reference_seconds
from viadom.consistency.checks import Level
from viadom.consistency.closure import Closure
from viadom.consistency.run import Stats
from viadom.models.index import Mask
from viadom.models.network import Assignment, Network
from viadom.oracles.contract import Oracle, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.queries.enforce import enforce
from viadom.queries.solve import Outcome, solve
from viadom.runtime.deadline import Deadline
from viadom.runtime.workers import Memory

_BUILT_IN = ("auto", "mac", "sat", "cpsat")


@dataclass(frozen=True)
class Sample:
    status: str
    stopped_by: str | None
    removed: int | None
    domains: Mask
    undecided: Mask
    stats: Stats
    times: Times
    reference_seconds: float
    counts_nodes: bool
    counts_failures: bool = False
    preprocess_seconds: float = 0.0


def load_solver(memory: Memory, oracle: str) -> None:
    """That may mean compiling one, which no time limit should have to cover."""
    # A network of Boolean variables has kernels of its own.
    for tiny in (Network({"x": [0, 1]}), Network({"x": [0, 1, 2]})):
        enforce(tiny, "nic")
        enforce(tiny, oracle=oracle)


def solver_for(oracle: OracleSpec) -> str:
    """What to load before this oracle runs. A user's own gets the engine, which propagates for it."""
    back_end = _back_end(oracle)
    return back_end if back_end in ("sat", "cpsat") else "mac"


def take_up(memory: Memory, entrant: Entrant) -> None:
    memory["entrant"] = entrant


def keep(memory: Memory, network: Network) -> None:
    memory["network"] = network
    # The libraries and the network stay, so the collector need not search them before each run.
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def sample(memory: Memory, assign: Assignment, timeout: float | None, memory_limit: float) -> Sample:
    # The garbage of the last run is not this one's to pay for.
    gc.collect()
    run = _Run(memory["network"], memory["entrant"], timeout, memory_limit)
    return run.search(assign) if run.entrant.is_search else run.closure(assign)


def _back_end(oracle: OracleSpec) -> str | None:
    return oracle.partition(":")[0] if isinstance(oracle, str) else None


class _Run:
    """Its clock and its time limit start when it is made."""

    def __init__(
        self, network: Network, entrant: Entrant, timeout: float | None, memory_limit: float
    ) -> None:
        self.entrant = entrant
        self._network = network
        self._memory_limit = memory_limit
        is_built_in = _back_end(entrant.oracle) in _BUILT_IN
        self._oracle: OracleSpec = entrant.oracle if is_built_in else self._users_oracle
        self._counts_nodes = self._counts_failures = is_built_in
        self._stopwatch = Stopwatch()
        self._deadline = Deadline.of(timeout)

    def _users_oracle(self, network: Network) -> Oracle:
        """Only the oracle itself shows what it counts, since any function may build it."""
        oracle = create_oracle(network, self.entrant.oracle)
        self._counts_nodes |= type(oracle).nodes is not Oracle.nodes
        self._counts_failures |= type(oracle).failures is not Oracle.failures
        return oracle

    def closure(self, assign: Assignment) -> Sample:
        assert self.entrant.level is not None
        closure = self._enforced(self.entrant.level, self.entrant.names.algorithm, assign)
        times = self._stopwatch.read()
        return Sample(
            status=closure.status.value,
            stopped_by=closure.stopped_by,
            removed=closure.removed.size,
            domains=closure.domains.mask,
            undecided=closure.undecided.mask,
            stats=closure.stats,
            times=times,
            reference_seconds=reference_seconds(),
            counts_nodes=self._counts_nodes,
        )

    def search(self, assign: Assignment) -> Sample:
        if self.entrant.preprocess is None:
            return self._sample_of(self._solved(assign))
        closure = self._enforced(self.entrant.preprocess, None, assign)
        if closure.stopped_by:
            outcome = Outcome(Verdict.UNKNOWN, None, Stats(), closure.stopped_by)
        elif closure.status == "inconsistent":
            outcome = Outcome(Verdict.UNSATISFIABLE, None, Stats())
        else:
            narrowed = {variable: closure.domains[variable] for variable in closure.removed}
            outcome = self._solved({**assign, **narrowed})
        whole = self._sample_of(replace(outcome, stats=_after(closure.stats, outcome.stats)))
        return replace(whole, removed=closure.removed.size, preprocess_seconds=closure.stats.seconds)

    def _enforced(self, level: Level, algorithm: str | None, assign: Assignment) -> Closure:
        network = self._network
        return enforce(
            network,
            level,
            oracle=self._oracle,
            algorithm=algorithm,
            assign=assign,
            timeout=self._deadline,
            memory_limit=self._memory_limit,
            only=network.variables if network.auxiliary else None,
        )

    def _solved(self, assign: Assignment) -> Outcome:
        return solve(
            self._network,
            maintain=self.entrant.level,
            heuristic=self.entrant.heuristic,
            oracle=self._oracle,
            assign=assign,
            timeout=self._deadline,
            memory_limit=self._memory_limit,
        )

    def _sample_of(self, outcome: Outcome) -> Sample:
        times = self._stopwatch.read()
        index = self._network.index
        undecided = np.full(len(index), outcome.stopped_by is not None)
        domains = undecided.copy()
        domains[[index.of(*pair) for pair in (outcome.solution or {}).items()]] = True
        # Where a level is maintained, viadom branches and counts.
        is_ours = self.entrant.level is not None
        return Sample(
            status="incomplete" if outcome.stopped_by else outcome.status.value,
            stopped_by=outcome.stopped_by,
            removed=None,
            domains=domains,
            undecided=undecided,
            stats=outcome.stats,
            times=times,
            reference_seconds=reference_seconds(),
            counts_nodes=is_ours or self._counts_nodes,
            counts_failures=is_ours or self._counts_failures,
        )


def _after(preprocessing: Stats, search: Stats) -> Stats:
    """Calls and times add up. Nodes and failures are those of the search, as they are under a maintained level."""
    return replace(
        search,
        oracle_calls=preprocessing.oracle_calls + search.oracle_calls,
        setup_seconds=preprocessing.setup_seconds + search.setup_seconds,
        search_seconds=preprocessing.search_seconds + search.search_seconds,
        seconds=preprocessing.seconds + search.seconds,
    )
