import random

import numpy as np
import pytest

import viadom
from tests.brute_force import all_solutions
from tests.random_networks import small_network, tight_network
from viadom import generators
from viadom.oracles import Deadline, Verdict, create_oracle


def test_lex_finds_the_first_solution_and_resumes_after_a_bound():
    for seed in range(100):
        network = tight_network(seed)
        index, oracle = network.index, create_oracle(network, "mac:lex")
        solutions = [[index.of(*pair) for pair in each.items()] for each in all_solutions(network)]
        answer = oracle.ask(index.mask())
        assert answer.solution.tolist() == solutions[0] if solutions else answer.is_refuted
        if len(solutions) > 1:
            bound = random.Random(seed).choice(solutions)
            assert oracle.ask(index.mask(), after=np.array(bound)).solution.tolist() == bound


def test_a_budget_gives_unknown_and_leaves_the_oracle_usable():
    network = generators.pigeonhole(7)
    oracle, domains = create_oracle(network, "mac"), network.index.mask()
    assert oracle.ask(domains, effort=5).verdict is Verdict.UNKNOWN
    assert oracle.ask(domains).is_refuted


def test_a_deadline_ends_a_search_that_would_not():
    network = generators.pigeonhole(20)
    oracle = create_oracle(network, "mac")
    oracle.prepare(Deadline())
    assert oracle.ask(network.index.mask(), deadline=Deadline(0.05)).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize("switch", ["no-repair", "no-steering"])
def test_each_speed_up_saves_work_and_changes_no_result(switch):
    network = generators.sudoku(9) if switch == "no-steering" else generators.feature_model(600, seed=1)
    with_it, without = (viadom.enforce(network, oracle=spec) for spec in ("mac", f"mac:{switch}"))
    assert with_it.domains == without.domains
    counter = "oracle_calls" if switch == "no-steering" else "nodes"
    assert getattr(with_it.stats, counter) < getattr(without.stats, counter)


def test_nogoods_shorten_a_refutation():
    network = generators.pigeonhole(7)
    with_them, without = (viadom.solve(network, oracle=spec) for spec in ("mac", "mac:no-nogoods"))
    assert with_them.status == without.status == "unsatisfiable"
    assert with_them.stats.nodes < without.stats.nodes


@pytest.mark.parametrize("spec", ["mac", "mac:no-matrices,no-focus", "mac:fvc", "mac:afvc,no-repair"])
def test_searches_that_restart_often_agree_with_sat(spec):
    removals = 0
    for seed in range(12):
        network = generators.random_tables(24, 6, 120, 2, 0.25 + seed % 2 * 0.03, seed=seed)
        closure = viadom.enforce(network, oracle=spec)
        assert closure.domains == viadom.enforce(network, oracle="sat").domains, seed
        assert closure.stats.nodes > 100
        removals += closure.removed.size * (closure.status == "consistent")
    assert removals > 100


def test_an_unknown_option_names_the_nearest():
    with pytest.raises(viadom.UnknownNameError, match="Did you mean 'dom/ddeg'"):
        create_oracle(small_network(0), "mac:dom/dddeg")


@pytest.mark.parametrize("name", ["mac", "sat"])
def test_any_oracle_and_its_views_can_propagate(name):
    x, y, z = (viadom.Variable(name, range(3)) for name in "xyz")
    network = viadom.Network([x, y, z], [x < y, y < z])
    oracle, index = create_oracle(network, name), network.index
    assert viadom.Domains(index, oracle.propagate(index.mask())) == {"x": (0,), "y": (1,), "z": (2,)}
    left = oracle.view(network.subinstance(network.constraints[1:])).propagate(index.mask())
    assert viadom.Domains(index, left) == {"x": (0, 1, 2), "y": (0, 1), "z": (1, 2)}
