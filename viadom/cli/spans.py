"""Evenly spaced numbers, written as a catalogue writes them: "600..2400 step 50"."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from viadom import Value

#: A value that is not whole is kept as such text.
_NOT_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,15})\.[0-9]{0,9}[1-9]")


def number_of(value: Value) -> Decimal | None:
    return Decimal(value) if isinstance(value, int) or _NOT_WHOLE.fullmatch(value) else None


def even_runs(values: Iterable[Value]) -> list[list[Value]]:
    """Each run rises by one step throughout. A word is a run by itself."""
    runs: list[list[Value]] = []
    for value in values:
        if runs and _continues(runs[-1], value):
            runs[-1].append(value)
        else:
            runs.append([value])
    return runs


def spelt(run: Sequence[Value]) -> str:
    if len(run) < 3:
        return ", ".join(map(str, run))
    step = Decimal(run[1]) - Decimal(run[0])
    span = f"{run[0]}..{run[-1]}"
    return span if step == 1 and isinstance(run[0], int) else f"{span} step {step.normalize():f}"


def _continues(run: Sequence[Value], value: Value) -> bool:
    last = number_of(run[-1])
    number = number_of(value)
    if last is None or number is None or number <= last:
        return False
    return len(run) == 1 or number - last == last - Decimal(run[-2])
