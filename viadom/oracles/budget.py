"""Answers under a budget, from the diagram: a value is possible exactly when its cheapest product is affordable.

One pass gives that price for all values at once. It is sound because the diagram holds every solution of the network
with these very posted constraints, within the closure of the network alone, and with all its prices. Decisions
only switch values off. Helpers are no values of the diagram, and have no price, so which of them a path takes is all
the same.
"""

from collections.abc import Callable

from viadom.diagrams.compiled import Compiled
from viadom.diagrams.store import Diagrams
from viadom.models.constraints import Constraint
from viadom.models.index import Mask
from viadom.models.money import Money
from viadom.models.network import prices_of
from viadom.models.prices import budget_units
from viadom.oracles.contract import Answer, Oracle, Query, require_valid
from viadom.runtime.deadline import Deadline


class BudgetOracle(Oracle):
    """For the network of the `diagrams`, with `posted` constraints and a budget.

    While there is no diagram, the `searcher` answers. Without one, the answer is "unknown".
    """

    is_trusted = True
    offers_shortcuts = True

    def __init__(
        self,
        diagrams: Diagrams,
        posted: tuple[Constraint, ...],
        budget: Money,
        searcher: Callable[[], Oracle] | None = None,
    ) -> None:
        super().__init__(diagrams.network)
        self._diagrams, self._posted, self._searcher = diagrams, posted, searcher
        self._units = budget_units(prices_of(self.network), budget)
        self._diagram: Compiled | None = None
        #: Compiling gets its share of each deadline once, and not at every query.
        self._tried_within: Deadline | None = None

    @property
    def is_better_than_search(self) -> bool:
        return self._diagram is not None or bool(self._diagrams.costs.joint_scopes)

    def search_solution_for(self, query: Query) -> Answer:
        if diagram := self._compiled(query.deadline):
            cheapest = diagram.extreme(query.domains)
            return Answer.found(cheapest.solution()) if cheapest.least <= self._units else Answer.refuted()
        if self._searcher is None:
            return Answer.unknown()
        searcher = self._searcher()
        answer = searcher.ask(
            query.within, query.value, prefer=query.prefer, deadline=query.deadline, effort=query.effort
        )
        require_valid(answer, searcher, query.within, query.value)
        return answer

    def possible(self, within: Mask, deadline: Deadline, lenient: bool = False) -> Mask | None:
        """The values of the affordable solutions, or `None` without a diagram. For `lenient`, see `Extreme`."""
        diagram = self._compiled(deadline)
        return None if diagram is None else diagram.extreme(within).by_value(lenient) <= self._units

    def _compiled(self, deadline: Deadline) -> Compiled | None:
        if self._diagram is None and self._tried_within is not deadline:
            self._diagram = self._diagrams.in_good_time(self._posted, self._diagrams.root, deadline)
            self._tried_within = deadline
        return self._diagram
