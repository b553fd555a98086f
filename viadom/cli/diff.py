"""`viadom diff`."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

import viadom
from viadom import Change, FormatError, InputError, Network, Renaming, Undecided, UnknownNameError
from viadom.cli import options
from viadom.cli.changes import Report
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.orders import ORDERS_HELP, Blank, OrdersEncoding, opened_orders
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import print_json, progress_bar, say


def diff(
    old: Annotated[str, Argument(metavar="OLD", help="The earlier version, in any format.")],
    new: Annotated[str, Argument(metavar="NEW", help="The later one, in the same format or another.")],
    reading: options.Reading,
    fail_on: Annotated[
        list[str] | None,
        Option(metavar="KINDS", help=f"Exit with 1 on such a change: {', '.join(Change.KINDS)}. Repeatable."),
    ] = None,
    orders: Annotated[
        str | None,
        Option(metavar="FILE", help=f"Say which past orders broke or changed price. {ORDERS_HELP}"),
    ] = None,
    rename: Annotated[
        list[str] | None,
        Option(metavar="A=B", help="The variable A is now B. For a value, write X:A=B. Repeatable."),
    ] = None,
    accept_renamings: Annotated[bool, Option(help="Follow all the likely renamings.")] = False,
    over: options.Over = None,
    concrete: options.Concrete = False,
    no_count: Annotated[bool, Option(help="Do not count the lost and gained products.")] = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    show_all: options.All = False,
    as_json: options.Json = False,
    old_prices: Annotated[str | None, Option(metavar="FILE", help="As --prices, for OLD alone.")] = None,
    new_prices: Annotated[str | None, Option(metavar="FILE", help="As --prices, for NEW alone.")] = None,
    blank: Blank = None,
    orders_encoding: OrdersEncoding = None,
) -> None:
    """Say which products, values and prices differ between two versions of a model."""
    guarded = _guarded_kinds(fail_on, orders)
    if [old, new, orders, old_prices or reading.prices, new_prices or reading.prices].count("-") > 1:
        raise InputError("Only one input can come from standard input. Name a file for the others.")
    was = _read(old, reading, old_prices)
    now = _read(new, reading, new_prices)
    if "price" in guarded or reading.price_attribute is not None:
        _require_some_prices(was, now, "--fail-on price" if "price" in guarded else "--price-attribute")
    files = None if orders is None else opened_orders(orders, reading, was.variables, orders_encoding, blank)
    with progress_bar("Comparing") as progress:
        change = viadom.diff(
            was,
            now,
            orders=files,
            renamed=_renamings(rename or [], was, now),
            accept_renamings=accept_renamings,
            over=_projection(was, now, over, concrete),
            count=not no_count,
            oracle=oracle,
            timeout=timeout,
            progress=progress,
        )
    failed, unknown = _judged(change, guarded)
    if as_json:
        print_json(change.as_dict() | {"failed": failed, "unchecked": unknown})
    else:
        report = Report(change, was, now, show_all)
        say(*report.lines(), *report.guard_lines(guarded, failed, unknown))
    if failed:
        finish(ExitStatus.NO_SOLUTION)
    is_incomplete = unknown if guarded else change.stopped_by or _lacks_more_than_counts(change)
    finish(ExitStatus.INCOMPLETE if is_incomplete else ExitStatus.DONE)


def _guarded_kinds(fail_on: list[str] | None, orders: str | None) -> list[str]:
    kinds = list(dict.fromkeys(kind.strip() for text in fail_on or () for kind in text.split(",")))
    for kind in kinds:
        if kind not in Change.KINDS:
            raise UnknownNameError.of("kind of change", kind, Change.KINDS, " in --fail-on")
    if "orders" in kinds and orders is None:
        raise InputError("--fail-on orders needs some orders. Add --orders FILE.")
    return kinds


def _judged(change: Change, guarded: list[str]) -> tuple[list[str], list[str]]:
    """The kinds that were found, and those of which it is not known."""
    failed = []
    unknown = []
    for kind in guarded:
        try:
            if change.has(kind):
                failed.append(kind)
        except Undecided:
            unknown.append(kind)
    return failed, unknown


def _lacks_more_than_counts(change: Change) -> bool:
    """A model that is too wide to count has been compared all the same."""
    return not {"lost_count", "gained_count"}.issuperset(change.undecided)


def _read(file: str, reading: options.Reading, prices: str | None) -> Network:
    """--price-attribute is for whichever of the two is a feature model."""
    reading = replace(reading, prices=prices or reading.prices)
    try:
        return reading.read_file(file)
    except FormatError:
        if reading.price_attribute is None or file == "-":
            raise
        network = replace(reading, price_attribute=None).read_file(file)
        if network.features is not None:
            raise
        return network


def _require_some_prices(old: Network, new: Network, needer: str) -> None:
    """A guard on prices that were never read would always pass."""
    if old.prices is None:
        options.require_prices(new, needer)


def _projection(old: Network, new: Network, over: list[str] | None, concrete: bool) -> list[str] | None:
    if over and concrete:
        raise InputError("--over and --concrete both say which variables count. Keep one.")
    if over:
        pieces = ([text] if text in old or text in new else text.split(",") for text in over)
        return [name.strip() for piece in pieces for name in piece]
    if not concrete:
        return None
    if old.features is None and new.features is None:
        raise InputError("--concrete needs a feature tree, and neither model has one. Use --over.")
    left_out = {name for each in (old, new) for name in set(each.variables).difference(each.concrete)}
    return [name for name in (*old.variables, *new.variables) if name not in left_out]


def _renamings(texts: list[str], old: Network, new: Network) -> list[Renaming]:
    """Those of variables are read first, since that of a value may use either name of its variable."""
    of_variables = {text: _of_a_variable(text, old, new) for text in texts}
    pairs = {name: name for name in old.variables if name in new}
    pairs |= {str(each.old): str(each.new) for each in of_variables.values() if each}
    return [each or _of_a_value(text, pairs, old, new) for text, each in of_variables.items()]


def _cuts(text: str, mark: str) -> list[tuple[str, str]]:
    """A name may hold the mark itself, so each place is tried."""
    return [(text[:at].strip(), text[at + 1 :].strip()) for at, each in enumerate(text) if each == mark]


def _of_a_variable(text: str, old: Network, new: Network) -> Renaming | None:
    return next((Renaming(was, now) for was, now in _cuts(text, "=") if was in old and now in new), None)


def _of_a_value(text: str, pairs: dict[str, str], old: Network, new: Network) -> Renaming:
    """If it is none, the error is about its likeliest reading."""
    names = {was: (was, now) for was, now in pairs.items()} | {now: (was, now) for was, now in pairs.items()}
    readings = [
        (names[variable], values)
        for variable, rest in _cuts(text, ":")
        if variable in names
        for values in _cuts(rest, "=")
    ]
    for (old_name, new_name), (was, now) in readings:
        with suppress(InputError):
            return Renaming(old.parse_value(old_name, was), new.parse_value(new_name, now), new_name)
    if readings:
        (old_name, new_name), (was, now) = readings[0]
        with suppress(InputError):
            return Renaming(old.parse_value(old_name, was), now, new_name)
        return Renaming(was, now, new_name)
    if "=" not in text:
        raise InputError(f"--rename {text}: write OLD=NEW for a variable, or VARIABLE:OLD=NEW for a value.")
    was, now = _cuts(text, "=")[0]
    if was not in old and ":" in was:
        variable, _, was = was.partition(":")
        return Renaming(was, now, variable)
    return Renaming(was, now)
