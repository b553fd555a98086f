"""The largest rise and the largest fall in price, over the products that both versions have.

They are the extremes of the new price less the old, in the joint network. Where hidden variables have prices, a
product costs what its cheapest completion does. An extreme over all completions is then only a bound. If the product
found does not reach it, a cut says that no completion may be dearer than the cheapest one of this product, wherever
that one fits. Cuts leave every cheapest completion, so the bound stays a bound, and it is reached in the end.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cached_property

from viadom.errors import VerificationError
from viadom.models.constraints import ANY
from viadom.models.expressions import Predicate, Variable
from viadom.models.money import Money
from viadom.models.network import Network, prices_of
from viadom.models.prices import CostTable, Prices, total_price
from viadom.models.values import Value
from viadom.queries.diff.change import PriceChange, PriceVerdict, Product, Repricing
from viadom.queries.diff.extension import Extension
from viadom.queries.diff.joint import Block, Domains, Joint, Part, cost_key
from viadom.queries.diff.pairing import Side
from viadom.queries.diff.version import Version


def incomparable(old: Network, new: Network) -> PriceVerdict | None:
    """Why their prices cannot be compared, if they cannot. A currency that one does not name is the other's."""
    if old.prices is None:
        return "none" if new.prices is None else "added"
    if new.prices is None:
        return "removed"
    return "other currency" if len({old.prices.currency, new.prices.currency} - {""}) > 1 else None


def difference(joint: Joint) -> Prices | None:
    """The new price less the old. Tables that both have cancel, and it is `None` if nothing is left."""
    old, new = (prices_of(part.side.network) for part in (joint.old, joint.new))
    tables = [
        *(restated_costs(each, joint.new.names, joint.domains) for each in _unmatched(joint.new, joint.old)),
        *(
            restated_costs(each, joint.old.names, joint.domains, -1)
            for each in _unmatched(joint.old, joint.new)
        ),
    ]
    return Prices(tuple(tables), new.base - old.base) if tables or new.base != old.base else None


def _unmatched(part: Part, other: Part) -> Iterator[CostTable]:
    spare = Counter(cost_key(table, other.names) for table in prices_of(other.side.network).tables)
    for table in prices_of(part.side.network).tables:
        key = cost_key(table, part.names)
        spare[key] -= 1
        if spare[key] < 0:
            yield table


def restated_costs(table: CostTable, names: Mapping[str, str], domains: Domains, sign: int = 1) -> CostTable:
    """In other names, and without the rows that lie outside the `domains`."""
    variables = [names[name] for name in table.variables]
    known = [{ANY, *domains[name]} for name in variables]
    rows = {row: sign * cost for row, cost in table.rows if all(map(set.__contains__, known, row))}
    return CostTable(variables, rows, sign * table.default)


class PriceMoves:
    """After `OutOfTime` or `Undecided`, a question can be asked again."""

    def __init__(self, joint: Joint, old: Version, new: Version) -> None:
        self._joint = joint
        self._versions = {joint.old: old, joint.new: new}
        self._run = new.run
        self._common: Version | None = None

    def largest(self, sign: int) -> PriceChange | None:
        """The largest fall for `CHEAPEST`, and the largest rise for `DEAREST`. `None` if there is none."""
        if self._difference is None:
            self._run.took("equal price lists")
            return None
        while True:
            common = self._current()
            found = common.extreme(sign, common.network.index.mask())
            if found is None or sign * common.price_of(found) >= 0:
                return None
            cheapest = {part: self._cheapest(part, found) for part in self._versions}
            change = self._change(*cheapest.values())
            if change.amount == common.price_of(found):
                return change
            stated = len(self._extension.constraints)
            for part, solution in cheapest.items():
                self._cut(part, part.own(found), solution)
            if len(self._extension.constraints) == stated:
                raise VerificationError("The two prices of a product do not give their difference.")
            self._common = None

    @cached_property
    def _difference(self) -> Prices | None:
        return difference(self._joint)

    @cached_property
    def _extension(self) -> Extension:
        return Extension(self._joint.domains, self._joint.constraints())

    def _current(self) -> Version:
        if self._common is None:
            assert self._difference is not None
            priced = self._extension.network().with_prices(self._difference)
            self._common = self._versions[self._joint.new].of(priced)
        return self._common

    def _cheapest(self, part: Part, found: Product) -> Product:
        version = self._versions[part]
        solution = part.own(found)
        return version.cheapest(solution, version.fixing({name: solution[name] for name in version.compared}))

    def _change(self, old: Product, new: Product) -> PriceChange:
        prices = [version.price_of(each) for version, each in zip(self._versions.values(), (old, new))]
        old_bill = _bill(self._joint.old.side, old, in_other_names=True)
        new_bill = _bill(self._joint.new.side, new, in_other_names=False)
        return PriceChange(new, prices[0], prices[1], _differences(old_bill, new_bill))

    def _cut(self, part: Part, found: Product, cheapest: Product) -> None:
        for block in part.blocks:
            costs = Prices(tuple(block.costs))
            if costs.price_of(found) > costs.price_of(cheapest):
                self._run.took("price cut")
                self._cut_block(part, block, {part.names[name]: value for name, value in cheapest.items()})

    def _cut_block(self, part: Part, block: Block, cheapest: Product) -> None:
        """Either the cheapest completion does not fit a product, or the one that is taken is no dearer."""
        extension = self._extension
        hidden = {part.names[name]: cheapest[part.names[name]] for name in block.hidden}
        failures = extension.failures(map(part.restated, block.constraints), cheapest, hidden)
        tables = [restated_costs(table, part.names, extension.domains) for table in block.costs]
        tables += [_negated_at(table, hidden) for table in tables]
        surplus = total_price(Prices(tuple(tables)), extension.domains)
        flag = extension.flag()
        extension.constraints.append(Predicate((Variable(flag) == 0) | (surplus <= 0)))
        extension.require_any([(flag, 1, True), *failures])


def _negated_at(table: CostTable, hidden: Mapping[str, Value]) -> CostTable:
    """Minus what the table charges if the `hidden` variables have these values, whatever values they do have."""
    rows = {}
    for row, cost in table.rows:
        cells = list(zip(table.variables, row))
        if all(cell is ANY or hidden.get(name, cell) == cell for name, cell in cells):
            rows[tuple(ANY if name in hidden else cell for name, cell in cells)] = -cost
    return CostTable(table.variables, rows, -table.default)


#: What is charged for each set of values.
_Bill = dict[frozenset[tuple[str, Value]], Money]


def _bill(side: Side, solution: Product, in_other_names: bool) -> _Bill:
    bill: _Bill = {}
    for part in prices_of(side.network).parts_of(solution):
        values = [(name, solution[name]) for name in part.variables]
        key = frozenset(_counterparts(side, values) if in_other_names else values)
        bill[key] = bill.get(key, 0) + part.amount
    return bill


def _counterparts(side: Side, values: Iterable[tuple[str, Value]]) -> Iterator[tuple[str, Value]]:
    for name, value in values:
        partner = side.partners.get(name)
        yield (name, value) if partner is None else (partner.name, partner.values[value])


def _differences(old: _Bill, new: _Bill) -> tuple[Repricing, ...]:
    """The largest come first."""
    lines = [Repricing(dict(sorted(key)), old.get(key, 0), new.get(key, 0)) for key in old | new]
    moved = [line for line in lines if line.old_price != line.new_price]
    return tuple(sorted(moved, key=lambda line: abs(Decimal(line.new_price - line.old_price)), reverse=True))


def repriced_values(old: Side, new: Side) -> tuple[Repricing, ...]:
    """The base price, and the values that both versions have, where their own prices differ."""
    return _differences(_own_prices(old, in_other_names=True), _own_prices(new, in_other_names=False))


def _own_prices(side: Side, in_other_names: bool) -> _Bill:
    prices = prices_of(side.network)
    bill: _Bill = {frozenset(): prices.base}
    for name, value, amount in own_prices(side.network):
        if name in side.partners and value in side.partners[name].values:
            key = frozenset(_counterparts(side, [(name, value)]) if in_other_names else [(name, value)])
            bill[key] = bill.get(key, 0) + amount
    return bill


def own_prices(network: Network) -> Iterator[tuple[str, Value, Money]]:
    """What each table on a single variable charges for each of its values."""
    for table in network.prices.tables if network.prices else ():
        if len(table.variables) == 1:
            [name] = table.variables
            listed = dict(table.rows)
            default = listed.get((ANY,), table.default)
            for value in network.domains[name]:
                yield name, value, listed.get((value,), default)
