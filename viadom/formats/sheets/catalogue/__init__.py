"""A product's catalogue: a workbook or a folder of CSV files, with an option list or with tables alone.

`opening` gathers the sheets, and `reader` tells the kind of each. `options`, `tables`, `matrices` and `rules` each read
one kind from a page (`pages`). `values` and `amounts` say what a cell means, and errors gather in a `report`.
"""

from viadom.formats.sheets.catalogue.opening import is_passed_over, read_folder, read_workbook, reading_order
from viadom.formats.sheets.catalogue.pictures import PICTURE_SUFFIXES
from viadom.formats.sheets.catalogue.reader import is_option_list, read_sheets

__all__ = [
    "PICTURE_SUFFIXES",
    "is_option_list",
    "is_passed_over",
    "read_folder",
    "read_sheets",
    "read_workbook",
    "reading_order",
]
