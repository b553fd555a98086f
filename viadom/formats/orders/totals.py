"""Tells the rows of a sheet that are no orders: totals, subtotals, headings and notes."""

import re
from collections.abc import Collection, Sequence

from viadom.formats.sheets.headers import Row

_TOTAL = r"((grand|sub|sous)[- ]?)?(totals?|totale|totaal|totaux)|sum|somme|(zwischen|gesamt)?summe|gesamt(ergebnis)?"
_LABEL = re.compile(rf"\W*({_TOTAL}|average|mean|median|count|minimum|maximum)\W*", re.IGNORECASE)
#: As in "Total for March", or in the "suv Total" of a spreadsheet's subtotals. It may also be someone's name.
_LONGER_LABEL = re.compile(rf"^({_TOTAL})\b|\b({_TOTAL})\W*$", re.IGNORECASE)
#: The E of 1.4E+01 is none.
_LETTER = re.compile(r"(?![eE][-+][0-9])[^\W\d_]")
_INTEGER = re.compile(r"-?[0-9]{1,18}")


def is_no_order(rows: Sequence[Row], at: int, columns: Collection[int], unknown: Collection[int]) -> bool:
    """Of the `columns` that are variables, those in `unknown` hold something in this row that is no value."""
    cells = rows[at].cells
    if not any(cells[place] for place in columns):
        return True
    words = (place for place, cell in enumerate(cells) if _LETTER.search(cell) and cell[0] != "=")
    label = next(words, None)
    # Beside its label, a total has only figures where orders have their values.
    if (label in columns and label not in unknown) or any(place in columns for place in words):
        return False
    text = "" if label is None else cells[label]
    if _LABEL.fullmatch(text) or (unknown and _LONGER_LABEL.search(text)):
        return True
    return at == len(rows) - 1 and _adds_up(rows, columns, set(unknown), label)


def footnotes(rows: Sequence[Row], columns: Collection[int]) -> set[int]:
    """The rows with nothing in the `columns` that are no orders even where a blank means no.

    They are the labels of totals, and what stands apart beneath the last row that has something.
    """
    empty = [not any(row.cells[place] for place in columns) for row in rows]
    found = {at for at, row in enumerate(rows) if empty[at] and any(map(_LABEL.fullmatch, row.cells))}
    last = max((at for at in range(len(rows)) if not empty[at]), default=0)
    gaps = (at for at in range(last + 1, len(rows)) if rows[at].line > rows[at - 1].line + 1)
    return found.union(range(next(gaps, len(rows)), len(rows)))


def _adds_up(rows: Sequence[Row], columns: Collection[int], unknown: set[int], label: int | None) -> bool:
    """Whatever its label: the last row is unlike the others, and its figures, no values, are their sums."""
    *above, last = (row.cells for row in rows)
    has_a_gap = any(not cell and all(cells[place] for cells in above) for place, cell in enumerate(last))
    return (
        len(above) > 1
        and bool(unknown - {label})
        and (has_a_gap or label in unknown)
        and all(
            last[place] == str(sum(int(cells[place]) for cells in above if _INTEGER.fullmatch(cells[place])))
            for place in columns
            if last[place] and place != label
        )
    )
