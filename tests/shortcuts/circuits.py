"""Networks of clauses in which the search by flips fires, and their answers by a plain loop over MiniSat."""

import io
import random

import numpy as np
from pysat.solvers import Minisat22

import viadom


def circuit(seed, inputs=12, gates=40):
    """Like a model from Kconfig: gates over options, rules on the gates, and an option that very many depend on."""
    rng = random.Random(seed)
    clauses = []
    for gate in range(inputs + 1, inputs + gates + 1):
        a, b, c = _literals(rng, gate - 1, 3)
        a = rng.choice([a, 1, -1])
        conjunction = [[-gate, a], [-gate, b], [gate, -a, -b]]
        choice = [[-gate, -a, b], [-gate, a, c], [gate, -a, -b], [gate, a, -c]]
        parity = [[-gate, a, b], [-gate, -a, -b], [gate, a, -b], [gate, -a, b]]
        clauses += rng.choice([conjunction, conjunction, choice, parity])
    count = inputs + gates
    clauses += [_literals(rng, count, rng.choice([1, 2, 2, 3, 3, 3, 3, 3, 5])) for _ in range(inputs // 2)]
    return count, clauses


def random_clauses(seed, count=60):
    """Near the threshold, so that searches learn and restart, and many values are in no solution."""
    rng = random.Random(seed)
    return count, [_literals(rng, count, 3) for _ in range(int(count * rng.uniform(3.3, 4.4)))]


def pigeons(holes):
    """Too hard for flips."""
    places = np.arange(1, (holes + 1) * holes + 1).reshape(holes + 1, holes)
    clauses = places.tolist()
    for hole in places.T.tolist():
        clauses += [[-one, -other] for one in hole for other in hole if one < other]
    return places.size, clauses


def _literals(rng, count, length):
    """A variable can stand twice, with either sign."""
    return [rng.choice([-1, 1]) * rng.randint(1, count) for _ in range(length)]


def as_network(count, clauses):
    lines = [f"p cnf {count} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
    return viadom.load(io.BytesIO("\n".join(lines).encode()))


class Truth:
    """Value `2 * x` says that variable `x + 1` is false, and `2 * x + 1` that it is true."""

    def __init__(self, count, clauses):
        self.clauses = clauses
        self.literals = np.outer(np.arange(1, count + 1), [-1, 1]).ravel()
        self._solver = Minisat22(bootstrap_with=[*clauses, [count, -count]])

    def has_solution(self, within):
        return self._solver.solve((-self.literals[~within]).tolist())

    def closure(self, within):
        assumed = (-self.literals[~within]).tolist()
        return np.array([self._solver.solve([*assumed, literal]) for literal in self.literals.tolist()])

    def is_solution(self, values):
        true = set(self.literals[values].tolist())
        return bool(np.all(values[::2] != values[1::2])) and not any(map(true.isdisjoint, self.clauses))
