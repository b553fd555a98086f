"""What a sweep reports."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Swept(NamedTuple):
    """What one slice of a sweep has done."""

    #: Its solutions, each a bit set of its values. They are overwritten by the next slice.
    rows: NDArray[np.uint64]
    refutations: int = 0
    nodes: int = 0
    is_wiped_out: bool = False
    #: A value that it leaves to an ordinary query.
    hard: int | None = None
    #: How many of its solutions are older ones that it has mended.
    mended: int = 0
