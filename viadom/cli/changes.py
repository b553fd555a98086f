"""What `viadom diff` has found, in words."""

import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from viadom import Change, Money, Network, OrderChange, PriceChange, Rejection, Repricing, Value
from viadom.cli.terminal import table
from viadom.cli.wording import (
    MOST_ITEMS,
    MOST_ROWS,
    counted,
    described,
    digits,
    folded,
    left_out,
    listed,
    pairs,
    priced,
)

_VERDICTS = {
    "refactoring": "A refactoring: both versions have the same products.",
    "specialisation": "A specialisation: products were lost, and none were gained.",
    "generalisation": "A generalisation: products were gained, and none were lost.",
    "edit": "An edit: products were lost, and others were gained.",
    None: "No verdict: the comparison is incomplete.",
}
_PRICE_VERDICTS = {
    "same": "No product of both versions has changed its price.",
    "added": "Only the new version has prices.",
    "removed": "Only the old version has prices.",
    "other currency": "The prices are in another currency, so they are not compared.",
}
_OPEN_QUESTIONS = {
    "lost": "whether products were lost",
    "gained": "whether products were gained",
    "lost_count": "how many were lost",
    "gained_count": "how many were gained",
    "fall": "the largest fall in price",
    "rise": "the largest rise in price",
    "orders": "some orders",
    "died": "which values died",
    "revived": "which values revived",
    "removed": "which variables and values came or went",
    "likely_renamings": "which renamings are likely",
}
_FAULTS = {
    "lost": "products were lost",
    "gained": "products were gained",
    "price": "prices have changed",
    "removed": "variables or values were removed",
    "added": "variables or values were added",
    "orders": "orders broke or changed price",
}


class Report:
    def __init__(self, change: Change, old: Network, new: Network, show_all: bool) -> None:
        self._change = change
        self._old = old
        self._new = new
        self._most_items = None if show_all else MOST_ITEMS
        self._most_rows = None if show_all else MOST_ROWS

    def lines(self) -> Iterator[str]:
        change = self._change
        yield _VERDICTS[change.kind]
        if change.left_out:
            names = listed(change.left_out, self._most_items)
            yield f"That leaves out the variables that only one version has: {names}."
        sections = (
            self._products("Lost", change.lost, change.lost_count, change.old_count, change.lost_because),
            self._products(
                "Gained", change.gained, change.gained_count, change.new_count, change.gained_because
            ),
            self._names(),
            self._renamings(),
            self._prices(),
            self._orders(),
            self._doubts(),
        )
        for section in map(list, sections):
            yield from ["", *section] if section else ()

    def guard_lines(self, guarded: Sequence[str], failed: Sequence[str], unknown: Sequence[str]) -> list[str]:
        if failed:
            return ["", f"Failed: {'; '.join(_FAULTS[kind] for kind in failed)}."]
        if unknown:
            return [
                "",
                f"Not passed: it is not known whether {' or '.join(_FAULTS[kind] for kind in unknown)}.",
            ]
        if not guarded:
            return []
        lines = ["", f"Passed: --fail-on {','.join(guarded)}."]
        if gone := [name for name in self._change.left_out if name in self._old]:
            names = listed(gone, self._most_items)
            lines.append(f"But what is gone was not compared: {names}. Use --rename, or --fail-on removed.")
        return lines

    def _products(
        self,
        word: str,
        example: Mapping[str, Value] | None,
        number: int | None,
        total: int | None,
        because: Rejection | None,
    ) -> Iterator[str]:
        if example is None:
            return
        is_lost = word == "Lost"
        own, other = (self._old, self._new) if is_lost else (self._new, self._old)
        amount = "some products"
        if number is not None and total is not None:
            amount = f"{digits(number, ',')} of {counted(total, 'product')}"
        yield f"{word}: {amount}. For example:"
        yield f"  {self._product(example, own, because.values if because else {})}"
        if because is None:
            return
        version = f"The {'new' if is_lost else 'old'} version"
        if because.lack:
            yield f"  {version} {because.lack}."
            return
        subject = self._pairs(because.values) if because.values else "every product"
        yield f"  {version} rules out {subject}{', by:' if because.constraints else '.'}"
        shown = because.constraints[: self._most_items]
        yield from (f"    - {described(constraint, other)}" for constraint in shown)
        yield from (f"    {line}" for line in left_out(len(because.constraints), len(shown), "constraint"))

    def _product(self, product: Mapping[str, Value], network: Network, first: Mapping[str, Value]) -> str:
        """Of a model of features, only the selected ones. If the list is cut, those that matter come `first`."""
        ignored = set(self._change.ignored)
        names = [name for name in product if name not in ignored]
        if self._most_items is not None and len(names) > self._most_items + 1:
            names.sort(key=lambda name: name not in first)
        if not _has_features(network):
            return self._pairs({name: product[name] for name in names})
        selected = [
            name if product[name] == 1 else f"{name} = {product[name]}" for name in names if product[name]
        ]
        return listed(selected, self._most_items) or "nothing selected"

    def _pairs(self, values: Mapping[str, Value]) -> str:
        return listed([f"{name} = {value}" for name, value in values.items()], self._most_items)

    def _names(self) -> Iterator[str]:
        change = self._change
        for title, names in (("Variables removed", change.removed), ("Variables added", change.added)):
            if names:
                yield f"{title}: {listed(names, self._most_items)}."
        yield from self._values("Values removed", change.removed_values)
        yield from self._values("Values added", change.added_values)
        if change.new_count == 0:
            subject = "Neither version has any" if change.old_count == 0 else "The new version has no"
            yield f"{subject} product at all. To see why, run viadom explain on the new one."
        else:
            yield from self._lives(change.died, "No longer in any product", "Now in every product")
        if change.old_count != 0:
            yield from self._lives(change.revived, "Now in some product", "No longer in every product")
        elif change.new_count != 0:
            yield "The old version had no product at all."

    def _lives(self, values: Mapping[str, Sequence[Value]], title: str, title_of_0: str) -> Iterator[str]:
        """A feature whose value 0 has died is in every product."""
        if not _has_features(self._new):
            yield from self._values(title, values)
            return
        features = {name for name in values if self._new.domains.get(name) in ((0, 1), (1, 0))}
        for heading, value in ((title, 1), (title_of_0, 0)):
            if names := [name for name in values if name in features and value in values[name]]:
                yield f"{heading}: {listed(names, self._most_items)}."
        yield from self._values(title, {name: each for name, each in values.items() if name not in features})

    def _values(self, title: str, values: Mapping[str, Sequence[Value]]) -> Iterator[str]:
        if values:
            shown = list(values)[: self._most_rows]
            yield f"{title}:"
            yield from (f"  {name}: {folded(values[name], self._most_items)}" for name in shown)
            yield from (f"  {line}" for line in left_out(len(values), len(shown), "variable"))

    def _renamings(self) -> Iterator[str]:
        change = self._change
        if change.renamed:
            yield f"Taken as renamed: {listed(list(map(str, change.renamed)), self._most_items)}."
        if likely := change.likely_renamings:
            shown = likely[: self._most_rows]
            yield "Likely renamings. Confirm each with its option, or all with --accept-renamings:"
            rows = [(f"--rename {shlex.quote(str(each))}", each.evidence) for each in shown]
            yield from (
                f"  {line}" for line in [*table(rows), *left_out(len(likely), len(shown), "renaming")]
            )

    def _prices(self) -> Iterator[str]:
        change = self._change
        if change.prices in _PRICE_VERDICTS:
            yield _PRICE_VERDICTS[change.prices]
        if change.prices == "same" and (names := self._priced_but_left_out()):
            yield f"That counts only the cheapest choice of {listed(names, self._most_items)}."
        if change.repriced:
            yield "Prices changed:"
            yield from self._bill(change.repriced, "  ")
        if change.changed_charges:
            yield f"Charges changed: {listed(change.changed_charges, self._most_items)}."
        for word, move in (("rise", change.rise), ("fall", change.fall)):
            if move is not None:
                yield from self._move(word, move)

    def _priced_but_left_out(self) -> list[str]:
        lists = [each.prices for each in (self._old, self._new) if each.prices]
        charged = {name for each in lists for term in each.tables + each.charges for name in term.variables}
        return [name for name in (*self._change.left_out, *self._change.ignored) if name in charged]

    def _move(self, word: str, move: PriceChange) -> Iterator[str]:
        amount = priced(max(move.amount, -move.amount), self._new)
        yield f"Largest {word}: {amount}, {self._from_to(move.old_price, move.new_price)}, for:"
        moved = {name: value for part in move.parts for name, value in part.values.items()}
        yield f"  {self._product(move.product, self._new, moved)}"
        if not all(part in self._change.repriced for part in move.parts):
            yield from self._bill(move.parts, "    - ")

    def _bill(self, parts: Sequence[Repricing], indent: str) -> Iterator[str]:
        shown = parts[: self._most_rows]
        for part in shown:
            subject = part.label or pairs(part.values) or "the base price"
            yield f"{indent}{subject}: {self._from_to(part.old_price, part.new_price)}"
        yield from (f"  {line}" for line in left_out(len(parts), len(shown), "price"))

    def _from_to(self, old: Money, new: Money) -> str:
        return f"from {priced(old, self._old)} to {priced(new, self._new)}"

    def _orders(self) -> Iterator[str]:
        orders = self._change.orders
        if orders is None:
            return
        changed = [each for verdict in ("broken", "repriced") for each in orders if each.verdict == verdict]
        shown = changed[: self._most_rows]
        has_one_file = len({each.file for each in orders}) == 1 and all(each.line for each in orders)
        if shown:
            rows = [(each.line if has_one_file else _place(each), self._fate(each)) for each in shown]
            yield from table(
                rows, ["line" if has_one_file else "order", "what has changed"], ">" * has_one_file
            )
            yield from left_out(len(changed), len(shown), "order")
        number = Counter[str](each.verdict for each in orders)
        words = {
            "broken": "broke",
            "repriced": "changed price",
            "same": "did not change",
            "never possible": "did not fit the old version either",
            "undecided": "not checked",
        }
        fates = ", ".join(f"{number[verdict]:,} {word}" for verdict, word in words.items() if number[verdict])
        yield f"Of {counted(len(orders), 'order')}: {fates or 'nothing to compare'}."
        yield from self._change.notes

    def _fate(self, order: OrderChange) -> str:
        because = order.because
        if because is None:
            assert order.old_price is not None and order.new_price is not None
            return f"its price, {self._from_to(order.old_price, order.new_price)}"
        if because.lack:
            return f"broken: the new version {because.lack}"
        reasons = [described(constraint, self._new) for constraint in because.constraints]
        cells = f" at {self._pairs(because.values)}" if because.values else ""
        return f"broken{cells}: {listed(reasons, self._most_items and 3) or 'no product fits it'}"

    def _doubts(self) -> Iterator[str]:
        change = self._change
        questions = [_OPEN_QUESTIONS[name] for name in change.undecided if name in _OPEN_QUESTIONS]
        if not questions:
            return
        if change.stopped_by is not None:
            yield f"Stopped early, by the {change.stopped_by}. Not known: {'; '.join(questions)}."
        elif {"lost_count", "gained_count"}.issuperset(change.undecided):
            yield "The model is too wide to count. --no-count spares the attempt."
        else:
            yield f"Not known: {'; '.join(questions)}."


def _has_features(network: Network) -> bool:
    return network.features is not None or (not network.options and set(network.domains.values()) == {(0, 1)})


def _place(order: OrderChange) -> str:
    return f"{order.file}, line {order.line}" if order.line else order.file or ""
