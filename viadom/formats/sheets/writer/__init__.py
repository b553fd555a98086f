"""Writes a model as a catalogue: a workbook, or a folder of CSV files.

`restating` puts the model in the terms that a catalogue has (`contents`), `layout` makes sheets of that, and `files`
saves them, once it has read them back and found the same model.
"""

from viadom.formats.sheets.writer.files import save_catalogue

__all__ = ["save_catalogue"]
