"""Lays a flat network out in the arrays of `state.py`."""

from operator import attrgetter
from typing import Any

import numpy as np

from viadom.engine import state
from viadom.engine.arrays import grouped
from viadom.engine.clauses import lay_out_clauses
from viadom.engine.conflict_sets import conflict_sets
from viadom.engine.kinds import KINDS, Assembled, kind_of
from viadom.engine.options import Options
from viadom.engine.slots import Primitive, Slots
from viadom.engine.state import BLOCK_BITS, FIRST_BUMP, Engine
from viadom.flat import FlatNetwork
from viadom.models.index import Indices, ranges
from viadom.runtime.kernels import entry_point, kernel, one_bit
from viadom.runtime.structs import Ints, Shorts

_HEURISTICS = {"dom/wdeg": state.DOM_WDEG, "dom/ddeg": state.DOM_DDEG, "lex": state.LEXICOGRAPHIC}
_FAILED_VALUES = {"none": state.NO_FAILED_VALUES, "fvc": state.FVC, "afvc": state.AFVC}
#: AFVC follows as many of the latest failed values as fit in this many (failed value, value) pairs.
_AFVC_PAIRS = 1 << 22
_MOST_BRANCHES = 1000


def build_engine(flat: FlatNetwork, options: Options) -> Assembled:
    members: list[Primitive] = sorted([*flat.tables, *flat.sums, *flat.distincts], key=attrgetter("source"))
    sizes = np.diff(flat.first).tolist() if members else []
    kinds = [kind_of(member, sizes, options) for member in members]
    kind, arrays = np.array(kinds, np.int64), dict[str, Any]()
    slots = Slots(flat, members, kind)
    for number in sorted(set(kinds)):
        own = np.flatnonzero(kind == number)
        arrays[KINDS[number].arrays.__name__] = KINDS[number].lay_out(
            slots, own, [members[each] for each in own.tolist()]
        )
    lengths, variable_count = _lengths(flat, options, slots), len(flat.first) - 1
    failed = state.FailedValues(
        lengths=lengths, mode=_FAILED_VALUES[options.failed_values], capacity=lengths["followed value"]
    )
    if failed.mode == state.AFVC:
        pairs, failed.binary = conflict_sets(flat, members, kind)
        failed.chi_start, failed.chi = grouped(pairs[0], pairs[1], len(flat.owner))
    engine = Assembled(
        lengths=lengths,
        domains=state.Domains(
            lengths=lengths, value_count=len(flat.owner), first=flat.first, owner=flat.owner
        ),
        trail=state.Trail(lengths=lengths, cells=slots.cells),
        propagators=state.Propagators(
            lengths=lengths,
            count=slots.count,
            slot_count=len(slots.variable),
            kind=kind,
            source=np.array([member.source for member in members], np.int64),
            start=slots.start,
            variable=slots.variable,
            data=slots.data,
            ring=slots.ring,
            eager=np.array([KINDS[number].react is not None for number in kinds], np.bool_),
        ),
        clauses=state.Clauses(lengths=lengths, count=len(flat.clauses.source), source=flat.clauses.source),
        part=build_part(flat, np.arange(flat.constraint_count), np.arange(flat.visible)),
        marks=state.Marks(lengths=lengths),
        search=state.Search(
            lengths=lengths,
            heuristic=_HEURISTICS[options.heuristic],
            repairs=options.repair,
            focuses=options.focus,
            variable_count=variable_count,
        ),
        nogoods=state.Nogoods(
            lengths=lengths, most_branches=lengths["branch+1"] - 1, most_literals=lengths["branch literal"]
        ),
        failed=failed,
        **arrays,
    )
    _initialise(engine, flat.constraint_count, slots.wakes_at, flat.clauses.start, flat.clauses.literals)
    return engine


def _lengths(flat: FlatNetwork, options: Options, slots: Slots) -> dict[str, int]:
    variables, values, constraints = len(flat.first) - 1, len(flat.owner), flat.constraint_count
    tracked = 0 if options.failed_values == "none" else values
    followed = min(2 * values, _AFVC_PAIRS // max(values, 1)) if options.failed_values == "afvc" else 0
    branches = _MOST_BRANCHES if options.nogoods else 0
    return {
        **{"variable": variables, "variable+1": variables + 1, "block": (variables >> state.BLOCK_BITS) + 1},
        **{"value": values, "value+2": values + 2, "literal": 2 * values, "literal+1": 2 * values + 1},
        **{"value word": values // 64 + 1, "domain word": variables + values // 64},
        **{"constraint": constraints, "constraint+1": constraints + 1, "level": variables + state.TARGET + 1},
        **{"clause+1": len(flat.clauses.start), "occurrence": len(flat.clauses.literals)},
        **{"propagator": slots.count, "slot": len(slots.variable), "change": int(slots.changes)},
        **{"queue place": 2 * slots.count + 2, "ring": 2, "nothing": 0},
        **{"branch+1": branches + 1, "branch literal": 100 * branches + values},
        **{"failed value": 2 * tracked, "residue place": tracked * state.RESIDUE_WIDTH},
        **{"followed value": followed, "followed pair": followed * values},
        "conflict place": tracked and 1 + variables + int(np.diff(flat.clauses.start).max(initial=0)),
    }


def build_part(flat: FlatNetwork, constraints: Indices, variables: Indices) -> state.Part:
    """`variables` are the user's, in the order in which solutions list them."""
    is_whole = len(constraints) == flat.constraint_count and len(variables) == flat.visible
    firsts, stops = (
        (flat.first[:1], flat.first[[flat.visible]])
        if is_whole
        else (flat.first[variables], flat.first[variables + 1])
    )
    visible_count = len(variables)
    if len(flat.helper_source):
        bounds = np.searchsorted(flat.helper_source, [constraints, constraints + 1])
        variables = np.concatenate([variables, flat.visible + ranges(*bounds)])
    return state.Part(
        constraint_count=len(constraints),
        constraints=constraints,
        variable_count=len(variables),
        visible_count=visible_count,
        variables=variables,
        run_count=len(firsts),
        run_start=firsts,
        run_stop=stops,
        is_whole=is_whole,
    )


@entry_point
def _initialise(
    engine: Assembled, constraint_count: int, wakes_at: Ints, start: Ints, literals: Ints
) -> None:
    """Fill the arrays that do not start as zeros."""
    _fill_domains(engine)
    _list_propagators(engine, wakes_at)
    lay_out_clauses(engine, start, literals)
    clauses, propagators = engine.clauses, engine.propagators
    _find_starts(clauses.source, clauses.count, clauses.source_start, constraint_count)
    _find_starts(propagators.source, propagators.count, propagators.source_start, constraint_count)


@kernel
def _fill_domains(engine: Engine) -> None:
    domains, search = engine.domains, engine.search
    for variable in range(search.variable_count):
        first, size = domains.first[variable], domains.first[variable + 1] - domains.first[variable]
        domains.size[variable], domains.changed[variable >> BLOCK_BITS] = size, True
        domains.bits_start[variable + 1] = domains.bits_start[variable] + (size + 63) // 64
        domains.falsified[2 * first + 1] = size == 1
        search.variables[variable], search.reference[variable] = variable, first
        search.reference_bits[first >> 6] |= one_bit(first)
        for value in range(first, first + size):
            domains.dense[value] = domains.position[value] = value
            domains.present[value] = search.within[value] = search.loaded[value] = True
            bit = domains.bit[value] = 64 * domains.bits_start[variable] + value - first
            domains.bits[bit >> 6] |= one_bit(bit)


@kernel
def _list_propagators(engine: Engine, wakes_at: Ints) -> None:
    propagators, start = engine.propagators, engine.propagators.on_start
    for slot in range(propagators.slot_count):
        start[propagators.variable[slot]] += 1
        engine.search.weight[propagators.variable[slot]] += FIRST_BUMP
    for variable in range(engine.search.variable_count):
        start[variable + 1] += start[variable]
    # Each list is filled from its end, which leaves `start` at its beginning.
    for propagator in range(propagators.count - 1, -1, -1):
        for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
            place = start[propagators.variable[slot]] = start[propagators.variable[slot]] - 1
            propagators.on[place], propagators.wakes_at[place] = propagator, wakes_at[slot]


@kernel
def _find_starts(keys: Ints, count: int, starts: Shorts, key_count: int) -> None:
    """Where each key starts among the `keys`, which are in ascending order."""
    place = 0
    for key in range(key_count + 1):
        while place < count and keys[place] < key:
            place += 1
        starts[key] = place
