"""The arrays of the native search. Variables, values and literals are those of the flat network.

`start` arrays are offsets: item i owns the entries `start[i]` to `start[i + 1] - 1` of a companion array.
"""

from viadom.runtime.kernels import Flags, Ints, Shorts, Struct

NONE = -1

# Ways to pick the next decision.
IN_ORDER, REPAIR, DOM_WDEG, DOM_DDEG, LEXICOGRAPHIC = range(5)
# Uses of failed values.
NO_FAILED_VALUES, FVC, AFVC = range(3)
# Outcomes of a search.
SOLVED, REFUTED, OUT_OF_CONFLICTS, PAUSED = range(4)

#: The longest conflict that FVC remembers.
RESIDUE_WIDTH = 8
#: A search for a conflict gives its size, with its values in `FailedValues.conflict`, or one of these.
NO_CONFLICT, ASSUMED = NONE, RESIDUE_WIDTH + 1
#: Weights are integers, so their unit must leave room to divide it.
FIRST_BUMP = 1 << 12
#: A variable's block is its number shifted by this.
BLOCK_BITS = 5


class Domains(Struct):
    """Sparse sets: `dense[first[x]:][:size[x]]` are the values of x, and the removed ones follow, latest first."""

    first: Ints
    owner: Ints
    size: Ints
    dense: Ints
    position: Ints
    present: Flags
    #: The same as bit sets, each variable in words of its own, and the place of each value in them.
    bits_start: Ints
    bits: Ints
    bit: Ints
    #: For each block of variables, whether a size or a weight has changed since `Search.champion` was found.
    changed: Flags
    #: Removed values in order. It is the trail, and from `propagated` on, the queue of events.
    removed: Ints
    removed_count: int = 0
    propagated: int = 0
    #: Who removed each value: a propagator, `NONE` for a decision, or `-2 - clause`.
    cause: Ints
    #: Who is at work, in the same code. After a wipe-out, who is to blame.
    agent: int = NONE


class Trail(Struct):
    """Integers that backtracking restores. The first hold one, and then a second, for each slot."""

    cells: Ints
    saved_cell: Ints
    saved_value: Ints
    saved_count: int = 0


class Propagators(Struct):
    """A slot is a (propagator, variable) pair. Per-value data of a slot lies at `data[slot] + value`."""

    count: int
    slot_count: int
    #: Its place in `KINDS`.
    kind: Ints
    source: Ints
    #: The propagators of each user constraint, and the slots of each propagator.
    source_start: Ints
    start: Ints
    variable: Ints
    data: Ints
    #: The propagators on each variable.
    on_start: Ints
    on: Ints
    #: At the same offsets: the largest size of its domain at which the propagator can have work to do.
    wakes_at: Ints
    #: Two interleaved rings of `count + 1` places: one for cheap propagators, one for costly ones.
    queue: Ints
    head: Ints
    tail: Ints
    ring: Ints
    queued: Flags
    #: Whether it reacts to each change at once, and not from the queue.
    eager: Flags


class Clauses(Struct):
    """Clauses are not propagators: they are watched by literal, each on its first two."""

    source: Ints
    source_start: Ints
    start: Ints
    literals: Ints
    #: The clauses in which each literal occurs.
    occurs_start: Ints
    occurs: Ints
    #: At the same offsets: the clauses that watch it, each with another literal that is likely to be true.
    watch_count: Ints
    watcher: Ints
    blocker: Ints


class Part(Struct):
    """The sub-instance that is switched on."""

    constraint_count: int
    constraints: Ints
    #: The user's variables come first, then helpers.
    variable_count: int
    visible_count: int
    variables: Ints
    #: The value indices of the user's variables, as ranges.
    run_count: int
    run_start: Ints
    run_stop: Ints
    is_whole: int


class Marks(Struct):
    """What to restore, by level. Above `TARGET`, each level is one decision."""

    level: int = 0
    removed_count: Ints
    saved_count: Ints
    failed_count: Ints
    cursor: Ints
    decision: Ints


#: Level `ROOT` holds what the part's constraints imply, `LOADED` what the query's domains imply,
#: and `TARGET` what its value implies.
ROOT, LOADED, TARGET = range(1, 4)


class Search(Struct):
    heuristic: int
    repairs: int
    focuses: int
    strategy: int = IN_ORDER
    #: The query.
    within: Flags
    prefer: Flags
    target: int = NONE
    has_preferences: int = 0
    after: Ints
    has_after: int = 0
    #: The domains that level `LOADED` reflects, and the level at which they are known to fail, if any.
    loaded: Flags
    failed_level: int = 0
    #: The last value of each variable. If `has_reference`, together they solve the part.
    reference: Ints
    has_reference: int = 0
    solution: Shorts
    #: How far the strategy has read: in the part's variables, or in the trail of removals.
    cursor: int = 0
    #: dom/wdeg: the weight of each variable, and what a conflict adds.
    variable_count: int
    weight: Ints
    bump: int = FIRST_BUMP
    #: All variables in order, and the best one of each block.
    variables: Ints
    champion: Ints
    degree: Ints
    last_conflict: int = NONE
    #: How often in a row each preferred value could not be added to a solution.
    setbacks: Ints
    queries: int = 0
    runs: int = 0
    nodes: int = 0
    conflicts: int = 0
    nodes_at_start: int = 0
    restart_at: int = 0
    run_length: int = 0


class Nogoods(Struct):
    """The branches at which this query's search restarted."""

    count: int = 0
    most_branches: int
    most_literals: int
    start: Ints
    literals: Ints


class FailedValues(Struct):
    mode: int
    #: The refuted values that hold at this node: those of earlier queries, then those of the branch.
    values: Ints
    count: int = 0
    #: Whether an earlier query refuted the value, within domains that contain the loaded ones.
    inherited: Flags
    #: FVC: the values of the last conflict found for each value.
    residue: Ints
    residue_size: Ints
    conflict: Ints
    #: AFVC: the sorted conflict set of each value, and whether all constraints on a variable are binary.
    chi_start: Ints
    chi: Ints
    binary: Flags
    #: AFVC: `last` and the lists `S`, over pairs numbered `rank of the failed value * value_count + value`.
    capacity: int
    value_count: int
    chosen: Ints
    last: Ints
    supported: Ints
    next_supported: Ints


class Engine(Struct):
    """What all kinds of propagator share. Each kind has arrays of its own, which `kinds.py` adds."""

    domains: Domains
    trail: Trail
    propagators: Propagators
    clauses: Clauses
    part: Part
    #: A user constraint is switched on if its entry equals `epoch`.
    active: Ints
    epoch: int = 0
    marks: Marks
    search: Search
    nogoods: Nogoods
    failed: FailedValues
    #: Roughly, elementary steps so far. It cuts a search into slices without a clock.
    work: int = 0
    #: Another thread sets this to end the slice at once.
    halted: int = 0
    #: Set if a propagator was of no known kind. The answer is then worthless.
    faulty: int = 0
