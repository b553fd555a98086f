"""Finds the one model in a zip file: a file, a workbook, or a folder of tables. Nothing is unpacked to disk."""

import io
from pathlib import Path, PurePath

from viadom.errors import FormatError
from viadom.formats.files.folders import Folder
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source, read_bytes
from viadom.formats.files.zips import Zip
from viadom.formats.registry import format_of
from viadom.formats.sheets.catalogue import (
    PICTURE_SUFFIXES,
    is_passed_over,
    read_sheets,
    read_workbook,
    reading_order,
)
from viadom.formats.sheets.workbooks import WORKBOOK_SUFFIXES, is_office_document
from viadom.formats.uvl.document import check_imports, open_imports
from viadom.models.network import Network

_HIDDEN = (".", "~$", "__macosx")
_NOTES = ("readme", "license", "licence", "thumbs.db", "desktop.ini")


class Archive(Folder):
    def __init__(self, data: bytes, name: str, limits: Limits, encoding: str | None) -> None:
        super().__init__(limits, encoding)
        self._whole = Source(name, limits)
        with self._whole.placing_errors():
            self._zip = Zip(data)

    def model(self, home: Path | None) -> Source | Network:
        """The only file that can be a model or, among UVL files, the only one that no other imports.

        Several tables in one folder have no such file, so they are read here. So is a workbook, which may be
        the zip file itself: then its pictures lie in the folder `home`.
        """
        if is_office_document(self._zip):
            return read_workbook(self._zip.data, self._whole, home)
        files = [path for path in self._zip.members if not _is_incidental(path)]
        workbooks = [path for path in files if path.suffix.lower() in WORKBOOK_SUFFIXES]
        models = [path for path in files if format_of(path)] or workbooks or files
        formats = set(map(format_of, models))
        if len(models) > 1 and formats == {"uvl"}:
            imported = _imported_by([self.open(path) for path in models])
            models = [path for path in models if self.open(path) not in imported]
        are_tables = formats == {"csv"}
        with self._whole.placing_errors():
            if not models:
                raise FormatError("the zip file holds no model.")
            if are_tables and len(folders := sorted({path.parent for path in models})) > 1:
                raise FormatError(
                    f"its tables lie in several folders: {_listed(folders)}. Put one model's tables in one folder."
                )
            if not are_tables and len(models) > 1:
                raise FormatError(
                    f"several files could be the model: {_listed(models)}. Unpack it, and give one of them."
                )
        # A table is as likely to be the data of a model, or one part of it, as the whole.
        others = [
            path for path in files if not format_of(path) and path.suffix.lower() not in PICTURE_SUFFIXES
        ]
        if are_tables and others:
            read = f"{models[0]} is" if len(models) == 1 else "the tables are"
            self._whole.warn(f"{read} read as the whole model, and {others[0]} is not read.")
        if models == workbooks:
            name, data = self._read(models[0])
            return read_workbook(data, Source(name, self._limits), None)
        if len(models) == 1:
            return self.open(models[0])
        tables = [path for path in sorted(models, key=reading_order) if not is_passed_over(path)]
        return read_sheets(
            list(map(self.open, tables)), self._whole, models[0].parent.name or self._whole.stem, None
        )

    def _read(self, path: PurePath) -> tuple[str, bytes]:
        name = f"{self._whole.name}/{path}"
        with (place := Source(name, self._limits)).placing_errors():
            place.require("bytes", self._size + self._zip.size_of(path))
            self._zip.refuse_bomb(self._size + self._zip.size_of(path))
            content = io.BytesIO(self._zip.read(path))
        content.name = name
        return name, read_bytes(content, self._limits)


def _listed(paths: list[PurePath]) -> str:
    return ", ".join(map(str, paths[:5])) + ", ..." * (len(paths) > 5)


def _imported_by(sources: list[Source]) -> set[Source]:
    """A cycle is refused here, or it would hide its files from the choice."""
    checked: set[Source] = set()
    for source in sources:
        with source.placing_errors():
            check_imports(source, [], checked)
    return {each.source for source in sources for each in source.parsed(open_imports).values()}


def _is_incidental(path: PurePath) -> bool:
    """What a system or an editor leaves beside a model, and its notes. `licence.uvl` is no note."""
    *folders, name = (part.lower() for part in path.parts or ["."])
    is_note = name.startswith(_NOTES) and not format_of(name)
    return is_note or any(part.startswith(_HIDDEN) and part != ".." for part in (*folders, name))
