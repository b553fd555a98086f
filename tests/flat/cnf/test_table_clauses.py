import itertools

import numpy as np
import pytest

import viadom
from tests.flat.cnf.models import clause_count, formula_on, rows_of
from tests.oracles.primitives import assert_accepts_just, random_table
from viadom.flat.cnf.encoding import Encoding
from viadom.flat.cnf.table_clauses import TableEncoder
from viadom.oracles import create_oracle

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


@pytest.mark.parametrize("shape", TABLES)
def test_a_functional_table_has_one_model_for_each_solution(shape):
    for seed in range(15):
        oracle, holds = random_table("sat", seed, **shape)
        sizes = np.diff(oracle.flat.first).tolist()
        formula = formula_on(sizes, functional=True)
        clauses = TableEncoder(formula).encode(oracle.flat.tables[0])
        assert rows_of(formula, sizes, clauses) == list(filter(holds, itertools.product(*map(range, sizes))))
