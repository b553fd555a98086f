"""A lower bound from values that are free of each other.

Two values are independent if there are products with both, with either alone, and with neither. In a cover, the sets of
products that hold such values must then cross in all four ways. At most C(n - 1, ceil(n / 2)) subsets of n products do
that pairwise (Kleitman and Spencer, and Katona, both 1973).

A cover of triples covers the pairs among its products with each one value, so the bounds for the values of a variable
add up.
"""

from itertools import count
from math import comb

import numpy as np

from viadom.models.index import Indices, Mask
from viadom.queries.covers.bits import packed, sizes
from viadom.queries.covers.rows import Rows
from viadom.runtime.deadline import Deadline


def bound_by_independence(witnesses: Rows, owner: Indices, strength: int, deadline: Deadline) -> int:
    """The `witnesses` are products, and `owner` gives the variable of each value. May raise `OutOfTime`."""
    holders = witnesses.holders.reshape(len(owner), -1)
    if strength == 2:
        every_row = packed(np.ones(witnesses.count, np.bool_))
        return _bound_among(holders, every_row, deadline)
    # The variable whose values are spread most evenly is likely to leave the others most freedom.
    uses = sizes(holders)
    variable = np.bincount(owner, np.sqrt(uses)).argmax()
    parts = holders[(owner == variable) & (uses > 0)]
    return sum(_bound_among(holders & part, part, deadline) for part in parts)


def _bound_among(holders: Indices, rows: Indices, deadline: Deadline) -> int:
    """For the products like these `rows`. Values are picked greedily, first those that split the rows most evenly."""
    total = int(sizes(rows))
    uses = sizes(holders)
    order = np.argsort(np.abs(2 * uses - total), kind="stable")
    left = holders[order[(uses[order] > 0) & (uses[order] < total)]]
    independent = 0
    while len(left):
        deadline.check()
        inside = left[0]
        outside = rows & ~inside
        is_independent = _splits(left, inside) & _splits(left, outside)
        left = left[is_independent]
        independent += 1
    return next(size for size in count(1) if comb(size - 1, (size + 1) // 2) >= independent)


def _splits(holders: Indices, rows: Indices) -> Mask:
    """For each value, whether some of the rows have it and some do not."""
    return np.logical_and((holders & rows).any(axis=1), (~holders & rows).any(axis=1))
