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
from viadom.comparison.environment import machine
from viadom.comparison.fingerprints import fingerprint
from viadom.comparison.measuring import Rules
from viadom.comparison.plan import Task
from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
from viadom.errors import FormatError, ViadomWarning
from viadom.formats import write_atomically
from viadom.models.index import Domains

#: The cells of version 1 have no repeats, processor time, memory or machine. They are recalled without them.
FORMAT, VERSION = "viadom-journal", 2
_HEADER = {"format": FORMAT, "version": VERSION}


class Journal:
    def __init__(
        self, path: str | os.PathLike[str], tasks: list[Task], rules: Rules, worker_limit: float
    ) -> None:
        from importlib.metadata import version

        self._path, self._tasks = Path(path), tasks
        self._version = VERSION
        self._records = self._read()
        self._machine = fingerprint(machine())
        inputs = {id(part): part for task in tasks for part in _inputs(task)}
        digests = {address: fingerprint(part) for address, part in inputs.items()}
        common = fingerprint((version("viadom"), rules))
        if worker_limit == DEFAULT_MEMORY_LIMIT:
            # The rules alone do not tell this limit from none at all.
            common = fingerprint((common, worker_limit))
        self._keys = {
            task.label: fingerprint(
                (common, task.label, task.assign, [digests[id(x)] for x in _inputs(task)])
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
        machines = [by_key[self._keys[label]].get("machine", self._machine) for label in cells]
        if foreign := len(machines) - machines.count(self._machine):
            message = (
                f"{self._path}: {foreign:,} of the cells were measured on another machine, or with other versions. "
                "For times that compare, start a new journal."
            )
            warnings.warn(message, ViadomWarning, stacklevel=3)
        return cells

    def record(self, cell: Cell) -> None:
        """A failed cell is left out, so that it is tried again."""
        if cell.status == "failed":
            return
        masks = {"domains": _encoded(cell.domains), "undecided": _encoded(cell.undecided)}
        line = json.dumps(
            {"inputs": self._keys[cell.label], "machine": self._machine, **cell.as_dict(), **masks}
        )
        try:
            self._migrate()
            with self._path.open("ab") as stream:
                # The line break comes first, and so ends a line that a crash left unfinished.
                stream.write(f"\n{line}".encode())
                stream.flush()
                os.fsync(stream.fileno())
        except (OSError, FormatError) as error:
            cause = (
                f"{self._path}: cannot be written: {error.strerror}." if isinstance(error, OSError) else error
            )
            warnings.warn(f"{cause} The comparison goes on without it.", ViadomWarning, stacklevel=3)

    def _migrate(self) -> None:
        """Only when a cell is added, so that a journal which is just read stays as it is."""
        if self._version < VERSION:
            write_atomically(self._path, "\n".join(map(json.dumps, [_HEADER, *self._records])))
            self._version = VERSION

    def _read(self) -> list[dict[str, Any]]:
        try:
            lines = self._path.read_bytes().strip().splitlines() if self._path.exists() else []
        except OSError as error:
            raise FormatError(f"{self._path}: {error.strerror}.") from error
        if not lines:
            write_atomically(self._path, json.dumps(_HEADER))
            return []
        header, *records = map(_parsed, lines)
        require_format(str(self._path), header, "journal", FORMAT, VERSION)
        self._version = header["version"]
        return [record for record in records if isinstance(record.get("inputs"), str)]


def _inputs(task: Task) -> list[object]:
    """Version 1 knew the first three, and only heuristics that go by their own names."""
    entrant = task.entrant
    inputs: list[object] = [task.network, entrant.level, entrant.oracle]
    if entrant.preprocess is not None or entrant.heuristic not in (None, entrant.names.algorithm):
        inputs += [entrant.preprocess, entrant.heuristic]
    return inputs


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
    fields = {name: part for name, part in record.items() if name not in ("inputs", "machine")}
    index = task.network.index
    try:
        fields["samples"] = tuple(map(float, fields.get("samples", ())))
        for name in ("domains", "undecided"):
            if fields[name] is not None:
                mask = np.frombuffer(zlib.decompress(base64.b64decode(fields[name])), np.bool_)
                fields[name] = Domains(index, mask.reshape(len(index)), sparse=name == "undecided")
        return Cell(**fields, is_search=task.entrant.is_search)
    except (LookupError, TypeError, ValueError, zlib.error):
        return None
