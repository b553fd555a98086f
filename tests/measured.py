"""Seeded products with sizes, formulas and bands, which are small enough to list."""

from decimal import Decimal
from itertools import product
from random import Random

from viadom import ANY, Charge, CostTable, Decision, Network, Variable, clause, if_then_else, maximum, table
from viadom.models.boxes import box_charges, in_boxes

#: With this in the place of `FEW_VALUES`, the sizes here count as wide.
FEW_VALUES = 4


def measured_network(seed):
    random = Random(seed)
    count = random.choice([1, 2, 2, 2, 2, 3, 4])
    sizes = [_size(random, f"size{number}", count) for number in range(count)]
    finish = Variable("finish", ["raw", "oiled", "painted"][: 2 if count > 2 else 3])
    pieces = Variable("pieces", range(2 if count > 3 else 3))
    variables = [*sizes, finish, pieces]
    random.shuffle(variables)
    network = Network(variables)
    # Four sizes make two grids.
    groups = [sizes[:2], sizes[2:]] if count == 4 else [sizes]
    rules = []
    prices = [CostTable("finish", {"oiled": random.choice([0, 5, 10, Decimal("2.5")])})]
    for group in groups:
        for _ in range(random.randint(0, 3)):
            rules.append(_rule(random, network, *_pair(random, group), finish, pieces))
        for _ in range(random.randint(1, 4)):
            prices += _prices(random, network, *_pair(random, group), finish, pieces)
    return network.with_constraints(rules).with_prices(prices, base=random.choice([0, 15, -40]))


def priced_products(network):
    """By the plain evaluator, which rounds with fractions."""
    assignments = (dict(zip(network.variables, values)) for values in product(*network.domains.values()))
    return [(each, network.prices.price_of(each)) for each in assignments if not network.violated_by(each)]


def random_decision(random, network):
    name = random.choice(network.variables)
    domain = network.domains[name]
    if random.random() < 0.5:
        return Decision.assign(name, random.choice(domain))
    return Decision.restrict(name, random.sample(domain, (len(domain) + 1) // 2))


def _size(random, name, count):
    length = random.randint(*{1: (20, 40), 2: (8, 12), 3: (5, 6), 4: (5, 5)}[count])
    values = [*range(3, 99, random.choice([1, 1, 2]))][:length]
    if random.random() < 0.2:
        random.shuffle(values)
    return Variable(name, values)


def _pair(random, sizes):
    return random.sample(sizes, 2) if len(sizes) > 1 else sizes * 2


def _bands(random, size):
    values = sorted(size.domain)
    cut = random.randint(1, len(values) - 1)
    return [values[:cut], values[cut:]]


def _rule(random, network, one, other, finish, pieces):
    some = random.choice(one.domain)
    boxes = random.sample(list(product(_bands(random, one), _bands(random, other))), 3)
    return random.choice(
        [
            one <= 2 * other,
            (finish != "raw").implies(one * other * (pieces + 1) <= random.randint(40, 200)),
            (finish == "oiled").implies(one <= some),
            (one + other) % 3 != pieces,
            (one * other) // pieces != 24,
            in_boxes(network.domains, [one.name, other.name], boxes),
            table([one, finish], [(some, "raw"), (one.domain[0], ANY)], forbidden=True),
            clause([one != some, pieces == 1]),
        ]
    )


def _prices(random, network, one, other, finish, pieces):
    rate = random.randint(1, 99)
    when = random.choice([None, None, finish == "raw", one > random.choice(one.domain)])
    names = [one.name, finish.name]
    bands = [
        ((band, [value]), random.randint(0, 9)) for band in _bands(random, one) for value in finish.domain
    ]
    return random.choice(
        [
            [Charge("area", rate * one * other, when, divisor=random.choice([1, 40, 200]))],
            [Charge("least area", maximum([one * other, 40]) * (pieces + 1), when, divisor=8)],
            [Charge("edge", 2 * (one + other) * if_then_else(finish == "oiled", 7, 3), when, divisor=7)],
            [Charge("discount", -one * other, when, divisor=random.choice([8, 200]))],
            [Charge("ratio", one - 6, when, divisor=2 * other - 11)],
            [Charge("share", Decimal("10.01"), pieces > 0, divisor=pieces * other)],
            [Charge("oversize", rate, (one > 8) | (other > 9))],
            [CostTable(one.name, {value: random.randint(0, 3) for value in one.domain})],
            [CostTable(names, {(value, "raw"): rate for value in _bands(random, one)[1]}, default=1)],
            box_charges("bands", network.domains, names, bands),
        ]
    )
