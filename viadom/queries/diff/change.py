"""What `diff` reports. It is plain data, and holds neither model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from decimal import Decimal
from typing import Any, ClassVar, Literal, TypeAlias

from viadom.errors import InputError, Undecided, unknown_name
from viadom.models.constraints import Constraint
from viadom.models.money import Money
from viadom.models.values import Value

Product: TypeAlias = dict[str, Value]
ValuesByVariable: TypeAlias = dict[str, tuple[Value, ...]]
Kind: TypeAlias = Literal["refactoring", "specialisation", "generalisation", "edit"]
PriceVerdict: TypeAlias = Literal["none", "same", "changed", "added", "removed", "other currency"]
OrderVerdict: TypeAlias = Literal["same", "repriced", "broken", "never possible", "undecided"]

#: JSON would round these, so they are written as text.
_EXACT = {"old_price", "new_price", "lost_count", "gained_count", "old_count", "new_count"}


@dataclass(frozen=True)
class Renaming:
    """The variable `old` is now called `new`. With a `variable`, it is one of that variable's values."""

    old: Value
    new: Value
    variable: str | None = None
    #: Why it is likely, if `diff` has suggested it.
    evidence: str = field(default="", compare=False)

    def __str__(self) -> str:
        """As `viadom diff --rename` takes it."""
        pair = f"{self.old}={self.new}"
        return pair if self.variable is None else f"{self.variable}:{pair}"


@dataclass(frozen=True)
class Rejection:
    """Why one version does not allow a product or an order of the other."""

    #: The part of it that is enough to rule it out.
    values: Product
    #: The constraints that do so. None of them can be left out, unless time ran out.
    constraints: tuple[Constraint, ...] = ()
    #: In the place of constraints: what the version lacks, as in "has no value 'oak' for 'top'".
    lack: str = ""


@dataclass(frozen=True)
class Repricing:
    """One line of the bill, in both versions."""

    #: The values that it charges for. There are none for the base price.
    values: Product
    old_price: Money
    new_price: Money
    #: That of a charge, or "". Charges with one label are one line.
    label: str = ""


@dataclass(frozen=True)
class PriceChange:
    """A product that both versions have, at two prices."""

    #: As the new version has it.
    product: Product
    old_price: Money
    new_price: Money
    #: The lines of its bill that differ.
    parts: tuple[Repricing, ...]

    @property
    def amount(self) -> Money:
        """It is negative for a fall."""
        return self.new_price - self.old_price


@dataclass(frozen=True)
class OrderChange:
    """What has become of one past order."""

    #: Where it stands. Each is `None` where there is none, as for a mapping.
    file: str | None
    line: int | None
    #: What it asks for, in the names of the old version.
    values: Product
    #: "never possible" means that the old version did not allow it either.
    verdict: OrderVerdict
    #: For one that is broken.
    because: Rejection | None = None
    #: If prices are compared: those of the cheapest products that fit it.
    old_price: Money | None = None
    new_price: Money | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Change:
    """The result of `viadom.diff`. All that it states is proved, even if the work was cut short."""

    #: What `has` can be asked.
    KINDS: ClassVar = ("lost", "gained", "price", "removed", "added", "orders")

    #: `None` if it is not known whether products were lost, or whether any were gained.
    kind: Kind | None = None
    #: A product of the old version that the new one lacks, and the other way round.
    lost: Product | None = None
    gained: Product | None = None
    lost_because: Rejection | None = None
    gained_because: Rejection | None = None
    #: Exact, or `None` if a model is too wide to count or time ran out.
    lost_count: int | None = None
    gained_count: int | None = None
    #: The products of each version, where the two counts above needed them or it was seen to have none.
    old_count: int | None = None
    new_count: int | None = None

    #: The variables that only one version has.
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    #: Those of them that are no features, and so are left out of the comparison.
    left_out: tuple[str, ...] = ()
    #: The variables that tell no products apart: auxiliary and unnamed ones, and those outside `over`.
    ignored: tuple[str, ...] = ()
    #: For the variables of both, under their new names: the values that only one version declares.
    added_values: ValuesByVariable = field(default_factory=dict)
    removed_values: ValuesByVariable = field(default_factory=dict)
    #: The values of both that were in a product and now are in none, and the other way round.
    died: ValuesByVariable = field(default_factory=dict)
    revived: ValuesByVariable = field(default_factory=dict)
    #: The renamings that the comparison has followed, and further ones that it suggests.
    renamed: tuple[Renaming, ...] = ()
    likely_renamings: tuple[Renaming, ...] = ()

    #: "none" if neither version has prices, and "added" or "removed" if only one has. `None` if it is not known.
    prices: PriceVerdict | None = None
    #: The largest of each, over the products that both versions have.
    rise: PriceChange | None = None
    fall: PriceChange | None = None
    #: If a product's price has changed: the base price and each single value whose own price differs.
    repriced: tuple[Repricing, ...] = ()
    #: In that case too: the labels of the charges that came, went, or are not stated alike.
    changed_charges: tuple[str, ...] = ()

    #: One for each order, if any were given.
    orders: tuple[OrderChange, ...] | None = None
    #: How the files of orders were understood.
    notes: tuple[str, ...] = ()

    #: The fields above that were not worked out. They are `None` or empty, which then says nothing.
    undecided: tuple[str, ...] = ()
    #: "time limit" or "interrupt". It is `None` if what is undecided was too wide, or the oracle gave up.
    stopped_by: str | None = None

    def has(self, kind: str) -> bool:
        """Whether there is a change of this kind, one of `KINDS`. Raises `Undecided` if that is not known."""
        if kind not in self.KINDS:
            raise unknown_name("kind of change", kind, self.KINDS)
        if kind == "orders" and self.orders is None:
            raise InputError("No orders were compared. Give some with orders=.")
        is_found = {
            "lost": self.lost is not None or bool(self.lost_count),
            "gained": self.gained is not None or bool(self.gained_count),
            "price": self.prices not in (None, "none", "same"),
            "removed": bool(self.removed or self.removed_values),
            "added": bool(self.added or self.added_values),
            "orders": any(order.verdict in ("broken", "repriced") for order in self.orders or ()),
        }
        if not is_found[kind] and ("prices" if kind == "price" else kind) in self.undecided:
            raise Undecided(f"The comparison stopped before it could tell about {kind!r}. Allow more time.")
        return is_found[kind]

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON, as `viadom diff --json` prints it. Counts and prices are text, which keeps them exact."""
        return _plain(self)

    def __repr__(self) -> str:
        doubt = f", undecided: {', '.join(self.undecided)}" if self.undecided else ""
        return f"<Change: {self.kind or 'no verdict'}, prices: {self.prices or 'unknown'}{doubt}>"


def _plain(item: Any) -> Any:
    if isinstance(item, Constraint):
        return {"name": str(item), "kind": item.kind, "scope": list(item.scope)}
    if is_dataclass(item):
        plain = {each.name: _plain_field(each.name, getattr(item, each.name)) for each in fields(item)}
        if isinstance(item, Repricing) and not item.label:
            del plain["label"]
        return plain
    if isinstance(item, Mapping):
        return {name: _plain(part) for name, part in item.items()}
    return list(map(_plain, item)) if isinstance(item, tuple) else item


def _plain_field(name: str, content: Any) -> Any:
    if name in _EXACT and content is not None:
        return f"{Decimal(content):f}"
    return _plain(content)
