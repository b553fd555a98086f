"""Writes a network as DIMACS CNF with names.

Every auxiliary variable is a function of the others, so the number of solutions stays the same.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, product
from typing import Any

from viadom.errors import FormatError
from viadom.formats.circuits import FALSE, TRUE, Circuit
from viadom.formats.draft import distinct_names
from viadom.formats.source import printable
from viadom.models.constraints import ANY, Clause, Constraint, Table
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.network import Network
from viadom.models.operators import COMPARISONS, CONNECTIVES
from viadom.models.values import Value

#: The most assignments that we try, for an expression that has no encoding of its own.
_ENUMERATED = 50_000
#: For `total <operator> 0`: whether it holds where the total is below, at, and above 0.
_SIGNS = {
    "lt": (True, False, False),
    "le": (True, True, False),
    "eq": (False, True, False),
    "ne": (True, False, True),
    "ge": (False, True, True),
    "gt": (False, False, True),
}


def write_dimacs(network: Network) -> str:
    encoder = _Encoder(network)
    for constraint in network.constraints:
        try:
            encoder.post(constraint)
        except OverflowError:
            label = printable(str(constraint))[:80]
            raise FormatError(
                f"The constraint {label} is too large for DIMACS. Write XCSP3 instead."
            ) from None
    names, circuit = distinct_names(encoder.names), encoder.circuit
    for name in names:
        if name != printable(name).strip():
            raise FormatError(f"DIMACS cannot spell the name {name!r}. Rename it, or write XCSP3 instead.")
    lines = [
        f"c {number}$" if re.fullmatch(rf"{number}\$", name) else f"c {number} {name}"
        for number, name in enumerate(names, 1)
    ]
    lines += [f"c {number}$" for number in range(len(names) + 1, circuit.variables + 1)]
    lines.append(f"p cnf {circuit.variables} {len(circuit.clauses)}")
    lines += [" ".join(map(str, [*clause, 0])) for clause in circuit.clauses]
    return "\n".join([*lines, ""])


class _Encoder:
    def __init__(self, network: Network) -> None:
        self._domains = network.domains
        self.circuit = Circuit()
        self.names: list[str] = []
        self._literals = {name: self._declare(name, domain) for name, domain in self._domains.items()}
        for name, literals in self._literals.items():
            if not self._is_boolean(name):
                self._post_exactly_one(list(literals.values()))
            elif len(literals) == 1:
                self.circuit.require(literals.values())

    def post(self, constraint: Constraint) -> None:
        if isinstance(constraint, Clause):
            self.circuit.require(
                self._is(name, value) * (1 if equal else -1) for name, value, equal in constraint.literals
            )
        elif isinstance(constraint, Table):
            columns = constraint.columns
            rows = (
                [self._is(*pair) for pair in zip(columns, row) if pair[1] is not ANY]
                for row in constraint.relation
            )
            if constraint.forbidden:
                for row in rows:
                    self.circuit.require(-literal for literal in row)
            else:
                self.circuit.require([self.circuit.all_of(row) for row in rows])
        elif isinstance(constraint, Predicate):
            self._require(constraint.expression)

    def _is_boolean(self, name: str) -> bool:
        return len(self._domains[name]) <= 2 and set(self._domains[name]) <= {0, 1}

    def _declare(self, name: str, domain: tuple[Value, ...]) -> dict[Value, int]:
        if self._is_boolean(name):
            self.names.append(name)
            number = self.circuit.variable()
            return {value: number if value else -number for value in domain}
        self.names += [f"{name}={value}" for value in domain]
        return {value: self.circuit.variable() for value in domain}

    def _post_exactly_one(self, literals: list[int]) -> None:
        self.circuit.require(literals)
        if len(literals) <= 30:
            for one, other in combinations(literals, 2):
                self.circuit.require([-one, -other])
            return
        earlier = literals[0]
        for literal in literals[1:]:
            self.circuit.require([-earlier, -literal])
            earlier = self.circuit.any_of([earlier, literal])

    def _is(self, name: str, value: Any) -> int:
        return self._literals[name].get(value, FALSE)

    def _require(self, operand: Any) -> None:
        match operand:
            case Expression("and", parts):
                for part in parts:
                    self._require(part)
            case Expression("or", parts):
                self.circuit.require([self._truth(part) for part in parts])
            case _:
                self.circuit.require([self._truth(operand)])

    def _truth(self, operand: Any) -> int:
        """A literal that holds exactly where `operand` does."""
        circuit = self.circuit
        match operand:
            case int():
                return TRUE if operand else FALSE
            case Variable():
                return -self._is(operand.name, 0)
            case Expression(operator, parts) if operator in CONNECTIVES:
                return _CONNECTIVES[operator](circuit, [self._truth(part) for part in parts])
            case Expression("eq", (Variable(name=name), int() | str() as value)):
                return self._is(name, value)
            case Expression("all_different", (items, excepting)) if all(
                isinstance(i, Variable) for i in items
            ):
                return circuit.all_of(self._distinct([item.name for item in items], excepting))
            case Expression(operator, (left, right)) if operator in COMPARISONS:
                terms: list[tuple[int, str | None]] = []
                if self._is_linear(left, 1, terms) and self._is_linear(right, -1, terms):
                    return self._compared(terms, _SIGNS[operator])
        return self._enumerated(Predicate(operand))

    def _distinct(self, names: list[str], excepting: frozenset[Value]) -> Iterator[int]:
        for value in dict.fromkeys(value for name in names for value in self._domains[name]):
            if value not in excepting:
                takers = [[(self._is(name, value), 1), (-self._is(name, value), 0)] for name in names]
                yield self.circuit.sum_has_sign(-1, takers, _SIGNS["le"])

    def _is_linear(self, operand: Any, factor: int, terms: list[tuple[int, str | None]]) -> bool:
        """If so, adds its (coefficient, variable) to `terms`, with None for the constant 1."""
        match operand:
            case int():
                terms.append((factor * operand, None))
                return True
            case Variable(name=name):
                terms.append((factor, name))
                return all(isinstance(value, int) for value in self._domains[name])
            case Expression("add", parts):
                return all(self._is_linear(part, factor, terms) for part in parts)
            case Expression("neg", (part,)):
                return self._is_linear(part, -factor, terms)
            case Expression("sub", (left, right)):
                return self._is_linear(left, factor, terms) and self._is_linear(right, -factor, terms)
            case Expression("mul", (int() as number, part) | (part, int() as number)):
                return self._is_linear(part, factor * number, terms)
        return False

    def _compared(self, terms: list[tuple[int, str | None]], signs: tuple[bool, bool, bool]) -> int:
        constant = sum(factor for factor, name in terms if name is None)
        choices = [
            [(literal, factor * int(value)) for value, literal in self._literals[name].items()]
            for factor, name in terms
            if name is not None
        ]
        return self.circuit.sum_has_sign(constant, choices, signs)

    def _enumerated(self, predicate: Predicate) -> int:
        domains = [self._domains[name] for name in predicate.scope]
        if math.prod(map(len, domains)) > _ENUMERATED:
            raise OverflowError
        assignments = (dict(zip(predicate.scope, values)) for values in product(*domains))
        allowed = (each for each in assignments if satisfies(each, predicate))
        return self.circuit.any_of(
            [self.circuit.all_of(self._is(*pair) for pair in each.items()) for each in allowed]
        )


def _parity(circuit: Circuit, literals: Iterable[int]) -> int:
    odd = FALSE
    for literal in literals:
        odd = circuit.any_of([circuit.all_of([odd, -literal]), circuit.all_of([-odd, literal])])
    return odd


_CONNECTIVES: dict[str, Callable[[Circuit, list[int]], int]] = {
    "not": lambda _, literals: -literals[0],
    "and": Circuit.all_of,
    "or": Circuit.any_of,
    "imp": lambda circuit, literals: circuit.any_of([-literals[0], literals[1]]),
    "iff": lambda circuit, literals: circuit.any_of([circuit.all_of(literals), -circuit.any_of(literals)]),
    "xor": _parity,
}
