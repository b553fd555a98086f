"""A network as the four primitive constraints that every back end knows, and those as clauses."""

from viadom.flat.cnf.encoding import Encoding
from viadom.flat.lowering import flatten
from viadom.flat.primitives import (
    FALSE,
    GLOBALS,
    TRUE,
    Clauses,
    Distinct,
    FlatNetwork,
    Global,
    Number,
    Sum,
    Table,
)
from viadom.models.constraints import STAR

__all__ = [
    "FALSE",
    "GLOBALS",
    "STAR",
    "TRUE",
    "Clauses",
    "Distinct",
    "Encoding",
    "FlatNetwork",
    "Global",
    "Number",
    "Sum",
    "Table",
    "flatten",
]
