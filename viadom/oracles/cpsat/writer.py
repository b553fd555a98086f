"""Variables, literals and linear expressions in CP-SAT's protocol buffer."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from viadom.flat import TRUE, FlatNetwork, Number
from viadom.models.index import Indices, Mask

#: OR-Tools 9.15 gives wrong answers, with or without its presolve, on some models whose sums pass 31 bits.
WIDEST = 1 << 31


class Linear(NamedTuple):
    """`constant`, plus each of CP-SAT's variables times its factor."""

    factors: dict[int, int]
    constant: int

    def negated(self) -> "Linear":
        return Linear({variable: -factor for variable, factor in self.factors.items()}, -self.constant)

    def write(self, expression: Any) -> None:
        expression.vars.extend(list(self.factors))
        expression.coeffs.extend(list(self.factors.values()))
        expression.offset = self.constant


def total(parts: Iterable[Linear]) -> Linear:
    factors: dict[int, int] = {}
    constant = 0
    for part in parts:
        constant += part.constant
        for variable, factor in part.factors.items():
            factors[variable] = factors.get(variable, 0) + factor
    return Linear({variable: factor for variable, factor in factors.items() if factor}, constant)


def if_true(literal: int, amount: int) -> Linear:
    """`amount` where the literal holds, and 0 elsewhere."""
    if literal >= 0:
        return Linear({literal: amount}, 0)
    return Linear({~literal: -amount}, amount)


class Writer:
    """Variable `x` of the flat network is integer variable `x` here, and each of its values has a coordinate.

    A variable's least coordinate is 0. Literal `~b` is the negation of literal `b`.
    """

    def __init__(self, flat: FlatNetwork) -> None:
        from ortools.sat.python.cp_model_helper import CpModelProto

        self.proto: Any = CpModelProto()
        self.flat = flat
        self.first: list[int] = flat.first.tolist()
        self.coordinates = np.arange(len(flat.owner)) - flat.first[flat.owner]
        #: The condition of every table, if there is one.
        self.guard: int | None = None
        self._literal_of_value: dict[int, int] = {}
        self._literal_of_set: dict[tuple[int, bytes], int] = {}
        self._weights: dict[tuple[int, bytes], Linear] = {}

    def span(self, variable: int) -> slice:
        return slice(self.first[variable], self.first[variable + 1])

    def add_variables(self) -> Iterator[None]:
        """Those of the flat network, before any other. It pauses often."""
        yield from self._choose_coordinates()
        for variable in range(len(self.first) - 1):
            self.new_variable(intervals(self.coordinates[self.span(variable)]))
            yield
        self._literal_of_value[TRUE >> 1] = self.new_variable([1, 1])

    def _choose_coordinates(self) -> Iterator[None]:
        """Offsets, unless some constraint gives all the values different weights: it is linear in those."""
        settled = set()
        for variable, weights in self._all_terms():
            if len(weights) <= 2 or variable in settled or len(np.unique(weights)) < len(weights):
                continue
            above_least = weights - weights.min()
            coordinates = above_least // np.gcd.reduce(above_least)
            if coordinates.max() < WIDEST:
                if coordinates[0] > coordinates[-1]:
                    coordinates = coordinates.max() - coordinates
                self.coordinates[self.span(variable)] = coordinates
                settled.add(variable)
            yield

    def _all_terms(self) -> Iterator[tuple[int, Indices]]:
        for kept in self.flat.globals:
            for numbers in kept.operands:
                for number in numbers:
                    yield from zip(number.scope, number.weights)
        for each in self.flat.sums:
            yield from zip(each.scope, each.weights)

    # Variables and constraints

    def new_variable(self, domain: list[int]) -> int:
        self.proto.variables.add().domain.extend(domain)
        return len(self.proto.variables) - 1

    def constraint(self, condition: int | None = None) -> Any:
        constraint = self.proto.constraints.add()
        if condition is not None:
            constraint.enforcement_literal.append(condition)
        return constraint

    def clause(self, literals: list[int]) -> None:
        self.proto.constraints.add().bool_or.literals.extend(literals)

    def require(self, linear: Linear, domain: list[int], condition: int | None = None) -> None:
        """Where the `condition` holds, `linear` lies in `domain`."""
        native = self.constraint(condition).linear
        native.vars.extend(list(linear.factors))
        native.coeffs.extend(list(linear.factors.values()))
        native.domain.extend([end - linear.constant for end in domain])

    def table_guard(self) -> int:
        """When it is opened, two clauses keep it true. With just one, CP-SAT would see that on loading."""
        if self.guard is None:
            self.guard = self.new_variable([1, 1])
            either = self.new_variable([0, 1])
            self.clause([self.guard, either])
            self.clause([self.guard, ~either])
        return self.guard

    # Literals

    def literal(self, literal: int) -> int:
        """CP-SAT's literal for one of the flat network."""
        value = literal >> 1
        if value not in self._literal_of_value:
            self._literal_of_value[value] = self._new_literal(value)
        taken = self._literal_of_value[value]
        return ~taken if literal & 1 else taken

    def _new_literal(self, value: int) -> int:
        variable = int(self.flat.owner[value])
        span = self.span(variable)
        if span.stop - span.start == 2:
            return ~variable if value == span.start else variable
        coordinate = int(self.coordinates[value])
        return self._reified(variable, [coordinate, coordinate], [-1, coordinate - 1, coordinate + 1, WIDEST])

    def among(self, variable: int, members: Mask) -> int:
        """The literal that says that `variable` takes one of the `members`."""
        if not members.any():
            return ~self.literal(TRUE)
        if members.all():
            return self.literal(TRUE)
        if np.count_nonzero(members) == 1:
            return self.literal(2 * (self.first[variable] + int(members.argmax())))
        if np.count_nonzero(~members) == 1:
            return ~self.among(variable, ~members)
        key = (variable, np.packbits(members).tobytes())
        if key not in self._literal_of_set:
            coordinates = self.coordinates[self.span(variable)]
            inside = intervals(coordinates[members])
            outside = intervals(coordinates[~members])
            self._literal_of_set[key] = self._reified(variable, inside, outside)
        return self._literal_of_set[key]

    def any_of(self, literals: list[int]) -> int:
        """A literal that holds exactly when one of these does."""
        if len(literals) == 1:
            return literals[0]
        result = self.new_variable([0, 1])
        self.clause([~result, *literals])
        for literal in literals:
            self.clause([result, ~literal])
        return result

    def _reified(self, variable: int, inside: list[int], outside: list[int]) -> int:
        literal = self.new_variable([0, 1])
        self.require(Linear({variable: 1}, 0), inside, literal)
        self.require(Linear({variable: 1}, 0), outside, ~literal)
        return literal

    # Numbers

    def line(self, variable: int, numbers: Indices) -> Linear | None:
        """The slope and the offset that turn the coordinates of `variable` into `numbers`, if any do."""
        if len(numbers) == 1:
            return Linear({}, int(numbers[0]))
        coordinates = self.coordinates[self.span(variable)]
        offset = int(numbers[coordinates.argmin()])
        farthest = coordinates.argmax()
        slope, rest = divmod(int(numbers[farthest]) - offset, int(coordinates[farthest]))
        if rest or not np.array_equal(numbers, offset + slope * coordinates):
            return None
        return Linear({variable: slope} if slope else {}, offset)

    def weight(self, variable: int, weights: Indices) -> Linear:
        """The weight of the value that `variable` takes."""
        key = (variable, weights.tobytes())
        if key not in self._weights:
            self._weights[key] = self.line(variable, weights) or self._new_weight(variable, weights)
        return self._weights[key]

    def _new_weight(self, variable: int, weights: Indices) -> Linear:
        """For weights that lie on no line: a literal if there are two, and otherwise a variable tied by a table."""
        least = int(weights.min())
        extras = weights - least
        levels = np.unique(extras)
        if len(levels) == 2:
            extra = if_true(self.among(variable, extras > 0), int(levels[1]))
            return total([extra, Linear({}, least)])
        unit = int(np.gcd.reduce(levels))
        units = self.new_variable(intervals(levels // unit))
        table = self.constraint(self.table_guard()).table
        Linear({variable: 1}, 0).write(table.exprs.add())
        Linear({units: 1}, 0).write(table.exprs.add())
        rows = np.column_stack([self.coordinates[self.span(variable)], extras // unit])
        table.values.extend(rows.ravel().tolist())
        return Linear({units: unit}, least)

    def linear(self, number: Number) -> Linear:
        terms = [self.weight(variable, weights) for variable, weights in zip(number.scope, number.weights)]
        return total([Linear({}, number.constant), *terms])


def intervals(numbers: Indices) -> list[int]:
    """A domain as CP-SAT takes it: the two ends of each run of consecutive `numbers`."""
    ends: list[int] = []
    for number in sorted(numbers.tolist()):
        if ends and ends[-1] == number - 1:
            ends[-1] = number
        else:
            ends += (number, number)
    return ends
