"""Finds what kind of orders a file or a folder holds, and parses them. No model is needed for that."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeAlias, cast

from viadom.errors import FormatError, InputError, shortened, unknown_name
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.files.source import Readable, Source, as_source, name_of, read_bytes, uncompressed
from viadom.formats.orders import featureide
from viadom.formats.orders.book import Blank, OrderBook, listed
from viadom.formats.orders.kconfig import is_dot_config, parse_dot_config
from viadom.formats.orders.products import from_document, is_json, parse_json
from viadom.formats.orders.rows import Mappings, SheetOfOrders
from viadom.formats.orders.vocabulary import Vocabulary
from viadom.formats.parsing.elements import is_xml, parse_xml
from viadom.formats.registry import FORMATS, format_of
from viadom.formats.sheets.csv.sheets import parse_sheet
from viadom.formats.sheets.headers import Sheet
from viadom.formats.sheets.reading import is_workbook, read_from_workbook
from viadom.formats.sheets.workbooks import WORKBOOK_SUFFIXES
from viadom.models.frames import Frame, frame_rows, is_frame
from viadom.models.matching import NameMatcher

_BLANKS = ("open", "unselected")
_TABLE_SUFFIXES = (".csv", ".tsv")
#: In a folder, a file with one of these must be readable. Any other is read only if its content shows what it is.
_SUFFIXES = (*_TABLE_SUFFIXES, *WORKBOOK_SUFFIXES, *featureide.LIST_SUFFIXES, ".xml", ".json", ".fideconf")
_INCIDENTAL = ("readme", "license", "licence", "thumbs.db", "desktop.ini", "__macosx")
_TEXT_MODELS = ("uvl", "dimacs", "flatzinc")
_XML_START = re.compile(rf"\s*<({'|'.join(featureide.ROOTS)})[\s/>]")
_KINDS = "a sheet, a FeatureIDE configuration, a Kconfig .config, a saved configuration or a product"


class Part(Protocol):
    """A sheet or a configuration, parsed."""

    @property
    def name(self) -> str: ...

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook: ...


@dataclass(frozen=True)
class OrderFiles:
    """What `open_orders` gives. It stands for those orders wherever orders are taken, with any model."""

    _parts: Sequence[Part] = field(repr=False)
    name: str
    _blank: Blank
    _limits: Limits = field(repr=False)


Orders: TypeAlias = Readable | Sheet | Frame | Iterable[Mapping[str, Any]] | OrderFiles


class _NoOrders(FormatError):
    """A file of another kind. In a folder, it is passed over."""


def open_orders(
    source: Orders,
    *,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    known_columns: Iterable[str] = (),
    blank: Blank = None,
) -> OrderFiles:
    """Reads orders once, so that they can be put to several models. The kind of a file is found from its content.

    `source` and `blank` are as for `check_orders`. `known_columns` help to find the header of a sheet.
    """
    if blank is not None and blank not in _BLANKS:
        raise unknown_name("meaning of a blank", blank, _BLANKS)
    if isinstance(source, OrderFiles):
        return OrderFiles(source._parts, source.name, blank or source._blank, source._limits)
    if isinstance(source, Sheet):
        return OrderFiles([SheetOfOrders(source)], source.name, blank, limits)
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not is_frame(source)):
        file = cast(Readable, source)
        opener = _Opener(limits, encoding, tuple(known_columns))
        # `Path("")` would be the current folder, and `Path.is_dir` raises on a name that is too long.
        is_folder = isinstance(file, str | os.PathLike) and file != "-" and os.path.isdir(file)  # noqa: PTH112
        parts = opener.folder(Path(name_of(file))) if is_folder else opener.file(file)
        return OrderFiles(parts, name_of(file), blank, limits)
    mappings = Mappings(_as_mappings(source, known_columns), is_frame(source))
    return OrderFiles([mappings], mappings.name, blank, limits)


def open_document(document: Mapping[str, Any], source: Source) -> OrderFiles:
    """For JSON that is parsed already."""
    return OrderFiles(from_document(document, source), source.name, None, source.limits)


def parts_of(files: OrderFiles) -> Sequence[Part]:
    return files._parts


def _as_mappings(given: object, known_columns: Iterable[str]) -> Sequence[Mapping[Any, object]]:
    if is_frame(given):
        known = NameMatcher(known_columns)
        return frame_rows(given, lambda name: bool(known.matches(name)))
    if isinstance(given, Mapping):
        raise InputError("The orders are a single mapping. Put one order in a list: [order].")
    if not isinstance(given, Iterable):
        raise InputError(
            f"{shortened(repr(given), 60)} holds no orders. Give a file, a data frame or a list of mappings."
        )
    mappings = list(given)
    for position, order in enumerate(mappings):
        if not isinstance(order, Mapping):
            raise InputError(
                f"Order {position} (from 0) is {shortened(repr(order), 60)}. Give a mapping from variables to values."
            )
    return mappings


class _Opener:
    """Holds all the files together to the limit on bytes."""

    def __init__(self, limits: Limits, encoding: str | None, known_columns: Collection[str]) -> None:
        self._limits = limits
        self._encoding = encoding
        self._known_columns = known_columns
        self._size = 0

    def folder(self, folder: Path) -> list[Part]:
        whole = Source(str(folder), self._limits)
        parts: list[Part] = []
        passed_over = []
        for path in _paths_in(folder, whole):
            try:
                parts += self._in_a_folder(path)
            except _NoOrders:
                passed_over.append(path.name)
        with whole.placing_errors():
            if not parts:
                raise FormatError(f"the folder holds no orders. Each of its files should be {_KINDS}.")
        if passed_over:
            whole.warn(f"not read, as neither sheets nor configurations: {listed(passed_over, 12)}.")
        return parts

    def file(self, file: Readable, may_be_anything: bool = False) -> Sequence[Part]:
        whole = Source(name_of(file), self._limits)
        data = read_bytes(file, self._limits)
        self._size += len(data)
        with whole.placing_errors():
            whole.require("bytes", self._size)
        if is_workbook(data, whole):
            return [SheetOfOrders(read_from_workbook(data, whole, self._known_columns))]
        try:
            source = as_source(data, whole.name, self._limits, self._encoding)
        except FormatError:
            if may_be_anything:
                raise _NoOrders from None
            raise
        return self._in_text(source, data, may_be_anything)

    def _in_text(self, source: Source, data: bytes, may_be_anything: bool) -> Sequence[Part]:
        if is_json(source):
            return parse_json(source, data)
        if is_xml(source) or _XML_START.match(source.text):
            return [_from_xml(source)]
        model = format_of(source.name)
        if model in _TEXT_MODELS:
            raise _NoOrders(
                f"{source.name}: this is a model in {FORMATS[model].title}. Give the orders after the model."
            )
        with source.placing_errors():
            configuration = self._configuration(source)
            if configuration is not None:
                return [configuration]
            if not may_be_anything:
                return [SheetOfOrders(parse_sheet(source, self._known_columns))]
        raise _NoOrders

    def _in_a_folder(self, path: Path) -> Sequence[Part]:
        """Of a subfolder, as of a build, only a .config is read.

        An empty .config could be a list with nothing selected, or a defconfig that leaves all open.
        """
        file = path / ".config" if path.is_dir() else path
        if not file.is_file() or (
            _has_suffix(file.name, featureide.LIST_SUFFIXES) and not file.stat().st_size
        ):
            raise _NoOrders
        return self.file(file, may_be_anything=not _has_suffix(file.name, _SUFFIXES))

    def _configuration(self, source: Source) -> Part | None:
        if source.suffix in _TABLE_SUFFIXES:
            return None
        if source.suffix == ".fideconf":
            raise FormatError("this older form is not read. Open it in FeatureIDE, and save it as XML.")
        if is_dot_config(source):
            return parse_dot_config(source)
        if _has_suffix(source.name, featureide.LIST_SUFFIXES) or self._lists_features(source):
            return featureide.parse_list(source)
        return None

    def _lists_features(self, source: Source) -> bool:
        """A sheet of one column has a variable in its first line only."""
        lines = [line.strip().strip('"') for line in source.text[:10_000].split("\n")]
        names = [line for line in lines if line and not line.startswith("#")]
        known = set(names).intersection(self._known_columns)
        return len(known) > 1 and 2 * sum(name in known for name in names) > len(names)


def _from_xml(source: Source) -> Part:
    with source.placing_errors():
        root = source.parsed(parse_xml)
        if root.tag in featureide.ROOTS:
            return featureide.parse_configuration(source)
    raise _NoOrders(
        f"{source.name}, line {root.line}: this is <{shortened(root.tag, 60)}>, and not a FeatureIDE <configuration>. "
        "If it is a model, give it before the orders."
    )


def _has_suffix(name: str, suffixes: tuple[str, ...]) -> bool:
    """A file may be called just ".config"."""
    return uncompressed(name).name.lower().endswith(suffixes)


def _paths_in(folder: Path, whole: Source) -> list[Path]:
    with whole.placing_errors():
        try:
            paths = list(folder.iterdir())
        except OSError as error:
            raise FormatError(f"cannot be read: {error.strerror}.") from None
    return sorted((path for path in paths if not _is_incidental(path.name)), key=_natural_order)


def _is_incidental(name: str) -> bool:
    """What a system or an editor leaves in a folder, and its notes. `licence.xml` is no note."""
    if name.startswith((".", "~$")):
        return name != ".config"
    return name.lower().startswith(_INCIDENTAL) and not _has_suffix(name, _SUFFIXES)


def _natural_order(path: Path) -> tuple[str, str]:
    """2.xml comes before 10.xml."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name
