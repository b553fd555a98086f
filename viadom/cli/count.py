"""`viadom count`."""

from viadom.cli import options
from viadom.cli.exits import ExitStatus
from viadom.cli.figures import Reply, answer, conclude, counted_variables
from viadom.cli.inputs import parse_projection, parse_variables


def count(
    model: options.Model,
    assign: options.Assign = None,
    values: options.Values = False,
    only: options.Only = None,
    over: options.Over = None,
    concrete: options.Concrete = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Count the products, exactly."""
    network = model.read_without_budget()
    projection = parse_projection(network, over, concrete)
    variables = parse_variables(network, only or (counted_variables(network, projection) if values else ()))
    reply, status = answer(
        lambda figures: figures.count(variables, projection), model, network, assign, oracle, timeout
    )
    if status is ExitStatus.NO_SOLUTION:
        reply = Reply(["0 products."], {"count": "0"})
    conclude(reply or Reply([], {"count": None}), status, as_json)
