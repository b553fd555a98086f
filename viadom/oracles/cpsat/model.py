"""The flat network as a CP-SAT model."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from viadom.flat import FALSE, STAR, TRUE, Distinct, FlatNetwork, Sum, Table
from viadom.flat.builder import Cells
from viadom.flat.costs import Costs
from viadom.models.index import Indices, Mask
from viadom.oracles.contract import Answer

if TYPE_CHECKING:
    from ortools.sat.python.cp_model_helper import CpSolverResponse

#: OR-Tools 9.15 gives wrong answers, with or without its presolve, on some models whose sums pass 31 bits.
_WIDEST = 1 << 31


def is_too_wide(flat: FlatNetwork) -> bool:
    return any(sum(int(weights.max()) for weights in each.weights) >= _WIDEST for each in flat.sums)


def is_too_dear(costs: Costs) -> bool:
    joint = sum(int(np.abs(np.unique(each.costs) - each.default).sum()) for each in costs.joint)
    return joint + np.abs(costs.own).sum(dtype=float) >= _WIDEST


class Model:
    """Variable `x` of the flat network is integer variable `x` here, and each value has a coordinate.

    It is written straight into the protocol buffer, where literal `~b` is the negation of literal `b`.
    """

    def __init__(self, flat: FlatNetwork) -> None:
        from ortools.sat.python.cp_model_helper import CpModelProto

        self.proto: Any = CpModelProto()
        self._flat, self._first = flat, flat.first.tolist()
        self._coordinates = np.arange(len(flat.owner)) - flat.first[flat.owner]
        self._owner = flat.owner[: flat.first[flat.visible]]
        self._allowed = np.ones(len(self._owner), np.bool_)
        self._members: dict[tuple[int, bytes], int] = {}
        self._literals: dict[int, int] = {}
        #: The last costs aimed at, and their constant and the factor of each variable.
        self._priced: Costs | None = None
        self._price: tuple[int, dict[int, int]] = 0, {}
        #: The condition of every table, if there is one.
        self.guard: int | None = None
        #: Run it to the end to build the model. It pauses often.
        self.steps = self._build()

    def restrict(self, domains: Mask) -> None:
        for variable in np.unique(self._owner[domains != self._allowed]).tolist():
            span, domain = self._span(variable), self.proto.variables[variable].domain
            domain.clear()
            domain.extend(_intervals(self._coordinates[span][domains[span]]))
        self._allowed = domains

    def guard_tables(self, is_needed: bool) -> None:
        """OR-Tools 9.15 can abort the process if its tables empty a domain while it expands them.

        It does not filter by tables that have an open condition, which makes them slower but safe.
        """
        self.proto.variables[self._guard()].domain[0] = 0 if is_needed else 1

    def hint(self, wanted: Mask, rotation: int) -> None:
        """A hint is one value a variable, so they take turns. Variables with the most to offer go first."""
        self.proto.clear_solution_hint()
        values = np.flatnonzero(wanted)
        variables, starts, counts = np.unique(self._owner[values], return_index=True, return_counts=True)
        if len(values):
            order = np.argsort(-counts, kind="stable")
            self.proto.solution_hint.vars.extend(variables[order].tolist())
            self.proto.solution_hint.values.extend(
                self._coordinates[values[starts + rotation % counts]][order].tolist()
            )

    def aim_at(self, costs: Costs, sign: int) -> int:
        """Minimise `sign` times the price. Returns what is to be added to the objective to get that."""
        if self._priced is not costs:
            self._price, self._priced = self._linear_price(costs), costs
        constant, factors = self._price
        self.proto.clear_objective()
        self.proto.objective.vars.extend(list(factors))
        self.proto.objective.coeffs.extend([sign * factor for factor in factors.values()])
        return sign * constant

    def _linear_price(self, costs: Costs) -> tuple[int, dict[int, int]]:
        values = np.flatnonzero(costs.own).tolist()
        terms = [(self._literal(2 * value), int(costs.own[value])) for value in values]
        for table in costs.joint:
            by_cost: dict[int, list[int]] = {}
            for row, cost in zip(table.cells.T.tolist(), table.costs.tolist()):
                taken = (
                    self._first[variable] + cell for variable, cell in zip(table.scope, row) if cell != STAR
                )
                by_cost.setdefault(cost, []).append(
                    ~self._any([~self._literal(2 * value) for value in taken])
                )
            terms += [(self._any(matches), cost - table.default) for cost, matches in by_cost.items()]
        constant, factors = costs.base + sum(table.default for table in costs.joint), dict[int, int]()
        for literal, cost in terms:
            variable = max(literal, ~literal)
            factors[variable] = factors.get(variable, 0) + (cost if literal >= 0 else -cost)
            constant += cost * (literal < 0)
        return constant, factors

    def _any(self, literals: list[int]) -> int:
        """A literal that holds exactly when one of these does."""
        if len(literals) == 1:
            return literals[0]
        result = self._new_variable([0, 1])
        self._clause([~result, *literals])
        for literal in literals:
            self._clause([result, ~literal])
        return result

    def answer(self, response: CpSolverResponse) -> Answer:
        taken = np.fromiter(response.solution, np.int64, self._flat.visible)
        return Answer.found(
            np.flatnonzero(self._coordinates[: len(self._owner)] == taken[self._owner]).astype(np.int32)
        )

    def _build(self) -> Iterator[None]:
        flat = self._flat
        yield from self._choose_coordinates()
        for variable in range(len(self._first) - 1):
            self._new_variable(_intervals(self._coordinates[self._span(variable)]))
            yield
        self._literals[TRUE >> 1] = self._new_variable([1, 1])
        literals = flat.clauses.literals.tolist()
        for start, stop in pairwise(flat.clauses.start.tolist()):
            self._clause(list(map(self._literal, literals[start:stop])))
            yield
        for table in flat.tables:
            yield from self._table(table)
        for distinct in flat.distincts:
            yield from self._distinct(distinct)
        for each in flat.sums:
            yield from self._sum(each)

    def _guard(self) -> int:
        """When `guard_tables` opens it, two clauses keep it true. With just one, CP-SAT would see that on loading."""
        if self.guard is None:
            self.guard, either = self._new_variable([1, 1]), self._new_variable([0, 1])
            self._clause([self.guard, either])
            self._clause([self.guard, ~either])
        return self.guard

    def _choose_coordinates(self) -> Iterator[None]:
        """Offsets, unless a sum gives all the values different weights: it is linear in those."""
        settled = set()
        for each in self._flat.sums:
            for variable, weights in zip(each.scope, each.weights):
                if len(weights) > 2 and variable not in settled and len(np.unique(weights)) == len(weights):
                    coordinates = weights // np.gcd.reduce(weights)
                    if coordinates.max() < _WIDEST:
                        settled.add(variable)
                        rising = coordinates[0] < coordinates[-1]
                        self._coordinates[self._span(variable)] = (
                            coordinates if rising else coordinates.max() - coordinates
                        )
            yield

    def _table(self, table: Table) -> Iterator[None]:
        """CP-SAT's table has no stars, so rows are grouped by where they have them, and one group holds."""
        scope, given = np.array(table.scope), table.cells != STAR
        if given.all():
            yield from self._rows(scope, table.cells, self._guard())
            return
        patterns, counts = np.unique(given, axis=1, return_counts=True)
        groups = np.split(table.cells[:, np.lexsort(given[::-1])], np.cumsum(counts)[:-1], axis=1)
        conditions = []
        for pattern, cells in zip(patterns.T, groups):
            conditions.append(self._new_variable([0, 1]))
            yield from self._group(scope[pattern], cells[pattern], conditions[-1])
        self._clause(conditions)

    def _group(self, scope: Indices, cells: Cells, condition: int) -> Iterator[None]:
        """Rows that only equate two variables, as those of an `element` do, become a linear constraint."""
        fixed = (cells == cells[:, :1]).all(axis=1)
        for value in (self._flat.first[scope[fixed]] + cells[fixed, 0]).tolist():
            self._clause([~condition, self._literal(2 * value)])
        scope, cells = scope[~fixed], cells[~fixed]
        coordinates = self._coordinates[self._flat.first[scope, None] + cells]
        gaps = coordinates[1:] - coordinates[:1]
        if (gaps != gaps[:, :1]).any():
            yield from self._rows(scope, cells, condition)
        elif len(scope):
            anchor, *others = scope.tolist()
            self._linear({anchor: 1}, _intervals(np.unique(coordinates[0])), condition)
            for other, gap in zip(others, gaps[:, 0].tolist()):
                self._linear({other: 1, anchor: -1}, [gap, gap], condition)
        yield

    def _rows(self, scope: Indices, cells: Cells, condition: int) -> Iterator[None]:
        native = self._constraint(condition).table
        for variable in scope.tolist():
            _write_affine(native.exprs.add(), variable, 1, 0)
        for block in range(0, cells.shape[1], 2048):
            values = cells[:, block : block + 2048].T + self._flat.first[scope]
            native.values.extend(self._coordinates[values].ravel().tolist())
            yield

    def _distinct(self, distinct: Distinct) -> Iterator[None]:
        lines = []
        for variable, keys in zip(distinct.scope, distinct.keys):
            lines.append(self._affine(variable, keys))
            yield
        if all(lines):
            native = self.proto.constraints.add().all_diff
            for variable, line in zip(distinct.scope, filter(None, lines)):
                _write_affine(native.exprs.add(), variable, *line)
            return
        takers: dict[int, list[int]] = {}
        for variable, keys in zip(distinct.scope, distinct.keys):
            for value, key in enumerate(keys.tolist(), self._first[variable]):
                takers.setdefault(key, []).append(self._literal(2 * value))
                yield
        for literals in takers.values():
            self.proto.constraints.add().at_most_one.literals.extend(literals)

    def _sum(self, constraint: Sum) -> Iterator[None]:
        factors: dict[int, int] = {}
        constant = 0
        for variable, weights in zip(constraint.scope, constraint.weights):
            line = self._affine(variable, weights)
            term, (slope, offset) = (variable, line) if line else self._weight(variable, weights)
            factors[term] = factors.get(term, 0) + slope
            constant += offset
            yield
        low, high = constraint.low - constant, constraint.high - constant
        least, greatest = -constant, sum(int(weights.max()) for weights in constraint.weights) - constant
        outside = [
            *((least, low - 1) if least < low else ()),
            *((high + 1, greatest) if high < greatest else ()),
        ]
        for literal, domain in (constraint.literal, [low, high]), (constraint.literal ^ 1, outside):
            if literal != FALSE:
                self._linear(factors, domain, None if literal == TRUE else self._literal(literal))

    def _weight(self, variable: int, weights: Indices) -> tuple[int, tuple[int, int]]:
        """A new variable, and the line through it that gives the weight of `variable`."""
        levels = np.unique(weights)
        if len(levels) == 2:
            literal, top = self._member(variable, weights > 0), int(levels[1])
            return (literal, (top, 0)) if literal >= 0 else (~literal, (-top, top))
        divisor = int(np.gcd.reduce(levels))
        weight = self._new_variable(_intervals(levels // divisor))
        element = self._constraint(self._guard()).table
        for each in variable, weight:
            _write_affine(element.exprs.add(), each, 1, 0)
        element.values.extend(
            np.column_stack([self._coordinates[self._span(variable)], weights // divisor]).ravel().tolist()
        )
        return weight, (divisor, 0)

    def _affine(self, variable: int, numbers: Indices) -> tuple[int, int] | None:
        """The slope and the offset that turn the coordinates of `variable` into `numbers`, if any do."""
        coordinates = self._coordinates[self._span(variable)]
        if len(numbers) == 1:
            return 0, int(numbers[0])
        origin, far = coordinates.argmin(), coordinates.argmax()
        slope, rest = divmod(int(numbers[far] - numbers[origin]), int(coordinates[far]))
        fits = not rest and np.array_equal(numbers, numbers[origin] + slope * coordinates)
        return (slope, int(numbers[origin])) if fits else None

    def _literal(self, literal: int) -> int:
        value = literal >> 1
        if value not in self._literals:
            variable = int(self._flat.owner[value])
            span = self._span(variable)
            if span.stop - span.start == 2:
                self._literals[value] = ~variable if value == span.start else variable
            else:
                coordinate = int(self._coordinates[value])
                others = [-1, coordinate - 1, coordinate + 1, _WIDEST]
                self._literals[value] = self._reified(variable, [coordinate, coordinate], others)
        return ~self._literals[value] if literal & 1 else self._literals[value]

    def _member(self, variable: int, members: Mask) -> int:
        for sign, side in enumerate([members, ~members]):
            if np.count_nonzero(side) == 1:
                return self._literal(2 * (self._first[variable] + int(side.argmax())) + sign)
        key = variable, np.packbits(members).tobytes()
        if key not in self._members:
            coordinates = self._coordinates[self._span(variable)]
            self._members[key] = self._reified(
                variable, _intervals(coordinates[members]), _intervals(coordinates[~members])
            )
        return self._members[key]

    def _reified(self, variable: int, inside: list[int], outside: list[int]) -> int:
        literal = self._new_variable([0, 1])
        self._linear({variable: 1}, inside, literal)
        self._linear({variable: 1}, outside, ~literal)
        return literal

    def _linear(self, factors: dict[int, int], domain: list[int], condition: int | None) -> None:
        linear = self._constraint(condition).linear
        linear.vars.extend(list(factors))
        linear.coeffs.extend(list(factors.values()))
        linear.domain.extend(domain)

    def _constraint(self, condition: int | None) -> Any:
        constraint = self.proto.constraints.add()
        if condition is not None:
            constraint.enforcement_literal.append(condition)
        return constraint

    def _clause(self, literals: list[int]) -> None:
        self.proto.constraints.add().bool_or.literals.extend(literals)

    def _new_variable(self, domain: list[int]) -> int:
        self.proto.variables.add().domain.extend(domain)
        return len(self.proto.variables) - 1

    def _span(self, variable: int) -> slice:
        return slice(self._first[variable], self._first[variable + 1])


def _write_affine(expression: Any, variable: int, slope: int, offset: int) -> None:
    if slope:
        expression.vars.append(variable)
        expression.coeffs.append(slope)
    expression.offset = offset


def _intervals(numbers: Indices) -> list[int]:
    """A domain as CP-SAT takes it: the two ends of each run of consecutive `numbers`."""
    ends: list[int] = []
    for number in sorted(numbers.tolist()):
        if ends and ends[-1] == number - 1:
            ends[-1] = number
        else:
            ends += number, number
    return ends
