"""Few products that between them hold every valid pair or triple of values, and how many of those any products hold."""

from viadom.queries.covers.covering import cover
from viadom.queries.covers.measuring import coverage
from viadom.queries.covers.results import Cover, Coverage

__all__ = ["Cover", "Coverage", "cover", "coverage"]
