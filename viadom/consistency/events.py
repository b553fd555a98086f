"""What happens while a level is enforced: who is to blame for each removal and, on request, a trace of it all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from viadom.models.constraints import Constraint
from viadom.models.index import Domains, Mask, ValueIndex
from viadom.models.network import Network
from viadom.models.values import Value


@dataclass(frozen=True)
class _OfValue:
    variable: str
    value: Value
    subinstance: Network

    def _told(self, verb: str) -> str:
        return f"{self.variable} = {self.value} {verb} {in_words(self.subinstance)}"


@dataclass(frozen=True)
class SupportFound(_OfValue):
    #: A solution of the sub-instance, with one value for each variable; or a judge's closure.
    support: Domains

    def __str__(self) -> str:
        values = (f"{name} = {'|'.join(map(str, values))}" for name, values in self.support.items())
        return f"{self._told('has a support in')}: {_few(list(values))}"


@dataclass(frozen=True)
class SupportLost(_OfValue):
    def __str__(self) -> str:
        return self._told("lost its support in")


@dataclass(frozen=True)
class ValueRemoved(_OfValue):
    #: The name of the level, if that removed the value by its own reasoning.
    level: str | None = None

    def __str__(self) -> str:
        if self.level is not None:
            return f"{self.variable} = {self.value} is removed by the level {self.level}"
        return self._told("is removed by")


@dataclass(frozen=True)
class TupleRemoved:
    constraint: Constraint
    #: A value for each variable of the constraint's scope.
    row: tuple[Value, ...]
    subinstance: Network

    def __str__(self) -> str:
        row = ", ".join(map(str, self.row))
        return f"({row}) of {self.constraint} is removed by {in_words(self.subinstance)}"


@dataclass(frozen=True)
class WipedOut:
    """The sub-instance has no solution left, so neither has the network. It is the last event."""

    subinstance: Network

    def __str__(self) -> str:
        return f"no solution is left in {in_words(self.subinstance)}"


Event: TypeAlias = SupportFound | SupportLost | ValueRemoved | TupleRemoved | WipedOut


class Observer:
    """An algorithm tells it of every removal. It reports supports only if there is a `trace`."""

    def __init__(self, index: ValueIndex, trace: Callable[[Event], object] | None = None) -> None:
        self.index, self.trace = index, trace
        #: The sub-instance that refuted each value, where that is not the whole network.
        self.refuted_by: dict[int, Network] = {}
        #: The level that removed each value by its own reasoning, if one did.
        self.removed_by: dict[int, str] = {}

    def removed(self, values: list[int], parts: list[Network], level: str | None = None) -> None:
        self.refuted_by.update(zip(values, parts))
        if level is not None:
            self.removed_by.update(dict.fromkeys(values, level))
        if self.trace:
            for value, part in zip(values, parts):
                self.trace(ValueRemoved(*self.index.pair(value), part, level))

    def propagated(self, values: list[int], culprits: list[Constraint], network: Network) -> None:
        parts = {culprit: network.subinstance([culprit]) for culprit in set(culprits)}
        self.removed(values, [parts[culprit] for culprit in culprits])

    def lost(self, values: Iterable[int], part: Network) -> None:
        assert self.trace
        for value in values:
            self.trace(SupportLost(*self.index.pair(value), part))

    def found(self, values: Iterable[int], part: Network, support: Mask) -> None:
        assert self.trace
        for value in values:
            self.trace(SupportFound(*self.index.pair(value), part, Domains(self.index, support, sparse=True)))


def in_words(part: Network) -> str:
    names = [str(constraint) for constraint in part.constraints[:4]]
    if 0 < len(names) < 4 and sum(map(len, names)) <= 80:
        return "; ".join(names)
    count = len(part.constraints)
    return f"{count:,} constraint{'s' * (count != 1)} on {_few(part.variables)}"


def _few(items: list[str] | tuple[str, ...]) -> str:
    return ", ".join(items[:8]) + f" and {len(items) - 8:,} more" * (len(items) > 8)
