"""Reads a model again whenever its files are saved.

It polls. That works on every file system, network shares included, and does not care how an editor saves.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from threading import Event, Thread

from fastapi import FastAPI

from viadom import InconsistentModel, InputError, Network, ViadomError, find_conflict
from viadom.web import pictures
from viadom.web.editions import Editions

#: In seconds. Files are read once they have stayed the same from one look to the next.
_INTERVAL = 0.4
#: In seconds. A save in several steps passes through broken states, so a fault must last this long to be told.
_GRACE = 1.0
#: In seconds, to find the rules that leave no solution.
_PATIENCE = 10.0
#: A workbook may lie in a home folder, so only this many entries of a folder are looked at, the nearest first.
_MOST_ENTRIES = 2000

_Stamps = dict[Path, tuple[int, ...] | None]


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

    @contextmanager
    def updating(self, app: FastAPI, report: Callable[[str], object] = lambda line: None) -> Iterator[None]:
        """Within the block, an `app` from `create_app` serves the last good model. `report` is told the news."""
        editions, stop = app.state.editions, Event()
        editions.is_watched = True
        self._follow(editions.service.network)
        # Nobody waits for it: it may be in the middle of a large model.
        Thread(target=self._watch, args=(editions, report, stop), name="viadom-watch", daemon=True).start()
        try:
            yield
        finally:
            stop.set()
            editions.is_watched = False

    def _watch(self, editions: Editions, report: Callable[[str], object], stop: Event) -> None:
        before = self._seen
        while not stop.wait(_INTERVAL):
            now = self._stamps()
            if now == before and now != self._seen:
                self._reload(editions, report, stop, now)
            before = now

    def _reload(
        self, editions: Editions, report: Callable[[str], object], stop: Event, stamps: _Stamps
    ) -> None:
        """Whatever comes of files that changed meanwhile is thrown away. The next look finds them again."""
        try:
            service = editions.prepare(self._read())
        except Exception as error:
            if not stop.wait(_GRACE) and self._stamps() == stamps:
                self._seen, editions.problems = stamps, _problems(error)
                for line in (
                    "The last good model is still served. The saved one has faults:",
                    *editions.problems,
                ):
                    report(line)
            return
        if not stop.is_set() and self._stamps() == stamps:
            self._seen = stamps
            self._follow(service.network)
            editions.publish(service)
            report(f"Reloaded {service.network.name or 'the model'}.")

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


def _problems(error: Exception) -> list[str]:
    said = error.lines if isinstance(error, ViadomError) else [f"{type(error).__name__}: {error}"]
    lines = [line.strip() for line in said]
    if isinstance(error, InconsistentModel):
        with suppress(ViadomError):
            conflict = find_conflict(error.network, timeout=_PATIENCE)
            if conflict and conflict.constraints and conflict.is_minimal:
                lines += ["These cannot all hold. Change one of them:", *map(str, conflict.constraints)]
    return lines
