"""`viadom explain`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any

import viadom
from viadom import Constraint, Explanation, Money, Network, Undecided, Value
from viadom.cli import options
from viadom.cli.conflicts import Judge, values_in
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
from viadom.oracles import OracleSpec


@dataclass
class _Finding:
    """Filled in step by step, so that it is true wherever the work is stopped."""

    status: str = "unknown"
    #: The value that was asked about, unless there is no solution even without it.
    value: dict[str, Value] = field(default_factory=dict)
    assignments: dict[str, Value] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    is_minimal: bool = False
    #: If a budget is to blame: its amount, and the price of the cheapest product with the value and assignments.
    budget: Money | None = None
    cheapest: Money | None = None

    def blame(self, conflict: Explanation) -> dict[str, Value]:
        """Returns all the values in the conflict."""
        culprits = values_in(conflict)
        self.assignments = {name: value for name, value in culprits.items() if name not in self.value}
        return culprits

    def as_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = vars(self) | {
            "constraints": list(map(constraint_as_dict, self.constraints))
        }
        amounts = {key: document.pop(key) for key in ("budget", "cheapest")}
        return document | {key: digits(amount) for key, amount in amounts.items() if amount is not None}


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
    network = model.read_without_budget()
    assignment = parse_assignments(network, assign)
    finding = _Finding(value={} if value is None else dict([parse_pair(network, value)]))
    with suppress(Undecided, KeyboardInterrupt), progress_bar("Looking for a conflict"):
        judge = Judge(network, oracle, timeout, model.budget)
        _investigate(finding, judge, network, assignment, oracle)
    if as_json:
        print_json(finding.as_dict())
    else:
        say(*_report(finding, network, show_all))
    finish(finding.status if finding.is_minimal else ExitStatus.INCOMPLETE)


def _investigate(
    finding: _Finding, judge: Judge, network: Network, assignment: dict[str, Value], oracle: OracleSpec
) -> None:
    asked = finding.value
    if any(assignment.get(variable, value) != value for variable, value in asked.items()):
        finding.assignments = {variable: assignment[variable] for variable in asked}
        finding.status, finding.is_minimal = "unsatisfiable", True
        return
    conflict = judge.conflict(assignment)
    if conflict is not None:
        finding.value = {}
    elif asked:
        conflict = judge.conflict(assignment | asked)
    if conflict is None:
        _check_the_budget(finding, judge, assignment)
        return
    culprits = finding.blame(conflict)
    finding.status, finding.constraints = "unsatisfiable", network.constraints
    rules = viadom.find_conflict(network, oracle=oracle, assign=culprits, timeout=judge.deadline.remaining)
    if rules is None:
        raise viadom.VerificationError("The oracle both found a solution and denied one.")
    finding.constraints, finding.is_minimal = (
        rules.constraints or (),
        conflict.is_minimal and rules.is_minimal,
    )


def _check_the_budget(finding: _Finding, judge: Judge, assignment: dict[str, Value]) -> None:
    overrun = judge.overrun(assignment)
    if overrun is not None:
        finding.value = {}
    elif finding.value:
        overrun = judge.overrun(assignment | finding.value)
    if overrun is None:
        finding.status, finding.is_minimal = "satisfiable", True
        return
    finding.blame(overrun)
    finding.budget, finding.cheapest = judge.budget, overrun.cheapest
    finding.status, finding.is_minimal = "unsatisfiable", overrun.is_minimal


def _report(finding: _Finding, network: Network, show_all: bool) -> Iterator[str]:
    value, constraints = pairs(finding.value), finding.constraints
    given = ruled_out_by(pairs(finding.assignments), finding.budget, finding.cheapest, network)
    if finding.status == "unknown":
        yield "Unknown: the search stopped before an answer."
        return
    if finding.status == "satisfiable":
        yield f"Nothing to explain: there is a solution{f' with {value}' if value else ''}."
        return
    if value:
        claim = f"{value} is ruled out by {given or 'the model itself'}"
    else:
        claim = f"There is no solution{f' with {given}' if given else ''}"
    yield f"{claim}, because of {counted(len(constraints), 'constraint')}:" if constraints else f"{claim}."
    # A minimal conflict is only of use whole.
    shown = constraints if show_all or finding.is_minimal else constraints[:MOST_ROWS]
    yield from (f"  {described(constraint, network)}" for constraint in shown)
    yield from left_out(len(constraints), len(shown), "constraint")
    if not finding.is_minimal:
        yield "The search stopped early, so some of these may not be needed."
