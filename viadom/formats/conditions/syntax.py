"""Turns a condition in Python's syntax into an expression. Python's parser reads it; nothing in it is ever run.

Beside the operators of the model, the expression may have "attribute", "else", "percent", "quotient", "ceil", "floor"
and "round", and numbers that are not whole. `whole_numbers.py` states those in the model's own terms.
"""

import ast
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import add, floordiv, mod, mul, sub

from viadom.errors import InputError, UnknownNameError
from viadom.formats.conditions.vocabulary import Term, Vocabulary
from viadom.formats.parsing.spelling import as_number
from viadom.models.builders.basic import all_of, any_of, if_then_else, maximum, minimum, sum_of
from viadom.models.builders.equality import all_different, all_equal
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.matching import value_of

# Python's conditional binds more loosely than "or" and groups from the right, as an implication does.
IMPLIES = " if __implies__ else "
EXCLUDES = " if __excludes__ else "
#: "if A then B else C" is a call of this function.
IF = "__if__"
#: A power binds as tightly as the sign for per cent.
PERCENT = "** __percent__"

_LARGEST = 10**18
_HIGHEST_POWER = 64
_DEEPEST = 100
_ARITHMETIC = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.FloorDiv: floordiv, ast.Mod: mod}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}


def _round(operands: list[Operand]) -> Expression:
    match operands:
        case [number]:
            return Expression("round", (number, 0))
        case [number, int() as places] if abs(places) <= 9:
            return Expression("round", (number, places))
    raise InputError("round takes a number, and perhaps how many decimals to keep, as in round(x / 3, 1).")


#: How many operands each takes (`None` is one or more), and how it is built from their list.
FUNCTIONS: dict[str, tuple[int | None, Callable[[list[Operand]], Expression]]] = {
    "abs": (1, lambda operands: Expression("abs", tuple(operands))),
    "min": (None, minimum),
    "max": (None, maximum),
    "sum": (None, sum_of),
    "ceil": (1, lambda operands: Expression("ceil", tuple(operands))),
    "floor": (1, lambda operands: Expression("floor", tuple(operands))),
    "round": (None, _round),
    "all_different": (None, all_different),
    "all_equal": (None, all_equal),
    "iff": (2, lambda operands: Expression("iff", tuple(operands))),
    "if_then_else": (3, lambda operands: if_then_else(*operands)),
}
SYNTAX = (
    f"Use + - * / // % **, == != < <= > >=, in (A, B), and, or, not, =>, {', '.join(FUNCTIONS)}, "
    '"if A then B", "if A then B else C", "A requires B" and "A excludes B". '
    'Put odd values in "quotes", and odd variables in `backticks`.'
)


@dataclass
class Restated:
    """A condition in Python's syntax, with a stand-in for each name that Python could not read."""

    source: str = ""
    stand_ins: dict[str, Operand] = field(default_factory=dict)

    def stand_in(self, operand: Operand) -> str:
        name = f"__operand_{len(self.stand_ins)}__"
        self.stand_ins[name] = operand
        return name


def parsed(source: str) -> ast.expr | None:
    try:
        # Python's advice on style is no use to someone who is not writing Python.
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def operand_of(vocabulary: Vocabulary, restated: Restated, kind: str) -> Operand:
    """`kind` is "condition" or "formula"."""
    if (tree := parsed(restated.source)) is None:
        raise InputError(f"The {kind} cannot be read. {SYNTAX}")
    return _Reader(vocabulary, restated, kind).operand(tree, 0)


class _Reader:
    def __init__(self, vocabulary: Vocabulary, restated: Restated, kind: str) -> None:
        self._vocabulary = vocabulary
        self._network = vocabulary.network
        # Python counts a node's columns in bytes.
        self._lines = restated.source.encode().splitlines(keepends=True)
        self._stand_ins = restated.stand_ins
        self._kind = kind

    def operand(self, node: ast.expr, depth: int) -> Operand:
        if depth > _DEEPEST:
            raise InputError(
                f"The {self._kind} is more than {_DEEPEST} levels deep. For a long sum, use sum(...)."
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
                amount = None if isinstance(operand, Expression) else as_number(operand)
                return Expression("neg", (operand,)) if amount is None else value_of(-amount)
            case ast.UnaryOp(ast.UAdd(), inner):
                return read(inner)[0]
            case ast.UnaryOp(ast.Not(), inner):
                return Expression("not", tuple(read(inner)))
            case ast.BoolOp(connective, parts):
                return (all_of if isinstance(connective, ast.And) else any_of)(read(*parts))
            case ast.IfExp(ast.Name("__implies__"), premise, conclusion):
                return Expression("imp", tuple(read(premise, conclusion)))
            case ast.IfExp(ast.Name("__excludes__"), premise, conclusion):
                return ~all_of(read(premise, conclusion))
            case ast.Call(ast.Name("__if__"), [_, _] | [_, _, _] as parts, []):
                return Expression("imp" if len(parts) == 2 else "else", tuple(read(*parts)))
            case ast.BinOp(number_node, ast.Pow(), ast.Name("__percent__")):
                return Expression("percent", tuple(read(number_node)))
            case ast.BinOp(base, ast.Pow(), ast.Constant() | ast.Name() as exponent):
                (power,) = read(exponent)
                if isinstance(power, int) and 0 <= power <= _HIGHEST_POWER and not _has_power(base):
                    return Expression("pow", (*read(base), power))
            case ast.BinOp(left, ast.Div(), right):
                return Expression("quotient", tuple(read(left, right)))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                first, second = read(left, right)
                # An expression on the left keeps Python from working on two constants itself.
                return _ARITHMETIC[type(operator)](
                    first if isinstance(first, Expression) else sum_of([first]), second
                )
            case ast.Compare(first_node, operators, others):
                return self._chain([first_node, *others], operators, depth + 1)
            case ast.Call(ast.Name(name), [ast.List(items) | ast.Tuple(items)] | items, []):
                if name not in self._stand_ins and name != IF:
                    return _called(name, read(*items))
        raise self._unsupported(node)

    def _chain(self, nodes: list[ast.expr], operators: list[ast.cmpop], depth: int) -> Expression:
        """As in 1 < x < 5. Each node is read once, since one that holds another chain would double the work."""
        links = []
        first = self.operand(nodes[0], depth)
        for operator, node in zip(operators, nodes[1:]):
            if isinstance(operator, ast.In | ast.NotIn):
                among = self._among(first, node, depth)
                links.append(among if isinstance(operator, ast.In) else ~among)
                second = self.operand(node, depth) if node is not nodes[-1] else first
            elif type(operator) in _COMPARISONS:
                second = self._beside(first, node, depth)
                links.append(Expression(_COMPARISONS[type(operator)], (first, second)))
            else:
                raise InputError(f'"is" is not supported. {SYNTAX}')
            first = second
        return links[0] if len(links) == 1 else all_of(links)

    def _among(self, item: Operand, listed: ast.expr, depth: int) -> Expression:
        nodes = listed.elts if isinstance(listed, ast.Tuple | ast.List | ast.Set) else [listed]
        return any_of(Expression("eq", (item, self._beside(item, node, depth))) for node in nodes)

    def _beside(self, other: Operand, node: ast.expr, depth: int) -> Operand:
        """Next to a variable, a word is first of all one of its values, even one such as all-wheel."""
        if isinstance(other, Variable):
            text = self._text(node)
            column = self._vocabulary.column(Term(other.name))
            if text in column.cells:
                return text
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                return column.matcher.value(node.value)
            if isinstance(node, ast.Name) and text not in self._network and text not in self._stand_ins:
                known = [*column.domain, *self._network.variables]
                raise UnknownNameError.of("value or variable", text, known)
        return self.operand(node, depth)

    def _named(self, node: ast.expr) -> Operand:
        text = self._text(node)
        if text in self._stand_ins:
            return self._stand_ins[text]
        if text not in self._network and self._vocabulary.is_text_value(text):
            return text
        if "__operand_" in text:
            raise self._unsupported(node)
        return self._network[text]

    def _text(self, node: ast.expr) -> str:
        lines = self._lines[node.lineno - 1 : node.end_lineno]
        if len(lines) == 1:
            return lines[0][node.col_offset : node.end_col_offset].decode()
        return b"".join(
            [lines[0][node.col_offset :], *lines[1:-1], lines[-1][: node.end_col_offset]]
        ).decode()

    def _unsupported(self, node: ast.expr) -> InputError:
        text = re.sub(r"\w+", lambda word: self._shown(word[0]), self._text(node))
        for part, word in ((IMPLIES, "=>"), (EXCLUDES, "excludes"), (IF, "if"), (PERCENT, "%")):
            text = text.replace(part, word)
        return InputError(f"{text[:60]!r} is not supported in a {self._kind}. {SYNTAX}")

    def _shown(self, word: str) -> str:
        match self._stand_ins.get(word, word):
            case Expression("attribute", (variable, name)):
                return f"{variable}.{name}"
            case operand:
                return str(operand)


def _has_power(base: ast.expr) -> bool:
    """A tower of powers is too large even to work out its bounds."""
    powers = sum(isinstance(each, ast.Pow) for each in ast.walk(base))
    percentages = sum(isinstance(each, ast.Name) and each.id == "__percent__" for each in ast.walk(base))
    return powers > percentages


def _called(name: str, operands: list[Operand]) -> Expression:
    if name not in FUNCTIONS:
        raise UnknownNameError.of("function", name, FUNCTIONS)
    arity, build = FUNCTIONS[name]
    if not operands or arity not in (None, len(operands)):
        raise InputError(f"{name} is given {len(operands)} operands, but takes {arity or 'one or more'}.")
    return build(operands)
