import random

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.clicking import clause_components, click_at_random, mixed_components, satisfiable
from tests.formats.reading import read
from tests.random_networks import small_network, spare_hole, tight_network
from tests.spying import results_of
from viadom import Configurator, Decision, Network, Variable
from viadom.engine import runner
from viadom.engine.flips import flipper
from viadom.engine.sweeping import MOST_ROWS
from viadom.runtime.deadline import NEVER


@pytest.fixture
def slices(monkeypatch):
    """Those of MAC and those of the search by flips."""
    results = results_of(monkeypatch, runner, "Swept")
    monkeypatch.setattr(flipper, "Swept", runner.Swept)
    return results


@pytest.mark.parametrize("draw", [mixed_components, clause_components, tight_network, small_network])
def test_a_closure_is_the_same_with_and_without_the_sweep(draw, slices):
    for seed in range(40):
        expected = values_in(all_solutions(network := draw(seed)), network)
        before = len(slices)
        assert dict(viadom.enforce(network, oracle="mac:no-sweep").domains) == expected, seed
        assert len(slices) == before
        for oracle in ("mac", "mac:no-flips", "auto"):
            assert dict(viadom.enforce(network, oracle=oracle).domains) == expected, seed
    assert sum(len(each.rows) for each in slices) > 40
    assert draw is small_network or any(each.refutations for each in slices)


def test_a_sweep_goes_on_when_its_rows_are_full(slices):
    x, y = Variable("x", range(3 * MOST_ROWS)), Variable("y", range(3))
    network = Network([x, y], [x % 5 != y, x % 7 > y])
    closure = viadom.enforce(network, oracle="mac")
    assert dict(closure.domains) == values_in(all_solutions(network), network)
    assert [len(each.rows) for each in slices].count(MOST_ROWS) >= 2


def test_a_value_beyond_the_budget_is_left_to_an_ordinary_query(slices):
    closure = viadom.enforce(network := spare_hole(7))
    assert dict(closure.domains) == {**dict.fromkeys(network.variables, (0, 1)), "spare": (1,)}
    assert any(each.hard is not None for each in slices)


@pytest.mark.parametrize("oracle", ["auto", "mac", "mac:no-flips", "mac:no-sweep"])
@pytest.mark.parametrize("draw", [mixed_components, clause_components])
def test_clicks_that_prove_only_their_region_match_brute_force(draw, oracle, monkeypatch):
    partial, narrow = [], runner.Runner.narrow

    def recording(*arguments):
        left, found = narrow(*arguments)
        partial.append(found is not None and found.region.any() and not found.region.all())
        return left, found

    monkeypatch.setattr(runner.Runner, "narrow", recording)
    for case in satisfiable(draw, range(30)):
        click_at_random(*case, oracle)
    assert sum(partial) > 20


@pytest.mark.parametrize("draw", [mixed_components, clause_components])
def test_a_region_that_is_given_up_changes_no_answer(draw, monkeypatch):
    monkeypatch.setattr(runner, "_REGION_WORK", -1)
    found = results_of(monkeypatch, runner, "find_region")
    for case in satisfiable(draw, range(30, 40)):
        click_at_random(*case, "mac")
    assert found.count(False) > 10


def test_a_click_asks_nothing_about_the_components_that_it_leaves_alone():
    """Each component says that `a` implies `b` or `c`, so excluding `b` leaves four values to prove."""
    lines = [f"-{a} {a + 1} {a + 2} 0\n" for a in range(1, 300, 3)]
    # Each clause stands twice, since a forest would need no witness at all.
    car = Configurator(read(f"p cnf 300 200\n{''.join(2 * lines)}"), oracle="mac")
    for number in random.Random(0).sample(range(2, 300, 3), 30):
        step = car.assign(f"x{number}", 0)
        assert dict(step.removed) == {f"x{number}": (1,)}
        assert step.stats.oracle_calls <= 3
    assert car.stats.reused_witnesses > 0


@pytest.mark.parametrize("oracle", ["auto", "mac", "mac:no-flips", "mac:fvc", "mac:no-sweep"])
@pytest.mark.parametrize("draw", [mixed_components, clause_components, tight_network])
def test_alternatives_match_brute_force(draw, oracle, slices):
    """The configurator has no witnesses to start from, so each alternative takes a search."""
    swept = 0
    for network, solutions, rng in satisfiable(draw, range(25)):
        chosen = dict(rng.sample(sorted(rng.choice(solutions).items()), len(network.variables) // 2))
        car = Configurator(network, oracle=oracle)
        car.set_decisions([Decision.assign(*pair) for pair in chosen.items()])
        with car._workspaces.borrow(NEVER) as workspace:
            workspace.plain.solutions._count = 0
        before = len(slices)
        assert car.alternatives() == {
            x: values_in([s for s in solutions if all(s[y] == chosen[y] for y in chosen if y != x)], network)[
                x
            ]
            for x in chosen
        }
        swept += len(slices) - before
    assert swept > 0 or oracle == "mac:no-sweep"
