"""`viadom solve`."""

from typing import Annotated

import viadom
from viadom import InputError, UnknownNameError
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_assignments, read_model_timed
from viadom.cli.parameters import Option
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import assignment_lines, counted, pointer_to_explain
from viadom.oracles import MacOracle


def solve(
    file: options.File,
    oracle: Annotated[
        str | None,
        Option("--oracle", metavar="NAME", help="auto (the default), mac, sat, sat:SOLVER or cpsat."),
    ] = None,
    heuristic: Annotated[
        str | None, Option(metavar="NAME", help=f"For mac: {', '.join(MacOracle.HEURISTICS)}.")
    ] = None,
    failed_values: Annotated[
        str | None, Option(metavar="USE", help=f"For mac: {', '.join(MacOracle.FAILED_VALUES)}.")
    ] = None,
    assign: options.Assign = None,
    timeout: options.Timeout = None,
    as_json: options.Json = False,
    limit: options.Limit = None,
    encoding: options.Encoding = None,
) -> None:
    """Find one solution."""
    spec = _oracle_spec(oracle, heuristic, failed_values)
    network, load_seconds = read_model_timed(file, limit, encoding)
    assignment = parse_assignments(network, assign)
    with progress_bar("Solving"):
        outcome = viadom.solve(network, oracle=spec, assign=assignment, timeout=timeout)
    effort = f"({counted(outcome.stats.nodes, 'node')}, {outcome.stats.seconds:.2f} s)"
    if as_json:
        document = outcome.as_dict()
        document["stats"]["load_seconds"] = load_seconds
        print_json(document)
    elif outcome.solution is not None:
        say(*assignment_lines(network.variables, outcome.solution), "", f"Satisfiable {effort}.")
    elif outcome.status == "unsatisfiable":
        say(f"Unsatisfiable {effort}.", pointer_to_explain(file, assign))
    else:
        say(f"Unknown: the search stopped before an answer {effort}.")
    finish(outcome.status.value)


def _oracle_spec(oracle: str | None, heuristic: str | None, failed_values: str | None) -> str:
    if heuristic is None and failed_values is None:
        return "auto" if oracle is None else oracle
    name, _, given = (oracle or "mac").partition(":")
    if name != "mac":
        raise InputError(f"--heuristic and --failed-values belong to the oracle mac, not to {name!r}.")
    if heuristic not in (None, *MacOracle.HEURISTICS):
        raise UnknownNameError.of("heuristic", heuristic, MacOracle.HEURISTICS)
    if failed_values not in (None, *MacOracle.FAILED_VALUES):
        raise UnknownNameError.of("use of failed values", failed_values, MacOracle.FAILED_VALUES)
    return f"mac:{','.join(filter(None, [given, heuristic, failed_values]))}"
