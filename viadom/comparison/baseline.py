"""Closures, counters and relative times that a later comparison must live up to, and the file that holds them."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from viadom.comparison.cells import Cell, Label
from viadom.errors import FormatError
from viadom.formats import write_atomically
from viadom.models.values import Value, as_value

#: Version 1 had no "times".
FORMAT, VERSION = "viadom-baseline", 2
DEFAULT_TOLERANCE = 0.1


class Entry(NamedTuple):
    oracle_calls: int
    nodes: int
    domains: Mapping[str, tuple[Value, ...]]
    relative_time: float | None


class Baseline:
    """The finished cells of a comparison. Get one from `Comparison.baseline` or `Baseline.load`."""

    def __init__(self, entries: Mapping[Label, Entry]) -> None:
        self._entries = entries

    @classmethod
    def _of(cls, cells: Iterable[Cell]) -> Self:
        return cls(
            {
                cell.label: Entry(
                    cell.oracle_calls or 0, cell.nodes or 0, cell.domains or {}, cell.relative_time
                )
                for cell in cells
                if cell.finished
            }
        )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        name = os.fspath(path)
        try:
            document = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise FormatError(f"{name}: {error.strerror}. Make a baseline with --save-baseline.") from error
        except (ValueError, RecursionError) as error:
            raise FormatError(f"{name} is not a baseline, as it is not JSON: {error}.") from error
        require_format(name, document, "baseline", FORMAT, VERSION)
        try:
            entries = _decoded(document)
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise FormatError(
                f"{name} is damaged ({type(error).__name__}: {error}). Save it again."
            ) from error
        if not entries:
            raise FormatError(f"{name} has no cells, so it would let anything pass. Save it again.")
        return cls(entries)

    def save(self, path: str | os.PathLike[str]) -> None:
        """One line for each cell and each variable, so that a change is easy to review.

        The times differ at each saving, so they stand apart, at the end.
        """
        cells, closures, times = [], {}, []
        for label, entry in self._entries.items():
            lines = (f"{json.dumps(name)}: {json.dumps(values)}" for name, values in entry.domains.items())
            closure = _block("{}", lines, 2)
            key = hashlib.sha256(closure.encode()).hexdigest()[:12]
            closures[key] = f'"{key}": {closure}'
            counters = {"oracle_calls": entry.oracle_calls, "nodes": entry.nodes}
            cells.append(json.dumps(label._asdict() | counters | {"closure": key}))
            if entry.relative_time is not None:
                times.append(
                    json.dumps(label._asdict() | {"relative_time": float(f"{entry.relative_time:.3g}")})
                )
        fields = [
            f'"format": "{FORMAT}"',
            f'"version": {VERSION}',
            f'"cells": {_block("[]", cells, 1)}',
            f'"closures": {_block("{}", closures.values(), 1)}',
            f'"times": {_block("[]", times, 1)}',
        ]
        write_atomically(path, _block("{}", fields, 0) + "\n")

    def __contains__(self, cell: Cell) -> bool:
        return cell.label in self._entries

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<Baseline: {len(self)} cells>"


def require_format(name: str, document: Any, kind: str, expected: str, version: int) -> None:
    if not isinstance(document, dict) or document.get("format") != expected:
        raise FormatError(f'{name} is not a {kind}: its "format" is not "{expected}".')
    if (found := document.get("version")) not in range(1, version + 1):
        raise FormatError(
            f"{name} has format version {found!r}, but this viadom reads up to {version}. Upgrade viadom."
        )


def _decoded(document: Mapping[str, Any]) -> dict[Label, Entry]:
    closures = {
        key: {variable: tuple(map(as_value, values)) for variable, values in domains.items()}
        for key, domains in document["closures"].items()
    }
    times = {_label(each): _time(each["relative_time"]) for each in document.get("times", ())}
    return {
        _label(cell): Entry(
            _count(cell["oracle_calls"]),
            _count(cell["nodes"]),
            closures[cell["closure"]],
            times.get(_label(cell)),
        )
        for cell in document["cells"]
    }


def _label(line: Mapping[str, Any]) -> Label:
    return Label(*(str(line[field]) for field in Label._fields))


def _time(number: object) -> float:
    if not isinstance(number, int | float) or not 0 < number < math.inf:
        raise ValueError(f"{number!r} is not a time")
    return number


def _count(number: object) -> int:
    if not isinstance(number, int) or number < 0:
        raise ValueError(f"{number!r} is not a count")
    return number


def _block(brackets: str, lines: Iterable[str], depth: int) -> str:
    margin = "\n" + "  " * depth
    return brackets[0] + ",".join(f"{margin}  {line}" for line in lines) + margin + brackets[1]
