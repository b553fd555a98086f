"""The tree of a feature model, and the constraints that it stands for, each named as one would say it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from viadom.errors import FormatError
from viadom.models.catalogue.basic import sum_of
from viadom.models.constraints import Clause, Constraint
from viadom.models.expressions import Variable

_CARDINALITY = re.compile(r"\[([0-9]{1,9})(?:\.\.([0-9]{1,9}|\*))?\]")
_KINDS = ("mandatory", "optional", "or", "alternative")


@dataclass(frozen=True)
class Feature:
    #: The name of its 0/1 variable.
    name: str
    groups: tuple[FeatureGroup, ...] = ()
    abstract: bool = False


@dataclass(frozen=True)
class FeatureGroup:
    #: "mandatory", "optional", "or", "alternative", or a cardinality such as "[1..3]".
    kind: str
    features: tuple[Feature, ...]


def check_group_kind(kind: str) -> None:
    if kind not in _KINDS and not _CARDINALITY.fullmatch(kind):
        raise FormatError(f"expected a group ({', '.join(_KINDS)} or [n..m]), not {kind!r}.")


def tree_constraints(root: Feature) -> Iterator[Constraint]:
    yield Clause(((root.name, 1, True),), f"{root.name} is the root")
    pending = [root]
    while pending:
        parent = pending.pop()
        for group in parent.groups:
            yield from _group_constraints(parent.name, group)
        pending += reversed([child for group in parent.groups for child in group.features])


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
