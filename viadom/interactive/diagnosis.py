"""`viadom.diagnose`: why there is no solution, or none with some value."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from viadom.errors import InputError, Undecided, VerificationError
from viadom.interactive.feasibility import Feasibility, values_in
from viadom.models.decisions import Decision
from viadom.models.network import Network, starting_domains
from viadom.models.values import Value, as_value
from viadom.oracles.contract import Verdict
from viadom.oracles.registry import OracleSpec
from viadom.queries.conflict import Explanation, find_conflict
from viadom.runtime.deadline import Deadline, TimeLimit


@dataclass(frozen=True)
class Diagnosis:
    """The result of `viadom.diagnose`."""

    #: Whether a solution has all the assignments, and the value that was asked about.
    status: Verdict
    #: If none has: the assignments and constraints to blame, which do not include that value.
    #: If only the budget is in the way, it is the last of the `decisions`, and `constraints` is `None`.
    explanation: Explanation | None = None
    #: Whether the explanation rules out just that value. If not, it leaves no solution at all.
    is_about_value: bool = False


def diagnose(
    network: Network,
    variable: str | None = None,
    value: Value | None = None,
    *,
    assign: Mapping[str, Value] | None = None,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
) -> Diagnosis:
    """Why no solution has the values of `assign`, or none has those and `variable` = `value`.

    It gives a minimal set of the assignments, and for those a minimal set of constraints. The network's budget is
    blamed only where the constraints allow a solution. No closure is needed, and the network may have no solution.
    After the `timeout` or Ctrl-C, the status is "unknown", or the explanation is true but not minimal.
    """
    deadline = Deadline.of(timeout)
    if (variable is None) != (value is None):
        raise InputError("diagnose takes a variable together with its value. Give both, or neither.")
    given = _checked(network, assign or {})
    asked = {} if variable is None or value is None else _checked(network, {variable: value})
    for name in asked:
        if name in given and given[name] != asked[name]:
            rival = Explanation((Decision.assign(name, given[name]),), constraints=())
            return Diagnosis(Verdict.UNSATISFIABLE, rival, is_about_value=True)
    inquiry = _Inquiry(given, asked)
    with suppress(Undecided, KeyboardInterrupt):
        inquiry.pursue(network, oracle, deadline)
    return inquiry.diagnosis


def _checked(network: Network, assignment: Mapping[str, Value]) -> dict[str, Value]:
    """Refuses an unknown name or value, and a collection of values."""
    values = {variable: as_value(value) for variable, value in assignment.items()}
    starting_domains(network, values)
    return values


class _Inquiry:
    """Its `diagnosis` is true wherever the work is stopped."""

    def __init__(self, given: dict[str, Value], asked: dict[str, Value]) -> None:
        self._given = given
        self._asked = asked
        self.diagnosis = Diagnosis(Verdict.UNKNOWN)

    def pursue(self, network: Network, oracle: OracleSpec, deadline: Deadline) -> None:
        feasibility = Feasibility(network, oracle, deadline)
        if found := self._first_fault(feasibility.conflict):
            conflict, is_about_value = found
            # Until fewer are known to be enough, all the constraints are the reason.
            whole = replace(conflict, constraints=feasibility.network.constraints, is_minimal=False)
            self._blame(whole, is_about_value)
            self._blame(_with_constraints(conflict, feasibility.network, oracle, deadline), is_about_value)
        elif feasibility.budget is not None and (found := self._first_fault(feasibility.overrun)):
            overrun, is_about_value = found
            assignments = [each for each in overrun.decisions if each.kind == "assign"]
            decisions = (*assignments, Decision.budget(feasibility.budget))
            self._blame(replace(overrun, decisions=decisions), is_about_value)
        else:
            self.diagnosis = Diagnosis(Verdict.SATISFIABLE)

    def _first_fault(
        self, fault_in: Callable[[Mapping[str, Value]], Explanation | None]
    ) -> tuple[Explanation, bool] | None:
        """With whether it takes the value that was asked about. A fault among the others comes first."""
        if fault := fault_in(self._given):
            return fault, False
        if self._asked and (fault := fault_in(self._given | self._asked)):
            return fault, True
        return None

    def _blame(self, explanation: Explanation, is_about_value: bool) -> None:
        if is_about_value:
            others = tuple(each for each in explanation.decisions if each.variable not in self._asked)
            explanation = replace(explanation, decisions=others)
        self.diagnosis = Diagnosis(Verdict.UNSATISFIABLE, explanation, is_about_value)


def _with_constraints(
    conflict: Explanation, network: Network, oracle: OracleSpec, deadline: Deadline
) -> Explanation:
    """The `conflict` of assignments, with a minimal set of the constraints that make it one."""
    rules = find_conflict(network, oracle=oracle, assign=values_in(conflict), timeout=deadline)
    if rules is None:
        raise VerificationError("The oracle both found a solution and denied one.")
    return Explanation(conflict.decisions, rules.constraints, conflict.is_minimal and rules.is_minimal)
