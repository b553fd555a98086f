"""The loop at the heart of every algorithm: one search for each value that nothing has proved yet."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from viadom.consistency.run import Run
from viadom.models.index import Mask
from viadom.oracles.contract import Verdict


def seek_witnesses(
    values: Iterable[int],
    unproved: Mask,
    search: Callable[[int], Verdict],
    run: Run,
    total: int | None = None,
) -> Iterator[int]:
    """Yields each refuted value, for the caller to remove before the next search.

    `search` clears in `unproved` all that its witness proves. With a `total`, progress is reported.
    """
    for value in values:
        if unproved[value]:
            if total is not None and run.wants_progress:
                run.report("values", total - np.count_nonzero(unproved), total)
            if search(value) is Verdict.UNSATISFIABLE:
                unproved[value] = False
                yield value
