"""What a blank under a feature means in a table of orders. Under any other variable it is always open."""

import re
from collections.abc import Mapping
from collections.abc import Set as AbstractSet

from viadom.formats.orders.book import Blank
from viadom.formats.orders.vocabulary import says_yes
from viadom.formats.sheets.conventions import TICKS
from viadom.models.matching import folded
from viadom.models.values import Value

_OPEN = "A blank in a yes/no column was taken as open. The option blank=unselected takes it as unselected."
_UNSELECTED = "A blank in a yes/no column was taken as unselected."
_TICKED = "A blank among ticks such as x was taken as unselected. The option blank=open takes it as open."
_OTHERS = "In the other yes/no columns, a blank was taken as open."


def unselected_if_blank(cells: Mapping[str, AbstractSet[Value]], blank: Blank) -> set[str]:
    """Of the features, each with all the `cells` of its column, those for which a blank means no.

    A table that ticks what is wanted, and has no mark for the rest, says no by a blank.
    """
    if blank is not None:
        return set(cells) if blank == "unselected" else set()
    marks = {feature: column - {"", "*"} for feature, column in cells.items()}
    ticked = [column for column in marks.values() if any(map(_is_tick, column))]
    says_no = any(says_yes(cell) is False for column in ticked for cell in column)
    if not ticked or says_no or any(_is_cross(cell) for column in marks.values() for cell in column):
        return set()
    return {feature for feature, column in marks.items() if not column or any(map(_is_tick, column))}


def notes_on_blanks(
    cells: Mapping[str, AbstractSet[Value]], unselected: AbstractSet[str], blank: Blank
) -> list[str]:
    with_blanks = {feature for feature, column in cells.items() if "" in column}
    if not with_blanks:
        return []
    if with_blanks.isdisjoint(unselected):
        return [_OPEN]
    if blank is not None:
        return [_UNSELECTED]
    return [_TICKED] if with_blanks <= unselected else [_TICKED, _OTHERS]


def _is_tick(cell: Value) -> bool:
    return folded(str(cell)).rstrip("\ufe0f") in ("x", *TICKS)


def _is_cross(cell: Value) -> bool:
    """A sign for no that goes with ticks, such as a dash. The words and 0 have partners of their own."""
    return says_yes(cell) is False and not re.search(r"\w", str(cell))
