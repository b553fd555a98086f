"""Conditions of the shortcuts that random sessions seldom put to the test."""

import viadom
from viadom import Configurator, Decision, Network, Variable
from viadom.consistency.gic import GIC4
from viadom.consistency.run import Pruning, Run
from viadom.engine.options import Budget
from viadom.oracles import Deadline, create_oracle

A, B, C, D, E = BOOLEANS = [Variable(name, (0, 1)) for name in "abcde"]
#: Propagation does not see that it rules out a = 1.
NOT_A = viadom.all_of([(A == 1).implies(B == 1), (A == 1).implies(C == 1), (B != 1) | (C != 1)])


def test_a_post_that_shares_a_closure_with_a_click_counts_outside_the_clicks_region():
    car = Configurator(Network(BOOLEANS, [D <= E]))
    car.set_decisions([Decision.assign("d", 1), Decision.post(NOT_A)])
    assert car.domains["a"] == (0,)


def test_a_witness_of_an_earlier_stage_says_nothing_of_a_later_post(taken):
    car = Configurator(Network(BOOLEANS, [(D == 0) | (A == 0) | (E == 1)]), restoration="dichotomic")
    # With no solution known, each stage has to be searched for.
    with car._working() as (workspace, _):
        workspace.plain.solutions.__init__(len(car.network.index))
    decisions = [Decision.assign("d", 1), Decision.post(NOT_A), Decision.assign("e", 1)]
    car.set_decisions(decisions)
    assert car.removed_after("a", 1) == decisions[1]
    assert taken["restored stages"]


def test_what_a_sweep_removes_under_held_values_is_back_for_the_next_query():
    network = Network(BOOLEANS, [(A == 0) | (B == 0) | (C == D), (A == 0) | (B == 0) | (C != D)])
    oracle, index = create_oracle(network, "mac"), network.index
    pruning = Pruning(index.mask())
    assert not list(GIC4(oracle, oracle.shared_propagator()).sweep(pruning, Run(), held=[index.of("a", 1)]))
    assert index.values("b", pruning.domains) == (0,)
    assert oracle.ask(index.mask(), index.of("b", 1)).solution is not None


def test_a_solution_of_a_view_is_not_mended_into_one_of_the_whole_network():
    x, y, z = variables = [Variable(name, range(3)) for name in "xyz"]
    network = Network(variables, [(x != 2) | (y == z), (x != 2) | (y != z)])
    whole = create_oracle(network, "mac").shared_propagator()
    view = whole.view(network.subinstance(network.constraints[:1]))
    for engine, expected in ((view, (0, 1, 2)), (whole, (0, 1))):
        domains = network.index.mask()
        list(engine.sweep(domains, domains.copy(), [], Deadline(), Budget()))
        assert network.index.values("x", domains) == expected
