"""Sets of values and of pairs of values, as bits, for the levels that reason on many probes at once."""

from collections.abc import Iterable, Iterator

import numpy as np

from viadom.consistency.run import require_room
from viadom.models.index import Domains, Indices, Mask
from viadom.models.network import Network
from viadom.models.values import Value

_Pair = tuple[str, Value]


def values_of(network: Network, domains: Domains) -> Iterator[_Pair]:
    for variable in network.variables:
        for value in domains[variable]:
            yield variable, value


def values_in_none(closures: Iterable[Domains | None], network: Network, domains: Domains) -> Iterator[_Pair]:
    """The network's values that are in `domains` but in none of the `closures`. `None` is an empty one."""
    missing = domains.mask.copy()
    for closure in closures:
        if closure is not None:
            missing &= ~closure.mask
    for variable, value in map(domains.index.pair, np.flatnonzero(missing).tolist()):
        if variable in network:
            yield variable, value


class ValuePairs:
    """For each value of a network that is in `domains`, a set of partners among those values.

    At first these are the value itself, and all values of the other variables.
    """

    def __init__(self, network: Network, domains: Domains) -> None:
        self._index = index = domains.index
        self._domains = domains.mask
        declared = index.values_of(np.sort(index.numbers(network.variables)))
        #: The value index of each row, and of each bit in a row.
        self._values: Indices = declared[domains.mask[declared]]
        self._owners = index.owner[self._values]
        count = len(self._values)
        width = (count + 63) // 64 * 8
        # `supported` makes two copies at most.
        require_room(3 * count * width)
        self._rows = np.zeros((count, width), np.uint8)
        for row, owner in enumerate(self._owners.tolist()):
            flags = self._owners != owner
            flags[row] = True
            self._set_row(row, flags)

    def values(self) -> Iterator[_Pair]:
        """Those that are still their own partners, each when its turn comes."""
        for row, value in enumerate(self._values.tolist()):
            if self._rows[row, row // 8] & 1 << row % 8:
                yield self._index.pair(value)

    def partners(self, variable: str, value: Value) -> Domains:
        return self._as_domains(self._rows[self._row_of(variable, value)])

    def drop_from_those_outside(self, variable: str, value: Value, closure: Domains | None) -> None:
        """This value is no longer a partner of the values that the `closure` lacks."""
        self._drop(self._row_of(variable, value), ~self._flags_of(closure))

    def forbid_outside(self, variable: str, value: Value, closure: Domains | None) -> bool:
        """This value and each one that the `closure` lacks are no longer partners. Says whether any were."""
        row = self._row_of(variable, value)
        before = self._unpacked(self._rows[row])
        kept = before & self._flags_of(closure)
        lost = before & ~kept
        self._set_row(row, kept)
        self._drop(row, lost)
        return bool(lost.any())

    def supported(self, domains: Domains) -> Domains:
        """The values that have a partner in each of these domains, none of which is empty.

        The partners must be mutual, as `forbid_outside` keeps them: it is the rows of the supports that are read.
        """
        present = np.flatnonzero(domains.mask[self._values])
        firsts = np.flatnonzero(np.diff(self._owners[present], prepend=-1))
        by_variable = np.bitwise_or.reduceat(self._rows.view(np.uint64)[present], firsts, axis=0)
        in_all = np.bitwise_and.reduce(by_variable, axis=0)
        return self._as_domains(in_all.view(np.uint8))

    def _row_of(self, variable: str, value: Value) -> int:
        return int(self._values.searchsorted(self._index.of(variable, value)))

    def _flags_of(self, closure: Domains | None) -> Mask:
        if closure is None:
            return np.zeros(len(self._values), np.bool_)
        return closure.mask[self._values]

    def _set_row(self, row: int, flags: Mask) -> None:
        octets = np.packbits(flags, bitorder="little")
        self._rows[row, : len(octets)] = octets

    def _drop(self, partner: int, rows: Mask) -> None:
        self._rows[rows, partner // 8] &= ~np.uint8(1 << partner % 8)

    def _unpacked(self, octets: np.ndarray) -> Mask:
        return np.unpackbits(octets, count=len(self._values), bitorder="little").view(np.bool_)

    def _as_domains(self, octets: np.ndarray) -> Domains:
        """Variables outside the network keep their domains."""
        mask = self._domains.copy()
        mask[self._values] = self._unpacked(octets)
        return Domains(self._index, mask)
