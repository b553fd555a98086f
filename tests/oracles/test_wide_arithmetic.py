import operator
import random
from itertools import product

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.spying import results_of
from viadom import Expression, Network, Variable
from viadom.flat import arithmetic, logic, lowering, predicates

COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


def truncated(dividend, divisor):
    """XCSP3's division, which rounds toward zero."""
    return Expression("div", (dividend, divisor))


@pytest.mark.parametrize(
    ("subject", "is_product"),
    [
        pytest.param(lambda x, y, z: x * y, True, id="x*y"),
        pytest.param(lambda x, y, z: x * x * y, True, id="x*x*y"),
        pytest.param(lambda x, y, z: x * y * z, True, id="x*y*z"),
        pytest.param(lambda x, y, z: (x - y) * z, True, id="(x-y)*z"),
        pytest.param(lambda x, y, z: (x // z) * y, True, id="(x//z)*y"),
        pytest.param(lambda x, y, z: x * y // 3, True, id="x*y//3"),
        pytest.param(lambda x, y, z: x * y // z, False, id="x*y//z"),
        pytest.param(lambda x, y, z: (x + y) // z, False, id="(x+y)//z"),
        pytest.param(lambda x, y, z: truncated(x * y, 3), True, id="div(x*y,3)"),
        pytest.param(lambda x, y, z: truncated(x * y, z), False, id="div(x*y,z)"),
    ],
)
def test_a_bound_moved_inside_a_product_or_quotient_keeps_the_solutions(subject, is_product, monkeypatch):
    monkeypatch.setattr(logic, "_GRID_CELLS", 1)
    (owner,) = [each for each in vars(lowering).values() if hasattr(each, "_cells_for_a_product")]
    monkeypatch.setattr(owner, "_cells_for_a_product", lambda self: 0)
    bounded = results_of(monkeypatch, predicates.PredicateLowering, "_bounded")
    excesses = results_of(monkeypatch, arithmetic, "product_excess")
    for seed in range(36):
        rng = random.Random(seed)
        ranges = [
            range(-4, 5),
            rng.choice([range(-4, 5), range(-5, 1)]),
            rng.choice([range(-2, 3), range(1, 5)]),
        ]
        x, y, z = (Variable(name, sorted(rng.sample(values, 3))) for name, values in zip("xyz", ranges))
        compare, bound, flag = COMPARISONS[seed % 6], rng.randint(-4, 4), Variable("flag", (0, 1))
        operands = (subject(x, y, z), bound)[:: rng.choice([1, -1])]
        test = Expression(compare.__name__, operands)
        network = Network([x, y, z, flag], [rng.choice([test, ~test, flag == test])])
        solutions, propagator = all_solutions(network), viadom.oracles.create_oracle(network, "mac")
        assert dict(viadom.enforce(network, oracle=propagator).domains) == values_in(solutions, network), seed
        for row in product(x.domain, y.domain):
            assign = dict(zip("xy", row))
            left = [each for each in solutions if (each["x"], each["y"]) == row]
            closure = viadom.enforce(network, oracle=propagator, assign=assign)
            assert dict(closure.domains) == values_in(left, network), (seed, row)
    assert sum(test is not None for test in bounded) >= 30
    assert excesses or not is_product


def test_a_least_area_bounds_both_sides():
    w, h = Variable("w", range(1, 3001)), Variable("h", range(1, 3001))
    closure = viadom.enforce(Network([w, h], [w * h >= 500000]), timeout=60)
    sides = tuple(side for side in range(1, 3001) if side * 3000 >= 500000)
    assert dict(closure.domains) == {"w": sides, "h": sides}
    assert closure.stats.oracle_calls <= 1


@pytest.mark.parametrize("assign", [{}, {"w": 105}, {"h": 70}, {"w": 50, "h": 7}, {"h": 5, "k": 2}])
def test_a_bound_on_a_quotient_of_a_product_is_exact(assign):
    w, h, k = Variable("w", range(1, 106)), Variable("h", range(-20, 71)), Variable("k", range(1, 7))
    network = Network([w, h, k], [w * h // k <= 94])
    domains = [[assign[name]] if name in assign else network.domains[name] for name in "whk"]
    rows = [row for row in product(*domains) if row[0] * row[1] // row[2] <= 94]
    expected = {name: tuple(sorted(set(column))) for name, column in zip("whk", zip(*rows))}
    assert dict(viadom.enforce(network, assign=assign, timeout=60).domains) == expected
