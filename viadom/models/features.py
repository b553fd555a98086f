"""The tree of a feature model, and the constraints that it stands for, each named as one would say it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from viadom.errors import FormatError
from viadom.models.builders.basic import sum_of
from viadom.models.constraints import Clause, Constraint
from viadom.models.expressions import Variable

_CARDINALITY = re.compile(r"\[([0-9]{1,9})(?:\.\.([0-9]{1,9}|\*))?\]")
_KINDS = ("mandatory", "optional", "or", "alternative")

#: A number is exact: never a float.
Attribute: TypeAlias = bool | int | Decimal | str | tuple["Attribute", ...] | Mapping[str, "Attribute"]


class Attributes(Mapping[str, Attribute]):
    """A mapping that cannot be changed. Unlike a `MappingProxyType`, it can be hashed and pickled."""

    def __init__(self, items: Mapping[str, Attribute]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Attribute:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __repr__(self) -> str:
        return repr(self._items)


_NO_ATTRIBUTES = Attributes({})


@dataclass(frozen=True)
class Feature:
    #: The name of its 0/1 variable.
    name: str
    groups: tuple[FeatureGroup, ...] = ()
    abstract: bool = False
    attributes: Mapping[str, Attribute] = _NO_ATTRIBUTES
    #: For an Integer feature, the variable that holds its value. That is 0 unless the feature is selected.
    integer: str | None = None

    def __post_init__(self) -> None:
        frozen = Attributes(self.attributes) if self.attributes else _NO_ATTRIBUTES
        object.__setattr__(self, "attributes", frozen)


@dataclass(frozen=True)
class FeatureGroup:
    #: "mandatory", "optional", "or", "alternative", or a cardinality such as "[1..3]".
    kind: str
    features: tuple[Feature, ...]


def check_group_kind(kind: str) -> None:
    if kind not in _KINDS and not _CARDINALITY.fullmatch(kind):
        raise FormatError(f"expected a group ({', '.join(_KINDS)} or [n..m]), not {kind!r}.")


def features_in(root: Feature) -> Iterator[Feature]:
    """`root` and all that lie beneath it, each before its children."""
    pending = [root]
    while pending:
        yield (parent := pending.pop())
        pending += reversed([child for group in parent.groups for child in group.features])


def tree_constraints(root: Feature) -> Iterator[Constraint]:
    yield Clause(((root.name, 1, True),), f"{root.name} is the root")
    for feature in features_in(root):
        if feature.integer is not None:
            literals = ((feature.name, 1, True), (feature.integer, 0, True))
            yield Clause(literals, f"{feature.integer} is 0 unless it is selected")
        for group in feature.groups:
            yield from _group_constraints(feature.name, group)


def _group_constraints(parent: str, group: FeatureGroup) -> Iterator[Constraint]:
    children = [child.name for child in group.features]
    chosen, absent = (parent, 1, True), (parent, 0, True)
    for child in children:
        yield Clause(((child, 0, True), chosen), f"{child} is part of {parent}")
        if group.kind == "mandatory":
            yield Clause((absent, (child, 1, True)), f"{child} is mandatory in {parent}")
    if group.kind in ("mandatory", "optional"):
        return
    listed = ", ".join(children if len(children) <= 5 else [*children[:4], f"and {len(children) - 4} more"])
    if group.kind == "or":
        literals = (absent, *((child, 1, True) for child in children))
        yield Clause(literals, f"{parent} has at least one of {listed}")
        return
    total = sum_of(map(Variable, children))
    if bounds := _CARDINALITY.fullmatch(group.kind):
        enough = total >= int(bounds[1]) * Variable(parent)
        rule = enough if bounds[2] == "*" else enough & (total <= int(bounds[2] or bounds[1]))
        yield rule.named(f"{parent} has {group.kind} of {listed}")
    else:
        yield (total == Variable(parent)).named(f"{parent} has exactly one of {listed}")
