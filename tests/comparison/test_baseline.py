import dataclasses
import json

import pytest

import viadom
from tests.comparison.back_ends import triangle
from viadom.comparison import Baseline
from viadom.generators import queens
from viadom.oracles.mac import MacOracle


@pytest.fixture(scope="module")
def measured():
    def forgetful_gic4(network):
        """In the worker, GIC4 no longer lets a solution prove all of its values."""
        from viadom.consistency.gic import GIC1, GIC4

        GIC4.handle_solution, GIC4.takes_shortcuts = GIC1.handle_solution, False
        return MacOracle(network)

    oracles = {"sound": "mac", "weakened": forgetful_gic4}
    return viadom.compare(queens(8), oracles=oracles, repeats=1).cells


@pytest.fixture
def path(measured, tmp_path):
    comparison_of(measured[0]).baseline().save(tmp_path / "baseline.json")
    return tmp_path / "baseline.json"


def comparison_of(cell, **changes):
    return viadom.Comparison([dataclasses.replace(cell, **changes)], False, ())


def test_a_weakened_algorithm_fails_the_gate(measured, path):
    sound, weakened = measured
    assert comparison_of(sound).regressions(path) == []
    assert weakened.domains == sound.domains
    calls = f"oracle calls grew from {sound.oracle_calls} to {weakened.oracle_calls}"
    found = comparison_of(weakened, oracle="sound").regressions(path)
    assert found[0] == f"queens-8 / gic / sound / gic4: {calls}, past the tolerance of 10%."


def test_a_counter_may_grow_up_to_the_tolerance_and_time_does_not_count(measured):
    baseline = comparison_of(measured[0], nodes=100).baseline()
    assert not comparison_of(measured[0], nodes=115, oracle_calls=1, seconds=1e6).regressions(baseline, 0.15)
    assert (
        "nodes grew from 100 to 116" in comparison_of(measured[0], nodes=116).regressions(baseline, 0.15)[0]
    )


def test_a_changed_closure_fails_in_either_direction(measured):
    weak, strong = (viadom.enforce(triangle(), level).domains for level in ("ac", "gic"))
    weak, strong = (comparison_of(measured[0], domains=domains) for domains in (weak, strong))
    assert "x = 0 is now kept, and 1 more" in weak.regressions(strong.baseline())[0]
    assert "x = 0 is no longer kept" in strong.regressions(weak.baseline())[0]


def test_a_missing_or_unfinished_cell_fails(measured, path):
    assert "was not run" in comparison_of(measured[1]).regressions(path)[0]
    stopped = comparison_of(measured[0], status="incomplete", note="time limit")
    assert "no longer finishes (time limit)" in stopped.regressions(path)[0]
    with pytest.raises(viadom.InputError, match="no finished cell"):
        stopped.baseline()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_baseline_survives_an_editor(measured, path, encoding):
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert comparison_of(measured[0]).regressions(path) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a baseline"),
        ({"version": 3}, "version 3"),
        (
            {"times": [{"network": "n", "level": "l", "oracle": "o", "algorithm": "a", "relative_time": 0}]},
            "not a time",
        ),
        ({"cells": []}, "no cells"),
        ({"cells": [{}]}, "damaged"),
        ({"closures": {}}, "damaged"),
    ],
)
def test_a_bad_baseline_is_refused(path, change, message):
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(viadom.FormatError, match=message):
        Baseline.load(path)
