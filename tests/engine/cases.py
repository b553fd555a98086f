"""Seeded flat networks of one primitive each, with the solutions that the primitive's definition gives them."""

import random
from itertools import product

import numpy as np

from viadom.engine.options import Options
from viadom.engine.runner import Runner
from viadom.flat.primitives import FALSE, TRUE, Clauses, Distinct, FlatNetwork, Sum, Table
from viadom.models.constraints import STAR
from viadom.runtime.deadline import NEVER


class Case:
    """`holds` takes an offset into each domain. With no `primitive`, the network is the clause of the `literals`."""

    def __init__(self, sizes, holds, primitive=None, literals=()):
        self.sizes = sizes
        self.primitive = primitive
        self.first = np.cumsum([0, *sizes])
        rows = [row for row in product(*map(range, sizes)) if holds(row)]
        #: Each is a row of value indices.
        self.solutions = np.array(rows, np.int64).reshape(-1, len(sizes)) + self.first[:-1]
        clause_start = [0] if primitive else [0, len(literals)]
        self.flat = FlatNetwork(
            first=self.first,
            owner=np.repeat(np.arange(len(sizes)), sizes),
            visible=len(sizes),
            helper_source=np.zeros(0, np.int64),
            tables=[primitive] if isinstance(primitive, Table) else [],
            sums=[primitive] if isinstance(primitive, Sum) else [],
            distincts=[primitive] if isinstance(primitive, Distinct) else [],
            clauses=Clauses(
                source=np.zeros(len(clause_start) - 1, np.int64),
                start=np.array(clause_start),
                literals=np.array(literals, np.int64),
            ),
            undivided=np.ones(1, bool),
        )

    def runner(self, **options):
        return Runner(self.flat, NEVER, Options(**options))

    def mask(self, values):
        mask = np.zeros(self.first[-1], bool)
        mask[values] = True
        return mask

    def whole_domains(self):
        return np.ones(self.first[-1], bool)

    def solutions_within(self, domains):
        return self.solutions[domains[self.solutions].all(axis=1)]

    def supported(self, domains):
        return self.mask(self.solutions_within(domains))

    def assigned(self, domains, value):
        """The domains with `value` assigned, if it is not `None`."""
        domains = domains.copy()
        if value is not None:
            domains[self.flat.owner == self.flat.owner[value]] = False
            domains[value] = True
        return domains

    def queries(self, rng, count):
        """Domains and a value to assign in them, or `None`. The domains mostly shrink, and now and then grow.

        So the engine keeps its work, or backtracks over a value, or backtracks to the root.
        """
        domains = self.whole_domains()
        for _ in range(count):
            if rng.random() < 0.2:
                domains = self.whole_domains()
            variable = rng.randrange(len(self.sizes))
            values = np.flatnonzero(domains & (self.flat.owner == variable)).tolist()
            domains[rng.sample(values, rng.randrange(len(values)))] = False
            value = rng.choice(np.flatnonzero(domains).tolist()) if rng.random() < 0.5 else None
            yield domains.copy(), value


def _table(rng, sizes, row_count, stars):
    rows = [
        [STAR if rng.random() < stars else rng.randrange(size) for size in sizes] for _ in range(row_count)
    ]
    allowed = set()
    for row in rows:
        allowed.update(product(*(range(size) if cell == STAR else [cell] for cell, size in zip(row, sizes))))
    table = Table(0, tuple(range(len(sizes))), np.array(rows, np.int32).T.copy())
    return Case(sizes, allowed.__contains__, table)


def binary_table(seed):
    """Some domains span two words."""
    rng = random.Random(seed)
    sizes = rng.sample([rng.randint(1, 6), rng.choice([2, 3, 5, 64, 70])], 2)
    return _table(rng, sizes, rng.randint(1, sizes[0] * sizes[1]), stars=0)


def long_table(seed):
    """Some have rows for several words, and some have stars."""
    rng = random.Random(seed)
    sizes = [rng.randint(2, 6) for _ in range(rng.randint(3, 4))]
    if seed % 3 == 0:
        return _table(rng, sizes, rng.randint(1, 12), stars=0.25)
    return _table(rng, sizes, rng.choice([5, 20, 64, 65, 150]), stars=0)


def _weights(rng, size, heaviest):
    weights = [0, rng.randint(1, heaviest), *(rng.randint(0, heaviest) for _ in range(size - 2))]
    return rng.sample(weights, size)


def _total(weights, row):
    return sum(each[offset] for each, offset in zip(weights, row))


def _sum(weights, low, high, literal):
    return Sum(0, tuple(range(len(weights))), tuple(map(np.array, weights)), low, high, literal)


def _bounded_terms(rng, is_two_sided=False):
    """Weights, and bounds on or next to sums that occur, where a slip would show."""
    while True:
        heaviest = rng.choice([1, 3, 9])
        weights = [_weights(rng, rng.randint(2, 4), heaviest) for _ in range(rng.randint(2, 4))]
        greatest = sum(map(max, weights))
        low, high = sorted(sum(map(rng.choice, weights)) + rng.choice([-1, 0, 0, 1]) for _ in range(2))
        low, high = rng.choice([(low, high), (low, high), (low, low), (low, low), (0, high), (low, greatest)])
        if is_two_sided and (low == 0 or high == greatest):
            continue
        if 0 <= low <= high <= greatest and (low, high) != (0, greatest):
            return weights, low, high


def sum_inside(seed):
    weights, low, high = _bounded_terms(random.Random(seed))
    sizes = list(map(len, weights))
    return Case(sizes, lambda row: low <= _total(weights, row) <= high, _sum(weights, low, high, TRUE))


def sum_outside(seed):
    weights, low, high = _bounded_terms(random.Random(seed), is_two_sided=True)
    sizes = list(map(len, weights))
    return Case(sizes, lambda row: not low <= _total(weights, row) <= high, _sum(weights, low, high, FALSE))


def reified_sum(seed):
    """The literal says that a last variable, of two or three values, takes its second, or that it does not."""
    rng = random.Random(seed)
    weights, low, high = _bounded_terms(rng)
    sizes = list(map(len, weights))
    is_negative = rng.random() < 0.5
    literal = 2 * (sum(sizes) + 1) + is_negative

    def holds(row):
        is_true = row[-1] != 1 if is_negative else row[-1] == 1
        return is_true == (low <= _total(weights, row) <= high)

    return Case([*sizes, rng.randint(2, 3)], holds, _sum(weights, low, high, literal))


def wide_equality(seed):
    """The totals span several words, or are so few that many paths share each. The weights can have a divisor."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 3])
    heaviest = rng.choice([2, 130])
    narrow = [_weights(rng, rng.randint(2, 3), heaviest) for _ in range(3)]
    weights = [[unit * weight for weight in term] for term in narrow]
    goal = sum(map(max, weights))
    hits = [goal - sum(map(rng.choice, weights)) for _ in range(30)]
    wide = [0, *hits, *(rng.randint(1, goal + 9) for _ in range(35))]
    weights.insert(rng.randint(0, len(weights)), rng.sample(wide, len(wide)))
    sizes = list(map(len, weights))
    return Case(sizes, lambda row: _total(weights, row) == goal, _sum(weights, goal, goal, TRUE))


def distinct(seed):
    """A variable's keys are its offsets, or they are drawn, with repeats, and can lie across the end of a word."""
    rng = random.Random(seed)
    sizes = [rng.randint(2, 4) for _ in range(rng.randint(2, 5))]
    least = rng.choice([0, 0, 62])
    pool = range(least, least + len(sizes) + rng.randint(0, 1))
    keys = [list(range(size)) if rng.random() < 0.3 else rng.choices(pool, k=size) for size in sizes]
    primitive = Distinct(0, tuple(range(len(sizes))), tuple(map(np.array, keys)), max(map(max, keys)) + 1)

    def holds(row):
        return len({each[offset] for each, offset in zip(keys, row)}) == len(row)

    return Case(sizes, holds, primitive)


def clause(seed):
    """One literal on each variable. Some variables have only one value."""
    rng = random.Random(seed)
    sizes = [rng.choice([1, 2, 2, 3, 3]) for _ in range(rng.randint(1, 5))]
    named = [rng.randrange(size) for size in sizes]
    is_negative = [rng.random() < 0.4 for _ in sizes]
    literals = [2 * (sum(sizes[:x]) + named[x]) + is_negative[x] for x in range(len(sizes))]

    def holds(row):
        return any(row[x] != named[x] if is_negative[x] else row[x] == named[x] for x in range(len(row)))

    return Case(sizes, holds, literals=literals)
