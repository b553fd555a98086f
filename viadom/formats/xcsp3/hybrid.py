"""Hybrid tables, whose cells are conditions: `≥2`, `1..3`, `{0,3}`, `∁{0,3}` or, on other columns, `c0+1`."""

import re
from collections.abc import Sequence

from viadom.errors import FormatError
from viadom.formats.parsing.functional import membership
from viadom.formats.parsing.integers import integer, interval
from viadom.formats.xcsp3.terms import Terms
from viadom.models.builders.basic import all_of, any_of
from viadom.models.expressions import Expression, Operand

_OPERATORS = {
    **{"=": "eq", "≠": "ne", "≤": "le", "≥": "ge", "<": "lt", ">": "gt"},
    **{"\N{SMALL LESS-THAN SIGN}": "lt", "\N{SMALL GREATER-THAN SIGN}": "gt"},
}
_TERM = r"([+-]?[0-9]+|c[0-9]+)"
_ARITHMETIC = re.compile(rf"{_TERM}(?:\s*([+-])\s*{_TERM})?")


def hybrid_table(text: str, columns: Sequence[str], terms: Terms, *, compares_columns: bool) -> Expression:
    """The condition that some row matches."""
    variables = list(map(terms.draft.variable, columns))

    def term(word: str) -> Operand:
        if not word.startswith("c"):
            return integer(word)
        if integer(word[1:]) >= len(variables):
            raise FormatError(f"there is no column {word}: they go from c0 to c{len(variables) - 1}.")
        return variables[integer(word[1:])]

    def operand(word: str) -> Operand:
        if not (compares_columns and (found := _ARITHMETIC.fullmatch(word))):
            return terms.value(word)
        left, sign, right = found.groups()
        return Expression("add" if sign == "+" else "sub", (term(left), term(right))) if sign else term(left)

    def matches(variable: Expression, cell: str) -> Expression:
        members = cell.removeprefix("∁").strip()
        if members.startswith("{") and members.endswith("}"):
            return membership(variable, terms.values(members[1:-1].replace(",", " ")), inside=cell[0] != "∁")
        if ".." in members:
            return membership(variable, interval(members), inside=cell[0] != "∁")
        if cell[0] in _OPERATORS:
            return Expression(_OPERATORS[cell[0]], (variable, operand(cell[1:].strip())))
        return variable == operand(cell)

    rows = terms.tuples(text) if len(columns) > 1 or "(" in text else [[word] for word in text.split()]
    for row in rows:
        if len(row) != len(columns):
            raise FormatError(f"the tuple ({','.join(row)[:60]}) has {len(row)} values, not {len(columns)}.")
    return any_of(all_of(matches(*pair) for pair in zip(variables, row) if pair[1] != "*") for row in rows)
