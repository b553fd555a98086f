"""Cost tables and charges, which the comparison treats alike. A price is the base plus its *terms*."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from viadom.models.charges import Charge
from viadom.models.constraints import ANY
from viadom.models.expressions import Variable, structure, substituted
from viadom.models.money import Money
from viadom.models.network import Network, prices_of, with_valid_prices
from viadom.models.prices import CostTable, Prices
from viadom.models.values import Value

Term: TypeAlias = CostTable | Charge
_Domains: TypeAlias = Mapping[str, Sequence[Value]]


def terms_of(network: Network) -> tuple[Term, ...]:
    prices = network.prices
    return () if prices is None else (*prices.tables, *prices.charges)


def as_prices(terms: Iterable[Term], base: Money = 0) -> Prices:
    listed = list(terms)
    tables = tuple(each for each in listed if isinstance(each, CostTable))
    return Prices(tables, base, charges=tuple(each for each in listed if isinstance(each, Charge)))


def cost_key(term: Term, names: Mapping[str, str]) -> Hashable:
    """Equal only for two terms that add the same, once their variables have these `names`."""
    if isinstance(term, Charge):
        charge = _restated_charge(term, names)
        return structure((charge.amount, charge.divisor, charge.when)), charge.places
    rows = frozenset(row for row in term.rows if row[1] != term.default)
    return tuple(names[name] for name in term.variables), term.default, rows


def restated_costs(term: Term, names: Mapping[str, str], domains: _Domains, sign: int = 1) -> Term:
    """In other names, and times a `sign`. A table loses the rows that lie outside the `domains`."""
    if isinstance(term, Charge):
        charge = _restated_charge(term, names)
        # A half is rounded away from zero, so the opposite amount is rounded to just the opposite.
        return charge if sign == 1 else replace(charge, amount=-charge.amount)
    variables = [names[name] for name in term.variables]
    known = [{ANY, *domains[name]} for name in variables]
    rows = {row: sign * cost for row, cost in term.rows if all(map(set.__contains__, known, row))}
    return CostTable(variables, rows, sign * term.default)


def priced_like(network: Network, model: Network, names: Mapping[str, str]) -> Network:
    """With the prices of the `model`, whose variables have these `names` in it."""
    terms = (restated_costs(each, names, network.domains) for each in terms_of(model))
    return with_valid_prices(network, as_prices(terms, prices_of(model).base))


def _restated_charge(charge: Charge, names: Mapping[str, str]) -> Charge:
    variables = {name: Variable(names[name]) for name in charge.variables if names[name] != name}
    if not variables:
        return charge
    amount, divisor, when = substituted((charge.amount, charge.divisor, charge.when), variables)
    return replace(charge, amount=amount, divisor=divisor, when=when)
