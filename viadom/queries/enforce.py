"""`viadom.enforce`."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT, Algorithm, create_algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.closure import Closure
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.gic import GIC4
from viadom.consistency.names import as_level
from viadom.consistency.run import OutOfMemory, Progress, Pruning, Run, WipeOut
from viadom.consistency.verification import verify_closure
from viadom.errors import ViadomWarning, require_jobs
from viadom.models.network import Assignment, Network, starting_domains
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime

if TYPE_CHECKING:
    from viadom.consistency.sharing import SharedClosure

STOPS: dict[type[BaseException], str] = {
    OutOfTime: "time limit",
    OutOfMemory: "memory limit",
    KeyboardInterrupt: "interrupt",
}


def enforce(
    network: Network,
    level: str | Level = "gic",
    *,
    oracle: OracleSpec = "auto",
    algorithm: str | None = None,
    assign: Assignment | None = None,
    timeout: float | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    effort: int | None = None,
    verify: bool = False,
    progress: Callable[[Progress], None] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Closure:
    """The closure of `network` at `level`, a name or a function.

    `algorithm` is "gic1" to "gic4" or "generic"; by default "gic4" for GIC, and "generic" otherwise.
    `assign` limits variables to a value, or to a collection of values.
    After `timeout` seconds, `memory_limit` megabytes of sub-instances, or Ctrl-C, the result is incomplete.
    With an `effort`, each value first gets a search of at most that many conflicts.
    `verify` checks every witness and removal independently, and raises `VerificationError` on a fault.
    A hard GIC closure is shared among `jobs` processes, or with the Dask cluster at the address `scheduler`.
    """
    run, start = Run(timeout, progress), starting_domains(network, assign)
    level = as_level(level)
    worker = create_algorithm(create_oracle(network, oracle), level, algorithm, memory_limit, effort)
    if verify and isinstance(worker, GIC4):
        # Every kept value must then have a witness to check.
        worker.takes_shortcuts = False
    pruning, wiped_out_in, stopped_by = Pruning(start), None, None
    try:
        with _helped(worker, oracle, jobs, scheduler) as shared:
            run.prepare(worker.oracle)
            shared.enforce(pruning, run)
        if not pruning.is_finished:
            stopped_by = STOPS[OutOfTime] if run.deadline.expired else "oracle"
    except WipeOut as wipe_out:
        wiped_out_in = wipe_out.args[0] if wipe_out.args else network
        pruning.domains[:] = pruning.unproved[:] = False
    except tuple(STOPS) as stop:
        stopped_by = STOPS[type(stop)]
    solutions = worker.solutions
    if not pruning.is_finished:
        pruning.unproved &= pruning.domains & ~solutions.values_in(solutions.within(pruning.domains))
    stats = run.stats()
    if verify and stopped_by != "interrupt":
        try:
            verify_closure(worker, start, pruning, run)
        except (OutOfTime, KeyboardInterrupt) as stop:
            # What could not be verified is not claimed.
            pruning, wiped_out_in, stopped_by = Pruning(start), None, STOPS[type(stop)]
    return Closure(
        network, start, pruning, solutions, stats, wiped_out_in, stopped_by, traits_of(level).is_global
    )


@contextmanager
def _helped(
    algorithm: Algorithm, oracle: OracleSpec, jobs: int, scheduler: str | None
) -> "Iterator[Algorithm | SharedClosure]":
    require_jobs(jobs)
    if jobs == 1 and scheduler is None:
        yield algorithm
    elif isinstance(algorithm, Enforcer):
        message = "Only the algorithms gic1 to gic4 can share a closure, so this one runs as one job."
        warnings.warn(message, ViadomWarning, stacklevel=4)
        yield algorithm
    else:
        from viadom.consistency.sharing import SharedClosure
        from viadom.runtime.cluster import DaskPool
        from viadom.runtime.workers import WorkerPool

        with WorkerPool(jobs - 1) if scheduler is None else DaskPool(scheduler, jobs) as pool:
            yield SharedClosure(algorithm, oracle, pool)
