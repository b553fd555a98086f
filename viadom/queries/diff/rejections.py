"""Why a version does not allow a product, or an order, of the other."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from viadom.models.constraints import Constraint
from viadom.models.evaluation import satisfies
from viadom.models.values import Value
from viadom.queries.conflict import Shrinking, constraints_test
from viadom.queries.diff.change import Product, Rejection
from viadom.queries.diff.joint import Part
from viadom.queries.diff.translation import Demand, premises, product_demands, within
from viadom.queries.diff.version import Version


class Rejections:
    """Those of the `other` version. After the deadline a reason is still true, but may be longer than need be."""

    def __init__(self, own: Part, other: Part, other_version: Version) -> None:
        self._own = own
        self._other = other
        self._version = other_version
        self._index = other_version.network.index
        self._known: dict[tuple[tuple[str, Value], ...], tuple[Constraint, ...]] = {}

    def of_product(self, product: Product) -> Rejection:
        return self.lack(product) or self.conflict(product_demands(self._own.side, self._other.side, product))

    def lack(self, values: Mapping[str, Value]) -> Rejection | None:
        """If the other version has no name for some of these values."""
        for premise in self._premises:
            if all(name in values for name in premise.scope) and not satisfies(values, premise):
                return Rejection({name: values[name] for name in premise.scope}, lack=str(premise))
        return None

    def conflict(self, asked: Sequence[Demand]) -> Rejection:
        """For demands that no solution meets."""
        if rejection := self._by_one_constraint(asked):
            return rejection
        needed = Shrinking(range(len(asked)), lambda places: self._still_refuted(asked, places)).items
        asked = [asked[place] for place in needed]
        values = {demand.variable: demand.value for demand in asked}
        key = tuple(values.items())
        if key not in self._known:
            self._known[key] = self._constraints_against(asked)
        return Rejection(values, self._known[key])

    def _by_one_constraint(self, asked: Sequence[Demand]) -> Rejection | None:
        """Most often a constraint that has changed is broken outright. One with a name and few variables is best."""
        left = zip(self._index.variables, self._index.all_values(within(self._index, asked)))
        fixed = {name: values[0] for name, values in left if len(values) == 1}
        for constraint in self._changed:
            if all(name in fixed for name in constraint.scope) and not satisfies(fixed, constraint):
                scope = set(constraint.scope)
                values = {each.variable: each.value for each in asked if not scope.isdisjoint(each.allowed)}
                return Rejection(values, (constraint,))
        return None

    def _still_refuted(self, asked: Sequence[Demand], places: list[int]) -> list[int] | None:
        answer = self._version.ask(within(self._index, (asked[place] for place in places)))
        if not answer.is_refuted:
            return None
        if answer.core is None:
            return places
        blamed = {self._index.variables[number] for number in self._index.owners(answer.core).tolist()}
        return [place for place in places if not blamed.isdisjoint(asked[place].allowed)]

    def _constraints_against(self, asked: Sequence[Demand]) -> tuple[Constraint, ...]:
        domains = within(self._index, asked)
        if not self._index.sizes(domains).all():
            return ()
        test = constraints_test(self._version.oracle, (), domains, None, self._version.run)
        return Shrinking(self._version.network.constraints, test).items

    @cached_property
    def _premises(self) -> list[Constraint]:
        return list(premises(self._own.side, self._other.side))

    @cached_property
    def _changed(self) -> list[Constraint]:
        return sorted(self._other.beyond(self._own), key=lambda each: (each.name is None, each.arity))
