"""Our own gate. After a change that rightly moves a counter, run `pytest bench/test_gate.py --viadom-save`."""

from collections.abc import Callable
from pathlib import Path

import viadom
from bench.harness import Suite


def test_closures_counters_and_times_of_the_quick_suite(
    viadom_gate: Callable[..., object], tmp_path: Path
) -> None:
    suite = Suite(is_full=False)
    networks = suite.catalogues() | suite.feature_models() | suite.crosswords() | suite.puzzles()
    files = [tmp_path / f"{name}.xml" for name in networks]
    for network, file in zip(networks.values(), files):
        viadom.save(network, file)
    # The baseline has to hold on other processors and versions of Python, so a cell may take three times as long.
    viadom_gate(files, ["ac", "sac", "nic", "gic"], repeats=2, time_tolerance=2, baseline="baseline.json")
