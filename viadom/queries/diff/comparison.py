"""The questions that make up a comparison. Each is named after the field of `Change` that it works out."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from viadom.consistency.run import Run
from viadom.diagrams.prices import CHEAPEST, DEAREST
from viadom.errors import InputError, Undecided
from viadom.formats.orders.book import Order
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec
from viadom.queries.diff.agenda import Agenda, by_turns
from viadom.queries.diff.bills import repriced_values
from viadom.queries.diff.change import (
    Change,
    Kind,
    OrderChange,
    Product,
    Rejection,
    Renaming,
    ValuesByVariable,
)
from viadom.queries.diff.counts import common_network, product_by_counts
from viadom.queries.diff.joint import Joint, Part
from viadom.queries.diff.orders import PastOrders
from viadom.queries.diff.pairing import Side
from viadom.queries.diff.prices import PriceMoves, changed_charges, incomparable
from viadom.queries.diff.rejections import Rejections
from viadom.queries.diff.search import Search
from viadom.queries.diff.translation import common_values
from viadom.queries.diff.twins import pair_by_structure
from viadom.queries.diff.version import Version

#: By whether products were lost, and whether any were gained.
_KINDS: dict[tuple[bool, bool], Kind] = {
    (False, False): "refactoring",
    (True, False): "specialisation",
    (False, True): "generalisation",
    (True, True): "edit",
}


class _Direction:
    """What one version has beyond the other. `word` is "lost" or "gained"."""

    def __init__(
        self, word: str, joint: Joint, parts: tuple[Part, Part], versions: tuple[Version, Version]
    ) -> None:
        self.word = word
        self.part = parts[0]
        self.own, self.other = versions
        self.search = Search(joint, parts, versions)
        self.rejections = Rejections(*parts, self.other)


class Comparison:
    def __init__(self, old: Side, new: Side, oracle: OracleSpec, run: Run) -> None:
        pair_by_structure(old, new, run.deadline)
        joint = Joint(old, new, run.deadline)
        self._joint = joint
        self._sides = old, new
        self._run = run
        self._old = Version(old.network, old.compared, oracle, run)
        self._new = Version(new.network, new.compared, oracle, run)
        self._lost = _Direction("lost", joint, (joint.old, joint.new), (self._old, self._new))
        self._gained = _Direction("gained", joint, (joint.new, joint.old), (self._new, self._old))
        self._agenda = Agenda(run)
        self._known = self._agenda.answers

    def require_common_ground(self, likely: Sequence[Renaming]) -> None:
        """With no variable to compare, any two models that have a solution would pass for the same."""
        old, new = self._sides
        if old.compared or new.compared or not (self._joint.old.blocks or self._joint.new.blocks):
            return
        if old.left_out or new.left_out:
            example = f", such as {likely[0]}" if likely else ""
            cure = f"If variables were renamed, give the renamings{example}."
        else:
            cure = (
                "Auxiliary and unnamed variables do not correspond between files. If the numbers in two DIMACS "
                "files do, convert one of them to DIMACS, which names each variable after its number."
            )
        raise InputError(f"The two versions have no variable to compare. {cure}")

    def change(self, count: bool, orders: Sequence[Order] | None) -> Change:
        past = None if orders is None else PastOrders(orders, self._joint, self._old, self._new)
        questions = self._questions(count, past)
        self._agenda.work_through(questions)
        if self._has_none(self._lost) and self._has_none(self._gained):
            self._agenda.glance(self._notice_if_both_are_empty)
        found = self._known | self._verdict() | self._price_verdict()
        undecided = tuple(name for name in ("kind", "prices", *questions) if name not in found)
        found["orders"] = None if past is None else past.changes
        return Change(
            **found,
            **_declarations(*self._sides),
            old_count=self._old.total,
            new_count=self._new.total,
            undecided=undecided,
            stopped_by=self._agenda.stopped_by if undecided else None,
        )

    def _questions(self, count: bool, past: PastOrders | None) -> dict[str, Callable[[], object]]:
        """The verdict comes first, and the counts, which may take longest, come last."""
        directions = self._lost, self._gained
        questions: dict[str, Callable[[], object]] = {}
        questions |= {each.word: partial(self._product, each) for each in directions}
        questions |= {f"{each.word}_because": partial(self._reason, each) for each in directions}
        if incomparable(self._old.network, self._new.network) is None:
            moves = PriceMoves(self._joint, self._old, self._new)
            questions["fall"] = partial(moves.largest, CHEAPEST)
            questions["rise"] = partial(moves.largest, DEAREST)
        if past is not None:
            questions["orders"] = past.judge
        questions["died"] = partial(self._values_only_in, self._lost)
        questions["revived"] = partial(self._values_only_in, self._gained)
        if count:
            questions |= {f"{each.word}_count": partial(self._count, each) for each in directions}
        return questions

    def _has_none(self, direction: _Direction) -> bool:
        return direction.word in self._known and self._known[direction.word] is None

    def _notice_if_both_are_empty(self) -> None:
        """Two models that have no product are a refactoring too, and their owner would want to know."""
        if self._new.ask(self._new.network.index.mask()).is_refuted:
            self._old.total = 0
            self._new.total = 0

    @cached_property
    def _common(self) -> Version:
        return self._new.of(common_network(self._joint), self._joint.compared)

    def _product(self, direction: _Direction) -> Product | None:
        """Search nearly always does. But it can founder on hidden variables or on `circuit`, where counts do not."""
        return by_turns(direction.search.product, lambda: self._product_by_counts(direction), self._run)

    def _product_by_counts(self, direction: _Direction) -> Product | None:
        return product_by_counts(direction.part, direction.own, self._common)

    def _reason(self, direction: _Direction) -> Rejection | None:
        if direction.word not in self._known:
            raise Undecided
        product = self._known[direction.word]
        return None if product is None else direction.rejections.of_product(product)

    def _count(self, direction: _Direction) -> int:
        """A version that has no product of its own has just the common ones, so those need no count."""
        if self._has_none(direction):
            return 0
        total = direction.own.count()
        opposite = self._gained if direction is self._lost else self._lost
        return total - (direction.other if self._has_none(opposite) else self._common).count()

    def _values_only_in(self, direction: _Direction) -> ValuesByVariable:
        """Those of both versions that only one has in a product, in the new version's names."""
        if self._has_none(direction):
            return {}
        own, other = (
            {(name, value) for name, values in each.closure.domains.items() for value in values}
            for each in (direction.own, direction.other)
        )
        found: dict[str, list[Value]] = {}
        for old, new, shown in common_values(*self._sides):
            here, there = (old, new) if direction is self._lost else (new, old)
            if here in own and there not in other:
                found.setdefault(shown[0], []).append(shown[1])
        return {name: tuple(values) for name, values in found.items()}

    def _verdict(self) -> dict[str, Any]:
        known = self._known
        found: dict[str, Any] = {
            f"{each.word}_count": 0 for each in (self._lost, self._gained) if self._has_none(each)
        }
        if "lost" in known and "gained" in known:
            found["kind"] = _KINDS[known["lost"] is not None, known["gained"] is not None]
        return found

    def _price_verdict(self) -> dict[str, Any]:
        known = self._known
        if verdict := incomparable(self._old.network, self._new.network):
            return {"prices": verdict}
        if known.get("rise") or known.get("fall"):
            return {
                "prices": "changed",
                "repriced": repriced_values(*self._sides),
                "changed_charges": changed_charges(self._joint),
            }
        return {"prices": "same"} if "rise" in known and "fall" in known else {}


def before_any_question(
    old: Side, new: Side, knows_names: bool, count: bool, orders: Sequence[Order] | None, stopped_by: str
) -> Change:
    """If the work stops while the versions are matched. Unless it `knows_names`, more renamings were to be followed."""
    declared = _declarations(old, new)
    prices = incomparable(old.network, new.network)
    undecided = ["kind", "lost", "gained", "lost_because", "gained_because", "died", "revived"]
    if prices is None:
        undecided += ["prices", "fall", "rise"]
    if count:
        undecided += ["lost_count", "gained_count"]
    if not knows_names:
        undecided += declared
        declared = {}
    changes = None
    if orders is not None:
        undecided.append("orders")
        changes = tuple(OrderChange(each.file, each.line, each.values, "undecided") for each in orders)
    return Change(
        **declared, prices=prices, orders=changes, undecided=tuple(undecided), stopped_by=stopped_by
    )


def _declarations(old: Side, new: Side) -> dict[str, Any]:
    """What the two files say by themselves, with no solving."""
    return {
        "added": new.lacking_in_other,
        "removed": old.lacking_in_other,
        "left_out": (*old.left_out, *new.left_out),
        "ignored": tuple(old.ignored | new.ignored),
        "added_values": _unmatched(new, {}),
        "removed_values": _unmatched(old, {name: each.name for name, each in old.partners.items()}),
    }


def _unmatched(side: Side, new_names: dict[str, str]) -> ValuesByVariable:
    values = {name: side.unmatched_values(name) for name in [*side.partners, *side.spread]}
    return {new_names.get(name, name): listed for name, listed in values.items() if listed}
