"""Walks the expressions of CPMpy, and declares their variables.

In CPMpy, as here, an undefined number makes the nearest condition false. But one condition there can become several
here. So a number comes with `needs`, the conditions under which it is defined, and the nearest condition takes them.
"""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from cpmpy.expressions.core import BoolVal
from cpmpy.expressions.core import Expression as Node
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.utils import is_star
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.get_variables import get_variables

from viadom.errors import FormatError
from viadom.formats.cpmpy import meanings
from viadom.formats.cpmpy.meanings import MEANINGS
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.integers import LARGEST
from viadom.models.builders.basic import all_of, table
from viadom.models.builders.paths import Automaton, regular
from viadom.models.conditions import some_row
from viadom.models.constraints import ANY, Constraint
from viadom.models.expressions import Expression, Operand, Predicate, Variable, applied

LISTS = (list, tuple, range, np.ndarray)
_TABLES = ("table", "short_table", "negative_table")
_PATHS = ("circuit", "regular", "mdd")

#: An ordered set.
_Needs = dict[Expression, None]


def name_of(node: Any) -> str | None:
    """CPMpy's name for one of its own expressions. Any other class may mean something else by that name."""
    is_own = isinstance(node, Node) and type(node).__module__.startswith("cpmpy.expressions.")
    return node.name if is_own and not isinstance(node, DirectConstraint | _NumVarImpl) else None


class Translation:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._domains: dict[tuple[int, int], tuple[int, ...]] = {}
        # Holding each node keeps its address from being used again.
        self._done: dict[int, tuple[Node, Expression, _Needs]] = {}

    def constraint(self, node: Any) -> Constraint:
        """Standing on their own, tables and paths need not be spelt out."""
        if name_of(node) == "and":
            return Predicate(all_of(map(self._conjunct, node.args)))
        if name_of(node) in _TABLES:
            items = self._operand(node.args[0], {})
            if items and all(isinstance(item, Variable) for item in items):
                return table(items, self._rows(node), forbidden=node.name == "negative_table")
        return Predicate(self._conjunct(node))

    def _conjunct(self, node: Any) -> Expression:
        needs = _Needs()
        if name_of(node) in _PATHS:
            return all_of([self._path(node, needs, is_nested=False), *needs])
        condition = self._operand(node, needs)
        return condition if isinstance(condition, Expression) else all_of([condition])

    def variable(self, node: Any) -> Variable:
        bounds = low, high = int(node.lb), int(node.ub)
        if (domain := self._draft.domains.get(node.name)) is None:
            if bounds not in self._domains:
                self._draft.afford("values", high - low + 1)
                self._domains[bounds] = tuple(range(_integer(low), _integer(high) + 1))
            self._draft.declare(node.name, self._domains[bounds])
        elif (domain[0], domain[-1]) != bounds:
            raise FormatError(f"two variables with different bounds are named {node.name!r}. Rename one.")
        return self._draft.variable(node.name)

    def _operand(self, given: Any, needs: _Needs) -> Any:
        self._draft.spend("terms", 1)
        if isinstance(given, LISTS):
            return tuple(self._operand(item, needs) for item in given)
        if isinstance(given, NegBoolView):
            return ~self.variable(~given)
        if isinstance(given, _NumVarImpl):
            return self.variable(given)
        if isinstance(given, BoolVal) or not isinstance(given, Node):
            return _integer(given.value() if isinstance(given, BoolVal) else given)
        if id(given) not in self._done:
            own = _Needs()
            result = self._applied(given, own)
            if given.is_bool() and own:
                result, own = all_of([result, *own]), {}
            self._done[id(given)] = given, result, own
        _, result, own = self._done[id(given)]
        needs.update(own)
        return result

    def _applied(self, node: Any, needs: _Needs) -> Expression:
        if isinstance(node, DirectConstraint):
            raise FormatError(f"the DirectConstraint {node.name!r} has a meaning only to its solver.")
        name = name_of(node)
        if name in _TABLES:
            return self._nested_table(node, needs)
        if name in _PATHS:
            return self._path(node, needs, is_nested=True)
        if name not in MEANINGS:
            return self._decomposed(node, needs)
        operands = self._operand(node.args, needs)
        if name in ("div", "mod"):
            self._require(needs, operands[1], 0, inside=False)
        elif name in ("element", "nd_element"):
            for index, size in zip(operands[1:], meanings.shape_of(operands[0])):
                self._require(needs, index, size - 1, inside=True)
        return MEANINGS[name](*operands, *([node.closed] if name == "gcc" else []))

    def _require(self, needs: _Needs, number: Operand, high: int, inside: bool) -> None:
        """That the `number` is, or is not, between 0 and `high`, unless its bounds see to that."""
        if not isinstance(number, Expression) or isinstance(number, Variable):
            values: Any = self._draft.domains[number.name] if isinstance(number, Variable) else [number]
            if (values[0] >= 0 and values[-1] <= high) if inside else (values[0] > high or values[-1] < 0):
                return
        test = applied("in", number, range(high + 1))
        needs[test if inside else ~test] = None

    def _nested_table(self, node: Any, needs: _Needs) -> Expression:
        items = self._operand(node.args[0], needs)
        rows = self._rows(node)
        if isinstance(rows, np.ndarray):
            rows = rows.tolist()
        listed = some_row(items, rows, partial(applied, "eq"))
        return ~listed if node.name == "negative_table" else listed

    def _rows(self, node: Any) -> Any:
        rows = node.args[1]
        self._draft.spend("terms", rows.size)
        if rows.dtype.kind == "i":
            return rows
        return [[ANY if is_star(cell) else _integer(cell) for cell in row] for row in rows.tolist()]

    def _path(self, node: Any, needs: _Needs, is_nested: bool) -> Expression:
        items = self._operand(node.args if node.name == "circuit" else node.args[0], needs)
        if is_nested:
            # Each step is stated in terms of the one before it.
            self._draft.source.require("nesting", len(items))
        if node.name == "circuit":
            return (meanings.nested_circuit if is_nested else meanings.whole_circuit)(items)
        automaton = _automaton(node)
        self._draft.spend("terms", len(automaton.transitions) * (len(items) if is_nested else 1))
        if is_nested:
            return meanings.nested_regular(items, automaton)
        return regular(items, automaton.transitions, automaton.start, automaton.finals)

    def _decomposed(self, node: Any, needs: _Needs) -> Expression:
        """A global of someone's own means what it decomposes into, if that brings no variable with it."""
        kind = type(node).__name__
        try:
            parts, definitions = node.decompose()
        except (AttributeError, NotImplementedError):
            raise FormatError(f"{kind} is not supported, and has no decomposition.") from None
        own = {each.name for each in get_variables(node.args)}
        if definitions or not own.issuperset(each.name for each in get_variables(parts)):
            raise FormatError(f"{kind} is not supported, since its decomposition has variables of its own.")
        pending = list(reversed(node.args))
        while pending:
            if isinstance(argument := pending.pop(), Node):
                self._operand(argument, needs)
            elif isinstance(argument, LISTS):
                pending.extend(reversed(argument))
        result = self._operand(parts, needs)
        return all_of(_flat(result)) if node.is_bool() else applied("add", result)


def _flat(operand: Any) -> list[Operand]:
    return [each for item in operand for each in _flat(item)] if isinstance(operand, tuple) else [operand]


def _automaton(node: Any) -> Automaton:
    if node.name == "mdd":
        arcs = [(source, *arc) for source, targets in node.mapping.items() for arc in targets.items()]
        start, finals = node.root_node, [node.sink_node]
    else:
        _, arcs, start, finals = node.args
    transitions = tuple(dict.fromkeys((source, _integer(value), target) for source, value, target in arcs))
    if len({arc[:2] for arc in transitions}) < len(transitions):
        raise FormatError(
            "Regular has two transitions from one state on one value, which CPMpy gives no meaning."
        )
    return Automaton(transitions, start, frozenset(finals))


def _integer(number: Any) -> int:
    is_number = isinstance(number, Real | np.bool_)
    if not (is_number and -LARGEST <= number <= LARGEST and number == int(number)):
        raise FormatError(f"{number!r} is not a whole number of at most 2**52 in magnitude.")
    return int(number)
