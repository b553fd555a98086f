"""`viadom.check_orders`: which orders are feasible, and why the others are not."""

from collections.abc import Callable, Collection, Hashable, Mapping
from contextlib import suppress
from typing import NamedTuple

from viadom.consistency.closure import Status
from viadom.consistency.run import Progress
from viadom.errors import Undecided
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.orders.book import Blank, Order
from viadom.formats.orders.reading import Orders, read_orders
from viadom.interactive.checked_orders import CheckedOrder, CheckedOrders, FrozenCells, OrderVerdict
from viadom.interactive.feasibility import Feasibility, values_in
from viadom.models.decisions import Decision
from viadom.models.money import Money, as_money
from viadom.models.network import Network
from viadom.models.values import Value, as_value
from viadom.oracles.registry import OracleSpec
from viadom.queries.conflict import Explanation
from viadom.runtime.deadline import Deadline, TimeLimit


def check_orders(
    network: Network,
    orders: Orders,
    *,
    budget: Money | str | None = None,
    blank: Blank = None,
    ignore: Collection[str] = (),
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> CheckedOrders:
    """A verdict on each order. It is feasible if some product has all its values, and costs at most `budget`.

    `orders` is a file (a path or a binary stream), a folder of files, a `Sheet`, a data frame, or mappings from
    variables to values. A file is a CSV file, a workbook, a FeatureIDE configuration, a Kconfig .config, a saved
    configuration or a downloaded product. `limits` and `encoding` are for reading it.
    A cell that is blank, missing or "*" is open. But for a feature that is blank or left out, `blank` may be "open" or
    "unselected". By default the file decides, and the result's `notes` say how.
    `ignore` names the columns that are not meant to be variables, such as a reference. Any other gets a warning.
    All the orders share the `timeout`, whose seconds start once they are read. After it, or after Ctrl-C, those
    that are left are "undecided".
    """
    if budget is not None and (network.budget is None or as_money(budget) < network.budget):
        network = network.with_budget(budget)
    book = read_orders(orders, network, limits, encoding, blank=blank, ignore=ignore)
    deadline = Deadline.of(timeout)
    checked: list[CheckedOrder] = []
    status = Status.INCOMPLETE
    with suppress(Undecided, KeyboardInterrupt):
        findings = _Findings(Feasibility(network, oracle, deadline))
        of_the_model = findings.finding({})
        has_a_product = of_the_model.verdict == "feasible"
        for order in book.orders:
            checked.append(_checked(order, findings.finding_on(order) if has_a_product else of_the_model))
            if progress:
                progress(Progress("rows", len(checked), len(book.orders)))
        status = Status.CONSISTENT if has_a_product else Status.INCONSISTENT
    undecided = [_checked(order, _Finding("undecided", {})) for order in book.orders[len(checked) :]]
    return CheckedOrders(
        (*checked, *undecided),
        status,
        tuple(book.ignored_columns),
        tuple(book.ignored_lines),
        tuple(book.notes),
    )


class _Finding(NamedTuple):
    """The part of a `CheckedOrder` that equal orders share."""

    verdict: OrderVerdict
    cells: Mapping[str, Value]
    cheapest: Money | None = None
    is_minimal: bool = True
    decisions: tuple[Decision, ...] = ()


def _checked(order: Order, finding: _Finding) -> CheckedOrder:
    values = FrozenCells(order.values)
    cells = FrozenCells(finding.cells)
    return CheckedOrder(
        order.line,
        values,
        finding.verdict,
        cells,
        finding.cheapest,
        finding.is_minimal,
        order.file,
        finding.decisions,
        order.ignored,
    )


class _Findings:
    """Equal orders are judged once. Each question may raise `Undecided`."""

    def __init__(self, feasibility: Feasibility) -> None:
        self._feasibility = feasibility
        self._findings: dict[Hashable, _Finding] = {}

    def finding_on(self, order: Order) -> _Finding:
        if order.unknown:
            return _Finding(
                "unknown value", {variable: as_value(cell) for variable, cell in order.unknown.items()}
            )
        key = tuple(order.values.items()), order.decisions
        if key not in self._findings:
            self._findings[key] = self.finding(order.values, order.decisions)
        return self._findings[key]

    def finding(self, values: Mapping[str, Value], others: tuple[Decision, ...] = ()) -> _Finding:
        conflict = self._feasibility.conflict(values)
        if conflict is None and any(each.kind != "budget" for each in others):
            conflict = self._feasibility.conflict_with(values, others)
        if conflict:
            return _explained("conflict", conflict)
        if overrun := self._feasibility.overrun(values, others):
            return _explained("over budget", overrun)
        return _Finding("feasible", {})


def _explained(verdict: OrderVerdict, explanation: Explanation) -> _Finding:
    others = tuple(each for each in explanation.decisions if each.kind not in ("assign", "budget"))
    return _Finding(verdict, values_in(explanation), explanation.cheapest, explanation.is_minimal, others)
