"""`viadom check`."""

from collections.abc import Iterator
from typing import Annotated

from viadom import CheckedOrder, CheckedOrders, Network, Status, check_orders
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import reading
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import print_json, progress_bar, say, table
from viadom.cli.wording import MOST_ROWS, counted, left_out, pairs, pointer_to_explain, priced
from viadom.formats import read_sheet


def check(
    model: options.Model,
    orders: Annotated[
        str,
        Argument(
            metavar="ORDERS", help="A CSV file or a workbook with variables as columns. A blank or * is open."
        ),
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
    encoding = orders_encoding or model.encoding
    with reading(orders):
        sheet = read_sheet(orders, limits=model.limits, encoding=encoding, known_columns=network.variables)
    with progress_bar("Checking") as progress:
        checked = check_orders(
            network, sheet, budget=model.budget, oracle=oracle, timeout=timeout, progress=progress
        )
    if as_json:
        print_json(checked.as_dict())
    elif checked.status is Status.INCONSISTENT:
        within = "" if model.budget is None else " within the budget"
        say(f"No row is feasible, because the model has no solution{within}.", pointer_to_explain(model))
    else:
        say(*_report(checked, network, show_all))
    finish(checked.status)


def _report(checked: CheckedOrders, network: Network, show_all: bool) -> Iterator[str]:
    infeasible = checked.infeasible
    shown = infeasible if show_all else infeasible[:MOST_ROWS]
    if shown:
        rows = [(order.line, _why(order, network)) for order in shown]
        yield from table(rows, ["line", "why it is infeasible"], align="><")
        yield from left_out(len(infeasible), len(shown), "row")
        yield ""
    yield f"Feasible: {len(checked.feasible):,} of {counted(len(checked), 'row')}."
    if left := checked.undecided:
        yield f"Incomplete: the work stopped at line {left[0].line}, with {counted(len(left), 'row')} to go."


def _why(order: CheckedOrder, network: Network) -> str:
    cells = order.cells
    if order.verdict == "over budget":
        least = "" if order.cheapest is None else f", at {priced(order.cheapest, network)} or more"
        return f"{pairs(cells)} {'are' if len(cells) > 1 else 'is'} over budget{least}"
    if order.verdict == "unknown value":
        return "; ".join(f"{variable} has no value {text!r}" for variable, text in cells.items())
    return f"{pairs(cells)} {'conflict' if len(cells) > 1 else 'is in no solution'}"
