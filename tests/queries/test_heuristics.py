"""The user's own heuristics, and the seeded random one."""

import pytest

import viadom
from tests.brute_force import all_solutions
from tests.cli.running import run, run_json, saved
from tests.random_networks import telling_network
from viadom import InputError, generators, levels


def last_value_of_the_first(network, domains, variables):
    return variables[0], domains[variables[0]][-1]


def dom_over_ddeg(network, domains, variables):
    def score(variable):
        links = [c for c in network.constraints if variable in c.scope and len({*c.scope} & {*variables}) > 1]
        return len(links) / len(domains[variable])

    return max(variables, key=score)


def rows(solutions):
    return [tuple(solution.values()) for solution in solutions]


@pytest.mark.parametrize("level", [None, "fc", "nic"])
def test_a_function_decides_the_order_of_the_solutions(level):
    for seed in range(10):
        network = telling_network(seed)
        found = viadom.solutions(network, maintain=level, heuristic=last_value_of_the_first)
        assert list(found) == all_solutions(network)[::-1]


@pytest.mark.parametrize("level", ["fc", "sac"])
def test_a_function_that_spells_out_dom_over_ddeg_visits_the_same_tree(level):
    nodes = 0
    for seed in range(4):
        network = generators.random_tables(9, 4, 20, tightness=0.3, seed=seed)
        own = viadom.solve(network, maintain=level, heuristic=dom_over_ddeg)
        built_in = viadom.solve(network, maintain=level, heuristic="dom/ddeg")
        assert (own.solution, own.stats.nodes) == (built_in.solution, built_in.stats.nodes)
        nodes += own.stats.nodes
    assert nodes > 8


@pytest.mark.parametrize("heuristic", ["random", lambda network, domains, variables: variables[-1]])
def test_each_product_of_a_projection_comes_once(heuristic):
    network = generators.queens(6)
    over = network.variables[:1]
    expected = {(solution[over[0]],) for solution in all_solutions(network)}
    assert sorted(rows(viadom.solutions(network, heuristic=heuristic, over=over))) == sorted(expected)


def test_a_seed_gives_one_order_for_every_level_and_another_seed_another():
    network = generators.queens(6)
    orders = set()
    for seed in range(6):
        searches = [
            viadom.solutions(network, maintain=level, heuristic=f"random:seed={seed}")
            for level in ("fc", "ac", "gic")
        ]
        weak, middle, strong = map(rows, searches)
        assert weak == middle == strong
        assert sorted(weak) == rows(all_solutions(network))
        assert searches[0].stats.failures > searches[1].stats.failures > searches[2].stats.failures == 0
        orders.add(tuple(weak))
    assert len(orders) > 2
    default = viadom.solutions(network, heuristic="random")
    assert list(default) == list(viadom.solutions(network, heuristic="random:seed=0"))


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (lambda network, domains, variables: None, "it returned None"),
        (lambda network, domains, variables: network.variables[0], "one of the variables that it is given"),
        (lambda network, domains, variables: (variables[0], 99), "99, which is not left"),
        (lambda network, domains, variables: 1 / 0, r"test_heuristics.py, line \d+: ZeroDivisionError"),
        (lambda network, domains: "x", "must take a network, its domains and the open variables"),
        (3, "3 is not a heuristic"),
        ("random:3", "as in random:seed=1"),
        ("rndom", "'random'"),
        ("mine.py:first", "Pass the function itself"),
    ],
)
def test_a_faulty_heuristic_is_named(heuristic, message):
    with pytest.raises(InputError, match=message):
        viadom.solve(generators.queens(8), heuristic=heuristic)


def test_a_heuristic_that_never_returns_is_stopped_by_the_time_limit():
    def ponders(network, domains, variables):
        while True:
            pass

    assert viadom.solve(generators.queens(6), heuristic=ponders, timeout=0.1).stopped_by == "time limit"


def test_another_back_end_takes_a_heuristic_only_for_a_level():
    network = generators.queens(5)
    with pytest.raises(InputError, match="not for 'sat'"):
        viadom.solve(network, heuristic="random", oracle="sat")
    assert viadom.solve(network, heuristic="random", oracle="sat", maintain=levels.ac).solution


def test_the_command_line_takes_a_function_from_a_file_and_a_seed(tmp_path):
    network = generators.queens(6)
    path = saved(network, tmp_path)
    file = tmp_path / "mine.py"
    file.write_text("def last(network, domains, variables):\n return variables[0], domains[variables[0]][-1]")
    assert run_json("solve", path, "--heuristic", f"{file}:last")["solution"] == all_solutions(network)[-1]
    seeded = run_json("solve", path, "--maintain", "fc", "--heuristic", "random:seed=4")
    assert seeded["solution"] == viadom.solve(network, heuristic="random:seed=4").solution
    refused = run("solve", path, "--heuristic", "random", "--failed-values", "fvc")
    assert refused.exit_code == 2 and "needs one of the heuristics" in refused.stderr
