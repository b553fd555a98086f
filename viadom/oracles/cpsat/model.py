"""The flat network as a CP-SAT model, and what changes in it from one query to the next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from viadom.flat import STAR, FlatNetwork
from viadom.flat.costs import Costs
from viadom.models.index import Mask
from viadom.oracles.contract import Answer
from viadom.oracles.cpsat import primitives
from viadom.oracles.cpsat.globals import add_global
from viadom.oracles.cpsat.writer import WIDEST, Linear, Writer, if_true, intervals, total

if TYPE_CHECKING:
    from ortools.sat.python.cp_model_helper import CpSolverResponse


def is_too_wide(flat: FlatNetwork) -> bool:
    return any(sum(int(weights.max()) for weights in each.weights) >= WIDEST for each in flat.sums)


def is_too_dear(costs: Costs) -> bool:
    joint = sum(int(np.abs(np.unique(each.costs) - each.default).sum()) for each in costs.joint)
    return joint + np.abs(costs.own).sum(dtype=float) >= WIDEST


def _ruled_out_by_units(flat: FlatNetwork) -> Mask:
    start = flat.clauses.start
    units = flat.clauses.literals[start[:-1][np.diff(start) == 1]]
    ruled_out = np.zeros(len(flat.owner), np.bool_)
    for literal in units.tolist():
        value = literal >> 1
        if literal & 1:
            ruled_out[value] = True
        else:
            variable = flat.owner[value]
            ruled_out[flat.first[variable] : value] = True
            ruled_out[value + 1 : flat.first[variable + 1]] = True
    return ruled_out


class Model:
    def __init__(self, flat: FlatNetwork) -> None:
        self._flat = flat
        self._writer = Writer(flat)
        self.proto = self._writer.proto
        #: The variable of each of the user's values.
        self._owner = flat.owner[: flat.first[flat.visible]]
        self._allowed = np.ones(len(self._owner), np.bool_)
        self._ruled_out = _ruled_out_by_units(flat)[: len(self._owner)]
        #: The last costs aimed at, and the price that they give.
        self._priced: Costs | None = None
        self._price = Linear({}, 0)
        #: Run it to the end to build the model. It pauses often.
        self.steps = self._build()

    def _build(self) -> Iterator[None]:
        writer = self._writer
        yield from writer.add_variables()
        yield from primitives.add_clauses(writer, self._flat.clauses)
        for table in self._flat.tables:
            yield from primitives.add_table(writer, table)
        for distinct in self._flat.distincts:
            yield from primitives.add_distinct(writer, distinct)
        for each in self._flat.sums:
            yield from primitives.add_sum(writer, each)
        for kept in self._flat.globals:
            add_global(writer, kept)
            yield

    def restrict(self, domains: Mask) -> None:
        """No domain may be empty."""
        domains = self._without_ruled_out(domains)
        for variable in np.unique(self._owner[domains != self._allowed]).tolist():
            span = self._writer.span(variable)
            domain = self.proto.variables[variable].domain
            domain.clear()
            domain.extend(intervals(self._writer.coordinates[span][domains[span]]))
        self._allowed = domains

    def _without_ruled_out(self, domains: Mask) -> Mask:
        """CP-SAT expands its constraints before it reads unit clauses, so their effect goes into the domains too.

        It refuses an empty domain. Such a one stays as it is, and the clauses refute it.
        """
        left = domains & ~self._ruled_out
        sizes = np.bincount(self._owner[left], minlength=self._flat.visible)
        return np.where(sizes[self._owner] > 0, left, domains)

    @property
    def has_tables(self) -> bool:
        return self._writer.guard is not None

    def guard_tables(self, is_needed: bool) -> None:
        """OR-Tools 9.15 can abort the process if its tables empty a domain while it expands them.

        It does not filter by tables that have an open condition, which makes them slower but safe.
        """
        self.proto.variables[self._writer.table_guard()].domain[0] = 0 if is_needed else 1

    def hint(self, wanted: Mask, rotation: int) -> None:
        """A hint is one value a variable, so they take turns. Variables with the most to offer go first."""
        self.proto.clear_solution_hint()
        values = np.flatnonzero(wanted)
        if not len(values):
            return
        variables, starts, counts = np.unique(self._owner[values], return_index=True, return_counts=True)
        chosen = values[starts + rotation % counts]
        order = np.argsort(-counts, kind="stable")
        self.proto.solution_hint.vars.extend(variables[order].tolist())
        self.proto.solution_hint.values.extend(self._writer.coordinates[chosen[order]].tolist())

    def aim_at(self, costs: Costs, sign: int) -> int:
        """Minimise `sign` times the price. Returns what is to be added to the objective to get that."""
        if self._priced is not costs:
            self._price = self._linear_price(costs)
            self._priced = costs
        self.proto.clear_objective()
        self.proto.objective.vars.extend(list(self._price.factors))
        self.proto.objective.coeffs.extend([sign * factor for factor in self._price.factors.values()])
        return sign * self._price.constant

    def _linear_price(self, costs: Costs) -> Linear:
        writer = self._writer
        parts = [Linear({}, costs.base)]
        for value in np.flatnonzero(costs.own).tolist():
            parts.append(if_true(writer.literal(2 * value), int(costs.own[value])))
        for table in costs.joint:
            parts.append(Linear({}, table.default))
            matches_by_cost: dict[int, list[int]] = {}
            for row, cost in zip(table.cells.T.tolist(), table.costs.tolist()):
                values = [
                    writer.first[variable] + cell for variable, cell in zip(table.scope, row) if cell != STAR
                ]
                differs = writer.any_of([~writer.literal(2 * value) for value in values])
                matches_by_cost.setdefault(cost, []).append(~differs)
            for cost, matches in matches_by_cost.items():
                parts.append(if_true(writer.any_of(matches), cost - table.default))
        return total(parts)

    def answer(self, response: CpSolverResponse) -> Answer:
        taken = np.fromiter(response.solution, np.int64, self._flat.visible)
        is_taken = self._writer.coordinates[: len(self._owner)] == taken[self._owner]
        return Answer.found(np.flatnonzero(is_taken))
