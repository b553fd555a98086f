"""Lays a flat network out in the arrays of `state.py`."""

from typing import Any

import numpy as np

from viadom.engine import state
from viadom.engine.arrays import filled, grouped, words_for, zeros
from viadom.engine.clauses import lay_out_clauses
from viadom.engine.conflict_sets import conflict_sets
from viadom.engine.kinds import KINDS, Assembled, kind_of
from viadom.engine.options import Options
from viadom.engine.slots import Primitive, Slots
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, ranges, starts

_HEURISTICS = {"dom/wdeg": state.DOM_WDEG, "dom/ddeg": state.DOM_DDEG, "lex": state.LEXICOGRAPHIC}
_FAILED_VALUES = {"none": state.NO_FAILED_VALUES, "fvc": state.FVC, "afvc": state.AFVC}
#: AFVC follows as many of the latest failed values as fit in this many (failed value, value) pairs.
_AFVC_PAIRS = 1 << 22
_MOST_BRANCHES = 1000


def build_engine(flat: FlatNetwork, options: Options) -> Assembled:
    return _Layout(flat, options).engine()


def build_part(flat: FlatNetwork, constraints: Indices, variables: Indices) -> state.Part:
    """`variables` are the user's, in the order in which solutions list them."""
    is_whole = len(constraints) == len(flat.exact) and len(variables) == flat.visible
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


class _Layout:
    def __init__(self, flat: FlatNetwork, options: Options) -> None:
        self.flat, self.options, self.sizes = flat, options, np.diff(flat.first)
        self.members: list[Primitive] = sorted(
            [*flat.tables, *flat.sums, *flat.distincts], key=lambda p: p.source
        )
        sizes = self.sizes.tolist()
        self.kind = np.array([kind_of(member, sizes, options) for member in self.members], np.int64)
        self.slots = Slots(flat, self.members, self.kind)

    def engine(self) -> Assembled:
        flat, slots, levels = self.flat, self.slots, len(self.sizes) + state.TARGET + 1
        clauses, arrays = lay_out_clauses(flat), dict[str, Any]()
        for number, kind in enumerate(KINDS):
            own = np.flatnonzero(self.kind == number)
            arrays[kind.arrays.__name__] = kind.lay_out(
                slots, own, [self.members[each] for each in own.tolist()]
            )
        return Assembled(
            domains=self._domains(),
            trail=state.Trail(
                cells=slots.cells, saved_cell=zeros(slots.changes), saved_value=zeros(slots.changes)
            ),
            propagators=self._propagators(),
            clauses=clauses,
            part=build_part(flat, np.arange(len(flat.exact)), np.arange(flat.visible)),
            active=zeros(len(flat.exact)),
            marks=state.Marks(
                removed_count=zeros(levels),
                saved_count=zeros(levels),
                failed_count=zeros(levels),
                cursor=zeros(levels),
                decision=zeros(levels),
            ),
            search=self._search(clauses),
            nogoods=self._nogoods(),
            failed=self._failed_values(_FAILED_VALUES[self.options.failed_values]),
            **arrays,
        )

    def _domains(self) -> state.Domains:
        count, bits_start = len(self.flat.owner), starts(words_for(self.sizes))
        bit = ranges(64 * bits_start[:-1], 64 * bits_start[:-1] + self.sizes)
        return state.Domains(
            first=self.flat.first,
            owner=self.flat.owner,
            size=self.sizes.copy(),
            dense=np.arange(count),
            position=np.arange(count),
            present=np.ones(count, np.bool_),
            bits_start=bits_start,
            bits=filled(bits_start[-1], bit),
            bit=bit,
            changed=np.ones((len(self.sizes) >> state.BLOCK_BITS) + 1, np.bool_),
            removed=zeros(count),
            cause=zeros(count),
        )

    def _propagators(self) -> state.Propagators:
        count, source = len(self.members), np.array([member.source for member in self.members], np.int64)
        on_start, slots = grouped(self.slots.variable, np.arange(len(self.slots.variable)), len(self.sizes))
        return state.Propagators(
            count=count,
            slot_count=len(self.slots.variable),
            kind=self.kind,
            source=source,
            source_start=starts(np.bincount(source, minlength=len(self.flat.exact))),
            start=self.slots.start,
            variable=self.slots.variable,
            data=self.slots.data,
            on_start=on_start,
            on=self.slots.owner[slots],
            wakes_at=self.slots.wakes_at[slots],
            queue=zeros(2 * count + 2),
            head=zeros(2),
            tail=zeros(2),
            ring=self.slots.ring,
            eager=np.array([kind.react is not None for kind in KINDS])[self.kind],
            queued=np.zeros(count, np.bool_),
        )

    def _search(self, clauses: state.Clauses) -> state.Search:
        values, variables = len(self.flat.owner), len(self.sizes)
        appearances = np.concatenate([self.slots.variable, self.flat.owner[clauses.literals >> 1]])
        return state.Search(
            heuristic=_HEURISTICS[self.options.heuristic],
            repairs=self.options.repair,
            focuses=self.options.focus,
            within=np.ones(values, np.bool_),
            prefer=np.zeros(values, np.bool_),
            after=zeros(variables),
            loaded=np.ones(values, np.bool_),
            reference=self.flat.first[:-1].copy(),
            solution=np.zeros(variables, np.int32),
            variable_count=variables,
            weight=state.FIRST_BUMP * np.bincount(appearances, minlength=variables),
            variables=np.arange(variables),
            champion=zeros((variables >> state.BLOCK_BITS) + 1),
            degree=zeros(variables),
            setbacks=zeros(values),
        )

    def _nogoods(self) -> state.Nogoods:
        branches = _MOST_BRANCHES if self.options.nogoods else 0
        literals = 100 * branches + len(self.flat.owner)
        return state.Nogoods(
            most_branches=branches,
            most_literals=literals,
            start=zeros(branches + 1),
            literals=zeros(literals),
        )

    def _failed_values(self, mode: int) -> state.FailedValues:
        values = len(self.flat.owner)
        tracked = 0 if mode == state.NO_FAILED_VALUES else values
        pairs, binary = (
            conflict_sets(self.flat, self.members, self.kind)
            if mode == state.AFVC
            else (np.zeros((2, 0), np.int64), zeros(0) > 0)
        )
        chi_start, chi = grouped(pairs[0], pairs[1], tracked)
        capacity = min(2 * values, _AFVC_PAIRS // max(values, 1)) if mode == state.AFVC else 0
        return state.FailedValues(
            mode=mode,
            values=zeros(2 * tracked),
            inherited=np.zeros(values, np.bool_),
            residue=zeros(tracked * state.RESIDUE_WIDTH),
            residue_size=zeros(tracked),
            conflict=zeros(
                max(np.diff(self.slots.start).max(initial=1), np.diff(self.flat.clauses.start).max(initial=1))
            ),
            chi_start=chi_start,
            chi=chi,
            binary=binary,
            capacity=capacity,
            value_count=values,
            chosen=zeros(capacity),
            last=zeros(capacity * values),
            supported=zeros(tracked),
            next_supported=zeros(capacity * values),
        )
