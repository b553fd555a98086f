"""`viadom.diff`: what has changed between two versions of a model.

The four kinds of change are those of Thüm, Batory and Kästner, *Reasoning about edits to feature models*, ICSE 2009.
"""

from viadom.queries.diff.change import Change, OrderChange, PriceChange, Rejection, Renaming, Repricing
from viadom.queries.diff.query import diff

__all__ = ["Change", "OrderChange", "PriceChange", "Rejection", "Renaming", "Repricing", "diff"]
