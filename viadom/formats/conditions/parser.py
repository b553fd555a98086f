"""Turns a condition into a constraint. Python's parser reads it; nothing in it is ever run."""

import ast
import re
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from operator import add, and_, floordiv, mod, mul, sub

from viadom.errors import InputError, UnknownNameError
from viadom.formats.conditions.decimals import WholeNumbers
from viadom.formats.conditions.wording import (
    EXCLUDES,
    IMPLIES,
    Freely,
    Restated,
    Vocabulary,
    literally,
    parsed,
)
from viadom.formats.parsing.spelling import as_number
from viadom.models.builders.basic import all_of, any_of, if_then_else, maximum, minimum, sum_of
from viadom.models.builders.equality import all_different, all_equal
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.matching import value_of
from viadom.models.network import Network
from viadom.models.validation import Validator

_LARGEST, _HIGHEST_POWER, _DEEPEST = 10**18, 64, 100
_ARITHMETIC = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.FloorDiv: floordiv, ast.Mod: mod}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}
#: How many operands each takes (`None` is one or more), and how it is built from their list.
FUNCTIONS: dict[str, tuple[int | None, Callable[[list[Operand]], Expression]]] = {
    "abs": (1, lambda operands: Expression("abs", tuple(operands))),
    "min": (None, minimum),
    "max": (None, maximum),
    "sum": (None, sum_of),
    "all_different": (None, all_different),
    "all_equal": (None, all_equal),
    "iff": (2, lambda operands: Expression("iff", tuple(operands))),
    "if_then_else": (3, lambda operands: if_then_else(*operands)),
}
SYNTAX = (
    f"Use + - * // % **, == != < <= > >=, in (A, B), and, or, not, =>, {', '.join(FUNCTIONS)}, "
    '"if A then B", "A requires B" and "A excludes B". '
    'Put odd values in "quotes", and odd variables in `backticks`.'
)


def parse_condition(network: Network, text: str) -> Constraint:
    """The constraint that `text` states, such as "colour = sky blue requires gears >= 8". It is named by `text`."""
    parser = ConditionParser(network)
    # What makes sense just as it is spelt means that, whatever else a freer reading could find in it.
    with suppress(InputError):
        return parser.literally(text).named(text)
    return parser.freely(text).named(text)


class ConditionParser:
    def __init__(self, network: Network) -> None:
        self._network, self._vocabulary = network, Vocabulary(network)
        self._validator = Validator(dict(network.domains))

    def literally(self, text: str) -> Expression:
        return self._condition(literally(self._network, text), text)

    def freely(self, text: str) -> Expression:
        return self._condition(Freely(self._vocabulary, FUNCTIONS, text).restated(), text)

    def _condition(self, restated: Restated, text: str) -> Expression:
        if (tree := parsed(restated.source)) is None:
            raise InputError(f"The condition cannot be read. {SYNTAX}")
        condition = _Reader(self._vocabulary, restated).operand(tree, 0)
        if not isinstance(condition, Expression) or not condition.named(text).scope:
            raise InputError(
                "The condition names no variable. Put an odd variable in `backticks`, not in quotes."
            )
        whole = WholeNumbers(self._network.domains).condition(condition)
        assert isinstance(whole, Expression)
        self._validator.check(whole.named(text))
        return whole


class _Reader:
    def __init__(self, vocabulary: Vocabulary, restated: Restated) -> None:
        self._vocabulary = vocabulary
        self._network = vocabulary.network
        self._source = restated.source
        self._stand_ins = restated.stand_ins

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
                amount = None if isinstance(operand, Expression) else as_number(operand)
                return Expression("neg", (operand,)) if amount is None else value_of(-amount)
            case ast.UnaryOp(ast.Not(), inner):
                return Expression("not", tuple(read(inner)))
            case ast.BoolOp(connective, parts):
                return (all_of if isinstance(connective, ast.And) else any_of)(read(*parts))
            case ast.IfExp(ast.Name(name), premise, conclusion) if name == IMPLIES:
                return Expression("imp", tuple(read(premise, conclusion)))
            case ast.IfExp(ast.Name(name), premise, conclusion) if name == EXCLUDES:
                return ~all_of(read(premise, conclusion))
            case ast.BinOp(base, ast.Pow(), ast.Constant() | ast.Name() as exponent):
                # A tower of powers is too large even to work out its bounds.
                is_tower = any(isinstance(each, ast.Pow) for each in ast.walk(base))
                (power,) = read(exponent)
                if isinstance(power, int) and 0 <= power <= _HIGHEST_POWER and not is_tower:
                    return Expression("pow", (*read(base), power))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                first, second = read(left, right)
                # An expression on the left keeps Python from working on two constants itself.
                return _ARITHMETIC[type(operator)](
                    first if isinstance(first, Expression) else sum_of([first]), second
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
            among = any_of(Expression("eq", (item, member)) for member in members)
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
                return self._vocabulary.matcher(other.name).value(node.value)
            if isinstance(node, ast.Name) and text not in self._network and text not in self._stand_ins:
                raise UnknownNameError.of("value or variable", text, [*domain, *self._network.variables])
        return self.operand(node, depth)

    def _named(self, node: ast.expr) -> Operand:
        text = self._text(node)
        if text in self._stand_ins:
            return self._stand_ins[text]
        if text not in self._network and any(text in domain for domain in self._network.domains.values()):
            return text
        return self._network[text]

    def _text(self, node: ast.expr) -> str:
        return ast.get_source_segment(self._source, node) or ""

    def _unsupported(self, node: ast.expr) -> InputError:
        text = re.sub(r"\w+", lambda word: str(self._stand_ins.get(word[0], word[0])), self._text(node))
        text = text.replace(f" if {IMPLIES} else ", "=>").replace(f" if {EXCLUDES} else ", "excludes")
        return InputError(f"{text[:60]!r} is not supported in a condition. {SYNTAX}")


def _called(name: str, operands: list[Operand]) -> Expression:
    if name not in FUNCTIONS:
        raise UnknownNameError.of("function", name, FUNCTIONS)
    arity, build = FUNCTIONS[name]
    if not operands or arity not in (None, len(operands)):
        raise InputError(f"{name} is given {len(operands)} operands, but takes {arity or 'one or more'}.")
    return build(operands)
