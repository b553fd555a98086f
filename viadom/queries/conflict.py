"""Minimal conflicts, and `viadom.find_conflict`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from viadom.consistency.run import Run
from viadom.errors import Undecided
from viadom.models.constraints import Constraint
from viadom.models.decisions import Decision
from viadom.models.index import Mask
from viadom.models.money import Money, spoken
from viadom.models.network import Assignment, Network, starting_domains
from viadom.oracles.contract import Answer, Oracle, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime, TimeLimit

Item = TypeVar("Item")


@dataclass(frozen=True)
class Explanation:
    """Why something is impossible."""

    #: No decision can be left out. If there are none, the model alone is the reason.
    decisions: tuple[Decision, ...]
    #: With those decisions, no constraint can be left out. `None` unless asked for.
    constraints: tuple[Constraint, ...] | None = None
    #: False if a time limit left it larger than it need be. It is a true reason all the same.
    is_minimal: bool = True
    #: If a budget is too low: the price of the cheapest product that all else allows, unless time ran out.
    cheapest: Money | None = None

    def __str__(self) -> str:
        choices = ", ".join(str(each) for each in self.decisions if each.kind != "budget")
        budgets = [str(each) for each in self.decisions if each.kind == "budget"]
        reasons = [" and ".join(filter(None, [choices, *budgets]))] if self.decisions else []
        if self.constraints:
            reasons.append(
                f"the constraint{'s' * (len(self.constraints) > 1)} {'; '.join(map(str, self.constraints))}"
            )
        reason = " with ".join(reasons) or "the model itself"
        if self.cheapest is None:
            return reason
        return f"{reason}; the cheapest {'such ' * bool(reasons)}product costs {spoken(self.cheapest)}"


def find_conflict(
    network: Network,
    *,
    oracle: OracleSpec = "auto",
    assign: Assignment | None = None,
    timeout: TimeLimit = None,
) -> Explanation | None:
    """A minimal set of constraints that leave no solution, within `assign`. `None` if there is a solution."""
    run, solver, domains = Run(timeout), create_oracle(network, oracle), starting_domains(network, assign)
    if not is_refuted(lambda: run.ask(solver, domains)):
        return None
    found = Shrinking(network.constraints, constraints_test(solver, (), domains, None, run))
    return Explanation((), found.items, found.is_minimal)


def is_refuted(ask: Callable[[], Answer]) -> bool:
    """Raises `Undecided` unless there is a definite answer."""
    with suppress(OutOfTime):
        if (answer := ask()).verdict is not Verdict.UNKNOWN:
            return answer.is_refuted
    raise Undecided


#: Given some items: those of them that still conflict, `None` if they do not, or `Undecided`.
Test = Callable[[list[Item]], list[Item] | None]


class Shrinking(Generic[Item]):
    """Makes a conflict minimal by leaving out halves, then quarters, and at last single items."""

    def __init__(self, conflict: Sequence[Item], test: Test[Item]) -> None:
        self.is_minimal = True
        items, width = list(conflict), len(conflict)
        with suppress(OutOfTime):
            while width:
                width, pending = (width + 1) // 2, items
                for start in range(0, len(pending), width):
                    dropped = set(pending[start : start + width])
                    rest = [item for item in items if item not in dropped]
                    smaller = self._try(test, rest) if len(rest) < len(items) else None
                    items = items if smaller is None else smaller
                width = 0 if width == 1 else min(width, len(items))
        self.items, self.is_minimal = tuple(items), self.is_minimal and not width

    def _try(self, test: Test[Item], items: list[Item]) -> list[Item] | None:
        try:
            return test(items)
        except Undecided:
            self.is_minimal = False
            return None


def constraints_test(
    oracle: Oracle, given: Sequence[Constraint], domains: Mask, value: int | None, run: Run
) -> Test[Constraint]:
    """Constraints are switched off through views, so nothing is rebuilt."""
    index = oracle.index
    concerned = [index.variables[number] for number in index.owners(~index.assume(domains, value)).tolist()]

    def test(constraints: list[Constraint]) -> list[Constraint] | None:
        run.deadline.check()
        view = oracle.view(oracle.network.subinstance([*constraints, *given], concerned))
        return constraints if is_refuted(lambda: run.ask(view, index.assume(domains, value))) else None

    return test
