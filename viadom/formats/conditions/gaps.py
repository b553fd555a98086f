"""Parts of an expression that mean nothing for some values: a blank attribute, text among numbers, a divisor of 0.

Such a part holds a placeholder there. That is sound only if the result never depends on it, as in
`glass != none requires glass.weight < 30`. To see that, the expression is worked out with just the values of the gap
known, in the three-valued logic of Kleene. A gap that reaches the result is an error.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from viadom.errors import InputError
from viadom.models.evaluation import number_of
from viadom.models.expressions import Expression, Variable
from viadom.models.values import Value

#: It depends on other variables.
_UNKNOWN = object()


@dataclass(frozen=True, eq=False)
class Gap:
    node: Expression
    variables: tuple[str, ...]
    #: The values of the variables for which the node means nothing.
    cases: Collection[tuple[Value, ...]]
    #: From such values to the error's message.
    complaint: Callable[[Mapping[str, Value]], str]


def refuse_gaps(expression: Expression, gaps: Sequence[Gap]) -> None:
    by_node: dict[int, list[Gap]] = {}
    cases: dict[tuple[tuple[str, ...], tuple[Value, ...]], None] = {}
    for gap in dict.fromkeys(gaps):
        by_node.setdefault(id(gap.node), []).append(gap)
        cases.update({(gap.variables, case): None for case in gap.cases})
    for variables, case in cases:
        known = dict(zip(variables, case))
        outcome = _Trial(by_node, known).outcome(expression)
        if isinstance(outcome, Gap):
            raise InputError(outcome.complaint(known))


class _Trial:
    def __init__(self, gaps: Mapping[int, Sequence[Gap]], known: Mapping[str, Value]) -> None:
        self._gaps = gaps
        self._known = known
        self._outcomes: dict[int, Any] = {}

    def outcome(self, operand: Any) -> Any:
        """A value, or `_UNKNOWN`, or a gap that it may depend on."""
        if isinstance(operand, Variable):
            return self._known.get(operand.name, _UNKNOWN)
        if isinstance(operand, tuple):
            return self._applied(None, operand)
        if not isinstance(operand, Expression):
            return operand
        if id(operand) not in self._outcomes:
            self._outcomes[id(operand)] = self._outcome_of_node(operand)
        return self._outcomes[id(operand)]

    def _outcome_of_node(self, node: Expression) -> Any:
        if node.operator == "if":
            test = self.outcome(node.operands[0])
            if isinstance(test, int):
                return self.outcome(node.operands[1 if test else 2])
        outcome = self._applied(node.operator, node.operands)
        if not isinstance(outcome, Gap):
            for gap in self._gaps.get(id(node), ()):
                if tuple(map(self._known.get, gap.variables)) in gap.cases:
                    return gap
        return outcome

    def _applied(self, operator: str | None, operands: tuple[Any, ...]) -> Any:
        outcomes = tuple(map(self.outcome, operands))
        truths = [bool(each) if isinstance(each, int) else None for each in outcomes]
        if operator == "and" and False in truths:
            return 0
        if operator == "or" and True in truths:
            return 1
        if operator == "imp" and (truths[0] is False or truths[1]):
            return 1
        for each in outcomes:
            if isinstance(each, Gap):
                return each
        if any(each is _UNKNOWN for each in outcomes):
            return _UNKNOWN
        try:
            return outcomes if operator is None else number_of(Expression(operator, outcomes), {})
        except ArithmeticError:
            return _UNKNOWN
