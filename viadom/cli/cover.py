"""`viadom cover`."""

from collections.abc import Iterator
from typing import Annotated

import viadom
from viadom import DEFAULT_MEMORY_LIMIT, Cover, Network, Status
from viadom.cli import options, tuples
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.inputs import parse_assignments, parse_projection
from viadom.cli.orders import ORDERS_HELP, Blank, OrdersEncoding, opened_orders
from viadom.cli.parameters import Option
from viadom.cli.products import Csv, Destination, Output, Overwrite, To
from viadom.cli.terminal import note, print_json, progress_bar, say, table
from viadom.cli.wording import assignment_lines, pointer_to_explain

#: With more variables than this, each product is printed as a block of lines and not as a row of a table.
_MOST_COLUMNS = 12


def cover(
    model: options.Model,
    strength: tuples.Strength = 2,
    over: tuples.Over = None,
    concrete: tuples.Concrete = False,
    assign: options.Assign = None,
    include: Annotated[
        str | None, Option(metavar="PRODUCTS", help=f"Products that must be in the cover. {ORDERS_HELP}")
    ] = None,
    blank: Blank = None,
    orders_encoding: OrdersEncoding = None,
    max_size: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Give at most N products, which hold as much as they can."),
    ] = None,
    seed: options.Seed = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    memory_limit: tuples.MemoryLimit = DEFAULT_MEMORY_LIMIT,
    as_csv: Csv = False,
    output: Output = None,
    to: To = None,
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Find few products that between them hold every valid pair of values."""
    destination = Destination(as_csv, output, to, overwrite, as_json)
    network = model.read()
    projection = parse_projection(network, over, concrete)
    columns = destination.whole_or(network, projection)
    included = None
    if include is not None:
        included = opened_orders(include, model, network.variables, orders_encoding, blank)
    with progress_bar("Covering") as progress:
        products = viadom.cover(
            network,
            strength,
            over=projection,
            assign=parse_assignments(network, assign),
            include=included,
            max_size=max_size,
            seed=seed,
            oracle=oracle,
            timeout=timeout,
            memory_limit=memory_limit,
            progress=progress,
        )
    note(*products.notes)
    if destination.is_given and products:
        destination.write(network, products, columns)
    if as_json:
        print_json(products.as_dict())
    elif products.status is Status.INCONSISTENT:
        note("There is no product to cover.", pointer_to_explain(model, assign))
    elif destination.is_given:
        (note if destination.takes_stdout else say)(*_summary(products, max_size, include is not None))
    else:
        say(*_listing(products, network), *_summary(products, max_size, include is not None))
    finish(products.status if products.is_complete else ExitStatus.INCOMPLETE)


def _listing(products: Cover, network: Network) -> Iterator[str]:
    if len(network.variables) > _MOST_COLUMNS:
        for number, product in enumerate(products, 1):
            yield f"Product {number:,}:"
            yield from (f"  {line}" for line in assignment_lines(network.variables, product))
            yield ""
    elif products:
        rows = [[number, *product.values()] for number, product in enumerate(products, 1)]
        yield from table(rows, ["#", *network.variables], align=">")
        yield ""


def _summary(products: Cover, max_size: int | None, includes: bool) -> Iterator[str]:
    yield tuples.what_is_held(len(products), products)
    if not products.is_exact:
        yield f"Incomplete: {tuples.why_it_stopped(products)} before the first complete cover."
        return
    # The bound holds only for such covers.
    kind = "complete cover with a product for each included one" if includes else "complete cover"
    if not products.is_complete:
        verdict = "there is no" if len(products) < products.lower_bound else "it found no"
        yield f"Incomplete: {verdict} {kind} within --max-size {max_size}."
    if products.is_smallest:
        yield f"No {kind} is smaller."
    else:
        yield f"A {kind} needs at least {products.lower_bound:,}."
    if products.stopped_by == "memory limit":
        yield "The search for a better one needs a higher --memory-limit."
