"""Charges as JSON, for the legend.

Their expressions are one list of nodes, each an operator and its operands. `{"node": 3}` stands for an earlier node,
so a condition that many charges share is written once.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from viadom.formats.files.source import Source
from viadom.models.charges import Charge
from viadom.models.expressions import Expression, Variable
from viadom.models.money import as_money
from viadom.models.values import in_order

#: The operators that take just so many operands. Any other takes one or more, or none as well.
_ARITIES = {
    **dict.fromkeys(["not", "neg", "abs"], 1),
    **dict.fromkeys(["lt", "le", "gt", "ge", "imp", "sub", "dist", "pow"], 2),
    **dict.fromkeys(["div", "mod", "floordiv", "floormod"], 2),
    "if": 3,
}
_OF_ONE_OR_MORE = ("min", "max")
_OF_ANY_NUMBER = ("add", "mul", "and", "or", "xor", "iff", "eq", "ne")


def charges_as_json(charges: Sequence[Charge]) -> dict[str, Any]:
    writer = _NodeWriter()
    listed = []
    for charge in charges:
        is_formula = isinstance(charge.amount, Expression)
        listed.append(
            {
                "label": charge.label,
                "sku": charge.sku,
                "amount": writer.operand(charge.amount) if is_formula else f"{Decimal(str(charge.amount)):f}",
                "divisor": writer.operand(charge.divisor),
                "places": charge.places,
                "when": writer.operand(charge.when),
            }
        )
    return {"charges": listed, "nodes": writer.nodes}


def charges_from_json(document: object, source: Source) -> tuple[Charge, ...]:
    """Raises `TypeError` or `ValueError` if the document is damaged."""
    match document:
        case {"charges": list(charges), "nodes": list(nodes)}:
            reader = _NodeReader(source)
            for node in nodes:
                reader.add(node)
            return tuple(_charge(each, reader) for each in charges)
    raise TypeError


class _NodeWriter:
    def __init__(self) -> None:
        self.nodes: list[list[Any]] = []
        #: By the `id` of an expression, which its charge keeps alive.
        self._positions: dict[int, int] = {}

    def operand(self, operand: Any) -> Any:
        if isinstance(operand, range):
            return {"range": [operand.start, operand.stop, operand.step]}
        if isinstance(operand, frozenset):
            return {"values": in_order(operand)}
        if not isinstance(operand, Expression):
            return int(operand) if isinstance(operand, bool) else operand
        if id(operand) not in self._positions:
            operands = operand.operands[:1] if isinstance(operand, Variable) else operand.operands
            node = [operand.operator, *map(self.operand, operands)]
            self._positions[id(operand)] = len(self.nodes)
            self.nodes.append(node)
        return {"node": self._positions[id(operand)]}


class _NodeReader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._nodes: list[Expression] = []
        #: By the `id` of each node. Sharing lets a short list stand for a vast expression.
        self._depths: dict[int, int] = {}
        self._sizes: dict[int, int] = {}

    def add(self, document: object) -> None:
        node = self._node(document)
        self._nodes.append(node)
        self._depths[id(node)] = 1 + max((self._depths.get(id(each), 0) for each in node.operands), default=0)
        self._sizes[id(node)] = 1 + sum(self._sizes.get(id(each), 1) for each in node.operands)
        self._source.require("nesting", self._depths[id(node)])
        self._source.require("terms", self._sizes[id(node)])

    def operand(self, document: object) -> Any:
        match document:
            case {"node": int(position)} if 0 <= position < len(self._nodes):
                return self._nodes[position]
        if type(document) not in (int, str):
            raise TypeError
        return document

    def _node(self, document: object) -> Expression:
        match document:
            case ["variable", str(name)]:
                return Variable(name)
            case ["in", item, {"range": [int(start), int(stop), int(step)]}]:
                return Expression("in", (self.operand(item), range(start, stop, step)))
            case ["in", item, {"values": list(values)}] if all(type(each) in (int, str) for each in values):
                return Expression("in", (self.operand(item), frozenset(values)))
            case [str(operator), *operands] if _takes(operator, len(operands)):
                return Expression(operator, tuple(map(self.operand, operands)))
        raise TypeError


def _takes(operator: str, count: int) -> bool:
    if operator in _OF_ONE_OR_MORE:
        return count > 0
    return operator in _OF_ANY_NUMBER or _ARITIES.get(operator) == count


def _charge(document: object, reader: _NodeReader) -> Charge:
    match document:
        case {
            "label": str(label),
            "sku": str(sku),
            "amount": str() | dict() as amount,
            "divisor": divisor,
            "places": int(places),
            "when": when,
        }:
            return Charge(
                label,
                as_money(amount) if isinstance(amount, str) else reader.operand(amount),
                None if when is None else reader.operand(when),
                sku,
                reader.operand(divisor),
                places,
            )
    raise TypeError
