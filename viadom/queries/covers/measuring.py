"""`viadom.coverage`."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
from viadom.consistency.run import Allowance, Progress, Run
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.orders.book import Blank, Order
from viadom.formats.orders.reading import Orders, read_orders
from viadom.models.decisions import Decision
from viadom.models.index import Indices
from viadom.models.network import Assignment, Network, starting_domains
from viadom.models.projection import Over, Projection
from viadom.oracles.registry import OracleSpec
from viadom.queries.covers.bits import packed, stacked
from viadom.queries.covers.greedy import Greedy
from viadom.queries.covers.question import Question, bytes_in
from viadom.queries.covers.results import Coverage
from viadom.queries.covers.space import Space
from viadom.queries.covers.work import Work, place_of
from viadom.runtime.deadline import TimeLimit


def coverage(
    network: Network,
    products: Orders,
    strength: int = 2,
    *,
    over: Over = None,
    assign: Assignment | None = None,
    decisions: Iterable[Decision] = (),
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    blank: Blank = None,
    progress: Callable[[Progress], None] | None = None,
) -> Coverage:
    """How many of the valid pairs of values the `products` hold, or of the triples if the `strength` is 3.

    `products`, `limits`, `encoding` and `blank` are as for `check_orders`, and the other options as for `cover`.
    A product that leaves variables open holds the values that it names or forces. An infeasible one holds nothing.
    The seconds of the `timeout` start once the products are read. After it, or after Ctrl-C, the counts are bounds.
    """
    within = starting_domains(network, assign)
    counted = Projection(network, over).counted
    memory = Allowance(bytes_in(memory_limit))
    book = read_orders(products, network, limits, encoding, blank=blank)
    question = Question(network, within, counted, strength, oracle, Run(timeout, progress)).under(decisions)
    work = _Measuring(question, memory, book.orders)
    work.attempt()
    return Coverage(
        size=len(book.orders), infeasible=work.infeasible, notes=tuple(book.notes), **work.figures()
    )


class _Measuring(Work):
    """The valid tuples are counted by completing the products to a cover."""

    def __init__(self, question: Question, memory: Allowance, orders: Sequence[Order]) -> None:
        super().__init__(question, memory, np.random.default_rng(0))
        self._orders = orders
        self.infeasible: dict[int, str] = {}

    def carry_out(self, space: Space) -> None:
        greedy = self.start_greedy(space)
        self._count_products(space, greedy)
        self.complete(greedy)

    def find_no_product(self) -> None:
        super().find_no_product()
        self.infeasible = {at: place_of(order, at) for at, order in enumerate(self._orders)}

    def _count_products(self, space: Space, greedy: Greedy) -> None:
        held: list[Indices] = []
        for position, order in enumerate(self._orders):
            if self.run.wants_progress:
                self.run.report("products", position, len(self._orders))
            question = self.question.under(order.decisions)
            values = question.numbers_of(order.values)
            if order.unknown or question.solve(values) is None:
                self.infeasible[position] = place_of(order, position)
                continue
            forced = question.forced_by(values)
            held.append(packed(forced))
            greedy.strike(packed(forced[space.outer]))
            self.covered = greedy.held
        # Only now is any other solution sought, so `missing` never lists a tuple that a later product holds.
        self.products = stacked(held, space.editor.edits.word_count)
