"""The arrays of the native search. Variables, values and literals are those of the flat network.

`start` arrays are offsets: item i owns the entries `start[i]` to `start[i + 1] - 1` of a companion array.
`layout.py` says how many of each unit in `per` there are.
"""

from viadom.runtime.structs import Bytes, Flags, Ints, Shorts, Struct, per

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

    value_count: int
    first: Ints
    owner: Ints
    size: Shorts = per("variable")
    dense: Shorts = per("value")
    position: Shorts = per("value")
    present: Flags = per("value")
    #: For each literal, whether it is false.
    falsified: Flags = per("literal")
    #: The same as bit sets, each variable in words of its own, and the place of each value in them.
    bits_start: Shorts = per("variable+1")
    bits: Ints = per("domain word")
    bit: Shorts = per("value")
    #: For each block of variables, whether a size or a weight has changed since `Search.champion` was found.
    changed: Flags = per("block")
    #: Removed values in order. It is the trail, and from `propagated` on, the queue of events.
    removed: Shorts = per("value")
    removed_count: int = 0
    propagated: int = 0
    #: Who removed each value: a propagator, `NONE` for a decision, or `-2 - clause`.
    cause: Shorts = per("value")
    #: Who is at work, in the same code. After a wipe-out, who is to blame.
    agent: int = NONE


class Trail(Struct):
    """Integers that backtracking restores. The first hold one, and then a second, for each slot."""

    cells: Ints
    saved_cell: Ints = per("change")
    saved_value: Ints = per("change")
    saved_count: int = 0


class Propagators(Struct):
    """A slot is a (propagator, variable) pair. Per-value data of a slot lies at `data[slot] + value`."""

    count: int
    slot_count: int
    #: Its place in `KINDS`.
    kind: Ints
    source: Ints
    #: The propagators of each user constraint, and the slots of each propagator.
    source_start: Shorts = per("constraint+1")
    start: Ints
    variable: Ints
    data: Ints
    #: The propagators on each variable.
    on_start: Shorts = per("variable+1")
    on: Shorts = per("slot")
    #: At the same offsets: the largest size of its domain at which the propagator can have work to do.
    wakes_at: Shorts = per("slot")
    #: Two interleaved rings of `count + 1` places: one for cheap propagators, one for costly ones.
    queue: Shorts = per("queue place")
    head: Ints = per("ring")
    tail: Ints = per("ring")
    ring: Ints
    queued: Flags = per("propagator")
    #: Whether it reacts to each change at once, and not from the queue.
    eager: Flags


class Clauses(Struct):
    """Clauses are not propagators: they are watched by literal, each on its first two.

    In the lists of a literal, a clause of two literals stands as `~clause`, so that it need not be looked up.
    """

    count: int
    source: Ints
    source_start: Shorts = per("constraint+1")
    start: Shorts = per("clause+1")
    literals: Shorts = per("occurrence")
    #: The clauses in which each literal occurs.
    occurs_start: Shorts = per("literal+1")
    occurs: Shorts = per("occurrence")
    #: At the same offsets: those that watch it, each above 32 bits for another literal that is likely to be true.
    watch_count: Shorts = per("literal")
    watches: Ints = per("occurrence")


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
    removed_count: Ints = per("level")
    saved_count: Ints = per("level")
    failed_count: Ints = per("level")
    cursor: Ints = per("level")
    decision: Ints = per("level")


#: Level `ROOT` holds what the part's constraints imply, `LOADED` what the query's domains imply,
#: and `TARGET` what its value implies.
ROOT, LOADED, TARGET = range(1, 4)


class Search(Struct):
    heuristic: int
    repairs: int
    focuses: int
    strategy: int = IN_ORDER
    #: The query.
    within: Flags = per("value")
    prefer: Flags = per("value")
    #: The preferred values as a list, in order.
    wanted: Shorts = per("value")
    wanted_count: int = 0
    target: int = NONE
    has_preferences: int = 0
    after: Shorts = per("variable")
    has_after: int = 0
    #: The domains that level `LOADED` reflects, and the level at which they are known to fail, if any.
    loaded: Flags = per("value")
    failed_level: int = 0
    #: The last value of each variable. If `has_reference`, together they solve the part.
    reference: Shorts = per("variable")
    has_reference: int = 0
    solution: Shorts = per("variable")
    #: The reference as a bit set, and how far the trail of removals is known to hold none of its values.
    reference_bits: Ints = per("value word")
    clean: int = 0
    #: The place in `Propagators.on` of the last propagator that was mended.
    mended: int = 0
    #: How far the strategy has read: in the part's variables, or in the trail of removals.
    cursor: int = 0
    #: dom/wdeg: the weight of each variable, and what a conflict adds.
    variable_count: int
    weight: Ints = per("variable")
    bump: int = FIRST_BUMP
    #: All variables in order, and the best one of each block.
    variables: Ints = per("variable")
    champion: Ints = per("block")
    degree: Ints = per("variable")
    last_conflict: int = NONE
    #: How often in a row each preferred value could not be added to a solution.
    setbacks: Bytes = per("value")
    #: The conflicts that steering has spent and not earned back.
    steering_debt: int = 0
    #: Whether a repair heads for preferred values. Each repair that fails turns it round.
    repairs_boldly: int = 1
    queries: int = 0
    runs: int = 0
    nodes: int = 0
    conflicts: int = 0
    conflicts_before_steering: int = 0
    nodes_at_start: int = 0
    restart_at: int = 0
    run_length: int = 0


class Nogoods(Struct):
    """The branches at which this query's search restarted."""

    count: int = 0
    most_branches: int
    most_literals: int
    start: Shorts = per("branch+1")
    literals: Shorts = per("branch literal")


class FailedValues(Struct):
    mode: int
    #: The refuted values that hold at this node: those of earlier queries, then those of the branch.
    values: Ints = per("failed value")
    count: int = 0
    #: Whether an earlier query refuted the value, within domains that contain the loaded ones.
    inherited: Flags = per("value")
    #: FVC: the values of the last conflict found for each value.
    residue: Ints = per("residue place")
    residue_size: Ints = per("failed value")
    conflict: Ints = per("conflict place")
    #: AFVC: the sorted conflict set of each value, and whether all constraints on a variable are binary.
    chi_start: Ints = per("nothing")
    chi: Ints = per("nothing")
    binary: Flags = per("nothing")
    #: AFVC: `last` and the lists `S`, over pairs numbered `rank of the failed value * value_count + value`.
    capacity: int
    chosen: Ints = per("followed value")
    last: Ints = per("followed pair")
    supported: Ints = per("failed value")
    next_supported: Ints = per("followed pair")


class Sweep(Struct):
    """A series of queries, one for each preferred value that no solution has shown so far."""

    #: The values in the order in which they are taken, and scratch space to sort them.
    order: Shorts = per("value")
    count: int = 0
    cursor: int = 0
    crowd: Shorts = per("variable")
    places: Shorts = per("value+2")
    #: Assignments that hold in every query but those on their own variable.
    held: Shorts = per("variable")
    held_count: int = 0
    #: The solutions of this call, each a bit set of the user's values in `row_words` words, and its refutations.
    rows: Ints = per("row word")
    row_words: int
    row_count: int = 0
    refutations: int = 0
    #: The conflicts that may still be spent, how many each query adds, and the most that can be saved up.
    budget: int = 0
    refill: int = 0
    limit: int = 0


class Probes(Struct):
    """A round of singleton tests, which goes on until all the values have passed in a row."""

    order: Shorts = per("value")
    count: int = 0
    cursor: int = 0
    passed: int = 0
    #: It rises with each removal. A value that is `proved` in this round needs no test.
    round: int = 0
    proved: Ints = per("value")
    last_refuted: int = NONE


class Region(Struct):
    """What some removals can have disturbed."""

    #: For each value, whether its variable lies in the region.
    values: Flags = per("value")
    #: The same for the variables on which an old solution must be valid: the region, and the scopes of its helpers.
    checked: Flags = per("value")
    scope_count: int = 0
    #: The helpers are the variables from this one on. Each serves one user constraint.
    first_helper: int
    helper_source: Ints
    #: The variables to expand. Those, clauses, propagators and user constraints are met once in each `round`.
    queue: Shorts = per("variable")
    count: int = 0
    round: int = 0
    variable_met: Ints = per("variable")
    clause_met: Ints = per("clause+1")
    propagator_met: Ints = per("propagator")
    source_met: Ints = per("constraint")


class Engine(Struct):
    """What all kinds of propagator share. Each kind has arrays of its own, which `kinds.py` adds."""

    domains: Domains
    trail: Trail
    propagators: Propagators
    clauses: Clauses
    part: Part
    #: A user constraint is switched on if its entry equals `epoch`.
    active: Ints = per("constraint")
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
