"""Price ranges, and the cheapest product: by passes over the diagram, or else by search."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from viadom.consistency.run import Run, WipeOut
from viadom.diagrams.compiled import Compiled
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import IMPOSSIBLE
from viadom.diagrams.prices import CHEAPEST, DEAREST, Extreme
from viadom.diagrams.store import Diagrams
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Mask
from viadom.models.money import Money, from_units
from viadom.models.network import prices_of
from viadom.models.prices import budget_units
from viadom.models.values import Value
from viadom.queries.price_search import NO_BOUND, Bound, PriceSearch
from viadom.runtime.deadline import Deadline, OutOfTime, recallable

#: Where a model looks too wide, a search has at most this many seconds before the compilation goes on.
_HEAD_START = 10.0


class PriceRange(tuple[Money, Money]):
    """The pair (cheapest, dearest)."""

    #: False if a time limit came first. No product then lies outside the range, but its ends may not be reached.
    is_exact = True

    def __new__(cls, cheapest: Money, dearest: Money, is_exact: bool = True) -> Self:
        pair = super().__new__(cls, (cheapest, dearest))
        if not is_exact:
            pair.is_exact = False
        return pair

    def __getnewargs__(self) -> tuple[Money, Money]:
        return self.cheapest, self.dearest

    @property
    def cheapest(self) -> Money:
        return self[0]

    @property
    def dearest(self) -> Money:
        return self[1]

    def __repr__(self) -> str:
        return (
            super().__repr__() if self.is_exact else f"PriceRange({self[0]!r}, {self[1]!r}, is_exact=False)"
        )


class Pricing:
    """The prices under some decisions. A budget among them changes none: it only leaves out what it cannot afford.

    Each question raises `WipeOut` if it finds that there is no solution.
    """

    def __init__(
        self, diagrams: Diagrams, decisions: Sequence[Decision], search: Callable[[], PriceSearch], run: Run
    ) -> None:
        self._diagrams, self._decisions, self._search, self._run = diagrams, decisions, search, run
        self._index, self._prices = diagrams.network.index, prices_of(diagrams.network)
        self._within, budget = narrowed(self._index, diagrams.root, decisions), budget_among(decisions)
        self._budget = IMPOSSIBLE - 1 if budget is None else budget_units(self._prices, budget)

    def cheapest(self) -> Bound:
        bound = self.extreme(CHEAPEST)
        self._require_affordable(bound.least)
        return bound

    def extreme(self, sign: int) -> Bound:
        """The least of `sign` times the price, whatever the budget."""
        found = self._diagram_or_bounds([sign])
        if not isinstance(found, Compiled):
            return found[sign]
        extreme = self._extreme(found, sign)
        return Bound(extreme.least, None if extreme.least == IMPOSSIBLE else extreme.solution())

    def range(self) -> PriceRange:
        signs = [CHEAPEST, DEAREST]
        found = self._diagram_or_bounds(signs)
        if isinstance(found, Compiled):
            low, high = (self._extreme(found, sign).least for sign in signs)
            is_exact = True
        else:
            low, high = (found[sign].least for sign in signs)
            is_exact = all(bound.solution is not None for bound in found.values())
        self._require_affordable(low)
        return PriceRange(self.money(low), self.money(-high), is_exact)

    def ranges(self, domains: Mask, alternatives: bool) -> dict[str, dict[Value, PriceRange]]:
        """For the values of `domains` that are possible, and perhaps for the alternatives to the assignments."""
        index, reach = self._index, self._within
        if alternatives:
            reach = narrowed(
                index, self._diagrams.root, [each for each in self._decisions if each.kind != "assign"]
            )
        wanted = domains | (reach > self._within)
        if diagram := self._diagram(reach):
            low, high = (self._extreme(diagram, sign).by_value(alternatives) for sign in (CHEAPEST, DEAREST))
            is_exact = wanted
        else:
            low, high, is_exact = self._search().by_value(self._within, wanted, self._run.deadline)
        wanted &= low <= self._budget
        if not index.sizes(wanted & self._within).all():
            raise WipeOut
        columns = map(self.money, low[wanted].tolist()), map(self.money, (-high[wanted]).tolist())
        return index.by_name(map(PriceRange, *columns, is_exact[wanted].tolist()), wanted)

    def money(self, units: int) -> Money:
        return from_units(units, self._prices.places)

    def _extreme(self, diagram: Compiled, sign: int) -> Extreme:
        for shortcut in diagram.shortcuts:
            self._run.took(shortcut)
        return diagram.extreme(self._within, sign)

    def _diagram(self, domains: Mask) -> Compiled | None:
        self._require_values()
        return self._diagrams.in_good_time(posted(self._decisions), domains, self._run.deadline)

    def _diagram_or_bounds(self, signs: list[int]) -> Compiled | dict[int, Bound]:
        """One search settles each sign, so it goes first unless a diagram is quick. Each has half the time."""
        self._require_values()
        diagrams = self._diagrams
        constraints = posted(self._decisions)
        deadline = self._run.deadline
        half = deadline.remaining / 2
        with recallable(deadline, half) as share:
            if diagram := diagrams.if_quick(constraints, self._within, share):
                return diagram
            seconds_to_compile = share.remaining
        bounds = dict.fromkeys(signs, NO_BOUND)
        if seconds_to_compile and not diagrams.is_too_wide(constraints, self._within):
            with diagrams.doing_without():
                head_start = Deadline(min(_HEAD_START, half, deadline.remaining))
                bounds = self._search().improved(self._within, bounds, head_start)
            if all(bound.is_exact for bound in bounds.values()):
                self._run.took("search before compiling")
                return bounds
            with suppress(OutOfTime, TooWide), recallable(deadline, seconds_to_compile) as share:
                return diagrams.covering(constraints, self._within, share)
        return self._search().improved(self._within, bounds, deadline)

    def _require_values(self) -> None:
        if not self._index.sizes(self._within).all():
            raise WipeOut

    def _require_affordable(self, least: int) -> None:
        if least > self._budget:
            raise WipeOut
