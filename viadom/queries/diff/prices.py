"""The largest rise and the largest fall in price, over the products that both versions have.

They are the extremes of the new price less the old, in the joint network. Where hidden variables have prices, a
product costs what its cheapest completion does. An extreme over all completions is then only a bound. If the product
found does not reach it, a cut says that no completion may be dearer than the cheapest one of this product, wherever
that one fits. Cuts leave every cheapest completion, so the bound stays a bound, and it is reached in the end.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property

from viadom.errors import VerificationError
from viadom.models.charges import Charge
from viadom.models.constraints import ANY
from viadom.models.expressions import Predicate, Variable
from viadom.models.network import Network, assembled, prices_of, with_valid_prices
from viadom.models.prices import CostTable, Prices, total_price
from viadom.models.values import Value
from viadom.queries.diff.bills import differing_lines
from viadom.queries.diff.candidates import candidate_domains
from viadom.queries.diff.change import PriceChange, PriceVerdict, Product
from viadom.queries.diff.costs import Term, as_prices, cost_key, restated_costs, terms_of
from viadom.queries.diff.extension import Extension
from viadom.queries.diff.joint import Block, Joint, Part
from viadom.queries.diff.version import Version


def incomparable(old: Network, new: Network) -> PriceVerdict | None:
    """Why their prices cannot be compared, if they cannot. A currency that one does not name is the other's."""
    if old.prices is None:
        return "none" if new.prices is None else "added"
    if new.prices is None:
        return "removed"
    return "other currency" if len({old.prices.currency, new.prices.currency} - {""}) > 1 else None


def difference(joint: Joint) -> Prices | None:
    """The new price less the old. Terms that both have cancel, and it is `None` if nothing is left."""
    base = prices_of(joint.new.side.network).base - prices_of(joint.old.side.network).base
    terms = [
        restated_costs(each, part.names, joint.domains, sign)
        for part, other, sign in ((joint.new, joint.old, 1), (joint.old, joint.new, -1))
        for each in _unmatched(part, other)
    ]
    return as_prices(terms, base) if terms or base else None


def changed_charges(joint: Joint) -> tuple[str, ...]:
    """The labels of the charges that do not cancel."""
    terms = [*_unmatched(joint.new, joint.old), *_unmatched(joint.old, joint.new)]
    return tuple(dict.fromkeys(each.label for each in terms if isinstance(each, Charge)))


def _unmatched(part: Part, other: Part) -> Iterator[Term]:
    spare = Counter(cost_key(term, other.names) for term in terms_of(other.side.network))
    for term in terms_of(part.side.network):
        key = cost_key(term, part.names)
        spare[key] -= 1
        if spare[key] < 0:
            yield term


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
            priced = with_valid_prices(self._extension.network(), self._difference)
            narrowed = assembled(candidate_domains(priced, self._run), priced.constraints)
            self._common = self._versions[self._joint.new].of(with_valid_prices(narrowed, self._difference))
        return self._common

    def _cheapest(self, part: Part, found: Product) -> Product:
        version = self._versions[part]
        solution = part.own(found)
        return version.cheapest(solution, version.fixing({name: solution[name] for name in version.compared}))

    def _change(self, old: Product, new: Product) -> PriceChange:
        prices = [version.price_of(each) for version, each in zip(self._versions.values(), (old, new))]
        parts = differing_lines(self._joint.old.side, old, self._joint.new.side, new)
        return PriceChange(new, prices[0], prices[1], parts)

    def _cut(self, part: Part, found: Product, cheapest: Product) -> None:
        for block in part.blocks:
            costs = as_prices(block.costs)
            if costs.price_of(found) > costs.price_of(cheapest):
                self._run.took("price cut")
                self._cut_block(part, block, {part.names[name]: value for name, value in cheapest.items()})

    def _cut_block(self, part: Part, block: Block, cheapest: Product) -> None:
        """Either the cheapest completion does not fit a product, or the one that is taken is no dearer."""
        extension = self._extension
        hidden = {part.names[name]: cheapest[part.names[name]] for name in block.hidden}
        failures = extension.failures(map(part.restated, block.constraints), cheapest, hidden)
        terms = [restated_costs(term, part.names, extension.domains) for term in block.costs]
        terms += [_negated_at(term, hidden, extension) for term in terms]
        surplus = total_price(as_prices(terms), extension.domains)
        flag = extension.flag()
        extension.constraints.append(Predicate((Variable(flag) == 0) | (surplus <= 0)))
        extension.require_any([(flag, 1, True), *failures])


def _negated_at(term: Term, hidden: Mapping[str, Value], extension: Extension) -> Term:
    """Minus what the term adds if the `hidden` variables have these values, whatever values they do have."""
    if isinstance(term, Charge):
        return restated_costs(term, extension.fixed(term.variables, hidden), extension.domains, -1)
    rows = {}
    for row, cost in term.rows:
        cells = list(zip(term.variables, row))
        if all(cell is ANY or hidden.get(name, cell) == cell for name, cell in cells):
            rows[tuple(ANY if name in hidden else cell for name, cell in cells)] = -cost
    return CostTable(term.variables, rows, -term.default)
