"""`viadom price`."""

from typing import Annotated

from viadom import InputError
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
    question = Figures.cheapest if cheapest else lambda figures: figures.price(variables)
    reply, status = answer(question, model, network, assign, oracle, timeout)
    keys = ("solution", "price") if cheapest else ("low", "high")
    conclude(reply or Reply([], dict.fromkeys(keys)), status, as_json)
