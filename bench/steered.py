"""The strongest script that we know a PySAT user to write. It uses nothing of viadom.

Run alone, it prints the core and dead features of a DIMACS file: python bench/steered.py FILE
"""

import json
import sys
from collections.abc import Iterable, Sequence
from time import perf_counter

import numpy as np
from pysat.solvers import Minisat22


class Capped(Exception):
    """The peer has used up its time."""


class Steered:
    """One incremental solver, whose phases point at the values that no model has shown.

    `literals` has one for each value. Models are kept between decisions, and refuted values stay refuted.
    """

    def __init__(
        self, clauses: Iterable[Sequence[int]], literals: Sequence[int], cap: float = np.inf
    ) -> None:
        self.stop_at, self.solver = perf_counter() + cap, Minisat22(bootstrap_with=clauses)
        self.literals = np.array(literals)
        self.places = np.abs(self.literals) - 1
        self.last = int(self.places.max()) + 1
        self.solver.add_clause([self.last, -self.last])
        self.alive = np.ones(len(literals), bool)
        self.decisions: list[int] = []
        self.models: list[np.ndarray] = []
        self.refresh()

    def assign(self, value: int) -> None:
        self.decisions.append(int(self.literals[value]))
        self.models = [model for model in self.models if model[value]]
        self.refresh()

    def refresh(self) -> None:
        unseen = self.alive.copy()
        for model in self.models:
            unseen &= ~model
        is_steered = False
        for value in np.flatnonzero(unseen).tolist():
            if not unseen[value]:
                continue
            if perf_counter() > self.stop_at:
                raise Capped
            # A refutation is mostly over before the solver branches, so the phases still stand after it.
            if not is_steered:
                self.solver.set_phases(self.literals[unseen].tolist())
            is_steered = not self.solver.solve([*self.decisions, int(self.literals[value])])
            if is_steered:
                self.alive[value] = unseen[value] = False
            else:
                model = np.fromiter(self.solver.get_model(), np.int64, self.last)
                self.models.append(model[self.places] == self.literals)
                unseen &= ~self.models[-1]


def read_dimacs(path: str) -> tuple[list[str], list[list[int]]]:
    names, clauses = [], []
    with open(path, encoding="utf-8") as lines:  # noqa: PTH123
        for line in lines:
            if line[0] == "c":
                names.append(line.split(maxsplit=2)[-1].strip())
            elif line[0] != "p":
                clauses.append(list(map(int, line.split()[:-1])))
    return names, clauses


def boolean_literals(count: int) -> np.ndarray:
    """Those of the values 0 and 1 of each variable."""
    return np.outer(np.arange(1, count + 1), [-1, 1]).ravel()


def from_file(path: str, cap: float = np.inf) -> tuple[list[str], Steered]:
    names, clauses = read_dimacs(path)
    return names, Steered(clauses, boolean_literals(len(names)), cap)


if __name__ == "__main__":
    features, script = from_file(sys.argv[1])
    never_off, never_on = (np.flatnonzero(~script.alive[value::2]) for value in (0, 1))
    print(json.dumps({"core": [features[x] for x in never_off], "dead": [features[x] for x in never_on]}))
