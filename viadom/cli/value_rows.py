"""The rows of a table that has a figure for each value. A size in millimetres does not get thousands of them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from math import floor
from typing import NamedTuple

from viadom import Value
from viadom.cli.spans import even_runs, number_of, spelt
from viadom.cli.wording import MOST_ROWS

#: Up to this many rows of one variable are all shown.
_MOST_LISTED = 100


class ValueRows(NamedTuple):
    rows: list[list[Value]]
    #: What a reader must know about them, or "".
    remark: str = ""


def value_rows(variable: str, cells: Mapping[Value, Sequence[str]], is_in_a_catalogue: bool) -> ValueRows:
    """In a long range, neighbours with the same figures share a row. If too many are left, round numbers stand in.

    Outside a catalogue the numbers may be codes, so none stands for another.
    """
    if not is_in_a_catalogue or len(cells) <= _MOST_LISTED:
        return ValueRows([[value, *own] for value, own in cells.items()])
    numbers = sorted((value for value in cells if number_of(value) is not None), key=Decimal)
    words: list[list[Value]] = [[value, *own] for value, own in cells.items() if number_of(value) is None]
    runs = [run for _, alike in groupby(numbers, cells.__getitem__) for run in even_runs(alike)]
    if len(runs) <= _MOST_LISTED:
        rows: list[list[Value]] = [[spelt(run), *cells[run[0]]] for run in runs]
        remark = f"The figures beside a range of {variable} hold for each value in it."
        return ValueRows(words + rows, remark if len(runs) < len(numbers) else "")
    rows = words + [[number, *cells[number]] for number in _round_numbers(numbers)]
    remark = f"Only {len(rows)} of the {len(cells):,} values of {variable} are shown; --json lists them all."
    return ValueRows(rows, remark)


def _round_numbers(numbers: Sequence[Value]) -> list[Value]:
    """Both ends, and the first number of each hundred, or of whatever unit gives a short table."""
    least_unit = (Decimal(numbers[-1]) - Decimal(numbers[0])) / MOST_ROWS
    units = (Decimal(digit).scaleb(least_unit.adjusted()) for digit in (1, 2, 5, 10))
    unit = next(unit for unit in units if unit >= least_unit)
    firsts = [next(alike) for _, alike in groupby(numbers, lambda number: floor(Decimal(number) / unit))]
    return list(dict.fromkeys([*firsts, numbers[-1]]))
