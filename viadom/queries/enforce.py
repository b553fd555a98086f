"""`viadom.enforce`."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT, Algorithm, create_algorithm
from viadom.consistency.checks import Check, Level, traits_of
from viadom.consistency.closure import Closure
from viadom.consistency.events import Event, Observer, WipedOut
from viadom.consistency.gic import GIC1, GIC4
from viadom.consistency.names import as_level
from viadom.consistency.run import OutOfMemory, Progress, Pruning, Run, WipeOut
from viadom.errors import InputError, ViadomWarning, require_jobs
from viadom.models.network import Assignment, Network, starting_domains
from viadom.models.projection import asked_values
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime, TimeLimit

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
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    effort: int | None = None,
    verify: bool = False,
    progress: Callable[[Progress], None] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    only: str | Iterable[str] | None = None,
    trace: Callable[[Event], object] | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> Closure:
    """The closure of `network` at `level`, a name or a function.

    `algorithm` is "gic1" to "gic4" or "generic"; by default "gic4" for GIC, and "generic" otherwise.
    `assign` limits variables to a value, or to a collection of values.
    After the `timeout` (seconds or a `Deadline`), `memory_limit` megabytes of sub-instances, or Ctrl-C,
    the result is incomplete.
    With an `effort`, each value first gets a search of at most that many conflicts.
    `verify` checks every witness, every removal and the lowering, and raises `VerificationError` on a fault.
    `certificate` is a folder, to which witnesses and a proof are written for `viadom.verify`.
    A hard GIC closure is shared among `jobs` processes, or with the Dask cluster at the address `scheduler`.
    Under GIC, `only` these variables' values are proved: the others keep sound supersets, listed as undecided.
    By default those are all but the ones that MiniZinc has introduced.
    `trace` is called with each support that is found or lost, and each removal.
    """
    run, start = Run(timeout, progress), starting_domains(network, assign)
    level, wanted = as_level(level), asked_values(network, only)
    if trace is not None and not callable(trace):
        raise InputError(f"A trace is a function that takes each event, such as print; not {trace!r}.")
    if trace and (jobs != 1 or scheduler):
        raise InputError("A trace follows one process. Leave out jobs and scheduler.")
    folder = None
    if certificate is not None:
        from viadom.certificates.writing import prepared_folder

        folder = prepared_folder(certificate)
    is_global = traits_of(level).is_global
    worker = create_algorithm(create_oracle(network, oracle), level, algorithm, memory_limit, effort)
    if isinstance(worker, GIC4) and (verify or trace):
        # Every kept value must then have a witness to check, or to show.
        worker.takes_shortcuts = False
    observer = Observer(network.index, trace) if trace or not isinstance(worker, GIC1) else None
    pruning = Pruning(start, observer=observer, decided=[None, *(assign or ())])
    wiped_out_in, stopped_by, unasked = None, None, np.zeros_like(start)
    # At a local level, what is left of one variable depends on what is left of all.
    if wanted is not None and is_global:
        unasked = ~wanted
        if isinstance(worker, GIC1):
            pruning.unproved &= wanted
            pruning.is_partial = True
        else:
            names = [network.variables[number] for number in network.index.owners(wanted).tolist()]
            worker = create_algorithm(
                worker.oracle, lambda _: [Check(network, names)], None, memory_limit, effort
            )
    try:
        with _helped(worker, oracle, jobs, scheduler) as shared:
            run.prepare(worker.oracle)
            shared.enforce(pruning, run)
        if not pruning.is_finished:
            stopped_by = STOPS[OutOfTime] if run.deadline.expired else "oracle"
    except WipeOut as wipe_out:
        wiped_out_in = wipe_out.args[0] if wipe_out.args else network
        pruning.domains[:] = pruning.unproved[:] = False
        if trace:
            trace(WipedOut(wiped_out_in))
    except tuple(STOPS) as stop:
        stopped_by = STOPS[type(stop)]
    solutions = worker.solutions
    pruning.unproved |= unasked & pruning.domains
    if not pruning.is_finished:
        pruning.unproved &= pruning.domains & ~solutions.values_in(solutions.within(pruning.domains))
    stats = run.stats()
    if stopped_by == "interrupt":
        verify, folder = False, None
    try:
        if verify:
            from viadom.consistency.verification import verify_closure

            verify_closure(worker, start, pruning, run)
        if folder is not None:
            from viadom.consistency.certifying import certify

            certify(folder, worker, level, start, pruning, run)
    except (OutOfTime, KeyboardInterrupt) as stop:
        # What could not be verified or certified is not claimed.
        pruning, wiped_out_in, stopped_by, folder = Pruning(start), None, STOPS[type(stop)], None
    return Closure(network, start, pruning, solutions, stats, wiped_out_in, stopped_by, is_global, folder)


@contextmanager
def _helped(
    algorithm: Algorithm, oracle: OracleSpec, jobs: int, scheduler: str | None
) -> "Iterator[Algorithm | SharedClosure]":
    require_jobs(jobs)
    if jobs == 1 and scheduler is None:
        yield algorithm
    elif not isinstance(algorithm, GIC1):
        message = "Only the algorithms gic1 to gic4 can share a closure, so this one runs as one job."
        warnings.warn(message, ViadomWarning, stacklevel=4)
        yield algorithm
    else:
        from viadom.consistency.sharing import SharedClosure
        from viadom.runtime.cluster import DaskPool
        from viadom.runtime.workers import WorkerPool

        with WorkerPool(jobs - 1) if scheduler is None else DaskPool(scheduler, jobs) as pool:
            yield SharedClosure(algorithm, oracle, pool)
