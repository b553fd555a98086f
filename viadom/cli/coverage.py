"""`viadom coverage`."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated

import viadom
from viadom import DEFAULT_MEMORY_LIMIT, Coverage, Status
from viadom.cli import options, tuples
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_assignments, parse_projection
from viadom.cli.orders import ORDERS_HELP, Blank, OrdersEncoding, opened_orders
from viadom.cli.parameters import Argument
from viadom.cli.terminal import note, print_json, progress_bar, say
from viadom.cli.wording import MOST_ROWS, left_out, pairs, pointer_to_explain


def coverage(
    model: options.Model,
    products: Annotated[str, Argument(metavar="PRODUCTS", help=ORDERS_HELP)],
    strength: tuples.Strength = 2,
    over: tuples.Over = None,
    concrete: tuples.Concrete = False,
    assign: options.Assign = None,
    blank: Blank = None,
    orders_encoding: OrdersEncoding = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    memory_limit: tuples.MemoryLimit = DEFAULT_MEMORY_LIMIT,
    show_all: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Say how many of the valid pairs of values some products hold, and which they miss."""
    network = model.read()
    files = opened_orders(products, model, network.variables, orders_encoding, blank)
    with progress_bar("Measuring") as progress:
        measured = viadom.coverage(
            network,
            files,
            strength,
            over=parse_projection(network, over, concrete),
            assign=parse_assignments(network, assign),
            oracle=oracle,
            timeout=timeout,
            memory_limit=memory_limit,
            progress=progress,
        )
    note(*measured.notes)
    if as_json:
        missing = islice(measured.missing, None if show_all else MOST_ROWS)
        print_json(measured.as_dict() | {"missing": list(missing)})
    elif measured.status is Status.INCONSISTENT:
        note("There is no product to cover.", pointer_to_explain(model, assign))
    else:
        # There can be millions of lines, so none is kept.
        for line in _report(measured, show_all):
            say(line)
    finish(measured.status)


def _report(measured: Coverage, show_all: bool) -> Iterator[str]:
    noun = tuples.tuple_noun(measured)
    if measured.is_exact and not measured.is_complete:
        total = measured.valid - measured.covered
        shown = total if show_all else min(total, MOST_ROWS)
        yield f"Missing {noun}s:"
        yield from (f"  {pairs(each)}" for each in islice(measured.missing, shown))
        yield from left_out(total, shown, noun)
        yield ""
    places = list(measured.infeasible.values())
    if places:
        shown_places = places if show_all else places[:MOST_ROWS]
        yield "Infeasible, and so left out:"
        yield from (f"  {place}" for place in shown_places)
        yield from left_out(len(places), len(shown_places), "product")
        yield ""
    yield tuples.what_is_held(measured.size - len(places), measured)
    if not measured.is_exact:
        yield f"Incomplete: {tuples.why_it_stopped(measured)} before all {noun}s were settled."
