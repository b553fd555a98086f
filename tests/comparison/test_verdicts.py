"""Comparisons of searches, and over folders."""

from itertools import combinations
from pathlib import Path

import pytest
from rich.cells import cell_len

import viadom
from tests.cli.running import CAR, run, run_json, written
from viadom import Comparison, InputError, ViadomWarning, generators
from viadom.comparison import Cell, model_files

CLINGO = f"{Path(__file__).parents[2] / 'examples' / 'clingo_oracle.py'}:Clingo"
LEVELS = ["fc", "ac", "maxrpc", "nic", "sac", "gic"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("models")).joinpath("deeper").mkdir()
    viadom.save(generators.queens(6), folder / "queens.xml")
    viadom.save(generators.pigeonhole(3), folder / "deeper" / "pigeons.cnf.gz")
    written(folder, "README.md", "Not a model.")
    return folder


@pytest.fixture(scope="module")
def searches(folder):
    return viadom.compare(folder, LEVELS, task="solve", heuristics="lex", repeats=1)


def test_each_cell_is_the_search_that_solve_makes(searches):
    networks = {"queens.xml": generators.queens(6), "pigeons.cnf.gz": generators.pigeonhole(3)}
    assert [cell.network for cell in searches.cells[:: len(LEVELS)]] == list(networks)
    for cell in searches.cells:
        outcome = viadom.solve(networks[cell.network], maintain=cell.level, heuristic="lex")
        assert (cell.status, cell.nodes, cell.failures) == (
            outcome.status,
            outcome.stats.nodes,
            outcome.stats.failures,
        )
    assert not searches.disagreements and not searches.relations
    assert ",note,failures," in searches.as_csv().splitlines()[0]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_has_the_cells(searches, library):
    frame = searches.to_frame(library)
    assert list(frame["level"]) == 2 * LEVELS and list(frame["failures"]) == [
        cell.failures for cell in searches.cells
    ]


def test_searches_can_be_gated_and_resumed(folder, searches, tmp_path):
    searches.baseline().save(tmp_path / "baseline.json")
    options = {"task": "solve", "heuristics": "lex", "repeats": 1, "resume": tmp_path / "journal"}
    levels = {name: "fc" if name == "sac" else name for name in LEVELS}
    first, again = (viadom.compare(folder, levels, **options) for _ in range(2))
    assert first.as_dict() == again.as_dict()
    regressions = again.regressions(tmp_path / "baseline.json")
    assert regressions and all("/ sac /" in each and "nodes grew" in each for each in regressions)


def test_a_search_that_misses_a_solution_is_a_disagreement_and_is_not_ranked():
    class Denier(viadom.Oracle):
        def search_solution_for(self, query):
            return viadom.oracles.Answer.refuted()

    networks = {"queens": generators.queens(4), "pigeons": generators.pigeonhole(3)}
    with pytest.warns(ViadomWarning, match="disagree"):
        comparison = viadom.compare(networks, "none", task="solve", oracles=["mac", Denier], repeats=1)
    mac, denier, best = comparison.summary
    assert [(score.solved, score.common, score.disputed) for score in (mac, best)] == [(1, 1, 1)] * 2
    # It is right about the pigeons, and quick, but only because it refutes everything.
    assert (denier.solved, denier.disputed, denier.par2, denier.ratio) == (0, 2, None, None)
    assert len(comparison.summary[0]) == 7 and comparison.as_dict()["summary"][0]["disputed"] == 1
    assert mac.par2 == best.par2 == comparison.cells[2].seconds and mac.ratio == 1
    queens, pigeons, summary = str(comparison).split("\n\n")[:3]
    assert "1.0x" not in queens and "1.0x" in pigeons and "disputed" in summary
    assert [cell.nodes is None for cell in comparison.cells] == [False, True] * 2
    assert [cell.failures is None for cell in comparison.cells] == [False, True] * 2


def timed(network, oracle, seconds, level="gic"):
    status = "incomplete" if seconds == 10 else "consistent"
    return Cell(network, level, oracle, "gic4", status, None, 3, 1234567, 123456789, 0.1, seconds, seconds)


def test_the_scores_are_those_of_a_competition():
    times = {"a": {"mac": 1, "sat": 4}, "b": {"mac": 10, "sat": 2}, "c": {"mac": 9, "sat": 1}}
    cells = [timed(name, oracle, seconds) for name in times for oracle, seconds in times[name].items()]
    mac, sat, best = Comparison(cells, False, (), 10).summary
    assert mac[1:] == pytest.approx(("mac", "gic4", 2, 3, (1 + 20 + 9) / 3, 3))
    assert sat[3:] == pytest.approx((3, 3, 7 / 3, 2))
    assert best[1:] == pytest.approx(("virtual best", "", 3, 3, 4 / 3, 1))
    assert mac.common == sat.common == best.common == 2
    assert Comparison(cells, False, ()).summary[0].par2 is None


def test_levels_that_have_no_rival_show_no_ratio():
    times = {"ac": 1, "sac": 5}
    cells = [timed(name, "mac", seconds, level) for name in "ab" for level, seconds in times.items()]
    comparison = Comparison(cells, False, (), 10)
    assert "1.0x" not in str(comparison) and "| ratio |" not in comparison.as_markdown(summary=True)
    assert [score.ratio for score in comparison.summary] == [1, 1]


def test_an_oracle_does_not_look_best_by_solving_only_what_suits_it():
    times = {"a": {"mac": 1, "sat": 2}, "b": {"mac": 10, "sat": 1}, "c": {"mac": 3, "sat": 1}}
    cells = [timed(name, oracle, seconds) for name in times for oracle, seconds in times[name].items()]
    mac, sat, _ = Comparison(cells, False, (), 10).summary
    assert (mac.common, mac.ratio, sat.ratio) == pytest.approx((2, 3**0.5, 2**0.5))
    mac, sat, _ = Comparison(cells[2:4], False, (), 10).summary
    assert (sat.solved, sat.common, sat.ratio) == (1, 0, None)


@pytest.mark.parametrize(
    "oracles", [["mac"], ["mac", "sat"], ["mac:dom/ddeg,fvc", "auto:mac,sat,漢字のソルバー.py:Mine"]]
)
def test_the_table_reads_at_80_columns(oracles):
    levels = ["gic", "mine.py:triangles_and_squares"]
    cells = [timed(name, oracle, 2.5, level) for name in "ab" for level in levels for oracle in oracles]
    text = str(Comparison(cells, False, (), 10))
    assert max(map(cell_len, text.splitlines())) <= 80
    assert all(word in text for word in [*levels, *oracles, "gic4", "123,456,789", "PAR-2"])


@pytest.mark.parametrize("names", ["a", "abcdefg"])
def test_no_label_of_a_plot_covers_another_text(names):
    cells = [
        timed(name, "mac", 1 + number / 500, f"level {number}") for name in names for number in range(12)
    ]
    figure = Comparison(cells, False, ()).plot()
    figure.draw_without_rendering()
    axes = figure.axes[0]
    boxes = [
        text.get_window_extent()
        for text in [*axes.texts, *axes.get_xticklabels()]
        if text.get_text().startswith("level")
    ]
    assert len(boxes) == 12 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert len(figure.axes) == 2 and (figure.axes[1].get_title("left") == "Cactus plot") == (len(names) > 1)


def test_a_folder_of_tables_stays_one_model(tmp_path):
    assert model_files([CAR]) == [str(CAR)]
    written(tmp_path, "sizes.csv", "a,b\n1,2\n")
    viadom.save(generators.queens(4), tmp_path / "queens.xml")
    with pytest.warns(ViadomWarning, match=r"one model. To compare files such as queens.xml, name them"):
        assert model_files([tmp_path]) == [str(tmp_path)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "slove"}, "Did you mean 'solve'"),
        ({"task": "solve", "heuristics": "dom"}, "Unknown heuristic"),
        ({"heuristics": "lex"}, "heuristics for the task"),
        ({"task": "solve", "algorithms": "gic1"}, "Algorithms are for the task"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        viadom.compare(generators.queens(4), **options)


def test_a_back_end_from_a_file_runs_and_races_in_workers(folder):
    oracles = ["--oracle", "mac", "--oracle", CLINGO, "--oracle", f"auto:sat,{CLINGO}"]
    result = run_json("compare", folder, "--level", "nic", *oracles, "--jobs", 2, "--repeats", 1)
    names = ["mac", "clingo_oracle.py:Clingo", "auto:sat,clingo_oracle.py:Clingo", "virtual best"]
    assert [(score["oracle"], score["solved"]) for score in result["summary"]] == [
        (name, 2) for name in names
    ]


def test_the_command_compares_searches(folder, tmp_path):
    result = run(
        "compare", folder, "--task", "solve", "--level", "fc", "--level", "ac", "--plot", tmp_path / "p.svg"
    )
    assert result.exit_code == 0 and "failures" in result.stdout and "All 2 networks" in result.stdout
    assert "mathdefault" not in (tmp_path / "p.svg").read_text()


def test_a_cactus_plot_counts_whole_networks():
    [axes] = Comparison([timed("a", "mac", 1)], False, ()).plot(kind="cactus").axes
    assert all(tick == round(tick) for tick in axes.get_xticks())


def test_a_cell_can_be_made_from_its_plain_data():
    cell = Cell("a", "ac", "mac", "dom/ddeg", "incomplete", seconds=2, samples=(1, 2, 3), failures=7)
    assert cell.is_search and cell.spread == 0.5
    assert Cell(**cell.as_dict()) == cell
