"""From the values of one version to those of the other."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from viadom.models.builders.basic import sum_of
from viadom.models.constraints import Clause, Constraint
from viadom.models.expressions import Variable
from viadom.models.index import Mask, ValueIndex
from viadom.models.values import Value
from viadom.queries.diff.pairing import Side

_Pair = tuple[str, Value]


class Demand(NamedTuple):
    """One value of a product, and what it asks of the other version."""

    variable: str
    value: Value
    #: The values that it leaves to some of the other version's variables.
    allowed: Mapping[str, tuple[Value, ...]]


def demands(side: Side, other: Side, values: Mapping[str, Value]) -> list[Demand]:
    """For a whole product or a part. A value that has no counterpart must have been turned down by `premises`."""
    found = [Demand(name, value, _allowed(side, other, name, value)) for name, value in values.items()]
    return [demand for demand in found if demand.allowed]


def product_demands(side: Side, other: Side, product: Mapping[str, Value]) -> list[Demand]:
    """A whole product also leaves unselected the features that its version lacks."""
    unselected = [Demand(name, 0, {name: (0,)}) for name in other.features]
    return demands(side, other, product) + unselected


def _allowed(side: Side, other: Side, name: str, value: Value) -> dict[str, tuple[Value, ...]]:
    if name in side.partners:
        partner = side.partners[name]
        return {partner.name: (partner.values[value],)}
    if name in side.spread:
        return {boolean: (int(each == value),) for each, boolean in side.spread[name].items()}
    if name in side.gathered:
        variable, meant = side.gathered[name]
        return {variable: tuple(each for each in other.spread[variable] if (each == meant) == bool(value))}
    return {}


def within(index: ValueIndex, asked: Iterable[Demand]) -> Mask:
    """The domains that meet all these demands. One of them may be empty."""
    left: dict[str, list[Value]] = {}
    for demand in asked:
        for name, values in demand.allowed.items():
            known = left[name] if name in left else index.offsets(name)
            left[name] = [value for value in values if value in known]
    return index.mask(left)


def common_values(old: Side, new: Side) -> Iterator[tuple[_Pair, _Pair, _Pair]]:
    """Each value that both versions declare: in the old one, in the new one, and as a report should call it."""
    for name, partner in old.partners.items():
        for was, now in partner.values.items():
            yield (name, was), (partner.name, now), (partner.name, now)
    for boolean, pair in new.gathered.items():
        yield pair, (boolean, 1), pair
    for boolean, pair in old.gathered.items():
        yield (boolean, 1), pair, pair


def premises(side: Side, other: Side) -> Iterator[Constraint]:
    """What a product of `side` needs in order to mean anything in `other`. Each is named for what `other` lacks."""
    for name in side.features:
        yield Clause(((name, 0, True),), f"has no feature {name!r}")
    for name in [*side.partners, *side.spread]:
        for value in side.unmatched_values(name):
            yield Clause(((name, value, False),), f"has no value {value!r} for {name!r}")
    for name, booleans in other.spread.items():
        taken = sum_of(map(Variable, booleans.values()))
        yield (taken == 1).named(f"needs exactly one value for {name!r}")
