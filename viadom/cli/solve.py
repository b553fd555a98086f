"""`viadom solve`."""

from typing import Annotated

import viadom
from viadom import InputError, UnknownNameError
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_assignments, parse_level, parse_oracle
from viadom.cli.parameters import Option
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import assignment_lines, counted, pointer_to_explain
from viadom.oracles import MacOracle


def solve(
    model: options.Model,
    maintain: Annotated[
        str | None, Option(metavar="LEVEL", help="Enforce this level at each node, such as fc, ac or sac.")
    ] = None,
    oracle: Annotated[
        str | None,
        Option("--oracle", metavar="NAME", help="As in enforce; auto by default, or mac with its options."),
    ] = None,
    heuristic: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="For mac, or with --maintain: dom/wdeg, dom/ddeg, lex, random, random:seed=N or FILE.py:FUNCTION.",
        ),
    ] = None,
    failed_values: Annotated[
        str | None, Option(metavar="USE", help=f"For mac: {', '.join(MacOracle.FAILED_VALUES)}.")
    ] = None,
    assign: options.Assign = None,
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Find one solution."""
    level = None if maintain is None else parse_level(maintain)
    if level is not None and failed_values is not None:
        raise InputError("--failed-values belongs to the search of mac, which --maintain replaces. Keep one.")
    chosen = None if heuristic is None else viadom.levels.heuristic_by_name(heuristic, files=True)
    is_native = level is None and heuristic in (None, *MacOracle.HEURISTICS)
    if not is_native and failed_values is not None:
        raise InputError(f"--failed-values needs one of the heuristics {', '.join(MacOracle.HEURISTICS)}.")
    spec = parse_oracle(_oracle_spec(oracle, heuristic if is_native else None, failed_values))
    network, load_seconds = model.read_timed()
    assignment = parse_assignments(network, assign)
    with progress_bar("Solving"):
        outcome = viadom.solve(
            network,
            maintain=level,
            heuristic=None if is_native else chosen,
            oracle=spec,
            assign=assignment,
            timeout=timeout,
        )
    stats = outcome.stats
    effort = f"({counted(stats.nodes, 'node')}, {counted(stats.failures, 'failure')}, {stats.seconds:.2f} s)"
    if as_json:
        document = outcome.as_dict()
        document["stats"]["load_seconds"] = load_seconds
        print_json(document)
    elif outcome.solution is not None:
        say(*assignment_lines(network.variables, outcome.solution), "", f"Satisfiable {effort}.")
    elif outcome.status == "unsatisfiable":
        say(f"Unsatisfiable {effort}.", pointer_to_explain(model, assign))
    else:
        say(f"Unknown: the search stopped before an answer {effort}.")
    finish(outcome.status.value)


def _oracle_spec(oracle: str | None, heuristic: str | None, failed_values: str | None) -> str:
    if heuristic is None and failed_values is None:
        return "auto" if oracle is None else oracle
    name, _, given = (oracle or "mac").partition(":")
    if name != "mac":
        raise InputError(f"--heuristic and --failed-values belong to the oracle mac, not to {name!r}.")
    if failed_values not in (None, *MacOracle.FAILED_VALUES):
        raise UnknownNameError.of("use of failed values", failed_values, MacOracle.FAILED_VALUES)
    return f"mac:{','.join(filter(None, [given, heuristic, failed_values]))}"
