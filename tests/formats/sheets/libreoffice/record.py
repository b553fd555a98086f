"""Has LibreOffice make a catalogue of doors and save it as xlsx, ods and xls, in this folder.

Run it with a Python that has LibreOffice's module `uno`, and with `soffice` on the path. The tests need neither.
"""

import os
import struct
import subprocess
import tempfile
import time
import zlib
from pathlib import Path

import uno
from com.sun.star.awt import Size
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import Locale

FOLDER = Path(__file__).resolve().parent
FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8", "xls": "MS Excel 97"}
#: It does not exist. The workbook keeps what it knows of it, which looks like a second option list.
SUPPLIER = "file:///shop/supplier.ods"
SUPPLIED = [["option", "value", "price"], ["wood", "pine", 40], ["wood", "oak", 125.5]]
EUROS = "#,##0.00 [$€-407]"


def supplied(cell):
    return f"=VLOOKUP({cell};'{SUPPLIER}'#$prices.B1:C3;2;0)", EUROS


#: A cell is a text, a number or a formula, alone or with its number format.
SHEETS = {
    "options": [
        ["option", "value", "label", "price", "sku", "density"],
        ["width", "600..1200", "Width in mm"],
        ["height", "1800..2400", "Height in mm"],
        ["wood", "pine", "=PROPER(B4)", supplied("B4"), (410, "000000"), (500, '0" kg/m³"')],
        ["", "oak", '=IF(1>2;"Beech";"")', supplied("B5"), (123456, '000"-"000'), (720.5, '0.0" kg/m³"')],
        ["lock", (7, "000"), "", ("=2*9.95", EUROS)],
        ["", (42, "000"), "", (1250, EUROS)],
        ["glazing", (0, "0%"), "", '=""'],
        ["", (0.25, "0%"), "Quarter light", (60, EUROS)],
        ["hinges", "2..4", "", (4.5, '0.00" € each"'), "H-9"],
        ["thickness", (40, '0" mm"')],
        ["", (54, '0" mm"'), "", (-5, "0;[Red](0)")],
    ],
    "leaves": [
        ["width \\ height", "up to 2000", (2400, '"up to "0')],
        ["up to 900", (100, EUROS), ("=B2+20", EUROS)],
        ["up to 1200", (140, EUROS), '=IF(B3>100;"";1)'],
    ],
    "locks": [["lock \\ wood", "pine", "oak"], [(7, "000"), "=TRUE()", "x"], ["042", "=FALSE()", 1]],
    "not allowed": [["glazing", "thickness", "message"], [(0.25, "0%"), 40, "Glass needs a thick leaf."]],
    "rules": [
        ["rule", "message"],
        ["width * height * thickness * wood.density / 1000000000 <= 25 * hinges", "A hinge carries 25 kg."],
    ],
    "charges": [
        ["charge", "amount", "when", "sku"],
        ["Oil", "width * height / 1000000 * 8.25", "wood = oak", (31, "0000")],
        ["Delivery", ("=30-0.1", EUROS)],
    ],
}


def named(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 16, 16, 8, 2, 0, 0, 0))
    pixels = b"".join(b"\0" + bytes([160, 100 + 4 * row, 48]) * 16 for row in range(16))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(pixels)) + chunk(b"IEND", b"")


def fill(book, cell, content):
    value, number_format = content if isinstance(content, tuple) else (content, "")
    if not isinstance(value, str):
        cell.Value = value
    elif value.startswith("="):
        cell.Formula = value
    elif value:
        cell.String = value
    if number_format:
        english = Locale("en", "US", "")
        key = book.NumberFormats.queryKey(number_format, english, False)
        cell.NumberFormat = key if key >= 0 else book.NumberFormats.addNew(number_format, english)


def anchor(book, sheet, kind, cell):
    shape = book.createInstance(f"com.sun.star.drawing.{kind}")
    sheet.DrawPage.add(shape)
    shape.Size = Size(900, 400)
    shape.Anchor = sheet.getCellRangeByName(cell)
    shape.Position = shape.Anchor.Position
    return shape


def decorate(book, context, scratch):
    """With a picture, shapes, comments and a hyperlink, on filled cells and on blank ones."""
    sheet = book.Sheets.getByName("options")
    (scratch / "oak.png").write_bytes(png())
    provider = context.ServiceManager.createInstance("com.sun.star.graphic.GraphicProvider")
    picture = anchor(book, sheet, "GraphicObjectShape", "B5")
    picture.Graphic = provider.queryGraphic(named(URL=(scratch / "oak.png").as_uri()))
    picture.Title = "Oak"
    picture.Description = "The grain of oak"
    anchor(book, sheet, "TextShape", "B4").String = "New!"
    anchor(book, sheet, "EllipseShape", "A5").String = "Sale"
    for cell, comment in (("B2", "Ask the joiner.\nUp to 1300?"), ("D6", "25"), ("D2", "99"), ("H9", "rule")):
        sheet.Annotations.insertNew(sheet.getCellRangeByName(cell).CellAddress, comment)
    link = book.createInstance("com.sun.star.text.TextField.URL")
    link.URL = "https://example.org/glazing"
    cell = sheet.getCellRangeByName("C9")
    link.Representation = cell.String
    cell.String = ""
    cell.insertTextContent(cell.createTextCursor(), link, False)


def link_to_supplier(book):
    cache = book.ExternalDocLinks.addDocLink(SUPPLIER).addSheetCache("prices", True)
    for row, cells in enumerate(SUPPLIED):
        for column, value in enumerate(cells):
            cache.setCellValue(column, row, value if isinstance(value, str) else float(value))


def store(book, path):
    book.storeToURL(path.as_uri(), named(FilterName=FILTERS[path.suffix[1:]]))
    (FOLDER / path.name).write_bytes(path.read_bytes())


def record(context, scratch):
    desktop = context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
    book = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, named(Hidden=True))
    link_to_supplier(book)
    for place, (name, rows) in enumerate(SHEETS.items()):
        book.Sheets.insertNewByName(name, place)
        for row, cells in enumerate(rows):
            for column, content in enumerate(cells):
                fill(book, book.Sheets.getByName(name).getCellByPosition(column, row), content)
    book.Sheets.removeByName(book.Sheets.ElementNames[-1])
    decorate(book, context, scratch)
    book.calculateAll()
    store(book, scratch / "doors.xls")
    store(book, scratch / "doors.xlsx")
    book.close(True)
    # LibreOffice 7.4 hangs if it saves a picture as ods that a script has just inserted. So the book is opened anew.
    book = desktop.loadComponentFromURL((scratch / "doors.xlsx").as_uri(), "_blank", 0, named(Hidden=True))
    link_to_supplier(book)
    book.calculateAll()
    store(book, scratch / "doors.ods")
    book.close(True)


def connected(pipe):
    resolver = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(120):
        try:
            return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.5)
    raise SystemExit("LibreOffice does not start.")


def main():
    pipe = f"pipe,name=viadom{os.getpid()};urp;"
    with tempfile.TemporaryDirectory() as folder:
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        with subprocess.Popen(["soffice", profile, "--headless", f"--accept={pipe}"]):
            context = connected(pipe)
            try:
                record(context, Path(folder))
            finally:
                context.ServiceManager.createInstance("com.sun.star.frame.Desktop").terminate()


if __name__ == "__main__":
    main()
