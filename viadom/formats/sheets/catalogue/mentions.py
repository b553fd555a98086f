"""What the other sheets mention. The option list asks that before they can be read."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from viadom.formats.files.source import Source
from viadom.formats.sheets.grids import Grid


class Mentions:
    def __init__(self, sheets: Sequence[Source | Grid]) -> None:
        self._sheets = sheets
        self._values: dict[str, bool] = {}

    def has_attribute(self, spellings: Iterable[str]) -> bool:
        """Whether one of them follows a dot, as in glass.cost."""
        names = "|".join(map(re.escape, spellings))
        return any(self._lines(re.compile(rf"""(?<=\S)\.["'`]*({names})(?!\w)""", re.IGNORECASE)))

    def has_value(self, text: str) -> bool:
        """Whether it stands in a row with other words, and so not as the label of a total."""
        if text not in self._values:
            word = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)", re.IGNORECASE)
            self._values[text] = any(re.search(r"[^\W\d_]", word.sub("", line)) for line in self._lines(word))
        return self._values[text]

    def _lines(self, pattern: re.Pattern[str]) -> Iterator[str]:
        for sheet in self._sheets:
            if isinstance(sheet, Grid):
                codes = [code for code, text in enumerate(sheet.texts) if pattern.search(text)]
                rows = np.flatnonzero(np.isin(sheet.codes, codes).any(axis=1))
                yield from (" ".join(sheet.row(row)) for row in rows.tolist())
            elif pattern.search(sheet.text):
                yield from filter(pattern.search, sheet.text.splitlines())
