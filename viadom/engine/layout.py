"""Lays a flat network out in the arrays of `state.py`."""

from operator import attrgetter
from typing import Any

import numpy as np

from viadom.engine.arrays import grouped
from viadom.engine.clauses import lay_out_clauses
from viadom.engine.conflict_sets import conflict_sets
from viadom.engine.domains import declared_values
from viadom.engine.kinds import KINDS, FullState, kind_of
from viadom.engine.options import Options
from viadom.engine.seeding import seed_search
from viadom.engine.slots import Primitive, Slots
from viadom.engine.state import (
    AFVC,
    BLOCK_BITS,
    DOM_DDEG,
    DOM_WDEG,
    FIRST_BUMP,
    FVC,
    LEXICOGRAPHIC,
    NO_FAILED_VALUES,
    RESIDUE_WIDTH,
    TARGET,
    Branching,
    Clauses,
    Domains,
    FailedValues,
    Marks,
    Nogoods,
    Part,
    Propagators,
    Query,
    Repair,
    Search,
    State,
    Steering,
    Trail,
)
from viadom.engine.structure import slots_of
from viadom.flat import FlatNetwork
from viadom.models.index import Indices, ranges
from viadom.runtime.kernels import entry_point, kernel, one_bit
from viadom.runtime.structs import Ints, Shorts

_HEURISTICS = {"dom/wdeg": DOM_WDEG, "dom/ddeg": DOM_DDEG, "lex": LEXICOGRAPHIC}
_FAILED_VALUES = {"none": NO_FAILED_VALUES, "fvc": FVC, "afvc": AFVC}
#: AFVC follows as many of the latest failed values as fit in this many (failed value, value) pairs.
_AFVC_PAIRS = 1 << 22
#: The room for nogoods.
_MOST_BRANCHES = 1000
_LITERALS_OF_A_BRANCH = 100


def build_state(flat: FlatNetwork, options: Options) -> FullState:
    """Each primitive but the clauses becomes a propagator. They are numbered in the order of their sources."""
    primitives: list[Primitive] = [*flat.tables, *flat.sums, *flat.distincts]
    primitives.sort(key=attrgetter("source"))
    kinds = _choose_kinds(flat, primitives, options)
    slots = Slots(flat, primitives, kinds)
    # A kind can add to the trail, so the lengths are known only after this.
    arrays_of_kinds = _lay_out_kinds(slots, primitives, kinds)
    lengths = _lengths(flat, options, slots)
    state = FullState(
        lengths=lengths,
        domains=Domains(
            lengths=lengths,
            variable_count=lengths["variable"],
            value_count=lengths["value"],
            first=flat.first,
            owner=flat.owner,
        ),
        trail=Trail(lengths=lengths, cells=slots.cells),
        marks=Marks(lengths=lengths),
        propagators=_build_propagators(slots, primitives, kinds, lengths),
        clauses=Clauses(lengths=lengths, count=len(flat.clauses.source), source=flat.clauses.source),
        part=build_part(flat, np.arange(flat.constraint_count), np.arange(flat.visible)),
        query=Query(lengths=lengths),
        search=Search(),
        branching=Branching(lengths=lengths, heuristic=_HEURISTICS[options.heuristic], focuses=options.focus),
        repair=Repair(lengths=lengths, is_enabled=options.repair),
        steering=Steering(lengths=lengths),
        nogoods=Nogoods(
            lengths=lengths, most_branches=lengths["branch+1"] - 1, most_literals=lengths["branch literal"]
        ),
        failed=_build_failed_values(flat, options, primitives, kinds, lengths),
        **arrays_of_kinds,
    )
    _initialise(state, flat.constraint_count, slots.wakes_at, flat.clauses.start, flat.clauses.literals)
    if options.seed is not None:
        seed_search(state, options.seed)
    return state


def build_part(flat: FlatNetwork, constraints: Indices, variables: Indices) -> Part:
    """`variables` are the user's, in the order in which solutions list them."""
    visible_count = len(variables)
    is_whole = len(constraints) == flat.constraint_count and visible_count == flat.visible
    if is_whole:
        range_start = flat.first[:1]
        range_stop = flat.first[[flat.visible]]
    else:
        range_start = flat.first[variables]
        range_stop = flat.first[variables + 1]
    if len(flat.helper_source):
        start, stop = np.searchsorted(flat.helper_source, [constraints, constraints + 1])
        helpers = flat.visible + ranges(start, stop)
        variables = np.concatenate([variables, helpers])
    return Part(
        constraint_count=len(constraints),
        constraints=constraints,
        variable_count=len(variables),
        visible_count=visible_count,
        variables=variables,
        range_count=len(range_start),
        range_start=range_start,
        range_stop=range_stop,
        is_whole=is_whole,
    )


def _choose_kinds(flat: FlatNetwork, primitives: list[Primitive], options: Options) -> Indices:
    if not primitives:
        return np.zeros(0, np.int64)
    sizes = np.diff(flat.first).tolist()
    return np.array([kind_of(primitive, sizes, options) for primitive in primitives], np.int64)


def _lay_out_kinds(slots: Slots, primitives: list[Primitive], kinds: Indices) -> dict[str, Any]:
    """The arrays of each kind that is in use, under their name in `FullState`."""
    arrays = {}
    for place in sorted(set(kinds.tolist())):
        kind = KINDS[place]
        numbers = np.flatnonzero(kinds == place)
        own_primitives = [primitives[number] for number in numbers.tolist()]
        arrays[kind.arrays.__name__] = kind.lay_out(slots, numbers, own_primitives)
    return arrays


def _build_propagators(
    slots: Slots, primitives: list[Primitive], kinds: Indices, lengths: dict[str, int]
) -> Propagators:
    is_eager = np.array([kind.react is not None for kind in KINDS])
    return Propagators(
        lengths=lengths,
        count=slots.count,
        slot_count=slots.slot_count,
        kind=kinds,
        source=np.array([primitive.source for primitive in primitives], np.int64),
        start=slots.start,
        variable=slots.variable,
        data=slots.data,
        cost=slots.cost,
        eager=is_eager[kinds],
    )


def _build_failed_values(
    flat: FlatNetwork, options: Options, primitives: list[Primitive], kinds: Indices, lengths: dict[str, int]
) -> FailedValues:
    mode = _FAILED_VALUES[options.failed_values]
    failed = FailedValues(lengths=lengths, mode=mode, capacity=lengths["followed value"])
    if mode == AFVC:
        pairs, failed.binary = conflict_sets(flat, primitives, kinds)
        failed.chi_start, failed.chi = grouped(pairs[0], pairs[1], len(flat.owner))
    return failed


def _lengths(flat: FlatNetwork, options: Options, slots: Slots) -> dict[str, int]:
    """How many there are of each unit that the structs name in `per`."""
    variables = len(flat.first) - 1
    values = len(flat.owner)
    branches = _MOST_BRANCHES if options.nogoods else 0
    return {
        "nothing": 0,
        "variable": variables,
        "variable+1": variables + 1,
        "block": (variables >> BLOCK_BITS) + 1,
        "level": variables + TARGET + 1,
        "value": values,
        "value+2": values + 2,
        "value word": values // 64 + 1,
        "domain word": variables + values // 64,
        "literal": 2 * values,
        "literal+1": 2 * values + 1,
        "constraint": flat.constraint_count,
        "constraint+1": flat.constraint_count + 1,
        "clause+1": len(flat.clauses.start),
        "occurrence": len(flat.clauses.literals),
        "propagator": slots.count,
        "slot": slots.slot_count,
        "change": slots.changes,
        "queue": 2,
        "queue place": 2 * (slots.count + 1),
        "branch+1": branches + 1,
        "branch literal": _LITERALS_OF_A_BRANCH * branches + values,
        **_lengths_for_failed_values(flat, options),
    }


def _lengths_for_failed_values(flat: FlatNetwork, options: Options) -> dict[str, int]:
    """A search that makes no use of them gets no room for them."""
    values = len(flat.owner)
    lengths = {"failed value": 0, "residue place": 0, "conflict place": 0, "followed value": 0}
    if options.failed_values != "none":
        variables = len(flat.first) - 1
        longest_clause = int(np.diff(flat.clauses.start).max(initial=0))
        # A value can be listed twice: as inherited, and as refuted on the branch.
        lengths["failed value"] = 2 * values
        lengths["residue place"] = values * RESIDUE_WIDTH
        lengths["conflict place"] = 1 + variables + longest_clause
    if options.failed_values == "afvc":
        lengths["followed value"] = min(2 * values, _AFVC_PAIRS // max(values, 1))
    lengths["followed pair"] = lengths["followed value"] * values
    return lengths


@entry_point
def _initialise(
    state: FullState, constraint_count: int, wakes_at: Ints, clause_start: Ints, literals: Ints
) -> None:
    """Fill the arrays that do not start as zeros."""
    clauses = state.clauses
    propagators = state.propagators
    for variable in range(state.domains.variable_count):
        _fill_domain(state.domains, variable)
        _prepare_search(state, variable)
    _list_propagators(state, wakes_at)
    lay_out_clauses(state, clause_start, literals)
    _find_starts(clauses.source, clauses.count, clauses.source_start, constraint_count)
    _find_starts(propagators.source, propagators.count, propagators.source_start, constraint_count)


@kernel
def _fill_domain(domains: Domains, variable: int) -> None:
    first = domains.first[variable]
    size = domains.first[variable + 1] - first
    domains.size[variable] = size
    domains.block_changed[variable >> BLOCK_BITS] = True
    domains.bits_start[variable + 1] = domains.bits_start[variable] + (size + 63) // 64
    if size == 1:
        domains.falsified[2 * first + 1] = True
    for value in declared_values(domains, variable):
        domains.dense[value] = value
        domains.position[value] = value
        domains.present[value] = True
        bit = 64 * domains.bits_start[variable] + value - first
        domains.bit[value] = bit
        domains.bits[bit >> 6] |= one_bit(bit)


@kernel
def _prepare_search(state: State, variable: int) -> None:
    """The query starts with the whole domain, and the reference with its first value."""
    first = state.domains.first[variable]
    state.branching.all_variables[variable] = variable
    state.repair.reference[variable] = first
    state.repair.reference_bits[first >> 6] |= one_bit(first)
    for value in declared_values(state.domains, variable):
        state.query.within[value] = True
        state.query.loaded[value] = True


@kernel
def _list_propagators(state: State, wakes_at: Ints) -> None:
    """Fill the lists of the propagators on each variable. `wakes_at` is given by slot."""
    propagators = state.propagators
    on_start = propagators.on_start
    for slot in range(propagators.slot_count):
        variable = propagators.variable[slot]
        on_start[variable] += 1
        # The weight of a variable starts as its degree.
        state.branching.weight[variable] += FIRST_BUMP
    for variable in range(state.domains.variable_count):
        on_start[variable + 1] += on_start[variable]
    # Each list is filled from its end, which leaves `on_start` at its beginning.
    for propagator in range(propagators.count - 1, -1, -1):
        for slot in slots_of(propagators, propagator):
            variable = propagators.variable[slot]
            on_start[variable] -= 1
            propagators.on[on_start[variable]] = propagator
            propagators.wakes_at[on_start[variable]] = wakes_at[slot]


@kernel
def _find_starts(keys: Ints, count: int, starts: Shorts, key_count: int) -> None:
    """Where each key starts among the `keys`, which are in ascending order."""
    place = 0
    for key in range(key_count + 1):
        while place < count and keys[place] < key:
            place += 1
        starts[key] = place
