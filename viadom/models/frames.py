"""Data frames of pandas and polars as rows of a table. Neither library is imported."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any, Protocol, TypeGuard

import numpy as np

from viadom.errors import ModelError, unknown_name
from viadom.models.constraints import ANY, Cell, Relation
from viadom.models.values import as_value

#: Beyond this, a float may be the rounding of another whole number.
_EXACT = 2**53


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...

    @property
    def dtypes(self) -> Any: ...

    def __getitem__(self, column: Any, /) -> Any: ...


def is_frame(given: object) -> TypeGuard[Frame]:
    # Asking a lazy frame itself would start its work.
    return hasattr(type(given), "columns") and hasattr(type(given), "dtypes")


def read_frame(frame: Frame, variables: Sequence[str] | None) -> tuple[tuple[str, ...], Relation]:
    """The variables, which by default are the names of the columns, and the rows."""
    labels = _labels(frame)
    chosen = _header(frame, labels) if variables is None else _matched(variables, labels)
    _refuse_repeats(chosen, labels)
    columns = [_cells(frame[label].to_list(), label) for label in chosen]
    return tuple(map(str, chosen) if variables is None else variables), Relation.from_columns(columns)


def frame_rows(frame: Frame, is_wanted: Callable[[str], bool]) -> list[dict[Any, object]]:
    """Each row's cells as they are, by the labels of their columns. An index with a wanted name is refused."""
    labels = _labels(frame)
    _refuse_repeats(labels, labels)
    _refuse_index(frame, labels, is_wanted)
    columns = [frame[label].to_list() for label in labels]
    return [dict(zip(labels, cells)) for cells in zip(*columns)]


def is_missing(cell: object) -> bool:
    """Whether it is None, or what a data frame has in place of a value."""
    return not isinstance(cell, str) and str(cell).casefold() in ("none", "nan", "<na>", "nat")


def _labels(frame: Frame) -> list[Any]:
    if not hasattr(type(frame), "__len__"):
        raise ModelError("A lazy frame has no rows yet. Give frame.collect().")
    return list(frame.columns)


def _refuse_repeats(chosen: Sequence[Any], labels: list[Any]) -> None:
    times = Counter(labels)
    for label in chosen:
        if times[label] > 1:
            raise ModelError(f"The frame has {times[label]} columns named {label!r}. Rename or drop one.")


def _refuse_index(frame: Frame, labels: list[Any], is_wanted: Callable[[str], bool]) -> None:
    for name in getattr(getattr(frame, "index", None), "names", ()):
        if name is not None and name not in labels and is_wanted(str(name)):
            raise ModelError(
                f"The frame's index {name!r} is no column. Use reset_index(), with drop=True to leave it out."
            )


def _header(frame: Frame, labels: list[Any]) -> list[str]:
    _refuse_index(frame, labels, lambda name: True)
    for label in labels:
        if not isinstance(label, str) or not label:
            raise ModelError(
                f"The frame's column {label!r} cannot name a variable. Rename it, or write table(variables, frame)."
            )
    return labels


def _matched(variables: Sequence[str], labels: list[Any]) -> list[Any]:
    """By name or, if no variable is named like a column, in order."""
    absent = [variable for variable in variables if variable not in labels]
    if not absent:
        return list(variables)
    if len(absent) == len(variables) == len(labels):
        return labels
    raise unknown_name("column", absent[0], labels, " in the frame")


def _cells(column: list[Any], label: object) -> list[Cell]:
    try:
        meanings = {cell: _meaning(cell) for cell in set(column)}
    except TypeError:  # Some cell is a list or the like.
        meanings = None
    if meanings is None or None in meanings.values():
        row = next(row for row, cell in enumerate(column) if _meaning(cell) is None)
        raise ModelError(f"In the frame's column {label!r}, row {row} (from 0) {_fault(column[row])}")
    return list(map(meanings.__getitem__, column))  # type: ignore[arg-type]


def _meaning(cell: Any) -> Cell | None:
    if isinstance(cell, float | np.floating | Decimal):
        return int(cell) if math.isfinite(cell) and abs(int(cell)) < _EXACT and cell == int(cell) else None
    if cell is ANY or (isinstance(cell, str) and cell == "*"):
        return ANY
    # NumPy counts a length of time among the integers.
    is_value = isinstance(cell, str | Integral | np.bool_) and not isinstance(cell, np.timedelta64)
    return as_value(cell) if is_value else None


def _fault(cell: Any) -> str:
    if is_missing(cell):
        return 'is missing. Drop the row, or fill it in: "*" stands for any value.'
    return f"holds {cell!r}, but values are exact integers or strings. Convert the column to one of those."
