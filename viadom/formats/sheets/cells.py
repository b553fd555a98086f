"""The marks that keep a cell's text from being misread: how each is put on, and how it is taken off."""

import re

from viadom.models.values import Value

#: It parts the values that a cell lists, unless it has a backslash before it.
BAR = re.compile(r"(?<!\\)\|")
_INVISIBLE = "\u200b\u2060\ufeff"


def cleaned(cell: str) -> str:
    """Without padding, and without the marks that say "this is text"."""
    cell = cell.strip().strip(_INVISIBLE).strip()
    # Two ways to tell a spreadsheet that a cell is text: ="007", and '=A1.
    if len(cell) > 3 and cell.startswith('="') and cell.find('"', 2) == len(cell) - 1:
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def guarded(text: str) -> str:
    """The reader takes off the marks that say "this is text". A text that starts with one needs another."""
    return next((each for each in (text, f"'{text}", f'="{text}"') if cleaned(each) == text), text)


def escaped(value: Value) -> str:
    """With a backslash before a lone * and before each bar, which have a meaning in a table."""
    return "\\*" if value == "*" else str(value).replace("|", "\\|")


def unescaped(word: str) -> str:
    """The inverse of `escaped`."""
    if "\\" not in word:
        return word
    return "*" if word == "\\*" else word.replace("\\|", "|")
