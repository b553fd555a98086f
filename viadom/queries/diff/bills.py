"""The lines of a bill that differ between two versions, in the names of the new one."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from viadom.models.constraints import ANY
from viadom.models.money import Money
from viadom.models.network import Network, prices_of
from viadom.models.values import Value
from viadom.queries.diff.change import Product, Repricing
from viadom.queries.diff.pairing import Side

_Pair = tuple[str, Value]


class _Bills:
    """The lines of both versions, side by side. Charges go by their labels, and all else by its values."""

    def __init__(self, old: Side) -> None:
        self._old = old
        self._values: dict[str | frozenset[_Pair], Product] = {}
        self._amounts: dict[str | frozenset[_Pair], list[Money]] = {}

    def add(self, side: Side, values: Iterable[_Pair], amount: Money, label: str = "") -> None:
        is_old = side is self._old
        pairs = list(_counterparts(side, values) if is_old else values)
        key = label or frozenset(pairs)
        self._values.setdefault(key, {}).update(pairs)
        self._amounts.setdefault(key, [0, 0])[0 if is_old else 1] += amount

    def differences(self) -> tuple[Repricing, ...]:
        """The largest come first."""
        lines = [
            Repricing(dict(sorted(self._values[key].items())), old, new, key if isinstance(key, str) else "")
            for key, (old, new) in self._amounts.items()
            if old != new
        ]
        return tuple(
            sorted(lines, key=lambda line: abs(Decimal(line.new_price - line.old_price)), reverse=True)
        )


def differing_lines(old: Side, was: Product, new: Side, now: Product) -> tuple[Repricing, ...]:
    """For one product, of which each version has its own solution."""
    bills = _Bills(old)
    for side, solution in ((old, was), (new, now)):
        for part in prices_of(side.network).parts_of(solution):
            bills.add(side, [(name, solution[name]) for name in part.variables], part.amount, part.label)
    return bills.differences()


def repriced_values(old: Side, new: Side) -> tuple[Repricing, ...]:
    """The base price, and the values that both versions have, where their own prices differ."""
    bills = _Bills(old)
    for side in (old, new):
        bills.add(side, (), prices_of(side.network).base)
        for name, value, amount in own_prices(side.network):
            if name in side.partners and value in side.partners[name].values:
                bills.add(side, [(name, value)], amount)
    return bills.differences()


def own_prices(network: Network) -> Iterator[tuple[str, Value, Money]]:
    """What each table on a single variable charges for each of its values."""
    for table in network.prices.tables if network.prices else ():
        if len(table.variables) == 1:
            [name] = table.variables
            listed = dict(table.rows)
            default = listed.get((ANY,), table.default)
            for value in network.domains[name]:
                yield name, value, listed.get((value,), default)


def _counterparts(side: Side, values: Iterable[_Pair]) -> Iterator[_Pair]:
    for name, value in values:
        partner = side.partners.get(name)
        yield (name, value) if partner is None else (partner.name, partner.values[value])
