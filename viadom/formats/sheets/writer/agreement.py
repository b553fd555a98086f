"""Whether two expressions come to the same for all values, however each is written."""

from collections.abc import Iterator, Mapping, Sequence
from math import prod

import numpy as np

from viadom.models.classes import first_members, partition_by, partitions_by_expression
from viadom.models.expressions import Expression, structure
from viadom.models.index import Indices
from viadom.models.tabulation import Offsets, Tabulator
from viadom.models.values import Value

#: So many combinations of classes are all tried, a batch at a time. Of more, one batch is drawn at random.
_MOST_TRIED = 1 << 24
_BATCH = 1 << 18


class Agreement:
    def __init__(self, before: Mapping[str, Sequence[Value]], after: Mapping[str, Sequence[Value]]) -> None:
        """The domains of the model and of its catalogue. They differ at most in how values are spelt."""
        self._tabulators = Tabulator(before), Tabulator(after)
        self._sizes = {name: len(domain) for name, domain in before.items()}
        self._is_respelt = before != after

    def is_certain(self, meant: Expression, read: Expression) -> bool:
        return self._agree(meant, read, may_sample=False)

    def is_plausible(self, meant: Expression, read: Expression) -> bool:
        """It is certain too, unless the combinations are too many to try."""
        return self._agree(meant, read, may_sample=True)

    def _agree(self, meant: Expression, read: Expression, may_sample: bool) -> bool:
        if not self._is_respelt and structure(meant) == structure(read):
            return True
        sides = list(zip(self._tabulators, (meant, read)))
        if not all(tabulator.can_work_out(expression) for tabulator, expression in sides):
            return False
        members = self._members(sides)
        if prod(map(len, members.values())) > _MOST_TRIED and not may_sample:
            return False
        for offsets in _batches(members):
            first, second = (tabulator.numbers(expression, offsets) for tabulator, expression in sides)
            is_defined = all(each.is_defined is None or each.is_defined.all() for each in (first, second))
            if not is_defined or (first.integers != second.integers).any():
                return False
        return True

    def _members(self, sides: list[tuple[Tabulator, Expression]]) -> dict[str, Indices]:
        """One value from each class that neither expression splits."""
        partitions: dict[str, list[Indices]] = {}
        for tabulator, expression in sides:
            for name, partition in partitions_by_expression(expression, tabulator).items():
                partitions.setdefault(name, []).append(partition)
        return {name: first_members(partition_by(own, self._sizes[name])) for name, own in partitions.items()}


def _batches(members: dict[str, Indices]) -> Iterator[Offsets]:
    total = prod(map(len, members.values()))
    if total > _MOST_TRIED:
        chance = np.random.default_rng(0)
        yield {name: chance.choice(own, _BATCH) for name, own in members.items()}
        return
    for start in range(0, total, _BATCH):
        rest = np.arange(start, min(start + _BATCH, total))
        offsets = {}
        for name, own in members.items():
            rest, digits = np.divmod(rest, len(own))
            offsets[name] = own[digits]
        yield offsets
