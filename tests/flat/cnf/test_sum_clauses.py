import itertools
import random

import numpy as np
import pytest

from tests.flat.cnf.models import clause_count, formula_on, rows_of
from tests.oracles.primitives import assert_accepts_just, check_random_sum, sum_oracle
from viadom.flat.cnf import sum_clauses as sums
from viadom.flat.cnf.formula import TOP
from viadom.flat.primitives import TRUE, Sum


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


@pytest.mark.parametrize(
    "weights",
    [
        [[0, 2, 5, 2]],
        [[0, 1, 3, 1], [2, 0, 4]],
        [[0, 1], [1, 0], [0, 1, 1], [0, 1]],
        [[0, 3, 1], [2, 0], [0, 4, 4]],
        [[0, 2], [4, 0, 2], [0, 6]],
    ],
)
@pytest.mark.parametrize("has_room", [True, False])
def test_a_functional_sum_has_one_model_for_each_solution_under_all_bounds(weights, has_room, monkeypatch):
    if not has_room:
        monkeypatch.setattr(sums, "_DIAGRAM_LIMIT", 0)
        monkeypatch.setattr(sums, "_TOTALIZER_LIMIT", 0)
    # The last variable is a Boolean, which may stand for the sum's literal.
    sizes = [*map(len, weights), 2]
    rows = list(itertools.product(*map(range, sizes)))
    totals = [sum(each[value] for each, value in zip(weights, row)) for row in rows]
    for low, high in itertools.combinations_with_replacement(range(max(totals) + 1), 2):
        if (low, high) == (0, max(totals)):
            continue
        constraint = Sum(0, tuple(range(len(weights))), tuple(map(np.array, weights)), low, high, TRUE)
        for wanted in (True, False, None):
            formula = formula_on(sizes, functional=True)
            literal = {True: TOP, False: -TOP, None: int(formula.literals[-1])}[wanted]
            expected = [
                row
                for row, total in zip(rows, totals)
                if (low <= total <= high) == (row[-1] if wanted is None else wanted)
            ]
            assert rows_of(formula, sizes, sums.encode_sum(formula, constraint, literal)) == expected
