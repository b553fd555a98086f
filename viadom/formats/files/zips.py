"""The members of a zip file, read in memory and never past the size that they declare."""

import io
import unicodedata
import zlib
from contextlib import suppress
from pathlib import PurePath, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from viadom.errors import FormatError, LimitError

_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)
_DAMAGED = "the zip file is damaged or cut short."
_ENCRYPTED, _NAMED_IN_UTF8 = 0x1, 0x800
#: Deflate can pack a thousand bytes into one. Real files of more than a few megabytes stay far below that.
_HARMLESS_SIZE, _HIGHEST_RATIO = 32 * 2**20, 400


class Zip:
    def __init__(self, data: bytes) -> None:
        try:
            self._zip = ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise FormatError(_DAMAGED) from None
        self.data = data
        files = [each for each in self._zip.infolist() if not each.filename.endswith(("/", "\\"))]
        self.members: dict[PurePath, ZipInfo] = {_path_of(each): each for each in files}
        if len(self.members) < len(files):
            raise FormatError("two files in it have the same name. Unpack it, and keep one.")

    def size_of(self, path: PurePath) -> int:
        if path not in self.members:
            raise FormatError("no such file.")
        return self.members[path].file_size

    def refuse_bomb(self, size: int) -> None:
        if size > max(_HARMLESS_SIZE, _HIGHEST_RATIO * len(self.data)):
            raise LimitError(
                f"{len(self.data):,} bytes would unpack to {size:,}, as in a zip bomb. "
                "If the file is sound, unpack it, or save its sheets as CSV."
            )

    def read(self, path: PurePath) -> bytes:
        size, member = self.size_of(path), self.members[path]
        if member.flag_bits & _ENCRYPTED:
            raise FormatError("it is encrypted. Unpack it first.")
        # `zipfile` inflates the others without any bound.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise FormatError("it is packed by another method than deflate. Unpack it first.")
        try:
            with self._zip.open(member) as stream:
                return stream.read(size + 1)
        except _DAMAGE:
            raise FormatError(_DAMAGED) from None


def _path_of(member: ZipInfo) -> PurePosixPath:
    name = member.filename
    # Many tools write UTF-8 without saying so.
    if not member.flag_bits & _NAMED_IN_UTF8:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return PurePosixPath(unicodedata.normalize("NFC", name).replace("\\", "/"))
