"""The format "csv": plain tables of allowed or forbidden combinations, one to a file.

`sheets` cuts the text into cells. `reader` makes a network of such tables, or of a workbook's sheets if it has no
option list, and `suspects` warns where they probably do not say what they mean.
"""

import re

from viadom.formats.files.source import Source
from viadom.formats.format import Format
from viadom.formats.sheets.csv.reader import TABLE_SUFFIXES, read_table
from viadom.formats.sheets.csv.sheets import parse_sheet

#: What programs and models are written with, and names and titles are not.
_CODE = re.compile(r"[{}]|=>|->|:-|:=|::|==|^(//|/\*)|;$")
_MOST_TITLES = 10
#: How many rows are looked at.
_SAMPLE = 200


def _recognise(source: Source) -> bool:
    """By its suffix, or by its shape: a header of names over rows that fill it, with no code in sight.

    Almost any text can pass for a table of one column, so only the suffix can say that it is one.
    """
    if source.suffix in TABLE_SUFFIXES:
        return True
    if source.text.lstrip().startswith(("{", "[", "<")):
        return False
    sheet = source.parsed(parse_sheet)
    rows = sheet.rows[:_SAMPLE]
    return (
        len(sheet.header) > 1
        and 2 * sum(all(row.cells) for row in rows) >= len(rows) > 0
        and len(sheet.titles) <= _MOST_TITLES
        and all(map(_is_balanced, sheet.header))
        and not any(map(_CODE.search, (*sheet.titles, *sheet.header)))
    )


def _is_balanced(text: str) -> bool:
    """A comma between brackets, as in `f(a, b)`, is no separator, and cutting there parts the brackets."""
    return all(text.count(opening) == text.count(closing) for opening, closing in ("()", "[]"))


FORMAT = Format("tables in CSV", TABLE_SUFFIXES, _recognise, read_table)
