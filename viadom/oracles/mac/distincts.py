"""All-different by matching (Régin, 1994), between slots and keys.

Sets of keys are bit sets. A slot lists only the words in which it has a key, so that dense domains are read
64 keys at a time, and sparse ones cost no more than their values.
"""

from viadom.oracles.mac.domains import remove, remove_bits
from viadom.oracles.mac.state import NONE, Distincts, Engine
from viadom.runtime.kernels import Ints, kernel, lowest_bit, one_bit


@kernel
def propagate_distinct(engine: Engine, constraint: int) -> bool:
    """A slot can take a held key if the holder can move: to a free key, or round a cycle that they share."""
    graph = engine.distincts
    count = _read_slots(engine, constraint)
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
            _explore(engine, graph.members[member])
    return True


@kernel
def key_of(engine: Engine, slot: int, value: int) -> int:
    return engine.distincts.key[engine.propagators.data[slot] + value]


@kernel
def add_key(keys: Ints, key: int) -> bool:
    """False if the set had it already."""
    word = keys[key >> 6]
    keys[key >> 6] = word | one_bit(key)
    return word & one_bit(key) == 0


@kernel
def _read_slots(engine: Engine, constraint: int) -> int:
    """List the open slots in `members`, with their keys and what is left of the last matching.

    Returns their number, or `NONE` if two fixed slots clash.
    """
    graph, domains, propagators = engine.distincts, engine.domains, engine.propagators
    graph.words, graph.entry_count, count = graph.word_count[constraint], 0, 0
    for word in range(graph.words):
        graph.closed[word] = 0
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        variable = propagators.variable[slot]
        if domains.size[variable] > 1:
            graph.members[count] = slot
            count += 1
        elif not add_key(graph.closed, key_of(engine, slot, domains.dense[domains.first[variable]])):
            return NONE
    for word in range(graph.words):
        graph.held[word] = graph.closed[word]
    for member in range(count):
        slot = graph.members[member]
        _list_keys(engine, slot)
        key, graph.match[slot] = graph.match[slot], NONE
        entry = NONE if key == NONE else _entry(graph, slot, key >> 6)
        if entry != NONE and graph.entry_keys[entry] & one_bit(key) and add_key(graph.held, key):
            graph.match[slot], graph.holder[key] = key, slot
    engine.work += propagators.start[constraint + 1] - propagators.start[constraint] + 16 * graph.entry_count
    return count


@kernel
def _list_keys(engine: Engine, slot: int) -> None:
    graph, domains, variable = engine.distincts, engine.domains, engine.propagators.variable[slot]
    graph.start[slot] = graph.entry_count
    if graph.aligned[slot]:
        for place in range(domains.bits_start[variable], domains.bits_start[variable + 1]):
            if domains.bits[place]:
                _add_entry(graph, place - domains.bits_start[variable], domains.bits[place])
    else:
        engine.work += domains.size[variable]
        for place in range(domains.first[variable], domains.first[variable] + domains.size[variable]):
            key = key_of(engine, slot, domains.dense[place])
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
def _explore(engine: Engine, origin: int) -> None:
    """Path-based search for components (Gabow, 2000), on arcs from each slot to the holders of its keys.

    A component that reaches no free key is a Hall set: its keys are closed to all other slots.
    """
    graph, successor, depth = engine.distincts, origin, 0
    while successor != NONE or depth > 0:
        if successor != NONE:
            graph.path[depth] = successor
            depth += 1
            _enter(graph, successor)
        else:
            depth -= 1
            _remove_closed_keys(engine, graph.path[depth])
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
def _remove_closed_keys(engine: Engine, slot: int) -> None:
    """Its own key is not closed yet, so some value stays."""
    graph, domains, variable = engine.distincts, engine.domains, engine.propagators.variable[slot]
    for entry in range(graph.start[slot], graph.stop[slot]):
        lost = graph.entry_keys[entry] & graph.closed[graph.entry_word[entry]]
        if lost and graph.aligned[slot]:
            remove_bits(domains, variable, graph.entry_word[entry], lost)
        elif lost:
            first = domains.first[variable]
            for place in range(first + domains.size[variable] - 1, first - 1, -1):
                key = key_of(engine, slot, domains.dense[place])
                if graph.closed[key >> 6] & one_bit(key):
                    remove(domains, domains.dense[place])
            return
