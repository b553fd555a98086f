"""`viadom count`."""

from viadom.cli import options
from viadom.cli.exits import ExitStatus
from viadom.cli.figures import Reply, answer, conclude
from viadom.cli.inputs import parse_variables


def count(
    model: options.Model,
    assign: options.Assign = None,
    values: options.Values = False,
    only: options.Only = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Count the products, exactly."""
    network = model.read_without_budget()
    variables = parse_variables(network, only or (network.variables if values else ()))
    reply, status = answer(lambda figures: figures.count(variables), model, network, assign, oracle, timeout)
    if status is ExitStatus.NO_SOLUTION:
        reply = Reply(["0 products."], {"count": "0"})
    conclude(reply or Reply([], {"count": None}), status, as_json)
