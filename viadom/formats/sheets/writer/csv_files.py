"""A sheet as a CSV file that a spreadsheet opens without changing a cell."""

import csv
import io
import re

from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.cells import guarded
from viadom.formats.sheets.csv.sheets import as_text_cell
from viadom.formats.sheets.writer.cells import Amount, Content, amount_as_text
from viadom.formats.sheets.writer.layout import Sheet

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
#: What a spreadsheet would take for a number, a date, a time or a truth value.
_NOT_LEFT_AS_TEXT = re.compile(
    rf"[($€£]?[.,]?[0-9][-+0-9.,:/ e%)$€£]*([ap]m)?|true|false|([0-9]+[-/ ]?)?{_MONTH}[-/ ]?[0-9][-0-9, ]*"
    rf"|[0-9]+[-/ ]?{_MONTH}",
    re.IGNORECASE,
)
#: Lists and ranges of numbers, which it leaves alone.
_LIST = re.compile(r".*(, |\.\.).*")
#: A spreadsheet keeps this many digits of a number.
MOST_DIGITS = 15


def as_csv(sheet: Sheet) -> bytes:
    """With a byte order mark, without which Excel does not take it for UTF-8."""
    title = [[sheet.title, *[""] * (len(sheet.rows[0]) - 1)]] if sheet.title else []
    csv.writer(text := io.StringIO()).writerows(map(_cell, row) for row in [*title, *sheet.rows])
    return text.getvalue().encode("utf-8-sig")


def _cell(content: Content) -> str:
    if isinstance(content, Amount):
        return amount_as_text(content.money)
    text = str(content)
    if as_number(content) is not None and len(text) <= MOST_DIGITS:
        return text
    first = text.partition("\n")[0]
    if as_text_cell(first) != first or text.startswith("-"):
        return f"'{text}"
    return f'="{text}"' if _NOT_LEFT_AS_TEXT.fullmatch(text) and not _LIST.fullmatch(text) else guarded(text)
