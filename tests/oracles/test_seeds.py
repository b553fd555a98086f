import random

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from viadom import generators
from viadom.oracles import MacOracle, create_oracle
from viadom.testing import check_oracle

BACK_ENDS = ["mac:", "mac:dom/ddeg,", "sat:", "sat:cadical195,", "cpsat:"]


def three_sat(variables, clauses, seed=1):
    rng = random.Random(seed)
    xs = [viadom.Variable(f"x{number}", [0, 1]) for number in range(variables)]
    rules = [viadom.clause([x == rng.randrange(2) for x in rng.sample(xs, 3)]) for _ in range(clauses)]
    return viadom.Network(xs, rules)


@pytest.mark.parametrize("oracle", BACK_ENDS)
@pytest.mark.parametrize("network", [generators.queens(10), three_sat(50, 210)], ids=["queens", "clauses"])
def test_a_seed_changes_the_search_and_repeats_it(oracle, network):
    nodes = [viadom.solve(network, oracle=f"{oracle}seed={seed}").stats.nodes for seed in (0, 1, 2, 3, 0)]
    assert nodes[0] == nodes[-1] and len(set(nodes)) > 1


@pytest.mark.parametrize("oracle", ["mac:seed=5", "mac:dom/ddeg,fvc,seed=5", "sat:seed=5", "cpsat:seed=5"])
def test_a_seeded_back_end_conforms(oracle):
    check_oracle(oracle, networks=4)


def test_seeded_flips_give_the_closure():
    for seed in range(10):
        network = three_sat(8, 25, seed)
        expected = values_in(all_solutions(network), network)
        assert viadom.enforce(network, oracle=f"mac:seed={seed}").domains == expected


@pytest.mark.parametrize("oracle", ["mac:seed=2", "sat:glucose4+seed=2", "cpsat:seed=2"])
def test_the_seed_goes_with_a_back_end_to_another_network(oracle):
    network = generators.queens(10)
    moved = viadom.solve(network, oracle=create_oracle(generators.queens(4), oracle))
    assert moved.solution == viadom.solve(network, oracle=oracle).solution
    assert moved.solution != viadom.solve(network, oracle=oracle.replace("=2", "=3")).solution


def test_the_keyword_is_the_option():
    network = generators.queens(10)
    by_keyword = viadom.solve(network, oracle=MacOracle(network, seed=4))
    assert by_keyword.solution == viadom.solve(network, oracle="mac:seed=4").solution


def test_the_parameters_of_cpsat_reach_it_and_override_ours(capfd):
    outcome = viadom.solve(generators.queens(6), oracle="cpsat:seed=7,num_workers=2,log_search_progress=true")
    log = capfd.readouterr().out
    assert outcome.status == "satisfiable" and "num_workers: 2" in log and "random_seed: 7" in log


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        ("mac:seed=x", "A seed is a whole number"),
        ("sat:seed=-1", "A seed is a whole number"),
        ("cpsat:seed=2147483648", "A seed is a whole number"),
        ("mac:lex,seed=1", "nothing to chance"),
        ("sat:glucose4,minisat22", "one solver"),
        ("cpsat:fast", "NAME=VALUE"),
        ("cpsat:num_worker=2", "Did you mean 'num_workers'"),
        ("cpsat:num_workers=two", "takes a value like"),
        ("cpsat:num_workers=-1", "should be in"),
        ("cpsat:search_branching=FIXED", "FIXED_SEARCH"),
        ("cpsat:fix_variables_to_their_hinted_value=true", "could then be wrong"),
    ],
)
def test_a_bad_option_is_named(oracle, message):
    with pytest.raises(viadom.InputError, match=message):
        create_oracle(generators.queens(4), oracle)


def test_a_back_end_without_options_refuses_a_seed(tmp_path):
    code = "import viadom\nclass Mine(viadom.Oracle):\n    def search_solution_for(self, query): ...\n"
    (tmp_path / "mine.py").write_text(code)
    with pytest.raises(viadom.InputError, match="takes no options"):
        viadom.oracles.by_name(f"{tmp_path / 'mine.py'}:Mine:seed=1", files=True)
