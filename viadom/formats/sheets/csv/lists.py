"""Tells when plain tables are really a catalogue, whose option list is missing or has a slip in its header."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.conventions import is_price_column, is_sku_column
from viadom.formats.sheets.grids import Grid, cell_name
from viadom.formats.sheets.headers import Sheet
from viadom.models.matching import folded

_OTHER_NAMES = {
    "option": re.compile(r"option(s|en| ?name)?|opci[oó]n|opzione|optie"),
    "value": re.compile(r"(option ?)?values?|value ?name|werte?|valeurs?|valor|valore|waarde"),
}
_FURTHER_COLUMNS = ("label", "description", "group", "default", "image")
#: How many rows, and how much of a file, are searched for the header of a catalogue's sheet.
_FIRST_ROWS, _HEAD = 10, 5000


def key_columns(header: Sequence[str]) -> dict[str, int]:
    """Where the names "option" and "value" stand, or names that are nearly those."""
    found = {}
    for key in _OTHER_NAMES:
        exact = [at for at, text in enumerate(header) if folded(text) == key]
        near = [at for at, text in enumerate(header[:20]) if _is_near(text[:20], key)]
        if exact or near:
            found[key] = (exact or near)[0]
    return found


@lru_cache(1024)
def _is_near(text: str, key: str) -> bool:
    return bool(
        _OTHER_NAMES[key].fullmatch(folded(text).strip(":*")) or (len(text) < 9 and misspelt(text, [key]))
    )


def slip_in_keys(header: Sequence[str], keys: dict[str, int]) -> tuple[int, str] | None:
    """The first of the `keys` that has another name, and what to say about it."""
    wrong = {key: at for key, at in keys.items() if folded(header[at]) != key}
    if not wrong:
        return None
    cures = " and ".join(f'"{key}" in place of {str(header[at])!r}' for key, at in wrong.items())
    cause = 'this looks like the option list, but that needs the columns "option" and "value".'
    return min(wrong.values()), f"{cause} Write {cures}."


def refuse_mistyped_list(source: Source, sheet: Sheet, other_headers: Collection[str]) -> None:
    """A table that could be meant as one is left to be read. `other_headers` are in folded case."""
    keys = key_columns(sheet.header)
    are_both_near = len(keys) == 2
    has_a_key = bool(keys)
    keys.setdefault("option", keys.get("value", 1) - 1)
    keys.setdefault("value", keys["option"] + 1)
    if min(keys.values()) < 0 or max(keys.values()) >= len(sheet.header) or not sheet.rows:
        return
    names = [row.cells[keys["option"]] for row in sheet.rows]
    is_named_elsewhere = any(name.casefold() in other_headers for name in names)
    if are_both_near:
        has_blanks = not all(all(row.cells) for row in sheet.rows)
        is_a_list = has_blanks or is_named_elsewhere or any(map(_is_further_column, sheet.header))
    else:
        is_a_list = bool(names[0]) and not all(names) and (has_a_key or is_named_elsewhere)
    if is_a_list and (slip := slip_in_keys(sheet.header, keys)):
        place, message = slip
        source.line = sheet.header_line
        column = sheet.positions[place] if sheet.positions else place
        raise FormatError(f"in {cell_name(sheet.header_line - 1, column)}, {message}")


def _is_further_column(name: str) -> bool:
    return folded(name) in _FURTHER_COLUMNS or is_price_column(name) or is_sku_column(name)


@contextmanager
def blaming_the_list(
    failing: Source | Grid, sheets: Sequence[Source | Grid], whole: Source
) -> Iterator[None]:
    """An error in a plain table is put down to the missing option list, if a sheet plainly needs one."""
    try:
        yield
    except FormatError as error:
        needs = (
            f"{(sheet.source if isinstance(sheet, Grid) else sheet).stem!r} has {need}"
            for sheet in (failing, *sheets)
            if (need := _need_of(sheet, is_failing=sheet is failing))
        )
        first = next(needs, None)
        if first is None:
            raise
        whole.line = None
        with whole.placing_errors():
            raise FormatError(
                f'there is no option list, but {first}. Add a sheet with the columns "option" and "value", '
                f"and a row for each value. Without it, each sheet is a plain table, and one fails as that: {error}"
            ) from None


def _need_of(sheet: Source | Grid, is_failing: bool) -> str:
    for cells in _first_rows(sheet):
        names = set(filter(None, map(folded, cells)))
        if "rule" in names and names <= {"rule", "message", "notes"}:
            return "rules, which need one"
        if {"charge", "amount"} <= names:
            return "charges, which need one"
        if is_failing and len(names) > 1 and re.fullmatch(r"[^\\|]+\\[^\\|*]+", next(filter(None, cells))):
            return "a matrix, which needs one"
        if is_failing and len(names) > 1 and ("message" in names or any(map(is_price_column, cells))):
            return "a column of prices or messages, which needs one"
    return ""


def _first_rows(sheet: Source | Grid) -> Iterator[list[str]]:
    if isinstance(sheet, Grid):
        return (list(cells.values()) for _, cells in islice(sheet.head(), _FIRST_ROWS))
    lines = sheet.text[:_HEAD].splitlines()[:_FIRST_ROWS]
    return ([cell.strip(' "') for cell in re.split(r"[,;\t]", line)] for line in lines)
