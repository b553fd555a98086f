"""Lays the clauses of a flat network out for the search by flips."""

from viadom.engine.flips.propagation import watch
from viadom.engine.flips.state import END, Flips, Formula, add, discard, entry_for, occurrences
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints


@kernel
def lay_out_formula(flips: Flips, clause_count: int, start: Ints, literals: Ints) -> None:
    """`start` and `literals` are those of the flat network."""
    formula = flips.formula
    value_count = 2 * formula.variable_count
    for value in range(value_count):
        add(formula.permitted, value)
    _copy_clauses(formula, clause_count, start, literals)
    _list_occurrences(formula, clause_count, start)
    for value in range(value_count):
        # A variable that stands in few clauses is likely to disturb little.
        flips.reluctance[value] = occurrences(formula, value) + occurrences(formula, value ^ 1)


@kernel
def _copy_clauses(formula: Formula, clause_count: int, start: Ints, literals: Ints) -> None:
    """Meanwhile `occurs_start[value + 1]` counts the clauses that have a value, and `binary_stop` the binary ones."""
    end = 0
    for number in range(clause_count):
        is_binary = start[number + 1] - start[number] == 2
        for place in range(start[number], start[number + 1]):
            literal = literals[place]
            # An odd literal says that a value is not taken, and so that its opposite is.
            value = (literal >> 1) ^ (literal & 1)
            formula.members[end] = value
            end += 1
            formula.occurs_start[value + 1] += 1
            if is_binary:
                formula.binary_stop[value] += 1
        formula.members[end] = END
        end += 1
    formula.length = end


@kernel
def _list_occurrences(formula: Formula, clause_count: int, start: Ints) -> None:
    """Meanwhile `binary_stop` is the next place for a binary clause, and `watch_count` that for any other."""
    value_count = 2 * formula.variable_count
    for value in range(value_count):
        first = formula.occurs_start[value]
        formula.occurs_start[value + 1] += first
        formula.watch_count[value] = first + formula.binary_stop[value]
        formula.binary_stop[value] = first
    for number in range(clause_count):
        length = start[number + 1] - start[number]
        next_place = formula.binary_stop if length == 2 else formula.watch_count
        # Each earlier clause has an `END` too.
        clause = start[number] + number
        previous = formula.members[clause + max(length - 1, 0)]
        for place in range(clause, clause + length):
            value = formula.members[place]
            formula.occurs[next_place[value]] = entry_for(clause, previous)
            next_place[value] += 1
            previous = value
    for value in range(value_count):
        formula.watch_count[value] = 0
    for number in range(clause_count):
        _prepare_to_propagate(formula, start[number] + number, start[number + 1] - start[number])


@kernel
def _prepare_to_propagate(formula: Formula, clause: int, length: int) -> None:
    members = formula.members
    if length == 0:
        discard(formula.permitted, 0)
        discard(formula.permitted, 1)
    elif length == 1:
        discard(formula.permitted, members[clause] ^ 1)
    elif length > 2:
        watch(formula, members[clause], clause, members[clause + 1])
        watch(formula, members[clause + 1], clause, members[clause])
