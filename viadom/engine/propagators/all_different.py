"""All-different by matching (Régin, 1994), between slots and keys.

Sets of keys are bit sets. A slot lists only the words in which it has a key, so that dense domains are read
64 keys at a time, and sparse ones cost no more than their values.
"""

from itertools import combinations
from typing import Any

import numpy as np

from viadom.engine.arrays import words_for, zeros
from viadom.engine.domains import candidate, remove, remove_bits
from viadom.engine.heuristics import choose_value
from viadom.engine.slots import MOST_PAIRS, Clashes, Kind, Slots
from viadom.engine.state import NO_CONFLICT, NONE, Engine
from viadom.flat.primitives import Distinct
from viadom.models.index import Indices, ranges
from viadom.runtime.kernels import kernel, lowest_bit, one_bit
from viadom.runtime.structs import Flags, Ints, Struct


class Distincts(Struct):
    key: Ints
    #: The words in a constraint's sets of keys.
    word_count: Ints
    #: Whether each of a slot's values has its offset as its key, so that its domain is its set of keys.
    aligned: Flags
    #: The key last matched to each slot.
    match: Ints
    #: All else is scratch space for the constraint at work. First its `word_count` and its open slots.
    words: int = 0
    members: Ints
    #: A slot's keys are the entries from `start` to `stop`, each with those of one word.
    start: Ints
    stop: Ints
    entry_count: int = 0
    entry_word: Ints
    entry_keys: Ints
    latest_entry: Ints
    #: Sets of keys: those of fixed slots and Hall sets; those and the matched ones; those that are or can be set free.
    closed: Ints
    held: Ints
    escaping: Ints
    holder: Ints
    #: The state of a graph search.
    unvisited: Ints
    path: Ints
    wanted_by: Ints
    cursor: Ints
    #: The slots whose components are not settled, their keys, and the heights at which those components begin.
    height: int = 0
    stack: Ints
    stacked: Ints
    height_of: Ints
    root_count: int = 0
    roots: Ints


def _lay_out(slots: Slots, numbers: Indices, members: list[Distinct]) -> Distincts:
    own, word_count, slot_count, arity = (
        slots.of(numbers),
        zeros(slots.count),
        len(slots.size),
        np.diff(slots.start),
    )
    word_count[numbers] = [words_for(member.key_count) for member in members]
    slots.ring[numbers], words, sizes = arity[numbers] > 2, word_count.max(initial=0), slots.size[own]
    key = np.concatenate([zeros(0), *(keys for member in members for keys in member.keys)])
    slot = np.repeat(own, sizes)
    # A slot with as many keys as there are slots always has one to spare.
    pairs = np.sort(slot << 32 | key)
    shared_keys = np.bincount(pairs[1:][pairs[1:] == pairs[:-1]] >> 32, minlength=slot_count)
    slots.wakes_at[own] = (arity[slots.owner] - 1 + shared_keys)[own]
    scratch: dict[str, Any] = {
        name: zeros(length)
        for length, names in [
            (slot_count, ("start", "stop", "wanted_by", "cursor")),
            (len(own), ("members", "path", "stack", "roots")),
            (len(key), ("entry_word", "entry_keys")),
            (words, ("latest_entry", "closed", "held", "escaping", "unvisited", "stacked")),
            (64 * words, ("holder", "height_of")),
        ]
        for name in names
    }
    aligned = np.bincount(slot[key != ranges(0 * sizes, sizes)], minlength=slot_count) == 0
    return Distincts(
        key=key, word_count=word_count, aligned=aligned, match=np.full(slot_count, NONE), **scratch
    )


@kernel
def propagate_distinct(engine: Engine, graph: Distincts, constraint: int) -> bool:
    """A slot can take a held key if the holder can move: to a free key, or round a cycle that they share."""
    count = _read_slots(engine, graph, constraint)
    if count == NONE:
        return False
    for member in range(count):
        if graph.match[graph.members[member]] == NONE and not _augment(graph, graph.members[member]):
            return False
    for word in range(graph.words):
        graph.escaping[word], graph.unvisited[word] = (
            ~graph.held[word],
            graph.held[word] & ~graph.closed[word],
        )
    for member in range(count):
        key = graph.match[graph.members[member]]
        if graph.unvisited[key >> 6] & one_bit(key):
            _explore(engine, graph, graph.members[member])
    return True


@kernel
def key_of(engine: Engine, graph: Distincts, slot: int, value: int) -> int:
    return graph.key[engine.propagators.data[slot] + value]


@kernel
def add_key(keys: Ints, key: int) -> bool:
    """False if the set had it already."""
    word = keys[key >> 6]
    keys[key >> 6] = word | one_bit(key)
    return word & one_bit(key) == 0


@kernel
def _read_slots(engine: Engine, graph: Distincts, constraint: int) -> int:
    """List the open slots in `members`, with their keys and what is left of the last matching.

    Returns their number, or `NONE` if two fixed slots clash.
    """
    domains, propagators = engine.domains, engine.propagators
    graph.words, graph.entry_count, count = graph.word_count[constraint], 0, 0
    for word in range(graph.words):
        graph.closed[word] = 0
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        variable = propagators.variable[slot]
        if domains.size[variable] > 1:
            graph.members[count] = slot
            count += 1
        elif not add_key(graph.closed, key_of(engine, graph, slot, domains.dense[domains.first[variable]])):
            return NONE
    for word in range(graph.words):
        graph.held[word] = graph.closed[word]
    for member in range(count):
        slot = graph.members[member]
        _list_keys(engine, graph, slot)
        key, graph.match[slot] = graph.match[slot], NONE
        entry = NONE if key == NONE else _entry(graph, slot, key >> 6)
        if entry != NONE and graph.entry_keys[entry] & one_bit(key) and add_key(graph.held, key):
            graph.match[slot], graph.holder[key] = key, slot
    engine.work += propagators.start[constraint + 1] - propagators.start[constraint] + 16 * graph.entry_count
    return count


@kernel
def _list_keys(engine: Engine, graph: Distincts, slot: int) -> None:
    domains, variable = engine.domains, engine.propagators.variable[slot]
    graph.start[slot] = graph.entry_count
    if graph.aligned[slot]:
        for place in range(domains.bits_start[variable], domains.bits_start[variable + 1]):
            if domains.bits[place]:
                _add_entry(graph, place - domains.bits_start[variable], domains.bits[place])
    else:
        engine.work += domains.size[variable]
        for place in range(domains.first[variable], domains.first[variable] + domains.size[variable]):
            key = key_of(engine, graph, slot, domains.dense[place])
            entry = _entry(graph, slot, key >> 6)
            if entry == NONE:
                _add_entry(graph, key >> 6, one_bit(key))
            else:
                graph.entry_keys[entry] |= one_bit(key)
    graph.stop[slot] = graph.entry_count


@kernel
def _add_entry(graph: Distincts, word: int, keys: int) -> None:
    entry = graph.latest_entry[word] = graph.entry_count
    graph.entry_word[entry], graph.entry_keys[entry], graph.entry_count = word, keys, entry + 1


@kernel
def _entry(graph: Distincts, slot: int, word: int) -> int:
    """The entry for this word, or `NONE`. The slot must be the last one listed."""
    entry = graph.latest_entry[word]
    return (
        entry if graph.start[slot] <= entry < graph.entry_count and graph.entry_word[entry] == word else NONE
    )


@kernel
def _augment(graph: Distincts, unmatched: int) -> bool:
    """Search breadth first for a free key. `wanted_by` says who would take each slot's key."""
    for word in range(graph.words):
        graph.unvisited[word] = ~graph.closed[word]
    graph.path[0], graph.wanted_by[unmatched] = unmatched, NONE
    head, tail = 0, 1
    while head < tail:
        slot = graph.path[head]
        head += 1
        for entry in range(graph.start[slot], graph.stop[slot]):
            word = graph.entry_word[entry]
            new = graph.entry_keys[entry] & graph.unvisited[word]
            if new & ~graph.held[word]:
                key = 64 * word + lowest_bit(new & ~graph.held[word])
                graph.held[word] |= one_bit(key)
                while slot != NONE:
                    graph.holder[key] = slot
                    graph.match[slot], key, slot = key, graph.match[slot], graph.wanted_by[slot]
                return True
            graph.unvisited[word] ^= new
            while new:
                key = 64 * word + lowest_bit(new)
                new ^= one_bit(key)
                graph.path[tail], graph.wanted_by[graph.holder[key]] = graph.holder[key], slot
                tail += 1
    return False


@kernel
def _explore(engine: Engine, graph: Distincts, origin: int) -> None:
    """Path-based search for components (Gabow, 2000), on arcs from each slot to the holders of its keys.

    A component that reaches no free key is a Hall set: its keys are closed to all other slots.
    """
    successor, depth = origin, 0
    while successor != NONE or depth > 0:
        if successor != NONE:
            graph.path[depth] = successor
            depth += 1
            _enter(graph, successor)
        else:
            depth -= 1
            _remove_closed_keys(engine, graph, graph.path[depth])
            if graph.root_count and graph.stack[graph.roots[graph.root_count - 1]] == graph.path[depth]:
                _settle(graph, graph.root_count - 1, graph.closed)
        successor = _unvisited_holder(graph, graph.path[depth - 1]) if depth else NONE


@kernel
def _enter(graph: Distincts, slot: int) -> None:
    """Stack the slot as a component of its own, and merge those that its arcs lead back to."""
    key, graph.cursor[slot] = graph.match[slot], graph.start[slot]
    graph.unvisited[key >> 6] ^= one_bit(key)
    graph.stacked[key >> 6] ^= one_bit(key)
    graph.stack[graph.height], graph.height_of[key], graph.roots[graph.root_count] = (
        slot,
        graph.height,
        graph.height,
    )
    graph.height, graph.root_count = graph.height + 1, graph.root_count + 1
    for entry in range(graph.start[slot], graph.stop[slot]):
        word = graph.entry_word[entry]
        if graph.entry_keys[entry] & graph.escaping[word]:
            # Every stacked slot reaches this one.
            _settle(graph, 0, graph.escaping)
            return
        back = graph.entry_keys[entry] & graph.stacked[word]
        while back and graph.root_count > 1:
            key = 64 * word + lowest_bit(back)
            back ^= one_bit(key)
            while graph.roots[graph.root_count - 1] > graph.height_of[key]:
                graph.root_count -= 1


@kernel
def _unvisited_holder(graph: Distincts, slot: int) -> int:
    for entry in range(graph.cursor[slot], graph.stop[slot]):
        new = graph.entry_keys[entry] & graph.unvisited[graph.entry_word[entry]]
        if new:
            graph.cursor[slot] = entry
            return graph.holder[64 * graph.entry_word[entry] + lowest_bit(new)]
    return NONE


@kernel
def _settle(graph: Distincts, root: int, keys: Ints) -> None:
    """Take the components from this one up off the stack, and add the keys that they hold to `keys`."""
    for height in range(graph.roots[root], graph.height):
        key = graph.match[graph.stack[height]]
        graph.stacked[key >> 6] ^= one_bit(key)
        keys[key >> 6] |= one_bit(key)
    graph.height, graph.root_count = graph.roots[root], root


@kernel
def _remove_closed_keys(engine: Engine, graph: Distincts, slot: int) -> None:
    """Its own key is not closed yet, so some value stays."""
    domains, variable = engine.domains, engine.propagators.variable[slot]
    for entry in range(graph.start[slot], graph.stop[slot]):
        lost = graph.entry_keys[entry] & graph.closed[graph.entry_word[entry]]
        if lost and graph.aligned[slot]:
            remove_bits(domains, variable, graph.entry_word[entry], lost)
        elif lost:
            first = domains.first[variable]
            for place in range(first + domains.size[variable] - 1, first - 1, -1):
                key = key_of(engine, graph, slot, domains.dense[place])
                if graph.closed[key >> 6] & one_bit(key):
                    remove(domains, domains.dense[place])
            return


@kernel
def _mend_distinct(engine: Engine, graph: Distincts, constraint: int, smallest: int) -> int:
    propagators, held = engine.propagators, graph.held
    for word in range(graph.word_count[constraint]):
        held[word] = 0
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        if not add_key(held, key_of(engine, graph, slot, candidate(engine, propagators.variable[slot]))):
            return choose_value(engine, smallest)
    return NONE


@kernel
def _distinct_conflict(engine: Engine, graph: Distincts, constraint: int, own: int, value: int) -> int:
    """In a solution the other variables differ from each other, so only a clash with `value` counts."""
    domains, propagators, key = engine.domains, engine.propagators, key_of(engine, graph, own, value)
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        variable = propagators.variable[slot]
        engine.work += domains.size[variable]
        for place in range(domains.first[variable], domains.first[variable] + domains.size[variable]):
            if slot != own and key_of(engine, graph, slot, domains.dense[place]) == key:
                engine.failed.conflict[0] = domains.dense[place]
                return 1
    return NO_CONFLICT


def _clashes(distinct: Distinct, sizes: Indices) -> Clashes:
    if sizes[list(distinct.scope)].sum() ** 2 > 2 * MOST_PAIRS:
        return None
    pairs = combinations(zip(distinct.scope, distinct.keys), 2)
    return (((x, y), np.equal.outer(x_keys, y_keys)) for (x, x_keys), (y, y_keys) in pairs)


KIND = Kind(
    Distinct,
    Distincts,
    _lay_out,
    propagate_distinct,
    _mend_distinct,
    _distinct_conflict,
    lambda distinct: True,
    _clashes,
)
