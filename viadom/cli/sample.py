"""`viadom sample`."""

from typing import Annotated

from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.figures import Reply, answer, conclude
from viadom.cli.inputs import given_or_drawn, parse_projection
from viadom.cli.parameters import Option
from viadom.cli.products import Csv, Destination, Output, Overwrite, To
from viadom.cli.terminal import note


def sample(
    model: options.Model,
    number: Annotated[int, Option("--number", "-n", min=1, metavar="N", help="How many to draw.")] = 1,
    seed: options.Seed = None,
    assign: options.Assign = None,
    over: options.Over = None,
    concrete: options.Concrete = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_csv: Csv = False,
    output: Output = None,
    to: To = None,
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Draw products at random, each as likely as any other."""
    destination = Destination(as_csv, output, to, overwrite, as_json)
    network = model.read_without_budget()
    drawn = given_or_drawn(seed)
    projection = parse_projection(network, over, concrete)
    destination.require_suits(network, projection, number)
    reply, status = answer(
        lambda figures: figures.sample(number, drawn, projection), model, network, assign, oracle, timeout
    )
    if destination.is_given and reply:
        destination.write(network, reply.data["samples"], projection)
        if not as_json:
            note(reply.lines[-1])
            finish(status)
    conclude(reply or Reply([], {"seed": drawn, "samples": None}), status, as_json)
