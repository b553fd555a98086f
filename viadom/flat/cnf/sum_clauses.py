"""Sums as clauses: the best encoding that stays small."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from viadom.flat.cnf.counters import adder, totalizer
from viadom.flat.cnf.formula import TOP, Clauses, Formula, Term, disjunction
from viadom.flat.primitives import Sum
from viadom.models.index import Indices

#: The most arcs that a decision diagram may have, before its nodes are merged.
_DIAGRAM_LIMIT = 60_000
#: The most that the number of terms, times the count to be reached, may be in a totalizer.
_TOTALIZER_LIMIT = 300_000


class _Range(NamedTuple):
    """`literal` holds if and only if the sum of the `terms` lies between `low` and `high`."""

    terms: list[Term]
    low: int
    high: int
    literal: int

    @property
    def total(self) -> int:
        return sum(term.greatest for term in self.terms)

    def mirrored(self) -> "_Range":
        total = self.total
        return _Range(
            [term.mirrored() for term in self.terms], total - self.high, total - self.low, self.literal
        )

    @property
    def reach(self) -> int:
        """How far one must count to decide it."""
        return self.low if self.high == self.total else self.high + 1


def encode_sum(formula: Formula, constraint: Sum, literal: int) -> Clauses:
    divisor = int(np.gcd.reduce(np.concatenate(constraint.weights)))
    terms = [Term.of(x, weights // divisor) for x, weights in zip(constraint.scope, constraint.weights)]
    goal = _Range(terms, -(-constraint.low // divisor), constraint.high // divisor, literal)
    if goal.low > goal.high:
        return iter([(-literal,)])
    if len(terms) == 1:
        weights = terms[0].levels[terms[0].ranks]
        return disjunction(
            literal, [formula.member(terms[0].variable, (goal.low <= weights) & (weights <= goal.high))]
        )
    if len(terms) == 2 and goal.low == goal.high:
        return _pair_equality(formula, goal)
    if len(terms) > 2 and goal.total == len(terms):
        return _cardinality(formula, min(goal, goal.mirrored(), key=lambda each: each.reach))
    return _by_bounds(formula, goal)


def _pair_equality(formula: Formula, goal: _Range) -> Clauses:
    sides = []
    for term in goal.terms:
        sides.append(dict(zip(term.levels.tolist(), (yield from formula.exactly(term)))))
    for side, other in sides, sides[::-1]:
        for weight, taken in side.items():
            partner = other.get(goal.low - weight, -TOP)
            yield -goal.literal, -taken, partner
            if side is sides[0] and goal.literal != TOP:
                yield goal.literal, -taken, -partner


def _cardinality(formula: Formula, goal: _Range) -> Clauses:
    inputs = [formula.member(term.variable, term.ranks == 1) for term in goal.terms]
    if goal.literal == TOP and goal.high == 1:
        yield from formula.at_most_one(inputs)
        if goal.low:
            yield inputs
    elif len(inputs) * goal.reach <= _TOTALIZER_LIMIT:
        reached = yield from totalizer(formula, inputs, goal.reach)
        yield from _between(goal.literal, reached[goal.low], reached[min(goal.high, goal.reach) + 1])
    else:
        yield from _by_adder(formula, goal)


def _by_adder(formula: Formula, goal: _Range) -> Clauses:
    reached, passed = yield from adder(formula, goal.terms, [goal.low, goal.high + 1])
    yield from _between(goal.literal, reached, passed)


def _between(literal: int, reached: int, passed: int) -> Clauses:
    return disjunction(-literal, [-reached, passed])


def _by_bounds(formula: Formula, goal: _Range) -> Clauses:
    """Each direction of the equivalence as upper bounds, on the sum or on its mirror image."""
    terms = sorted(goal.terms, key=lambda term: -term.greatest)
    mirrored, total = [term.mirrored() for term in terms], goal.total
    inside = [(terms, goal.high), (mirrored, total - goal.low)] if goal.literal != -TOP else []
    outside = [(terms, goal.low - 1), (mirrored, total - goal.high - 1)] if goal.literal != TOP else []
    inside, outside = ([side for side in sides if 0 <= side[1] < total] for sides in (inside, outside))
    if formula.functional and len(outside) > 1:
        yield from _by_adder(formula, goal)
        return
    encoders: list[Callable[[int], Clauses]] = []
    for side, bound in inside + outside:
        if len(side) == 2:
            encoders.append(partial(_pair_at_most, formula, side, bound))
        elif (slacks := _slacks(side, bound)) is not None:
            encoders.append(partial(_diagram_at_most, formula, side, slacks))
        else:
            yield from _by_adder(formula, goal)
            return
    ways_out = [-goal.literal] if len(outside) == 1 else formula.several(len(outside)).tolist()
    if len(outside) != 1:
        yield goal.literal, *ways_out
    for encoder, condition in zip(encoders, [goal.literal] * len(inside) + ways_out):
        yield from encoder(condition)


def _pair_at_most(formula: Formula, terms: list[Term], bound: int, condition: int) -> Clauses:
    left, right = terms
    too_much = formula.at_least(right)[np.searchsorted(right.levels, bound - left.levels, side="right")]
    # A level that rules out no more than the one below it needs no clause.
    needed = np.diff(too_much, prepend=-TOP) != 0
    for reached, excess in zip(formula.at_least(left)[:-1][needed].tolist(), too_much[needed].tolist()):
        yield -condition, -reached, -excess


def _slacks(terms: list[Term], bound: int) -> list[Indices] | None:
    """Before each term, what can be left of `bound` while the outcome is still open. `None` if too many."""
    slacks, rest, arcs = [np.array([bound])], sum(term.greatest for term in terms), 0
    for term in terms[:-1]:
        arcs += len(slacks[-1]) * len(term.levels)
        if arcs > _DIAGRAM_LIMIT:
            return None
        rest -= term.greatest
        left = np.unique(slacks[-1][:, None] - term.levels)
        slacks.append(left[(left >= 0) & (left < rest)])
    return slacks


def _diagram_at_most(formula: Formula, terms: list[Term], slacks: list[Indices], condition: int) -> Clauses:
    """A node says that the remaining terms fit in its slack (Abío and Stuckey, 2014).

    Slacks that lead to the same nodes form an interval, and share one node.
    """
    last, rest = terms[-1], terms[-1].greatest
    nodes = -formula.at_least(last)[np.searchsorted(last.levels, slacks[-1], side="right")]
    for depth in reversed(range(len(terms) - 1)):
        term, left = terms[depth], slacks[depth][:, None] - terms[depth].levels
        below = np.append(nodes, TOP)[np.searchsorted(slacks[depth + 1], left)]
        children = np.where(left < 0, -TOP, np.where(left >= rest, TOP, below))
        new = np.ones(len(children), np.bool_)
        new[1:] = (children[1:] != children[:-1]).any(axis=1)
        children = children[new]
        needed = np.diff(children, axis=1, prepend=TOP) != 0
        # A node that does not depend on its term is its child.
        distinct, tests = children[:, 0].copy(), needed[:, 1:].any(axis=1)
        distinct[tests] = formula.several(np.count_nonzero(tests))
        rows, levels = np.nonzero(needed & tests[:, None])
        reached = formula.at_least(term)[levels]
        yield from np.column_stack([-distinct[rows], -reached, children[rows, levels]]).tolist()
        if formula.functional:
            rows, levels = np.nonzero((np.diff(children, axis=1, append=-TOP) != 0) & tests[:, None])
            yield from np.column_stack(
                [distinct[rows], formula.at_least(term)[levels + 1], -children[rows, levels]]
            ).tolist()
        nodes, rest = distinct[np.cumsum(new) - 1], rest + term.greatest
    yield -condition, int(nodes[0])
