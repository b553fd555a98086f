"""UVL gives an Integer feature no range. This finds one that its constraints imply."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from viadom.formats.parsing.draft import Draft
from viadom.models.expressions import Expression, Variable, nodes
from viadom.models.features import Feature, features_in
from viadom.models.intervals import (
    EMPTY,
    UNBOUNDED,
    ZERO,
    ZERO_OR_ONE,
    Interval,
    hull,
    intersection,
    is_much_narrower,
)
from viadom.models.narrowing import implied_by

#: Where a comparison is false, its opposite is true, because the reader's arithmetic is defined everywhere.
_OPPOSITES = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}

#: For some Integer features, where the value lies if the feature is selected.
_Found = dict[str, Interval]


class _Reading(NamedTuple):
    """One pass over one constraint."""

    #: The Integer features in the constraint.
    scope: set[str]
    #: What has been found for each part of it, by the part's address and truth.
    known: dict[tuple[int, bool], _Found]


class Ranges:
    def __init__(self, root: Feature, draft: Draft) -> None:
        self._draft = draft
        self._root = root.name
        self.intervals = {each.integer: UNBOUNDED for each in features_in(root) if each.integer is not None}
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
                needs = [anchor]
                while needs[-1] in above:
                    needs.append(above[needs[-1]])
                self._needs[parent.integer] = needs

    def is_always_selected(self, integer: str) -> bool:
        return self._needs[integer][0] == self._root

    def narrow(self, formulas: Iterable[Expression]) -> None:
        """Short formulas go first, and one is read again only when a range in it has shrunk by much."""
        relevant: list[tuple[Expression, set[str]]] = []
        # For each Integer feature, the size of its formulas and their position among the relevant ones.
        watchers: dict[str, set[tuple[int, int]]] = defaultdict(set)
        for formula in formulas:
            parts = list(nodes(formula))
            scope = {each.name for each in parts if isinstance(each, Variable)} & self.intervals.keys()
            if scope:
                for name in scope:
                    watchers[name].add((len(parts), len(relevant)))
                relevant.append((formula, scope))
        queued = {entry for entries in watchers.values() for entry in entries}
        queue = sorted(queued)
        while queue:
            entry = heapq.heappop(queue)
            queued.remove(entry)
            size, position = entry
            self._draft.spend("terms", size)
            for name in self._revise(*relevant[position]):
                for woken in watchers[name] - queued:
                    heapq.heappush(queue, woken)
                    queued.add(woken)

    def _revise(self, formula: Expression, scope: set[str]) -> list[str]:
        """Narrows the ranges by one formula, and returns the features whose range has shrunk by much."""
        shrunk = []
        for name, implied in self._implied(formula, True, _Reading(scope, {})).items():
            old = self.intervals[name]
            self.intervals[name] = intersection(old, implied)
            if is_much_narrower(self.intervals[name], old):
                shrunk.append(name)
        return shrunk

    def _implied(self, formula: Expression, truth: bool, reading: _Reading) -> _Found:
        """What follows if the `formula` has this `truth`."""
        key = (id(formula), truth)
        if key not in reading.known:
            reading.known[key] = self._worked_out(formula, truth, reading)
            self._draft.spend("terms", len(reading.known[key]))
        return reading.known[key]

    def _worked_out(self, formula: Expression, truth: bool, reading: _Reading) -> _Found:
        if isinstance(formula, Variable):
            return {} if truth else self._implied_by_absence(formula.name, reading.scope)

        def given(*truths: bool) -> list[_Found]:
            return [self._implied(part, each, reading) for part, each in zip(formula.operands, truths)]

        match formula.operator:
            case "not":
                return given(not truth)[0]
            case "and":
                parts = given(*[truth] * len(formula.operands))
                return _all_of(parts) if truth else _any_of(parts)
            case "or":
                parts = given(*[truth] * len(formula.operands))
                return _any_of(parts) if truth else _all_of(parts)
            case "imp":
                return _any_of(given(False, True)) if truth else _all_of(given(True, False))
            case "iff":
                return _any_of([_all_of(given(True, truth)), _all_of(given(False, not truth))])
        if truth:
            return self._implied_by_comparison(formula)
        return self._implied_by_comparison(Expression(_OPPOSITES[formula.operator], formula.operands))

    def _implied_by_absence(self, feature: str, scope: set[str]) -> _Found:
        """An Integer feature that needs this one cannot be selected, so it has no value to allow for."""
        self._draft.spend("terms", len(scope))
        return {name: EMPTY for name in scope if self._anchor[feature] in self._needs[name]}

    def _implied_by_comparison(self, comparison: Expression) -> _Found:
        implied = implied_by(comparison, self._range_of)
        return _all_of({name: interval} for name, interval in implied if name in self.intervals)

    def _range_of(self, variable: str) -> Interval:
        """Where its value lies, whether or not it is selected."""
        if variable not in self.intervals:
            return ZERO_OR_ONE
        interval = self.intervals[variable]
        if self.is_always_selected(variable) and not interval.is_empty:
            return interval
        return hull([interval, ZERO])


def _all_of(parts: Iterable[_Found]) -> _Found:
    found: _Found = {}
    for part in parts:
        for name, interval in part.items():
            found[name] = intersection(found.get(name, UNBOUNDED), interval)
    return found


def _any_of(parts: Sequence[_Found]) -> _Found:
    found: _Found = {}
    for name in parts[0]:
        if all(name in part for part in parts):
            found[name] = hull(part[name] for part in parts)
    return found
