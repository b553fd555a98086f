"""Reads a sheet of rules: conditions in words, each with the message that explains it."""

import re

from viadom.errors import FormatError, unknown_name
from viadom.formats.conditions import ConditionParser
from viadom.formats.parsing.draft import Draft
from viadom.formats.sheets.catalogue.pages import Page
from viadom.models.expressions import Expression, Operand, Variable, nodes
from viadom.models.matching import folded
from viadom.models.network import Network
from viadom.models.operators import CONNECTIVES, FUNCTIONS

COLUMNS = ("rule", "message")
#: What a spreadsheet leaves of a rule that it took for a formula. In a CSV file it is ordinary text.
_FAILED_FORMULA = re.compile(r"#(NAME\?|NOM\?|REF!|BEZUG!|VALUE!|WERT!|N/A|DIV/0!|ERROR!)", re.IGNORECASE)


def read_rules(page: Page, parser: ConditionParser, draft: Draft) -> None:
    columns = page.columns(lambda text: folded(text) if folded(text) in COLUMNS else None, COLUMNS)
    for row in page.rows.tolist():
        message = ""
        with page.at(row, columns.get("message", 0)):
            message = page.text(row, columns.get("message"))
        with page.at(row, columns["rule"]):
            text = page.text(row, columns["rule"])
            if not text:
                raise FormatError(
                    "the cell is blank. Write the rule that the message is about, or remove the row."
                )
            if text.startswith("#") and not _FAILED_FORMULA.fullmatch(text):
                continue
            draft.spend("terms", len(text))
            condition = condition_in(text, parser)
            # A rule that is merged across the sheet is not its own message.
            if message == text:
                message = ""
            name = message or f"{page.name}, row {row + 1}: {text}"
            page.post(draft, condition.named(" ".join(name.split())), row, columns["rule"], message)


def condition_in(text: str, parser: ConditionParser) -> Expression:
    if _FAILED_FORMULA.fullmatch(text):
        raise FormatError(f"the cell holds the error {text}. Type it again, with no = before it.")
    condition = parser.freely(text)
    _refuse_number(condition, parser.network)
    refuse_slips(condition, parser.network)
    return condition


def refuse_slips(condition: Expression, options: Network) -> None:
    """The language allows these, but in a catalogue they can only be mistakes, and would switch the rule off."""
    for node in nodes(condition):
        if node.operator in CONNECTIVES:
            for operand in node.operands:
                _refuse_number(operand, options)
            continue
        _refuse_missing_else(node, options)
        if node.operator in ("eq", "ne"):
            _refuse_what_is_never_equal(node, options)


def _refuse_number(operand: Operand, options: Network) -> None:
    """In the place of a condition. An option that can be 0 may stand there, and holds unless it is 0."""
    if isinstance(operand, Variable):
        is_a_number = 0 not in options.index.offsets(operand.name)
    else:
        is_a_number = not isinstance(operand, Expression)
    if is_a_number:
        raise FormatError(f"{operand} is a number, but a condition is needed. Write X = A, or X in (A, B).")


def _refuse_missing_else(node: Expression, options: Network) -> None:
    """In `2 * (if A then width)`, the part in parentheses would count as 1 or 0."""
    numbers = node.operands[1:] if node.operator == "if" else node.operands
    for operand in numbers:
        match operand:
            case Expression("imp", (_, Variable() as conclusion)):
                is_a_number = not {0, 1}.issuperset(options.domains[conclusion.name])
            case Expression("imp", (_, Expression() as conclusion)):
                is_a_number = conclusion.operator in FUNCTIONS and conclusion.operator != "if"
            case _:
                is_a_number = False
        if is_a_number:
            raise FormatError('"if" gives a number here, but has no "else". Write: if A then 20 else 0.')


def _refuse_what_is_never_equal(comparison: Expression, options: Network) -> None:
    names = [operand.name for operand in comparison.operands if isinstance(operand, Variable)]
    if len(names) == len(comparison.operands):
        first, second = names
        if set(options.domains[first]).isdisjoint(options.domains[second]):
            raise FormatError(f"{first!r} and {second!r} have no value in common, so they are never equal.")
    for name in names:
        for operand in comparison.operands:
            value = _worked_out(operand)
            if not isinstance(value, Expression) and value not in options.index.offsets(name):
                raise unknown_name("value", value, options.domains[name], f" for {name!r}")


def _worked_out(operand: Operand) -> Operand:
    """In `width = 600-800`, the dash is a minus."""
    match operand:
        case Expression("add", (int() as first, Expression("neg", (int() as second,)))):
            return first - second
    return operand
