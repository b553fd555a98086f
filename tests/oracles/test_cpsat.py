import random
from collections import Counter

import numpy as np
import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.oracles.primitives import assert_accepts_just, check_random_sum, oracle_on, random_table
from tests.random_networks import telling_network
from viadom.flat.primitives import TRUE, Sum
from viadom.oracles import Deadline, create_oracle
from viadom.oracles.cpsat import oracle as cpsat
from viadom.testing import check_oracle


@pytest.mark.parametrize(
    "shape",
    [
        {"terms": 1, "values": 7, "heaviest": 9},
        {"terms": 2, "values": 5, "heaviest": 4, "scale": 3},
        {"terms": 2, "values": 4, "heaviest": 2**52},
        {"terms": 3, "values": 3, "heaviest": 2**30},
        {"terms": 3, "values": 4, "heaviest": 1},
    ],
)
def test_sums_meet_the_definition(shape):
    for seed in range(20):
        check_random_sum("cpsat", seed, **shape)


def test_many_sums_with_huge_weights_do_not_overflow():
    rng = random.Random(0)
    x = [viadom.Variable(f"x{i}", [0, 1, 2, 3]) for i in range(3)]
    costs = [[[0, *(rng.randrange(2**49, 2**50) for _ in range(3))] for _ in x] for _ in range(8)]
    sums = [Sum(0, (0, 1, 2), tuple(map(np.array, each)), 0, 2**50, TRUE) for each in costs] * 500
    oracle = oracle_on("cpsat", [4, 4, 4], sums=sums)
    assert_accepts_just(oracle, lambda row: np.count_nonzero(row) < 2, [(0, 3, 0), (1, 0, 2)])


@pytest.mark.parametrize(
    "shape",
    [
        {"arity": 2, "values": 5},
        {"arity": 3, "values": 4, "stars": 0.3},
        {"arity": 3, "values": 4, "stars": 0.1, "density": 0.6},
    ],
)
def test_tables_meet_the_definition(shape):
    for seed in range(20):
        assert_accepts_just(*random_table("cpsat", seed, **shape))


def test_affine_constraints_are_native_and_need_no_literal_for_any_value():
    x = [viadom.Variable(f"x{i}", range(1000)) for i in range(3)]
    y = viadom.Variable("y", [*range(0, 500, 7), 999])
    rules = [viadom.all_different(x), 3 * x[0] - 2 * x[1] + x[2] + y == 50, x[0] - 5 * y <= x[1]]
    oracle = create_oracle(viadom.Network([*x, y], rules), "cpsat")
    oracle.prepare(Deadline())
    proto = oracle._model.proto
    assert Counter("linear" if each.has_linear() else each.has_all_diff() for each in proto.constraints) == {
        "linear": 2,
        True: 1,
    }
    assert len(proto.variables) == 5


def test_a_query_that_needs_the_linear_relaxation_is_answered():
    """Each row alone is easy to meet, but their total asks for more than there is."""
    rng = random.Random(0)
    x = [viadom.Variable(f"x{i}", [0, 1]) for i in range(80)]
    rows = [[rng.randint(10, 99) for _ in x] for _ in range(5)]
    totals = [sum(column) for column in zip(*rows)]
    rules = [viadom.sum_of(x, row) >= 2000 for row in rows] + [viadom.sum_of(x, totals) <= 9990]
    network = viadom.Network(x, rules)
    assert create_oracle(network, "cpsat").ask(network.index.mask(), deadline=Deadline(60)).is_refuted


@pytest.mark.parametrize("strategy", range(2))
def test_each_strategy_conforms_alone(strategy, monkeypatch):
    monkeypatch.setattr(cpsat, "_STRATEGIES", [cpsat._STRATEGIES[strategy]])
    check_oracle("cpsat", networks=20, seed=100)
    for seed in range(10):
        check_random_sum("cpsat", seed, terms=3, values=3, heaviest=2**28)


def test_an_option_that_is_no_parameter_is_refused():
    with pytest.raises(viadom.InputError, match="NAME=VALUE"):
        create_oracle(viadom.Network({"x": [0]}), "cpsat:fast")


def test_tables_that_equate_variables_and_then_empty_a_domain_do_not_abort_the_process():
    for seed in (31, 284, 672, 1363, 1434):
        network = telling_network(seed)
        oracle, possible = create_oracle(network, "cpsat"), values_in(all_solutions(network), network)
        for value in range(len(network.index)):
            variable, name = network.index.pair(value)
            assert oracle.ask(network.index.mask(), value).is_refuted == (name not in possible[variable])
