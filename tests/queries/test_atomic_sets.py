import random

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.cli.running import run, run_json, saved, written
from tests.formats.orders.phone import PHONE, UVL
from tests.random_networks import small_network, spare_hole, tight_network
from viadom import Network, atomic_sets, generators


def by_definition(network, over=None):
    solutions = all_solutions(network)

    def together(x, y):
        kinds = {set(network.domains[name]) <= {0, 1} for name in (x, y)}
        pairs = {(solution[x], solution[y]) for solution in solutions}
        if True in kinds:
            return kinds == {True} and all(a == b for a, b in pairs)
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

    names = (over or network.variables) if solutions else ()
    return {each for x in names if len(each := frozenset(y for y in names if together(x, y))) > 1}


def linked_network(seed):
    """Tables of a few rows, so that variables often tell each other's values, or nearly do."""
    chance = random.Random(seed)
    domains = {name: chance.choice([(0, 1), (1, 0), (1, 2, 3), ("a", "b", "c")]) for name in "uvwxyz"}
    scopes = [chance.sample(list(domains), 3) for _ in range(2)]
    tables = [
        viadom.table(scope, [[chance.choice(domains[x]) for x in scope] for _ in range(3)])
        for scope in scopes
    ]
    return Network(domains, tables)


@pytest.mark.parametrize("oracle", ["auto", "sat"])
@pytest.mark.parametrize(
    "draw",
    [linked_network, small_network, tight_network, lambda seed: generators.feature_model(9, seed=seed)],
)
def test_the_sets_are_those_of_the_definition(draw, oracle):
    with_sets = 0
    for seed in range(25):
        network = draw(seed)
        over = list(network.variables[1:]) if seed % 3 == 0 else None
        sets = atomic_sets(network, over=over, oracle=oracle)
        assert set(map(frozenset, sets)) == by_definition(network, over)
        assert sorted(sets, key=len, reverse=True) == sets
        with_sets += bool(sets)
    assert with_sets


def test_features_must_be_equal_and_other_variables_need_only_correspond():
    a, b, c, dead, gone = (viadom.Variable(name, (0, 1)) for name in ("a", "b", "c", "dead", "gone"))
    x, y = viadom.Variable("x", range(3)), viadom.Variable("y", range(9))
    network = Network([a, b, c, dead, gone, x, y], [a == b, a != c, dead + gone == 0, y == 8 - 2 * x])
    assert atomic_sets(network) == [("a", "b"), ("dead", "gone"), ("x", "y")]
    assert atomic_sets(network, over=[]) == atomic_sets(Network({})) == []


def test_a_real_model_against_a_plain_sat_program():
    path = instances.path("versions/fiasco-2020-10-20.dimacs")
    network = viadom.load(path)
    numbers = range(1, len(network.variables) + 1)
    models, sets = [], []
    with Solver(bootstrap_with=CNF(from_file=str(path))) as solver:

        def differ(x, y):
            if any((model[x - 1] > 0) != (model[y - 1] > 0) for model in models):
                return True
            if found := solver.solve([x, -y]) or solver.solve([-x, y]):
                models.append(solver.get_model())
            return found

        for x in numbers:
            home = next((each for each in sets if not differ(each[0], x)), None)
            sets.append([x]) if home is None else home.append(x)
    expected = {tuple(network.variables[x - 1] for x in each) for each in sets if len(each) > 1}
    assert set(atomic_sets(network)) == expected != set()


def test_nothing_is_claimed_after_the_time_limit():
    with pytest.raises(viadom.Undecided):
        atomic_sets(spare_hole(13), timeout=0.05)


def test_info(tmp_path):
    model = written(tmp_path, "phone.uvl", UVL)
    assert run_json("info", model, "--timeout", 60)["atomic_sets"] == [["Phone", "Calls", "Screen"]]
    assert "Atomic sets: 1, with 3 variables" in run("info", model, "--timeout", 60).stdout
    assert run("info", model, "--atomic-sets").stdout.endswith("3  Phone, Calls, Screen\n")


def test_info_gives_the_size_of_a_model_whose_sets_take_too_long(tmp_path):
    model = saved(PHONE, tmp_path)
    figures = run_json("info", model, "--timeout", 0)
    assert (figures["variables"], figures["atomic_sets"]) == (7, None)
    assert run("info", model, "--atomic-sets", "--timeout", 0).exit_code == 3
