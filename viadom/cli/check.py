"""`viadom check`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Annotated, Any

from viadom import Network, Progress, Status, Undecided, Value
from viadom.cli import options
from viadom.cli.conflicts import Judge, values_in
from viadom.cli.exits import finish
from viadom.cli.inputs import reading
from viadom.cli.orders import Order, OrderSheet, read_orders
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import note, print_json, progress_bar, say, table
from viadom.cli.wording import MOST_ROWS, counted, digits, left_out, listed, pairs, pointer_to_explain, priced

_CONFLICT, _UNKNOWN_VALUE, _OVER_BUDGET = "conflict", "unknown value", "over budget"


class _Verdicts:
    """What is known of each row. It is true wherever the work is stopped."""

    def __init__(self, orders: list[Order]) -> None:
        self.orders, self.status, self.judged = orders, Status.INCOMPLETE, 0
        self.infeasible: list[dict[str, Any]] = []

    def judge(self, judge: Judge, progress: Callable[[Progress], None] | None) -> None:
        common = _fault(judge, {})
        fault_of = cache(lambda row: _fault(judge, dict(row)))
        for order in self.orders:
            unknown = {"reason": _UNKNOWN_VALUE, "cells": order.unknown} if order.unknown else None
            if fault := common or unknown or fault_of(tuple(order.values.items())):
                self.infeasible.append({"line": order.line, **fault})
            self.judged += 1
            if progress:
                progress(Progress("rows", self.judged, len(self.orders)))
        self.status = Status.INCONSISTENT if common else Status.CONSISTENT

    @property
    def feasible(self) -> int:
        return max(self.judged - len(self.infeasible), 0)


def _fault(judge: Judge, values: dict[str, Value]) -> dict[str, Any] | None:
    if conflict := judge.conflict(values):
        return {"reason": _CONFLICT, "cells": values_in(conflict)}
    if overrun := judge.overrun(values):
        price = {} if overrun.cheapest is None else {"cheapest": digits(overrun.cheapest)}
        return {"reason": _OVER_BUDGET, "cells": values_in(overrun), **price}
    return None


def check(
    model: options.Model,
    orders: Annotated[
        str,
        Argument(metavar="ORDERS", help="A CSV file with variables as columns. A blank or * is open."),
    ],
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    show_all: options.All = False,
    as_json: options.Json = False,
    orders_encoding: Annotated[
        str | None, Option(metavar="NAME", help="The encoding of ORDERS, if it differs from FILE's.")
    ] = None,
) -> None:
    """Say which orders are feasible, and why the others are not."""
    network = model.read_without_budget()
    with reading(orders):
        sheet = read_orders(orders, network, model.limits, orders_encoding or model.encoding)
    _warn(sheet)
    verdicts = _Verdicts(rows := sheet.orders)
    with suppress(Undecided, KeyboardInterrupt), progress_bar("Checking") as progress:
        verdicts.judge(Judge(network, oracle, timeout, model.budget), progress)
    if as_json:
        counts = {"rows": len(rows), "feasible": verdicts.feasible, "undecided": len(rows) - verdicts.judged}
        ignored = {"ignored_columns": sheet.ignored_columns, "ignored_lines": sheet.ignored_lines}
        print_json({"status": verdicts.status.value, **counts, "infeasible": verdicts.infeasible, **ignored})
    elif verdicts.status is Status.INCONSISTENT:
        within = " within the budget" * (model.budget is not None)
        say(f"No row is feasible, because the model has no solution{within}.", pointer_to_explain(model))
    else:
        say(*_report(verdicts, network, show_all))
    finish(verdicts.status)


def _warn(sheet: OrderSheet) -> None:
    if ignored := sheet.ignored_columns:
        names = listed([repr(name) for name in ignored], None)
        note(f"Warning: ignoring {counted(len(ignored), 'column')} that no variable matches: {names}.")
    if lines := list(map(str, sheet.ignored_lines)):
        place = f"line{'s' * (len(lines) > 1)} {listed(lines)}"
        note(f"Warning: ignoring {place}: a total, or a row in which every variable is blank, is no order.")


def _report(verdicts: _Verdicts, network: Network, show_all: bool) -> Iterator[str]:
    shown = verdicts.infeasible if show_all else verdicts.infeasible[:MOST_ROWS]
    if shown:
        rows = [(row["line"], _why(row, network)) for row in shown]
        yield from table(rows, ["line", "why it is infeasible"], align="><")
        yield from left_out(len(verdicts.infeasible), len(shown), "row")
        yield ""
    yield f"Feasible: {verdicts.feasible:,} of {counted(len(verdicts.orders), 'row')}."
    if left := verdicts.orders[verdicts.judged :]:
        yield f"Incomplete: the work stopped at line {left[0].line}, with {counted(len(left), 'row')} to go."


def _why(row: dict[str, Any], network: Network) -> str:
    reason, cells = row["reason"], row["cells"]
    if reason == _OVER_BUDGET:
        least = f", at {priced(Decimal(row['cheapest']), network)} or more" if "cheapest" in row else ""
        return f"{pairs(cells)} {'are' if len(cells) > 1 else 'is'} over budget{least}"
    if reason == _UNKNOWN_VALUE:
        return "; ".join(f"{variable} has no value {text!r}" for variable, text in cells.items())
    return f"{pairs(cells)} {'conflict' if len(cells) > 1 else 'is in no solution'}"
