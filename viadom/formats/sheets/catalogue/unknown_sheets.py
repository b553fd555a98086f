"""A sheet of no known kind is a cover or a note, unless something in it says that it was meant to count."""

import re
from itertools import islice, takewhile

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.catalogue.amounts import figure_in
from viadom.formats.sheets.catalogue.bands import is_a_band
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.report import Report
from viadom.formats.sheets.conventions import PRICE_WORD, charge_column, words_of
from viadom.formats.sheets.csv.lists import key_columns, slip_in_keys
from viadom.formats.sheets.grids import Grid
from viadom.models.matching import folded

_README = re.compile(r"read[ _-]?me", re.IGNORECASE)
_LIKE_A_RULE = re.compile(r"[=<>≠≤≥]|\bin *\(")
#: How many rows, and cells of each, are searched for a slip.
_FIRST_ROWS, _FIRST_CELLS = 10, 100
_UNREAD = "it is not read, because no header in it names an option, a rule or a charge"


def is_readme(grid: Grid) -> bool:
    return _README.match(grid.source.stem) is not None


def refuse_mistyped_list(grid: Grid, top: int, options: OptionList, report: Report) -> bool:
    """In a further sheet of the option list, the first option would pass for the header in the row `top`."""
    named = [column for column, text in grid.filled(top).items() if options.find(text) is not None]
    for row, cells in takewhile(lambda each: each[0] < top, grid.head()):
        header = list(cells.values())
        keys = key_columns(header)
        if len(keys) == 2 and named == [list(cells)[keys["option"]]] and (slip := slip_in_keys(header, keys)):
            report.error(grid.source, row, list(cells)[slip[0]], slip[1])
            return True
    return False


def pass_over(grid: Grid, options: OptionList, report: Report) -> None:
    head = [
        (row, dict(islice(cells.items(), _FIRST_CELLS))) for row, cells in islice(grid.head(), _FIRST_ROWS)
    ]
    slip = _slip_in(grid, head, options)
    if slip:
        report.error(grid.source, *slip)
        return
    if named := next((text for text in grid.texts if options.find(text) is not None), None):
        raise FormatError(
            f"it names the option {named!r}, but no header does. Start the sheet with its header."
        )
    doubt = None if is_readme(grid) else _doubt_in(head, options)
    if doubt:
        row, column, sign = doubt
        cure = 'Correct its header or, if it is only a note, name it "readme".'
        report.assume(grid.source, row, column, f"{_UNREAD}. So it has no effect, though {sign}. {cure}")
    else:
        report.warn(grid.source, -1, 0, f"{_UNREAD}. So it changes no product and no price.")


def _slip_in(
    grid: Grid, head: list[tuple[int, dict[int, str]]], options: OptionList
) -> tuple[int, int, str] | None:
    names = options.names
    mention = re.compile(rf"(?<!\w)({'|'.join(re.escape(folded(name)) for name in names)})(?!\w)")
    for row, cells in head:
        for column, text in cells.items():
            if _LIKE_A_RULE.search(text) and mention.search(folded(text)) and not is_readme(grid):
                return row, column, _of_a_formula(head)
            for part in text.split("\\") if len(cells) > 1 or row == 0 else ():
                meant = misspelt(part, names) if part.strip() else None
                if meant and folded(part) != folded(grid.source.stem):
                    return row, column, str(unknown_name("option", part.strip(), [meant]))
    return None


def _of_a_formula(head: list[tuple[int, dict[int, str]]]) -> str:
    if any(len(cells) > 1 and any(map(charge_column, cells.values())) for _, cells in head):
        return 'this looks like a part of a charge, but no header says so. Name the columns "charge" and "amount".'
    return 'this looks like a rule, but no header says so. Write "rule" above the rules.'


def _doubt_in(head: list[tuple[int, dict[int, str]]], options: OptionList) -> tuple[int, int, str] | None:
    """The cell that makes the sheet look like a part of the catalogue, and why."""
    has_figures = any(figure_in(text) for _, cells in head for text in cells.values())
    for row, cells in head:
        header = list(cells.values())
        keys = key_columns(header)
        if len(keys) == 2 and (slip := slip_in_keys(header, keys)):
            return row, list(cells)[slip[0]], slip[1].removesuffix(".")
        bands = [column for column, text in cells.items() if is_a_band(text)]
        if len(bands) > 1 and has_figures:
            return (
                row,
                bands[0],
                'it looks like a price matrix, which needs a corner such as "width \\ height"',
            )
        for column, text in cells.items():
            is_short = len(cells) > 1 and len(text.split()) < 4
            if is_short and charge_column(text) in ("charge", "amount"):
                return row, column, 'it looks like charges, which need the columns "charge" and "amount"'
            if is_short and has_figures and PRICE_WORD.search(words_of(text)):
                return row, column, "it seems to have prices"
            if folded(text) == "rules" or misspelt(text, ["rule"]):
                return row, column, 'it looks like rules, which need the header "rule"'
            for entry in options.entries.values() if figure_in(text) is None else ():
                if entry.values.twin_of(text) is not None:
                    return row, column, f"{text!r} is a value of {entry.name!r}"
    return None
