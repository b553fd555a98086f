"""The questions that are put to one version alone, or to the products that both have."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from viadom.consistency.closure import Closure
from viadom.consistency.run import Run
from viadom.diagrams.prices import CHEAPEST
from viadom.diagrams.store import Diagrams
from viadom.errors import Undecided
from viadom.models.decisions import Decision
from viadom.models.index import Mask
from viadom.models.money import Money
from viadom.models.network import Network, prices_of, without_prices
from viadom.models.projection import Projection
from viadom.models.values import Value
from viadom.oracles.contract import Answer, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.queries.counting import Census
from viadom.queries.diff.change import Product
from viadom.queries.diff.costs import terms_of
from viadom.queries.enforce import enforce
from viadom.queries.price_search import PriceSearch
from viadom.queries.prices import Pricing


class Version:
    """A network whose products are told apart by the `compared` variables. It keeps what it has worked out.

    Each question may raise `OutOfTime` or `Undecided`, and can then be asked again.
    """

    def __init__(self, network: Network, compared: Sequence[str], oracle: OracleSpec, run: Run) -> None:
        self.network = network
        self.compared = compared
        self.run = run
        #: The number of products, once it is known.
        self.total: int | None = None
        self.oracle = create_oracle(network, oracle)
        self._spec = oracle

    def of(self, network: Network, compared: Sequence[str] = ()) -> "Version":
        """Another network, with the same back end and the same limits."""
        return Version(network, compared, self._spec, self.run)

    def ask(self, within: Mask, prefer: Mask | None = None) -> Answer:
        """Its answer is never "unknown"."""
        if not self.network.index.sizes(within).all():
            return Answer.refuted()
        answer = self.run.ask(self.oracle, within, prefer=prefer)
        if answer.verdict is Verdict.UNKNOWN:
            raise Undecided
        return answer

    def solution(self, within: Mask, prefer: Mask | None = None) -> Product | None:
        found = self.ask(within, prefer).solution
        return None if found is None else self.network.index.assignment(found)

    def fixing(self, values: Mapping[str, Value]) -> Mask:
        return self.network.index.mask({name: (value,) for name, value in values.items()})

    @cached_property
    def closure(self) -> Closure:
        """It is exact for the compared variables."""
        only = self.compared or self.network.variables[:1] or None
        closure = enforce(self.network, oracle=self.oracle, only=only, timeout=self.run.deadline)
        if closure.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if closure.stopped_by:
            raise Undecided
        if closure.status == "inconsistent":
            self.total = 0
        return closure

    def count(self) -> int:
        if self.total is None:
            self.total = 0 if self._is_empty else self._census({}).count(self.run.deadline)
        return self.total

    def counts(self, values: Mapping[str, Value]) -> dict[str, dict[Value, int]]:
        """Of the products with these `values`: how many have each value. One that none has is left out."""
        if self._is_empty or not self.closure.domains.mask[self._indices(values)].all():
            return {name: {} for name in self.compared}
        return self._census(values).counts(self.run.deadline)

    def extreme(self, sign: int, within: Mask) -> Product | None:
        """The cheapest or the dearest solution, whatever the budget. `None` if there is no solution."""
        index = self.network.index
        if not index.sizes(within).all():
            return None
        narrowed = [index.variables[number] for number in index.owners(~within).tolist()]
        decisions = [Decision.restrict(name, index.values(name, within)) for name in narrowed]
        bound = Pricing(self._priced_diagrams, decisions, lambda: self._price_search, self.run).extreme(sign)
        if not bound.is_exact:
            raise Undecided
        return None if bound.solution is None else index.assignment(bound.solution)

    def cheapest(self, solution: Product, within: Mask) -> Product:
        """The cheapest solution `within` some domains, given any one of them."""
        if (self.network.index.sizes(within)[self._priced] == 1).all():
            return solution
        return self.extreme(CHEAPEST, within) or solution

    def price_of(self, solution: Product) -> Money:
        return prices_of(self.network).price_of(solution)

    @property
    def _is_empty(self) -> bool:
        return self.closure.status == "inconsistent"

    def _indices(self, values: Mapping[str, Value]) -> list[int]:
        return [self.network.index.of(name, value) for name, value in values.items()]

    def _census(self, values: Mapping[str, Value]) -> Census:
        decisions = [Decision.assign(name, value) for name, value in values.items()]
        if self.network.budget is not None:
            decisions.append(Decision.budget(self.network.budget))
        return Census(self._diagrams, decisions, Projection(self.network, self.compared).counted)

    @cached_property
    def _diagrams(self) -> Diagrams:
        diagrams = Diagrams(without_prices(self.network) if self.network.budget is None else self.network)
        diagrams.narrow_root(self.closure.domains.mask)
        return diagrams

    @cached_property
    def _priced_diagrams(self) -> Diagrams:
        return Diagrams(self.network)

    @cached_property
    def _price_search(self) -> PriceSearch:
        diagrams = self._priced_diagrams
        return PriceSearch(create_oracle(diagrams.network, self._spec), diagrams.costs)

    @cached_property
    def _priced(self) -> Mask:
        """A flag for each variable on which the price depends."""
        names = {name for term in terms_of(self.network) for name in term.variables}
        return np.array([name in names for name in self.network.variables], np.bool_)
