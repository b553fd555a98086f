"""Reads a model again whenever its files are saved.

It polls. That works on every file system, network shares included, and does not care how an editor saves.
"""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from threading import Event, Thread, get_ident
from typing import Any, NamedTuple

from fastapi import FastAPI

from viadom import (
    Constraint,
    InconsistentModel,
    InputError,
    Network,
    ViadomError,
    ViadomWarning,
    find_conflict,
)
from viadom.web import pictures
from viadom.web.changes import Changes
from viadom.web.editions import Editions
from viadom.web.service import Service

#: In seconds. Files are read once they have stayed the same from one look to the next.
_INTERVAL = 0.4
#: In seconds. A save in several steps passes through broken states, so a fault must last this long to be told.
_GRACE = 1.0
#: In seconds, to find the rules that leave no solution.
_PATIENCE = 10.0
#: A workbook may lie in a home folder, so only this many entries of a folder are looked at, the nearest first.
_MOST_ENTRIES = 2000

_STILL_SERVED = "The last good model is still served. The saved one has faults:"
_NOTHING_SERVED = "The model has faults. It will be served as soon as it is saved without them:"

_Stamps = dict[Path, tuple[int, ...] | None]
_Report = Callable[[str], object]


class _Reading(NamedTuple):
    """It has a `service` or `problems`."""

    service: Service | None
    problems: list[str]
    warnings: list[str]


class Watcher:
    """Calls `read` when one of the `paths` changes, or a picture. A path is a file or a folder.

    Make it before the first reading, so that a save during that is not missed.
    """

    def __init__(self, read: Callable[[], Network], paths: Iterable[str | os.PathLike[str]]) -> None:
        listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        if "-" in listed:
            raise InputError("Standard input cannot be watched. Name a file or a folder.")
        self._read, self._paths = read, list(map(Path, listed))
        self._pictures: list[Path] = []
        self._seen = self._stamps()

    def read_into(self, app: FastAPI, report: _Report = lambda line: None) -> Network | None:
        """The first reading, for an `app` that was created with no model. Gives `None` if the files have faults.

        `updating` then waits for a good save. A path that does not exist is not waited for, since it may be mistyped.
        """
        for path in self._paths:
            if not os.path.lexists(path):
                raise InputError(f"{path}: there is no such file or folder to watch. Check its name.")
        editions: Editions = app.state.editions
        if editions.network is None:
            self._take_up(self._reading(editions), editions, report)
        return editions.network

    @contextmanager
    def updating(self, app: FastAPI, report: _Report = lambda line: None) -> Iterator[None]:
        """Within the block, an `app` from `create_app` serves the last good model. `report` is told the news."""
        editions: Editions = app.state.editions
        if editions.network is not None:
            self._follow(editions.network)
        elif not editions.status()["problems"]:
            self.read_into(app, report)
        editions.is_watched = True
        stop = Event()
        # Nobody waits for it: it may be in the middle of a large model.
        Thread(target=self._watch, args=(editions, report, stop), name="viadom-watch", daemon=True).start()
        try:
            yield
        finally:
            stop.set()
            editions.is_watched = False
            if editions.changes is not None:
                editions.changes.call_off()

    def _watch(self, editions: Editions, report: _Report, stop: Event) -> None:
        before = self._seen
        while not stop.wait(_INTERVAL):
            now = self._stamps()
            if now == before and now != self._seen:
                self._reload(editions, report, stop, now)
            before = now

    def _reload(self, editions: Editions, report: _Report, stop: Event, stamps: _Stamps) -> None:
        """Whatever comes of files that changed meanwhile is thrown away. The next look finds them again."""
        reading = self._reading(editions)
        if reading.service is None:
            stop.wait(_GRACE)
        if stop.is_set() or self._stamps() != stamps:
            return
        self._seen = stamps
        self._take_up(reading, editions, report)
        if reading.service is not None:
            report(f"Reloaded {reading.service.network.name or 'the model'}.")
            if editions.changes is not None:
                editions.changes.start(report)

    def _reading(self, editions: Editions) -> _Reading:
        warned: list[str] = []
        try:
            with _noting_warnings(warned):
                return _Reading(editions.prepare(self._read()), [], warned)
        except Exception as error:
            return _Reading(None, _problems(error), warned)

    def _take_up(self, reading: _Reading, editions: Editions, report: _Report) -> None:
        old = editions.network
        if reading.service is None:
            editions.reject(reading.problems, reading.warnings)
            for line in (_NOTHING_SERVED if old is None else _STILL_SERVED, *reading.problems):
                report(line)
            return
        new = reading.service.network
        self._follow(new)
        changes = None if old is None else Changes(old, new, editions.changes)
        editions.publish(reading.service, reading.warnings, changes)

    def _follow(self, network: Network) -> None:
        """Its pictures are watched wherever they lie."""
        former, self._pictures = self._pictures, pictures.files_of(network.options)
        known = {file: _stamp(file) for file in self._pictures} | self._seen
        gone = set(former).difference(self._stamps())
        self._seen = {file: stamp for file, stamp in known.items() if file not in gone}

    def _stamps(self) -> _Stamps:
        files = [*self._pictures, *(file for path in self._paths for file in _files_for(path))]
        return {file: _stamp(file) for file in files}


def _files_for(path: Path) -> list[Path]:
    """With a file come those near it that it may name: pictures that were missing, and models to import."""
    if os.path.isdir(path):  # noqa: PTH112 (`Path.is_dir` can raise)
        return list(islice(_entries_below(path), _MOST_ENTRIES))
    near, suffixes = islice(_entries_below(path.parent), _MOST_ENTRIES), {*pictures.SUFFIXES, ".uvl"}
    return [path, *(file for file in near if file.suffix.lower() in suffixes)]


def _entries_below(top: Path) -> Iterator[Path]:
    folders = [top]
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as entries:
            for entry in entries:
                if not _is_an_editors(entry.name):
                    yield (path := folder / entry.name)
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(path)


def _is_an_editors(name: str) -> bool:
    """A lock, a backup or a half-written copy."""
    return name.startswith((".", "~$", "#")) or name.lower().endswith(("~", ".tmp", ".bak"))


def _stamp(file: Path) -> tuple[int, ...] | None:
    """A folder has none, because its times move with every lock file."""
    with suppress(OSError):
        if not file.is_dir():
            found = file.stat()
            return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
    return None


@contextmanager
def _noting_warnings(noted: list[str]) -> Iterator[None]:
    """Notes those of this thread, even ones that Python has shown before. Then they take their usual way."""
    reader = get_ident()
    show = warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *place: Any, **rest: Any) -> None:
        if get_ident() != reader or not issubclass(category, ViadomWarning):
            show(message, category, *place, **rest)
        elif str(message) not in noted:
            noted.append(str(message))

    try:
        with warnings.catch_warnings(action="always", category=ViadomWarning):
            warnings.showwarning = note
            yield
    finally:
        for message in noted:
            warnings.warn(message, ViadomWarning, stacklevel=1)


def _problems(error: Exception) -> list[str]:
    said = error.lines if isinstance(error, ViadomError) else [f"{type(error).__name__}: {error}"]
    lines = [line.strip() for line in said]
    if isinstance(error, InconsistentModel):
        with suppress(ViadomError):
            conflict = find_conflict(error.network, timeout=_PATIENCE)
            if conflict and conflict.constraints and conflict.is_minimal:
                lines.append("These cannot all hold. Change one of them:")
                lines += [_placed(each, error.network) for each in conflict.constraints]
    return lines


def _placed(constraint: Constraint, network: Network) -> str:
    place = network.place_of(constraint)
    return f"{constraint} ({place})" if place else str(constraint)
