"""From a path or a stream to text: the one place that opens, decompresses and decodes."""

import bz2
import codecs
import difflib
import gzip
import io
import lzma
import os
import re
import sys
import unicodedata
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, ClassVar, TypeAlias, TypeVar

from viadom.errors import FormatError, InputError, LimitError, ViadomWarning
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits, require_within

Readable: TypeAlias = str | os.PathLike[str] | IO[bytes]

_Parsed = TypeVar("_Parsed")
_COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz", ".lzma")
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x5d\x00\x00": lzma.open,
}
# UTF-32's marks come first, because one of them starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,40}encoding\s*=\s*["']([A-Za-z][\w.-]{0,30})["']""")
# Control characters, the marks that reverse text, and lone surrogates.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
#: The container of xls, and of any encrypted workbook.
COMPOUND_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(eq=False)
class Source:
    """An input, and the line that its reader has reached. Readers raise errors; this says where."""

    name: str
    limits: Limits
    #: With "\n" at the end of each line, whatever the file has.
    text: str = ""
    line: int | None = None
    #: Opens a file by the parts of its path from this one's folder. A stream has no folder.
    beside: Callable[[Sequence[str]], "Source"] | None = None
    _parsed: dict[object, Any] = field(default_factory=dict)
    #: What messages call a line.
    unit: ClassVar[str] = "line"

    def parsed(self, parse: Callable[["Source"], _Parsed]) -> _Parsed:
        """`parse(self)`, worked out once, since a format may have to parse a file to recognise it."""
        if parse not in self._parsed:
            self._parsed[parse] = parse(self)
        return self._parsed[parse]

    @property
    def stem(self) -> str:
        """The file's name without its folder and suffixes."""
        return uncompressed(self.name).stem

    @property
    def suffix(self) -> str:
        return uncompressed(self.name).suffix.lower()

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Starts the message of any error within with the file and the line."""
        try:
            yield
        except InputError as error:
            kind = LimitError if isinstance(error, LimitError) else FormatError
            raise kind(self._placed(str(error))) from None
        except RecursionError:
            raise LimitError(self._placed("nested too deeply for Python's recursion limit.")) from None

    def require(self, limit: str, amount: int) -> None:
        require_within(self.limits, limit, amount)

    def warn(self, message: str) -> None:
        warnings.warn(self._placed(message), ViadomWarning, stacklevel=2)

    def warn_of_objective(self) -> None:
        self.warn("the objective is ignored: every solution counts, not only the best.")

    def _placed(self, message: str) -> str:
        if len(message) > 600:
            message = f"{message[:300]} ... {message[-250:]}"
        return printable(f"{self.name}{f', {self.unit} {self.line}' if self.line else ''}: {message}")


@dataclass(eq=False)
class Worksheet(Source):
    """One sheet of a workbook. Its `name` tells both, and its `line` is a row."""

    title: str = ""
    unit: ClassVar[str] = "row"

    @property
    def stem(self) -> str:
        return self.title


def printable(text: str) -> str:
    """`text` with an escape in place of each character that a terminal would act on."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def uncompressed(name: str | os.PathLike[str]) -> Path:
    """The file's name without its folder, and without a suffix such as ".gz"."""
    path = Path(name)
    return Path(path.stem if path.suffix.lower() in _COMPRESSION_SUFFIXES else path.name)


def read_source(given: Readable, limits: Limits, encoding: str | None) -> Source:
    return as_source(read_bytes(given, limits), name_of(given), limits, encoding)


def read_bytes(given: Readable, limits: Limits) -> bytes:
    with Source(name_of(given), limits).placing_errors():
        return _decompressed(_contents(given, limits), limits)


def as_source(data: bytes, name: str, limits: Limits, encoding: str | None) -> Source:
    source = Source(name, limits)
    with source.placing_errors():
        if data.startswith((*ZIP_MARKS, COMPOUND_MARK)):
            raise FormatError("this is a workbook or a zip archive. Save each sheet as CSV, or unpack it.")
        # Old editors end a file with Ctrl-Z, and joining files can double a byte-order mark.
        text = _decoded(data, encoding, source).lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise FormatError("this is not a text file: it holds a zero byte.")
        if not text or text.isspace():
            raise FormatError("the file is empty.")
    source.text = normalised(text)
    return source


def normalised(text: str) -> str:
    """Names that look the same must be the same, whichever way an accent, a space or a line break is stored."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(source: Readable, *, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> str:
    """The text of a file or a binary stream, decompressed and decoded as a model's is."""
    return read_source(source, limits, encoding).text


def name_of(given: Readable) -> str:
    if isinstance(given, str | os.PathLike):
        return "standard input" if given == "-" else os.fspath(given)
    name = getattr(given, "name", None)
    return name if isinstance(name, str) else "the input"


def _contents(given: Readable, limits: Limits) -> bytes:
    try:
        if given == "-":
            return _bounded(sys.stdin.buffer, limits)
        if isinstance(given, str | os.PathLike):
            with Path(given).open("rb") as stream:
                return _bounded(stream, limits)
        if isinstance(given, io.TextIOBase) or not hasattr(given, "read"):
            raise FormatError("expected a path, or a file opened in binary mode.")
        return _bounded(given, limits)
    except FileNotFoundError:
        raise FormatError(f"no such file.{_nearest(Path(name_of(given)))}") from None
    except OSError as error:
        raise FormatError(f"cannot be read: {error.strerror or error}.") from None


def _nearest(missing: Path) -> str:
    with suppress(OSError):
        beside = {path.name.casefold(): path for path in missing.parent.iterdir()}
        for name in difflib.get_close_matches(missing.name.casefold(), beside, n=1):
            return f" Did you mean {beside[name]}?"
    return ""


def _bounded(stream: IO[bytes], limits: Limits) -> bytes:
    collected = io.BytesIO()
    while chunk := stream.read(2**20):
        require_within(limits, "bytes", collected.tell() + len(chunk))
        collected.write(chunk)
    return collected.getvalue()


def _decompressed(data: bytes, limits: Limits) -> bytes:
    for magic, decompressor in _DECOMPRESSORS.items():
        if re.match(magic, data):
            try:
                with decompressor(io.BytesIO(data)) as stream:
                    return _bounded(stream, limits)
            except (OSError, EOFError, MemoryError, lzma.LZMAError, zlib.error):
                raise FormatError("the compressed data is damaged or cut short.") from None
    return data


def _decoded(data: bytes, encoding: str | None, source: Source) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not marked and encoding and _is_utf8_instead(data, encoding):
        source.warn(f"valid UTF-8, so it is read as that, and not as {encoding}.")
        return data.decode()
    if certain := marked or encoding or _unmarked_utf16(data):
        return _strictly(data, certain, source)
    declared = _DECLARED_ENCODING.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return _strictly(data, declared[1].decode(), source)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        # Western text has no long run of accents, and does not form UTF-8 by chance.
        if re.search(rb"[\x80-\x9f\xa1-\xff]{4}", data) or not data.decode(errors="ignore").isascii():
            return _strictly(data, "UTF-8", source)
        text = _strictly(data, "Windows-1252", source)
        sample = text[max(error.start - 10, 0) : error.start + 10]
        source.warn(
            f"not UTF-8, so it is read as Windows-1252, as in {sample!r}. "
            "If that is wrong, give its encoding, or save it as UTF-8."
        )
        return text


def _is_utf8_instead(data: bytes, encoding: str) -> bool:
    """One encoding is given for a whole folder, some of whose files may since have been saved as UTF-8."""
    try:
        return not codecs.lookup(encoding).name.startswith("utf") and not data.decode().isascii()
    except (LookupError, UnicodeError):
        return False


def _unmarked_utf16(data: bytes) -> str | None:
    """Text that is mostly ASCII has a zero in every other byte."""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) * 4 > len(data[:200]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(data: bytes, encoding: str, source: Source) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise FormatError(f"unknown encoding {encoding!r}. Try utf-8, utf-16 or windows-1252.") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        source.line = max(before.count(b"\n"), before.count(b"\r")) + 1
        raise FormatError(f"not valid {encoding}. Give the file's encoding, or save it as UTF-8.") from None
