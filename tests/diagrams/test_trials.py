"""What is compiled first, and what is searched instead."""

import pytest

from tests.pricing import shop_at_random, with_random_prices
from tests.random_networks import small_network
from tests.spying import results_of
from viadom import Configurator, Network, Variable, generators
from viadom.diagrams import compiler, ordering
from viadom.diagrams.compiler import Compilation
from viadom.diagrams.store import Diagrams
from viadom.queries import prices
from viadom.queries.price_search import PriceSearch
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime


def shorten_trials(monkeypatch, work):
    monkeypatch.setattr(compiler, "_SLICE", max(work, 1))
    monkeypatch.setattr(compiler, "_LONGEST_TRIAL", work)


def priced_queens():
    network = generators.queens(8)
    return network.with_prices(
        {x: {a: a * a * n for a in network.domains[x]} for n, x in enumerate(network.variables)}
    )


def test_with_both_sizes_chosen_only_what_they_leave_is_compiled(monkeypatch):
    finished = results_of(monkeypatch, Compilation, "finish")
    searched = results_of(monkeypatch, PriceSearch, "least")
    width, height = Variable("width", range(400, 2400)), Variable("height", range(400, 2400))
    network = Network([width, height, Variable("glass", (2, 3))], [width <= 3 * height, height <= 2 * width])
    window = Configurator(network.with_prices({"width": {900: 90}, "glass": {3: 40}}))
    window.assign("width", 900)
    window.assign("height", 1200)
    assert (window.price_range(), window.count()) == ((90, 130), 2)
    assert not finished and not searched


@pytest.mark.parametrize(("work", "head_start"), [(0, 10), (0, 0), (150, 10)])
def test_a_trial_that_fails_changes_no_answer(monkeypatch, work, head_start):
    shorten_trials(monkeypatch, work)
    monkeypatch.setattr(prices, "_HEAD_START", head_start)
    trials = results_of(monkeypatch, Compilation, "trial")
    for seed in range(10):
        shop_at_random(with_random_prices(small_network(seed), seed), seed, 4, oracle="mac")
    assert None in trials


def test_a_search_goes_first_and_the_compilation_then_gets_as_long(monkeypatch):
    expected = Configurator(priced_queens()).price_range()
    shorten_trials(monkeypatch, 1000)
    begun = results_of(monkeypatch, compiler, "lay_out")
    searched = results_of(monkeypatch, PriceSearch, "least")
    car = Configurator(priced_queens(), oracle="mac")
    assert car.price_range() == expected and len(searched) == 2
    for _ in range(100):
        assert car.price_range() == expected
    assert len(searched) < 100 and len(begun) == 1


def test_a_seed_gives_the_same_samples_whatever_was_compiled_before(monkeypatch):
    def after_a_click():
        car = Configurator(priced_queens())
        car.assign("q[3]", 3)
        return car

    expected = after_a_click().sample(20, seed=1)
    shorten_trials(monkeypatch, 30_000)
    aside = results_of(monkeypatch, Diagrams, "_trial_aside")
    car = after_a_click()
    car.count()
    assert any(aside)
    assert car.sample(20, seed=1) == expected


def test_a_model_that_is_too_large_to_order_fails_its_trial_at_once_and_is_still_counted(monkeypatch):
    monkeypatch.setattr(compiler, "_TRIAL_ORDERING", 100)
    cliques = results_of(monkeypatch, ordering, "_cliques")
    car = Configurator(priced_queens())
    diagrams = car._workspaces.diagrams
    assert diagrams.if_quick((), diagrams.root, NEVER) is None and not cliques
    assert car.count() == 92


def test_the_ordering_goes_on_where_the_time_limit_stopped_it(monkeypatch):
    class Brief(Deadline):
        def check(self):
            looks.append(None)
            if begun and len(looks) % 20 == 0:
                raise OutOfTime

    looks = []
    begun = results_of(monkeypatch, compiler, "lay_out")
    diagrams = Diagrams(generators.feature_model(100))
    for _ in range(50):
        diagram = diagrams.if_quick((), diagrams.root, Brief())
    assert diagram is not None and len(looks) > 100 and len(begun) == 1
