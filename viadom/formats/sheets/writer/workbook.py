"""Sheets as an xlsx workbook that is pleasant to edit."""

import io
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from viadom.errors import FormatError
from viadom.formats.sheets.cells import guarded
from viadom.formats.sheets.writer.cells import Amount, Content, amount_as_text
from viadom.formats.sheets.writer.csv_files import MOST_DIGITS
from viadom.formats.sheets.writer.layout import Sheet
from viadom.models.money import places_of

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 1_048_576, 16_384, 32_767
#: Excel shows a longer text as #### if its cell has the format for text.
_LONGEST_AS_TEXT = 255
_NARROWEST, _WIDEST = 9, 70
#: Shown beside the first cell of each kind of sheet, while that is selected.
_HINTS = {
    "options": "A row for each value. A blank option or group continues the one above. A row with no value "
    "describes the option. 10..50 step 5 is a range. Mark a default with x. An image is a path from this folder.",
    "table": "The combinations that are allowed, and perhaps what each adds to the price. "
    "A cell may say: any; a, b; or not a.",
    "matrix": "Write x where a pair is allowed. Leave the cell blank where it is not.",
    "bans": "The combinations that are ruled out, because the sheet's name says so. "
    "A cell may say: any; a, b; or not a.",
    "rules": "Write: if A then B, A requires B, or A excludes B, with conditions such as size = large. "
    "The message tells a customer why.",
    "charges": "An amount is a number, or a formula such as width * height * 85 / 1000000, without = in front. "
    'It is charged where the condition under "when" holds, or always if that is blank.',
}


def as_workbook(sheets: Sequence[Sheet]) -> bytes:
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        # One model always gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        styles = _Styles(book)
        for sheet in sheets:
            _fill(book.add_worksheet(sheet.name), sheet, styles)
    return stream.getvalue()


class _Styles:
    def __init__(self, book: Any) -> None:
        text = {"num_format": "@"}
        self.text, self.mark = book.add_format(text), book.add_format({**text, "align": "center"})
        self.long_text, self.number = (
            book.add_format({"quote_prefix": True}),
            book.add_format({"align": "left"}),
        )
        self.amount = book.add_format({"num_format": "#,##0.00####"})
        heading = {**text, "bold": True, "bg_color": "#E8EEF4", "bottom": 1}
        self.heading = book.add_format({**heading, "align": "left"})
        self.centred_heading = book.add_format({**heading, "align": "center"})


def _fill(page: Any, sheet: Sheet, styles: _Styles) -> None:
    top = 1 if sheet.title else 0
    if top + len(sheet.rows) > _MOST_ROWS or len(sheet.rows[0]) > _MOST_COLUMNS:
        raise FormatError(
            f"{sheet.name!r} is too large for a sheet of a workbook. Write a folder of CSV instead."
        )
    _write(page, 0, 0, sheet.title, styles.text, styles)
    for column, cells in enumerate(zip(*sheet.rows)):
        is_marks = sheet.kind == "matrix" and column > 0
        style = styles.amount if Amount in map(type, cells) else styles.mark if is_marks else styles.text
        width = max(len(str(each.money if isinstance(each, Amount) else each)) for each in cells[:1000])
        # The column's style makes what is typed in later stay text too.
        page.set_column(column, column, min(max(width + 2, _NARROWEST), _WIDEST), style)
        _write(
            page, top, column, str(cells[0]), styles.centred_heading if is_marks else styles.heading, styles
        )
        for row, content in enumerate(cells[1:], top + 1):
            _write(page, row, column, content, style, styles)
    page.freeze_panes(top + 1, int(sheet.kind == "matrix"))
    page.data_validation(top, 0, top, 0, {"validate": "any", "input_message": _HINTS[sheet.kind]})
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _write(page: Any, row: int, column: int, content: Content, style: Any, styles: _Styles) -> None:
    if isinstance(content, Amount):
        if places_of(content.money) <= 6 and len(Decimal(content.money).as_tuple().digits) <= MOST_DIGITS:
            page.write_number(row, column, float(content.money), style)
            return
        content = amount_as_text(content.money)
    if isinstance(content, int) and abs(content) < 10**MOST_DIGITS:
        page.write_number(row, column, content, styles.number)
    elif len(text := guarded(str(content))) > _LONGEST_CELL:
        raise FormatError(
            f"{text[:40]!r}... is too long for a cell of a workbook. Write a folder of CSV instead."
        )
    elif text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take it for markup of its own.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    elif text:
        page.write_string(row, column, text, style if len(text) <= _LONGEST_AS_TEXT else styles.long_text)
