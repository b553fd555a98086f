"""`viadom.tighten`. For GIC it is positive consistency (Bessiere, Fargier and Lecoutre, 2013)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT, create_algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.closure import Status
from viadom.consistency.gic import GIC4
from viadom.consistency.hidden import TupleEnforcer
from viadom.consistency.names import as_level
from viadom.consistency.run import OutOfMemory, Progress, Pruning, Run, Stats, WipeOut
from viadom.consistency.tuples import cells_of
from viadom.engine.service import Engine
from viadom.models.constraints import STAR, Constraint, Relation, Table
from viadom.models.index import Domains, Indices, Mask, Solution, ValueIndex
from viadom.models.network import Network, starting_domains, with_domains
from viadom.oracles.contract import Oracle
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime, TimeLimit

#: Solutions are matched against the other tables in batches of this many.
_BATCH = 4096


@dataclass(frozen=True)
class Tightening:
    """The result of `viadom.tighten`."""

    status: Status
    #: The same solutions, with the domains of the closure and smaller tables. `None` if there is no solution.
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
    level: str | Level = "gic",
    *,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    progress: Callable[[Progress], None] | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> Tightening:
    """Remove each value, and each row of a table of allowed rows, that is in no solution.

    A row with `ANY` stays whole if some solution matches it. At another `level`, it removes the values and tuples
    that the level does, and a constraint that loses tuples becomes the table of those that are left.
    After the `timeout` or Ctrl-C the result is incomplete: it has the same solutions, but may keep more.
    """
    run, pruning, index = Run(timeout, progress), Pruning(starting_domains(network)), network.index
    level, tables, is_finished = as_level(level), list[_Rows](), False
    algorithm = create_algorithm(create_oracle(network, oracle), level, None, memory_limit)
    try:
        run.prepare(algorithm.oracle)
        algorithm.enforce(pruning, run)
        allowing = [each for each in network.constraints if isinstance(each, Table) and not each.forbidden]
        tables = [_Rows(table, index, pruning.domains) for table in allowing]
        if isinstance(algorithm, GIC4):
            search = _Search(algorithm.oracle, algorithm.engine, tables, run)
            search.settle_all(pruning.domains, list(algorithm.solutions))
        is_finished = pruning.is_finished and not (
            traits_of(level).is_global and any(rows.open.any() for rows in tables)
        )
    except WipeOut:
        return Tightening(Status.INCONSISTENT, None, len(index), 0, run.stats())
    except (OutOfTime, OutOfMemory, KeyboardInterrupt):
        pass
    smaller: dict[Constraint, Table] = {rows.table: rows.tightened() for rows in tables}
    tuples_removed = sum(int(np.count_nonzero(rows.valid > rows.kept)) for rows in tables)
    checked = algorithm.surviving_tuples() if isinstance(algorithm, TupleEnforcer) else {}
    for constraint, (rows, kept) in checked.items():
        valid = pruning.domains[rows].all(axis=1)
        if lost := int(np.count_nonzero(valid > kept)):
            smaller[constraint] = _table_of(constraint, rows[valid & kept], network)
            tuples_removed += lost
    constraints = [smaller.get(each, each) for each in network.constraints]
    return Tightening(
        Status.CONSISTENT if is_finished else Status.INCOMPLETE,
        with_domains(network, Domains(index, pruning.domains), constraints),
        int(np.count_nonzero(~pruning.domains)),
        tuples_removed,
        run.stats(),
    )


def _table_of(constraint: Constraint, rows: Indices, network: Network) -> Table:
    """`rows` has value indices, with the variables in the network's order."""
    cells = (network.index.assignment(row) for row in rows)
    relation = Relation.from_rows(([row[x] for x in constraint.scope] for row in cells), constraint.arity)
    return Table(constraint.scope, relation, name=constraint.name)


class _Rows:
    """The rows of one table, as value indices, and what is known of each."""

    def __init__(self, table: Table, index: ValueIndex, domains: Mask) -> None:
        self.table, self.variables = table, index.numbers(table.columns)
        self.cells = cells_of(table, index)
        self.valid = self.within(domains, np.arange(len(table.relation)))
        #: `open` rows are neither in a known solution nor refuted.
        self.kept, self.open = self.valid.copy(), self.valid.copy()

    def within(self, domains: Mask, rows: Indices) -> Mask:
        return np.logical_and.reduce(np.append(domains, [False, True])[self.cells[:, rows]])

    def close_matched(self, solutions: NDArray[np.int32]) -> None:
        """Rows with the same stars are matched together, by their other columns."""
        rows = np.flatnonzero(self.open)
        patterns, pattern_of = np.unique(_keys(self.cells[:, rows].T == STAR), return_inverse=True)
        for number in range(len(patterns)):
            alike = rows[pattern_of == number]
            plain = self.cells[:, alike[0]] != STAR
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
    def __init__(self, oracle: Oracle, engine: Engine, tables: list[_Rows], run: Run) -> None:
        self._oracle, self._engine, self._run = oracle, engine, run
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
        domains = self._engine.propagate(within, value, run.deadline) if len(rows) else None
        alive = np.zeros(len(rows), np.bool_) if domains is None else table.within(domains, rows)
        table.kept[rows[~alive]] = table.open[rows[~alive]] = False
        rows = rows[alive]
        if domains is None or not len(rows):
            return []
        cells = table.cells[:, rows]
        for column in cells[(cells != cells[:, :1]).any(axis=1)][:1]:
            order = np.argsort(column, kind="stable")
            groups = np.split(order, np.flatnonzero(np.diff(column[order])) + 1)
            return [(domains, None if column[g[0]] == STAR else int(column[g[0]]), rows[g]) for g in groups]
        # The rows are all the same. Adding to the query just propagated keeps the oracle's work.
        missing = [
            cell for cell in cells[:, 0].tolist() if cell != STAR and domains[index.siblings(cell)].sum() > 1
        ]
        if missing:
            return [(domains, missing[0], rows)]
        answer = run.ask(self._oracle, within, value)
        table.kept[rows] = not answer.is_refuted
        table.open[rows] = answer.solution is None and not answer.is_refuted
        self._found.extend([] if answer.solution is None else [answer.solution])
        return []
