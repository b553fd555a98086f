"""The names and titles of price matrices, which may say that one does not apply to every product."""

import re

from viadom.formats.sheets.catalogue.matrices import corner_in
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import doubt_rates
from viadom.models.matching import folded
from viadom.models.values import Value

_LONGEST = 300


class Captions:
    """Those of the price matrices. A price list often has one for each fabric, but here all apply to every product."""

    def __init__(self, options: OptionList) -> None:
        self._options = options
        #: By the two options of a corner and a third one: the first matrix that is named after a value of that.
        self._firsts: dict[tuple[frozenset[str], str], tuple[Page, set[Value]]] = {}

    def add_matrix(self, page: Page, corner: int) -> None:
        captions = [page.name, *page.titles]
        doubt_rates(page, corner, captions)
        sides = frozenset(map(folded, corner_in(page.header[corner], self._options) or ()))
        text = " ".join(map(_spaced, captions))
        for key, entry in self._options.entries.items():
            named: set[Value] = {
                choice.value
                for choice in entry.choices
                if isinstance(choice.value, str)
                and any(name.strip() and name in text for name in map(_spaced, (choice.value, choice.label)))
            }
            if key in sides or not named:
                continue
            first, others = self._firsts.setdefault((sides, key), (page, named))
            if named.isdisjoint(others):
                page.assume(
                    page.top,
                    corner,
                    f"both this matrix and {first.name!r} are charged, whichever {entry.name!r} is chosen. If that is "
                    f"meant, rename one. If not, make one table of ranges with a column for {entry.name!r}.",
                )


def _spaced(text: str) -> str:
    """Its words, each between two spaces."""
    words = re.findall(r"[^\W_]+", folded(text[:_LONGEST]))
    return f" {' '.join(words)} "
