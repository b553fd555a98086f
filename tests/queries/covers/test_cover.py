"""`cover` against brute force."""

import pickle
import random

import numpy as np
import pytest

import viadom
from bench.cover_checker import Formula, WrongCover, count_valid_pairs, formula_of
from tests import instances
from tests.brute_force import all_solutions
from tests.covering import Countdown, check_cover, free, has_cover_of, tuples_in
from tests.pricing import with_random_prices
from tests.random_networks import KINDS, small_network, spare_hole, tight_network
from viadom import Decision, InputError, LimitError, Variable, generators
from viadom.engine import editor
from viadom.oracles import Answer, Oracle
from viadom.queries.covers import exclusion, improving, local_search
from viadom.queries.covers.question import Question


def network_for(seed):
    return tight_network(seed) if seed % 2 else small_network(seed, variables=(3, 5))


@pytest.mark.parametrize("strength", [2, 3])
def test_it_holds_every_valid_tuple_under_each_kind_of_constraint(strength):
    for seed, kind in enumerate(KINDS):
        network = small_network(seed, kinds=[kind], variables=(4, 5), constraints=(1, 2))
        solutions = all_solutions(network)
        cover = viadom.cover(network, strength, seed=seed)
        check_cover(cover, solutions)
        assert cover.is_complete and cover.lower_bound <= len(cover)
        assert cover.status == ("consistent" if solutions else "inconsistent")


@pytest.mark.parametrize("oracle", ["auto", "mac:lex", "sat", "cpsat"])
def test_the_oracle_settles_what_the_engine_gives_up(oracle, monkeypatch):
    monkeypatch.setattr(editor, "_MOST_CONFLICTS", 0)
    solve = Question.solve
    refuted = []

    def spied(question, values):
        solution = solve(question, values)
        refuted.append(solution is None)
        return solution

    monkeypatch.setattr(Question, "solve", spied)
    networks = [generators.queens(5), *map(network_for, range(0 if oracle == "cpsat" else 8))]
    for number, network in enumerate([generators.random_tables(6, 3, 6, 3, 0.45, seed=3), *networks]):
        cover = viadom.cover(network, 2 + number // 2 % 2, oracle=oracle)
        check_cover(cover, all_solutions(network))
        assert cover.is_complete
    assert refuted.count(True) > 5 and refuted.count(False) > 15


def test_pairs_that_only_a_long_search_refutes_are_not_counted():
    """With a or b false there is a spare hole, and with neither there is none."""
    pigeons = spare_hole(5)
    a, b = Variable("a", (0, 1)), Variable("b", (0, 1))
    network = viadom.Network({**pigeons.domains, "a": (0, 1), "b": (0, 1)}, pigeons.constraints)
    network = network.with_constraints([a + b + network["spare"] <= 2])
    cover = viadom.cover(network, over=["a", "b"])
    assert sorted((each["a"], each["b"]) for each in cover) == [(0, 0), (0, 1), (1, 0)]
    assert cover.is_smallest


@pytest.mark.parametrize("strength", [2, 3])
def test_no_cover_is_smaller_than_the_lower_bound(strength):
    checked = 0
    for seed in range(80):
        network = network_for(seed)
        solutions = all_solutions(network)
        if 3 <= len(solutions) <= 16:
            cover = viadom.cover(network, strength)
            assert not has_cover_of(cover.lower_bound - 1, solutions, strength), seed
            checked += cover.is_smallest
    assert checked > 10


def test_the_tuples_of_the_bound_are_valid_and_exclude_each_other(monkeypatch):
    """The groups are passed over, so that the rounds have all to do."""
    found = []
    grow = exclusion.Exclusion.grow

    def spied(self, cover):
        work = grow(self, cover)
        found.append(self._space.outer[self.tuples].tolist())
        return work

    whole = exclusion.Groups.exclusive_tuples
    monkeypatch.setattr(exclusion.Groups, "exclusive_tuples", lambda *given: whole(*given)[:1])
    monkeypatch.setattr(exclusion.Exclusion, "grow", spied)
    total = 0
    for seed in range(16):
        network = generators.random_tables(6, 3, 5, 3, 0.4, seed=seed)
        viadom.cover(network, 2 + seed % 2)
        solutions = all_solutions(network)
        while found:
            tuples = [set(map(network.index.pair, values)) for values in found.pop()]
            holders = [[at for at, each in enumerate(solutions) if held <= each.items()] for held in tuples]
            assert all(holders) and sum(map(len, holders)) == len(set().union(*holders))
            total += len(tuples)
    assert total > 150


@pytest.mark.parametrize(
    ("sizes", "strength", "smallest"),
    [
        ([2] * 3, 2, 4),
        ([2] * 10, 2, 6),
        ([2] * 11, 2, 7),
        ([3] * 4, 2, 9),
        ([5, 4, 3, 2], 2, 20),
        ([2] * 4, 3, 8),
    ],
)
def test_it_reaches_and_proves_the_known_sizes_of_covering_arrays(sizes, strength, smallest, monkeypatch):
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 10**8)
    cover = viadom.cover(free(*sizes), strength)
    assert (len(cover), cover.lower_bound, cover.is_smallest) == (smallest, smallest, True)
    assert len(tuples_in(cover, strength)) == cover.valid


@pytest.mark.parametrize("strength", [2, 3])
def test_the_record_of_a_search_equals_a_fresh_count(strength, monkeypatch):
    """With more than 64 values and 64 products, and so few slots that the weights are often forgotten."""
    monkeypatch.setattr(local_search, "_SLOTS", 64)
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 10**7)
    network = generators.random_tables(8, 9, 6, 2, 0.2, seed=1) if strength == 2 else free(*[2] * 30, 3, 3)
    move = local_search.LocalSearch.move
    checks = []

    def checked(search, most):
        move(search, most)
        if len(checks) < 6:
            tally = search._tally
            record = [tally.once.copy(), tally.missing.bits.copy(), tally.loss > 0, tally.missing.count]
            search._count_afresh()
            fresh = [tally.once, tally.missing.bits, tally.loss > 0, tally.missing.count]
            checks.append(all(map(np.array_equal, record, fresh)))

    monkeypatch.setattr(local_search.LocalSearch, "move", checked)
    cover = viadom.cover(network, strength)
    assert checks == [True] * 6
    assert len(tuples_in(cover, strength)) == cover.valid


def test_over_assign_and_decisions():
    for seed in range(20):
        rng = random.Random(seed)
        network = with_random_prices(small_network(seed, variables=(5, 5), constraints=(1, 2)), seed)
        if not (solutions := all_solutions(network)):
            continue
        over = rng.sample(network.variables, 3)
        kept = rng.choice(solutions)
        budget = network.prices.price_of(kept)
        banned = rng.choice(network.domains["x1"])
        rule = network["x2"] != rng.choice(network.domains["x2"])
        decisions = [Decision.exclude("x1", banned), Decision.post(rule), Decision.budget(budget)]
        cover = viadom.cover(network, over=over, assign={"x0": kept["x0"]}, decisions=decisions)
        left = [
            each
            for each in all_solutions(network.with_constraints([rule]))
            if each["x0"] == kept["x0"] and each["x1"] != banned and network.prices.price_of(each) <= budget
        ]
        check_cover(cover, left, over)
        assert cover.is_complete


def test_included_products_come_first_and_keep_their_values():
    for seed in range(24):
        rng = random.Random(seed)
        network = network_for(seed)
        solutions = all_solutions(network)
        if len(solutions) < 4:
            continue
        whole, other, third = rng.sample(solutions, 3)
        part = dict(rng.sample(sorted(other.items()), 2))
        cover = viadom.cover(network, include=[part, whole, third, whole], over=network.variables[:3])
        check_cover(cover, solutions, network.variables[:3])
        assert cover.is_complete and part.items() <= cover[0].items() and cover[1:3] == [whole, third]
        assert 3 <= cover.lower_bound <= len(cover)


def test_the_bound_counts_included_products_that_are_of_little_use():
    included = [{"x0": 0, "x1": 0, "x2": value} for value in range(3)]
    cover = viadom.cover(free(3, 3, 3), include=included)
    assert (len(cover), cover.lower_bound) == (11, 11)


def test_an_included_configuration_keeps_to_its_own_decisions(tmp_path):
    network = free(3, 3, 3)
    car = viadom.Configurator(network)
    car.exclude("x0", 0)
    car.post(network["x1"] > network["x0"])
    car.save(tmp_path / "saved.json")
    first = viadom.cover(network, include=tmp_path / "saved.json")[0]
    assert (first["x0"], first["x1"]) == (1, 2)


def test_a_largest_size_is_kept_and_the_share_is_exact():
    for seed in range(20):
        network = network_for(seed)
        cover = viadom.cover(network, 2 + seed % 2, max_size=1 + seed % 5)
        check_cover(cover, all_solutions(network))
        assert cover.is_exact and len(cover) <= 1 + seed % 5


@pytest.mark.parametrize("size", [3, 7, 9])
def test_a_largest_size_is_used_to_the_full(size, monkeypatch):
    """An orthogonal array has nine rows, and no pair twice."""
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 10**7)
    cover = viadom.cover(free(3, 3, 3, 3), max_size=size)
    assert (len(cover), cover.covered, cover.is_complete) == (size, 6 * size, size == 9)


@pytest.mark.parametrize(("interrupts", "max_size"), [(False, None), (True, None), (False, 8)])
def test_it_claims_nothing_false_wherever_it_is_stopped(interrupts, max_size):
    network = generators.random_tables(6, 3, 3, 3, 0.3, seed=2)
    solutions = all_solutions(network)
    seen = set()
    for looks in [0, *(int(1.25**power) for power in range(5, 33))]:
        cover = viadom.cover(network, timeout=Countdown(looks, interrupts), max_size=max_size, oracle="mac")
        check_cover(cover, solutions)
        assert len(cover) <= (max_size or 99)
        assert cover.is_exact or (cover.status, cover.is_complete) == ("incomplete", False)
        assert cover.is_smallest or cover.stopped_by == ("interrupt" if interrupts else "time limit")
        seen.add((bool(cover), cover.is_exact))
    assert seen == {(False, False), (True, False), (True, True)}


def test_an_oracle_that_gives_up_leaves_it_incomplete():
    class Helpless(Oracle):
        def search_solution_for(self, query):
            return Answer.unknown()

    cover = viadom.cover(free(2, 3), oracle=Helpless)
    assert (len(cover), cover.is_complete, cover.stopped_by, cover.share) == (0, False, "oracle", 0)


def test_the_same_seed_gives_the_same_cover():
    network = generators.feature_model(40)
    first, again, other = (list(viadom.cover(network, seed=seed)) for seed in (-1, -1, 1))
    assert first == again != other


def test_it_is_a_sequence_that_can_be_pickled():
    cover = pickle.loads(pickle.dumps(viadom.cover(free(2, 2))))
    assert cover[-1] == cover[3] == cover[2:][1] and {"x0": 1, "x1": 0} in cover
    assert repr(cover) == "<Cover: 4 products, 4 of 4 valid pairs>"


def test_with_little_memory_it_gives_the_first_cover_or_refuses():
    network = free(*[2] * 100)
    cover = viadom.cover(network, memory_limit=0.04)
    assert cover.is_complete and cover.stopped_by == "memory limit"
    with pytest.raises(LimitError, match=r"The triples of 200 values need 1 MB.*strength 2"):
        viadom.cover(network, 3, memory_limit=0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": 4}, "The strength is 2"),
        ({"strength": 3, "over": ["x0", "x1"]}, "there are 2 to cover.*strength 2"),
        ({"over": ["x0", "y"]}, "Unknown variable 'y'"),
        ({"max_size": 0}, "1 or more"),
        ({"seed": "a"}, "A seed is a whole number"),
        ({"memory_limit": 0}, "above 0"),
        ({"decisions": {"x0": 1}}, "use assign"),
        ({"include": [{"x0": 0}, {"x0": 1}], "max_size": 1}, "2 products to include"),
        ({"include": [{"x0": 7}]}, r"product 0 \(from 0\) cannot be included: 'x0' has no value"),
        ({"include": [{"x1": 0}, {"x0": 1}], "assign": {"x0": 0}}, "product 1 .* do not allow it"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        viadom.cover(free(2, 2, 2), **options)


def test_busybox_needs_few_products_and_passes_the_separate_check(monkeypatch):
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 10**7)
    name = "feature-models/busybox.dimacs"
    cover = viadom.cover(instances.network(name))
    assert cover.is_complete and 13 == cover.lower_bound <= len(cover) <= 26
    assert count_valid_pairs(formula_of(instances.path(name)), list(cover)) == cover.valid


def test_the_separate_check_refuses_a_wrong_cover():
    formula = Formula()
    formula.add_variable("a", "01")
    formula.add_variable("b", "01")
    formula.allow("ab", ["00", "01", "10"])
    products = [{"a": a, "b": b} for a, b in ("00", "01", "10", "11")]
    assert count_valid_pairs(formula, products[:3]) == 3
    with pytest.raises(WrongCover, match="1 valid pairs are left out"):
        count_valid_pairs(formula, products[:2])
    with pytest.raises(WrongCover, match="Product 3 is not valid"):
        count_valid_pairs(formula, products)
