"""A deadline for the plain loops over the constraints of a large model."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TypeVar

from viadom.models.constraints import Constraint
from viadom.models.network import Network, clause_list_of
from viadom.runtime.deadline import Deadline

_Item = TypeVar("_Item")

#: So many items go by between two looks at the clock. A smaller model is matched whatever the limit.
_STRIDE = 2000


def watched(items: Iterable[_Item], deadline: Deadline) -> Iterator[_Item]:
    """Raises `OutOfTime` on the way."""
    rest = iter(items)
    yield from islice(rest, _STRIDE)
    while batch := list(islice(rest, _STRIDE)):
        deadline.check()
        yield from batch


def watched_constraints(network: Network, deadline: Deadline) -> Iterator[Constraint]:
    """The clauses of a DIMACS file become objects only here, which takes longer than to read the file."""
    clauses = clause_list_of(network)
    if clauses is not None:
        clauses.make_constraints(partial(watched, deadline=deadline))
    return watched(network.constraints, deadline)
