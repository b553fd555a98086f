import itertools
import subprocess
import sys

import numpy as np
import pytest
from pysat.solvers import Solver

import viadom
from tests import instances
from viadom.oracles import create_oracle


def test_a_core_leaves_out_what_played_no_part():
    x, y, z = (viadom.Variable(name, range(3)) for name in "xyz")
    network = viadom.Network([x, y, z], [x < y])
    index = network.index
    answer = create_oracle(network, "sat").ask(index.mask({"y": [0, 1], "z": [0]}), index.of("x", 1))
    assert [index.pair(value) for value in np.flatnonzero(answer.core)] == [("y", 2)]


def test_steering_proves_a_new_value_of_every_variable_with_each_call():
    x = [viadom.Variable(f"x{i}", range(40)) for i in range(6)]
    closure = viadom.enforce(
        viadom.Network(x, [a != b for a, b in itertools.pairwise(x)]), "gic", oracle="sat"
    )
    assert closure.domains["x0"] == tuple(range(40))
    assert closure.stats.oracle_calls <= 42


def test_views_share_one_solver_that_is_built_on_demand():
    x, y, z = (viadom.Variable(name, range(2)) for name in "xyz")
    network = viadom.Network([x, y, z], [x != y, y != z, x != z])
    oracle = create_oracle(network, "sat")
    views = [
        oracle.view(network.subinstance(pair)) for pair in itertools.combinations(network.constraints, 2)
    ]
    assert not oracle._sessions
    assert all(view.ask(network.index.mask()).solution is not None for view in views)
    assert len(oracle._sessions) == 1
    assert oracle.ask(network.index.mask()).is_refuted


def test_the_solver_is_kept_for_another_network():
    oracle = create_oracle(viadom.Network({"x": [0]}), "sat:glucose4")
    assert oracle.for_network(viadom.Network({"y": [0]}))._solver == "glucose4"


@pytest.mark.parametrize(
    ("name", "message"),
    [("kissat404", "ignores assumptions"), ("lingeling", "cannot be stopped"), ("glucos4", "'glucose4'")],
)
def test_an_unusable_solver_is_refused_at_once(name, message):
    with pytest.raises(viadom.InputError, match=message):
        create_oracle(viadom.Network({"x": [0]}), f"sat:{name}")


def test_kissat_does_ignore_assumptions():
    with Solver(name="kissat404", bootstrap_with=[[1]]) as solver, pytest.warns(Warning):
        assert solver.solve([-1])


def test_creating_an_oracle_loads_no_solver():
    script = """
import sys, viadom.oracles
for name in "sat", "sat:cadical195", "cpsat":
    viadom.oracles.create_oracle(viadom.Network({"x": [0, 1]}), name)
print({"pysat", "pysolvers", "ortools", "numba"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("name", ["berkeleydb", "busybox", "pc-richmond", "automotive01", "linux"])
def test_core_and_dead_features(name):
    expected = instances.expected(f"feature-models/{name}.expected.json")
    domains = viadom.enforce(instances.network(f"feature-models/{name}.dimacs"), "gic", oracle="sat").domains
    assert {feature for feature, values in domains.items() if values == (1,)} == set(expected["always"])
    assert {feature for feature, values in domains.items() if values == (0,)} == set(expected["never"])


@pytest.mark.parametrize("solver", ["minisatgh", "cadical153", "cadical195", "cadical300"])
def test_new_preferences_are_heeded_after_the_first_query(solver):
    x = [viadom.Variable(f"x{i}", [0, 1]) for i in range(6)]
    network = viadom.Network(x, [viadom.clause([each == 1 for each in x])])
    oracle, index = create_oracle(network, f"sat:{solver}"), network.index
    for values in [1, 0, 1, 1, 0, 0], [1, 1, 0, 0, 1, 1], [1, 0, 0, 1, 0, 1]:
        prefer = index.mask({variable.name: [value] for variable, value in zip(x, values)})
        assert prefer[oracle.ask(index.mask(), prefer=prefer).solution].all()
