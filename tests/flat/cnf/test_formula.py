import itertools

import numpy as np
import pytest

from tests.flat.cnf.models import drained, formula_on, rows_and_models, rows_of
from viadom.flat.cnf.formula import Term, runs


@pytest.mark.parametrize("sizes", [[], [1], [2, 1, 2], [3, 2, 1, 4], [9, 2], [70]])
def test_each_assignment_is_one_model(sizes):
    assert rows_of(formula_on(sizes, functional=True), sizes, []) == list(
        itertools.product(*map(range, sizes))
    )


@pytest.mark.parametrize("count", [2, 8, 9, 10, 17, 83])
@pytest.mark.parametrize("functional", [False, True])
def test_at_most_one(count, functional):
    sizes = [2] * count
    formula = formula_on(sizes, functional)
    ones = [int(formula.values(variable)[1]) for variable in range(count)]
    rows = rows_of(formula, sizes, formula.at_most_one(ones))
    expected = {tuple(int(place == chosen) for place in range(count)) for chosen in range(count + 1)}
    assert set(rows) == expected
    if functional:
        assert len(rows) == len(expected)


def test_each_set_of_values_has_a_literal():
    formula = formula_on([5])
    literals = {
        members: formula.member(0, np.array(members))
        for members in itertools.product([False, True], repeat=5)
    }
    found = rows_and_models(formula, [5], [])
    assert len(found) == 5
    for (value,), model in found:
        assert all((literal in model) == members[value] for members, literal in literals.items())


@pytest.mark.parametrize("weights", [[0, 4], [3, 0, 3], [0, 1, 2, 3], [7, 0, 2, 7, 5, 0]])
def test_the_literals_of_a_term_and_its_mirror_image_follow_its_weight(weights):
    sizes = [len(weights)]
    formula = formula_on(sizes)
    term = Term.of(0, np.array(weights))
    ladder = formula.at_least(term).tolist()
    mirrored_ladder = formula.at_least(term.mirrored()).tolist()
    clauses, exactly = drained(formula.exactly(term))
    found = rows_and_models(formula, sizes, clauses)
    assert len(found) == len(weights)
    levels = sorted(set(weights))
    for (value,), model in found:
        weight = weights[value]
        assert [each in model for each in ladder] == [weight >= level for level in levels] + [False]
        assert [each in model for each in mirrored_ladder] == [weight <= level for level in levels[::-1]] + [
            False
        ]
        assert [level for level, literal in exactly.items() if literal in model] == [weight]


def test_runs_go_on_across_blocks():
    bounds = np.cumsum([0, *np.random.default_rng(0).integers(0, 3, 9000)])
    expected = [list(range(start, stop)) for start, stop in itertools.pairwise(bounds)]
    assert list(runs(np.arange(bounds[-1]), bounds)) == expected
