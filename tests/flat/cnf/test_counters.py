import math
import random

import numpy as np
import pytest

from tests.flat.cnf.models import drained, formula_on, rows_and_models
from viadom.flat.cnf.counters import adder, totalizer
from viadom.flat.cnf.formula import Term


@pytest.mark.parametrize(("count", "reach"), [(1, 1), (2, 1), (5, 2), (6, 6), (7, 4)])
def test_a_totalizer_counts_up_to_its_reach(count, reach):
    sizes = [2] * count
    formula = formula_on(sizes)
    ones = [int(formula.values(variable)[1]) for variable in range(count)]
    clauses, at_least = drained(totalizer(formula, ones, reach))
    found = rows_and_models(formula, sizes, clauses)
    assert len(found) == 2**count
    for row, model in found:
        assert [each in model for each in at_least] == [sum(row) >= k for k in range(reach + 1)] + [False]


@pytest.mark.parametrize("seed", range(10))
def test_an_adder_compares_the_sum_with_each_bound(seed):
    rng = random.Random(seed)
    sizes = [rng.randint(2, 4) for _ in range(4)]
    weights = [[0, *rng.choices(range(1, 12), k=size - 1)] for size in sizes]
    terms = [Term.of(variable, np.array(each)) for variable, each in enumerate(weights)]
    bounds = [*range(sum(map(max, weights)) + 2), 1000]
    formula = formula_on(sizes)
    clauses, at_least = drained(adder(formula, terms, bounds))
    found = rows_and_models(formula, sizes, clauses)
    assert len(found) == math.prod(sizes)
    for row, model in found:
        total = sum(each[value] for each, value in zip(weights, row))
        assert [each in model for each in at_least] == [total >= bound for bound in bounds]
