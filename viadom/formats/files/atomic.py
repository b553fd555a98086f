"""Writes a file whole or not at all."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.files.source import printable


def write_atomically(path: str | os.PathLike[str], text: str | bytes) -> None:
    """Replaces the file at `path` with `text`, in UTF-8. After a failure, the old file is as it was."""
    data = text.encode() if isinstance(text, str) else text
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device must be written to, not replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise FormatError(printable(f"{os.fspath(path)}: cannot be written: {cause}.")) from None


def _replace(target: Path, data: bytes) -> None:
    temporary = target.with_name(f".viadom-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
