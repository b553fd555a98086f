import random

import networkx
import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.random_networks import small_network, tight_network
from viadom import failed_values, generators
from viadom.engine.afvc import enforce_afvc
from viadom.engine.domains import remove
from viadom.engine.kinds import FullState
from viadom.models.index import Domains
from viadom.oracles import Deadline, Verdict, create_oracle
from viadom.runtime.kernels import entry_point

OPTIONS = [f"mac:{order},{use}" for order in ("dom/wdeg", "dom/ddeg") for use in ("none", "fvc", "afvc")]


def searched_network(seed):
    """Too large for brute force, and hard enough to restart."""
    if seed % 3 == 0:
        return generators.random_tables(14, 4, 40, 2, 0.25 + seed % 7 / 100, seed=seed)
    if seed % 3 == 1:
        return generators.random_tables(14, 3, 45, 3, 0.22 + seed % 7 / 100, seed=seed)
    return generators.graph_colouring(networkx.gnm_random_graph(22, 80 + seed % 15, seed=seed), 4)


def formula(seed):
    rng, atoms = random.Random(seed), [viadom.Variable(f"p{number}", [0, 1]) for number in range(25)]
    return viadom.Network(
        atoms, [viadom.clause(rng.choice([x, ~x]) for x in rng.sample(atoms, 3)) for _ in range(105)]
    )


@pytest.mark.parametrize("block", range(4))
def test_no_option_changes_a_closure(block):
    for seed in range(500 * block, 500 * block + 500):
        network = tight_network(seed) if seed % 4 else small_network(seed, variables=(3, 5))
        expected = values_in(all_solutions(network), network)
        for spec in OPTIONS[1:3] + OPTIONS[4:]:
            assert viadom.enforce(network, oracle=spec).domains == expected, (seed, spec)


def test_no_option_changes_an_answer_as_domains_shrink_and_grow_and_budgets_run_out():
    verdicts, restarts = set(), 0
    for seed in range(60):
        network, rng = searched_network(seed), random.Random(seed)
        referee, oracles = create_oracle(network, "sat"), [create_oracle(network, spec) for spec in OPTIONS]
        domains = network.index.mask()
        for _ in range(40):
            value = rng.randrange(len(domains))
            expected = referee.ask(domains, value).verdict
            for oracle in oracles:
                verdict = oracle.ask(
                    domains, value, effort=rng.choice([None, None, 0, 3]), prefer=domains
                ).verdict
                assert verdict in (expected, Verdict.UNKNOWN), seed
                verdicts.add(verdict)
            restarts += oracles[1]._engine._runner.state.search.restarts
            domains[rng.randrange(len(domains))] = rng.random() < 0.3
            domains |= rng.random() < 0.15
    assert verdicts == set(Verdict)
    assert restarts > 0


def test_under_dom_ddeg_fvc_never_visits_more_nodes():
    saved = 0
    for seed in range(1000):
        network = [searched_network, formula, formula, tight_network][seed % 4](seed)
        plain, fvc = (viadom.solve(network, oracle=f"mac:dom/ddeg,{use}") for use in ("none", "fvc"))
        assert (fvc.status, fvc.solution) == (plain.status, plain.solution)
        assert fvc.stats.nodes <= plain.stats.nodes, seed
        saved += plain.stats.nodes - fvc.stats.nodes
    assert saved > 0


def test_fvc_halves_the_nodes_on_eight_holes(tmp_path):
    viadom.save(generators.pigeonhole(8), tmp_path / "holes.dimacs")
    network = viadom.load(tmp_path / "holes.dimacs")
    plain, fvc = (viadom.solve(network, oracle=f"mac:dom/ddeg,{use}") for use in ("none", "fvc"))
    assert plain.status == fvc.status == "unsatisfiable"
    assert 2 * fvc.stats.nodes <= plain.stats.nodes


def test_a_value_refuted_by_one_query_prunes_the_next_until_the_domains_grow():
    # With x = 0 or x = 1 the pigeons are locked in, and the two values have the same conflicts.
    holes = generators.pigeonhole(5)
    x = viadom.Variable("x", range(3))
    locked = [
        viadom.any_of(
            [x == 2, *(holes[name] == a if equal else holes[name] != a for name, a, equal in each.literals)]
        )
        for each in holes.constraints
    ]
    network = viadom.Network({"x": range(3), **holes.domains}, locked)
    oracle, domains = create_oracle(network, "mac:dom/ddeg,fvc"), network.index.mask()
    domains[2] = False

    def nodes_to_refute(value):
        before = oracle.nodes
        assert oracle.ask(domains, value).is_refuted
        return oracle.nodes - before

    assert nodes_to_refute(0) > 0
    assert nodes_to_refute(0) == 0
    domains[2] = True
    assert nodes_to_refute(0) > 0


@entry_point
def compiled_afvc(state: FullState):
    for place in range(state.failed.count):
        if not remove(state.domains, state.failed.values[place]):
            return False
    return enforce_afvc(state)


def test_compiled_afvc_reaches_the_closure_of_the_definition():
    pruned = 0
    for seed in range(300):
        network = tight_network(seed, arities=[2])
        index, oracle = network.index, create_oracle(network, "mac:afvc")
        oracle.prepare(Deadline())
        state = oracle._engine._runner.state
        failed = random.Random(seed).sample(range(len(index)), 1 + seed % 3)
        state.failed.values[: len(failed)] = failed
        state.failed.count = len(failed)
        left = Domains(index, bool(compiled_afvc(state)) & state.domains.present)
        assert left == failed_values.afvc(network, list(map(index.pair, failed))), seed
        pruned += 0 < left.size < len(index) - len(failed)
    assert pruned > 30
