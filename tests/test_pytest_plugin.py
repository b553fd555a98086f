"""The fixture, on comparisons that are made up. `test_experiments.py` runs it for real, through its entry point."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

import viadom
from tests.comparison.back_ends import triangle
from viadom.comparison import Cell, Comparison
from viadom.pytest_plugin import Gate

CLOSURE = viadom.enforce(triangle(), "ac")
CELL = Cell(
    "a|b",
    "ac",
    "mac",
    "generic",
    "consistent",
    nodes=10,
    domains=CLOSURE.domains,
    undecided=CLOSURE.undecided,
)
CRASHED = Cell("a|b", "nic", "mac", "generic", "failed", "signal 11")


@pytest.fixture
def gate_for(request, tmp_path, monkeypatch):
    """A gate for a test of that name, which takes the cells of the comparison in place of the networks."""
    monkeypatch.setattr("viadom.comparison.compare", lambda cells, *_, **__: Comparison(cells, not cells, ()))
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))

    def gate(name="test_it", save=False):
        node = SimpleNamespace(name=name, nodeid=f"test_mine.py::{name}", listchain=list, user_properties=[])
        config = SimpleNamespace(getoption=lambda _: save, pluginmanager=request.config.pluginmanager)
        return Gate(
            SimpleNamespace(node=node, config=config, path=tmp_path / "test_mine.py", module=request.module)
        )

    return gate


def test_a_failure_reads_like_an_assertion_and_reaches_the_step_summary(gate_for, tmp_path):
    with pytest.raises(AssertionError, match=r"no baseline .*test_it\.json\. Run pytest --viadom-save"):
        gate_for()([CELL])
    gate_for(save=True)([CELL])
    assert gate_for()([replace(CELL, nodes=20)], tolerance=1).cells[0].nodes == 20
    with pytest.raises(AssertionError) as failure:
        gate_for()([replace(CELL, nodes=20), CRASHED])
    assert str(failure.value).splitlines()[:2] == [
        "a|b / ac / mac / generic: nodes grew from 10 to 20, past the tolerance of 10%.",
        "a|b / nic / mac / generic: it is new, and fails (signal 11).",
    ]
    summary = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert summary.count("### test_mine.py::test_it\n") == 3 and "The gate passes." in summary
    assert "- a\\|b / ac / mac / generic: nodes grew" in summary and "| nic | failed |" in summary


def test_each_call_and_each_set_of_parameters_has_its_own_baseline(gate_for, tmp_path):
    for name in ["test_it[a/b]", "test_it[a:b]", "test_it[A/B]", f"test_it[{'x' * 300}]", "test_it"]:
        gate = gate_for(name, save=True)
        gate([CELL])
        gate([CELL])
    assert len({path.name.lower() for path in (tmp_path / "baselines" / "test_mine").iterdir()}) == 10


def test_a_run_with_a_crash_is_not_saved(gate_for, tmp_path):
    with pytest.raises(AssertionError, match=r"does not finish \(signal 11\)"):
        gate_for(save=True)([CELL, CRASHED], baseline="mine.json")
    assert not (tmp_path / "mine.json").exists()


def test_ctrl_c_stops_pytest(gate_for):
    with pytest.raises(KeyboardInterrupt):
        gate_for(save=True)([])


def test_loading_the_plugin_loads_no_library():
    code = "import sys, pytest; old = set(sys.modules); import viadom.pytest_plugin; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    others = [name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names]
    assert sorted(others) == ["viadom", "viadom.pytest_plugin"]
