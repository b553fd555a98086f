"""Alternative domains under arc consistency, by justification vectors (Becker and Fargier, 2013).

Bit i of a value's vector says that the value would survive if assignment i alone were taken back.
The vectors are the greatest fixpoint of Proposition 6: a tuple has the AND of its values' vectors,
and a value the AND, over its constraints, of the OR of its tuples'. One propagation serves 64 assignments.
"""

from collections.abc import Sequence

import numpy as np

from viadom.consistency.definitions import ac
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.run import Allowance, Pruning, Run
from viadom.engine.service import Engine
from viadom.flat.primitives import FlatNetwork
from viadom.interactive.vectors import Rules, Vectors, propagate_vectors
from viadom.models.constraints import STAR
from viadom.models.index import Mask, ranges, starts
from viadom.oracles.contract import Oracle
from viadom.runtime.deadline import Deadline

_WIDTH = 64


class Justifications:
    """Keeps its vectors, so that one more decision costs only what it disturbs."""

    def __init__(self, oracle: Oracle, engine: Engine, deadline: Deadline) -> None:
        network, self._index = oracle.network, oracle.index
        flat = engine.flattened(deadline)
        in_vectors = engine.exact(deadline).copy()
        in_vectors[[each.source for each in flat.sums] + [each.source for each in flat.distincts]] = False
        self._rules = _rules(flat, in_vectors)
        # A constraint with no list of tuples is revised once for each distinct bit, by the enforcer.
        others = network.subinstance(
            network.constraints[position] for position in np.flatnonzero(~in_vectors)
        )
        self._others = Enforcer(others, ac, oracle, engine, Allowance(np.inf)) if others.constraints else None
        self._other_values = self._index.values_of(self._index.numbers(others.variables))
        self._blocks: list[Vectors] = []
        self._assigned: list[int] = []
        self._base = self._index.mask()

    def alternatives(self, base: Mask, assigned: Sequence[int], run: Run) -> Mask:
        """On each assigned variable, its alternative domain. `base` is what all other kinds of decision leave."""
        known, self._assigned = self._assigned, []
        if known != assigned[: len(known)] or not known or np.count_nonzero(base > self._base):
            self._blocks, known = [], []
        self._base, result = base, base.copy()
        for number, start in enumerate(range(0, len(assigned), _WIDTH)):
            is_new = number == len(self._blocks)
            self._blocks.extend([self._new_block()] if is_new else [])
            vectors = self._blocks[number]
            bits = vectors.bits[: len(base)]
            bits *= base
            for position in range(0 if is_new else len(known), len(assigned)):
                value, own = assigned[position], bits[assigned[position]]
                bits[self._index.siblings(value)] &= (
                    np.int64(1) << position - start if 0 <= position - start < _WIDTH else 0
                )
                bits[value] = own
            self._reach_fixpoint(vectors, min(_WIDTH, len(assigned) - start + 1), run)
            variables = self._index.owner[assigned[start : start + _WIDTH]]
            values = self._index.values_of(variables)
            lanes = np.repeat(
                np.arange(len(variables)), self._index.first[variables + 1] - self._index.first[variables]
            )
            result[values] = bits[values] >> lanes & 1
        self._assigned = list(assigned)
        return result

    def _new_block(self) -> Vectors:
        rules = self._rules
        return Vectors(
            bits=np.full(len(self._index) + len(self._index.variables), -1),
            propagated=np.zeros(len(self._index), np.int64),
            live=ranges(np.zeros(rules.table_count, np.int64), np.diff(rules.row_start)),
            live_count=np.diff(rules.row_start),
        )

    def _reach_fixpoint(self, vectors: Vectors, lane_count: int, run: Run) -> None:
        """The bits from `lane_count - 1` on are all alike: no assignment is taken back in them."""
        propagate_vectors(self._rules, vectors)
        bits, settled = vectors.bits[: len(self._index)], dict[bytes, Mask]()
        while self._others is not None:
            for lane in range(lane_count):
                domains = (bits >> lane & 1).astype(np.bool_)
                key = domains[self._other_values].tobytes()
                if key not in settled:
                    self._others.enforce(pruning := Pruning(domains), run)
                    left = pruning.domains[self._other_values]
                    settled[key] = settled[left.tobytes()] = left
                lanes = np.int64(-1 if lane == lane_count - 1 else 1) << lane
                bits[self._other_values[~settled[key]]] &= ~lanes
            if np.array_equal(bits, vectors.propagated):
                return
            propagate_vectors(self._rules, vectors)


def _rules(flat: FlatNetwork, chosen: Mask) -> Rules:
    value_count = flat.first[flat.visible]
    tables = sorted(
        (table for table in flat.tables if chosen[table.source]), key=lambda table: table.cells.size
    )
    cells = [np.zeros(0, np.int32)]
    for table in tables:
        scope, rows = np.array(table.scope), table.cells.T
        cells.append(
            np.where(rows == STAR, value_count + scope, flat.first[scope] + rows).astype(np.int32).ravel()
        )
    clauses = np.flatnonzero(chosen[flat.clauses.source])
    firsts, stops = flat.clauses.start[clauses], flat.clauses.start[clauses + 1]
    literals = flat.clauses.literals[ranges(firsts, stops)]
    # Tables and clauses are numbered together, tables first. The members of a table are its variables.
    arities = np.concatenate([np.array([len(table.scope) for table in tables], np.int64), stops - firsts])
    scopes = np.array([variable for table in tables for variable in table.scope], np.int64)
    variables, rule_count = np.concatenate([scopes, flat.owner[literals >> 1]]), len(arities)
    return Rules(
        variable_count=flat.visible,
        first=flat.first,
        owner=flat.owner,
        count=rule_count,
        table_count=len(tables),
        member_start=starts(arities),
        members=np.concatenate([scopes, literals]),
        row_start=starts([table.cells.shape[1] for table in tables]),
        cell_start=starts([table.cells.size for table in tables]),
        cells=np.concatenate(cells),
        on_start=starts(np.bincount(variables, minlength=flat.visible)),
        on=np.repeat(np.arange(rule_count), arities)[np.argsort(variables, kind="stable")],
        queue=np.zeros(rule_count + 1, np.int64),
        queued=np.zeros(rule_count, np.bool_),
        support=np.zeros(value_count + flat.visible, np.int64),
    )
