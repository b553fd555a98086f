"""Reads a sheet of rules: conditions in words, each with the message that explains it."""

from viadom.errors import FormatError, unknown_name
from viadom.formats.conditions import ConditionParser
from viadom.formats.parsing.draft import Draft
from viadom.formats.sheets.catalogue.pages import Page
from viadom.models.expressions import Expression, Variable, nodes
from viadom.models.matching import folded
from viadom.models.network import Network
from viadom.models.operators import CONNECTIVES

COLUMNS = ("rule", "message")


def read_rules(page: Page, options: Network, draft: Draft) -> None:
    columns = page.columns(lambda text: folded(text) if folded(text) in COLUMNS else None, COLUMNS)
    parser = ConditionParser(options)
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
            if text.startswith("#"):
                continue
            draft.spend("terms", len(text))
            condition = parser.freely(text)
            refuse_slips(condition, options)
            # A rule that is merged across the sheet is not its own message.
            name = message if message not in ("", text) else f"{page.name}, row {row + 1}: {text}"
            draft.post(condition.named(" ".join(name.split())))


def refuse_slips(condition: Expression, options: Network) -> None:
    """The language allows these, but in a catalogue they can only be mistakes, and would switch the rule off."""
    for node in nodes(condition):
        constants = [operand for operand in node.operands if isinstance(operand, int | str)]
        if node.operator in CONNECTIVES and constants:
            raise FormatError(
                f"{constants[0]} is a number, but a condition is needed. Write X = A, or X in (A, B)."
            )
        if node.operator in ("eq", "ne") and constants:
            for variable in (operand.name for operand in node.operands if isinstance(operand, Variable)):
                if constants[0] not in options.index.offsets(variable):
                    raise unknown_name("value", constants[0], options.domains[variable], f" for {variable!r}")
        if node.operator in ("eq", "ne") and all(isinstance(operand, Variable) for operand in node.operands):
            first, second = (operand.name for operand in node.operands)
            if set(options.domains[first]).isdisjoint(options.domains[second]):
                raise FormatError(
                    f"{first!r} and {second!r} have no value in common, so they are never equal."
                )
