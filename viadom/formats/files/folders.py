"""The files that a model may import: those in its folder and below, on disk or in an archive."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from pathlib import Path, PurePath

from viadom.errors import FormatError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source, as_source, read_bytes


class Folder(ABC):
    """Reads each file once, and holds them all together to the limit on bytes."""

    def __init__(self, limits: Limits, encoding: str | None) -> None:
        self._limits, self._encoding = limits, encoding
        self._opened: dict[PurePath, Source] = {}
        self._size = 0

    def open(self, path: PurePath) -> Source:
        if path not in self._opened:
            self.add(path, *self._read(path))
        return self._opened[path]

    def add(self, path: PurePath, name: str, data: bytes) -> Source:
        self._size += len(data)
        with (place := Source(name, self._limits)).placing_errors():
            place.require("bytes", self._size)
        source = self._opened[path] = as_source(data, name, self._limits, self._encoding)
        # The function holds the folder, and the folder holds the source: `close` breaks that circle.
        source.beside = partial(self._beside, path.parent)
        return source

    def close(self) -> None:
        self._opened.clear()

    def _beside(self, parent: PurePath, parts: Sequence[str]) -> Source:
        if any(part in ("", ".", "..") or not set(part).isdisjoint("/\\:") for part in parts):
            raise FormatError("only a file in the model's own folder, or below it, can be imported.")
        return self.open(parent.joinpath(*parts))

    @abstractmethod
    def _read(self, path: PurePath) -> tuple[str, bytes]:
        """What messages call the file, and its content."""


class DiskFolder(Folder):
    def __init__(self, top: Path, limits: Limits, encoding: str | None) -> None:
        super().__init__(limits, encoding)
        self._top = top

    def _read(self, path: PurePath) -> tuple[str, bytes]:
        try:
            target = Path(path).resolve()
            is_special = target.exists() and not target.is_file()
        except (OSError, RuntimeError):
            raise FormatError(
                f"{path} cannot be read: its name is too long, or its links form a loop."
            ) from None
        if not target.is_relative_to(self._top.resolve()):
            raise FormatError(f"{path} is a link that leads out of the model's folder. Copy the file there.")
        if is_special:
            raise FormatError(f"{path} is not a plain file.")
        return str(path), read_bytes(path, self._limits)
