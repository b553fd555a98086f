"""Under MAC, mended solutions are solutions, whatever the kinds of constraint."""

import random

import pytest

import viadom
from tests import instances
from tests.random_networks import small_network
from tests.shortcuts.crowds import Crowd, PlainClosure
from viadom import Configurator, Network, Variable, generators


def star(seed):
    """Like a car catalogue: a version with many values, on which the options depend in tables, clauses and sums."""
    rng = random.Random(seed)
    version = Variable("version", range(12))
    options = [Variable(f"x{number}", range(rng.choice([2, 2, 3, 4]))) for number in range(10)]
    rules = []
    for width in (1, 1, 1, 2, 2):
        scope = [version, *rng.sample(options, width)]
        rows = {tuple(rng.choice(each.domain) for each in scope) for _ in range(30 * width**2)}
        rules.append(viadom.table(scope, sorted(rows)))
    for _ in range(6):
        literals = [rng.choice([each == 1, each != 0, each == 0]) for each in rng.sample(options, 3)]
        rules.append(viadom.clause(literals[: rng.choice([2, 3, 3])]))
    rules.append(viadom.sum_of(options) <= rng.randint(8, 14))
    return Network([version, *options], rules)


FAMILIES = {
    "stars": star,
    "random tables": lambda seed: generators.random_tables(12, 4, 16, 2 + seed % 2, 0.3, seed=seed),
    "all kinds": lambda seed: small_network(seed, variables=(6, 7), constraints=(2, 4)),
}


def click_and_check(network, seed, times):
    truth = PlainClosure(network)
    if not truth([]):
        return
    crowd = Crowd(Configurator(network, oracle="mac"), truth, random.Random(seed))
    for _ in range(times):
        crowd.check(crowd.click())
    with crowd.original._working() as (workspace, _):
        for solution in list(workspace.plain.solutions)[-40:]:
            assert not network.violated_by(network.index.assignment(solution)), seed


@pytest.mark.parametrize("family", FAMILIES)
def test_clicks_are_exact_and_every_witness_is_a_solution(family, taken):
    for seed in range(20):
        click_and_check(FAMILIES[family](seed), seed, 8)
    assert taken["mended solutions"] >= 10


def test_a_real_catalogue(taken):
    for seed in range(3):
        click_and_check(instances.network("renault/medium.xml"), seed, 5)
    assert taken["mended solutions"]


def test_mending_soon_stops_where_each_mending_is_a_whole_search(taken):
    sudoku = Configurator(generators.sudoku(9), oracle="mac")
    step = sudoku.assign(sudoku.network.variables[0], 1)
    assert 0 < taken["mended solutions"] <= 4 < step.stats.oracle_calls
