"""What `cover` and `coverage` return."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from viadom.consistency.closure import Status
from viadom.models.index import Indices, ValueIndex
from viadom.models.values import Value
from viadom.queries.covers.bits import members, selected, unpacked
from viadom.queries.covers.rows import gather_all, indexed


@dataclass(frozen=True)
class Evidence:
    """Bit sets of the network's values, in arrays with a line for each."""

    index: ValueIndex
    #: The values whose tuples count.
    counted: Indices
    #: The products, and the solutions that show tuples to be valid.
    products: Indices
    witnesses: Indices


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Measured:
    #: 2 for pairs, and 3 for triples.
    strength: int
    #: The tuples that the products hold, and those that any product can. Unless the count `is_exact`, the products
    #: hold at least `covered`, and at most `valid` are valid.
    covered: int
    valid: int
    is_exact: bool
    #: What cut the work short: "time limit", "memory limit", "interrupt", or "oracle" if that gave up.
    stopped_by: str | None
    #: How a file of products was read, where there was a choice.
    notes: tuple[str, ...]
    _evidence: Evidence = field(repr=False)

    @property
    def is_complete(self) -> bool:
        """Whether the products are proved to hold every valid tuple."""
        return self.is_exact and self.covered == self.valid

    @property
    def share(self) -> float:
        """`covered / valid`, or 1 if nothing is valid. Unless the count `is_exact`, the true share may be higher."""
        return self.covered / self.valid if self.valid else float(self.is_exact)

    @property
    def status(self) -> Status:
        """It is "incomplete" unless the count `is_exact`, and "inconsistent" if the model has no product."""
        if not self.is_exact:
            return Status.INCOMPLETE
        return Status.CONSISTENT if self.valid else Status.INCONSISTENT

    @property
    def missing(self) -> Iterator[dict[str, Value]]:
        """Each valid tuple that no product holds, as {variable: value}. Unless the count `is_exact`, it lists some."""
        return iter(()) if self.is_complete else _missing(self._evidence, self.strength)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as the command prints it with --json."""
        return {
            "status": self.status.value,
            "strength": self.strength,
            "covered": self.covered,
            "valid": self.valid,
            "share": self.share,
            "is_exact": self.is_exact,
            "is_complete": self.is_complete,
            "stopped_by": self.stopped_by,
            "notes": list(self.notes),
        }

    def _summary(self) -> str:
        noun = "pairs" if self.strength == 2 else "triples"
        if self.is_exact:
            return f"{self.covered} of {self.valid} valid {noun}"
        return f"at least {self.covered} of at most {self.valid} valid {noun}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Coverage(_Measured):
    """The result of `viadom.coverage`."""

    #: How many products were given.
    size: int
    #: Those that the model does not allow, and so hold nothing. For each position, from 0, where it is written.
    infeasible: Mapping[int, str]

    def as_dict(self) -> dict[str, Any]:
        infeasible = [{"position": position, "place": place} for position, place in self.infeasible.items()]
        return super().as_dict() | {"size": self.size, "infeasible": infeasible}

    def __repr__(self) -> str:
        return f"<Coverage: {self._summary()}>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Cover(_Measured, Sequence[dict[str, Value]]):
    """The result of `viadom.cover`: a sequence of whole products, each as {variable: value}."""

    #: It is proved that no complete cover has fewer products, if it has one for each that was to be included.
    lower_bound: int
    seed: int

    @property
    def is_smallest(self) -> bool:
        """Whether it is complete, and proved to be as small as can be."""
        return self.is_complete and len(self) == self.lower_bound

    def as_dict(self) -> dict[str, Any]:
        own = {"size": len(self), "lower_bound": self.lower_bound, "seed": self.seed, "products": list(self)}
        return super().as_dict() | own

    @overload
    def __getitem__(self, at: int) -> dict[str, Value]: ...
    @overload
    def __getitem__(self, at: slice) -> list[dict[str, Value]]: ...
    def __getitem__(self, at: int | slice) -> dict[str, Value] | list[dict[str, Value]]:
        if isinstance(at, slice):
            return [self[position] for position in range(len(self))[at]]
        index = self._evidence.index
        flags = unpacked(self._evidence.products[range(len(self))[at]], len(index))
        return {name: values[0] for name, values in zip(index.variables, index.all_values(flags))}

    def __len__(self) -> int:
        return len(self._evidence.products)

    def __repr__(self) -> str:
        return f"<Cover: {len(self)} products, {self._summary()}>"


def _missing(evidence: Evidence, strength: int) -> Iterator[dict[str, Value]]:
    """In the order of the variables and their values."""
    if not len(evidence.witnesses):
        return
    count = len(evidence.counted)
    pairs = list(map(evidence.index.pair, evidence.counted.tolist()))
    products = indexed(selected(evidence.products, evidence.counted), count)
    witnesses = indexed(selected(evidence.witnesses, evidence.counted), count)
    for a in range(count):
        for b in [a] if strength == 2 else range(a + 1, count):
            gather_all(witnesses, a, b)
            gather_all(products, a, b)
            lacking = witnesses.one & ~products.one
            if np.count_nonzero(lacking):
                lasts = members(lacking)
                yield from (dict([pairs[a], pairs[b], pairs[c]]) for c in lasts[lasts > b].tolist())
