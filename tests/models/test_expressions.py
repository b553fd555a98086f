from itertools import product

import numpy as np
import pytest

from viadom import ModelError, Variable
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, nodes

x, y = Variable("x"), Variable("y")


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: x + y - 1 - x == 1 - y + x,
        lambda x, y: x - y - 2 < -x,
        lambda x, y: 2 * x * y >= abs(x - 1),
        lambda x, y: x // y != 5 // y,
        lambda x, y: x % y > 5 % y,
        lambda x, y: x**2 <= 2 ** abs(y),
        lambda x, y: np.int64(2) * x == sum([x, y, y]),
        lambda x, y: (x < 0) & (y < 0) | (x > 1) ^ (y > 1) ^ (x == y),
        lambda x, y: (x > 0) + (y > 0) == 1,
    ],
)
def test_operators_mean_what_they_mean_on_integers(formula):
    constraint = Predicate(formula(x, y))
    for a, b in product(range(-4, 5), [-3, -1, 1, 2]):
        assert satisfies({"x": a, "y": b}, constraint) == formula(a, b)


def test_long_chains_stay_flat():
    total = x
    for _ in range(500):
        total = total + y - 1
    assert len(total.operands) == 1001


def test_an_expression_reads_as_it_was_written():
    assert repr((x + 1 < 2 * y).implies(~x.is_in(["b", 1]))) == "((x + 1) < (2 * y)) => ~(x in {1, 'b'})"


def test_a_shared_node_is_visited_once():
    twice = x + y
    assert [node.operator for node in nodes(twice * twice)] == ["mul", "add", "variable", "variable"]


def test_a_domain_keeps_its_order_unless_it_is_a_set():
    assert Variable("v", [3, "a", np.int8(1), 3, True]).domain == (3, "a", 1)
    assert Variable("v", {"a", 3, 1}).domain == (1, 3, "a")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: 0 < x < 3, "no truth value"),
        (lambda: x + 0.5, "cannot stand in an expression"),
        (lambda: Variable(""), "cannot name"),
        (lambda: Variable("v", []), "has no value"),
        (lambda: Variable("v", "abc"), "collection of values"),
        (lambda: Variable("v", [1.5]), "integers or strings"),
    ],
)
def test_a_mistake_is_explained(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()
