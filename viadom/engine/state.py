"""The arrays of the native search. Variables, values and literals are those of the flat network.

Values are numbered across all variables. The literal `2 * v` says that the value v is taken, and `2 * v + 1`
that it is not. So `literal >> 1` is a literal's value, and `literal ^ 1` is its negation.

A bit set holds item i in the word `i >> 6`, as `one_bit(i)`.

`start` arrays are offsets: item i owns the entries `start[i]` to `start[i + 1] - 1` of a companion array.
An array whose default is `per(unit)` starts as zeros, and `layout.py` says how many of each unit there are.
A struct has no Boolean fields, so a switch is an `int`.
"""

from viadom.runtime.structs import Bytes, Flags, Ints, Shorts, Struct, per

NONE = -1

# Ways to pick the next decision.
IN_ORDER, REPAIR, DOM_WDEG, DOM_DDEG, LEXICOGRAPHIC = range(5)
# Uses of failed values.
NO_FAILED_VALUES, FVC, AFVC = range(3)
# Outcomes of a search.
SOLVED, REFUTED, OUT_OF_CONFLICTS, PAUSED = range(4)
# The two queues of propagators, in the order in which they are served.
CHEAP, COSTLY = range(2)
#: Level `ROOT` holds what the part's constraints imply, `LOADED` what the query's domains imply,
#: and `TARGET` what its value implies. Each level above those is one decision.
ROOT, LOADED, TARGET = range(1, 4)
#: As `Query.failed_level`: propagation has met no wipe-out.
NO_LEVEL = 0

#: The longest conflict that FVC remembers.
RESIDUE_WIDTH = 8
#: A search for a conflict gives its size, with its values in `FailedValues.conflict`, or one of these two.
NO_CONFLICT = NONE
#: There may be a conflict, so FVC must suppose that there is.
ASSUMED = RESIDUE_WIDTH + 1
#: The weights of dom/wdeg are integers, so their unit must leave room to divide it.
FIRST_BUMP = 1 << 12
#: dom/wdeg groups the variables in blocks. A variable's block is its number shifted by this.
BLOCK_BITS = 5


class Domains(Struct):
    """Sparse sets: `dense[first[x]:][:size[x]]` are the values of x, and the removed ones follow, latest first."""

    variable_count: int
    value_count: int
    #: The first value of each variable, and the variable of each value.
    first: Ints
    owner: Ints
    size: Shorts = per("variable")
    dense: Shorts = per("value")
    #: The place of each value in `dense`.
    position: Shorts = per("value")
    present: Flags = per("value")
    #: For each literal, whether it is false.
    falsified: Flags = per("literal")
    #: The domains as bit sets, each variable in words of its own, and the place of each value in them.
    bits_start: Shorts = per("variable+1")
    bits: Ints = per("domain word")
    bit: Shorts = per("value")
    #: For each block of variables, whether a size or a weight has changed since `Branching.best_in_block` was found.
    block_changed: Flags = per("block")
    #: Removed values in order. It is the trail, and from `propagated` on, the queue of events.
    removed: Shorts = per("value")
    removed_count: int = 0
    propagated: int = 0
    #: What removed each value: a propagator, `NONE` for the search itself, or `-2 - clause`.
    cause: Shorts = per("value")
    #: What is removing values at present, in the same code. After a wipe-out, what is to blame.
    current_cause: int = NONE


class Trail(Struct):
    """Integers that backtracking restores, which propagators keep their state in."""

    #: Slot s owns the cells `s` and `slot_count + s`. Those that a kind has reserved follow.
    cells: Ints
    #: For each change along the branch, the cell and what it held before.
    saved_cell: Ints = per("change")
    saved_value: Ints = per("change")
    saved_count: int = 0


class Propagators(Struct):
    """A slot is a (propagator, variable) pair."""

    count: int
    slot_count: int
    #: For each propagator: its kind's place in `KINDS`, and the user constraint that it serves.
    kind: Ints
    source: Ints
    #: The propagators of each user constraint, and the slots of each propagator.
    source_start: Shorts = per("constraint+1")
    start: Ints
    #: The variable of each slot.
    variable: Ints
    #: In a kind's own arrays, the entry for a value of a slot lies at `data[slot] + value`.
    data: Ints
    #: The propagators on each variable.
    on_start: Shorts = per("variable+1")
    on: Shorts = per("slot")
    #: At the same offsets: the largest size of its domain at which the propagator can have work to do.
    wakes_at: Shorts = per("slot")
    #: Two circular queues of `count + 1` places, interleaved: place p of queue q is `queue[2 * p + q]`.
    queue: Shorts = per("queue place")
    head: Ints = per("queue")
    tail: Ints = per("queue")
    #: The queue of each propagator, `CHEAP` or `COSTLY`, and whether it is waiting there.
    cost: Ints
    queued: Flags = per("propagator")
    #: Whether it reacts to each change at once, and not from the queue.
    eager: Flags


class Clauses(Struct):
    """Clauses are not propagators: they are watched by literal, each on its first two.

    The lists of a literal hold codes. The code of a clause is its number, or `~number` if it has two literals.
    """

    count: int
    #: The user constraint that each clause serves, and the clauses of each user constraint.
    source: Ints
    source_start: Shorts = per("constraint+1")
    #: The literals of each clause.
    start: Shorts = per("clause+1")
    literals: Shorts = per("occurrence")
    #: The clauses in which each literal occurs.
    occurs_start: Shorts = per("literal+1")
    occurs: Shorts = per("occurrence")
    #: At the same offsets: those that watch it. A watch is `code << 32 | blocker`, as `clauses.py` explains.
    watch_count: Shorts = per("literal")
    watches: Ints = per("occurrence")


class Part(Struct):
    """The sub-instance that is switched on."""

    constraint_count: int
    constraints: Ints
    #: The user's `visible_count` variables come first, then helpers.
    variable_count: int
    visible_count: int
    variables: Ints
    #: The values of the user's variables, as ranges.
    range_count: int
    range_start: Ints
    range_stop: Ints
    #: Whether it is the whole network.
    is_whole: int


class Marks(Struct):
    """What backtracking restores. Entry i holds the counters as they were when level i + 1 was opened."""

    level: int = 0
    #: Of `Domains`, `Trail`, `FailedValues` and `Branching`, in that order.
    removed_count: Ints = per("level")
    saved_count: Ints = per("level")
    failed_count: Ints = per("level")
    cursor: Ints = per("level")
    #: The value whose assignment opened the level, or `NONE`.
    decision: Ints = per("level")


class Query(Struct):
    """What the caller asks, and the answer: is there a solution `within` these domains that takes the `target`?"""

    within: Flags = per("value")
    #: A value, or `NONE` if any solution will do.
    target: int = NONE
    #: The values that the caller would like the solution to take, if it `has_preferences`.
    prefer: Flags = per("value")
    has_preferences: int = 0
    #: The same values as a list, in ascending order.
    preferred: Shorts = per("value")
    preferred_count: int = 0
    #: If `has_after`: the assignment of the part's variables at which a lexicographic search starts.
    after: Shorts = per("variable")
    has_after: int = 0
    #: The domains that level `LOADED` reflects, which the next query compares its own with.
    loaded: Flags = per("value")
    #: The level at which propagation is known to fail: `ROOT`, `LOADED` or `NO_LEVEL`.
    failed_level: int = NO_LEVEL
    #: The answer: a value for each of the part's visible variables.
    solution: Shorts = per("variable")


class Search(Struct):
    """The counters of `search.py`, and its schedule of restarts. A run is the search between two restarts."""

    #: Totals since the engine was built.
    queries: int = 0
    nodes: int = 0
    conflicts: int = 0
    #: What `nodes` was when this query's search began.
    nodes_at_start: int = 0
    #: How often this query's search has restarted.
    restarts: int = 0
    #: The conflicts that this run may meet, and what `conflicts` will be by then.
    run_length: int = 0
    restart_at: int = 0


class Branching(Struct):
    """What `heuristics.py` chooses decisions by."""

    #: The heuristic that the options name, and the one that this run follows. They differ only for dom/wdeg.
    heuristic: int
    strategy: int = IN_ORDER
    #: How far the strategy has read: in the trail of removals for `REPAIR`, or else in the part's variables.
    cursor: int = 0
    #: dom/wdeg: whether the option "focus" is on, the weight of each variable, and what a conflict adds.
    focuses: int
    weight: Ints = per("variable")
    bump: int = FIRST_BUMP
    #: dom/wdeg: the numbers 0, 1, 2 and so on, and the variable with the smallest ratio in each block.
    all_variables: Ints = per("variable")
    best_in_block: Ints = per("block")
    #: dom/wdeg: the variable of the first decision to be refuted since a decision was last taken, or `NONE`.
    last_conflict: int = NONE
    #: dom/ddeg: the dynamic degree of each variable.
    degree: Ints = per("variable")
    #: dom/ddeg: whether there is a seed. Among equally good variables, the one of the lowest rank is then chosen.
    is_seeded: int = 0
    rank: Ints = per("nothing")


class Repair(Struct):
    """The last solution, which `repair.py` turns into the next."""

    #: Whether the option "repair" is on.
    is_enabled: int
    #: The last value of each variable. If `has_reference`, together they solve the part.
    reference: Shorts = per("variable")
    has_reference: int = 0
    #: The reference as a bit set of values.
    reference_bits: Ints = per("value word")
    #: Up to this place, the trail of removals is known to hold no value of the reference.
    clean_until: int = 0
    #: The place in `Propagators.on` of the last propagator that was mended.
    last_mended: int = 0
    #: Whether `patching.py` is at work. A violated table must then propose a value that the candidate lacks.
    is_patching: int = 0
    #: Whether a query's first run heads for preferred values. Each repair that ends in a restart flips it.
    follows_preferences: int = 1


class Steering(Struct):
    """What `steering.py` has learnt about adding preferred values to solutions."""

    #: How often in a row each preferred value could not be added.
    failures: Bytes = per("value")
    #: The conflicts that steering has spent and not earned back.
    debt: int = 0
    #: What `Search.conflicts` was when the last solution was found, before any steering.
    conflicts_before: int = 0


class Nogoods(Struct):
    """The branches at which this query's search restarted."""

    count: int = 0
    #: The room that there is.
    most_branches: int
    most_literals: int
    #: The literals of each branch.
    start: Shorts = per("branch+1")
    literals: Shorts = per("branch literal")


class FailedValues(Struct):
    """What `fvc.py` and `afvc.py` work on."""

    #: `NO_FAILED_VALUES`, `FVC` or `AFVC`.
    mode: int
    #: The refuted values that hold at this node: those of earlier queries, then those of the branch.
    values: Ints = per("failed value")
    count: int = 0
    #: Whether an earlier query refuted the value, within domains that contain the loaded ones.
    inherited: Flags = per("value")
    #: FVC: the values of the last conflict found for each value, in `RESIDUE_WIDTH` places each.
    residue: Ints = per("residue place")
    residue_size: Ints = per("failed value")
    #: FVC: the values of the conflict that has just been found.
    conflict: Ints = per("conflict place")
    #: AFVC: the sorted conflict set of each value, and whether all constraints on a variable are binary.
    chi_start: Ints = per("nothing")
    chi: Ints = per("nothing")
    binary: Flags = per("nothing")
    #: AFVC: the failed values that it follows, and how many there is room for.
    chosen: Ints = per("followed value")
    capacity: int
    #: AFVC: the paper's `last`, for each pair. A pair's number is `its place in chosen * value_count + value`.
    last: Ints = per("followed pair")
    #: AFVC: the paper's lists `S`, as the first pair that each value supports and the next after each pair.
    supported: Ints = per("failed value")
    next_supported: Ints = per("followed pair")


class State(Struct):
    """What all kinds of propagator share. Each kind has arrays of its own, which `kinds.py` adds."""

    domains: Domains
    trail: Trail
    marks: Marks
    propagators: Propagators
    clauses: Clauses
    part: Part
    #: A user constraint is switched on if its entry equals `epoch`, which rises with each new part.
    active: Ints = per("constraint")
    epoch: int = 0
    query: Query
    search: Search
    branching: Branching
    repair: Repair
    steering: Steering
    nogoods: Nogoods
    failed: FailedValues
    #: Roughly, elementary steps so far. It cuts a search into slices without a clock.
    work: int = 0
    #: Another thread sets this to end the slice at once.
    halted: int = 0
    #: Set if a propagator was of no known kind. The answer is then worthless.
    faulty: int = 0
