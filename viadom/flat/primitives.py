"""The flat network: numbered variables, and four kinds of primitive constraint.

The user's variables come first, with the value indices of `Network.index`. Hidden helper variables
follow. The solutions of the flat network, without the helpers, are those of the user's network.
Each primitive and each helper has a `source`: the position of the one user constraint that it serves.

A literal is `2 * v` for "the value with index v is taken", and `2 * v + 1` for "it is not".
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.models.index import Indices, Mask

#: Constant literals. As with any literal, `^ 1` negates them.
TRUE, FALSE = -2, -1


class Table(NamedTuple):
    """The variables, two or more and all distinct, take one of the rows. There is at least one row."""

    source: int
    scope: tuple[int, ...]
    #: `cells[column, row]` is an offset into that variable's values, or `STAR`. Equal tables share the array.
    cells: NDArray[np.int32]


class Sum(NamedTuple):
    """`literal` holds if and only if `low <= the sum of the weights of the values taken <= high`.

    The variables are distinct, and none is that of the literal. Each one's least weight is 0 and its
    greatest is more. `0 <= low <= high <= the greatest sum`, and some sum between 0 and that lies outside.
    With `FALSE` as the literal, both 0 and the greatest sum lie outside.
    """

    source: int
    scope: tuple[int, ...]
    #: For each variable, a weight for each of its values.
    weights: tuple[Indices, ...]
    low: int
    high: int
    literal: int


class Distinct(NamedTuple):
    """The values that these distinct variables take have pairwise different keys."""

    source: int
    scope: tuple[int, ...]
    #: For each variable, a key for each of its values. Two values of one variable can share a key.
    keys: tuple[Indices, ...]
    #: Keys run from 0 to `key_count - 1`.
    key_count: int


class Clauses(NamedTuple):
    """Clause `c` is `literals[start[c]:start[c + 1]]`, with no literal twice. It can be empty."""

    source: Indices
    start: Indices
    literals: Indices


@dataclass(frozen=True, eq=False)
class FlatNetwork:
    #: Variable `x` owns the value indices `first[x]` to `first[x + 1] - 1`.
    first: Indices
    #: The variable of each value index.
    owner: Indices
    #: How many variables are the user's.
    visible: int
    #: The source of each helper, in ascending order. So are the sources of each kind of primitive.
    helper_source: Indices
    tables: list[Table]
    sums: list[Sum]
    distincts: list[Distinct]
    clauses: Clauses
    #: For each user constraint: whether it became unit clauses and at most one other primitive, with no helper.
    #: GAC on its primitives is then GAC on it.
    undivided: Mask

    @property
    def constraint_count(self) -> int:
        """How many constraints the user's network has."""
        return len(self.undivided)

    @cached_property
    def exact(self) -> Mask:
        """For each user constraint: whether the native engine enforces GAC on it. Its propagators say so."""
        from viadom.engine.exactness import exact_constraints

        return exact_constraints(self)
