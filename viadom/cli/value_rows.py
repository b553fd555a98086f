"""The rows of a table that has a figure for each value. A size in millimetres does not get thousands of them."""

from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from math import gcd
from typing import NamedTuple

from viadom import Value
from viadom.cli.wording import MOST_ROWS

#: Up to this many rows of one variable are all shown.
_MOST_LISTED = 100


class ValueRows(NamedTuple):
    rows: list[list[Value]]
    #: What a reader must know about them, or "".
    remark: str = ""


def value_rows(variable: str, cells: Mapping[Value, Sequence[str]]) -> ValueRows:
    """Neighbours with the same figures share a row. If that leaves too many, round numbers stand for the rest."""
    if len(cells) <= _MOST_LISTED:
        return ValueRows([[value, *own] for value, own in cells.items()])
    numbers = sorted(value for value in cells if isinstance(value, int))
    words: list[list[Value]] = [[value, *own] for value, own in cells.items() if not isinstance(value, int)]
    step = gcd(*(high - low for low, high in pairwise(numbers)))
    runs = _runs(numbers, step, cells)
    if len(runs) <= _MOST_LISTED:
        rows: list[list[Value]] = [[_span(run, step), *cells[run[0]]] for run in runs]
        remark = f"The figures beside a range of {variable} hold for each value in it."
        return ValueRows(words + rows, remark if len(runs) < len(numbers) else "")
    shown = _round_numbers(numbers)
    rows = [[number, *cells[number]] for number in shown]
    remark = f"Only {len(words + rows)} of the {len(cells):,} values of {variable} are shown; --json lists them all."
    return ValueRows(words + rows, remark)


def _runs(numbers: Sequence[int], step: int, cells: Mapping[Value, Sequence[str]]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - step and cells[number - step] == cells[number]:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def _span(run: Sequence[int], step: int) -> Value:
    if len(run) == 1:
        return run[0]
    return f"{run[0]}..{run[-1]}" if step == 1 else f"{run[0]}..{run[-1]} step {step}"


def _round_numbers(numbers: Sequence[int]) -> list[int]:
    """Both ends, and the first number of each hundred, or of whatever unit gives a short table."""
    units = (digit * 10**power for power in count() for digit in (1, 2, 5))
    unit = next(unit for unit in units if numbers[-1] - numbers[0] <= unit * MOST_ROWS)
    firsts = {number // unit: number for number in reversed(numbers)}
    return sorted({*firsts.values(), numbers[-1]})
