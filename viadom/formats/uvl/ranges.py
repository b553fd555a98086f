"""UVL gives an Integer feature no range. This finds one that its constraints imply, by interval arithmetic."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import Any, NamedTuple

from viadom.formats.bounds import bounds
from viadom.formats.parsing.draft import Draft
from viadom.models.expressions import Expression, Variable, nodes
from viadom.models.features import Feature, features_in

#: A bound beyond this is as good as none, and keeps the arithmetic small.
_FAR = 2**62
_DENIED = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}


class Interval(NamedTuple):
    """Each end is an integer or infinite."""

    low: float
    high: float


_ALL, _NONE = Interval(-inf, inf), Interval(inf, -inf)
#: For some Integer features, where the value lies if the feature is selected.
_Found = dict[str, Interval]


class Ranges:
    def __init__(self, root: Feature, draft: Draft) -> None:
        self._draft, self._root = draft, root.name
        self.intervals = {each.integer: _ALL for each in features_in(root) if each.integer is not None}
        #: For each feature, the highest one that it is always selected with.
        self._anchor = {root.name: root.name}
        #: For each Integer feature, its own anchor and then those of its ancestors.
        self._needs: dict[str, list[str]] = {}
        above: dict[str, str] = {}
        for parent in features_in(root):
            anchor = self._anchor[parent.name]
            for group in parent.groups:
                for child in group.features:
                    self._anchor[child.name] = anchor if group.kind == "mandatory" else child.name
                    above[child.name] = anchor
            if parent.integer is not None:
                needs = self._needs[parent.integer] = [anchor]
                while needs[-1] in above:
                    needs.append(above[needs[-1]])

    def is_always_selected(self, integer: str) -> bool:
        return self._needs[integer][0] == self._root

    def narrow(self, formulas: Iterable[Expression]) -> None:
        """Short formulas go first, and one is read again only when a range in it has shrunk by much."""
        relevant: list[tuple[Expression, set[str]]] = []
        watchers = defaultdict(list)
        for formula in formulas:
            parts = list(nodes(formula))
            if scope := {each.name for each in parts if isinstance(each, Variable)} & self.intervals.keys():
                for name in scope:
                    watchers[name].append((len(parts), len(relevant)))
                relevant.append((formula, scope))
        waiting = {entry for entries in watchers.values() for entry in entries}
        queue = sorted(waiting)
        while queue:
            waiting.remove(entry := heapq.heappop(queue))
            size, (formula, scope) = entry[0], relevant[entry[1]]
            self._draft.spend("terms", size)
            for name, found in self._implied(formula, True, scope, {}).items():
                old = self.intervals[name]
                new = self.intervals[name] = _meet(old, found)
                if _is_much_narrower(new, old):
                    for watcher in set(watchers[name]) - waiting:
                        waiting.add(watcher)
                        heapq.heappush(queue, watcher)

    def _implied(self, formula: Expression, truth: bool, scope: set[str], known: dict[Any, _Found]) -> _Found:
        """What follows for the features in `scope` if the `formula` has this `truth`."""
        if (key := (id(formula), truth)) not in known:
            known[key] = self._worked_out(formula, truth, scope, known)
            self._draft.spend("terms", len(known[key]))
        return known[key]

    def _worked_out(
        self, formula: Expression, truth: bool, scope: set[str], known: dict[Any, _Found]
    ) -> _Found:
        if isinstance(formula, Variable):
            if truth:
                return {}
            self._draft.spend("terms", len(scope))
            return {name: _NONE for name in scope if self._anchor[formula.name] in self._needs[name]}

        def given(*truths: bool) -> list[_Found]:
            return [self._implied(part, each, scope, known) for part, each in zip(formula.operands, truths)]

        match formula.operator:
            case "not":
                return given(not truth)[0]
            case "and" | "or" as operator:
                parts = given(*[truth] * len(formula.operands))
                return _all_of(parts) if (operator == "and") == truth else _any_of(parts)
            case "imp":
                return _any_of(given(False, True)) if truth else _all_of(given(True, False))
            case "iff":
                return _any_of([_all_of(given(True, truth)), _all_of(given(False, not truth))])
        term, limit = formula.operands
        low, high = {
            **{"eq": (limit, limit), "ne": _ALL},
            **{"lt": (-inf, limit - 1), "le": (-inf, limit), "gt": (limit + 1, inf), "ge": (limit, inf)},
        }[formula.operator if truth else _DENIED[formula.operator]]
        return _all_of({name: found} for name, found in self._within(term, Interval(low, high)))

    def _range_of(self, variable: str) -> Interval:
        """Where its value lies, whether or not it is selected."""
        if variable not in self.intervals:
            return Interval(0, 1)
        low, high = interval = self.intervals[variable]
        if low <= high and self.is_always_selected(variable):
            return interval
        return Interval(min(low, 0), max(high, 0))

    def _within(self, term: Expression | int, target: Interval) -> Iterator[tuple[str, Interval]]:
        """What follows if `term` lies in `target`."""
        if isinstance(term, int) or target == _ALL:
            return
        if isinstance(term, Variable):
            if term.name in self.intervals:
                yield term.name, target
        elif term.operator in _OPERATIONS:
            operation, neutral, undo = _OPERATIONS[term.operator]
            ranges = [Interval(*bounds(operand, self._range_of)) for operand in term.operands]
            for operand, rest in zip(term.operands, _all_but_each(ranges, operation, neutral)):
                yield from self._within(operand, undo(target, rest))


def _is_much_narrower(new: Interval, old: Interval) -> bool:
    if old.low > old.high or new == old:
        return False
    if inf in (-new.low, new.high):
        return (new.low == -inf, new.high == inf) != (old.low == -inf, old.high == inf)
    return 2 * (new.high - new.low) <= old.high - old.low


def _meet(a: Interval, b: Interval) -> Interval:
    low, high = max(a.low, b.low), min(a.high, b.high)
    return Interval(low, high) if low <= high else _NONE


def _all_of(parts: Iterable[_Found]) -> _Found:
    found: _Found = {}
    for part in parts:
        for name, interval in part.items():
            found[name] = _meet(found.get(name, _ALL), interval)
    return found


def _any_of(parts: Sequence[_Found]) -> _Found:
    return {
        name: Interval(min(part[name].low for part in parts), max(part[name].high for part in parts))
        for name in parts[0]
        if all(name in part for part in parts)
    }


def _widened(low: float, high: float) -> Interval:
    return Interval(-inf if low < -_FAR else min(low, _FAR), inf if high > _FAR else max(high, -_FAR))


def _plus(a: Interval, b: Interval) -> Interval:
    return _widened(a.low + b.low, a.high + b.high)


def _minus(a: Interval, b: Interval) -> Interval:
    return _widened(a.low - b.high, a.high - b.low)


def _times(a: Interval, b: Interval) -> Interval:
    corners = [x * y if x and y else 0 for x in a for y in b]
    return _widened(min(corners), max(corners))


def _over(product: Interval, factor: Interval) -> Interval:
    """Where the other factor lies."""
    if factor.high < 0:
        return _over(Interval(-product.high, -product.low), Interval(-factor.high, -factor.low))
    if factor.low > 0:
        return Interval(-_most(-product.low, factor), _most(product.high, factor))
    if product.low <= 0 <= product.high:
        return _ALL
    # Neither factor is 0, so neither is larger than the product.
    largest = max(-product.low, product.high)
    return Interval(-largest, largest)


def _most(product: float, factor: Interval) -> float:
    """The largest integer that some positive `factor` takes to at most `product`."""
    return inf if product == inf else max(0 if each == inf else product // each for each in factor)


_Operation = Callable[[Interval, Interval], Interval]
#: Each with its neutral interval, and what undoes it.
_OPERATIONS = {"add": (_plus, Interval(0, 0), _minus), "mul": (_times, Interval(1, 1), _over)}


def _all_but_each(ranges: list[Interval], operation: _Operation, neutral: Interval) -> Iterator[Interval]:
    before = accumulate(ranges[:-1], operation, initial=neutral)
    after = list(accumulate(ranges[:0:-1], operation, initial=neutral))
    return map(operation, before, reversed(after))
