"""What has become of past orders. They are read in the names of the old version.

An order still stands if some product of the new version has all that it asks for. What it leaves open stays open, and
so do the variables that have been added. Its price is that of the cheapest product that fits it.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from viadom.errors import Undecided
from viadom.formats.orders.book import Order, OrderBook, listed
from viadom.models.builders.basic import table
from viadom.models.constraints import Constraint
from viadom.models.copies import renamed, unused_name
from viadom.models.decisions import Decision, budget_among
from viadom.models.network import Network, assembled
from viadom.models.values import Value
from viadom.queries.diff.change import OrderChange, Rejection
from viadom.queries.diff.costs import priced_like
from viadom.queries.diff.joint import Domains, Joint
from viadom.queries.diff.pairing import Side
from viadom.queries.diff.prices import incomparable
from viadom.queries.diff.rejections import Rejections
from viadom.queries.diff.translation import demands, within
from viadom.queries.diff.version import Version


class PastOrders:
    """Equal orders are judged once."""

    def __init__(self, orders: Sequence[Order], joint: Joint, old: Version, new: Version) -> None:
        self._orders = orders
        self._joint = joint
        self._side = joint.old.side
        self._old = old
        self._new = new
        self._rejections = Rejections(joint.old, joint.new, new)
        self._compares_prices = incomparable(old.network, new.network) is None
        self._judged: dict[Hashable, OrderChange] = {}

    @property
    def changes(self) -> tuple[OrderChange, ...]:
        """As far as they are known."""
        undecided = OrderChange(None, None, {}, "undecided")
        return tuple(
            replace(
                self._judged.get(_key(each), undecided), file=each.file, line=each.line, values=each.values
            )
            for each in self._orders
        )

    def judge(self) -> None:
        """After `OutOfTime` or `Undecided`, it goes on where it stopped."""
        for done, order in enumerate(self._orders):
            if _key(order) not in self._judged:
                self._judged[_key(order)] = self._change(order)
            if self._new.run.wants_progress:
                self._new.run.report("orders", done, len(self._orders))
        if any(each.verdict == "undecided" for each in self._judged.values()):
            raise Undecided("A saved configuration has a decision that the new version cannot state.")

    def _change(self, order: Order) -> OrderChange:
        change = OrderChange(None, None, {}, "never possible")
        old = _under(self._old, order.decisions, {}, map(_as_constraint, order.decisions))
        was = None if order.unknown else old.solution(old.fixing(order.values))
        if was is None:
            return change
        values = {name: value for name, value in order.values.items() if name not in self._side.ignored}
        if self._compares_prices:
            change = replace(change, old_price=old.price_of(old.cheapest(was, old.fixing(values))))
        if lack := self._lack(values, order.decisions):
            return replace(change, verdict="broken", because=lack)
        new = self._new_under(order.decisions)
        if new is None:
            return replace(change, verdict="undecided")
        asked = demands(self._side, self._joint.new.side, values)
        domains = within(new.network.index, asked)
        now = new.solution(domains)
        if now is None:
            rejections = (
                self._rejections if new is self._new else Rejections(self._joint.old, self._joint.new, new)
            )
            return replace(change, verdict="broken", because=rejections.conflict(asked))
        price = new.price_of(new.cheapest(now, domains)) if self._compares_prices else None
        return replace(change, verdict="same" if price == change.old_price else "repriced", new_price=price)

    def _lack(self, values: dict[str, Value], decisions: Sequence[Decision]) -> Rejection | None:
        """An order that names an option which is gone cannot be built as it was meant."""
        named = {*values, *(name for each in decisions for name in _scope(each))}
        for name in self._side.left_out:
            if name in named:
                return Rejection(
                    {name: values[name]} if name in values else {}, lack=f"has no variable {name!r}"
                )
        return self._rejections.lack(values)

    def _new_under(self, decisions: Sequence[Decision]) -> Version | None:
        """The decisions keep their old names, on copies of the new variables. `None` if one has no such copy."""
        side = self._side
        domains = dict(self._new.network.domains) if decisions else {}
        names = {}
        links = []
        for name in dict.fromkeys(name for each in decisions for name in _scope(each)):
            names[name] = copy = unused_name(name, domains)
            if name in side.features:
                domains[copy] = (0,)
            elif name in side.partners:
                partner = side.partners[name].name
                old_names = self._joint.new.side.partners[partner].values
                rows = [(old_names.get(value, value), value) for value in domains[partner]]
                domains[copy] = tuple(dict.fromkeys(was for was, _ in rows))
                links.append(table([copy, partner], rows, name=f"{name} is now {partner}"))
            else:
                return None
        stated = [
            renamed(each, names).named(str(each))
            for each in map(_as_constraint, decisions)
            if each is not None
        ]
        return _under(self._new, decisions, domains, [*links, *stated])


def notes_on_omissions(book: OrderBook, old: Side) -> Iterator[str]:
    """An order that "did not change" may have broken in a part that was not looked at."""
    if book.ignored_columns:
        names = listed(list(map(repr, book.ignored_columns)), 5)
        yield f"Not checked, since the old version has no such variable: {names}."
    named = dict.fromkeys(name for order in book.orders for name in order.values if name in old.ignored)
    if named:
        names = listed(list(map(repr, named)), 5)
        yield f"Not checked in the new version, nor priced, since the comparison leaves them aside: {names}."


def _key(order: Order) -> Hashable:
    return tuple(order.values.items()), bool(order.unknown), order.decisions


def _as_constraint(decision: Decision) -> Constraint | None:
    """`None` for a budget."""
    if decision.variable is None:
        return decision.constraint
    rows = [(value,) for value in decision.values]
    return table([decision.variable], rows, forbidden=decision.kind == "exclude", name=str(decision))


def _scope(decision: Decision) -> tuple[str, ...]:
    constraint = _as_constraint(decision)
    return () if constraint is None else constraint.scope


def _under(
    version: Version, decisions: Sequence[Decision], domains: Domains, stated: Iterable[Constraint | None]
) -> Version:
    """With the further variables and constraints that state the `decisions`, and with their budget."""
    if not decisions:
        return version
    network = version.network
    constraints = [*network.with_budget(None).constraints, *(each for each in stated if each is not None)]
    return version.of(
        _with_prices_and_budget(network, assembled({**network.domains, **domains}, constraints), decisions)
    )


def _with_prices_and_budget(network: Network, extended: Network, decisions: Sequence[Decision]) -> Network:
    if network.prices is None:
        return extended
    names = {name: name for name in network.variables}
    budgets = [each for each in (network.budget, budget_among(decisions)) if each is not None]
    return priced_like(extended, network, names).with_budget(min(budgets, default=None))
