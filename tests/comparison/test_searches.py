"""Back ends that search by themselves, preprocessing, and heuristics."""

import json

import pytest

import viadom
from tests.cli.running import run, saved, written
from tests.comparison.back_ends import triangle
from viadom import generators

QUEENS = generators.queens(6)
HEURISTIC = "def last(network, domains, variables):\n    return variables[-1]\n"


def last(network, domains, variables):
    return variables[-1]


@pytest.fixture(scope="module")
def comparison():
    networks = {"queens": QUEENS, "triangle": triangle(), "pigeons": generators.pigeonhole(3)}
    return viadom.compare(
        networks,
        ["none", "ac"],
        task="solve",
        preprocess=["none", "gic"],
        oracles=["mac:seed=1", "sat"],
        heuristics=["random:seed=3", last],
        repeats=1,
    )


def cells_of(comparison, network, level):
    return [cell for cell in comparison.cells if (cell.network, cell.level) == (network, level)]


def test_under_none_each_back_end_makes_its_own_search(comparison):
    cells = cells_of(comparison, "queens", "none")
    assert [(cell.oracle, cell.algorithm) for cell in cells] == [("mac:seed=1", "own"), ("sat", "own")]
    assert [cell.nodes for cell in cells] == [
        viadom.solve(QUEENS, oracle=cell.oracle).stats.nodes for cell in cells
    ]
    assert cells[0].nodes != cells[1].nodes and not comparison.disagreements


def test_each_heuristic_leads_the_search_that_solve_makes(comparison):
    for cell, heuristic in zip(
        cells_of(comparison, "queens", "ac"), ["random:seed=3", last] * 2, strict=True
    ):
        outcome = viadom.solve(QUEENS, maintain="ac", heuristic=heuristic)
        assert cell.nodes == outcome.stats.nodes
        assert {variable: value for variable, [value] in cell.domains.items()} == outcome.solution


def test_preprocessing_narrows_the_search_and_counts_in_its_time(comparison):
    plain = cells_of(comparison, "triangle", "ac")[1]
    preprocessed = cells_of(comparison, "triangle", "gic then ac")[1]
    closure = viadom.enforce(triangle())
    outcome = viadom.solve(triangle(), maintain="ac", heuristic=last, assign=closure.domains)
    assert (preprocessed.preprocess, preprocessed.removed, preprocessed.nodes) == (
        "gic",
        3,
        outcome.stats.nodes,
    )
    assert 0 < preprocessed.preprocess_seconds < preprocessed.seconds
    assert (plain.preprocess, plain.removed, plain.preprocess_seconds) == (None, None, None)
    refuted = cells_of(comparison, "pigeons", "gic then none")
    assert {(cell.status, cell.nodes) for cell in refuted} == {("unsatisfiable", 0)}


def test_the_search_starts_from_what_preprocessing_has_left(comparison):
    plain = cells_of(comparison, "queens", "ac")
    preprocessed = cells_of(comparison, "queens", "gic then ac")
    closure = viadom.enforce(QUEENS)
    for cell, heuristic in zip(preprocessed, ["random:seed=3", last]):
        outcome = viadom.solve(QUEENS, maintain="ac", heuristic=heuristic, assign=closure.domains)
        assert cell.nodes == outcome.stats.nodes
    assert preprocessed[1].nodes < plain[1].nodes


def test_the_record_has_the_environment(comparison):
    environment = json.loads(json.dumps(comparison.as_dict(), allow_nan=False))["environment"]
    assert environment["seeds"] == {"mac:seed=1": 1, "sat": None, "random:seed=3": 3}
    assert environment["limits"] == {"timeout": None, "memory_limit": None} and environment["repeats"] == 1
    assert all(environment["versions"][name] for name in ("python", "viadom", "python-sat", "ortools"))
    assert environment["processor"] and environment["cores"] >= 1


def test_a_journal_notices_an_edited_heuristic(tmp_path):
    model = saved(triangle(), tmp_path)
    file = written(tmp_path, "mine.py", HEURISTIC)
    words = ["compare", model, "--task", "solve", "--preprocess", "sac", "--level", "none", "--level", "ac"]
    words += ["--heuristic", f"{file}:last", "--repeats", 1, "--resume", tmp_path / "journal", "--json"]
    first = json.loads(run(*words).stdout)["cells"]
    assert [(cell["level"], cell["algorithm"]) for cell in first] == [
        ("sac then none", "own"),
        ("sac then ac", "mine.py:last"),
    ]
    written(tmp_path, "mine.py", HEURISTIC.replace("-1", "0"))
    second = run(*words)
    assert "run again: model.xml / sac then ac / auto / mine.py:last." in second.stderr
    assert json.loads(second.stdout)["cells"][0] == first[0]
