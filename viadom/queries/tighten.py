"""Positive consistency (Bessiere, Fargier and Lecoutre, 2013): every tuple of a table is in a solution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.closure import Status
from viadom.consistency.gic import GIC4
from viadom.consistency.run import Progress, Pruning, Run, Stats, WipeOut
from viadom.engine.service import Propagator
from viadom.models.constraints import STAR, Relation, Table
from viadom.models.index import Domains, Indices, Mask, Solution, ValueIndex
from viadom.models.network import Network, starting_domains, with_domains
from viadom.oracles.contract import Oracle
from viadom.oracles.propagation import propagator_for
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime

_ANY, _OUTSIDE = -1, -2
#: Solutions are matched against the other tables in batches of this many.
_BATCH = 4096


@dataclass(frozen=True)
class Tightening:
    """The result of `viadom.tighten`."""

    status: Status
    #: The same solutions, with the domains of the GIC closure and smaller tables. `None` if there is no solution.
    network: Network | None
    values_removed: int
    #: Not counting the tuples that hold a removed value, although they are gone too.
    tuples_removed: int
    stats: Stats

    def as_dict(self) -> dict[str, Any]:
        counts = {"values_removed": self.values_removed, "tuples_removed": self.tuples_removed}
        return {"status": self.status.value, **counts, "stats": self.stats.as_dict()}


def tighten(
    network: Network,
    *,
    oracle: OracleSpec = "auto",
    timeout: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Tightening:
    """Remove each value, and each row of a table of allowed rows, that is in no solution.

    A row with `ANY` stays whole if some solution matches it. After `timeout` seconds or Ctrl-C the
    result is incomplete: it has the same solutions, but may keep rows that are in none.
    """
    run, pruning = Run(timeout, progress), Pruning(starting_domains(network))
    solver, tables, is_finished = create_oracle(network, oracle), list[_Rows](), False
    gic = GIC4(solver, propagator_for(solver))
    try:
        run.prepare(gic.oracle)
        gic.enforce(pruning, run)
        allowing = [each for each in network.constraints if isinstance(each, Table) and not each.forbidden]
        tables = [_Rows(table, network.index, pruning.domains) for table in allowing]
        _Search(solver, gic.propagator, tables, run).settle_all(pruning.domains, list(gic.solutions))
        is_finished = pruning.is_finished and not any(rows.open.any() for rows in tables)
    except WipeOut:
        return Tightening(Status.INCONSISTENT, None, len(network.index), 0, run.stats())
    except (OutOfTime, KeyboardInterrupt):
        pass
    smaller = {rows.table: rows.tightened() for rows in tables}
    constraints = [
        smaller.get(each, each) if isinstance(each, Table) else each for each in network.constraints
    ]
    return Tightening(
        Status.CONSISTENT if is_finished else Status.INCOMPLETE,
        with_domains(network, Domains(network.index, pruning.domains), constraints),
        int(np.count_nonzero(~pruning.domains)),
        sum(int(np.count_nonzero(rows.valid > rows.kept)) for rows in tables),
        run.stats(),
    )


class _Rows:
    """The rows of one table, as value indices, and what is known of each."""

    def __init__(self, table: Table, index: ValueIndex, domains: Mask) -> None:
        self.table, self.variables = table, index.numbers(table.columns)
        self.cells = np.empty(table.relation.codes.shape, np.int64)
        for column, (variable, values) in enumerate(zip(table.columns, table.relation.values)):
            known = [
                index.of(variable, value) if value in index.offsets(variable) else _OUTSIDE
                for value in values
            ]
            self.cells[column] = np.array([*known, _ANY])[table.relation.codes[column]]
        self.valid = self.within(domains, np.arange(len(table.relation)))
        #: `open` rows are neither in a known solution nor refuted.
        self.kept, self.open = self.valid.copy(), self.valid.copy()

    def within(self, domains: Mask, rows: Indices) -> Mask:
        return np.logical_and.reduce(np.append(domains, [False, True])[self.cells[:, rows]])

    def close_matched(self, solutions: NDArray[np.int32]) -> None:
        """Rows with the same stars are matched together, by their other columns."""
        rows = np.flatnonzero(self.open)
        patterns, pattern_of = np.unique(_keys(self.cells[:, rows].T == _ANY), return_inverse=True)
        for number in range(len(patterns)):
            alike = rows[pattern_of == number]
            plain = self.cells[:, alike[0]] != _ANY
            found = _keys(solutions[:, self.variables[plain]])
            self.open[alike[np.isin(_keys(self.cells[np.ix_(plain, alike)].T), found)]] = False

    def tightened(self) -> Table:
        relation = self.table.relation
        codes, values = np.ascontiguousarray(relation.codes[:, self.kept]), []
        for column, known in zip(codes, relation.values):
            used, column[column != STAR] = np.unique(column[column != STAR], return_inverse=True)
            values.append(tuple(known[code] for code in used.tolist()))
        return Table(self.table.columns, Relation(tuple(values), codes), name=self.table.name)


def _keys(rows: NDArray[Any]) -> NDArray[np.void]:
    """One comparable item for each row."""
    padded = np.zeros((len(rows), rows.shape[1] + 1), np.int32)
    padded[:, 1:] = rows
    return padded.view(f"V{4 * padded.shape[1]}").ravel()


class _Search:
    def __init__(self, oracle: Oracle, propagator: Propagator, tables: list[_Rows], run: Run) -> None:
        self._oracle, self._propagator, self._run = oracle, propagator, run
        self._tables = sorted(tables, key=lambda rows: -len(rows.open))
        self._found: list[Solution] = []

    def settle_all(self, domains: Mask, solutions: list[Solution]) -> None:
        """The largest tables go first, since their solutions settle most rows of the others."""
        self._found = solutions
        for table in self._tables:
            self._match_found()
            pending = [(domains, None, np.flatnonzero(table.open))]
            while pending:
                pending.extend(self._split(table, *pending.pop()))
                if len(self._found) >= _BATCH:
                    self._match_found()

    def _match_found(self) -> None:
        if self._found:
            solutions, self._found = np.array(self._found), []
            for table in self._tables:
                if table.open.any():
                    table.close_matched(solutions)

    def _split(self, table: _Rows, within: Mask, value: int | None, rows: Indices) -> list[Any]:
        """Settle rows that share the values assumed so far, or split them by one more column.

        Sharing pays because one propagation refutes many rows.
        """
        run, index = self._run, self._oracle.index
        run.deadline.check()
        if run.wants_progress:
            total = sum(len(each.open) for each in self._tables)
            run.report("tuples", total - sum(np.count_nonzero(each.open) for each in self._tables), total)
        domains = self._propagator.propagate(within, value, run.deadline) if len(rows) else None
        alive = np.zeros(len(rows), np.bool_) if domains is None else table.within(domains, rows)
        table.kept[rows[~alive]] = table.open[rows[~alive]] = False
        rows = rows[alive]
        if domains is None or not len(rows):
            return []
        cells = table.cells[:, rows]
        for column in cells[(cells != cells[:, :1]).any(axis=1)][:1]:
            order = np.argsort(column, kind="stable")
            groups = np.split(order, np.flatnonzero(np.diff(column[order])) + 1)
            return [(domains, None if column[g[0]] == _ANY else int(column[g[0]]), rows[g]) for g in groups]
        # The rows are all the same. Adding to the query just propagated keeps the oracle's work.
        missing = [
            cell for cell in cells[:, 0].tolist() if cell != _ANY and domains[index.siblings(cell)].sum() > 1
        ]
        if missing:
            return [(domains, missing[0], rows)]
        answer = run.ask(self._oracle, within, value)
        table.kept[rows] = not answer.is_refuted
        table.open[rows] = answer.solution is None and not answer.is_refuted
        self._found.extend([] if answer.solution is None else [answer.solution])
        return []
