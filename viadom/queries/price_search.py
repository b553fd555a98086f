"""Prices by search through an oracle, for a network that is too wide to compile."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viadom.diagrams.passes import IMPOSSIBLE
from viadom.diagrams.prices import CHEAPEST, DEAREST
from viadom.flat.costs import Costs
from viadom.models.builders.basic import sum_of
from viadom.models.copies import unused_name
from viadom.models.expressions import Variable
from viadom.models.index import Indices, Mask, Solution
from viadom.models.network import assembled, prices_of
from viadom.models.prices import total_price
from viadom.oracles.contract import Answer, Oracle, Verdict, require_valid
from viadom.runtime.deadline import Deadline, OutOfTime


class Bound(NamedTuple):
    """No solution is below `least`, in units of price times a sign. It is `IMPOSSIBLE` if there is none."""

    least: int
    #: One that reaches it. Without one, the bound is sound, and perhaps not exact.
    solution: Solution | None = None

    @property
    def is_exact(self) -> bool:
        return self.solution is not None or self.least == IMPOSSIBLE


NO_BOUND = Bound(-IMPOSSIBLE)


class PriceSearch:
    """An oracle whose `least_cost` answers optimises by itself. Any other is asked about the price digit by digit."""

    def __init__(self, oracle: Oracle, costs: Costs) -> None:
        self._oracle, self._index, self._costs = oracle, oracle.index, costs

    def least(self, within: Mask, sign: int, deadline: Deadline) -> Bound:
        floor = self._costs.floor(self._index, within, sign)
        with suppress(OutOfTime):
            result = None
            # What a back end is given to minimise has no formulas.
            if self._oracle.offers_shortcuts and not self._costs.formulas:
                result = self._oracle.least_cost(self._costs, sign, within, deadline)
            if result is not None:
                least, answer = result
                require_valid(answer, self._oracle, within)
                return Bound(IMPOSSIBLE if answer.is_refuted else max(least, floor), answer.solution)
            return self._by_digits(within, sign, floor, deadline)
        return Bound(floor)

    def improved(self, within: Mask, bounds: dict[int, Bound], deadline: Deadline) -> dict[int, Bound]:
        """The `bounds` for each sign, after a search for those that are not exact. They share the time."""
        bounds = dict(bounds)
        signs = [sign for sign, bound in bounds.items() if not bound.is_exact]
        for done, sign in enumerate(signs):
            found = self.least(within, sign, Deadline(deadline.remaining / (len(signs) - done)))
            if found.least >= bounds[sign].least:
                bounds[sign] = found
        return bounds

    def by_value(self, within: Mask, wanted: Mask, deadline: Deadline) -> tuple[Indices, Indices, Mask]:
        """The bounds for each sign, and where both are exact. A value not `within` replaces those that are."""
        index, columns = self._index, list[tuple[int, Indices, Mask]]()
        unknown = dict.fromkeys((CHEAPEST, DEAREST), NO_BOUND)
        for sign, bound in self.improved(within, unknown, Deadline(deadline.remaining * 0.75)).items():
            least, is_exact = self._costs.floors(index, within, sign), np.zeros_like(within)
            least[within] = np.maximum(least[within], bound.least)
            if bound.solution is not None:
                is_exact[bound.solution] = True
            columns.append((sign, least, is_exact))
        for value in np.flatnonzero(wanted).tolist():
            for sign, least, is_exact in columns:
                if not (is_exact[value] or deadline.expired or columns[0][1][value] == IMPOSSIBLE):
                    domains = within.copy()
                    domains[index.siblings(value)], domains[value] = False, True
                    bound = self.least(domains, sign, deadline)
                    least[value] = max(least[value], bound.least)
                    if bound.solution is not None:
                        reached = (
                            bound.solution[least[bound.solution] == bound.least] if within[value] else value
                        )
                        is_exact[reached] = True
        (_, low, is_low_exact), (_, high, is_high_exact) = columns
        return np.where(high == IMPOSSIBLE, high, low), high, is_low_exact & is_high_exact

    def _by_digits(self, within: Mask, sign: int, floor: int, deadline: Deadline) -> Bound:
        """Each binary digit of the price, from the highest, takes its better value if some solution has that."""
        oracle, origin, digits = self._with_digits
        domains, better = np.concatenate([within, np.ones(2 * digits, np.bool_)]), int(sign == DEAREST)
        answer = _ask(oracle, domains, None, deadline)
        if (solution := answer.solution) is None:
            return Bound(IMPOSSIBLE if answer.is_refuted else floor)
        least = origin if sign == CHEAPEST else -origin - (1 << digits) + 1
        for place in range(digits):
            value = len(within) + 2 * place + better
            if value not in solution:
                answer = Answer.unknown() if deadline.expired else _ask(oracle, domains, value, deadline)
                if answer.verdict is Verdict.UNKNOWN:
                    return Bound(max(least, floor))
                solution = solution if answer.solution is None else answer.solution
                least += answer.is_refuted << digits - 1 - place
            domains = oracle.index.assume(domains, solution[place - digits])
        return Bound(least, solution[: len(self._index.variables)])

    @cached_property
    def _with_digits(self) -> tuple[Oracle, int, int]:
        """An oracle with further variables, the digits of the price above an origin. That origin, and their number."""
        network, everything = self._oracle.network, self._index.mask()
        origin, top = (
            sign * self._costs.floor(self._index, everything, sign) for sign in (CHEAPEST, DEAREST)
        )
        names = [
            unused_name(f"digit {place}", network.domains) for place in range((top - origin).bit_length())
        ]
        spelt = sum_of(
            [*map(Variable, names), origin], [*(1 << place for place in range(len(names))[::-1]), 1]
        )
        stated = (total_price(prices_of(network), network.domains) == spelt).named("the price")
        domains = {**network.domains, **dict.fromkeys(names, (0, 1))}
        return (
            self._oracle.for_network(assembled(domains, [*network.constraints, stated])),
            origin,
            len(names),
        )


def _ask(oracle: Oracle, within: Mask, value: int | None, deadline: Deadline) -> Answer:
    answer = oracle.ask(within, value, deadline=deadline)
    require_valid(answer, oracle, within, value)
    return answer
