"""The catalogue and the evaluator, on cases small enough to work out on paper."""

import pytest

import viadom as v
from tests.spying import results_of
from viadom import ANY, Expression, InputError, Variable
from viadom.models import evaluation
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, as_constraint

a, b, c = abc = [Variable(name) for name in "abc"]
ARCS = [("p", 0, "p"), ("p", 1, "p"), ("p", 1, "q"), ("q", 0, "r")]

# (constraint, values of a, b and c that satisfy it, values that do not)
CASES = [
    (v.table("ab", [(1, ANY), (2, "z")]), [(1, 9, 0), (2, "z", 0)], [(2, 1, 0), (9, "z", 0)]),
    (v.table("ab", [(1, ANY)], forbidden=True), [(2, 1, 0)], [(1, 9, 0)]),
    (v.table("aa", [(1, 2), (3, 3)]), [(3, 0, 0)], [(1, 0, 0), (2, 0, 0)]),
    (v.clause([a, ~b, c == "z"]), [(2, 1, 0), (0, 0, 0), (0, 1, "z")], [(0, 1, 0)]),
    (Expression("div", (a, b)) == c, [(-7, 2, -3), (7, -2, -3)], [(-7, 2, -4), (0, 0, 0)]),
    (Expression("mod", (a, b)) == c, [(-7, 2, -1), (7, -2, 1)], [(-7, 2, 1), (0, 0, 0)]),
    (a // b != c, [(4, 2, 1)], [(4, 0, 1)]),
    (~(a // b == c), [(4, 0, 1)], [(4, 2, 2)]),
    (a**b >= c, [(2, 3, 8), (0, 0, 1)], [(1, -1, 0)]),
    (v.if_then_else(b == 0, 5, a // b) == c, [(1, 0, 5), (6, 2, 3)], [(6, 2, 5)]),
    (a.iff(b) & b.implies(c), [(0, 0, 0), (2, 1, 1)], [(1, 0, 1), (1, 1, 0)]),
    (v.any_of([]) | v.all_of([a, b]), [(1, 1, 0)], [(1, 0, 0)]),
    (v.sum_of([a, b], [2, c]) == 11, [(1, 3, 3)], [(3, 1, 3)]),
    (v.maximum(abc) - v.minimum(abc) == 3, [(1, 4, 2)], [(1, 2, 3)]),
    (v.element([5, b], a) != c, [(0, 1, 1), (1, 1, 5)], [(0, 1, 5), (2, 1, 0), (-1, 1, 0)]),
    (v.count([a, b], [1, c]) == 2, [(1, 2, 2), (1, 1, 1)], [(1, 2, 1)]),
    (v.n_values(abc, excepting=[0]) == 1, [(0, 2, 2)], [(0, 0, 0), (1, 2, 2)]),
    (v.all_different(abc, excepting=[0]), [(0, 0, 1), (1, 2, 3)], [(1, 0, 1)]),
    (v.all_different_rows([(a, b), (b, c)], excepting=[(0, 0)]), [(1, 1, 2), (0, 0, 0)], [(1, 1, 1)]),
    (v.all_equal(abc), [("z", "z", "z")], [(1, 1, 2)]),
    (v.ordered(abc, "<=", [2, 0]), [(0, 2, 2)], [(0, 1, 2), (0, 3, 2)]),
    (v.ordered(abc, ">"), [(3, 2, 1)], [(3, 2, 2)]),
    (v.lex([(a, b), (b, c)], "<"), [(0, 1, 0), (1, 1, 2)], [(1, 1, 1), (2, 1, 9)]),
    (v.precedence(abc, [5, 3, 4]), [(0, 0, 0), (5, 3, 5)], [(3, 5, 3), (5, 4, 3)]),
    (v.precedence(abc, [5, 3], covered=True), [(5, 0, 3)], [(5, 5, 5)]),
    (v.cardinality(abc, {1: 2, 2: range(2)}, closed=True), [(1, 2, 1)], [(1, 1, 3), (1, 2, 2)]),
    (v.channel(abc), [(1, 0, 2)], [(1, 2, 0), (0, 1, 3)]),
    (v.channel([a], [b, c]), [(1, 7, 0)], [(1, 0, 7)]),
    (v.no_overlap([a, b], [3, c]), [(0, 3, 1), (0, 1, 0)], [(0, 2, 1)]),
    (v.no_overlap([a, b], [3, c], zero_ignored=False), [(0, 0, 0)], [(0, 1, 0)]),
    (v.no_overlap([(0, 0), (a, b)], [(2, 2), (1, 1)]), [(1, 2, 0), (2, 1, 0)], [(1, 1, 0)]),
    (v.cumulative(abc, [2, 2, 1], [1, 2, 2], 3), [(0, 0, 2), (0, 1, 0)], [(0, 1, 2)]),
    (v.bin_packing(abc, [1, 2, 3], capacity=3), [(7, 7, 0)], [(0, 1, 0)]),
    (v.bin_packing(abc, [1, 2, 3], capacity=[1, 5]), [(0, 1, 1)], [(1, 0, 1), (2, 1, 1)]),
    (v.bin_packing(abc, [1, 2, 3], loads=[4, 2]), [(0, 1, 0)], [(0, 0, 1)]),
    (v.knapsack(abc, [1, 2, 3], [1, 3, 3], 4, 5), [(0, 2, 0), (2, 1, 0)], [(1, 0, 1), (0, 1, 1)]),
    (v.circuit(abc), [(1, 2, 0), (2, 1, 0)], [(0, 1, 2), (1, 0, 0)]),
    (v.circuit([a, b, c, 2], size=4), [(3, 0, 1)], [(1, 0, 3), (0, 1, 3)]),
    (v.regular(abc, ARCS, "p", ["r"]), [(1, 1, 0), (0, 1, 0)], [(1, 0, 0), (0, 0, 1)]),
    (v.mdd([a, b], [("r", 1, "n"), ("r", 2, "n"), ("n", 0, "t")]), [(2, 0, 0)], [(0, 0, 0), (1, 1, 0)]),
    (v.instantiation([a, c], [1, "z"]), [(1, 0, "z")], [(1, "z", 0)]),
]


@pytest.mark.parametrize(("constraint", "good", "bad"), CASES, ids=[repr(case[0]) for case in CASES])
def test_each_constraint_on_worked_cases(constraint, good, bad):
    accepted = [row for row in good + bad if satisfies(dict(zip("abc", row)), as_constraint(constraint))]
    assert accepted == good


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: v.sum_of(abc, [1]), "Expected 3 coefficients"),
        (lambda: v.all_different(a), "Expected a list"),
        (lambda: v.minimum([]), "at least one"),
        (lambda: v.ordered(abc, "=<"), "Unknown order"),
        (lambda: v.lex([[a], [b, c]]), "same length"),
        (lambda: v.channel(abc, [a]), "at least as many"),
        (lambda: v.no_overlap(abc, [1]), "3 origins but 1 lengths"),
        (lambda: v.bin_packing(abc, [1, 1, 1]), "either a capacity or loads"),
        (lambda: v.mdd(abc, [("r", 0, "t"), ("s", 0, "t")]), "one root"),
        (lambda: v.regular(abc, [("p", 0)], "p", []), "triple"),
        (lambda: v.table(abc, [(1, 2, 3), (1, 2)]), "Row 2 has 2 values"),
        (lambda: v.clause([a < b]), "not a literal"),
    ],
)
def test_a_malformed_constraint_is_explained(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_a_number_that_stands_in_many_places_is_worked_out_once_for_each_assignment(monkeypatch):
    evaluated = results_of(monkeypatch, evaluation, "_evaluate")
    doubled = a
    for _ in range(10):
        doubled = Expression("add", (doubled, doubled))
    constraint = Predicate(doubled == 2**10)
    assert [satisfies({"a": value}, constraint) for value in (1, 2, 1)] == [True, False, True]
    assert len(evaluated) < 200
