"""Reading and writing models: XCSP3, XCSP 2.1, FlatZinc, DIMACS, feature models, tables and catalogues; and orders."""

from viadom.formats.conditions import FUNCTIONS as CONDITION_FUNCTIONS
from viadom.formats.conditions import SYNTAX as CONDITION_SYNTAX
from viadom.formats.conditions import parse_condition
from viadom.formats.dimacs.unnamed import unnamed_variables
from viadom.formats.files.atomic import write_atomically
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import printable, read_text
from viadom.formats.loading import load
from viadom.formats.orders.opening import OrderFiles, open_orders
from viadom.formats.orders.writing import check_products_target, save_products
from viadom.formats.registry import format_names, format_of
from viadom.formats.saving import CATALOGUE_FORMATS, catalogue_format, save
from viadom.formats.sheets.csv.sheets import as_text_cell
from viadom.formats.sheets.headers import Row, Sheet
from viadom.formats.sheets.reading import read_sheet

__all__ = [
    "CATALOGUE_FORMATS",
    "CONDITION_FUNCTIONS",
    "CONDITION_SYNTAX",
    "Limits",
    "OrderFiles",
    "Row",
    "Sheet",
    "as_text_cell",
    "catalogue_format",
    "check_products_target",
    "format_names",
    "format_of",
    "load",
    "open_orders",
    "parse_condition",
    "printable",
    "read_sheet",
    "read_text",
    "save",
    "save_products",
    "unnamed_variables",
    "write_atomically",
]
