"""Checks a DRAT proof that a formula has no solution (Wetzler, Heule and Hunt, 2014), from its first step to its last.

A step adds a clause or deletes one. A clause may be added if assuming all its literals false propagates to a conflict
(RUP), or if that holds for each of its resolvents on its first literal (RAT). As in drat-trim, a literal that has been
derived stays, even if its reason is deleted.

Here a literal is `2 * v` for the variable `v`, and `2 * v + 1` for its negation.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from viadom.errors import VerificationError
from viadom.models.index import starts
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import entry_point, kernel, load_libraries
from viadom.runtime.structs import Flags, Ints, Struct, per

_NONE = -1
#: The steps between two looks at the clock.
_SLICE = 200


class Step(NamedTuple):
    is_deletion: bool
    clause: list[int]


class _Checker(Struct):
    #: The formula's clauses and then the added ones. The first two literals of a clause are the watched ones.
    given: int
    start: Ints
    literals: Ints
    is_live: Flags = per("clause")
    #: The number of a clause to add it, or `~number` to delete it. The formula's own come first.
    steps: Ints
    done: int = 0
    is_refuted: int = 0
    #: Linked lists of the watches on each literal. Clause `c` has the watches `2 * c` and `2 * c + 1`.
    first_watch: Ints
    next_watch: Ints = per("watch")
    is_true: Flags = per("literal")
    trail: Ints = per("literal")
    trail_count: int = 0
    propagated: int = 0


def check_proof(formula: Sequence[list[int]], proof: Sequence[Step], deadline: Deadline) -> None:
    """Raises `VerificationError` unless the `proof` refutes the `formula`. May raise `OutOfTime`."""
    load_libraries(__name__, deadline)
    checker = _laid_out(formula, proof)
    while checker.done < len(checker.steps) and not checker.is_refuted:
        deadline.check()
        if not _take_steps(checker, min(checker.done + _SLICE, len(checker.steps))):
            raise VerificationError(
                f"step {checker.done - len(formula) + 1:,} does not follow from those before it."
            )
    if not checker.is_refuted:
        raise VerificationError("the proof ends before it reaches a contradiction.")


def _laid_out(formula: Sequence[list[int]], proof: Sequence[Step]) -> _Checker:
    clauses: list[list[int]] = []
    steps: list[int] = []
    copies: dict[frozenset[int], list[int]] = {
        frozenset(step.clause): [] for step in proof if step.is_deletion
    }
    for is_deletion, clause in chain(((False, clause) for clause in formula), proof):
        known = copies.get(frozenset(clause))
        if is_deletion:
            # A deletion cannot make a proof wrong, so one of an unknown clause is aimed at a spare place.
            steps.append(~known.pop() if known else ~(len(formula) + len(proof)))
            continue
        if known is not None:
            known.append(len(clauses))
        steps.append(len(clauses))
        clauses.append(list(dict.fromkeys(clause)))
    signed = np.fromiter(chain.from_iterable(clauses), np.int64)
    variables, numbers = np.unique(np.abs(signed), return_inverse=True)
    return _Checker(
        lengths={"clause": len(steps) + 1, "watch": 2 * len(clauses), "literal": 2 * len(variables)},
        given=len(formula),
        start=starts(list(map(len, clauses))),
        literals=2 * numbers + (signed < 0),
        steps=np.array(steps, np.int64),
        first_watch=np.full(2 * len(variables), _NONE),
    )


@entry_point
def _take_steps(checker: _Checker, stop: int) -> bool:
    """False if the step at `done` adds a clause that it may not."""
    while checker.done < stop and not checker.is_refuted:
        clause = checker.steps[checker.done]
        if clause < 0:
            checker.is_live[~clause] = False
        elif clause < checker.given or _is_redundant(checker, clause):
            _add(checker, clause)
        else:
            return False
        checker.done += 1
    return True


@kernel
def _is_redundant(checker: _Checker, clause: int) -> bool:
    height, head = checker.trail_count, checker.start[clause]
    # A pivot that is known to be false would resolve with that fact, and give the clause itself.
    has_pivot = head < checker.start[clause + 1] and not checker.is_true[checker.literals[head] ^ 1]
    holds = _fails_without(checker, clause, _NONE)
    if not holds and has_pivot:
        holds = _resolvents_fail(checker, checker.literals[head] ^ 1, clause)
    _undo(checker, height)
    return holds


@kernel
def _resolvents_fail(checker: _Checker, opposite: int, count: int) -> bool:
    """With each of the first `count` clauses that holds the `opposite` of the pivot."""
    height = checker.trail_count
    for other in range(count):
        for place in range(checker.start[other], checker.start[other + 1]):
            if checker.is_live[other] and checker.literals[place] == opposite:
                if not _fails_without(checker, other, opposite):
                    return False
                _undo(checker, height)
                # Propagation may have moved the clause's literals, and each stands in it once.
                break
    return True


@kernel
def _fails_without(checker: _Checker, clause: int, spared: int) -> bool:
    """Whether making all the clause's literals false, but for the `spared` one, gives a conflict."""
    for place in range(checker.start[clause], checker.start[clause + 1]):
        literal = checker.literals[place]
        if literal != spared and not _make_true(checker, literal ^ 1):
            return True
    return not _propagate(checker)


@kernel
def _add(checker: _Checker, clause: int) -> None:
    literals, head = checker.literals, checker.start[clause]
    checker.is_live[clause] = True
    possible = 0
    for place in range(head, checker.start[clause + 1]):
        if not checker.is_true[literals[place] ^ 1]:
            literals[head + possible], literals[place] = literals[place], literals[head + possible]
            possible += 1
    if possible > 1:
        _link(checker, 2 * clause)
        _link(checker, 2 * clause + 1)
    elif possible == 0 or not (_make_true(checker, literals[head]) and _propagate(checker)):
        checker.is_refuted = True


@kernel
def _propagate(checker: _Checker) -> bool:
    """False after a conflict."""
    holds = True
    while holds and checker.propagated < checker.trail_count:
        falsified = checker.trail[checker.propagated] ^ 1
        checker.propagated += 1
        watch = checker.first_watch[falsified]
        checker.first_watch[falsified] = _NONE
        while watch != _NONE:
            following = checker.next_watch[watch]
            if checker.is_live[watch >> 1]:
                holds = holds and _visit(checker, watch)
                _link(checker, watch)
            watch = following
    return holds


@kernel
def _visit(checker: _Checker, watch: int) -> bool:
    """Its literal has become false. Take one that is not, or else make the other watched literal true."""
    literals, head = checker.literals, checker.start[watch >> 1]
    own, other = head + (watch & 1), head + 1 - (watch & 1)
    if checker.is_true[literals[other]]:
        return True
    for place in range(head + 2, checker.start[(watch >> 1) + 1]):
        if not checker.is_true[literals[place] ^ 1]:
            literals[own], literals[place] = literals[place], literals[own]
            return True
    return _make_true(checker, literals[other])


@kernel
def _link(checker: _Checker, watch: int) -> None:
    literal = checker.literals[checker.start[watch >> 1] + (watch & 1)]
    checker.next_watch[watch] = checker.first_watch[literal]
    checker.first_watch[literal] = watch


@kernel
def _make_true(checker: _Checker, literal: int) -> bool:
    if checker.is_true[literal ^ 1]:
        return False
    if not checker.is_true[literal]:
        checker.is_true[literal] = True
        checker.trail[checker.trail_count] = literal
        checker.trail_count += 1
    return True


@kernel
def _undo(checker: _Checker, height: int) -> None:
    for place in range(height, checker.trail_count):
        checker.is_true[checker.trail[place]] = False
    checker.trail_count = height
    checker.propagated = height
