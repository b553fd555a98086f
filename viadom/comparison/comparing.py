"""`viadom.compare`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Collection, Iterable
from contextlib import closing, suppress
from functools import partial
from typing import Any

from viadom.comparison.cells import Cell, Label
from viadom.comparison.choices import Choice
from viadom.comparison.entrants import line_up
from viadom.comparison.environment import machine, seeds
from viadom.comparison.journal import Journal
from viadom.comparison.measuring import Rules, measure_all
from viadom.comparison.plan import Model, Task, plan
from viadom.comparison.results import Comparison
from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.heuristics import Heuristic
from viadom.consistency.run import Progress
from viadom.errors import InputError, ViadomWarning, require_jobs
from viadom.models.network import Assignment
from viadom.oracles.registry import OracleSpec
from viadom.runtime.cluster import DaskPool
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime, TimeLimit
from viadom.runtime.workers import WorkerPool


def compare(
    networks: Choice[Model],
    levels: Choice[str | Level] | None = None,
    *,
    task: str = "enforce",
    heuristics: Choice[str | Heuristic] | None = None,
    preprocess: Choice[str | Level] | None = None,
    oracles: Choice[OracleSpec] = "auto",
    algorithms: str | Iterable[str] | None = None,
    assign: Assignment | None = None,
    repeats: int = 3,
    timeout: TimeLimit = None,
    memory_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Enforce each level on each network or file, with each oracle and algorithm. The default level is "gic".

    With the `task` "solve", each level is maintained in a search, under each of the `heuristics` ("dom/ddeg").
    Under the level "none", the oracle searches by itself. Each level to `preprocess` with is enforced once before
    the search, and the default level is then "none".
    All these are each one, several, or a mapping from the names to show. A folder stands for the models in it.
    `algorithms` are for the level gic; every other level runs with "generic".
    A cell runs once to warm up and then `repeats` times, each run within `timeout` seconds.
    A `Deadline` as the `timeout` limits no run. It ends the whole comparison, as Ctrl-C does.
    A `memory_limit` is in megabytes, for the whole worker. Without one, only sub-instances have their usual limit.
    Cells run in `jobs` worker processes, here or on the Dask cluster at the address `scheduler`.
    The journal at `resume` records each cell, and those that it already holds are not run again.
    After Ctrl-C, the result has the cells that were done.
    """
    require_jobs(jobs)
    rules = _rules(repeats, timeout, DEFAULT_MEMORY_LIMIT if memory_limit is None else memory_limit)
    worker_limit = math.inf if memory_limit is None else float(memory_limit)
    deadline = timeout if isinstance(timeout, Deadline) else NEVER
    entrants = line_up(
        levels,
        task=task,
        oracles=oracles,
        algorithms=algorithms,
        heuristics=heuristics,
        preprocess=preprocess,
    )
    tasks = plan(networks, entrants, assign)
    environment = machine() | {
        "limits": {"timeout": _if_finite(rules.timeout), "memory_limit": _if_finite(worker_limit)},
        "repeats": repeats,
        "jobs": jobs,
        "seeds": seeds(entrants),
    }
    journal = None if resume is None else Journal(resume, tasks, rules, worker_limit)
    cells = journal.recall() if journal else {}
    waiting = [task for task in tasks if task.label not in cells]
    report = progress or (lambda _: None)
    with suppress(KeyboardInterrupt, OutOfTime):
        report(Progress("cells", len(cells), len(tasks)))
        with _pool(jobs, scheduler) as pool:
            if isinstance(pool, DaskPool):
                environment |= {"jobs": pool.size, "cluster": _machines_of(pool)}
            with closing(measure_all(waiting, rules, pool, deadline, worker_limit)) as measured:
                for cell in measured:
                    cells[cell.label] = cell
                    if journal:
                        journal.record(cell)
                    report(Progress("cells", len(cells), len(tasks)))
    comparison = Comparison(
        (cells[task.label] for task in tasks if task.label in cells),
        interrupted=len(cells) < len(tasks),
        gic_names={each.names.level for each in entrants if each.level and traits_of(each.level).is_global},
        timeout=rules.timeout,
        environment=environment,
        measure_again=partial(_measured_again, tasks, rules, worker_limit, scheduler),
    )
    for disagreement in comparison.disagreements:
        warnings.warn(f"Cells disagree. {disagreement}", ViadomWarning, stacklevel=2)
    return comparison


def _measured_again(
    tasks: list[Task], rules: Rules, worker_limit: float, scheduler: str | None, labels: Collection[Label]
) -> list[Cell]:
    """In new workers, and on this machine one cell at a time."""
    chosen = [task for task in tasks if task.label in labels]
    with (
        _pool(1, scheduler) as pool,
        closing(measure_all(chosen, rules, pool, NEVER, worker_limit)) as measured,
    ):
        return list(measured)


def _pool(jobs: int, scheduler: str | None) -> WorkerPool:
    return WorkerPool(jobs) if scheduler is None else DaskPool(scheduler, jobs)


def _machines_of(pool: DaskPool) -> list[dict[str, Any]]:
    """Each kind once."""
    found = pool.on_each_host(machine)
    return [each for place, each in enumerate(found) if each not in found[:place]]


def _if_finite(limit: float | None) -> float | None:
    """JSON has no infinity."""
    return None if limit == math.inf else limit


def _rules(repeats: int, timeout: TimeLimit, memory_limit: float) -> Rules:
    if not isinstance(repeats, int) or repeats < 1:
        raise InputError(f"The number of repeats is a whole number, 1 or more, not {repeats!r}.")
    if not memory_limit > 0:
        raise InputError(f"A memory limit is a number of megabytes above 0, not {memory_limit}.")
    if timeout is None or isinstance(timeout, Deadline):
        # The rules go to the workers and into the journal. A cell must not depend on when it was run.
        return Rules(repeats, None, float(memory_limit))
    Deadline(timeout)  # It refuses a bad time limit.
    return Rules(repeats, float(timeout), float(memory_limit))
