"""Small seeded networks around one kind of global constraint, with the operands that solvers get wrong.

Those are lengths of zero, constants, a variable in several places, and views such as `2 * x + 1`, `abs(x)` or `x + y`.
"""

import random

import viadom as v


class Draw:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.domains = {}
        for i in range(rng.randint(3, 4)):
            size = rng.randint(2, 4)
            self.domains[f"x{i}"] = range(size) if rng.random() < 0.7 else rng.sample(range(-1, 6), size)
        self.variables = [v.Variable(name) for name in self.domains]

    def number(self):
        rng = self.random
        x, y = rng.choices(self.variables, k=2)
        if rng.random() < 0.65:
            return x
        return rng.choice([rng.randint(0, 3), 2 * x + 1, 3 - x, x * x, x % 2, x + y, x - y, x > y, x // y])

    def numbers(self, count):
        if count <= len(self.variables) and self.random.random() < 0.4:
            return self.random.sample(self.variables, count)
        return [self.number() for _ in range(count)]

    def sizes(self, count):
        """Often 0, and seldom negative."""
        rng = self.random
        return [rng.choice([0, 1, 1, 2, 3, abs(self.number()), self.number()]) for _ in range(count)]

    def flip(self):
        return self.random.random() < 0.5

    def condition_on(self, number):
        """A function is kept whole under a negation and in a disjunction too."""
        other = self.number()
        condition = self.random.choice([number == other, number == other, number < other, number >= 2])
        return self.random.choice([condition, condition, ~condition, condition | (self.variables[0] == 1)])

    def no_overlap(self):
        count = self.random.randint(1, 4)
        return v.no_overlap(self.numbers(count), self.sizes(count), zero_ignored=self.flip())

    def no_overlap_2d(self):
        count = self.random.randint(2, 3)
        corners = [self.numbers(2) for _ in range(count)]
        return v.no_overlap(corners, [self.sizes(2) for _ in range(count)], zero_ignored=self.flip())

    def cumulative(self):
        count = self.random.randint(1, 4)
        limit = self.random.choice([0, 1, 2, 3, self.number()])
        return v.cumulative(self.numbers(count), self.sizes(count), self.sizes(count), limit)

    def circuit(self):
        successors = self.numbers(self.random.randint(2, 4))
        return v.circuit(successors, size=self.random.choice([None, None, self.number()]))

    def inverse(self):
        count = self.random.randint(1, 3)
        return v.channel(self.numbers(count), self.numbers(count) if self.flip() else None)

    def regular(self):
        rng = self.random
        arcs = [
            (state, label, rng.choice("pqr"))
            for state in "pqr"
            for label in range(-1, 4)
            if rng.random() < 0.7
        ]
        return v.regular(self.numbers(rng.randint(1, 4)), arcs, "p", rng.sample("pqr", rng.randint(1, 2)))

    def xor(self):
        return v.Expression("xor", tuple(self.numbers(self.random.randint(3, 5))))

    def element(self):
        return self.condition_on(v.element(self.numbers(self.random.randint(1, 4)), self.number()))

    def maximum(self):
        items = self.numbers(self.random.randint(2, 3))
        return self.condition_on(
            self.random.choice([v.maximum(items), v.minimum(items), abs(v.sum_of(items) - 3)])
        )

    def product(self):
        return self.condition_on(v.Expression("mul", tuple(self.numbers(self.random.randint(2, 3)))))

    def division(self):
        operator = self.random.choice(["div", "mod", "floordiv", "floormod"])
        divisor = self.random.choice([abs(self.number()) + 1, self.number(), 2])
        return self.condition_on(
            v.Expression(operator, (self.number() - self.random.choice([0, 2]), divisor))
        )


def global_network(name, seed):
    """The first constraint is of this kind. Up to two others follow."""
    draw = Draw(seed)
    kinds = [name, *draw.random.choices([name, *v.flat.GLOBALS], k=draw.random.choice([0, 0, 1, 2]))]
    constraints = [getattr(draw, kind)() for kind in kinds]
    return v.Network(draw.domains, constraints)
