"""Owners keep copies of sheets, such as last year's prices. Every sheet is read, so a copy counts as well."""

import re
from collections.abc import Iterable

from viadom.formats.sheets.catalogue.captions import words_in_caption
from viadom.formats.sheets.catalogue.pages import Page

#: What spreadsheets and people add to the name of a copy.
_MARKS = re.compile(
    r"\([0-9]+\)|(?<![^\W_])(copy( of)?|kopie( von)?|copie( de)?|old|new|alt|neu|backup|draft"
    r"|v[0-9]+|20[0-9]{2})(?![^\W_])",
    re.IGNORECASE,
)
#: LibreOffice calls a copy of "Base" "Base_2". But "part_2" and "part_3" are no copies of each other.
_COUNTER = re.compile(r"_[0-9]+$")


class Copies:
    def __init__(self) -> None:
        #: The name of the first sheet, by its subjects and the words of its name that do not mark a copy.
        self._firsts: dict[tuple[frozenset[str], tuple[str, ...]], str] = {}

    def add(self, page: Page, subjects: Iterable[str]) -> None:
        """The `subjects` are the options of a table or a matrix, or else the kind of sheet."""
        about = frozenset(subjects)
        own = about, _stem(page.name)
        uncounted = about, _stem(_COUNTER.sub("", page.name))
        first = self._firsts.get(own, self._firsts.get(uncounted))
        if first is None:
            self._firsts[own] = page.name
            return
        page.assume(
            -1,
            0,
            f"this looks like another version of {first!r}. Both are read, so a product must satisfy both, and pays "
            "the prices of both. If one is a copy, take it out of the catalogue. If not, rename one.",
        )


def _stem(name: str) -> tuple[str, ...]:
    return words_in_caption(_MARKS.sub(" ", name))
