"""Turns a typed condition into a constraint. Python's parser reads it; nothing in it is ever run."""

import ast
import re
import warnings
from collections.abc import Callable
from functools import reduce
from operator import add, and_, floordiv, mod, mul, sub

import viadom
from viadom import Constraint, Expression, InputError, Network, Operand, UnknownNameError, Value, Variable
from viadom.cli.configure.words import QUOTED

_IMPLIES = "__implies__"
_LARGEST, _HIGHEST_POWER, _DEEPEST = 10**18, 64, 100
_SPECIAL = re.compile(rf"{QUOTED}|`([^`]+)`|<=>|[<>=!]=|=>|=")
_ARITHMETIC = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.FloorDiv: floordiv, ast.Mod: mod}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}
#: How many operands each takes (`None` is one or more), and how it is built from their list.
FUNCTIONS: dict[str, tuple[int | None, Callable[[list[Operand]], Expression]]] = {
    "abs": (1, lambda operands: Expression("abs", tuple(operands))),
    "min": (None, viadom.minimum),
    "max": (None, viadom.maximum),
    "sum": (None, viadom.sum_of),
    "all_different": (None, viadom.all_different),
    "all_equal": (None, viadom.all_equal),
    "iff": (2, lambda operands: Expression("iff", tuple(operands))),
    "if_then_else": (3, lambda operands: viadom.if_then_else(*operands)),
}
SYNTAX = (
    f"Use + - * // % **, == != < <= > >=, in (A, B), and, or, not, => and {', '.join(FUNCTIONS)}. "
    'Put odd values in "quotes", and odd variables in `backticks`.'
)


def parse_condition(network: Network, text: str) -> Constraint:
    """The constraint, named by its `text`."""
    reader = _Reader(network, text)
    try:
        # Python's advice on style is no use to someone who is not writing Python.
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(reader.source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"The condition cannot be read. {SYNTAX}") from None
    condition = reader.operand(tree.body, 0)
    constraint = condition.named(text) if isinstance(condition, Expression) else None
    if constraint is None or not constraint.scope:
        raise InputError(
            "The condition names no variable. Put an odd variable in `backticks`, not in quotes."
        )
    return constraint


class _Reader:
    def __init__(self, network: Network, text: str) -> None:
        self._network, self._in_backticks = network, dict[str, str]()
        self.source = _SPECIAL.sub(self._in_python, text).strip()

    def _in_python(self, found: re.Match[str]) -> str:
        if found[1]:
            stand_in = f"__variable_{len(self._in_backticks)}__"
            self._in_backticks[stand_in] = found[1]
            return f" {stand_in} "
        # Python's conditional binds more loosely than "or" and groups from the right, as an implication does.
        return {"=": "==", "=>": f" if {_IMPLIES} else "}.get(found[0], found[0])

    def operand(self, node: ast.expr, depth: int) -> Operand:
        if depth > _DEEPEST:
            raise InputError(
                f"The condition is more than {_DEEPEST} levels deep. For a long sum, use sum(...)."
            )

        def read(*nodes: ast.expr) -> list[Operand]:
            return [self.operand(each, depth + 1) for each in nodes]

        match node:
            case ast.Constant(str() as text):
                return text
            case ast.Constant(int() as number) if number <= _LARGEST:
                return int(number)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self._named(node)
            case ast.UnaryOp(ast.USub(), inner):
                (operand,) = read(inner)
                return -operand if isinstance(operand, int) else Expression("neg", (operand,))
            case ast.UnaryOp(ast.Not(), inner):
                return Expression("not", tuple(read(inner)))
            case ast.BoolOp(connective, parts):
                return (viadom.all_of if isinstance(connective, ast.And) else viadom.any_of)(read(*parts))
            case ast.IfExp(ast.Name(name), premise, conclusion) if name == _IMPLIES:
                return Expression("imp", tuple(read(premise, conclusion)))
            case ast.BinOp(base, ast.Pow(), ast.Constant(int() as power)) if power <= _HIGHEST_POWER:
                # A tower of powers is too large even to work out its bounds.
                if not any(isinstance(each, ast.Pow) for each in ast.walk(base)):
                    return Expression("pow", (*read(base), int(power)))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                first, second = read(left, right)
                # An expression on the left keeps Python from working on two constants itself.
                return _ARITHMETIC[type(operator)](
                    first if isinstance(first, Expression) else viadom.sum_of([first]), second
                )
            case ast.Compare(first_node, operators, others):
                links = zip([first_node, *others], operators, others)
                return reduce(and_, (self._comparison(*link, depth + 1) for link in links))
            case ast.Call(ast.Name(name), [ast.List(items) | ast.Tuple(items)] | items, []):
                return _called(name, read(*items))
        raise self._unsupported(node)

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr, depth: int) -> Expression:
        if isinstance(operator, ast.In | ast.NotIn):
            item = self.operand(left, depth)
            nodes = right.elts if isinstance(right, ast.Tuple | ast.List | ast.Set) else [right]
            members = [self._beside(item, node, depth) for node in nodes]
            among = viadom.any_of(Expression("eq", (item, member)) for member in members)
            return among if isinstance(operator, ast.In) else ~among
        if type(operator) not in _COMPARISONS:
            raise InputError(f'"is" is not supported. {SYNTAX}')
        first = self.operand(left, depth)
        return Expression(_COMPARISONS[type(operator)], (first, self._beside(first, right, depth)))

    def _beside(self, other: Operand, node: ast.expr, depth: int) -> Operand:
        """Next to a variable, a word is first of all one of its values, even one such as all-wheel."""
        if isinstance(other, Variable):
            text, domain = self._text(node), self._network.domains[other.name]
            if text in domain:
                return text
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                return self._network.parse_value(other.name, node.value)
            if isinstance(node, ast.Name) and text not in self._network and text not in self._in_backticks:
                raise UnknownNameError.of("value or variable", text, [*domain, *self._network.variables])
        return self.operand(node, depth)

    def _named(self, node: ast.expr) -> Expression | Value:
        text = self._text(node)
        if text in self._in_backticks:
            return self._network[self._in_backticks[text]]
        if text not in self._network and any(text in domain for domain in self._network.domains.values()):
            return text
        return self._network[text]

    def _text(self, node: ast.expr) -> str:
        return ast.get_source_segment(self.source, node) or ""

    def _unsupported(self, node: ast.expr) -> InputError:
        return InputError(f"{self._text(node)[:60]!r} is not supported in a condition. {SYNTAX}")


def _called(name: str, operands: list[Operand]) -> Expression:
    if name not in FUNCTIONS:
        raise UnknownNameError.of("function", name, FUNCTIONS)
    arity, build = FUNCTIONS[name]
    if not operands or arity not in (None, len(operands)):
        raise InputError(f"{name} is given {len(operands)} operands, but takes {arity or 'one or more'}.")
    return build(operands)
