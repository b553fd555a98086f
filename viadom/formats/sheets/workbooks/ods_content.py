"""Leaves in the content of an OpenDocument workbook only what its sheets show in their cells.

calamine takes every table for a sheet, joins all the text within a cell, and reads a cell with no type as blank.
"""

import io
import re
from pathlib import PurePosixPath
from zipfile import ZipFile

from viadom.errors import FormatError
from viadom.formats.files.zips import Zip
from viadom.formats.sheets.workbooks.survey import DAMAGED, LOCKED

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
#: The rest of a tag, in whose attributes a > may stand.
_REST = rb"""(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+>"""
#: Pictures, shapes, comments, the history of changes, and the caches of links to other programs.
_ASIDES = rb"(?:draw|dr3d):[\w-]++|office:annotation|table:(?:shapes|tracked-changes|dde-links)"
_MARKS = (b"<draw:", b"<dr3d:", b"<office:annotation", b"<table:tracked", b"<table:dde")
_ASIDE = re.compile(rb"<(/?)(?:%s)(?=[\s/>])%s" % (_ASIDES, _REST))
#: The cache of a file that formulas refer to is named 'address'#sheet. A sheet that the owner has inserted as a link
#: has a source too, but a name of its own, since no sheet's name can start with a quote.
_CACHE = re.compile(
    rb"""<table:table(?=\s[^<>]*?table:name\s*=\s*(?:"'|["']&(?:apos|#39|#x27);))%s\s*+<table:table-source\b"""
    % _REST
)
_TABLE_END = b"</table:table>"
#: The first condition only saves time on the cells that most programs write.
_UNTYPED = re.compile(
    rb"""<table:(?:covered-)?table-cell(?! office:value-type="(?:string|float" office:value=))"""
    rb"""(?![^<>]*?office:(?:value-type\s*=\s*["']string|[a-z-]*value\s*=))"""
    rb"""[^<>]*+(?<!/)(?=>\s*+<text:[ph]\b[^<>]*+(?<!/)>)"""
)
_TYPE = re.compile(rb"""\soffice:value-type\s*=\s*["']\w*["']""")


def content_of(archive: Zip) -> bytes:
    if b"encryption-data" in _part(archive, "META-INF/manifest.xml"):
        raise FormatError(LOCKED)
    if not _part(archive, "mimetype").startswith(_MEDIA_TYPE):
        raise FormatError("this is an office document, but not a workbook.")
    return _part(archive, "content.xml")


def cells_only(xml: bytes) -> bytes:
    return _UNTYPED.sub(_as_text, _without_caches(_without_asides(xml)))


def as_workbook(content: bytes) -> bytes:
    """The least that calamine opens."""
    with ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", _MEDIA_TYPE)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return stream.getvalue()


def _part(archive: Zip, name: str) -> bytes:
    path = PurePosixPath(name)
    return archive.read(path) if path in archive.members else b""


def _without_asides(xml: bytes) -> bytes:
    if not any(mark in xml for mark in _MARKS):
        return xml
    kept = []
    start = 0
    depth = 0
    for tag in _ASIDE.finditer(xml):
        if depth == 0:
            kept.append(xml[start : tag.start()])
        if tag[1]:
            depth -= 1
        elif not tag[0].endswith(b"/>"):
            depth += 1
        if depth < 0:
            break
        start = tag.end()
    if depth != 0:
        raise FormatError(DAMAGED.format(" (in a picture or a comment)"))
    return b"".join([*kept, xml[start:]])


def _without_caches(xml: bytes) -> bytes:
    kept = []
    start = 0
    while (cache := _CACHE.search(xml, start)) and (end := xml.find(_TABLE_END, cache.end())) >= 0:
        kept.append(xml[start : cache.start()])
        start = end + len(_TABLE_END)
    return b"".join([*kept, xml[start:]])


def _as_text(cell: re.Match[bytes]) -> bytes:
    return _TYPE.sub(b"", cell[0]) + b' office:value-type="string"'
