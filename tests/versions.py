"""Seeded pairs of versions, and what a comparison must say of them, by brute force and from its definition."""

import random

import viadom
from tests.brute_force import all_solutions
from tests.pricing import with_random_prices
from tests.random_networks import Draw
from viadom import CostTable, Network
from viadom.models.evaluation import satisfies
from viadom.models.network import assembled, with_auxiliary
from viadom.testing._random_networks import MIX


def edited_pair(seed, kinds=MIX):
    """Two selections from one stock of variables, values, constraints and prices."""
    draw = Draw(seed, (3, 4), 3)
    rng = draw.random
    stock = Network(draw.domains, [getattr(draw, rng.choice(kinds))() for _ in range(rng.randint(1, 4))])
    stock = with_random_prices(stock, seed)
    auxiliary = rng.sample(stock.variables, rng.choice([0, 0, 1, 2]))
    has_prices = rng.random() < 0.7
    return [_selection(stock, rng, auxiliary, has_prices) for _ in range(2)]


def _selection(stock, rng, auxiliary, has_prices):
    first, *others = (name for name in stock.variables if name not in auxiliary)
    names = {first, *(name for name in [*others, *auxiliary] if rng.random() < 0.85)}
    domains = {
        name: [value for value in values if isinstance(value, str) or rng.random() < 0.95] or values
        for name, values in stock.domains.items()
        if name in names or name in "st"
    }
    constraints = [each for each in stock.constraints if {*each.scope} <= {*domains} and rng.random() < 0.75]
    network = with_auxiliary(
        assembled({name: tuple(values) for name, values in domains.items()}, constraints), auxiliary
    )
    if not has_prices:
        return network
    tables = [_within(each, domains, rng) for each in stock.prices.tables if {*each.variables} <= {*domains}]
    network = network.with_prices(tables, base=rng.choice([0, 0, 0, 5]))
    return network.with_budget(rng.choice([None, None, None, 10, 20]))


def _within(table, domains, rng):
    factor = rng.choice([1, 1, 1, 2])
    rows = {
        row: factor * cost
        for row, cost in table.rows
        if all(cell is viadom.ANY or cell in domains[name] for name, cell in zip(table.variables, row))
    }
    return CostTable(table.variables, rows, table.default)


def dimacs_pair(seed):
    """The text of two files. Some variables are named, and gates or loose clauses tie unnamed ones to them."""
    rng = random.Random(seed)
    names = ["a", "b", "c", "d"]
    signals = [*names]
    stock = []
    for helper in ["p", "q", "r"][: rng.randint(1, 3)]:
        (x, s), (y, t) = ((name, rng.choice([1, -1])) for name in rng.sample(signals, 2))
        gate = [[(helper, -1), (x, s)], [(helper, -1), (y, t)], [(helper, 1), (x, -s), (y, -t)]]
        stock += rng.choice([gate, gate, gate[:2], gate[1:], []])
        signals.append(helper)
    for _ in range(rng.randint(1, 4)):
        stock.append([(name, rng.choice([1, -1])) for name in rng.sample(signals, rng.randint(1, 3))])
    for _ in range(rng.choice([0, 6])):
        stock.append([(name, rng.choice([1, -1])) for name in [rng.choice(names), *signals[-2:]]])
    return [_dimacs(stock, names, signals, rng) for _ in range(2)]


def _dimacs(stock, names, signals, rng):
    kept = [name for name in signals if name != "d" or rng.random() < 0.8]
    if rng.random() < 0.5:
        rng.shuffle(kept)
    number = {name: at for at, name in enumerate(kept, 1)}
    clauses = [each for each in stock if all(name in number for name, _ in each) and rng.random() < 0.93]
    lines = [f"c {number[name]} {name}" for name in kept if name in names]
    lines.append(f"p cnf {len(kept)} {len(clauses)}")
    lines += [" ".join(str(sign * number[name]) for name, sign in each) + " 0" for each in clauses]
    return "\n".join(lines) + "\n"


class Truth:
    """A product is a tuple of values for the `compared` variables. One that a version lacks is 0 there."""

    def __init__(self, old, new, compared):
        self.networks, self.compared = (old, new), list(compared)
        self.old, self.new = map(self._products, self.networks)
        self.lost, self.gained = self.old.keys() - self.new.keys(), self.new.keys() - self.old.keys()

    def key(self, solution):
        return tuple(solution.get(name, 0) for name in self.compared)

    def _products(self, network):
        """Each with the price of its cheapest solution."""
        products = {}
        for solution in all_solutions(network):
            price = network.prices.price_of(solution) if network.prices else 0
            products[self.key(solution)] = min(price, products.get(self.key(solution), price))
        return products

    def check(self, change):
        kinds = ["refactoring", "specialisation", "generalisation", "edit"]
        assert change.kind == kinds[bool(self.lost) + 2 * bool(self.gained)]
        assert (change.lost_count, change.gained_count) == (len(self.lost), len(self.gained))
        assert change.old_count in (None, len(self.old)) and change.new_count in (None, len(self.new))
        assert change.undecided == () and change.stopped_by is None
        old, new = self.networks
        self._check_example(change.lost, change.lost_because, self.lost, old, new)
        self._check_example(change.gained, change.gained_because, self.gained, new, old)
        assert _as_pairs(change.died) == self._only_in(self.old, self.new)
        assert _as_pairs(change.revived) == self._only_in(self.new, self.old)
        if old.prices and new.prices:
            self._check_prices(change)

    def _check_example(self, product, because, expected, own, other):
        if not expected:
            assert product is None and because is None
            return
        assert self.key(product) in expected and not own.violated_by(product)
        assert tuple(product) == own.variables
        assert all(product.get(name, 0) == value for name, value in because.values.items())
        if because.lack:
            [(name, value)] = because.values.items()
            assert value not in other.domains.get(name, [0]) and repr(name) in because.lack
            return
        fitting = [
            each
            for each in all_solutions(Network(other.domains))
            if all(each[name] == value for name, value in because.values.items())
        ]

        def is_enough(constraints):
            return not any(all(satisfies(each, rule) for rule in constraints) for each in fitting)

        assert set(because.constraints) <= set(other.constraints) and is_enough(because.constraints)
        assert not any(is_enough(set(because.constraints) - {rule}) for rule in because.constraints)

    def _only_in(self, own, other):
        def values(products):
            return {pair for product in products for pair in zip(self.compared, product)}

        declared = [
            {(name, v) for name in each.variables for v in each.domains[name]} for each in self.networks
        ]
        return (values(own) - values(other)) & declared[0] & declared[1]

    def _check_prices(self, change):
        moves = [self.new[each] - self.old[each] for each in self.old.keys() & self.new.keys()]
        assert change.prices == ("changed" if any(moves) else "same")
        for found, amount in ((change.rise, max([0, *moves])), (change.fall, min([0, *moves]))):
            assert (found.amount if found else 0) == amount
            if found:
                key = self.key(found.product)
                assert amount and (found.old_price, found.new_price) == (self.old[key], self.new[key])
                assert sum(part.new_price - part.old_price for part in found.parts) == amount


def common_variables(old, new):
    return [name for name in old.variables if name in new and name not in old.auxiliary + new.auxiliary]


def _as_pairs(values):
    return {(name, value) for name, listed in values.items() for value in listed}


def respelt(network, rng):
    """A network of tables under other names. Returns it, each variable's new name, and each value's."""
    names = dict(zip(network.variables, rng.sample([f"n{at}" for at in range(9)], len(network.variables))))
    values = {name: {value: f"<{value}>" for value in domain} for name, domain in network.domains.items()}

    def rows(listed):
        return [tuple(x if x is viadom.ANY else f"<{x}>" for x in row) for row in listed]

    tables = [
        viadom.table(map(names.get, each.columns), rows(each.relation), forbidden=each.forbidden)
        for each in network.with_budget(None).constraints
    ]
    other = assembled({names[name]: tuple(each.values()) for name, each in values.items()}, tables)
    other = with_auxiliary(other, map(names.get, network.auxiliary))
    if network.prices:
        costs = [
            CostTable(
                map(names.get, each.variables),
                {rows([row])[0]: cost for row, cost in each.rows},
                each.default,
            )
            for each in network.prices.tables
        ]
        other = other.with_prices(costs, base=network.prices.base).with_budget(network.budget)
    return other, names, values
