"""The rules and charges of a tightened model still name values that it has lost. A file cannot, since it lacks them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import is_
from typing import Any

from viadom.models.charges import Charge
from viadom.models.expressions import Expression, Variable
from viadom.models.values import Value


class LostValues:
    """What it gives has the same value throughout the domains. What names no lost value is given back itself."""

    def __init__(self, domains: Mapping[str, Sequence[Value]]) -> None:
        self._domains = domains
        self._sets: dict[str, frozenset[Value]] = {}
        #: By the `id` of an expression. Holding the expression keeps Python from giving that to another.
        self._done: dict[int, tuple[Expression, Expression]] = {}

    def charge_without(self, charge: Charge) -> Charge:
        amount, when, divisor = map(self.without, (charge.amount, charge.when, charge.divisor))
        return replace(charge, amount=amount, when=when, divisor=divisor)

    def without(self, operand: Any) -> Any:
        if not isinstance(operand, Expression) or isinstance(operand, Variable):
            return operand
        if id(operand) not in self._done:
            self._done[id(operand)] = operand, self._rewritten(operand)
        return self._done[id(operand)][1]

    def _rewritten(self, node: Expression) -> Expression:
        match node.operator, node.operands:
            case "in", (Variable() as variable, members):
                kept = [value for value in self._domains[variable.name] if value in members]
                return node if _has_no_more(members, len(kept)) else variable.is_in(kept)
            case "eq" | "ne", (Variable() as variable, int() | str() as value) | (
                int() | str() as value,
                Variable() as variable,
            ):
                if value in self._values(variable):
                    return node
                never = variable.is_in(())
                return never if node.operator == "eq" else ~never
        operands = tuple(map(self.without, node.operands))
        return node if all(map(is_, operands, node.operands)) else Expression(node.operator, operands)

    def _values(self, variable: Variable) -> frozenset[Value]:
        if variable.name not in self._sets:
            self._sets[variable.name] = frozenset(self._domains[variable.name])
        return self._sets[variable.name]


def _has_no_more(members: frozenset[Value] | range, count: int) -> bool:
    """A range may be too long for `len`."""
    return not members[count:] if isinstance(members, range) else len(members) == count
