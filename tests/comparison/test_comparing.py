import csv
import io
import json
import os
import signal
import sys
import threading

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.comparison import back_ends
from tests.comparison.back_ends import first_time, hooked, living_workers, triangle
from tests.random_networks import tight_network
from viadom.comparison.entrants import line_up
from viadom.comparison.plan import model_names
from viadom.oracles import create_oracle

HOSTILE = "=1+1 <script>$\\x$\x1b[2J"


def only_x(network):
    yield network, ["x"]


@pytest.fixture(scope="module")
def sound():
    networks = {HOSTILE: triangle(), **{f"tight {seed}": tight_network(seed) for seed in range(6)}}
    levels = ["ac", "nic", "gic", only_x_if_there, lambda network: []]
    oracles, algorithms = ["mac:dom/ddeg,fvc", "sat"], ["gic1", "gic4", "generic"]
    return networks, viadom.compare(
        networks, levels, oracles=oracles, algorithms=algorithms, repeats=2, jobs=2
    )


def only_x_if_there(network):
    return only_x(network) if "x" in network else []


def test_each_gic_cell_has_the_values_of_the_solutions(sound):
    networks, comparison = sound
    cells = [cell for cell in comparison.cells if cell.level == "gic"]
    assert len(cells) == 7 * 2 * 3
    for cell in cells:
        network = networks[cell.network]
        expected = values_in(all_solutions(network), network)
        assert cell.domains == expected
        assert cell.removed == len(network.index) - sum(map(len, expected.values()))
    assert not comparison.disagreements
    assert not living_workers()


def test_counters_are_those_of_enforce_and_only_gic_has_a_choice_of_algorithm(sound):
    networks, comparison = sound
    for cell in comparison.cells:
        assert cell.algorithm == "generic" or cell.level == "gic"
        assert cell.setup_seconds > 0 and cell.search_seconds > 0
        if cell.level in ("nic", "gic") and cell.oracle != "sat":
            network = networks[cell.network]
            stats = viadom.enforce(network, cell.level, oracle=cell.oracle, algorithm=cell.algorithm).stats
            assert (cell.oracle_calls, cell.nodes) == (stats.oracle_calls, stats.nodes)


def test_closures_are_related(sound):
    comparison = sound[1]
    found = {relation[1:] for relation in comparison.relations if relation.network == HOSTILE}
    assert found >= {
        ("nic", "equal", "gic"),
        ("gic", "within", "ac"),
        ("ac", "within", "<lambda>"),
        ("ac", "incomparable", "only_x_if_there"),
    }
    text = str(comparison).split("\n\n")[0]
    assert "nic and gic have the same closure." in text
    assert "nic removes all that ac does, and more." in text
    assert "nic removes all that <lambda> does" not in text


def test_names_stay_text_in_every_output(sound, tmp_path):
    comparison = sound[1]
    assert "\x1b" not in str(comparison)
    assert "<script>" not in comparison._repr_html_() and "&lt;script&gt;" in comparison._repr_html_()
    rows = list(csv.DictReader(io.StringIO(comparison.as_csv())))
    assert len(rows) == len(comparison.cells)
    assert rows[0]["network"].startswith("'=1+1") and rows[0]["removed"] == "1"
    assert json.loads(json.dumps(comparison.as_dict()))["cells"][0]["network"] == HOSTILE
    viadom.Comparison(comparison.cells[:14], False, ()).plot(tmp_path / "plot.svg")
    assert "=1+1" in (tmp_path / "plot.svg").read_text()


def test_bad_cells_are_reported_and_the_rest_go_on(tmp_path):
    def killed_once(query, is_caller):
        if first_time(tmp_path / "killed"):
            os.kill(os.getpid(), signal.SIGKILL)

    def fickle(network):
        return back_ends.Liar(network) if first_time(tmp_path / "lied") else create_oracle(network)

    faulty = {name: getattr(back_ends, name) for name in ["Hangs", "Raises", "Waits", "Crashes", "Liar"]}
    oracles = {**faulty, "fickle": fickle, "lost": hooked(killed_once), "mac": "mac"}
    with pytest.warns(
        viadom.ViadomWarning, match="y = 0 is kept by gic / .* / gic4, but removed by gic / Liar"
    ):
        comparison = viadom.compare(triangle(), oracles=oracles, timeout=0.5, repeats=1, jobs=2)
    cells = {cell.oracle: cell for cell in comparison.cells}
    assert {name: cell.status for name, cell in cells.items()} == {
        **dict.fromkeys(["Hangs", "Waits"], "incomplete"),
        **dict.fromkeys(["Raises", "Crashes", "fickle"], "failed"),
        **dict.fromkeys(["Liar", "lost", "mac"], "consistent"),
    }
    assert "ZeroDivisionError" in cells["Raises"].note and "back_ends.py, line" in cells["Raises"].note
    assert "signal 9" in cells["Crashes"].note and "y = 0" in cells["fickle"].note
    assert cells["Waits"].note == "time limit" and cells["Waits"].undecided
    assert "DISAGREEMENT" in str(comparison) and "<b>oops" not in comparison._repr_html_()
    assert comparison.plot().axes
    with pytest.raises(viadom.VerificationError):
        comparison.baseline()
    assert not living_workers()


def test_an_interrupted_comparison_resumes_and_notices_what_changed(tmp_path):
    journal, log = tmp_path / "journal", tmp_path / "log"

    def level(name, variable):
        def logged(network):
            with log.open("a") as stream:
                stream.write(name)
            if name == "c" and first_time(tmp_path / "interrupted"):
                raise KeyboardInterrupt
            yield network, [variable]

        return logged

    def compare(last="x"):
        log.write_text("")
        levels = {"a": level("a", "x"), "b": level("b", last), "c": level("c", "w"), "d": level("d", "y")}
        return viadom.compare(triangle(), levels, repeats=1, resume=journal)

    first = compare()
    assert first.interrupted and [cell.level for cell in first.cells] == ["a", "b"]
    assert log.read_text() == "aabbc"
    with journal.open("a") as stream:
        stream.write('\n{"inputs": "cut sho')
    with pytest.warns(viadom.ViadomWarning, match="run again: triangle / b /"):
        second = compare("w")
    assert log.read_text() == "bbccdd"
    assert second.cells[0] == first.cells[0] and [cell.removed for cell in second.cells] == [2, 1, 1, 0]
    assert compare("w").cells == second.cells and log.read_text() == ""


def test_a_file_that_is_no_journal_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("my notes")
    with pytest.raises(viadom.FormatError, match="is not a journal"):
        viadom.compare(triangle(), resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "my notes"


def test_files_go_by_the_shortest_name_that_tells_them_apart():
    models = ["/a/x/m.xml", "/a/y/m.xml", "/a/y/n.xml", triangle(), triangle()]
    assert model_names(models) == ["x/m.xml", "y/m.xml", "n.xml", "triangle", "triangle (2)"]


def test_other_levels_run_even_if_only_the_gic_algorithms_are_named():
    entrants = line_up(["ac", "gic", "ac"], algorithms=["gic1", "gic2"])
    assert [each.names[::2] for each in entrants] == [("ac", "generic"), ("gic", "gic1"), ("gic", "gic2")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": []}, "no level"),
        ({"levels": "gci"}, "Unknown level"),
        ({"levels": lambda network, lock=threading.Lock(): []}, "cannot be sent"),  # noqa: B008
        ({"oracles": "mac:fcv"}, "Unknown option"),
        ({"oracles": create_oracle(triangle())}, "already built"),
        ({"algorithms": "gic5"}, "Unknown algorithm"),
        ({"levels": "ac", "algorithms": "gic1"}, "only the level gic"),
        ({"assign": {"x": 7}}, "triangle: Unknown value 7"),
        ({"repeats": 0}, "repeats"),
        ({"timeout": -1}, "time limit"),
        ({"memory_limit": 0}, "memory limit"),
        ({"levels": "none"}, 'Give the task "solve"'),
        ({"preprocess": "sac"}, 'Give the task "solve"'),
        ({"task": "solve", "preprocess": "sca"}, "Unknown level"),
        ({"task": "solve", "levels": "none", "heuristics": "lex"}, "its own heuristic"),
        ({"task": "solve", "heuristics": lambda network: "x"}, "must take a network"),
        ({"jobs": 0}, "jobs"),
        ({"scheduler": ""}, "not the address"),
    ],
)
def test_bad_input_is_refused_before_the_work(options, message):
    with pytest.raises(viadom.InputError, match=message):
        viadom.compare(triangle(), **options)


def test_missing_extras_are_named(sound, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(viadom.MissingExtraError, match='"plot"'):
        sound[1].plot()
    with pytest.raises(viadom.MissingExtraError, match='"cluster"'):
        viadom.compare(triangle(), scheduler="unused")
