"""A network on which the native propagation is exactly GAC, so that maintaining `ac` needs no Python."""

import math
from collections import Counter
from functools import reduce

import numpy as np

from viadom.engine.service import Engine
from viadom.flat import TRUE, Sum
from viadom.models.constraints import Relation, Table
from viadom.models.network import Network, assembled
from viadom.runtime.deadline import Deadline

#: The most combinations that are tried, over all the sums of a network.
_MOST_CELLS = 1 << 22


def exactly_propagated(network: Network, engine: Engine, deadline: Deadline) -> Network | None:
    """Each small sum that would keep only its bounds gets a table beside it. `None` if that is not enough."""
    flat = engine.flattened(deadline)
    exact = engine.exact(deadline)
    if exact.all():
        return network
    inexact = [each for each in flat.sums if not exact[each.source] and each.literal == TRUE]
    parts = Counter(each.source for kind in (flat.tables, flat.sums, flat.distincts) for each in kind)
    parts.update(
        [*flat.helper_source.tolist(), *flat.clauses.source[np.diff(flat.clauses.start) > 1].tolist()]
    )
    if len(inexact) != np.count_nonzero(~exact) or any(parts[each.source] > 1 for each in inexact):
        return None
    relations: dict[object, Relation] = {}
    tables, cells = [], 0
    for each in inexact:
        names = tuple(network.variables[variable] for variable in each.scope)
        domains = tuple(network.domains[name] for name in names)
        if (shape := (*map(id, domains), *map(id, each.weights), each.low, each.high)) not in relations:
            if (cells := cells + math.prod(map(len, domains))) > _MOST_CELLS:
                return None
            relations[shape] = Relation(domains, _offsets(each))
        tables.append(Table(names, relations[shape]))
    return assembled(dict(network.domains), [*network.constraints, *tables])


def _offsets(constraint: Sum) -> np.ndarray:
    totals = reduce(np.add.outer, constraint.weights)
    return np.array(np.nonzero((constraint.low <= totals) & (totals <= constraint.high)), np.int32)
