"""The flat network: numbered variables, and four kinds of primitive constraint, and the globals that were asked for.

The user's variables come first, with the value indices of `Network.index`. Hidden helper variables
follow. The solutions of the flat network, without the helpers, are those of the user's network.
Each primitive and each helper has a `source`: the position of the one user constraint that it serves.

A literal is `2 * v` for "the value with index v is taken", and `2 * v + 1` for "it is not".
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.models.index import Indices, Mask

#: Constant literals. As with any literal, `^ 1` negates them.
TRUE = -2
FALSE = -1
#: The global constraints that a back end can take whole. `Global` says what each means.
GLOBALS = (
    "no_overlap",
    "no_overlap_2d",
    "cumulative",
    "circuit",
    "inverse",
    "regular",
    "xor",
    "element",
    "maximum",
    "product",
    "division",
)
#: A constraint with a number beyond this is decomposed, so that a back end can multiply two and add up many.
GLOBAL_MAGNITUDE = 1 << 26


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


class Number(NamedTuple):
    """`constant`, plus the weight of the value that each of these distinct variables takes."""

    constant: int
    scope: tuple[int, ...]
    #: For each variable, a weight for each of its values.
    weights: tuple[Indices, ...]


class Global(NamedTuple):
    """A global constraint that must hold. Its `operands` are lists of numbers, in which a variable may repeat.

    - "no_overlap": starts, lengths, present. Of any two tasks that are present (1, not 0), one ends no later than the
      other starts. No length is negative.
    - "no_overlap_2d": xs, ys, widths, heights, present. That holds of any two boxes, in one of the dimensions.
    - "cumulative": starts, lengths, heights, [limit]. The heights of the tasks that run at one time add up to at most
      the limit. No length or height is negative.
    - "circuit": successors. The nodes that are not their own successor form one cycle. Each successor has at most
      one variable. Primitives keep it among the nodes, and the cycle from being empty.
    - "inverse": items, inverse. They are permutations of the same positions, and each undoes the other.
    - "regular": items. A deterministic automaton accepts them, from state 0. The `constants` are its transitions, as
      (state, number, next state), and its final states. None of the three is empty.
    - "xor": truths. An odd number of them is 1, and the others are 0.
    - "element": options, [position], [result]. The position is never out of range.
    - "maximum": items, [result].
    - "product": [left, right], [result].
    - "division": [dividend, divisor], [quotient, remainder]. It rounds toward zero. The divisor is positive.
    """

    source: int
    name: str
    operands: tuple[tuple[Number, ...], ...]
    constants: tuple[Any, ...] = ()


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
    #: The global constraints that were kept whole. There are none unless `flatten` was asked to keep some.
    globals: list[Global] = field(default_factory=list)
    #: The names that make a difference to this network when `flatten` is asked to keep them.
    keepable: frozenset[str] = frozenset()

    @property
    def constraint_count(self) -> int:
        """How many constraints the user's network has."""
        return len(self.undivided)

    @cached_property
    def exact(self) -> Mask:
        """For each user constraint: whether the native engine enforces GAC on it. Its propagators say so."""
        from viadom.engine.exactness import exact_constraints

        return exact_constraints(self)
