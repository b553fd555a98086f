"""The models of some clauses, for comparing with brute force."""

import numpy as np
from pysat.solvers import Solver

from viadom.flat.cnf.encoding import Encoding
from viadom.flat.cnf.formula import Formula
from viadom.flat.lowering import flatten


def formula_on(sizes, functional=False):
    return Formula(np.cumsum([0, *sizes]), functional)


def drained(generator):
    """The clauses that it yields, and what it returns."""
    clauses = []
    while True:
        try:
            clauses.append(next(generator))
        except StopIteration as stop:
            return clauses, stop.value


def models(clauses, variable_count):
    """Each is the set of its true literals."""
    # The tautology makes the solver know every variable, even one that is in no clause.
    with Solver(name="minisat22", bootstrap_with=[[variable_count, -variable_count]]) as solver:
        for clause in clauses:
            solver.add_clause(list(map(int, clause)))
        return [set(model) for model in solver.enum_models()]


def rows_and_models(formula, sizes, clauses):
    """Each model of the `clauses` and the formula's definitions, with the value that it gives each variable."""
    clauses = list(clauses)
    for definition in formula.definitions:
        clauses += definition
    found = []
    for model in models(clauses, formula.variable_count):
        row = []
        for variable in range(len(sizes)):
            [value] = [value for value, literal in enumerate(formula.values(variable)) if literal in model]
            row.append(value)
        found.append((tuple(row), model))
    return found


def rows_of(formula, sizes, clauses):
    """A row comes once for each of its models."""
    return sorted(row for row, _ in rows_and_models(formula, sizes, clauses))


def clause_count(oracle):
    return sum(1 for _ in Encoding(flatten(oracle.network), switchable=False).clauses())
