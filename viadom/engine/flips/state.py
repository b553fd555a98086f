"""The arrays of the search by flips.

Every variable is Boolean. Variable x has the values `2 * x` and `2 * x + 1`, so `value >> 1` is a value's variable and
`value ^ 1` its opposite. A clause is a list of values, of which a solution must hold at least one.

A set of values is a bit set, which holds the value v in the word `v >> 6`, as `one_bit(v)`.
"""

from viadom.runtime.kernels import kernel, one_bit
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per

#: It follows the last value of each clause.
END = -1
NO_VALUE = -1
#: As a clause: there is none.
NO_CLAUSE = -1
#: As a level: the variable is not on the trail. `START` holds what a search starts from, and each other a decision.
OFF_THE_TRAIL, START = range(2)
#: The low half of a word.
LOW_HALF = 0xFFFFFFFF


class Formula(Struct):
    """The clauses. Each is known by the place in `members` at which it starts."""

    variable_count: int
    #: The words of a set of values.
    word_count: int
    #: The values of each clause, and then `END`. Learnt clauses follow, from `length` up to `capacity`.
    members: Shorts = per("member")
    length: int = 0
    capacity: int
    #: The clauses that have each value, the binary ones first. An entry is `clause << 32 | another of its values`.
    occurs_start: Shorts = per("value+1")
    binary_stop: Shorts = per("value")
    occurs: Ints = per("occurrence")
    #: At the same offsets, and in the same form: the longer clauses that watch each value.
    watch_count: Shorts = per("value")
    watches: Ints = per("occurrence")
    #: The values that no clause of one value rules out. An empty clause rules out both of the first variable.
    permitted: Ints = per("word")


class Flips(Struct):
    """The state of one search."""

    formula: Formula
    #: The candidate: one value of each variable.
    candidate: Ints = per("word")
    #: The values that are still possible. To assign a value is to take its opposite out of this set.
    possible: Ints = per("word")
    #: The value that the solution must hold, or `NO_VALUE`. It is the first decision.
    target: int = NO_VALUE
    #: The assigned values in order, and whether the candidate had to be flipped to each.
    trail: Shorts = per("variable")
    is_flipped: Flags = per("variable")
    trail_count: int = 0
    #: For each variable: the level of its assignment, and the clause that implied it.
    level_of: Shorts = per("variable")
    reason: Shorts = per("variable")
    #: The places in the trail up to which all is propagated, the cheap flips are examined, and the costly ones.
    propagated: int = 0
    cheap_examined: int = 0
    costly_examined: int = 0
    #: A stack of clauses that were found violated. Entries are numbered from 1, and each names the one below it.
    #: An entry is not overwritten when it is popped, so to restore `top` is to restore the stack.
    violated: Shorts = per("stack entry")
    below: Shorts = per("stack entry")
    entry_count: int = 0
    top: int = 0
    #: The learnt clauses, as `learnt.py` stores them: where they end, the newest, and the first to watch each value.
    learnt_stop: int = 0
    newest_learnt: int = 0
    first_watcher: Shorts = per("value")
    #: The present level and, for each level below, four of the counters above as they were when it was left.
    level: int = 0
    marked_trail: Shorts = per("level")
    marked_costly: Shorts = per("level")
    marked_entries: Shorts = per("level")
    marked_top: Shorts = per("level")
    #: Scratch space to analyse a conflict: the variables met, and the clause that is being learnt.
    is_seen: Flags = per("variable")
    resolvent: Shorts = per("variable")
    #: How unwilling a decision is to take each value.
    reluctance: Ints = per("value")
    #: The conflicts that the present run may meet, and what `conflicts` will be by then.
    run_length: int = 0
    restart_at: int = 0
    #: Totals since the start. Work is roughly the number of clauses looked at.
    decisions: int = 0
    conflicts: int = 0
    work: int = 0


@kernel
def has(values: Ints, value: int) -> bool:
    return values[value >> 6] & one_bit(value) != 0


@kernel
def add(values: Ints, value: int) -> None:
    values[value >> 6] |= one_bit(value)


@kernel
def discard(values: Ints, value: int) -> None:
    values[value >> 6] &= ~one_bit(value)


@kernel
def copy_set(formula: Formula, source: Ints, target: Ints) -> None:
    for word in range(formula.word_count):
        target[word] = source[word]


@kernel
def occurrences(formula: Formula, value: int) -> int:
    return formula.occurs_start[value + 1] - formula.occurs_start[value]


@kernel
def entry_for(clause: int, other_value: int) -> int:
    # Run as plain Python, the two can be 32-bit numbers, which the shift would overflow.
    return int(clause) << 32 | int(other_value)
