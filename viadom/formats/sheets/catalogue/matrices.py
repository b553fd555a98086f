"""Reads a matrix: one option down the side, another across the top, and a mark for each pair that is allowed."""

import re
from itertools import product

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.draft import Draft
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.tables import is_forbidden, is_note
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.conventions import NOTES, TICKS, mark_in
from viadom.formats.sheets.grids import cell_name
from viadom.models.constraints import Relation, Table
from viadom.models.matching import folded
from viadom.models.values import Value


def corner_in(text: str, options: OptionList) -> tuple[str, str] | None:
    """The two names of a corner such as "frame \\ brakes". Beside a backslash, one that is known is enough."""
    if len(text) > 500 or options.find(text) is not None:
        return None
    best = None
    for cut in re.finditer(r"[\\/]", text):
        names = text[: cut.start()].strip(), text[cut.end() :].strip()
        known = sum(options.find(name) is not None for name in names)
        if known == 2:
            return names
        if known and cut[0] == "\\":
            best = names
    return best


def read_matrix(page: Page, corner: int, options: OptionList, draft: Draft) -> None:
    before = len(page.report)
    with page.at():
        if is_forbidden(page):
            raise FormatError(
                "its name or title says that it forbids, but a mark in a matrix allows. "
                "Mark the pairs that are allowed and rename it, or list the forbidden pairs in a table."
            )
    with page.at(page.top, corner):
        side, top = (_values_of(name, options) for name in corner_in(page.header[corner], options) or ())
        if side is top:
            raise FormatError(f"the corner names {side.option!r} twice. Name two options.")
        marks = _marks(page, corner, side, top, draft)
        if len(page.report) > before:
            return
        if not (pairs := [pair for pair, (is_allowed, _) in marks.items() if is_allowed]):
            raise FormatError(
                "the matrix has no mark, so it allows nothing. Write x for each pair that is allowed."
            )
        for place, values in enumerate((side, top)):
            present = {pair[place] for pair in marks}
            if missing := [repr(value) for value in values if value not in present]:
                listed = ", ".join(missing[:5]) + ", ..." * (len(missing) > 5)
                cause = (
                    f"the matrix leaves out {listed} of {values.option!r}, which no product can then have."
                )
                page.warn(page.top, corner, f"{cause} Add a {'column' if place else 'row'} for each.")
        draft.post(Table((side.option, top.option), Relation.from_rows(pairs, 2), False, page.name))


def _values_of(name: str, options: OptionList) -> Values:
    if (values := options.find(name)) is None:
        raise unknown_name("option", name, options.names)
    return values


def _marks(
    page: Page, corner: int, side: Values, top: Values, draft: Draft
) -> dict[tuple[Value, Value], tuple[bool, str]]:
    """Whether each pair is allowed, and the cell that says so."""
    before, across = len(page.report), dict[int, tuple[Value, ...]]()
    page.spread_header()
    for column, text in page.header.items():
        is_value = column != corner and bool(top.matches(text))
        if is_value or (column > corner and not NOTES.fullmatch(folded(text))):
            across[column] = ()
            with page.at(page.top, column):
                across[column] = top.expanded(page.text(page.top, column))
    page.keep([corner, *across])
    page.drop_notes(lambda column, text: column == corner and len(text.split()) > 2 and is_note(side, text))
    down, places = page.read(corner, side.expanded)
    columns = {column: page.read(column, _mark) for column in across}
    marks: dict[tuple[Value, Value], tuple[bool, str]] = {}
    if len(page.report) > before:
        return marks
    for column, (meanings, cells) in columns.items():
        for row, place, cell in zip(page.rows.tolist(), places.tolist(), cells.tolist()):
            draft.spend("terms", 2 * len(down[place]) * len(across[column]))
            mark = meanings[cell][0], cell_name(row, column)
            for pair in product(down[place], across[column]):
                if (first := marks.setdefault(pair, mark))[0] != mark[0]:
                    page.error(
                        row, column, f"this cell and {first[1]} disagree on {pair[0]!r} with {pair[1]!r}."
                    )
                    break
    used = {meaning for meanings, _ in columns.values() for meaning in meanings}
    if (
        all(allows for allows, _ in used)
        and (True, "x") in used
        and any((True, tick) in used for tick in TICKS)
    ):
        page.warn(
            page.top,
            corner,
            "both x and a tick allow a pair, so all are allowed. Leave a cell blank to forbid.",
        )
    return marks


def _mark(text: str) -> tuple[bool, str]:
    if (allows := mark_in(text)) is None:
        raise FormatError(
            f"{text!r} is not a mark. Write x to allow the pair, or leave it blank to forbid it."
        )
    return allows, folded(text)[:1]
