"""Lays a flat network out in the arrays of `state.py`."""

from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from viadom.errors import LimitError
from viadom.flat import primitives
from viadom.flat.primitives import FlatNetwork
from viadom.models.constraints import STAR
from viadom.models.index import Indices, ranges, starts
from viadom.oracles.mac import state
from viadom.oracles.mac.bit_sets import bit_matrices, filled, words_for
from viadom.oracles.mac.conflict_sets import conflict_sets
from viadom.oracles.mac.options import Options
from viadom.oracles.mac.state import NONE, Engine
from viadom.oracles.mac.tables import read_rows

Primitive = primitives.Table | primitives.Sum | primitives.Distinct

_HEURISTICS = {"dom/wdeg": state.DOM_WDEG, "dom/ddeg": state.DOM_DDEG, "lex": state.LEXICOGRAPHIC}
_FAILED_VALUES = {"none": state.NO_FAILED_VALUES, "fvc": state.FVC, "afvc": state.AFVC}
_KINDS = {primitives.Table: state.TABLE, primitives.Sum: state.SUM, primitives.Distinct: state.DISTINCT}
#: Compact-Table needs a bit for each row and value. This is 4 GB.
_MOST_SUPPORT_WORDS = 1 << 29
#: AFVC follows as many of the latest failed values as fit in this many (failed value, value) pairs.
_AFVC_PAIRS = 1 << 22
#: A sparse binary table is a matrix only up to this many cells. Beyond, Compact-Table does less work.
_SPARSE_MATRIX_CELLS = 1 << 14
_MOST_BRANCHES = 1000


def build_engine(flat: FlatNetwork, options: Options) -> Engine:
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


def _zeros(count: int | np.integer) -> Indices:
    return np.zeros(count, np.int64)


def _grouped(keys: Indices, items: Indices, key_count: int) -> tuple[Indices, Indices]:
    """The `items` in the order of their `keys`, and where each key's items start."""
    # Sorting one array of packed pairs is several times faster than an indirect sort.
    return starts(np.bincount(keys, minlength=key_count)), np.sort(keys << 32 | items) & 0xFFFFFFFF


def _suits_a_matrix(table: primitives.Table, shape: list[int]) -> bool:
    most_cells = max(_SPARSE_MATRIX_CELLS, 16 * table.cells.shape[1])
    return len(shape) == 2 and shape[0] * shape[1] <= most_cells and table.cells.min() != STAR


class _Layout:
    def __init__(self, flat: FlatNetwork, options: Options) -> None:
        self.flat, self.options, self.sizes = flat, options, np.diff(flat.first)
        self.members: list[Primitive] = sorted(
            [*flat.tables, *flat.sums, *flat.distincts], key=lambda p: p.source
        )
        scopes = [self._scope(member) for member in self.members]
        self.arity = np.array(list(map(len, scopes)), np.int64)
        self.start = starts(self.arity)
        self.variable = np.fromiter(chain.from_iterable(scopes), np.int64, self.start[-1])
        self.kind = np.array([_KINDS[type(member)] for member in self.members], np.int64)
        self.slot_owner = np.repeat(np.arange(len(scopes)), self.arity)
        self.row_count = np.array(
            [m.cells.shape[1] if isinstance(m, primitives.Table) else 0 for m in self.members], np.int64
        )
        self._share_tables()
        self.row_count[self.kind != state.TABLE] = 0
        self.word_count = words_for(self.row_count)
        # Each kind of propagator has its own per-value arrays, and so its own offsets.
        self.slots = [np.flatnonzero(self.kind[self.slot_owner] == kind) for kind in range(state.MATRIX + 1)]
        self.data = _zeros(len(self.variable))
        for slots in self.slots:
            self.data[slots] = (
                starts(self.sizes[self.variable[slots]])[:-1] - flat.first[self.variable[slots]]
            )

    def _scope(self, member: Primitive) -> tuple[int, ...]:
        if isinstance(member, primitives.Sum) and member.literal >= 0:
            return (*member.scope, int(self.flat.owner[member.literal >> 1]))
        return member.scope

    def _share_tables(self) -> None:
        """Equal tables share the bit sets of the first, their `original`. Most binary ones become matrices."""
        sizes, seen = self.sizes.tolist(), dict[tuple[int, ...], int]()
        self.original, self.unread = np.arange(len(self.members)), dict[int, primitives.Table]()
        for number, member in enumerate(self.members):
            if isinstance(member, primitives.Table):
                shape = [sizes[variable] for variable in member.scope]
                self.original[number] = original = seen.setdefault((id(member.cells), *shape), number)
                if original == number:
                    self.unread[number] = member
                    if self.options.matrices and _suits_a_matrix(member, shape):
                        self.kind[number] = state.MATRIX
        self.kind = self.kind[self.original]
        self.original_slot = ranges(self.start[self.original], self.start[self.original + 1])

    def engine(self) -> Engine:
        flat, levels = self.flat, len(self.sizes) + state.TARGET + 1
        # Matrices and all-different lower this for their slots.
        self.wakes_at = self.sizes[self.variable]
        tables, matrices, distincts = self._tables(), self._matrices(), self._distincts()
        clauses = self._clauses()
        engine = Engine(
            domains=self._domains(),
            trail=self._trail(tables),
            propagators=self._propagators(),
            tables=tables,
            matrices=matrices,
            sums=self._sums(),
            distincts=distincts,
            clauses=clauses,
            part=build_part(flat, np.arange(len(flat.exact)), np.arange(flat.visible)),
            active=_zeros(len(flat.exact)),
            marks=state.Marks(
                removed_count=_zeros(levels),
                saved_count=_zeros(levels),
                failed_count=_zeros(levels),
                cursor=_zeros(levels),
                decision=_zeros(levels),
            ),
            search=self._search(clauses),
            nogoods=self._nogoods(),
            failed=self._failed_values(_FAILED_VALUES[self.options.failed_values]),
        )
        for number, table in self.unread.items():
            if self.kind[number] == state.TABLE:
                tables.rows = table.cells.ravel()
                read_rows(engine, number, table.cells.shape[1])
        tables.starred[:] = tables.starred[self.original]
        return engine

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
            removed=_zeros(count),
            cause=_zeros(count),
        )

    def _trail(self, tables: state.Tables) -> state.Trail:
        slot_count, sizes = len(self.variable), self.sizes[self.variable]
        cells = np.full(len(tables.live), -1)
        # A size that no domain has makes a table look at every variable on its first run.
        cells[:slot_count] = sizes + 1
        slots = self.slots[state.SUM]
        cells[slots] = self.data[slots] + self.flat.first[self.variable[slots]]
        cells[slot_count + slots] = cells[slots] + sizes[slots] - 1
        cells[tables.limit_cell] = self.word_count
        ragged = np.flatnonzero(self.row_count % 64)
        cells[(tables.limit_cell + self.word_count)[ragged]] = ~(-1 << self.row_count[ragged] % 64)
        # Along one branch, each change to a cell loses a row, a word or a value.
        capacity = self.row_count.sum() + self.word_count.sum() + (sizes + 1).sum()
        return state.Trail(cells=cells, saved_cell=_zeros(capacity), saved_value=_zeros(capacity))

    def _propagators(self) -> state.Propagators:
        count, source = len(self.members), np.array([member.source for member in self.members], np.int64)
        on_start, slots = _grouped(self.variable, np.arange(len(self.variable)), len(self.sizes))
        return state.Propagators(
            count=count,
            slot_count=len(self.variable),
            kind=self.kind,
            source=source,
            source_start=starts(np.bincount(source, minlength=len(self.flat.exact))),
            start=self.start,
            variable=self.variable,
            data=self.data,
            on_start=on_start,
            on=self.slot_owner[slots],
            wakes_at=self.wakes_at[slots],
            queue=_zeros(2 * count + 2),
            head=_zeros(2),
            tail=_zeros(2),
            ring=((self.kind == state.DISTINCT) & (self.arity > 2) | (self.word_count > 16)).astype(np.int64),
            queued=np.zeros(count, np.bool_),
        )

    def _tables(self) -> state.Tables:
        words = self.word_count[self.slot_owner]
        own = (self.original == np.arange(len(self.members)))[self.slot_owner]
        offsets = starts(self.sizes[self.variable] * words * own)
        if offsets[-1] > _MOST_SUPPORT_WORDS:
            raise LimitError(
                f"The tables need {offsets[-1] >> 27} GB as bit sets. Split the largest into smaller ones."
            )
        limit_cell = 2 * len(words) + starts(self.word_count + 1)
        return state.Tables(
            word_count=self.word_count,
            limit_cell=limit_cell[:-1],
            live=np.concatenate(
                [_zeros(2 * len(words)), ranges(np.full(len(self.members), -1), self.word_count)]
            ),
            starred=np.zeros(len(self.members), np.bool_),
            supports_at=offsets[self.original_slot] - self.flat.first[self.variable] * words,
            supports=_zeros(offsets[-1]),
            residue=_zeros(self.sizes[self.variable[self.slots[state.TABLE]]].sum()),
            mask=_zeros(self.word_count.max(initial=0)),
            rows=np.zeros(0, np.int32),
        )

    def _matrices(self) -> state.Matrices:
        numbers = [number for number in self.unread if self.kind[number] == state.MATRIX]
        slots, rows_at = ranges(self.start[numbers], self.start[numbers] + 2), _zeros(len(self.variable))
        rows, rows_at[slots], self.wakes_at[slots] = bit_matrices(
            [self.unread[number].cells for number in numbers], self.sizes[self.variable[slots]]
        )
        slots = self.slots[state.MATRIX]
        self.wakes_at[slots] = self.wakes_at[self.original_slot[slots]]
        words = words_for(self.sizes[self.variable[slots.reshape(-1, 2)[:, ::-1].ravel()]])
        rows_at[slots] = rows_at[self.original_slot[slots]] - self.flat.first[self.variable[slots]] * words
        return state.Matrices(rows_at=rows_at, rows=rows)

    def _sums(self) -> state.Sums:
        bounds, weights = np.zeros((3, len(self.members)), np.int64), [_zeros(0)]
        no_weights = cache(_zeros)
        for number, member in enumerate(self.members):
            if isinstance(member, primitives.Sum):
                bounds[:, number] = member.low, member.high, member.literal
                weights.extend(member.weights)
                if member.literal >= 0:
                    weights.append(no_weights(self.sizes[self.flat.owner[member.literal >> 1]]))
        # Many slots share their weights.
        ranks = {
            key: np.argsort(each, kind="stable") for key, each in dict(zip(map(id, weights), weights)).items()
        }
        variables, weight = self.variable[self.slots[state.SUM]], np.concatenate(weights)
        order = np.concatenate([ranks[id(each)] for each in weights])
        order += np.repeat(self.flat.first[variables], self.sizes[variables])
        return state.Sums(low=bounds[0], high=bounds[1], literal=bounds[2], weight=weight, order=order)

    def _distincts(self) -> state.Distincts:
        members = [member for member in self.members if isinstance(member, primitives.Distinct)]
        word_count, slot_count = _zeros(len(self.members)), len(self.variable)
        word_count[self.kind == state.DISTINCT] = [words_for(member.key_count) for member in members]
        words, slots = word_count.max(initial=0), self.slots[state.DISTINCT]
        key = np.concatenate([_zeros(0), *(keys for member in members for keys in member.keys)])
        sizes = self.sizes[self.variable[slots]]
        slot = np.repeat(slots, sizes)
        # A slot with as many keys as there are slots always has one to spare.
        pairs = np.sort(slot << 32 | key)
        shared_keys = np.bincount(pairs[1:][pairs[1:] == pairs[:-1]] >> 32, minlength=slot_count)
        self.wakes_at[slots] = (self.arity[self.slot_owner] - 1 + shared_keys)[slots]
        scratch: dict[str, Any] = {
            name: _zeros(length)
            for length, names in [
                (slot_count, ("start", "stop", "wanted_by", "cursor")),
                (len(slots), ("members", "path", "stack", "roots")),
                (len(key), ("entry_word", "entry_keys")),
                (words, ("latest_entry", "closed", "held", "escaping", "unvisited", "stacked")),
                (64 * words, ("holder", "height_of")),
            ]
            for name in names
        }
        return state.Distincts(
            key=key,
            word_count=word_count,
            aligned=np.bincount(slot[key != ranges(0 * sizes, sizes)], minlength=slot_count) == 0,
            match=np.full(slot_count, NONE),
            **scratch,
        )

    def _clauses(self) -> state.Clauses:
        source, start, literals = self.flat.clauses
        clause = np.repeat(np.arange(len(source)), np.diff(start))
        # "x is not its only value" is false before any event, so it could never wake a watcher.
        possible = ~((literals & 1 == 1) & (self.sizes[self.flat.owner[literals >> 1]] == 1))
        literals, clause = literals[possible], clause[possible]
        lengths = np.bincount(clause, minlength=len(source))
        start, literal_count = starts(lengths), 2 * len(self.flat.owner)
        occurs_start, occurs = _grouped(literals, clause, literal_count)
        heads = start[:-1][lengths > 1]
        watched = np.concatenate([heads, heads + 1])
        watch_start, watched = _grouped(literals[watched], watched, literal_count)
        watch_count = np.diff(watch_start)
        places = ranges(occurs_start[:-1], occurs_start[:-1] + watch_count)
        watcher, blocker = _zeros(len(literals)), _zeros(len(literals))
        watcher[places] = clause[watched]
        blocker[places] = literals[2 * start[clause[watched]] + 1 - watched]
        return state.Clauses(
            source=source,
            source_start=starts(np.bincount(source, minlength=len(self.flat.exact))),
            start=start,
            literals=literals,
            occurs_start=occurs_start,
            occurs=occurs,
            watch_count=watch_count,
            watcher=watcher,
            blocker=blocker,
        )

    def _search(self, clauses: state.Clauses) -> state.Search:
        values, variables = len(self.flat.owner), len(self.sizes)
        appearances = np.concatenate([self.variable, self.flat.owner[clauses.literals >> 1]])
        return state.Search(
            heuristic=_HEURISTICS[self.options.heuristic],
            repairs=self.options.repair,
            focuses=self.options.focus,
            within=np.ones(values, np.bool_),
            prefer=np.zeros(values, np.bool_),
            after=_zeros(variables),
            loaded=np.ones(values, np.bool_),
            reference=self.flat.first[:-1].copy(),
            solution=np.zeros(variables, np.int32),
            variable_count=variables,
            weight=state.FIRST_BUMP * np.bincount(appearances, minlength=variables),
            variables=np.arange(variables),
            champion=_zeros((variables >> state.BLOCK_BITS) + 1),
            degree=_zeros(variables),
            setbacks=_zeros(values),
        )

    def _nogoods(self) -> state.Nogoods:
        branches = _MOST_BRANCHES if self.options.nogoods else 0
        literals = 100 * branches + len(self.flat.owner)
        return state.Nogoods(
            most_branches=branches,
            most_literals=literals,
            start=_zeros(branches + 1),
            literals=_zeros(literals),
        )

    def _failed_values(self, mode: int) -> state.FailedValues:
        values = len(self.flat.owner)
        tracked = 0 if mode == state.NO_FAILED_VALUES else values
        pairs, binary = (
            conflict_sets(self.flat) if mode == state.AFVC else (np.zeros((2, 0), np.int64), _zeros(0) > 0)
        )
        chi_start, chi = _grouped(pairs[0], pairs[1], tracked)
        capacity = min(2 * values, _AFVC_PAIRS // max(values, 1)) if mode == state.AFVC else 0
        return state.FailedValues(
            mode=mode,
            values=_zeros(2 * tracked),
            inherited=np.zeros(values, np.bool_),
            residue=_zeros(tracked * state.RESIDUE_WIDTH),
            residue_size=_zeros(tracked),
            conflict=_zeros(max(self.arity.max(initial=1), np.diff(self.flat.clauses.start).max(initial=1))),
            chi_start=chi_start,
            chi=chi,
            binary=binary,
            capacity=capacity,
            value_count=values,
            chosen=_zeros(capacity),
            last=_zeros(capacity * values),
            supported=_zeros(tracked),
            next_supported=_zeros(capacity * values),
        )
