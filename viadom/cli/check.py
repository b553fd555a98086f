"""`viadom check`."""

from collections.abc import Iterator
from typing import Annotated

from viadom import CheckedOrder, CheckedOrders, Network, Status, check_orders
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.orders import ORDERS_HELP, Blank, OrdersEncoding, opened_orders
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import note, print_json, progress_bar, say, table
from viadom.cli.wording import MOST_ROWS, counted, left_out, listed, pointer_to_explain, priced


def check(
    model: options.Model,
    orders: Annotated[str, Argument(metavar="ORDERS", help=ORDERS_HELP)],
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 if an order is infeasible, or a column names no variable.")
    ] = False,
    ignore: Annotated[
        list[str] | None,
        Option(
            "--ignore",
            metavar="COLUMN",
            help="This column is no variable, and is not meant to be. Repeatable.",
        ),
    ] = None,
    blank: Blank = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    show_all: options.All = False,
    as_json: options.Json = False,
    orders_encoding: OrdersEncoding = None,
) -> None:
    """Say which orders and configurations are feasible, and why the others are not."""
    network = model.read_without_budget()
    files = opened_orders(orders, model, network.variables, orders_encoding, blank)
    # Each is a column, or several with commas between them.
    expected = [name for text in ignore or () for name in (text, *text.split(","))]
    with progress_bar("Checking") as progress:
        checked = check_orders(
            network,
            files,
            budget=model.budget,
            ignore=expected,
            oracle=oracle,
            timeout=timeout,
            progress=progress,
        )
    if as_json:
        print_json(checked.as_dict())
    elif checked.status is Status.INCONSISTENT:
        within = "" if model.budget is None else " within the budget"
        say(
            f"No {_noun(checked)} is feasible, because the model has no solution{within}.",
            pointer_to_explain(model),
        )
    else:
        say(*_report(checked, network, show_all))
    if strict and checked.ignored_columns:
        note(
            "--strict fails on a name that is no variable. If it is not meant to be one, give --ignore NAME."
        )
    if strict and (checked.infeasible or checked.ignored_columns):
        finish(ExitStatus.NO_SOLUTION)
    finish(checked.status)


def _report(checked: CheckedOrders, network: Network, show_all: bool) -> Iterator[str]:
    noun = _noun(checked)
    is_one_sheet = noun == "row" and len({order.file for order in checked}) <= 1
    infeasible = checked.infeasible
    shown = infeasible if show_all else infeasible[:MOST_ROWS]
    if shown:
        rows = [(order.line if is_one_sheet else order.place, _why(order, network)) for order in shown]
        header = ["line" if is_one_sheet else "file", "why it is infeasible"]
        yield from table(rows, header, align="><" if is_one_sheet else "<<")
        yield from left_out(len(infeasible), len(shown), noun)
        yield ""
    yield f"Feasible: {len(checked.feasible):,} of {counted(len(checked), noun)}{_unchecked(checked, show_all)}."
    if noun != "row":
        yield from _partly_checked(checked, show_all)
    if left := checked.undecided:
        place = f"line {left[0].line}" if is_one_sheet else left[0].place
        yield f"Incomplete: the work stopped at {place}, with {counted(len(left), noun)} to go."
    yield from checked.notes


def _noun(checked: CheckedOrders) -> str:
    kinds = {"row" if order.line else "configuration" for order in checked}
    return "order" if len(kinds) > 1 else next(iter(kinds), "row")


def _unchecked(checked: CheckedOrders, show_all: bool) -> str:
    """An option that has been renamed would otherwise pass for one that is fine."""
    names = [repr(name) for name in checked.ignored_columns]
    if not names:
        return ""
    subject = counted(len(names), "column" if _noun(checked) == "row" else "name")
    verb = "matches no variable and was" if len(names) == 1 else "match no variable and were"
    return f", but {subject} {verb} not checked: {listed(names, None if show_all else 5)}"


def _partly_checked(checked: CheckedOrders, show_all: bool) -> Iterator[str]:
    orders = [order for order in checked.feasible if order.ignored]
    shown = orders if show_all else orders[:MOST_ROWS]
    for order in shown:
        names = listed([repr(name) for name in order.ignored], None if show_all else 5)
        yield f"{order.place} also asks for {names}."
    yield from left_out(len(orders), len(shown), _noun(checked))


def _why(order: CheckedOrder, network: Network) -> str:
    if order.verdict == "unknown value":
        return "; ".join(f"{variable} has no value {text!r}" for variable, text in order.cells.items())
    blamed = [
        *(f"{variable} = {value}" for variable, value in order.cells.items()),
        *map(str, order.decisions),
    ]
    subject = ", ".join(blamed) or "every product"
    if order.verdict == "over budget":
        least = "" if order.cheapest is None else f", at {priced(order.cheapest, network)} or more"
        return f"{subject} {'are' if len(blamed) > 1 else 'is'} over budget{least}"
    return f"{subject} {'conflict' if len(blamed) > 1 else 'is in no solution'}"
