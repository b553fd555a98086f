"""`viadom sample`."""

import csv
import sys
from collections.abc import Iterable
from typing import Annotated

from viadom import InputError, Value
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.figures import Reply, answer, conclude
from viadom.cli.inputs import given_or_drawn, parse_projection
from viadom.cli.parameters import Option
from viadom.cli.terminal import note
from viadom.formats import as_text_cell


def sample(
    model: options.Model,
    number: Annotated[int, Option("--number", "-n", min=1, metavar="N", help="How many to draw.")] = 1,
    seed: options.Seed = None,
    assign: options.Assign = None,
    over: options.Over = None,
    concrete: options.Concrete = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_csv: Annotated[bool, Option("--csv", help="Print a row of CSV for each product.")] = False,
    as_json: options.Json = False,
) -> None:
    """Draw products at random, each as likely as any other."""
    if as_csv and as_json:
        raise InputError("--csv and --json both print to standard output. Keep one.")
    network, drawn = model.read_without_budget(), given_or_drawn(seed)
    projection = parse_projection(network, over, concrete)
    reply, status = answer(
        lambda figures: figures.sample(number, drawn, projection), model, network, assign, oracle, timeout
    )
    if as_csv and reply:
        columns = network.variables if projection is None else projection
        products = ([each[name] for name in columns] for each in reply.data["samples"])
        _print_csv([columns, *products])
        note(reply.lines[-1])
        finish(status)
    conclude(reply or Reply([], {"seed": drawn, "samples": None}), status, as_json)


def _print_csv(rows: Iterable[Iterable[Value]]) -> None:
    cells = ([as_text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(sys.stdout, lineterminator="\n").writerows(cells)
