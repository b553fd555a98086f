"""All-different by matching (Régin, 1994), between slots and keys.

Rule: the values that the variables take have pairwise different keys. A key numbers what is compared: in
all_different(x, y + 1), the values x = 3 and y = 2 have the same key. Two values of one variable can share a key too.

A slot is one variable of the constraint, and its keys are those of its present values. A solution is a matching that
gives each slot a key of its own. That slot is the key's holder, and a key without a holder is free.

    1. Extend what is left of the last matching until it covers all slots. If it cannot, the constraint fails.
    2. Draw an arc from each slot to the holder of each of its keys. A slot can take another's key just if the holder
       can move on: along a path to a free key, or round a cycle that leads back to the slot.
    3. So a strongly connected component that reaches no free key is a Hall set: its slots need all the keys that
       they hold. Those keys are closed to all other slots, which lose the values that have them.

This is GAC. A value that goes is in no matching that covers all slots, so all those matchings survive, and one pass
reaches a fixpoint. The matching is only a hint for the next call, which checks it, so it needs no trail.

Sets of keys are bit sets. A slot lists only the words in which it has a key, so that dense domains are read
64 keys at a time, and sparse ones cost no more than their values.

Repair asks whether its candidate, an assignment of present values, satisfies the rule. Failed value consistency (FVC)
asks for a present value that clashes with one that the search has refuted, and its arc form (AFVC) for all such pairs.
"""

from itertools import combinations

import numpy as np

from viadom.engine.arrays import offsets_within, words_for, zeros
from viadom.engine.candidate import candidate
from viadom.engine.domains import any_value, present_places, present_places_backwards, remove, remove_bits
from viadom.engine.heuristics import choose_value
from viadom.engine.slots import MOST_PAIRS, Clashes, Kind, Slots
from viadom.engine.state import CHEAP, COSTLY, NO_CONFLICT, NONE, State
from viadom.engine.structure import slots_of
from viadom.flat.primitives import Distinct
from viadom.models.index import Indices
from viadom.runtime.kernels import kernel, lowest_bit, one_bit
from viadom.runtime.structs import Flags, Ints, Struct, per


class Distincts(Struct):
    #: The key of a slot's value, at `propagators.data[slot] + value`.
    key: Ints
    #: For each constraint, the words in a set of its keys.
    word_count: Ints
    #: Whether the i-th value of a slot's variable always has the key i, so that its domain's bits are its set of keys.
    aligned: Flags
    #: The key last matched to each slot, or `NONE`.
    match: Ints

    # All else is scratch space for the constraint at work. `per` names what an array has one item for, and
    # `_lay_out` says how many of each there are. There are as many places as the largest constraint has slots.
    #: Its `word_count`, and those of its slots that have several values.
    words: int = 0
    open_slots: Ints = per("place")
    #: A slot's keys are the entries from `start` to `stop`. An entry is the number of a word, and the keys in it.
    start: Ints = per("slot")
    stop: Ints = per("slot")
    entry_count: int = 0
    entry_word: Ints = per("entry")
    entry_keys: Ints = per("entry")
    #: For each word, the last entry that was made for it.
    latest_entry: Ints = per("word")
    #: The keys of fixed slots and of Hall sets.
    closed: Ints = per("word")
    #: The keys of fixed slots and of matched ones, and the matched slot of each key.
    held: Ints = per("word")
    holder: Ints = per("key")
    #: The keys that are free, or whose holder has a path to a free one.
    escaping: Ints = per("word")

    #: For both `_augment` and `_find_components`: the keys that have not been met, and the queue or the path of slots.
    unvisited: Ints = per("word")
    path: Ints = per("place")
    #: The search for a free key: the slot that would take each slot's key.
    wanted_by: Ints = per("slot")
    #: The search for components: the entry up to which each slot's arcs have been followed.
    cursor: Ints = per("slot")
    #: The slots whose components are not settled, the set of their keys, and the height of each key's holder.
    #: Each search for components ends with the stack empty, so nothing has to clear it.
    height: int = 0
    stack: Ints = per("place")
    stacked: Ints = per("word")
    height_of: Ints = per("key")
    #: The heights in `stack` at which those components begin.
    root_count: int = 0
    roots: Ints = per("place")


def _is_exact(distinct: Distinct) -> bool:
    """Always: a value stays just if its key is its slot's in some matching that covers all slots."""
    return True


@kernel
def propagate_distinct(state: State, graph: Distincts, constraint: int) -> bool:
    """False if no matching covers all slots."""
    open_count = _read_slots(state, graph, constraint)
    if open_count == NONE:
        return False
    # Step 1.
    for place in range(open_count):
        slot = graph.open_slots[place]
        if graph.match[slot] == NONE and not _augment(graph, slot):
            return False
    # Steps 2 and 3. A slot is known by the key that it holds, so the keys left to visit are those of open slots.
    for word in range(graph.words):
        graph.escaping[word] = ~graph.held[word]
        graph.unvisited[word] = graph.held[word] & ~graph.closed[word]
    for place in range(open_count):
        slot = graph.open_slots[place]
        if _has_key(graph.unvisited, graph.match[slot]):
            _find_components(state, graph, slot)
    return True


@kernel
def _key_of(state: State, graph: Distincts, slot: int, value: int) -> int:
    return graph.key[state.propagators.data[slot] + value]


@kernel
def _has_key(keys: Ints, key: int) -> bool:
    return keys[key >> 6] & one_bit(key) != 0


@kernel
def _add_key(keys: Ints, key: int) -> None:
    keys[key >> 6] |= one_bit(key)


@kernel
def _discard_key(keys: Ints, key: int) -> None:
    keys[key >> 6] &= ~one_bit(key)


@kernel
def _read_slots(state: State, graph: Distincts, constraint: int) -> int:
    """Close the keys of fixed slots. List the open slots, with their keys and what is left of the last matching.

    Returns the number of open slots, or `NONE` if two fixed slots clash.
    """
    domains = state.domains
    propagators = state.propagators
    graph.words = graph.word_count[constraint]
    graph.entry_count = 0
    for word in range(graph.words):
        graph.closed[word] = 0
    open_count = 0
    for slot in slots_of(propagators, constraint):
        variable = propagators.variable[slot]
        if domains.size[variable] > 1:
            graph.open_slots[open_count] = slot
            open_count += 1
        else:
            key = _key_of(state, graph, slot, any_value(domains, variable))
            if _has_key(graph.closed, key):
                return NONE
            _add_key(graph.closed, key)
    for word in range(graph.words):
        graph.held[word] = graph.closed[word]
    for place in range(open_count):
        slot = graph.open_slots[place]
        _list_keys(state, graph, slot)
        _check_last_match(graph, slot)
    arity = propagators.start[constraint + 1] - propagators.start[constraint]
    state.work += arity + 16 * graph.entry_count
    return open_count


@kernel
def _list_keys(state: State, graph: Distincts, slot: int) -> None:
    """Append the entries of this slot: one for each word in which it has a key."""
    domains = state.domains
    variable = state.propagators.variable[slot]
    graph.start[slot] = graph.entry_count
    if graph.aligned[slot]:
        first_word = domains.bits_start[variable]
        for place in range(first_word, domains.bits_start[variable + 1]):
            if domains.bits[place]:
                _add_entry(graph, place - first_word, domains.bits[place])
    else:
        state.work += domains.size[variable]
        for place in present_places(domains, variable):
            key = _key_of(state, graph, slot, domains.dense[place])
            entry = _find_entry(graph, slot, key >> 6)
            if entry == NONE:
                _add_entry(graph, key >> 6, one_bit(key))
            else:
                graph.entry_keys[entry] |= one_bit(key)
    graph.stop[slot] = graph.entry_count


@kernel
def _add_entry(graph: Distincts, word: int, keys: int) -> None:
    entry = graph.entry_count
    graph.latest_entry[word] = entry
    graph.entry_word[entry] = word
    graph.entry_keys[entry] = keys
    graph.entry_count = entry + 1


@kernel
def _find_entry(graph: Distincts, slot: int, word: int) -> int:
    """The entry for this word, or `NONE`. The slot must be the last one listed."""
    entry = graph.latest_entry[word]
    # `latest_entry` is never cleared, so it can be left over from another slot or an earlier call.
    if graph.start[slot] <= entry < graph.entry_count and graph.entry_word[entry] == word:
        return entry
    return NONE


@kernel
def _check_last_match(graph: Distincts, slot: int) -> None:
    """The slot that was just listed keeps its match if it still has that key, and no other slot holds it."""
    key = graph.match[slot]
    if key == NONE:
        return
    entry = _find_entry(graph, slot, key >> 6)
    if entry != NONE and graph.entry_keys[entry] & one_bit(key) and not _has_key(graph.held, key):
        _add_key(graph.held, key)
        graph.holder[key] = slot
    else:
        graph.match[slot] = NONE


@kernel
def _augment(graph: Distincts, unmatched: int) -> bool:
    """Match one more slot, by a breadth-first search for a path to a free key. False if there is none."""
    for word in range(graph.words):
        graph.unvisited[word] = ~graph.closed[word]
    queue = graph.path
    queue[0] = unmatched
    graph.wanted_by[unmatched] = NONE
    head = 0
    tail = 1
    while head < tail:
        slot = queue[head]
        head += 1
        for entry in range(graph.start[slot], graph.stop[slot]):
            word = graph.entry_word[entry]
            new_keys = graph.entry_keys[entry] & graph.unvisited[word]
            free_keys = new_keys & ~graph.held[word]
            if free_keys:
                _shift_along_path(graph, slot, 64 * word + lowest_bit(free_keys))
                return True
            graph.unvisited[word] ^= new_keys
            while new_keys:
                key = 64 * word + lowest_bit(new_keys)
                new_keys ^= one_bit(key)
                holder = graph.holder[key]
                graph.wanted_by[holder] = slot
                queue[tail] = holder
                tail += 1
    return False


@kernel
def _shift_along_path(graph: Distincts, slot: int, key: int) -> None:
    """The slot takes the free key, the slot that wanted its old key takes that, and so on to the unmatched one."""
    _add_key(graph.held, key)
    while slot != NONE:
        old_key = graph.match[slot]
        graph.match[slot] = key
        graph.holder[key] = slot
        key = old_key
        slot = graph.wanted_by[slot]


@kernel
def _find_components(state: State, graph: Distincts, origin: int) -> None:
    """Path-based depth-first search for components (Gabow, 2000), which prunes each slot as it leaves it.

    A kernel cannot recurse, so `path` holds the slots that have been entered and not left.
    """
    depth = 0
    successor = origin
    while True:
        if successor != NONE:
            graph.path[depth] = successor
            depth += 1
            _enter(graph, successor)
        else:
            depth -= 1
            _leave(state, graph, graph.path[depth])
            if depth == 0:
                return
        successor = _unvisited_holder(graph, graph.path[depth - 1])


@kernel
def _enter(graph: Distincts, slot: int) -> None:
    """Stack the slot as a component of its own, and merge those that its arcs lead back to.

    If it reaches a free key, the whole stack is settled as escaping. The slots on the path still follow their other
    arcs afterwards, because they must lose the keys of any Hall set that lies there.
    """
    key = graph.match[slot]
    _discard_key(graph.unvisited, key)
    _add_key(graph.stacked, key)
    graph.cursor[slot] = graph.start[slot]
    graph.stack[graph.height] = slot
    graph.height_of[key] = graph.height
    graph.roots[graph.root_count] = graph.height
    graph.height += 1
    graph.root_count += 1
    for entry in range(graph.start[slot], graph.stop[slot]):
        word = graph.entry_word[entry]
        if graph.entry_keys[entry] & graph.escaping[word]:
            # This slot reaches a free key, and every stacked slot reaches this one.
            _settle(graph, 0, graph.escaping)
            return
        back_keys = graph.entry_keys[entry] & graph.stacked[word]
        while back_keys and graph.root_count > 1:
            key = 64 * word + lowest_bit(back_keys)
            back_keys ^= one_bit(key)
            # The arc closes a cycle, so all components from its holder's upward are one.
            while graph.roots[graph.root_count - 1] > graph.height_of[key]:
                graph.root_count -= 1


@kernel
def _unvisited_holder(graph: Distincts, slot: int) -> int:
    """The end of the slot's next arc to follow, or `NONE`."""
    for entry in range(graph.cursor[slot], graph.stop[slot]):
        word = graph.entry_word[entry]
        new_keys = graph.entry_keys[entry] & graph.unvisited[word]
        if new_keys:
            graph.cursor[slot] = entry
            return graph.holder[64 * word + lowest_bit(new_keys)]
    return NONE


@kernel
def _leave(state: State, graph: Distincts, slot: int) -> None:
    """Prune the slot, and settle its component if the slot is the root of one.

    All its arcs have been followed, so each Hall set that it reaches, other than its own, is closed by now.
    """
    _remove_closed_keys(state, graph, slot)
    top = graph.root_count - 1
    # The stack is empty if this slot has been settled as escaping.
    if top >= 0 and graph.stack[graph.roots[top]] == slot:
        # The component that began with this slot is complete, and has met no free key: it is a Hall set.
        _settle(graph, top, graph.closed)


@kernel
def _settle(graph: Distincts, root: int, keys: Ints) -> None:
    """Take the components from number `root` upward off the stack, and add the keys that they hold to `keys`."""
    for height in range(graph.roots[root], graph.height):
        key = graph.match[graph.stack[height]]
        _discard_key(graph.stacked, key)
        _add_key(keys, key)
    graph.height = graph.roots[root]
    graph.root_count = root


@kernel
def _remove_closed_keys(state: State, graph: Distincts, slot: int) -> None:
    """Remove the slot's values whose keys are closed. The key that it holds is not closed yet, so some value stays."""
    domains = state.domains
    variable = state.propagators.variable[slot]
    for entry in range(graph.start[slot], graph.stop[slot]):
        word = graph.entry_word[entry]
        lost_keys = graph.entry_keys[entry] & graph.closed[word]
        if not lost_keys:
            continue
        if graph.aligned[slot]:
            remove_bits(domains, variable, word, lost_keys)
        else:
            # A key does not tell its values, so go through them all, once for all entries.
            for place in present_places_backwards(domains, variable):
                value = domains.dense[place]
                if _has_key(graph.closed, _key_of(state, graph, slot, value)):
                    remove(domains, value)
            return


@kernel
def _mend_distinct(state: State, graph: Distincts, constraint: int, smallest: int) -> int:
    """For repair: `NONE` if the candidate's keys all differ, or else a value of the open variable `smallest`."""
    # Each propagation fills `held` anew, so it can be borrowed.
    seen = graph.held
    for word in range(graph.word_count[constraint]):
        seen[word] = 0
    for slot in slots_of(state.propagators, constraint):
        key = _key_of(state, graph, slot, candidate(state, state.propagators.variable[slot]))
        if _has_key(seen, key):
            return choose_value(state, smallest)
        _add_key(seen, key)
    return NONE


@kernel
def _distinct_conflict(state: State, graph: Distincts, constraint: int, own: int, value: int) -> int:
    """For FVC: find a present value of another slot than `own` with the key of the failed `value`.

    In a solution the other variables differ from each other, so no other kind of conflict counts. The value is left
    in `state.failed.conflict`, and the result is the number of values there, or `NO_CONFLICT`.
    """
    domains = state.domains
    key = _key_of(state, graph, own, value)
    for slot in slots_of(state.propagators, constraint):
        variable = state.propagators.variable[slot]
        state.work += domains.size[variable]
        if slot == own:
            continue
        for place in present_places(domains, variable):
            if _key_of(state, graph, slot, domains.dense[place]) == key:
                state.failed.conflict[0] = domains.dense[place]
                return 1
    return NO_CONFLICT


def _clashes(distinct: Distinct, sizes: Indices) -> Clashes:
    """For AFVC: for each two variables, the pairs of values that have the same key. `None` if there are too many."""
    value_count = sizes[list(distinct.scope)].sum()
    if value_count**2 > 2 * MOST_PAIRS:
        return None
    pairs = combinations(zip(distinct.scope, distinct.keys), 2)
    return (((x, y), np.equal.outer(x_keys, y_keys)) for (x, x_keys), (y, y_keys) in pairs)


def _lay_out(slots: Slots, numbers: Indices, distincts: list[Distinct]) -> Distincts:
    """Build the arrays for the propagators with these `numbers`, one for each of the `distincts`."""
    own = slots.of(numbers)
    word_count = zeros(slots.count)
    word_count[numbers] = [words_for(distinct.key_count) for distinct in distincts]
    slots.cost[numbers] = np.where(slots.arity[numbers] > 2, COSTLY, CHEAP)

    # These two have an entry for each value of each slot.
    key = np.concatenate([keys for distinct in distincts for keys in distinct.keys], dtype=np.int64)
    slot = np.repeat(own, slots.size[own])
    aligned = np.ones(slots.slot_count, np.bool_)
    is_misplaced = key != offsets_within(slots.size[own])
    aligned[slot[is_misplaced]] = False
    # A slot with as many keys as there are slots can only be in a Hall set of all slots, which prunes nothing. So a
    # removal need not wake the propagator until the domain is small enough to have fewer keys than that.
    repeated_keys = _count_repeated_keys(slot, key, slots.slot_count)
    slots.wakes_at[own] = slots.arity[slots.owner[own]] - 1 + repeated_keys[own]

    most_words = int(word_count.max())
    lengths = {
        "slot": slots.slot_count,
        "place": int(slots.arity[numbers].max()),
        "entry": len(key),
        "word": most_words,
        "key": 64 * most_words,
    }
    match = np.full(slots.slot_count, NONE)
    return Distincts(lengths=lengths, key=key, word_count=word_count, aligned=aligned, match=match)


def _count_repeated_keys(slot: Indices, key: Indices, slot_count: int) -> Indices:
    """For each slot, how many more values it has than keys."""
    # Each (slot, key) pair is packed into one number, so that sorting brings equal pairs together.
    pairs = np.sort(slot << 32 | key)
    repeats = pairs[1:][pairs[1:] == pairs[:-1]]
    return np.bincount(repeats >> 32, minlength=slot_count)


KIND = Kind(
    primitive=Distinct,
    is_exact=_is_exact,
    arrays=Distincts,
    lay_out=_lay_out,
    filter=propagate_distinct,
    mend=_mend_distinct,
    conflict=_distinct_conflict,
    clashes=_clashes,
)
