"""Which unnamed variables of two DIMACS files play the same part, whatever their numbers.

This is colour refinement. A variable's colour is a hash of the clauses that it stands in, and two variables are twins
if they alone have that colour. Twins only guide the comparison, which checks all that it takes from them. So a wrong
pair costs time, and nothing else.
"""

import numpy as np
from numpy.typing import NDArray

from viadom.models.clause_lists import ClauseList
from viadom.models.network import clause_list_of
from viadom.queries.diff.pairing import Side, nameless
from viadom.runtime.deadline import Deadline

Colours = NDArray[np.uint64]

#: Where a look at their own clauses pairs no variables, this many further layers are taken in.
_RADIUS = 3
_MOST_ROUNDS = 200


def pair_by_structure(old: Side, new: Side, deadline: Deadline) -> None:
    """Gives the unnamed variables new twins, in the place of those with the same number."""
    lists = [clause_list_of(side.network) for side in (old, new)]
    if not lists[0] or not lists[1] or not old.ignored or not new.ignored:
        return
    was = _Formula(old, lists[0], _unnamed(old, new))
    now = _Formula(new, lists[1], _unnamed(new, old))
    namesakes = {name: partner.name for name, partner in old.partners.items()}
    namesakes |= {name: twin for name, twin in old.ignored.items() if twin is not None}
    _settle(was, now, old.network.index.numbers(namesakes), new.network.index.numbers(namesakes.values()))
    for _ in range(_MOST_ROUNDS):
        ours, theirs = _next_twins(was, now)
        if not len(ours):
            return
        deadline.check()
        _settle(was, now, ours, theirs)
        for one, other in zip(ours.tolist(), theirs.tolist()):
            old.ignored[old.network.variables[one]] = new.network.variables[other]
            new.ignored[new.network.variables[other]] = old.network.variables[one]


def _unnamed(side: Side, other: Side) -> list[str]:
    """They lose the twins that they had by number."""
    unnamed = nameless(side.network)
    names = [name for name in side.ignored if name in unnamed]
    for name in names:
        if (twin := side.ignored[name]) is not None:
            other.ignored[twin] = None
        side.ignored[name] = None
    return names


class _Formula:
    def __init__(self, side: Side, clauses: ClauseList, unnamed: list[str]) -> None:
        #: The colour of each variable that has its counterpart, and 0 for the others.
        self.settled: Colours = np.zeros(len(clauses.variables), np.uint64)
        self.is_open = np.zeros(len(clauses.variables), np.bool_)
        self.is_open[side.network.index.numbers(unnamed)] = True
        # For each literal.
        self._clause = np.repeat(np.arange(len(clauses)), np.diff(clauses.start))
        self._variable = clauses.literals >> 2
        self._sign = (clauses.literals & 2).astype(np.uint64)

    def drop_settled_clauses(self) -> None:
        is_needed = np.zeros(self._clause.max(initial=0) + 1, np.bool_)
        is_needed[self._clause[self.is_open[self._variable]]] = True
        kept = is_needed[self._clause]
        self._clause = self._clause[kept]
        self._variable = self._variable[kept]
        self._sign = self._sign[kept]

    def refined(self, colours: Colours) -> Colours:
        of_literals = _mixed(colours[self._variable] + self._sign)
        of_clauses = _sums(of_literals, self._clause, self._clause.max(initial=0) + 1)
        of_places = _mixed(_mixed(of_clauses)[self._clause] + self._sign)
        return np.where(
            self.is_open, _mixed(colours + _sums(of_places, self._variable, len(colours))), colours
        )


def _settle(was: _Formula, now: _Formula, ours: NDArray[np.int64], theirs: NDArray[np.int64]) -> None:
    for formula, numbers in ((was, ours), (now, theirs)):
        formula.settled[numbers] = _mixed(theirs.astype(np.uint64))
        formula.is_open[numbers] = False
        formula.drop_settled_clauses()


def _next_twins(was: _Formula, now: _Formula) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """A short look comes first, since a change to one clause alters all colours within the radius."""
    formulas = was, now
    numbers = [np.flatnonzero(each.is_open) for each in formulas]
    colours = [each.settled for each in formulas]
    layers = []
    for _ in range(1 + _RADIUS):
        colours = [formula.refined(each) for formula, each in zip(formulas, colours)]
        layers.append([each[open_ones] for each, open_ones in zip(colours, numbers)])
        ours, theirs = _equal(layers[-1], allows_ties=False)
        if len(ours):
            return numbers[0][ours], numbers[1][theirs]
    for layer in reversed(layers):
        ours, theirs = _equal(layer, allows_ties=True)
        if len(ours):
            break
    return numbers[0][ours], numbers[1][theirs]


def _equal(layer: list[Colours], allows_ties: bool) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where its two arrays have equal colours. Each must be as frequent in both, and ties pair off in order."""
    keys = []
    for colours in layer:
        order = np.argsort(colours, kind="stable")
        _, firsts, sizes = np.unique(colours[order], return_index=True, return_counts=True)
        ranks = np.arange(len(order)) - np.repeat(firsts, sizes)
        sizes = np.repeat(sizes, sizes)
        key = _mixed(colours[order] + sizes.astype(np.uint64)) + ranks.astype(np.uint64)
        kept = np.ones(len(order), np.bool_) if allows_ties else sizes == 1
        keys.append((key[kept], order[kept]))
    _, ours, theirs = np.intersect1d(keys[0][0], keys[1][0], return_indices=True)
    return keys[0][1][ours], keys[1][1][theirs]


def _sums(terms: Colours, owners: NDArray[np.int64], count: int) -> Colours:
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, owners, terms)
    return sums


def _mixed(numbers: Colours) -> Colours:
    """The finaliser of SplitMix64."""
    numbers = numbers + np.uint64(0x9E3779B97F4A7C15)
    numbers = (numbers ^ (numbers >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ (numbers >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return numbers ^ (numbers >> np.uint64(31))
