"""`viadom.check_orders`: which orders are feasible, and why the others are not."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from viadom.consistency.checks import Check
from viadom.consistency.closure import Status
from viadom.consistency.run import Progress
from viadom.errors import Undecided
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.sheets.orders import Order, Orders, read_orders
from viadom.interactive.checked_orders import CheckedOrder, CheckedOrders, FrozenCells, OrderVerdict
from viadom.interactive.configurator import Configurator
from viadom.interactive.explanations import ImpossibleDecision
from viadom.models.decisions import Decision
from viadom.models.money import Money, as_money
from viadom.models.network import Network, prices_of
from viadom.models.values import Value, as_value
from viadom.oracles.registry import OracleSpec
from viadom.queries.conflict import Explanation
from viadom.runtime.deadline import Deadline


def check_orders(
    network: Network,
    orders: Orders,
    *,
    budget: Money | str | None = None,
    oracle: OracleSpec = "auto",
    timeout: float | Deadline | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> CheckedOrders:
    """A verdict on each order. It is feasible if some product has all its values, and costs at most `budget`.

    `orders` is a CSV file or a workbook (a path, a binary stream or a `Sheet`), a data frame, or mappings from
    variables to values. A cell that is blank, missing or "*" is open. `limits` and `encoding` are for reading a file.
    All the orders share the `timeout`, whose seconds start once they are read. After it, or after Ctrl-C, those
    that are left are "undecided".
    """
    amount = None
    if budget is not None:
        prices_of(network)  # It raises if there are none.
        amount = as_money(budget)
    book = read_orders(orders, network, limits, encoding)
    deadline = timeout if isinstance(timeout, Deadline) else Deadline(timeout)
    checked: list[CheckedOrder] = []
    status = Status.INCOMPLETE
    with suppress(Undecided, KeyboardInterrupt):
        judge = _Judge(network, oracle, deadline, amount)
        of_the_model = judge.finding({})
        has_a_product = of_the_model.verdict == "feasible"
        for order in book.orders:
            checked.append(_checked(order, judge.finding_on(order) if has_a_product else of_the_model))
            if progress:
                progress(Progress("rows", len(checked), len(book.orders)))
        status = Status.CONSISTENT if has_a_product else Status.INCONSISTENT
    undecided = [_checked(order, _Finding("undecided", {})) for order in book.orders[len(checked) :]]
    return CheckedOrders(
        (*checked, *undecided), status, tuple(book.ignored_columns), tuple(book.ignored_lines)
    )


class _Finding(NamedTuple):
    """The part of a `CheckedOrder` that equal orders share."""

    verdict: OrderVerdict
    cells: Mapping[str, Value]
    cheapest: Money | None = None
    is_minimal: bool = True


def _checked(order: Order, finding: _Finding) -> CheckedOrder:
    values = FrozenCells(order.values)
    cells = FrozenCells(finding.cells)
    return CheckedOrder(order.line, values, finding.verdict, cells, finding.cheapest, finding.is_minimal)


class _Judge:
    """Answers exactly, and with no closure first unless there is a budget. Each question may raise `Undecided`."""

    def __init__(
        self, network: Network, oracle: OracleSpec, deadline: Deadline, budget: Money | None
    ) -> None:
        self._network = network
        self._oracle = oracle
        self._deadline = deadline
        self._budget = budget
        self._findings: dict[tuple[tuple[str, Value], ...], _Finding] = {}

    def finding_on(self, order: Order) -> _Finding:
        if order.unknown:
            return _Finding(
                "unknown value", {variable: as_value(cell) for variable, cell in order.unknown.items()}
            )
        key = tuple(order.values.items())
        if key not in self._findings:
            self._findings[key] = self.finding(order.values)
        return self._findings[key]

    def finding(self, values: Mapping[str, Value]) -> _Finding:
        if conflict := self._in_time(self._searcher).conflict(values):
            return _explained("conflict", conflict)
        if overrun := self._overrun(values):
            return _explained("over budget", overrun)
        return _Finding("feasible", {})

    def _overrun(self, values: Mapping[str, Value]) -> Explanation | None:
        """For values with no conflict: a minimal part of them that the budget cannot pay for, if any."""
        if self._budget is None:
            return None
        decisions = [Decision.assign(variable, value) for variable, value in values.items()]
        try:
            self._in_time(self._buyer).set_decisions(decisions)
            self._in_time(self._buyer).set_decisions([*decisions, Decision.budget(self._budget)])
        except ImpossibleDecision as error:
            return error.explanation
        if self._buyer.undecided:
            raise Undecided
        return None

    @cached_property
    def _searcher(self) -> Configurator:
        return Configurator(
            self._network, _no_checks, self._oracle, timeout=self._deadline.remaining, history=0
        )

    @cached_property
    def _buyer(self) -> Configurator:
        return Configurator(self._network, "gic", self._oracle, timeout=self._deadline.remaining, history=0)

    def _in_time(self, configurator: Configurator) -> Configurator:
        configurator.timeout = self._deadline.remaining
        return configurator


def _explained(verdict: OrderVerdict, explanation: Explanation) -> _Finding:
    cells = {each.variable: each.values[0] for each in explanation.decisions if each.variable is not None}
    return _Finding(verdict, cells, explanation.cheapest, explanation.is_minimal)


def _no_checks(network: Network) -> Iterator[Check]:
    """The weakest level. `Configurator.conflict` is exact under any."""
    return iter(())
