"""A network as the four primitive constraints that every back end knows, and those as clauses."""

from viadom.flat.cnf.encoding import Encoding
from viadom.flat.lowering import flatten
from viadom.flat.primitives import FALSE, TRUE, Clauses, Distinct, FlatNetwork, Sum, Table
from viadom.models.constraints import STAR

__all__ = [
    "FALSE",
    "STAR",
    "TRUE",
    "Clauses",
    "Distinct",
    "Encoding",
    "FlatNetwork",
    "Sum",
    "Table",
    "flatten",
]
