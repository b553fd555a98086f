"""Repeats, processor time, memory, and the limit on it."""

import subprocess
import sys
import time
from statistics import median

import pytest

import viadom
from tests.comparison.back_ends import living_workers, triangle
from viadom.oracles import MacOracle

LIMIT = 300


def holding(megabytes, kept=None):
    def build(network):
        block = b"x" * (megabytes << 20)
        if kept is not None:
            sys.kept_by_a_test = block
        return MacOracle(network)

    return build


def with_a_child(network):
    code = f"import time; block = b'x' * ({LIMIT} << 20); time.sleep(60)"
    subprocess.run([sys.executable, "-c", code], check=True)


def sleeping(network):
    time.sleep(0.1)
    return MacOracle(network)


@pytest.fixture(scope="module")
def cells():
    oracles = {
        "first": "mac",
        "sleeps": sleeping,
        "brief": holding(60),
        "keeps": holding(60, kept=True),
        "after": "mac",
        "hog": holding(LIMIT),
        "child": with_a_child,
    }
    comparison = viadom.compare(triangle(), oracles=oracles, repeats=2, memory_limit=LIMIT)
    assert not living_workers()
    return {cell.oracle: cell for cell in comparison.cells}


def test_a_cell_keeps_each_repeat(cells):
    cell = cells["first"]
    assert len(cell.samples) == 2 and cell.seconds == median(cell.samples)
    assert cell.spread == pytest.approx(abs(cell.samples[0] - cell.samples[1]) / 2 / cell.seconds)


def test_sleep_is_time_but_not_processor_time(cells):
    cell = cells["sleeps"]
    assert min(cell.samples) >= 0.1 and 0 < cell.cpu_seconds < cell.seconds - 0.05


def test_a_peak_belongs_to_its_own_cell(cells):
    assert cells["keeps"].peak_mb > cells["first"].peak_mb + 50
    assert cells["after"].peak_mb == pytest.approx(cells["first"].peak_mb, abs=16)


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere, a peak between two readings is missed.")
def test_a_brief_peak_is_seen(cells):
    assert cells["brief"].peak_mb == pytest.approx(cells["first"].peak_mb + 60, abs=16)


@pytest.mark.parametrize("oracle", ["hog", "child"])
def test_the_memory_limit_binds_an_oracle_and_the_processes_that_it_starts(cells, oracle):
    assert (cells[oracle].status, cells[oracle].note) == ("incomplete", "memory limit")
    assert cells[oracle].peak_mb > LIMIT


def test_a_limit_below_the_size_of_a_worker_still_lets_a_small_cell_finish():
    [cell] = viadom.compare(triangle(), "nic", oracles="mac", repeats=1, memory_limit=5).cells
    assert cell.finished
