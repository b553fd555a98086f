import itertools
import random
from collections import Counter

import numpy as np
import pytest
from pysat.solvers import Solver

import viadom
from tests.brute_force import all_solutions
from tests.flat.cnf.models import models
from tests.random_networks import KINDS, small_network
from viadom.flat.cnf.encoding import Encoding, SeparateEncoding
from viadom.flat.cnf.formula import TOP
from viadom.flat.lowering import flatten
from viadom.oracles import create_oracle


def literals_of(encoding, network, assignment):
    return [int(encoding.literals[network.index.of(*pair)]) for pair in assignment.items()]


def assignments(network):
    for values in itertools.product(*network.domains.values()):
        yield dict(zip(network.variables, values))


def solutions_of(network, constraints):
    return all_solutions(viadom.Network(network.domains, constraints))


def assert_accepts_just(solver, encoding, network, solutions, assumptions=()):
    for assignment in assignments(network):
        is_accepted = solver.solve([*assumptions, *literals_of(encoding, network, assignment)])
        assert is_accepted == (assignment in solutions), assignment


def solver_on(clauses):
    solver = Solver(name="minisat22")
    for clause in clauses:
        solver.add_clause(list(clause))
    return solver


@pytest.mark.parametrize("kind", KINDS)
def test_a_selector_switches_just_its_constraint(kind):
    for seed in range(3):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(2, 2))
        encoding = Encoding(flatten(network), switchable=True)
        with solver_on(encoding.clauses()) as solver:
            for is_on in itertools.product([False, True], repeat=len(network.constraints)):
                selectors = np.where(is_on, encoding.selectors, -encoding.selectors).tolist()
                solutions = solutions_of(network, list(itertools.compress(network.constraints, is_on)))
                assert_accepts_just(solver, encoding, network, solutions, selectors)


@pytest.mark.parametrize("kind", KINDS)
def test_each_separate_group_states_its_constraint_alone(kind):
    for seed in range(3):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(2, 2))
        encoding = SeparateEncoding(flatten(network))
        groups = [list(group) for group in encoding.groups()]
        domains = [[TOP], *itertools.chain(*groups[: len(network.variables)])]
        for constraint, group in zip(network.constraints, groups[len(network.variables) :], strict=True):
            with solver_on(domains + group) as solver:
                assert_accepts_just(solver, encoding, network, solutions_of(network, [constraint]))


def test_all_different_has_one_model_for_each_solution():
    has_solutions = Counter()
    for seed in range(40):
        rng = random.Random(seed)
        values = range(rng.randint(4, 6))
        variables = [
            viadom.Variable(f"x{place}", rng.sample(values, rng.randint(2, 4))) for place in range(5)
        ]
        network = viadom.Network(variables, [viadom.all_different(variables)])
        flat = flatten(network)
        assert flat.distincts
        encoding = Encoding(flat, functional=True)
        found = models(encoding.clauses(), encoding.last_named)
        expected = [set(literals_of(encoding, network, solution)) for solution in all_solutions(network)]
        taken = [model & set(encoding.literals.tolist()) for model in found]
        assert sorted(map(sorted, taken)) == sorted(map(sorted, expected))
        has_solutions[bool(expected)] += 1
    assert min(has_solutions[True], has_solutions[False]) >= 5


def test_a_boolean_is_one_sat_variable():
    oracle = create_oracle(viadom.Network(dict.fromkeys("abc", (0, 1))), "sat")
    assert Encoding(flatten(oracle.network), switchable=False).literals.tolist() == [
        -2,
        2,
        -3,
        3,
        -4,
        4,
    ]
