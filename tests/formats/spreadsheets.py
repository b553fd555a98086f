"""Saves sheets, given as {name: rows}, in each of the ways that a catalogue can be kept."""

import csv
import datetime
import io
import warnings
import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt

import viadom

WORKBOOKS = ("xlsx", "xls", "ods")
WAYS = ("folder", "zip", *WORKBOOKS)


class Percentage(float):
    """A number that is shown as so many per cent."""


class Formatted(float):
    """A number with its format, and the text that a spreadsheet then shows."""

    def __new__(cls, number, number_format, shown):
        cell = super().__new__(cls, number)
        cell.number_format = number_format
        cell.shown = shown
        return cell


def rows_of(text):
    """Rows from lines with semicolons between their cells."""
    return [line.split(";") for line in text.split("\n")]


def save(sheets, folder, way="folder", merged=None, hidden=()):
    """`merged` has, for some sheets, areas as (top, left, height, width). Text that starts with = is a formula."""
    sheets = {name: rows_of(rows) if isinstance(rows, str) else rows for name, rows in sheets.items()}
    if way == "folder":
        (path := folder / "shop").mkdir(exist_ok=True)
        for name, rows in sheets.items():
            (path / f"{name}.csv").write_text(_csv(rows), encoding="utf-8")
        return path
    if way == "zip":
        data = zipped({f"shop/{name}.csv": _csv(rows) for name, rows in sheets.items()})
    else:
        data = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[way](sheets, merged or {}, hidden)
    (path := folder / f"shop.{way}").write_bytes(data)
    return path


def loaded(path, **options):
    """The network, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", viadom.ViadomWarning)
        network = viadom.load(path, **options)
    return network, [str(each.message) for each in caught if each.category is viadom.ViadomWarning]


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def edit(path, member, old, new):
    """Replaces text in one member of a workbook."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in files[member], files[member]
    path.write_bytes(zipped(files | {member: files[member].replace(old.encode(), new.encode())}))


def _csv(rows):
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()


def _xlsx(sheets, merged, hidden):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
            for column, cell in enumerate(row, 1):
                if isinstance(cell, Percentage):
                    sheet.cell(sheet.max_row, column).number_format = "0%"
                elif isinstance(cell, Formatted):
                    sheet.cell(sheet.max_row, column).number_format = cell.number_format
        for top, left, height, width in merged.get(name, ()):
            sheet.merge_cells(None, top + 1, left + 1, top + height, left + width)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _xls(sheets, merged, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, height, width in merged.get(name, ()):
            sheet.merge(top, top + height - 1, left, left + width - 1)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell == "#REF!":
                    sheet.row(row).set_cell_error(column, cell)
                elif isinstance(cell, datetime.date):
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str="DD.MM.YYYY"))
                elif isinstance(cell, Percentage):
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str="0.0 %"))
                elif isinstance(cell, Formatted):
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str=cell.number_format))
                elif cell != "":
                    sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _ods(sheets, merged, hidden):
    tables = []
    for name, rows in sheets.items():
        spans = {
            (top, left): f' table:number-rows-spanned="{height}" table:number-columns-spanned="{width}"'
            for top, left, height, width in merged.get(name, ())
        }
        lines = (
            "".join(
                _ods_cell(cell, spans.get((row, column), "")) for column, cell in enumerate(cells or [""])
            )
            for row, cells in enumerate(rows)
        )
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        style = ' table:style-name="hidden"' * (name in hidden)
        tables.append(f"<table:table table:name={quoteattr(name)}{style}>{body}</table:table>")
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "style")
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<style:style style:name="hidden" style:family="table"><style:table-properties table:display="false"/>'
        "</style:style></office:automatic-styles>"
        f"<office:body><office:spreadsheet>{''.join(tables)}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def _ods_cell(cell, span):
    if cell == "":
        return f"<table:table-cell{span}/>"
    if str(cell).startswith("="):
        return f'<table:table-cell table:formula="of:{cell}"/>'
    if cell == "#REF!":
        value = '"string" office:string-value="" table:formula="of:=[.#REF!]"'
    elif isinstance(cell, Percentage):
        value = f'"percentage" office:value="{cell}"'
    elif isinstance(cell, bool):
        value = f'"boolean" office:boolean-value="{str(cell).lower()}"'
    elif isinstance(cell, datetime.date):
        value = f'"date" office:date-value="{cell}"'
    else:
        value = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell!r}"'
    shown = escape(cell.shown if isinstance(cell, Formatted) else str(cell))
    return f"<table:table-cell office:value-type={value}{span}><text:p>{shown}</text:p></table:table-cell>"
