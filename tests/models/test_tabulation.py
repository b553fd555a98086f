from itertools import product
from random import Random

import numpy as np

from viadom import Variable, if_then_else
from viadom.models.classes import first_members, partitions_by_expression
from viadom.models.evaluation import number_of
from viadom.models.expressions import applied
from viadom.models.tabulation import Tabulator, axes

DOMAINS = {"x": (-4, -1, 0, 1, 2, 5), "y": (0, 3, -2, 1), "wood": ("oak", 2, "ash")}
ARITHMETIC = ["add", "sub", "mul", "div", "mod", "floordiv", "floormod", "dist", "min", "max"]
BINARY = [*ARITHMETIC, "eq", "ne", "lt", "le", "gt", "ge", "and", "or", "xor", "iff", "imp"]


def random_number(random, depth):
    wood = Variable("wood")
    if not depth:
        return random.choice(
            [Variable("x"), Variable("y"), random.randint(-2, 3), wood == "oak", wood.is_in([2])]
        )
    first, second, third = (random_number(random, random.randrange(depth)) for _ in range(3))
    others = [
        applied(random.choice(["neg", "abs", "not"]), first),
        applied(random.choice(["add", "eq", "ne", "xor", "iff", "min"]), first, second, third),
        applied(
            "in", first, random.choice([range(-2, 5, 2), range(3, -3, -3), range(1), frozenset([1, "oak"])])
        ),
        applied("pow", first, Variable("y")),
        if_then_else(first, second, third),
        if_then_else(first, wood, "ash") == wood,
    ]
    return random.choice(others) if random.random() < 0.4 else applied(random.choice(BINARY), first, second)


def plainly(expression, values):
    try:
        return number_of(expression, dict(zip(DOMAINS, values)))
    except ArithmeticError:
        return None


def test_arrays_and_classes_agree_with_the_plain_evaluator():
    shape = [len(domain) for domain in DOMAINS.values()]
    for seed in range(400):
        expression = random_number(Random(seed), 4)
        expected = np.array([plainly(expression, each) for each in product(*DOMAINS.values())]).reshape(shape)
        tabulator = Tabulator(DOMAINS)
        if not tabulator.can_work_out(expression):
            continue
        numbers = tabulator.numbers(
            expression, axes({name: np.arange(len(DOMAINS[name])) for name in DOMAINS})
        )
        is_defined = True if numbers.is_defined is None else numbers.is_defined
        assert (np.where(is_defined, numbers.integers, None) == expected).all(), expression
        for name, partition in partitions_by_expression(expression, tabulator).items():
            stand_ins = first_members(partition)[partition]
            assert (expected.take(stand_ins, axis=list(DOMAINS).index(name)) == expected).all(), expression


def test_numbers_beyond_a_machine_word_are_not_worked_out():
    tabulator = Tabulator({"x": (1, 10**10)})
    assert tabulator.can_work_out(Variable("x") * 10**8 > 0)
    assert not tabulator.can_work_out(Variable("x") * Variable("x") > 0)
