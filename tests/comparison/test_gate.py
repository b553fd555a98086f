"""Times and crashes at the gate. Measurements are made up here; `bench/gate_noise.py` takes real ones."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import viadom
from tests.cli.running import run, saved, written
from tests.comparison.back_ends import triangle
from viadom import Comparison, ViadomWarning
from viadom.comparison import Baseline, Cell

HERE = Path(__file__).parent
CLOSURE = viadom.enforce(triangle(), "ac")
CELL = Cell(
    "m",
    "ac",
    "mac",
    "generic",
    "consistent",
    domains=CLOSURE.domains,
    undecided=CLOSURE.undecided,
    relative_time=10,
)


def measured(*times):
    """A comparison whose cell takes these times, one after another, and those that are still to come."""
    left = list(times)

    def measure(labels):
        assert list(labels) == [CELL.label]
        return [replace(CELL, relative_time=left.pop(0))]

    return Comparison(measure([CELL.label]), False, (), measure_again=measure), left


@pytest.fixture
def baseline(tmp_path):
    Comparison([CELL], False, ()).baseline().save(tmp_path / "baseline.json")
    return tmp_path / "baseline.json"


@pytest.mark.parametrize("times", [[20], [50, 19], [50, 60, 11], [None, 10]])
def test_a_cell_passes_as_soon_as_one_measurement_does(baseline, times):
    comparison, left = measured(*times, "not needed")
    assert comparison.regressions(baseline, time_tolerance=1) == [] and left == ["not needed"]


def test_a_cell_that_stays_slow_fails_with_its_best_time(baseline):
    comparison, _ = measured(60, 50, None)
    assert comparison.regressions(baseline) == []
    assert comparison.regressions(baseline, time_tolerance=1) == [
        "m / ac / mac / generic: it takes 5.00 times as long in the best of 3 measurements, "
        "past the time tolerance of 100%."
    ]


def test_a_pickled_comparison_gates_on_the_times_that_it_has(baseline):
    comparison = pickle.loads(pickle.dumps(measured(60)[0]))
    assert "6.00 times as long, past" in comparison.regressions(baseline, time_tolerance=1)[0]


def test_a_new_cell_fails_the_gate_only_if_it_fails(baseline):
    crashed = Cell("m", "nic", "mac", "generic", "failed", "signal 11")
    slow = Cell("m", "gic", "mac", "gic4", "incomplete", "time limit")
    assert Comparison([CELL, crashed, slow], False, ()).regressions(baseline) == [
        "m / nic / mac / generic: it is new, and fails (signal 11)."
    ]


def test_the_command_fails_a_level_that_has_begun_to_sleep(tmp_path, monkeypatch):
    monkeypatch.setattr("viadom.comparison.gate._FURTHER_MEASUREMENTS", 1)
    level = written(
        tmp_path, "mine.py", "import time\ndef mine(network):\n    time.sleep(0.2)\n    return []\n"
    )
    everything = viadom.enforce(triangle(), lambda network: []).domains
    quick = replace(CELL, network="model.xml", level="mine.py:mine", domains=everything, relative_time=2)
    Comparison([quick], False, ()).baseline().save(tmp_path / "baseline.json")
    words = [saved(triangle(), tmp_path), "--level", f"{level}:mine", "--oracle", "mac", "--repeats", 1]
    result = run("compare", *words, "--baseline", tmp_path / "baseline.json", "--time-tolerance", 1)
    _, regression = result.stderr.splitlines()
    assert result.exit_code == 1 and "times as long in the best of 2 measurements" in regression


def released_comparison(**options):
    levels = ["ac", "sac"]
    return viadom.compare(triangle(), levels, task="solve", oracles="mac", repeats=1, **options)


def test_files_of_version_1_resume_and_gate_as_before(tmp_path, recwarn):
    """Both were written by the release before times were kept, for the same call."""
    stored = (HERE / "searches-version-1.journal").read_bytes()
    journal = tmp_path / "journal"
    journal.write_bytes(stored)
    comparison = released_comparison(resume=journal)
    baseline = Baseline.load(HERE / "searches-version-1.baseline.json")
    assert journal.read_bytes() == stored and not recwarn
    assert all(cell.is_search and cell.samples == () for cell in comparison.cells)
    assert comparison.regressions(baseline) == [] and "satisfiable" in comparison.as_latex()
    worse = Comparison([replace(cell, nodes=99) for cell in comparison.cells], False, ())
    assert ["nodes grew" in each for each in worse.regressions(baseline)] == [True, True]
    with pytest.warns(ViadomWarning, match="holds no time for 2 of its 2 cells"):
        assert comparison.regressions(baseline, time_tolerance=1) == []

    more = released_comparison(resume=journal, heuristics=["dom/ddeg", "lex"])
    assert more.cells[::2] == comparison.cells
    header, *lines = journal.read_text().splitlines()
    assert json.loads(header)["version"] == 2 and len(lines) == 4
    assert released_comparison(resume=journal, heuristics=["dom/ddeg", "lex"]).cells == more.cells

    journal.write_text(journal.read_text().replace('"machine": "', '"machine": "another '))
    with pytest.warns(ViadomWarning, match="2 of the cells were measured on another machine"):
        released_comparison(resume=journal, heuristics="lex")
