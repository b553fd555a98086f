"""Counts and samples, and `viadom.count_solutions`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import compress, islice
from numbers import Integral
from random import Random

import numpy as np

from viadom.diagrams import memory
from viadom.diagrams.budgets import BudgetTally
from viadom.diagrams.counts import Tally
from viadom.diagrams.memory import TooWide
from viadom.diagrams.store import Diagrams
from viadom.errors import InputError, Undecided
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Mask, Solution
from viadom.models.network import Assignment, Network, prices_of, starting_domains, without_prices
from viadom.models.prices import budget_units
from viadom.models.projection import Over, Projection
from viadom.models.values import Value
from viadom.queries.enforce import enforce
from viadom.runtime.deadline import Deadline, OutOfTime, TimeLimit

#: Sampling by rejection gives up after this many unaffordable products in a row.
_MOST_REJECTIONS = 2000


def count_solutions(
    network: Network, assign: Assignment | None = None, *, timeout: TimeLimit = None, over: Over = None
) -> int:
    """The exact number of solutions. `assign` limits variables to a value, or to a collection of values.

    Solutions that agree on the variables `over` count once. By default those are all that are not auxiliary.
    Raises `Undecided` after the `timeout`, or if the network is too wide to compile.
    """
    starting_domains(network, assign)
    deadline = Deadline.of(timeout)
    budget = network.budget
    projection = Projection(network, over)
    diagrams = Diagrams(without_prices(network) if budget is None else network.with_budget(None))
    closure = enforce(diagrams.network, assign=assign, timeout=deadline)
    if closure.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if closure.status == "inconsistent":
        return 0
    diagrams.narrow_root(closure.domains.mask)
    decisions = [] if budget is None else [Decision.budget(budget)]
    return Census(diagrams, decisions, projection.counted).count(deadline)


class Census:
    """The products under some decisions, told apart by the `counted` variables. Each question may raise `Undecided`.

    A product is within a budget if one of its solutions is.
    """

    def __init__(self, diagrams: Diagrams, decisions: Sequence[Decision], counted: Mask) -> None:
        self.counted = counted
        network, budget = diagrams.network, budget_among(decisions)
        self.decisions, self._diagrams, self._index = decisions, diagrams, network.index
        self._within = narrowed(self._index, diagrams.root, decisions)
        self._budget = None if budget is None else budget_units(prices_of(network), budget)
        self._tally: Tally | None = None
        #: False if the tally ignores the budget, because the products have too many different prices.
        self._is_whole = True

    def count(self, deadline: Deadline) -> int:
        with _deciding():
            return self._whole_tally(deadline).total

    def counts(self, deadline: Deadline) -> dict[str, dict[Value, int]]:
        with _deciding():
            counts = self._whole_tally(deadline).by_value(deadline)
        by_name = self._index.by_name(filter(None, counts), np.array(list(map(bool, counts)), np.bool_))
        return dict(compress(by_name.items(), self.counted.tolist()))

    def sample(self, number: int, seed: int | None, deadline: Deadline) -> list[Solution] | None:
        """`None` if there is no solution."""
        if not isinstance(number, Integral) or number < 0:
            raise InputError(f"The size of a sample is a whole number, 0 or more, not {number!r}.")
        if seed is not None and not isinstance(seed, Integral):
            raise InputError(f"A seed is a whole number, not {seed!r}.")
        with _deciding():
            if not (tally := self._tallied(deadline)).total:
                return None
            # `Random` drops the sign of a number.
            draws = tally.draws(Random(seed if seed is None else str(seed)), deadline)
            return [next(draws) if self._is_whole else self._first_affordable(draws) for _ in range(number)]

    def _first_affordable(self, draws: Iterator[Solution]) -> Solution:
        prices, budget = prices_of(self._diagrams.network), budget_among(self.decisions)
        for product in islice(draws, _MOST_REJECTIONS):
            if budget is None or prices.price_of(self._index.assignment(product)) <= budget:
                return product
        raise _too_many_prices("sample")

    def _whole_tally(self, deadline: Deadline) -> Tally:
        tally = self._tallied(deadline)
        if not self._is_whole:
            raise _too_many_prices("count")
        return tally

    def _tallied(self, deadline: Deadline) -> Tally:
        if self._tally is None:
            within, budget = self._within, self._budget
            diagram = self._diagrams.projected(
                posted(self.decisions), within, self.counted, deadline, budget is not None
            )
            if budget is not None:
                with suppress(TooWide):
                    self._tally = BudgetTally(diagram, within, budget, deadline)
                self._is_whole = self._tally is not None
            self._tally = self._tally or Tally(diagram, within, deadline)
        return self._tally


def _too_many_prices(verb: str) -> Undecided:
    return Undecided(
        f"The products have too many different prices to {verb} those within the budget. "
        "Decide more, or lift the budget."
    )


@contextmanager
def _deciding() -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        raise Undecided from None
    except TooWide:
        raise Undecided(
            f"The model is too wide to count in {memory.MOST_BYTES >> 20} MB. More decisions may narrow it."
        ) from None
