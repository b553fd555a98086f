"""The clocks of a run, and the fixed workload that makes its time comparable between machines."""

import os
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np


class Times(NamedTuple):
    #: Of all threads, and of the child processes that have ended.
    processor: float
    #: What a clock shows, less the wait for a core that other programs held. So computing counts, and sleeping too.
    own: float


class Stopwatch:
    def __init__(self) -> None:
        self._waited = _seconds_waited()
        self._processor = _processor_seconds()
        self._started = perf_counter()

    def read(self) -> Times:
        elapsed = perf_counter() - self._started
        processor = _processor_seconds() - self._processor
        waited = _seconds_waited() - self._waited
        # While this thread waited, another may have been at work.
        return Times(processor, max(elapsed - waited, min(processor, elapsed)))


def _processor_seconds() -> float:
    times = os.times()
    return process_time() + times.children_user + times.children_system


def _seconds_waited() -> float:
    """How long this thread has been ready to run, but had no core. Only Linux tells."""
    try:
        return int(Path("/proc/thread-self/schedstat").read_bytes().split()[1]) / 1e9
    except (OSError, LookupError, ValueError):
        return 0.0


def reference_seconds() -> float:
    """The best of two runs of a millisecond or two."""
    samples = []
    for _ in range(2):
        stopwatch = Stopwatch()
        _reference_workload()
        samples.append(stopwatch.read().own)
    return min(samples)


def _reference_workload() -> None:
    """Like a level, it is part Python, part calls on small arrays and part native loops.

    It uses nothing of viadom, which could slow it along with a cell. Baselines hold multiples of its time, so any
    change to it needs a new version of their format.
    """
    _count_queens(6, ())
    numbers = np.arange(64)
    for step in range(150):
        np.flatnonzero(numbers % 7 == step % 7)
    pow(3, 2**600, 2**607 - 1)


def _count_queens(size: int, placed: tuple[int, ...]) -> int:
    row = len(placed)
    if row == size:
        return 1
    attacked = {column + slope * (row - above) for above, column in enumerate(placed) for slope in (-1, 0, 1)}
    return sum(_count_queens(size, (*placed, column)) for column in range(size) if column not in attacked)
