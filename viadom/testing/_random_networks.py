"""Small seeded networks that mix every kind of constraint."""

import random
from collections.abc import Sequence
from typing import Any

import viadom as v
from viadom import ANY, Constraint, Expression, Network
from viadom.models.values import Value


def small_network(
    seed: int,
    *,
    kinds: Sequence[str] | None = None,
    variables: tuple[int, int] = (3, 6),
    constraints: tuple[int, int] = (1, 5),
    largest_domain: int = 4,
) -> Network:
    draw = Draw(seed, variables, largest_domain)
    chosen = [draw.random.choice(kinds or MIX) for _ in range(draw.random.randint(*constraints))]
    return v.Network(draw.domains, [getattr(draw, kind)() for kind in chosen])


def tight_network(seed: int, arities: Sequence[int] = (2, 2, 2, 3)) -> Network:
    """Many loose tables on few variables: near the threshold, where levels differ and searches backtrack."""
    rng = random.Random(seed)
    domains = {f"x{i}": range(rng.randint(2, 3)) for i in range(rng.randint(5, 7))}
    tables = []
    for _ in range(rng.randint(len(domains), 2 * len(domains))):
        scope = rng.sample(list(domains), rng.choice(arities))
        shift = rng.randrange(3)
        rows = [[(value + shift * column) % 3 for column in range(len(scope))] for value in range(3)]
        tables.append(v.table(scope, rng.sample(rows, rng.choice([2, 3, 3])), forbidden=True))
    return v.Network(domains, tables)


class Draw:
    """One method for each kind of constraint."""

    def __init__(self, seed: int, variables: tuple[int, int] = (3, 6), largest_domain: int = 4) -> None:
        self.random = rng = random.Random(seed)
        self.domains: dict[str, Sequence[Value]] = {}
        for i in range(rng.randint(*variables)):
            size = rng.randint(1 if rng.random() < 0.1 else 2, largest_domain)
            self.domains[f"x{i}"] = (
                range(size) if rng.random() < 0.7 else rng.sample(range(-2, largest_domain + 2), size)
            )
        self.numbers = [v.Variable(name) for name in self.domains]
        self.words: list[v.Variable] = []
        if rng.random() < 0.3:
            self.domains |= {"s": ["red", "green", "blue"], "t": ["blue", 1, "red"]}
            self.words = [v.Variable("s"), v.Variable("t")]

    def some(self, least: int = 1, most: int = 4) -> list[Any]:
        """Mostly distinct variables, with now and then a repeat, a constant or an expression."""
        rng, count = self.random, self.random.randint(least, most)
        if count <= len(self.numbers) and rng.random() < 0.75:
            return rng.sample(self.numbers, count)
        return [self.number(rng.choice([0, 0, 1])) for _ in range(count)]

    def constants(self, count: int, low: int = 0, high: int = 3) -> list[int]:
        return [self.random.randint(low, high) for _ in range(count)]

    def flip(self) -> bool:
        return self.random.random() < 0.5

    def number(self, depth: int = 2) -> Any:
        rng = self.random
        if depth == 0:
            return rng.choice(self.numbers) if rng.random() < 0.8 else rng.randint(-2, 3)
        operator = rng.choice(list(ARITIES))
        if operator == "if":
            return v.if_then_else(self.condition(depth - 1), self.number(depth - 1), self.number(depth - 1))
        if operator == "condition":
            return self.condition(depth - 1)
        operands = [
            self.number(0 if operator == "pow" else rng.randrange(depth)) for _ in range(ARITIES[operator])
        ]
        return (
            v.element(operands[1:], operands[0])
            if operator == "element"
            else Expression(operator, tuple(operands))
        )

    def compared(self, number: Any, other: Any = None) -> Expression:
        operator = self.random.choice(["eq", "ne", "lt", "le", "gt", "ge", "in", "range"])
        if operator == "in":
            return Expression("in", (number, frozenset(self.constants(3, -1, 4))))
        if operator == "range":
            return Expression("in", (number, range(self.random.randint(-1, 2), self.random.randint(2, 5))))
        return Expression(operator, (number, self.number(0) if other is None else other))

    def condition(self, depth: int = 2) -> Expression:
        rng = self.random
        if depth == 0 or rng.random() < 0.4:
            return self.compared(self.number(depth))
        operator = rng.choice(["not", "and", "or", "or", "xor", "iff", "imp", "eq", "ne"])
        count = {"not": 1, "imp": 2}.get(operator, rng.randint(2, 3))
        numeric = operator in ("eq", "ne") or rng.random() < 0.1
        return Expression(
            operator, tuple((self.number if numeric else self.condition)(depth - 1) for _ in range(count))
        )

    def table(self) -> Constraint | Expression:
        rng = self.random
        names = rng.choices(list(self.domains), k=rng.randint(1, 3))
        stars, forbidden = rng.choice([0, 0.2]), rng.random() < 0.4
        size = 0 if rng.random() < 0.03 else rng.randint(1, 4) if forbidden else rng.randint(3, 14)
        cells = [[*self.domains[name]] * 6 + [9] for name in names]
        rows = [[ANY if rng.random() < stars else rng.choice(each) for each in cells] for _ in range(size)]
        return v.table(names, rows, forbidden=forbidden)

    def clause(self) -> Constraint | Expression:
        names = self.random.choices(list(self.domains), k=self.random.randint(1, 4))
        pairs = [(v.Variable(name), self.random.choice([*self.domains[name], 0])) for name in names]
        return v.clause([x == value if self.flip() else x != value for x, value in pairs])

    def strings(self) -> Constraint | Expression:
        if not self.words:
            return self.table()
        s, t = self.words
        x = self.random.choice(self.numbers)
        return self.random.choice(
            [
                *[s == t, s != t, t == x, (s == "red").implies(x > 0), t.is_in(["red", 1]) | (x == 0)],
                *[v.all_different([s, t, "red"]), v.element(["red", s, "blue"], x) == t],
                *[
                    v.count([s, t], "blue") == x,
                    v.if_then_else(x > 0, s, "red") != t,
                    v.n_values([s, t, x]) == 2,
                ],
            ]
        )

    def sum(self) -> Constraint | Expression:
        items = self.some(2, 5)
        factors = (
            self.some(len(items), len(items))
            if self.random.random() < 0.15
            else self.constants(len(items), -3, 4)
        )
        return self.compared(v.sum_of(items, factors if self.flip() else None))

    def count(self) -> Constraint | Expression:
        return self.compared(v.count(self.some(), self.constants(2) if self.flip() else self.some(1, 2)))

    def n_values(self) -> Constraint | Expression:
        return self.compared(v.n_values(self.some(2, 5), excepting=self.constants(self.flip())))

    def extremum(self) -> Constraint | Expression:
        return self.compared(self.random.choice([v.minimum, v.maximum])(self.some()))

    def element(self) -> Constraint | Expression:
        return self.compared(v.element(self.some(), self.number(self.flip())))

    def all_different(self) -> Constraint | Expression:
        return v.all_different(self.some(2, 4), excepting=self.constants(self.random.choice([0, 0, 2])))

    def all_different_rows(self) -> Constraint | Expression:
        return v.all_different_rows(
            [self.some(2, 2) for _ in range(3)], excepting=[(0, 0), (1, 0)][: self.flip() * 2]
        )

    def all_equal(self) -> Constraint | Expression:
        return v.all_equal(self.some(1, 3))

    def order(self) -> Any:
        return self.random.choice(["<", "<=", ">", ">="])

    def ordered(self) -> Constraint | Expression:
        items = self.some(2, 3)
        return v.ordered(
            items, self.order(), self.some(len(items) - 1, len(items) - 1) if self.flip() else None
        )

    def lex(self) -> Constraint | Expression:
        width = self.random.randint(1, 3)
        return v.lex([self.some(width, width) for _ in range(self.random.randint(2, 3))], self.order())

    def precedence(self) -> Constraint | Expression:
        return v.precedence(self.some(2, 5), self.constants(3, 0, 2), covered=self.flip())

    def cardinality(self) -> Constraint | Expression:
        values = self.constants(2, 0, 2) if self.flip() else self.some(2, 2)
        times: list[Any] = [self.random.choice([1, range(3), range(1, 3), self.number(0)]) for _ in values]
        return v.cardinality(self.some(2, 4), list(zip(values, times)), closed=self.flip())

    def channel(self) -> Constraint | Expression:
        items = self.some(1, 3)
        return v.channel(items, self.some(len(items), 3) if self.flip() else None)

    def no_overlap(self) -> Constraint | Expression:
        width, count = self.random.randint(1, 2), self.random.randint(2, 3)
        lengths = [
            self.constants(width, 0, 2) if self.flip() else self.some(width, width) for _ in range(count)
        ]
        return v.no_overlap(
            [self.some(width, width) for _ in range(count)], lengths, zero_ignored=self.flip()
        )

    def cumulative(self) -> Constraint | Expression:
        lengths, heights = (self.constants(3, 0, 2) if self.flip() else self.some(3, 3) for _ in range(2))
        return v.cumulative(self.some(3, 3), lengths, heights, self.random.choice([2, 3, self.number(0)]))

    def bin_packing(self) -> Constraint | Expression:
        bounds = self.random.choice(
            [{"capacity": self.number(0)}, {"capacity": [3, 2, 4]}, {"loads": self.some(2, 3)}]
        )
        return v.bin_packing(self.some(3, 3), self.constants(3, 0, 2), **bounds)

    def knapsack(self) -> Constraint | Expression:
        return v.knapsack(self.some(3, 3), self.constants(3), self.constants(3), 6, self.number(0))

    def circuit(self) -> Constraint | Expression:
        return v.circuit(self.some(1, 5), size=self.number(0) if self.flip() else None)

    def regular(self) -> Constraint | Expression:
        arcs: list[Any] = [
            (self.random.choice("pqr"), *self.constants(1, 0, 2), self.random.choice("pqr")) for _ in range(9)
        ]
        return v.regular(self.some(), arcs, "p", self.random.sample("pqr", 2))

    def mdd(self) -> Constraint | Expression:
        layers = [["root"], ["a", "b"], ["c", "d"], ["end"]]
        arcs = [
            (a, value, b)
            for i in range(3)
            for a in layers[i]
            for b in layers[i + 1]
            for value in self.constants(2)
        ]
        return v.mdd(self.some(3, 3), arcs)

    def instantiation(self) -> Constraint | Expression:
        return v.instantiation(self.some(2, 2), self.constants(2, 0, 1))

    def reified(self) -> Constraint | Expression:
        inner = getattr(self, self.random.choice(REIFIABLE))()
        return self.random.choice([~inner, inner | self.condition(0), inner.iff(self.condition(0))])


ARITIES = {
    **dict.fromkeys(["sub", "mul", "div", "mod", "floordiv", "floormod", "pow", "dist", "min"], 2),
    **{"neg": 1, "abs": 1, "add": 3, "max": 3, "if": 3, "element": 4, "condition": 1},
}
REIFIABLE = [
    *["condition", "sum", "count", "n_values", "extremum", "element", "all_different", "all_different_rows"],
    *["all_equal", "ordered", "lex", "precedence", "cardinality", "channel", "no_overlap", "cumulative"],
    *["bin_packing", "knapsack", "instantiation"],
]
KINDS = [*REIFIABLE, "table", "clause", "strings", "circuit", "regular", "mdd", "reified"]
MIX = KINDS + ["table", "clause", "condition", "sum", "all_different"] * 5
