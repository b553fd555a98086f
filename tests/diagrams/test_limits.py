"""What happens when a diagram is too wide, or late."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import viadom
from tests.pricing import Truth, shop_at_random, with_random_prices
from tests.random_networks import small_network, tight_network
from tests.spying import results_of
from viadom import Configurator, Network, PriceRange, Undecided, generators
from viadom.diagrams import budgets, compiler, memory, tilting
from viadom.diagrams.store import Diagrams
from viadom.oracles import Answer, Oracle, create_oracle
from viadom.runtime.deadline import Deadline, OutOfTime


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)


@pytest.mark.parametrize(("oracle", "seeds"), [("auto", 8), ("mac", 16), ("sat", 8), ("cpsat", 3)])
def test_prices_and_budgets_by_search_are_exact(no_room, oracle, seeds):
    networks = (with_random_prices(small_network(seed, variables=(3, 4)), seed) for seed in range(seeds))
    assert sum(shop_at_random(each, seed, 5, False, oracle=oracle) for seed, each in enumerate(networks)) >= 5


def test_totals_too_large_for_cpsat_are_searched_digit_by_digit(no_room):
    network = generators.queens(5)
    rng = random.Random(1)
    prices = {x: {value: rng.randrange(10**11) for value in values} for x, values in network.domains.items()}
    assert shop_at_random(network.with_prices(prices), 1, 2, counts=False)


def test_a_count_that_is_too_wide_says_so(no_room):
    car = Configurator(generators.queens(6))
    for question in (car.count, car.counts, car.sample, lambda: viadom.count_solutions(car.network)):
        with pytest.raises(Undecided, match="too wide to count"):
            question()


def test_decisions_can_narrow_a_model_until_it_fits(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 150_000)
    car = Configurator(network := generators.queens(10))
    with pytest.raises(Undecided):
        car.count()
    first, second, *_ = network.variables
    car.assign(first, car.domains[first][2])
    assert car.count() == 65
    car.assign(second, car.domains[second][0])
    assert car.count() == len(
        list(viadom.solutions(network, assign={x.variable: x.value for x in car.decisions}))
    )


def test_a_count_does_without_prices_that_make_the_model_too_wide(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 1_000_000)
    names = [f"x{place}" for place in range(16)]
    pairs = {(a, b): {(1, 1): 1} for a in names for b in names if a < b}
    car = Configurator(Network(dict.fromkeys(names, (0, 1))).with_prices(pairs))
    assert (car.count(), car.price_range()) == (2**16, (0, 120))


def test_with_too_many_prices_a_count_is_undecided_and_samples_keep_the_budget(monkeypatch):
    monkeypatch.setattr(budgets, "_TERM_BYTES", 1 << 40)
    network = Network({f"x{place}": (0, 1) for place in range(30)})
    car = Configurator(network.with_prices({name: {1: 1} for name in network.variables}))
    car.set_budget(14)
    with pytest.raises(Undecided, match="too many different prices to count"):
        car.count()
    assert max(sum(each.values()) for each in car.sample(50, seed=1)) == 14
    car.set_budget(2)
    assert max(sum(each.values()) for each in car.sample(50, seed=1)) == 2
    monkeypatch.setattr(tilting, "_PATIENCE", 0)
    with pytest.raises(Undecided, match="too many different prices to sample"):
        car.sample(1, seed=1)


class Quitter(Oracle):
    """It stands for a time limit: it leaves some queries unanswered, once it has a `chance`."""

    chance = None

    def prepare(self, deadline):
        self.helper = create_oracle(self.network, "mac")

    def search_solution_for(self, query):
        if self.chance and self.chance.random() < 0.3:
            return Answer.unknown()
        return self.helper.ask(query.domains)


def test_bounds_that_are_not_exact_are_sound_and_marked(no_room, monkeypatch):
    inexact = 0
    for seed in range(12):
        if (truth := Truth(with_random_prices(tight_network(seed), seed))).products:
            monkeypatch.setattr(Quitter, "chance", None)
            car, true = Configurator(truth.network, oracle=Quitter), truth.ranges([])
            monkeypatch.setattr(Quitter, "chance", random.Random(seed))
            prices, found = [price for _, price in truth.products], car.price_ranges()
            pairs = [(found[x][value], ends) for x in true for value, ends in true[x].items()]
            for bounds, (low, high) in [(car.price_range(), (min(prices), max(prices))), *pairs]:
                assert bounds.cheapest <= low and high <= bounds.dearest
                assert not bounds.is_exact or bounds == (low, high)
                inexact += bounds != (low, high)
    assert inexact > 10


def test_with_no_time_at_all():
    car = Configurator(generators.queens(12).with_prices({}, base=5).with_prices({"q[0]": {1: 7}}))
    car.timeout = 0
    assert (car.price_range(), car.price_range().is_exact) == ((5, 12), False)
    assert not any(each.is_exact for row in car.price_ranges().values() for each in row.values())
    for question in (car.count, car.cheapest):
        with pytest.raises(Undecided, match="time limit"):
            question()
    assert car.set_budget(6).undecided.size == 144
    car.timeout = None
    assert dict(car.resume().removed) == {"q[0]": (1,)}


def test_a_compilation_goes_on_where_the_time_limit_stopped_it(monkeypatch):
    class Brief(Deadline):
        def check(self):
            if slices and len(slices) % 3 == 0:
                slices.append(None)
                raise OutOfTime

    monkeypatch.setattr(compiler, "_SLICE", 5000)
    begun, slices = (
        results_of(monkeypatch, compiler, "lay_out"),
        results_of(monkeypatch, compiler, "search_slice"),
    )
    diagrams, stops = Diagrams(generators.queens(8)), 0
    while True:
        try:
            diagram = diagrams.covering((), diagrams.root, Brief())
            break
        except OutOfTime:
            stops += 1
    assert stops > 5 and len(begun) == 1
    assert diagram.tally(diagrams.root, None, Deadline()).total == 92


def test_nothing_is_compiled_until_it_is_needed_and_then_once_for_all_copies(monkeypatch):
    begun = results_of(monkeypatch, compiler, "lay_out")
    car = Configurator(generators.queens(8).with_prices({("q[0]", "q[7]"): {(1, 3): 5}}))
    car.assign("q[1]", 4)
    assert car.alternatives() and car.complete() and not begun
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(Configurator.count, [car.copy() for _ in range(8)])) == {
            len(list(viadom.solutions(car.network, assign={"q[1]": 4})))
        }
    car.retract("q[1]")
    car.set_budget(0)
    assert car.price_ranges() and car.sample() and len(begun) == 1


def test_a_price_range_is_a_pair():
    cheapest, dearest = span = pickle.loads(pickle.dumps(PriceRange(1, 5, is_exact=False)))
    assert (cheapest, dearest, span.cheapest, span.dearest, span.is_exact) == (1, 5, 1, 5, False)
    assert (repr(span), repr(PriceRange(1, 5))) == ("PriceRange(1, 5, is_exact=False)", "(1, 5)")
