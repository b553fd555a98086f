"""Flat networks of one primitive, checked on every assignment against the primitive's definition."""

import itertools
import random

import numpy as np

import viadom
from viadom.flat import lowering
from viadom.flat.primitives import FALSE, TRUE, Clauses, FlatNetwork, Sum, Table
from viadom.models.constraints import STAR
from viadom.oracles import create_oracle


def oracle_on(name, sizes, *, tables=(), sums=()):
    network = viadom.Network({f"x{i}": range(size) for i, size in enumerate(sizes)})
    oracle, index, none = create_oracle(network, name), network.index, np.zeros(0, np.int64)
    clauses = Clauses(none, np.zeros(1, np.int64), none)
    oracle.flat = lowering._in_use[network] = FlatNetwork(
        index.first, index.owner, len(sizes), none, list(tables), list(sums), [], clauses, np.ones(1, bool)
    )
    return oracle


def assert_accepts_just(oracle, holds, rows=None):
    index = oracle.index
    for row in rows or itertools.product(*map(range, np.diff(index.first))):
        within = np.zeros(len(index), bool)
        within[index.first[:-1] + row] = True
        assert oracle.ask(within).is_refuted != holds(row), row


def sum_oracle(name, weights, low, high, literal):
    """An oracle and its definition. If `literal` is None, the last variable says whether the sum holds."""
    sizes = list(map(len, weights))
    code = 2 * (sum(sizes) + 1) if literal is None else literal
    constraint = Sum(0, tuple(range(len(sizes))), tuple(map(np.array, weights)), low, high, code)

    def holds(row):
        inside = low <= sum(int(each[value]) for each, value in zip(weights, row)) <= high
        return inside == (row[-1] if literal is None else literal == TRUE)

    return oracle_on(name, sizes + [2] * (literal is None), sums=[constraint]), holds


def check_random_sum(name, seed, *, terms, values, heaviest, scale=1):
    rng = random.Random(seed)
    weights = []
    for _ in range(terms):
        others = [rng.randint(0, heaviest) for _ in range(rng.randint(2, values) - 2)]
        drawn = [scale * weight for weight in [0, rng.randint(1, heaviest), *others]]
        weights.append(rng.sample(drawn, len(drawn)))
    total = sum(map(max, weights))
    while True:
        # Bounds lie on or next to sums that occur, where a slip would show.
        low, high = sorted(sum(map(rng.choice, weights)) + rng.choice([-1, 0, 0, 1]) for _ in range(2))
        low, high = rng.choice([(low, high), (low, low), (0, high), (low, total)])
        if 0 <= low <= high <= total and (low, high) != (0, total):
            break
    literal = rng.choice([TRUE, None, FALSE if low > 0 and high < total else None])
    assert_accepts_just(*sum_oracle(name, weights, low, high, literal))


def random_table(name, seed, *, arity, values, stars=0.0, density=None):
    """An oracle and its definition."""
    rng = random.Random(seed)
    sizes = [rng.randint(1 if rng.random() < 0.1 else 2, values) for _ in range(arity)]
    count = 1 + int(np.prod(sizes) * (density or rng.random() * (0.3 if stars else 1)))
    rows = [[STAR if rng.random() < stars else rng.randrange(size) for size in sizes] for _ in range(count)]
    table = Table(0, tuple(range(arity)), np.array(rows, np.int32).T.copy())

    def holds(row):
        return any(all(cell in (STAR, value) for cell, value in zip(each, row)) for each in rows)

    return oracle_on(name, sizes, tables=[table]), holds
