"""On which of the user's constraints propagation is GAC."""

import numpy as np

from viadom.engine.kinds import KINDS, kind_of
from viadom.engine.options import Options
from viadom.engine.slots import Primitive
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Mask


def exact_constraints(flat: FlatNetwork) -> Mask:
    """Those that are undivided, and whose one primitive has a propagator that is exact on it."""
    exact = flat.undivided.copy()
    sizes = np.diff(flat.first).tolist()
    options = Options()
    members: list[Primitive] = [*flat.tables, *flat.sums, *flat.distincts]
    for member in members:
        if exact[member.source]:
            kind = KINDS[kind_of(member, sizes, options)]
            exact[member.source] = kind.is_exact(member)
    return exact
