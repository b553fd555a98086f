"""`viadom price`."""

from typing import Annotated

from viadom import InputError, Network
from viadom.cli import options
from viadom.cli.figures import Figures, Reply, answer, conclude
from viadom.cli.inputs import parse_variables
from viadom.cli.parameters import Option


def price(
    model: options.Model,
    assign: options.Assign = None,
    values: options.Values = False,
    only: options.Only = None,
    cheapest: Annotated[bool, Option(help="Show the cheapest product instead.")] = False,
    parts: Annotated[
        bool, Option(help="Show the parts list of a complete product, or of the cheapest.")
    ] = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Give the cheapest and the dearest price."""
    if cheapest and (values or only):
        raise InputError("--cheapest shows one product, and --values and --only show ranges. Keep one.")
    network = model.read_without_budget()
    options.require_prices(network, "viadom price")
    variables = parse_variables(network, only or (network.variables if values else ()))

    def question(figures: Figures) -> Reply:
        reply = figures.cheapest() if cheapest else figures.price(variables)
        still_open = [] if cheapest else figures.open_variables()
        if parts and still_open:
            raise InputError(
                f"A parts list needs a complete product, but {still_open[0]!r} is still open. "
                "Give it a value with --assign, or add --cheapest."
            )
        if still_open or not (parts or _is_sold_in_parts(network)):
            return reply
        listed = figures.parts((reply if cheapest else figures.cheapest()).data["solution"])
        *before, total = reply.lines
        return Reply([*before, *listed.lines, "", total], reply.data | listed.data)

    reply, status = answer(question, model, network, assign, oracle, timeout)
    keys = ("solution", "price") if cheapest else ("low", "high")
    conclude(reply or Reply([], dict.fromkeys(keys)), status, as_json)


def _is_sold_in_parts(network: Network) -> bool:
    """Then a complete product shows its parts list unasked."""
    if network.prices is not None and network.prices.charges:
        return True
    return any(choice.sku for option in network.options for choice in option.choices)
