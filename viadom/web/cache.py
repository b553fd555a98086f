"""The only state of the service: recent configurators, any of which can be lost."""

from collections import OrderedDict
from collections.abc import Sequence
from threading import Lock

from viadom import Configurator, Decision
from viadom.runtime.deadline import Deadline

#: A decision as a plain tuple, which is hashed and compared without a call to Python.
_Key = tuple[object, ...]


class Cache:
    """Keeps the `size` configurators that were last used, and `root`. It takes and gives only copies."""

    def __init__(self, root: Configurator, size: int) -> None:
        self._root, self._size, self._lock = root, size, Lock()
        self._entries: OrderedDict[tuple[_Key, ...], tuple[dict[_Key, int], Configurator]] = OrderedDict()

    def nearest(self, decisions: Sequence[Decision], deadline: Deadline) -> Configurator:
        """A configurator from which `decisions` are the fewest steps away. It works until the `deadline`."""
        wanted = _keys(decisions)
        with self._lock:
            if entry := self._entries.get(wanted) or self._entries.get(wanted[:-1]):
                return entry[1].with_timeout(deadline)
            entries = list(self._entries.values())
        fewest, nearest = (len(wanted), len(wanted)), self._root
        for positions, configurator in entries:
            if wanted and wanted[0] in positions and (steps := _steps(positions, wanted)) < fewest:
                fewest, nearest = steps, configurator
        return nearest.with_timeout(deadline)

    def keep(self, configurator: Configurator) -> None:
        keys = _keys(configurator.decisions)
        entry = {key: position for position, key in enumerate(keys)}, configurator.copy()
        with self._lock:
            self._entries[keys] = entry
            self._entries.move_to_end(keys)
            if len(self._entries) > self._size:
                self._entries.popitem(last=False)


def _keys(decisions: Sequence[Decision]) -> tuple[_Key, ...]:
    return tuple([(each.kind, each.variable, each.amount, *each.values) for each in decisions])


def _steps(positions: dict[_Key, int], wanted: Sequence[_Key]) -> tuple[int, int]:
    """How many decisions must be taken or retracted, and how many taken. Dropping the last ones is free."""
    kept, last = 0, -1
    for key in wanted:
        if (position := positions.get(key, -1)) <= last:
            break
        kept, last = kept + 1, position
    taken, retracted = len(wanted) - kept, last + 1 - kept
    return taken + retracted, taken
