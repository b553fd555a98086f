"""Whether a condition has one truth value for all values of its options, as one in the wrong unit often does."""

from math import prod

import numpy as np

from viadom.models.classes import first_members, partitions_by_expression
from viadom.models.expressions import Expression
from viadom.models.index import Indices
from viadom.models.tabulation import Tabulator, axes

_MOST_TRIED = 1 << 23
#: So many values of each option are tried first. That shows most conditions to go both ways.
_FIRST_TRIED = 16


def constant_truth(condition: Expression, tabulator: Tabulator) -> bool | None:
    """`None` if it can go both ways, or has too many combinations to tell."""
    if not tabulator.can_work_out(condition):
        return None
    partitions = partitions_by_expression(condition, tabulator)
    members = {name: first_members(partition) for name, partition in partitions.items()}
    few = {name: _spread(positions) for name, positions in members.items()}
    for tried in few, members:
        if prod(map(len, tried.values())) > _MOST_TRIED:
            return None
        truths = tabulator.numbers(condition, axes(tried)).truths
        if truths.any() and not truths.all():
            return None
    return bool(truths.all())


def _spread(positions: Indices) -> Indices:
    """With the first and the last."""
    return positions[np.linspace(0, len(positions) - 1, min(len(positions), _FIRST_TRIED), dtype=np.int64)]
