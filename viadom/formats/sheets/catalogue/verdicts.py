"""Which rows of a table are allowed, where a column says so, and the signs that a table is read the wrong way round."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError, shortened
from viadom.formats.sheets.catalogue.combinations import Combinations
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.conventions import BAN, LIKE_A_BAN, mark_in, words_of

_ALLOWED = (
    r"allow(ed)?|permitted|erlaubt|zulässig|autorisée?s?|permis|permitid[oa]s?|consentit[oaie]|toegestaan"
)
_ALLOWS = re.compile(rf"\b({_ALLOWED})\b")
_ALLOWING_COLUMN = re.compile(rf"(is )?({_ALLOWED}|possible|compatible|möglich)( yes no| y n)?")
#: In a table of forbidden rows, these would say whether the ban is in force.
_VAGUE_COLUMN = re.compile(r"(is )?(ok|valid|available|offered|sold|lieferbar|verfügbar)( yes no| y n)?")
_FORBIDDING_COLUMN = re.compile(rf"(is )?({BAN.pattern}|{LIKE_A_BAN.pattern})( yes no| y n)?")
_MESSAGE = re.compile(r"(error )?messages?|reasons?|why( not)?|meldung|grund")
_OTHER_MARKS = {
    **dict.fromkeys(("ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì", "sim", "ok"), True),
    **dict.fromkeys(("nein", "falsch", "non", "faux", "nee", "nej", "não"), False),
}
_EITHER_WAY = 'If they are forbidden, put "forbidden" in the name or a title. If not, put "allowed" there.'
_MOST_SHOWN = 3


def verdict_column(page: Page, free: Sequence[int], is_forbidden: bool) -> int | None:
    """The first of the `free` columns that says yes or no under a header such as "allowed"."""
    for column in free:
        words = words_of(page.header[column])
        is_vague = _VAGUE_COLUMN.fullmatch(words) and not is_forbidden
        if is_vague or _ALLOWING_COLUMN.fullmatch(words) or _FORBIDDING_COLUMN.fullmatch(words):
            marks = [_mark_in(cell) for cell in page.cells(column)]
            if marks and (None not in marks or (not is_vague and set(marks) != {None})):
                return column
    return None


def allowed_rows(page: Page, column: int, is_forbidden: bool) -> NDArray[np.bool_] | None:
    """None after an error. A blank says no, unless other cells spell that out."""
    header = page.header[column]
    has_a_no = any(_mark_in(cell) is False for cell in page.cells(column))

    def is_allowed(text: str) -> bool:
        mark = _mark_in(text)
        if mark is None or (has_a_no and not text):
            cause = f"{text!r} is neither yes nor no" if text else "the cell is blank"
            raise FormatError(f"{cause}. Under {header!r}, write yes or no.")
        allows = mark != _forbids(header)
        if allows and is_forbidden:
            raise FormatError(
                "this allows the row, but the sheet's name or title forbids it. Rename the sheet, or remove the row."
            )
        return allows

    before = len(page.report)
    verdicts, places = page.read(column, is_allowed)
    return np.array(verdicts, bool)[places] if len(page.report) == before else None


def reconciled(
    page: Page, column: int, allowed: Combinations, forbidden: Combinations, every: Combinations
) -> tuple[bool, Combinations]:
    """For a table with rows of both kinds: whether only its allowed rows are on sale, and the bans beside that."""
    for row, bans in zip(allowed.rows.tolist(), allowed.within(forbidden)):
        if bans:
            other = forbidden.rows[bans.bit_length() - 1]
            cause = f"this row is allowed, but row {other + 1} forbids all of it."
            page.error(row, column, f"{cause} Change them so that they do not overlap.")
    if every.are_surely_all():
        return False, forbidden
    is_closed = not _forbids(page.header[column])
    page.assume(
        page.top,
        column,
        "some rows are allowed and some forbidden. A combination that is in no row is read as "
        f"{'forbidden, so no product has it' if is_closed else 'allowed, so it is on sale'}. "
        "Add rows for the rest, or keep only one kind of row.",
    )
    if not is_closed:
        return False, forbidden
    return True, forbidden.only(np.array(list(map(bool, forbidden.meeting(allowed)))))


def doubt_that_it_allows(page: Page, rows: Combinations, has_prices: bool) -> None:
    """A table of bans under a name that is not known would put on sale just what it was meant to stop."""
    labels = {label: words_of(label) for label in (page.name, *page.titles)}
    if any(_ALLOWS.search(words) and not LIKE_A_BAN.search(words) for words in labels.values()):
        return
    if any("allowed" in words.split() for words in labels.values()):
        return
    names = [label for label, words in labels.items() if LIKE_A_BAN.search(words)]
    messages = [
        text for at, text in page.header.items() if _MESSAGE.fullmatch(words_of(text)) and page.cells(at)
    ]
    if names:
        sign = f"despite {shortened(names[0], 60)!r}, "
    elif has_prices:
        return
    elif messages:
        sign = f"despite the column {messages[0]!r}, which only forbidden rows can have, "
    elif rows.largest_share() <= 0.5 and rows.left_out():
        sign = ""
    else:
        return
    page.assume(
        -1, 0, f"{sign}the rows are read as the only ones that are allowed, {_effect(rows)}. {_EITHER_WAY}"
    )


def _effect(rows: Combinations) -> str:
    missing = [f"{name} = {shortened(str(value), 30)}" for name, value in rows.left_out()]
    if not missing:
        return "so they are on sale and no other combination is"
    more = f" or {len(missing) - _MOST_SHOWN:,} more" * (len(missing) > _MOST_SHOWN)
    return f"so no product has {' or '.join(missing[:_MOST_SHOWN])}{more}"


def _forbids(header: str) -> bool:
    return _FORBIDDING_COLUMN.fullmatch(words_of(header)) is not None


def _mark_in(text: str) -> bool | None:
    return _OTHER_MARKS.get(text.casefold(), mark_in(text))
