"""Where exactly propagated constraints form a tree, their values need no witness (Freuder, 1982).

Take off a constraint that shares at most one open variable with the others, and go on until none is left.
Once the remaining core is globally consistent, GAC on the constraints taken off extends each value of theirs
to a solution. So a total is never searched for value by value, and nor is a long all-different.

That rests on three things. The propagation of each constraint taken off is exact, which `Engine.is_exact` never
says of one with helpers, so the user's variables are the only ones to count. A variable with one value left joins no
two constraints. And the core is proved to the end, with each removal propagated, or else the other values stay
unproved.
"""

import numpy as np

from viadom.engine.service import Engine
from viadom.flat import Distinct, Sum, Table
from viadom.models.constraints import Constraint
from viadom.models.index import Mask, ValueIndex
from viadom.models.network import Network, clause_list_of
from viadom.runtime.deadline import Deadline, OutOfTime

#: With more values than this in the scope of one constraint, looking for the tree costs less than the searches.
WIDE = 512


def is_worth_a_look(network: Network, index: ValueIndex) -> bool:
    if clause_list_of(network) is not None or len(index) <= WIDE:
        return False
    sizes = dict(zip(index.variables, np.diff(index.first).tolist()))
    return any(sum(map(sizes.__getitem__, constraint.scope)) > WIDE for constraint in network.constraints)


def is_forest(engine: Engine, index: ValueIndex, deadline: Deadline) -> bool:
    """Whether no core is left, even with every variable open. GAC is then GIC, within any domains.

    If finding out would take more than half the time that is left, the answer is no, which is always safe.
    """
    flat = engine.flattened(deadline)
    primitives: list[Table | Sum | Distinct] = [*flat.tables, *flat.sums, *flat.distincts]
    # A constraint of a forest ties all its variables but one to that one, and no variable is tied twice.
    ties = (
        len(flat.clauses.literals)
        - len(flat.clauses.source)
        + sum(len(each.scope) - 1 for each in primitives)
    )
    if ties >= flat.visible or len(flat.helper_source) or not engine.exact(deadline).all():
        return False
    try:
        outside = values_outside_the_core(engine, index, index.mask(), Deadline(deadline.remaining / 2))
    except OutOfTime:
        return False
    return bool(outside.all())


def values_outside_the_core(engine: Engine, index: ValueIndex, domains: Mask, deadline: Deadline) -> Mask:
    """They need no witness once the `domains`, or any within them, are at the engine's fixpoint."""
    is_open = (index.sizes(domains) > 1).tolist()
    scopes: dict[Constraint, list[int]] = {}
    constraints_on: dict[int, set[Constraint]] = {}
    for constraint in engine.network.constraints:
        deadline.check()
        scope = [index.position[name] for name in constraint.scope]
        scopes[constraint] = [variable for variable in scope if is_open[variable]]
        for variable in scopes[constraint]:
            constraints_on.setdefault(variable, set()).add(constraint)
    shared = {
        constraint: sum(len(constraints_on[x]) > 1 for x in scope) for constraint, scope in scopes.items()
    }

    leaves = [constraint for constraint, count in shared.items() if count <= 1]
    while leaves:
        deadline.check()
        leaf = leaves.pop()
        if not engine.is_exact(leaf):
            continue
        for variable in scopes[leaf]:
            constraints_on[variable].discard(leaf)
            if len(constraints_on[variable]) == 1:
                [last] = constraints_on[variable]
                shared[last] -= 1
                if shared[last] == 1:
                    leaves.append(last)

    in_core = np.zeros(len(is_open), np.bool_)
    in_core[[variable for variable, constraints in constraints_on.items() if constraints]] = True
    return domains > in_core[index.owner]
