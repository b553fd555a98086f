"""Counts and samples, and `viadom.count_solutions`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain, compress, islice
from numbers import Integral
from random import Random

import numpy as np

from viadom.diagrams import memory
from viadom.diagrams.compiled import Compiled, Counted
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import IMPOSSIBLE
from viadom.diagrams.prices import DEAREST
from viadom.diagrams.store import Diagrams
from viadom.diagrams.tilting import TiltedSampler
from viadom.errors import InputError, Undecided
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Mask, Solution
from viadom.models.network import Assignment, Network, prices_of, starting_domains, without_prices
from viadom.models.prices import budget_units
from viadom.models.projection import Over, Projection
from viadom.models.values import Value
from viadom.queries.enforce import enforce
from viadom.runtime.deadline import Deadline, OutOfTime, TimeLimit

#: With up to 2 ** this many products, a sample within a budget is drawn from their counts at each price.
_FEW_BITS = 128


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
        self._solutions: _Solutions | None = None

    def count(self, deadline: Deadline) -> int:
        with _deciding():
            return self._tally(deadline).total

    def counts(self, deadline: Deadline) -> dict[str, dict[Value, int]]:
        with _deciding():
            counts = self._tally(deadline).by_value(deadline)
        by_name = self._index.by_name(filter(None, counts), np.array(list(map(bool, counts)), np.bool_))
        return dict(compress(by_name.items(), self.counted.tolist()))

    def sample(self, number: int, seed: int | None, deadline: Deadline) -> list[Solution] | None:
        """`None` if there is no solution."""
        if not isinstance(number, Integral) or number < 0:
            raise InputError(f"The size of a sample is a whole number, 0 or more, not {number!r}.")
        if seed is not None and not isinstance(seed, Integral):
            raise InputError(f"A seed is a whole number, not {seed!r}.")
        with _deciding():
            solutions = self._in_diagram(deadline, is_repeatable=True)
            if not solutions.exist:
                return None
            # `Random` drops the sign of a number.
            draws = solutions.draws(Random(seed if seed is None else str(seed)), deadline)
            drawn = list(islice(draws, number))
        if len(drawn) < number:
            raise _too_many_prices("sample")
        return drawn

    def _tally(self, deadline: Deadline) -> Counted:
        solutions = self._solutions or self._in_diagram(deadline, is_repeatable=False)
        tally = solutions.affordable(deadline)
        if tally is None:
            raise _too_many_prices("count")
        return tally

    def _in_diagram(self, deadline: Deadline, is_repeatable: bool) -> "_Solutions":
        needs_prices = self._budget is not None
        diagram = self._diagrams.projected(
            posted(self.decisions), self._within, self.counted, deadline, needs_prices, is_repeatable
        )
        solutions = self._solutions
        if solutions is None or solutions.diagram is not diagram:
            solutions = _Solutions(diagram, self._within, self._budget)
            self._solutions = solutions
        return solutions


class _Solutions:
    """Those of one diagram, within some domains and perhaps a budget. Each way to count or draw them is made once."""

    def __init__(self, diagram: Compiled, within: Mask, budget: int | None) -> None:
        self.diagram = diagram
        self._within = within
        #: `None` also if it leaves nothing out.
        self._budget = budget
        if budget is not None and -diagram.extreme(within, DEAREST).least <= budget:
            self._budget = None
        self._at_any_price: Counted | None = None
        self._affordable: Counted | None = None
        self._has_too_many_prices = False
        self._tilted: TiltedSampler | None = None

    @cached_property
    def exist(self) -> bool:
        least = self.diagram.extreme(self._within).least
        return least != IMPOSSIBLE and (self._budget is None or least <= self._budget)

    def affordable(self, deadline: Deadline) -> Counted | None:
        """`None` if they have too many different prices."""
        if self._budget is None:
            return self._all(deadline)
        if self._affordable is None and not self._has_too_many_prices:
            try:
                self._affordable = self.diagram.tally(self._within, self._budget, deadline)
            except TooWide:
                self._has_too_many_prices = True
        return self._affordable

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        """Where one way gives up, the other goes on. Both are uniform, however long the first has lasted.

        The counts at each price never give up, but take time with the cube of the number of options.
        """
        ways = [self._counted_draws(random, deadline), self._tilted_draws(random, deadline)]
        if self._budget is not None and self._all(deadline).total.bit_length() > _FEW_BITS:
            ways.reverse()
        return chain(*ways)

    def _counted_draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        if tally := self.affordable(deadline):
            yield from tally.draws(random, deadline)

    def _tilted_draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        if self._tilted is None and self._budget is not None:
            with suppress(TooWide):
                self._tilted = self.diagram.tilted_sampler(self._within, self._budget, deadline)
        if self._tilted is not None:
            yield from self._tilted.draws(random, deadline)

    def _all(self, deadline: Deadline) -> Counted:
        if self._at_any_price is None:
            self._at_any_price = self.diagram.tally(self._within, None, deadline)
        return self._at_any_price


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
