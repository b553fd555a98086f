"""The cells that a comparison has done, one line each, so that it can go on where it was stopped."""

from __future__ import annotations

import base64
import json
import os
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from viadom.comparison.baseline import require_format
from viadom.comparison.cells import Cell, Label
from viadom.comparison.fingerprints import fingerprint
from viadom.comparison.measuring import Rules
from viadom.comparison.plan import Task
from viadom.errors import FormatError, ViadomWarning
from viadom.formats import write_atomically
from viadom.models.index import Domains

FORMAT, VERSION = "viadom-journal", 1


class Journal:
    def __init__(self, path: str | os.PathLike[str], tasks: list[Task], rules: Rules) -> None:
        from importlib.metadata import version

        self._path, self._tasks = Path(path), tasks
        self._records = self._read()
        inputs = {id(part): part for task in tasks for part in (task.network, task.level, task.oracle)}
        digests = {address: fingerprint(part) for address, part in inputs.items()}
        common = fingerprint((version("viadom"), rules))
        self._keys = {
            task.label: fingerprint(
                (
                    common,
                    task.label,
                    task.assign,
                    [digests[id(x)] for x in (task.network, task.level, task.oracle)],
                )
            )
            for task in tasks
        }

    def recall(self) -> dict[Label, Cell]:
        """The cells that were done before, with the very same inputs."""
        by_key = {record["inputs"]: record for record in self._records}
        cells = {
            task.label: cell
            for task in self._tasks
            if self._keys[task.label] in by_key and (cell := _decoded(by_key[self._keys[task.label]], task))
        }
        recorded = [tuple(map(record.get, Label._fields)) for record in self._records]
        if stale := [label for label in self._keys if label not in cells and label in recorded]:
            which = f"{stale[0]}" + f" and {len(stale) - 1} more" * (len(stale) > 1)
            message = f"{self._path}: inputs or options have changed, so this is run again: {which}."
            warnings.warn(message, ViadomWarning, stacklevel=3)
        return cells

    def record(self, cell: Cell) -> None:
        """A failed cell is left out, so that it is tried again."""
        if cell.status == "failed":
            return
        masks = {"domains": _encoded(cell.domains), "undecided": _encoded(cell.undecided)}
        line = json.dumps({"inputs": self._keys[cell.label], **cell.as_dict(), **masks})
        try:
            with self._path.open("ab") as stream:
                # The line break comes first, and so ends a line that a crash left unfinished.
                stream.write(f"\n{line}".encode())
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            message = f"{self._path}: cannot be written: {error.strerror}. The comparison goes on without it."
            warnings.warn(message, ViadomWarning, stacklevel=3)

    def _read(self) -> list[dict[str, Any]]:
        try:
            lines = self._path.read_bytes().strip().splitlines() if self._path.exists() else []
        except OSError as error:
            raise FormatError(f"{self._path}: {error.strerror}.") from error
        if not lines:
            write_atomically(self._path, json.dumps({"format": FORMAT, "version": VERSION}))
            return []
        header, *records = map(_parsed, lines)
        require_format(str(self._path), header, "journal", FORMAT, VERSION)
        return [record for record in records if isinstance(record.get("inputs"), str)]


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def _encoded(domains: Domains | None) -> str | None:
    if domains is None:
        return None
    return base64.b64encode(zlib.compress(domains.mask.tobytes())).decode()


def _decoded(record: dict[str, Any], task: Task) -> Cell | None:
    """`None` if the record is damaged."""
    fields, index = {name: part for name, part in record.items() if name != "inputs"}, task.network.index
    try:
        for name in ("domains", "undecided"):
            if fields[name] is not None:
                mask = np.frombuffer(zlib.decompress(base64.b64decode(fields[name])), np.bool_)
                fields[name] = Domains(index, mask.reshape(len(index)), sparse=name == "undecided")
        return Cell(**fields)
    except (LookupError, TypeError, ValueError, zlib.error):
        return None
