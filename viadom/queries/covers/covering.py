"""`viadom.cover`."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from random import Random

import numpy as np

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
from viadom.consistency.run import Allowance, Progress, Run
from viadom.errors import InputError
from viadom.formats.files.limits import DEFAULT_LIMITS
from viadom.formats.orders.book import Order, OrderBook
from viadom.formats.orders.reading import Orders, read_orders
from viadom.models.decisions import Decision
from viadom.models.index import Indices, Solution
from viadom.models.network import Assignment, Network, starting_domains
from viadom.models.projection import Over, Projection
from viadom.oracles.registry import OracleSpec
from viadom.queries.covers.greedy import Greedy
from viadom.queries.covers.improving import Improver
from viadom.queries.covers.question import Question, bytes_in
from viadom.queries.covers.results import Cover
from viadom.queries.covers.space import Space
from viadom.queries.covers.work import Work, place_of
from viadom.runtime.deadline import TimeLimit


def cover(
    network: Network,
    strength: int = 2,
    *,
    over: Over = None,
    assign: Assignment | None = None,
    decisions: Iterable[Decision] = (),
    include: Orders | None = None,
    max_size: int | None = None,
    seed: int | None = None,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Callable[[Progress], None] | None = None,
) -> Cover:
    """Few products that between them hold every valid pair of values, or every triple if the `strength` is 3.

    The values are those of the variables `over`, by default all that are not auxiliary. Every product keeps to `assign`
    and the `decisions`. Those to `include` come first, completed where they are open; give them as to `check_orders`.
    There are at most `max_size` products, which hold as many tuples as it can find.

    It finds a complete cover, and then makes that smaller until the `timeout`, Ctrl-C, or the lower bound. With no
    `timeout`, it ends after an amount of work, so that the same `seed`, by default 0, gives the same cover.
    `memory_limit` is in megabytes.
    """
    run = Run(timeout, progress)
    within = starting_domains(network, assign)
    counted = Projection(network, over).counted
    question = Question(network, within, counted, strength, oracle, run).under(decisions)
    if seed is not None and not isinstance(seed, Integral):
        raise InputError(f"A seed is a whole number, not {seed!r}.")
    seed = int(seed or 0)
    book = read_orders([] if include is None else include, network, DEFAULT_LIMITS, None)
    included = _distinct(book)
    _require_room(max_size, len(included))
    # NumPy takes no negative seed.
    random = np.random.default_rng(Random(str(seed)).getrandbits(64))
    work = _Covering(question, Allowance(bytes_in(memory_limit)), random, included, max_size)
    work.attempt()
    return Cover(lower_bound=work.lower_bound, seed=seed, notes=tuple(book.notes), **work.figures())


class _Covering(Work):
    def __init__(
        self,
        question: Question,
        memory: Allowance,
        random: np.random.Generator,
        included: Sequence[tuple[str, Order]],
        max_size: int | None,
    ) -> None:
        super().__init__(question, memory, random)
        self._included = included
        self._max_size = max_size
        self.lower_bound = 0

    def carry_out(self, space: Space) -> None:
        starts = [self._start_for(place, order) for place, order in self._included]
        self.lower_bound = max(len(starts), 1)
        greedy = self.start_greedy(space)
        try:
            for values, solution in starts:
                greedy.add_around(values, solution)
            self.complete(greedy)
        finally:
            self._take_first_products(greedy)
        kept = [values for values, _ in starts]
        improver = Improver(space, greedy, kept, self._max_size, self.memory, self.random)
        try:
            improver.improve()
        finally:
            self.lower_bound = improver.bound.value
            self._take_if_better(*improver.best())

    def _start_for(self, place: str, order: Order) -> tuple[Indices, Solution]:
        """The values that its product must keep, and a solution with those."""
        if order.unknown:
            variable, cell = next(iter(order.unknown.items()))
            raise InputError(f"{place} cannot be included: {variable!r} has no value {cell!r}. Correct it.")
        question = self.question.under(order.decisions)
        values = question.numbers_of(order.values)
        solution = question.solve(values)
        if solution is None:
            raise InputError(
                f"{place} cannot be included: the model and the decisions do not allow it. "
                "Leave it out, or check it to see why."
            )
        if order.decisions:
            # The editor knows nothing of those, so the product must stay as it is.
            values = solution.astype(np.int64)
        return values, solution

    def _take_first_products(self, greedy: Greedy) -> None:
        steps = greedy.steps[: self._max_size]
        if steps:
            self.products = greedy.solutions()[: len(steps)]
            self.covered = steps[-1].held

    def _take_if_better(self, solutions: Indices, covered: int) -> None:
        if (covered, -len(solutions)) > (self.covered, -len(self.products)):
            self.products = solutions
            self.covered = covered


def _distinct(book: OrderBook) -> list[tuple[str, Order]]:
    """Each with its place. Of equal ones, only the first is kept."""
    distinct: dict[object, tuple[str, Order]] = {}
    for position, order in enumerate(book.orders):
        key = frozenset(order.values.items()), frozenset(order.unknown), order.decisions
        distinct.setdefault(key, (place_of(order, position), order))
    return list(distinct.values())


def _require_room(max_size: int | None, included: int) -> None:
    if max_size is None:
        return
    if not isinstance(max_size, Integral) or max_size < 1:
        raise InputError(f"The largest size is a whole number, 1 or more, not {max_size!r}.")
    if max_size < included:
        raise InputError(
            f"There are {included:,} products to include, but the largest size is {max_size:,}. "
            "Raise it, or include fewer."
        )
