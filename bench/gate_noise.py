"""Does the gate on time tell a slower level from a busy machine?"""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import viadom
from bench.harness import Suite, Table, check
from viadom import Check, Network, generators, levels
from viadom.comparison import Baseline, Cell

_TIME_TOLERANCE = 1
_SLOWDOWN = 5


def gate_noise(suite: Suite) -> Iterator[Table]:
    runs = 20 if suite.is_full else 1
    network = generators.random_tables(12, 5, 30, tightness=0.3, seed=1)
    first = _compared(network, levels.nic)
    baseline = first.baseline()
    [cell] = first.cells
    seconds = min(cell.cpu_seconds, *cell.samples)
    variants: dict[str, levels.Level] = {"unchanged": levels.nic}
    if suite.is_full:
        variants["five times slower, by computing"] = _with_needless_work
        variants["five times slower, by sleeping"] = _sleeping((_SLOWDOWN - 1) * seconds)
    table = Table(
        "The gate on time",
        f"A level that takes {1000 * seconds:.1f} ms, at `--time-tolerance {_TIME_TOLERANCE}`. "
        "The baseline is saved first. Then another process keeps a core busy. "
        "Growth is that of a run's first measurement.",
        ["level", "runs", "passed", "failed", "least growth", "most growth"],
    )
    with _busy_core():
        for name, level in variants.items():
            table.rows.append([name, runs, *_verdicts(network, level, baseline, cell, runs)])
    yield table


def _verdicts(
    network: Network, level: levels.Level, baseline: Baseline, before: Cell, runs: int
) -> list[float]:
    growths = []
    passed = 0
    for _ in range(runs):
        comparison = _compared(network, level)
        check(not comparison.regressions(baseline), "the level differs in more than its time")
        growths.append(comparison.cells[0].relative_time / before.relative_time)
        passed += not comparison.regressions(baseline, time_tolerance=_TIME_TOLERANCE)
    return [passed, runs - passed, min(growths), max(growths)]


def _compared(network: Network, level: levels.Level) -> viadom.Comparison:
    return viadom.compare(network, {"level": level}, oracles="mac")


def _with_needless_work(network: Network) -> Iterator[Check]:
    for _ in range(_SLOWDOWN - 1):
        viadom.enforce(network, levels.nic, oracle="mac")
    yield from levels.nic(network)


def _sleeping(seconds: float) -> levels.Level:
    def level(network: Network) -> Iterator[Check]:
        time.sleep(seconds)
        yield from levels.nic(network)

    return level


@contextmanager
def _busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()
