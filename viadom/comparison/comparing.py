"""`viadom.compare`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing

from viadom.comparison.journal import Journal
from viadom.comparison.measuring import Rules, measure_all
from viadom.comparison.plan import Choice, Model, plan
from viadom.comparison.results import Comparison
from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.run import Progress
from viadom.errors import InputError, ViadomWarning, require_jobs
from viadom.models.network import Assignment
from viadom.oracles.registry import OracleSpec
from viadom.runtime.cluster import DaskPool
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime, TimeLimit
from viadom.runtime.workers import WorkerPool


def compare(
    networks: Choice[Model],
    levels: Choice[str | Level] = "gic",
    *,
    task: str = "enforce",
    heuristics: str | Iterable[str] | None = None,
    oracles: Choice[OracleSpec] = "auto",
    algorithms: str | Iterable[str] | None = None,
    assign: Assignment | None = None,
    repeats: int = 3,
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Enforce each level on each network or file, with each oracle and algorithm.

    With the `task` "solve", each level is maintained in a search, under each of the `heuristics` ("dom/ddeg").
    `networks`, `levels` and `oracles` are each one, several, or a mapping from the names to show.
    A folder stands for the models in it.
    `algorithms` are for the level gic; every other level runs with "generic".
    A cell runs once to warm up and then `repeats` times, each run within `timeout` seconds and `memory_limit`.
    A `Deadline` as the `timeout` limits no run. It ends the whole comparison, as Ctrl-C does.
    Cells run in `jobs` worker processes, here or on the Dask cluster at the address `scheduler`.
    The journal at `resume` records each cell, and those that it already holds are not run again.
    After Ctrl-C, the result has the cells that were done.
    """
    require_jobs(jobs)
    rules = _rules(repeats, timeout, memory_limit)
    deadline = timeout if isinstance(timeout, Deadline) else NEVER
    tasks = plan(networks, levels, oracles, algorithms, assign, task, heuristics)
    journal = None if resume is None else Journal(resume, tasks, rules)
    cells, interrupted = journal.recall() if journal else {}, False
    waiting, report = [task for task in tasks if task.label not in cells], progress or (lambda _: None)
    try:
        report(Progress("cells", len(cells), len(tasks)))
        pool = WorkerPool(jobs) if scheduler is None else DaskPool(scheduler, jobs)
        with pool, closing(measure_all(waiting, rules, pool, deadline)) as measured:
            for cell in measured:
                cells[cell.label] = cell
                if journal:
                    journal.record(cell)
                report(Progress("cells", len(cells), len(tasks)))
    except (KeyboardInterrupt, OutOfTime):
        interrupted = len(cells) < len(tasks)
    in_order = (cells[task.label] for task in tasks if task.label in cells)
    gic_names = {task.label.level for task in tasks if traits_of(task.level).is_global}
    comparison = Comparison(in_order, interrupted, gic_names, rules.timeout)
    for disagreement in comparison.disagreements:
        warnings.warn(f"Cells disagree. {disagreement}", ViadomWarning, stacklevel=2)
    return comparison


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
