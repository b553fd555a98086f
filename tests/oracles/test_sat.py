import itertools
import random
import subprocess
import sys

import numpy as np
import pytest
from pysat.solvers import Solver

import viadom
from tests import instances
from tests.oracles.primitives import assert_accepts_just, check_random_sum, random_table, sum_oracle
from viadom.flat.cnf import sum_clauses as sums
from viadom.flat.cnf.encoding import Encoding
from viadom.flat.lowering import flatten
from viadom.flat.primitives import TRUE
from viadom.oracles import create_oracle


def clause_count(oracle):
    return sum(1 for _ in Encoding(flatten(oracle.network), switchable=False).clauses())


@pytest.mark.parametrize(
    ("encoder", "shape", "limits"),
    [
        ("disjunction", {"terms": 1, "values": 7, "heaviest": 9}, {}),
        ("_pair_equality", {"terms": 2, "values": 7, "heaviest": 4}, {}),
        ("_pair_at_most", {"terms": 2, "values": 7, "heaviest": 2**52}, {}),
        ("totalizer", {"terms": 6, "values": 2, "heaviest": 1}, {}),
        ("totalizer", {"terms": 3, "values": 5, "heaviest": 1, "scale": 7}, {}),
        ("adder", {"terms": 6, "values": 2, "heaviest": 1}, {"_TOTALIZER_LIMIT": 0}),
        ("_diagram_at_most", {"terms": 4, "values": 4, "heaviest": 6}, {}),
        ("_diagram_at_most", {"terms": 4, "values": 3, "heaviest": 2**51}, {}),
        ("adder", {"terms": 3, "values": 5, "heaviest": 9, "scale": 3}, {"_DIAGRAM_LIMIT": 0}),
        ("adder", {"terms": 3, "values": 3, "heaviest": 2**51}, {"_DIAGRAM_LIMIT": 0}),
    ],
)
def test_each_encoding_of_a_sum_meets_the_definition(encoder, shape, limits, monkeypatch):
    uses, original = [], getattr(sums, encoder)
    monkeypatch.setattr(sums, encoder, lambda *arguments: uses.append(1) or original(*arguments))
    for name, limit in limits.items():
        monkeypatch.setattr(sums, name, limit)
    for seed in range(60):
        check_random_sum("sat", seed, **shape)
    assert len(uses) >= 5


@pytest.mark.parametrize(("low", "high"), [(0, 1), (1, 1), (9, 10), (9, 9)])
def test_at_most_one_of_many_and_its_mirror_image(low, high):
    assert_accepts_just(*sum_oracle("sat", [[0, 1]] * 10, low, high, TRUE))


@pytest.mark.parametrize(
    ("terms", "low", "high"), [(2, 2500, 2500), (2, 0, 1500), (2, 900, 3000), (4, 4000, 4000)]
)
def test_a_sum_over_large_domains_stays_linear_in_them(terms, low, high):
    oracle, holds = sum_oracle("sat", [np.arange(2000)] * terms, low, high, None)
    assert clause_count(oracle) < 30 * len(oracle.index)
    rng, rows = random.Random(0), []
    for total in [low - 1, low, high, high + 1] * 4:
        row = [max(total, 0) // terms + rng.randint(0, min(total, 300) // 4 + (total < 0))] * (terms - 1)
        rows.append((*row, max(total - sum(row), 0), rng.randrange(2)))
    assert_accepts_just(oracle, holds, rows)


TABLES = [
    {"arity": 4, "values": 2},
    {"arity": 3, "values": 2, "stars": 0.3},
    {"arity": 2, "values": 7},
    {"arity": 2, "values": 5, "stars": 0.2},
    {"arity": 4, "values": 4},
    {"arity": 4, "values": 4, "stars": 0.3},
    {"arity": 6, "values": 2, "stars": 0.2},
]


@pytest.mark.parametrize("shape", [*TABLES, {"arity": 2, "values": 12, "density": 2.5}])
def test_each_encoding_of_a_table_meets_the_definition(shape):
    for seed in range(30):
        assert_accepts_just(*random_table("sat", seed, **shape))


@pytest.mark.parametrize("shape", TABLES)
def test_unit_propagation_on_a_table_is_gac(shape):
    for seed in range(15):
        oracle, holds = random_table("sat", seed, **shape)
        encoding, index = Encoding(oracle.flat, switchable=False), oracle.index
        rows = [
            index.first[:-1] + row
            for row in itertools.product(*map(range, np.diff(index.first)))
            if holds(row)
        ]
        within = np.random.default_rng(seed).random(len(index)) < 0.7
        within[rows[0]] = True
        supported = np.isin(np.arange(len(index)), [row for row in rows if within[row].all()])
        true, clauses = set((-encoding.literals[~within]).tolist()), list(encoding.clauses())
        while (
            units := {min(rest) for each in clauses if len(rest := {x for x in each if -x not in true}) == 1}
            - true
        ):
            true |= units
        assert [-literal not in true for literal in encoding.literals] == supported.tolist()


def test_a_regular_table_is_far_smaller_than_its_rows():
    rows = [row for row in itertools.product(range(4), repeat=7) if sum(row) % 4 == 0]
    network = viadom.Network(dict.fromkeys("abcdefg", range(4)), [viadom.table(list("abcdefg"), rows)])
    assert clause_count(create_oracle(network, "sat")) < len(rows) / 8


def test_a_boolean_is_one_sat_variable():
    oracle = create_oracle(viadom.Network(dict.fromkeys("abc", (0, 1))), "sat")
    assert Encoding(flatten(oracle.network), switchable=False).literals.tolist() == [
        -2,
        2,
        -3,
        3,
        -4,
        4,
    ]


def test_a_core_leaves_out_what_played_no_part():
    x, y, z = (viadom.Variable(name, range(3)) for name in "xyz")
    network = viadom.Network([x, y, z], [x < y])
    index = network.index
    answer = create_oracle(network, "sat").ask(index.mask({"y": [0, 1], "z": [0]}), index.of("x", 1))
    assert [index.pair(value) for value in np.flatnonzero(answer.core)] == [("y", 2)]


def test_steering_proves_a_new_value_of_every_variable_with_each_call():
    x = [viadom.Variable(f"x{i}", range(40)) for i in range(6)]
    closure = viadom.enforce(
        viadom.Network(x, [a != b for a, b in itertools.pairwise(x)]), "gic", oracle="sat"
    )
    assert closure.domains["x0"] == tuple(range(40))
    assert closure.stats.oracle_calls <= 42


def test_views_share_one_solver_that_is_built_on_demand():
    x, y, z = (viadom.Variable(name, range(2)) for name in "xyz")
    network = viadom.Network([x, y, z], [x != y, y != z, x != z])
    oracle = create_oracle(network, "sat")
    views = [
        oracle.view(network.subinstance(pair)) for pair in itertools.combinations(network.constraints, 2)
    ]
    assert not oracle._sessions
    assert all(view.ask(network.index.mask()).solution is not None for view in views)
    assert len(oracle._sessions) == 1
    assert oracle.ask(network.index.mask()).is_refuted


def test_the_solver_is_kept_for_another_network():
    oracle = create_oracle(viadom.Network({"x": [0]}), "sat:glucose4")
    assert oracle.for_network(viadom.Network({"y": [0]}))._solver == "glucose4"


@pytest.mark.parametrize(
    ("name", "message"),
    [("kissat404", "ignores assumptions"), ("lingeling", "cannot be stopped"), ("glucos4", "'glucose4'")],
)
def test_an_unusable_solver_is_refused_at_once(name, message):
    with pytest.raises(viadom.InputError, match=message):
        create_oracle(viadom.Network({"x": [0]}), f"sat:{name}")


def test_kissat_does_ignore_assumptions():
    with Solver(name="kissat404", bootstrap_with=[[1]]) as solver, pytest.warns(Warning):
        assert solver.solve([-1])


def test_creating_an_oracle_loads_no_solver():
    script = """
import sys, viadom.oracles
for name in "sat", "sat:cadical195", "cpsat":
    viadom.oracles.create_oracle(viadom.Network({"x": [0, 1]}), name)
print({"pysat", "pysolvers", "ortools", "numba"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("name", ["berkeleydb", "busybox", "pc-richmond", "automotive01", "linux"])
def test_core_and_dead_features(name):
    expected = instances.expected(f"feature-models/{name}.expected.json")
    domains = viadom.enforce(instances.network(f"feature-models/{name}.dimacs"), "gic", oracle="sat").domains
    assert {feature for feature, values in domains.items() if values == (1,)} == set(expected["always"])
    assert {feature for feature, values in domains.items() if values == (0,)} == set(expected["never"])


@pytest.mark.parametrize("solver", ["minisatgh", "cadical153", "cadical195", "cadical300"])
def test_new_preferences_are_heeded_after_the_first_query(solver):
    x = [viadom.Variable(f"x{i}", [0, 1]) for i in range(6)]
    network = viadom.Network(x, [viadom.clause([each == 1 for each in x])])
    oracle, index = create_oracle(network, f"sat:{solver}"), network.index
    for values in [1, 0, 1, 1, 0, 0], [1, 1, 0, 0, 1, 1], [1, 0, 0, 1, 0, 1]:
        prefer = index.mask({variable.name: [value] for variable, value in zip(x, values)})
        assert prefer[oracle.ask(index.mask(), prefer=prefer).solution].all()
