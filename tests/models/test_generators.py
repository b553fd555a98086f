import networkx
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from tests.brute_force import all_solutions, values_in
from tests.formats.reading import written
from tests.models.arc_consistency import arc_consistent_domains
from viadom import ModelError
from viadom import generators as g


@pytest.mark.parametrize(
    ("network", "count"),
    [
        (g.queens(6), 4),
        (g.queens(3), 0),
        (g.pigeonhole(3), 0),
        (g.graph_colouring(networkx.cycle_graph(5), 3), 30),
        (g.graph_colouring(networkx.complete_graph(4), 3), 0),
        (g.crossword(2, 3, ["cat", "owe", "co", "aw", "te", "dog", "x"]), 1),
    ],
    ids=repr,
)
def test_families_have_their_known_numbers_of_solutions(network, count):
    assert len(all_solutions(network)) == count


@pytest.mark.parametrize(("network", "count"), [(g.sudoku(4), 288), (g.magic_square(3), 8)], ids=repr)
def test_grids_have_their_known_numbers_of_solutions(network, count):
    with Solver("glucose4", CNF(from_string=written(network, "dimacs")).clauses) as solver:
        assert sum(1 for _ in solver.enum_models()) == count


def test_pigeonhole_has_the_size_of_the_dimacs_family():
    network = g.pigeonhole(6)
    assert (len(network.variables), len(network.constraints)) == (42, 133)


def test_random_tables_have_the_shape_asked_for():
    network = g.random_tables(6, 4, 20, 3, 0.25, seed=1)
    assert len({table.scope for table in network.constraints}) == 20
    assert {len(set(table.relation)) for table in network.constraints} == {48}


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: g.random_tables(6, 3, 5, seed=seed),
        lambda seed: g.feature_model(40, seed=seed),
        lambda seed: g.car_catalogue(8, seed=seed),
    ],
)
def test_the_seed_decides(make):
    assert written(make(1), "xcsp3") == written(make(1), "xcsp3") != written(make(2), "xcsp3")


@pytest.mark.parametrize("seed", range(10))
def test_a_feature_model_has_a_product(seed):
    network = g.feature_model(200, 400, seed)
    assert (len(network.variables), network.features.name) == (200, "f0")
    with Solver("glucose4", CNF(from_string=written(network, "dimacs")).clauses) as solver:
        assert solver.solve()


@pytest.mark.parametrize("seed", range(5))
def test_a_catalogue_has_cars_and_dead_ends_that_arc_consistency_misses(seed):
    network = g.car_catalogue(5, versions=3, seed=seed)
    exact = values_in(all_solutions(network), network)
    assert exact["v0"] == (0, 1, 2)
    assert exact != arc_consistent_domains(network)


@pytest.mark.parametrize(
    "make",
    [
        lambda: g.sudoku(5),
        lambda: g.queens(0),
        lambda: g.random_tables(3, 2, 4),
        lambda: g.random_tables(3, 2, 1, tightness=2),
        lambda: g.crossword(2, 2, ["long"]),
        lambda: g.feature_model(2, 1),
    ],
)
def test_impossible_arguments_are_refused(make):
    with pytest.raises(ModelError):
        make()
