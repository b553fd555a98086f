"""`viadom explain`."""

from collections.abc import Iterator
from typing import Annotated, Any

from viadom import Diagnosis, Explanation, Money, Network, Value, diagnose
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.inputs import parse_assignments, parse_pair
from viadom.cli.parameters import Argument
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import (
    MOST_ROWS,
    constraint_as_dict,
    counted,
    described,
    digits,
    left_out,
    pairs,
    ruled_out_by,
)


def explain(
    model: options.Model,
    value: Annotated[
        str | None, Argument(metavar="X=V", help="A value to explain, in place of the whole model.")
    ] = None,
    assign: options.Assign = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    show_all: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Say why there is no solution, or none with X=V."""
    network = model.read()
    assignment = parse_assignments(network, assign)
    pair = None if value is None else parse_pair(network, value)
    with progress_bar("Looking for a conflict"):
        diagnosis = diagnose(network, *(pair or ()), assign=assignment, oracle=oracle, timeout=timeout)
    asked = {} if pair is None else dict([pair])
    if diagnosis.explanation is not None and not diagnosis.is_about_value:
        # There is no solution even without the value.
        asked = {}
    if as_json:
        print_json(_as_dict(diagnosis, asked))
    else:
        say(*_report(diagnosis, asked, network, show_all))
    finish(diagnosis.status if _is_complete(diagnosis) else ExitStatus.INCOMPLETE)


def _is_complete(diagnosis: Diagnosis) -> bool:
    if diagnosis.explanation is None:
        return diagnosis.status == "satisfiable"
    return diagnosis.explanation.is_minimal


def _assignments_in(reason: Explanation) -> dict[str, Value]:
    return {each.variable: each.values[0] for each in reason.decisions if each.variable is not None}


def _budget_in(reason: Explanation) -> Money | None:
    return next((each.amount for each in reason.decisions if each.kind == "budget"), None)


def _as_dict(diagnosis: Diagnosis, asked: dict[str, Value]) -> dict[str, Any]:
    reason = diagnosis.explanation or Explanation(())
    document = {
        "status": diagnosis.status.value,
        "value": asked,
        "assignments": _assignments_in(reason),
        "constraints": list(map(constraint_as_dict, reason.constraints or ())),
        "is_minimal": _is_complete(diagnosis),
    }
    amounts = {"budget": _budget_in(reason), "cheapest": reason.cheapest}
    return document | {key: digits(amount) for key, amount in amounts.items() if amount is not None}


def _report(diagnosis: Diagnosis, asked: dict[str, Value], network: Network, show_all: bool) -> Iterator[str]:
    value = pairs(asked)
    reason = diagnosis.explanation
    if diagnosis.status == "unknown":
        yield "Unknown: the search stopped before an answer."
        return
    if reason is None:
        yield f"Nothing to explain: there is a solution{f' with {value}' if value else ''}."
        return
    given = ruled_out_by(pairs(_assignments_in(reason)), _budget_in(reason), reason.cheapest, network)
    if value:
        claim = f"{value} is ruled out by {given or 'the model itself'}"
    else:
        claim = f"There is no solution{f' with {given}' if given else ''}"
    constraints = reason.constraints or ()
    yield f"{claim}, because of {counted(len(constraints), 'constraint')}:" if constraints else f"{claim}."
    # A minimal conflict is only of use whole.
    shown = constraints if show_all or reason.is_minimal else constraints[:MOST_ROWS]
    for constraint in shown:
        # Rules that contradict each other are for the owner to mend, who needs their cells.
        place = "" if value or given else network.place_of(constraint)
        yield f"  {described(constraint, network)}{f' ({place})' if place else ''}"
    yield from left_out(len(constraints), len(shown), "constraint")
    if not reason.is_minimal:
        yield "The search stopped early, so some of these may not be needed."
