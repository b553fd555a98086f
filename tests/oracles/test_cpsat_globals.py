"""Global constraints keep their meaning when CP-SAT is given them whole."""

import numpy as np
import pytest

import viadom
from tests.brute_force import all_solutions
from tests.global_networks import global_network
from viadom.flat import GLOBALS, logic
from viadom.oracles import create_oracle
from viadom.oracles.cpsat import oracle as cpsat


@pytest.fixture(params=["without presolve", "with presolve"])
def each_strategy(request, monkeypatch):
    monkeypatch.setattr(cpsat, "_STRATEGIES", [cpsat._STRATEGIES[request.param == "with presolve"]])


@pytest.fixture
def no_tables(monkeypatch):
    """A small function would become a table, and no global."""
    monkeypatch.setattr(logic, "_GRID_CELLS", 1)


def assert_answers_as_brute_force(oracle, seed):
    """On the whole domains, and on parts of them. The oracle may be a view."""
    network, index = oracle.network, oracle.index
    solutions = {tuple(index.of(x, each[x]) for x in network.variables) for each in all_solutions(network)}
    outside = np.ones(len(index), np.bool_)
    outside[index.values_of(index.numbers(network.variables))] = False
    rng = np.random.default_rng(seed)
    for share in (1, 0.8, 0.8, 0.6):
        within = outside | (rng.random(len(index)) < share)
        left = {solution for solution in solutions if within[list(solution)].all()}
        answer = oracle.ask(within)
        assert answer.is_refuted == (not left), seed
        assert answer.is_refuted or tuple(answer.solution.tolist()) in left, seed


def test_cpsat_takes_every_global():
    assert set(cpsat.CpSatOracle.supported_globals) == set(GLOBALS)


@pytest.mark.parametrize("name", GLOBALS)
def test_each_global_has_the_solutions_of_brute_force(name, each_strategy, no_tables):
    kept = 0
    for seed in range(30):
        oracle = create_oracle(global_network(name, seed), "cpsat")
        assert_answers_as_brute_force(oracle, seed)
        kept += any(each.name == name for each in oracle.flattened().globals)
    assert kept >= 8


@pytest.mark.parametrize("name", GLOBALS)
def test_a_global_that_is_switched_off_constrains_nothing(name, no_tables):
    networks = [global_network(name, seed) for seed in range(16)]
    networks = [network for network in networks if len(network.constraints) > 1]
    assert len(networks) >= 4
    for seed, network in enumerate(networks):
        oracle = create_oracle(network, "cpsat")
        for constraints in (network.constraints[:1], network.constraints[1:]):
            assert_answers_as_brute_force(oracle.view(network.subinstance(constraints)), seed)


@pytest.mark.parametrize("oracle", ["cpsat", "auto"])
def test_twelve_tasks_that_do_not_fit_are_refuted(oracle):
    starts = [viadom.Variable(f"start{task}", range(55)) for task in range(12)]
    network = viadom.Network(starts, [viadom.no_overlap(starts, [5] * 12)])
    assert viadom.solve(network, oracle=oracle, timeout=60).status == "unsatisfiable"


def test_a_channel_onto_itself_is_not_wrongly_refuted(each_strategy):
    x = [viadom.Variable("a", [3, -1, 5, 1]), viadom.Variable("b", range(4)), viadom.Variable("c", range(4))]
    network = viadom.Network(x, [viadom.channel(x)])
    assert viadom.solve(network, oracle="cpsat").solution == {"a": 1, "b": 0, "c": 2}


def test_an_element_whose_options_hold_its_position_does_not_abort_the_process(each_strategy):
    for seed in (355, 1017):
        oracle = create_oracle(global_network("element", seed), "cpsat")
        for draw in range(10):
            assert_answers_as_brute_force(oracle, draw)


def test_a_query_that_unit_clauses_leave_no_value_is_refuted():
    x, y = viadom.Variable("x", range(4)), viadom.Variable("y", range(4))
    network = viadom.Network([x, y], [x == 2, y != 0, viadom.all_different([x, y])])
    oracle = create_oracle(network, "cpsat")
    assert oracle.ask(network.index.mask({"x": [0, 3]})).is_refuted
    assert oracle.ask(network.index.mask({"y": [0, 2]})).is_refuted
    assert not oracle.ask(network.index.mask({"y": [0, 1]})).is_refuted
