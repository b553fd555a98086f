"""The ways in which the cells of a comparison can fall short of a baseline."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from viadom.comparison.baseline import Entry
from viadom.comparison.cells import Cell, Label
from viadom.errors import InputError
from viadom.models.values import Value

#: Runs the cells with these labels anew.
Measure: TypeAlias = Callable[[Collection[Label]], Iterable[Cell]]
#: How often a cell that seems too slow is measured again before it fails.
_FURTHER_MEASUREMENTS = 2


def require_tolerance(tolerance: float, kind: str = "tolerance") -> None:
    if not 0 <= tolerance < math.inf:
        raise InputError(f"A {kind} is a share, 0 or more, such as 0.1 for 10%; not {tolerance}.")


def shortfalls(entries: Mapping[Label, Entry], cells: Iterable[Cell], tolerance: float) -> Iterator[str]:
    """In all but time."""
    by_label = {cell.label: cell for cell in cells}
    for label, entry in entries.items():
        for fault in _faults(entry, by_label.get(label), tolerance):
            yield f"{label}: {fault}."
    for label, cell in by_label.items():
        if label not in entries and cell.status == "failed":
            yield f"{label}: it is new, and fails ({cell.note})."


def slowdowns(
    entries: Mapping[Label, Entry], cells: Iterable[Cell], tolerance: float, measure_again: Measure | None
) -> Iterator[str]:
    """Noise only ever adds time, so a cell passes if any of its measurements does."""
    allowed = {label: entry.relative_time for label, entry in entries.items() if entry.relative_time}

    def growth(cell: Cell) -> float:
        return math.inf if cell.relative_time is None else cell.relative_time / allowed[cell.label]

    suspects = {cell.label: growth(cell) for cell in cells if cell.finished and cell.label in allowed}
    measurements = 1
    while True:
        suspects = {label: factor for label, factor in suspects.items() if factor > 1 + tolerance}
        if not suspects or measure_again is None or measurements > _FURTHER_MEASUREMENTS:
            break
        for cell in measure_again(suspects):
            suspects[cell.label] = min(suspects[cell.label], growth(cell))
        measurements += 1
    for label, factor in suspects.items():
        yield f"{label}: {_slowdown(factor, tolerance, measurements)}."


def _slowdown(factor: float, tolerance: float, measurements: int) -> str:
    if factor == math.inf:
        return "its time could not be measured"
    best = f" in the best of {measurements} measurements" if measurements > 1 else ""
    return f"it takes {factor:,.2f} times as long{best}, past the time tolerance of {tolerance * 100:g}%"


def _faults(entry: Entry, cell: Cell | None, tolerance: float) -> Iterator[str]:
    if cell is None:
        yield "it is in the baseline, but was not run"
    elif not cell.finished or cell.domains is None:
        yield f"it no longer finishes ({cell.note})"
    else:
        before, now = _pairs(entry.domains), _pairs(cell.domains)
        changed = [pair for pair in before | now if (pair in before) != (pair in now)]
        if changed:
            (variable, value), more = changed[0], len(changed) - 1
            fate = "is now kept" if changed[0] in now else "is no longer kept"
            yield (
                f"the {'solution' if cell.is_search else 'closure'} has changed: {variable} = {value!r} {fate}"
                + f", and {more:,} more differ" * (more > 0)
            )
        counters = {
            "oracle calls": (entry.oracle_calls, cell.oracle_calls),
            "nodes": (entry.nodes, cell.nodes),
        }
        for counter, (old, new) in counters.items():
            # In floating point, 100 * 1.15 is below 115.
            if new is not None and new > old * (1 + Fraction(str(tolerance))):
                yield f"{counter} grew from {old:,} to {new:,}, past the tolerance of {tolerance * 100:g}%"


def _pairs(domains: Mapping[str, tuple[Value, ...]]) -> dict[tuple[str, Value], None]:
    return {(variable, value): None for variable, values in domains.items() for value in values}
