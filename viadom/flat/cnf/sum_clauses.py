"""Sums as clauses: the best encoding that stays small.

| The sum | Its encoding |
|---|---|
| One term | A set of values |
| Two terms that equal a constant | Each weight implies its partner |
| More terms, each 0 or 1 | At most one, or a totalizer |
| Two terms within bounds | The order encoding |
| Any other | A decision diagram for each bound |
| One that is too large for its encoding | An adder |
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from viadom.flat.cnf.counters import adder, totalizer
from viadom.flat.cnf.formula import TOP, Clauses, Formula, Term, conjunction, disjunction
from viadom.flat.primitives import Sum
from viadom.models.index import Indices, Mask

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
        """The greatest sum."""
        return sum(term.greatest for term in self.terms)

    def mirrored(self) -> "_Range":
        """The same condition, on what the sum lacks of its `total`."""
        total = self.total
        terms = [term.mirrored() for term in self.terms]
        return _Range(terms, total - self.high, total - self.low, self.literal)

    @property
    def reach(self) -> int:
        """How far one must count to decide it."""
        if self.high == self.total:
            return self.low
        return self.high + 1


class _AtMost(NamedTuple):
    """The sum of the `terms` is at most `bound`."""

    terms: list[Term]
    bound: int


def encode_sum(formula: Formula, constraint: Sum, literal: int) -> Clauses:
    """The SAT `literal` holds if and only if the sum lies within its bounds."""
    goal = _in_lowest_terms(constraint, literal)
    term_count = len(goal.terms)
    if goal.low > goal.high:
        return iter([(-literal,)])
    if term_count == 1:
        return _single_term(formula, goal)
    if term_count == 2 and goal.low == goal.high:
        return _pair_equality(formula, goal)
    if term_count > 2 and all(term.greatest == 1 for term in goal.terms):
        return _cardinality(formula, goal)
    return _by_bounds(formula, goal)


def _in_lowest_terms(constraint: Sum, literal: int) -> _Range:
    """Divide by the greatest common divisor of the weights, and round the bounds inwards."""
    divisor = int(np.gcd.reduce(np.concatenate(constraint.weights)))
    terms = [
        Term.of(variable, weights // divisor)
        for variable, weights in zip(constraint.scope, constraint.weights)
    ]
    low = (constraint.low + divisor - 1) // divisor
    high = constraint.high // divisor
    return _Range(terms, low, high, literal)


def _single_term(formula: Formula, goal: _Range) -> Clauses:
    [term] = goal.terms
    is_inside = (goal.low <= term.weights) & (term.weights <= goal.high)
    return disjunction(goal.literal, [formula.member(term.variable, is_inside)])


def _pair_equality(formula: Formula, goal: _Range) -> Clauses:
    """For `literal <=> x + y = k`, and each weight `a`:

    - literal and x = a  =>  y = k - a, and likewise from y to x
    - x = a and y = k - a  =>  literal
    """
    left = yield from formula.exactly(goal.terms[0])
    right = yield from formula.exactly(goal.terms[1])
    for weight, taken in left.items():
        partner = right.get(goal.low - weight, -TOP)
        yield -goal.literal, -taken, partner
        if goal.literal != TOP:
            yield goal.literal, -taken, -partner
    for weight, taken in right.items():
        partner = left.get(goal.low - weight, -TOP)
        yield -goal.literal, -taken, partner


def _cardinality(formula: Formula, goal: _Range) -> Clauses:
    """Each term is 0 or 1. Count the ones or the zeros, whichever is decided sooner."""
    mirrored = goal.mirrored()
    if mirrored.reach < goal.reach:
        goal = mirrored
    inputs = [formula.member(term.variable, term.ranks == 1) for term in goal.terms]
    if goal.literal == TOP and goal.high == 1:
        yield from formula.at_most_one(inputs)
        if goal.low == 1:
            yield inputs
    elif len(inputs) * goal.reach <= _TOTALIZER_LIMIT:
        at_least = yield from totalizer(formula, inputs, goal.reach)
        reaches_low = at_least[goal.low]
        # If `high` is the greatest sum, this is the false literal at the end.
        passes_high = at_least[min(goal.high, goal.reach) + 1]
        yield from conjunction(goal.literal, [reaches_low, -passes_high])
    else:
        yield from _by_adder(formula, goal)


def _by_adder(formula: Formula, goal: _Range) -> Clauses:
    reaches_low, passes_high = yield from adder(formula, goal.terms, [goal.low, goal.high + 1])
    yield from conjunction(goal.literal, [reaches_low, -passes_high])


def _by_bounds(formula: Formula, goal: _Range) -> Clauses:
    """Each direction of the equivalence, as implications:

    - literal  =>  sum <= high and sum >= low
    - not literal  =>  sum < low or sum > high
    """
    inside, outside = _upper_bounds(goal)
    # Two ways out need a new variable each, and the clauses for those go in one direction only.
    if formula.functional and len(outside) > 1:
        yield from _by_adder(formula, goal)
        return
    encoders = []
    for at_most in inside + outside:
        encoder = _encoder_of(formula, at_most)
        if encoder is None:
            yield from _by_adder(formula, goal)
            return
        encoders.append(encoder)
    if len(outside) == 1:
        ways_out = [-goal.literal]
    else:
        ways_out = formula.several(len(outside)).tolist()
        yield goal.literal, *ways_out
    conditions = [goal.literal for _ in inside] + ways_out
    for encoder, condition in zip(encoders, conditions):
        yield from encoder(condition)


def _upper_bounds(goal: _Range) -> tuple[list[_AtMost], list[_AtMost]]:
    """Those that all hold inside the range, and those of which one holds outside it.

    A lower bound on the sum is an upper bound on its mirror image. One that no sum meets, or every sum, is left out.
    """
    total = goal.total
    terms = sorted(goal.terms, key=lambda term: -term.greatest)
    mirrored = [term.mirrored() for term in terms]
    inside = []
    if goal.literal != -TOP:
        if goal.high < total:
            inside.append(_AtMost(terms, goal.high))
        if goal.low > 0:
            inside.append(_AtMost(mirrored, total - goal.low))
    outside = []
    if goal.literal != TOP:
        if goal.low > 0:
            outside.append(_AtMost(terms, goal.low - 1))
        if goal.high < total:
            outside.append(_AtMost(mirrored, total - goal.high - 1))
    return inside, outside


def _encoder_of(formula: Formula, at_most: _AtMost) -> Callable[[int], Clauses] | None:
    """A function from a condition to the clauses by which it implies the bound. `None` if they would be too many."""
    if len(at_most.terms) == 2:
        return partial(_pair_at_most, formula, at_most.terms, at_most.bound)
    slacks = _slacks(at_most.terms, at_most.bound)
    if slacks is None:
        return None
    return partial(_diagram_at_most, formula, at_most.terms, slacks)


def _pair_at_most(formula: Formula, terms: list[Term], bound: int, condition: int) -> Clauses:
    """The order encoding. For each weight `a`: `condition and x >= a  =>  not y > bound - a`."""
    left, right = terms
    too_much = _exceeds(formula, right, bound - left.levels)
    reached = formula.at_least(left)[:-1]
    # A level that rules out no more than the one below it needs no clause.
    is_needed = np.diff(too_much, prepend=-TOP) != 0
    for level, excess in zip(reached[is_needed].tolist(), too_much[is_needed].tolist()):
        yield -condition, -level, -excess


def _exceeds(formula: Formula, term: Term, bounds: Indices) -> Indices:
    """For each of the `bounds`, the literal that says that the weight of `term` is greater."""
    next_levels = np.searchsorted(term.levels, bounds, side="right")
    return formula.at_least(term)[next_levels]


def _slacks(terms: list[Term], bound: int) -> list[Indices] | None:
    """Before each term, what can be left of `bound` while the outcome is still open. `None` if too many."""
    slacks = [np.array([bound])]
    rest = sum(term.greatest for term in terms)
    arc_count = 0
    for term in terms[:-1]:
        arc_count += len(slacks[-1]) * len(term.levels)
        if arc_count > _DIAGRAM_LIMIT:
            return None
        rest -= term.greatest
        left = np.unique(slacks[-1][:, None] - term.levels)
        is_open = (left >= 0) & (left < rest)
        slacks.append(left[is_open])
    return slacks


def _diagram_at_most(formula: Formula, terms: list[Term], slacks: list[Indices], condition: int) -> Clauses:
    """A node says that the remaining terms fit in its slack (Abío and Stuckey, 2014). The `condition` implies the root.

    It is built from the last term up. Slacks that have the same children form an interval, and share one node.
    """
    # The node of each slack on the layer below, and the most that the terms from there on can add.
    nodes = -_exceeds(formula, terms[-1], slacks[-1])
    rest = terms[-1].greatest
    for depth in reversed(range(len(terms) - 1)):
        term = terms[depth]
        left = slacks[depth][:, None] - term.levels
        children = _nodes_for(left, slacks[depth + 1], nodes, rest)
        starts_interval = _differs_from_row_above(children)
        children = children[starts_interval]
        interval_nodes, clauses = _layer(formula, term, children)
        yield from clauses
        nodes = interval_nodes[np.cumsum(starts_interval) - 1]
        rest += term.greatest
    yield -condition, int(nodes[0])


def _nodes_for(left: Indices, slacks: Indices, nodes: Indices, rest: int) -> Indices:
    """For each slack that is `left`: false if it is negative, true if the `rest` always fits, and else its node."""
    # The appended entry is for what lies past all the `slacks`.
    found = np.append(nodes, TOP)[np.searchsorted(slacks, left)]
    found[left >= rest] = TOP
    found[left < 0] = -TOP
    return found


def _differs_from_row_above(matrix: Indices) -> Mask:
    differs = np.ones(len(matrix), np.bool_)
    differs[1:] = (matrix[1:] != matrix[:-1]).any(axis=1)
    return differs


def _layer(formula: Formula, term: Term, children: Indices) -> tuple[Indices, list[list[int]]]:
    """A node for each row of `children`, which has a child for each level of the `term`, and the clauses of those.

    - node and term >= level  =>  child
    - child and term <= level  =>  node, if the formula is functional

    A child implies those of the lower levels, so of a run of equal children only one needs each clause.
    """
    starts_run = np.diff(children, axis=1, prepend=TOP) != 0
    # A node that does not depend on its term is its child.
    depends_on_term = starts_run[:, 1:].any(axis=1)
    nodes = children[:, 0].copy()
    nodes[depends_on_term] = formula.several(np.count_nonzero(depends_on_term))
    at_least = formula.at_least(term)
    rows, levels = np.nonzero(starts_run & depends_on_term[:, None])
    clauses = np.column_stack([-nodes[rows], -at_least[levels], children[rows, levels]]).tolist()
    if formula.functional:
        ends_run = np.diff(children, axis=1, append=-TOP) != 0
        rows, levels = np.nonzero(ends_run & depends_on_term[:, None])
        clauses += np.column_stack([nodes[rows], at_least[levels + 1], -children[rows, levels]]).tolist()
    return nodes, clauses
