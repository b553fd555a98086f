"""On which of the user's constraints propagation is GAC."""

from collections.abc import Hashable

import numpy as np

from viadom.engine.kinds import KINDS, kind_of
from viadom.engine.options import Options
from viadom.engine.slots import Primitive
from viadom.flat.primitives import Distinct, FlatNetwork, Sum
from viadom.models.index import Mask


def exact_constraints(flat: FlatNetwork) -> Mask:
    """Those that are undivided, and whose one primitive has a propagator that is exact on it.

    The options only choose between two kinds for tables, both of which are exact, so the answer holds for all.
    """
    exact = flat.undivided.copy()
    primitives: list[Primitive] = [*flat.tables, *flat.sums, *flat.distincts]
    if not primitives:
        return exact
    is_undivided = flat.undivided.tolist()
    sizes = np.diff(flat.first).tolist()
    options = Options()
    # A large network repeats a few primitives on many scopes, so each shape is judged once.
    verdicts: dict[Hashable, bool] = {}
    inexact = []
    for primitive in primitives:
        if not is_undivided[primitive.source]:
            continue
        shape = _shape_of(primitive, sizes)
        if shape not in verdicts:
            kind = KINDS[kind_of(primitive, sizes, options)]
            verdicts[shape] = kind.is_exact(primitive)
        if not verdicts[shape]:
            inexact.append(primitive.source)
    exact[inexact] = False
    return exact


def _shape_of(primitive: Primitive, sizes: list[int]) -> Hashable:
    """All but its variables. Copies of a primitive share their arrays, so those are known by identity."""
    if isinstance(primitive, Sum):
        # The constant literals are negative, and all others are alike.
        return id(primitive.weights), primitive.low, primitive.high, min(primitive.literal, 0)
    if isinstance(primitive, Distinct):
        return id(primitive.keys)
    return id(primitive.cells), tuple([sizes[variable] for variable in primitive.scope])
