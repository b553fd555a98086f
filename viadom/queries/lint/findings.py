"""What `lint` reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, ClassVar, overload

from viadom.models.constraints import Constraint
from viadom.models.values import Value


@dataclass(frozen=True)
class Finding:
    """Something in a model that its author is unlikely to have meant."""

    KINDS: ClassVar = ("dead", "fixed", "false-optional", "redundant", "spelling", "default", "assumed")

    kind: str
    #: What was found, without the reasons.
    message: str
    #: What it is about. A model that has no solution at all gets one `dead` finding, with neither.
    variable: str | None = None
    value: Value | None = None
    #: The one that is redundant.
    constraint: Constraint | None = None
    #: For `spelling`: the earlier name, or value, that this one resembles.
    resembles: Value | None = None
    #: For `default`: all the defaults that conflict.
    defaults: tuple[tuple[str, Value], ...] = ()
    #: The constraints that make it so, of which none can be left out. `None` if they were not worked out.
    because: tuple[Constraint, ...] | None = None
    #: The sheet and cell of what was `assumed`, or of the constraint that is redundant. "" if it has none.
    place: str = ""
    #: Likewise for each constraint in `because`.
    places: tuple[str, ...] = ()

    def __str__(self) -> str:
        because = zip_longest(self.because or (), self.places)
        reasons = "; ".join(f"{each} ({place})" if place else str(each) for each, place in because)
        return f"{self.message}, because of: {reasons}" if reasons else self.message

    def as_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON. Constraints go by their names."""
        return vars(self) | {
            "constraint": self.constraint and str(self.constraint),
            "defaults": dict(self.defaults),
            "because": None if self.because is None else list(map(str, self.because)),
            "places": list(self.places),
        }


@dataclass(frozen=True)
class Findings(Sequence[Finding]):
    """The findings, in the order of `Finding.KINDS`. Each is proved, even if the work was cut short."""

    _items: tuple[Finding, ...]
    #: For each kind that was not finished, how many values, variables or constraints are left to look at.
    #: Under "reasons", how many findings still lack theirs.
    undecided: Mapping[str, int] = field(default_factory=dict)

    @overload
    def __getitem__(self, at: int) -> Finding: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Finding]: ...
    def __getitem__(self, at: int | slice) -> Finding | Sequence[Finding]:
        return self._items[at]

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def as_dict(self) -> dict[str, Any]:
        return {"findings": [each.as_dict() for each in self], "undecided": dict(self.undecided)}

    def __repr__(self) -> str:
        doubt = f", undecided: {dict(self.undecided)}" * bool(self.undecided)
        return f"<Findings: {list(map(str, self[:10]))}{' ...' * (len(self) > 10)}{doubt}>"
