"""Names outside, indices inside: the one place that translates between the two."""

from __future__ import annotations

from collections.abc import Collection, ItemsView, Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, pairwise
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from viadom.errors import unknown_name
from viadom.models.values import Value

#: One flag for each value index.
Mask: TypeAlias = NDArray[np.bool_]
#: One value index for each variable.
Solution: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.int64]
_VALUE_TYPES = int, str, np.integer
_Figure = TypeVar("_Figure")


def ranges(firsts: Indices, stops: Indices) -> Indices:
    """`range(first, stop)` for each pair, joined."""
    lengths = stops - firsts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def starts(lengths: Indices | Sequence[int]) -> Indices:
    """Where each item starts if they are laid end to end, and then where the last one stops."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


class ValueIndex:
    """Gives each (variable, value) one dense index. Variable `x` owns `first[x]` to `first[x + 1] - 1`."""

    def __init__(self, domains: Mapping[str, tuple[Value, ...]]) -> None:
        self.variables = tuple(domains)
        #: The number of each variable, by name.
        self.position = dict(zip(self.variables, range(len(self.variables))))
        self._domains = tuple(domains.values())
        self._offsets: dict[int, dict[Value, int]] = {}
        sizes = np.fromiter(map(len, self._domains), np.int64, len(self._domains))
        self.first: Indices = starts(sizes)
        #: The variable of each value index.
        self.owner: Indices = np.repeat(np.arange(len(sizes)), sizes)
        self.first.flags.writeable = self.owner.flags.writeable = False
        self.largest_domain = int(sizes.max(initial=0))
        self._first: list[int] = self.first.tolist()

    def __len__(self) -> int:
        return self._first[-1]

    def __getstate__(self) -> dict[str, object]:
        # The keys of `_offsets` are addresses, which mean nothing in another process.
        return {**self.__dict__, "_offsets": {}}

    def number(self, variable: str) -> int:
        if not isinstance(variable, str) or variable not in self.position:
            raise unknown_name("variable", variable, self.variables)
        return self.position[variable]

    def span(self, variable: str) -> slice:
        """The value indices of `variable`."""
        number = self.number(variable)
        return slice(self._first[number], self._first[number + 1])

    def siblings(self, index: int) -> slice:
        """The value indices of the variable that owns `index`."""
        number = self.owner[index]
        return slice(self._first[number], self._first[number + 1])

    def numbers(self, variables: Collection[str]) -> Indices:
        return np.fromiter(map(self.position.__getitem__, variables), np.int64, len(variables))

    def values_of(self, numbers: Indices) -> Indices:
        """The value indices of these variables, one variable after another."""
        return ranges(self.first[numbers], self.first[numbers + 1])

    def offsets(self, variable: str) -> Mapping[Value, int]:
        """The place of each value within the domain of `variable`."""
        domain = self._domains[self.number(variable)]
        if (offsets := self._offsets.get(id(domain))) is None:
            offsets = self._offsets[id(domain)] = {value: offset for offset, value in enumerate(domain)}
        return offsets

    def of(self, variable: str, value: Value) -> int:
        try:
            # The usual case, without the cost of a call.
            number = self.position[variable]
            if isinstance(value, _VALUE_TYPES):
                return self._first[number] + self._offsets[id(self._domains[number])][value]
        except (KeyError, TypeError):
            pass
        offsets = self.offsets(variable)
        if not isinstance(value, _VALUE_TYPES) or value not in offsets:
            raise unknown_name("value", value, offsets, f" for {variable!r}")
        return self._first[self.position[variable]] + offsets[value]

    def pair(self, index: int) -> tuple[str, Value]:
        number = self.owner[index]
        return self.variables[number], self._domains[number][index - self._first[number]]

    def mask(self, restrictions: Mapping[str, Iterable[Value]] | None = None) -> Mask:
        """All values, but for the variables that `restrictions` limits to some."""
        mask = np.ones(len(self), np.bool_)
        for variable, values in (restrictions or {}).items():
            mask[self.span(variable)] = False
            mask[[self.of(variable, value) for value in values]] = True
        return mask

    def assume(self, mask: Mask, index: int | None) -> Mask:
        """A copy of `mask` in which the variable that owns `index` has no other value."""
        narrowed = mask.copy()
        if index is not None:
            narrowed[self.siblings(index)] = False
            narrowed[index] = mask[index]
        return narrowed

    def sizes(self, mask: Mask) -> Indices:
        """How many values each variable has in `mask`."""
        return np.bincount(self.owner[mask], minlength=len(self.variables))

    def owners(self, mask: Mask) -> Indices:
        """The variables that have a value in `mask`, in order."""
        owners = self.owner[mask]
        return owners[np.concatenate([[True], owners[1:] != owners[:-1]])] if len(owners) else owners

    def by_crowding(self, indices: Indices) -> Indices:
        """Those of the variable that has the most of them first: it needs the most solutions to cover them."""
        owners = self.owner[indices]
        return indices[np.argsort(-np.bincount(owners)[owners], kind="stable")]

    def values(self, variable: str, mask: Mask) -> tuple[Value, ...]:
        flags = mask[self.span(variable)].tolist()
        return tuple([value for value, kept in zip(self._domains[self.position[variable]], flags) if kept])

    def all_values(self, mask: Mask) -> Iterator[tuple[Value, ...]]:
        """`values` for each variable in order, at a small part of the cost."""
        kept = tuple(compress(chain.from_iterable(self._domains), mask.tolist()))
        return (kept[start:stop] for start, stop in pairwise(starts(self.sizes(mask)).tolist()))

    def by_name(self, figures: Iterable[_Figure], mask: Mask) -> dict[str, dict[Value, _Figure]]:
        """From one figure for each value of `mask`, in order, to {variable: {value: figure}}."""
        rest = iter(figures)
        return {name: dict(zip(values, rest)) for name, values in zip(self.variables, self.all_values(mask))}

    def assignment(self, solution: Solution) -> dict[str, Value]:
        return dict(map(self.pair, solution.tolist()))


class Domains(Mapping[str, tuple[Value, ...]]):
    """A mask, read as {variable: values}. It translates only the variables that are asked for."""

    def __init__(self, index: ValueIndex, mask: Mask, *, sparse: bool = False) -> None:
        """If `sparse`, variables with no value in `mask` are left out."""
        #: The numbering of values, and one flag for each. Others may share the flags, so do not change them.
        self.index, self.mask, self._sparse = index, mask, sparse

    def __getitem__(self, variable: str) -> tuple[Value, ...]:
        if variable not in self.index.position:
            raise _NoSuchVariable(str(unknown_name("variable", variable, self.index.variables)))
        values = self.index.values(variable, self.mask)
        if self._sparse and not values:
            raise KeyError(variable)
        return values

    def __contains__(self, variable: object) -> bool:
        if not isinstance(variable, str) or variable not in self.index.position:
            return False
        return not self._sparse or bool(self.mask[self.index.span(variable)].any())

    def __iter__(self) -> Iterator[str]:
        names = self.index.variables
        return map(names.__getitem__, self.index.owners(self.mask).tolist()) if self._sparse else iter(names)

    def __len__(self) -> int:
        return len(self.index.owners(self.mask) if self._sparse else self.index.variables)

    def items(self) -> ItemsView[str, tuple[Value, ...]]:
        if self._sparse:
            return super().items()
        return dict(zip(self.index.variables, self.index.all_values(self.mask))).items()

    @property
    def size(self) -> int:
        """The number of values, over all variables."""
        return int(np.count_nonzero(self.mask))

    def __repr__(self) -> str:
        return repr(dict(self))


class FixedDomains(Domains):
    """Domains whose mask nobody changes, so that each variable is translated just once."""

    def __init__(self, index: ValueIndex, mask: Mask) -> None:
        super().__init__(index, mask)
        self._translated: dict[str, tuple[Value, ...]] = {}

    def __getitem__(self, variable: str) -> tuple[Value, ...]:
        values = self._translated.get(variable)
        if values is None:
            values = self._translated[variable] = super().__getitem__(variable)
        return values


class _NoSuchVariable(KeyError):
    """A `KeyError`, as `Mapping` needs, whose message is not put in quotes."""

    def __str__(self) -> str:
        return self.args[0]
