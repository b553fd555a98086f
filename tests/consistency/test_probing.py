"""Levels that probe and that remove by their own reasoning, the built-in ones and the user's."""

import functools
import inspect
import itertools
import random
import time

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.cli.running import run, saved
from tests.definitions import literal_closure, literal_probing, strong_path_consistency
from tests.random_networks import small_network, spare_hole, telling_network, trial_network
from viadom import Configurator, LevelError, VerificationError, generators, levels
from viadom.levels import Removal

NAMES = ["poac", "bisac", "sdc"]
ORACLES = ["auto", "mac", "mac:lex", "sat", "cpsat"]


def my_poac(network, domains, probe):
    for y in network.variables:
        closures = list(filter(None, (probe({y: b}) for b in domains[y])))
        for x in network.variables:
            for a in domains[x]:
                if all(a not in closure[x] for closure in closures):
                    yield Removal(x, a)


def singleton_by_probes(judge):
    def level(network, domains, probe):
        for x in network.variables:
            yield from (Removal(x, a) for a in domains[x] if probe({x: a}, judge) is None)

    return level


def circuits(count):
    return [trial_network(10 * number + 1) for number in range(count)]


@pytest.mark.parametrize("oracle", ORACLES)
def test_the_expected_closures(oracle):
    for file, expected in instances.expected("probing/expected.json").items():
        network = instances.network(f"probing/{file}")
        assert list(expected) == NAMES
        for level, domains in expected.items():
            assert viadom.enforce(network, level, oracle=oracle).as_dict()["domains"] == domains, (
                file,
                level,
            )


def test_each_level_equals_its_definition_and_goes_beyond_the_last_on_ternary_tables():
    networks = [generators.random_tables(6, 3, 9, arity=3, tightness=0.37, seed=seed) for seed in range(4, 9)]
    networks += circuits(4)
    gains = dict.fromkeys(NAMES, 0)
    for number, network in enumerate(networks):
        weaker = viadom.enforce(network, "sac").domains
        for level in NAMES:
            closure = viadom.enforce(network, level, oracle=ORACLES[number % 5])
            assert closure.domains == literal_probing(network, level), (number, level)
            gains[level] += closure.domains != weaker
            weaker = closure.domains
    assert all(gains.values()), gains


@pytest.mark.parametrize("level", NAMES)
def test_a_probe_is_exact_gac_on_every_kind_of_constraint(level):
    for seed in range(40):
        network = small_network(seed, variables=(3, 5), largest_domain=3)
        closure = viadom.enforce(network, level, oracle=ORACLES[seed % 4])
        assert closure.domains == literal_probing(network, level), seed


def test_sdc_is_strong_path_consistency_on_binary_networks():
    beyond_bisac = 0
    for seed in range(1, 5):
        network = generators.random_tables(7, 7, 21, tightness=0.36, seed=seed)
        closure = viadom.enforce(network, "sdc")
        assert closure.domains == strong_path_consistency(network)
        beyond_bisac += closure.domains != viadom.enforce(network, "bisac").domains
    assert beyond_bisac


@pytest.mark.parametrize("level", [levels.poac, levels.bisac])
def test_the_definitions_are_short(level):
    assert len(inspect.getsourcelines(level)[0]) <= 10


@pytest.mark.parametrize("judge", ["ac", "nic", levels.kic(3), "rpc", "rnic", "gic"])
def test_a_probe_takes_any_level(judge):
    built_in = levels.singleton(levels.by_name(judge) if isinstance(judge, str) else judge)
    for seed in range(5):
        network = telling_network(seed)
        closure = viadom.enforce(network, singleton_by_probes(judge), oracle=ORACLES[1 + seed % 2])
        assert closure.domains == viadom.enforce(network, built_in).domains


def test_a_probe_gives_the_closure_under_any_assignment():
    wipe_outs = []

    def looks(network, probe):
        chance = random.Random(0)
        for count in (0, 1, 1, 1, 2, 2, 3):
            chosen = chance.sample(network.variables, count)
            given = {
                x: chance.sample(network.domains[x], 1 + chance.randrange(len(network.domains[x])))
                for x in chosen
            }
            within = {
                x: tuple(a for a in values if a in given.get(x, values))
                for x, values in network.domains.items()
            }
            expected = literal_closure(network, "ac", within)
            found = probe({x: values[0] if len(values) == 1 else values for x, values in given.items()})
            assert found == (expected if all(expected.values()) else None)
            wipe_outs.append(found is None)
        assert probe({network.variables[0]: []}) is None
        return ()

    for seed in range(20):
        assert not viadom.enforce(small_network(seed, largest_domain=3), looks).removed
    assert 10 < sum(wipe_outs) < len(wipe_outs) - 10


def test_probes_need_no_search_where_propagation_is_exact():
    assert viadom.enforce(circuits(1)[0], "poac", oracle="cpsat").stats.oracle_calls == 0


@pytest.mark.parametrize("level", [my_poac, "bisac", "sdc"])
def test_a_search_finds_every_solution(level):
    for seed in range(6):
        network = telling_network(seed)
        assert list(viadom.solutions(network, maintain=level, heuristic="lex")) == all_solutions(network)


@pytest.mark.parametrize("level", NAMES)
def test_a_configurator_follows_decisions_and_retractions(level):
    for seed in range(3):
        network = generators.random_tables(6, 3, 8, arity=3, tightness=0.35, seed=seed)
        chance = random.Random(seed)
        car = Configurator(network, level, verify=True)
        chosen = {}
        for variable, value in chance.sample(list(chance.choice(all_solutions(network)).items()), 3):
            car.assign(variable, value)
            chosen[variable] = (value,)
            assert car.domains == literal_probing(network, level, network.domains | chosen)
        first = next(iter(chosen))
        car.retract(first)
        del chosen[first]
        assert car.domains == literal_probing(network, level, network.domains | chosen)


def test_levels_that_probe_combine_with_others():
    def passes_it_on(network, domains, probe):
        yield from levels.union(levels.poac, levels.ac)(network, domains, probe)

    def all_tuples(network):
        yield network, network.constraints[:1]

    for network in circuits(4):
        expected = literal_probing(network, "poac")
        assert viadom.enforce(network, passes_it_on).domains == expected
        assert viadom.enforce(network, "poac-ac").domains == expected
        assert not viadom.enforce(network, levels.consistency_only(levels.poac)).removed
        binary = network.subinstance(
            [each for each in network.constraints if each.arity == 2], network.variables
        )
        narrow = levels.restricted(levels.poac, max_arity=2)
        assert viadom.enforce(network, narrow).domains == literal_probing(binary, "poac")
        with_tuples = viadom.enforce(network, levels.union(all_tuples, levels.poac), verify=True).domains
        assert all(set(with_tuples[x]) <= set(expected[x]) for x in expected)
        assert (
            viadom.enforce(network, "nic-poac").domains
            == viadom.enforce(network, levels.judged_by(levels.nic, my_poac), verify=True).domains
        )


def test_the_probe_may_come_first_or_by_keyword_and_a_setting_of_that_name_stays_one():
    def first(network, probe, domains):
        return my_poac(network, domains, probe)

    def by_keyword(network, domains, *, probe=None):
        return my_poac(network, domains, probe)

    def with_setting(network, probe=3):
        return levels.kic(probe)(network)

    [network] = circuits(1)
    assert viadom.enforce(network, first).domains == literal_probing(network, "poac")
    assert viadom.enforce(network, by_keyword).domains == literal_probing(network, "poac")
    assert viadom.enforce(network, with_setting).domains == viadom.enforce(network, "pic").domains


def decorated(level):
    @functools.wraps(level)
    def wrapper(*arguments, **keywords):
        return level(*arguments, **keywords)

    return wrapper


def by_position(level):
    @functools.wraps(level)
    def wrapper(network, *arguments):
        return level(network, *arguments)

    return wrapper


class AsObject:
    @decorated
    def __call__(self, network, domains, probe):
        return my_poac(network, domains, probe)


def with_rounds(network, rounds, domains, probe):
    return my_poac(network, domains, probe)


@pytest.mark.parametrize(
    "level",
    [
        decorated(my_poac),
        by_position(decorated(levels.poac)),
        decorated(levels.union(my_poac, levels.ac)),
        functools.partial(levels.union(my_poac)),
        functools.partial(with_rounds, rounds=1),
        functools.partial(decorated(with_rounds), rounds=1),
        AsObject(),
        AsObject().__call__,
        lambda network, *, domains, probe: my_poac(network, domains, probe),
        lambda network, left, probe, /: my_poac(network, left, probe),
        lambda network, domains=None, probe=None: my_poac(network, domains, probe),
    ],
)
def test_any_callable_is_handed_the_domains_and_a_probe_and_has_a_lasting_name(level):
    [network] = circuits(1)
    assert viadom.enforce(network, level).domains == literal_probing(network, "poac")
    assert "0x" not in levels.union(level).__name__


def test_a_decorator_may_fill_in_the_parameters_of_a_level():
    def sized(network, k):
        return levels.kic(k)(network)

    @functools.wraps(sized)
    def fills_in(*arguments, **keywords):
        return sized(*arguments, k=3, **keywords)

    def reads(network, domains):
        return levels.kic(3)(network)

    @decorated
    @functools.wraps(reads)
    def hides(network):
        return reads(network, network.domains)

    [network] = circuits(1)
    for level in (fills_in, hides):
        assert viadom.enforce(network, level).domains == viadom.enforce(network, "pic").domains


def no_corner(network):
    """It is right for 6 queens, and wrong for 5."""
    yield Removal(network.variables[0], 0)


def test_a_level_that_is_listed_once_removes_at_every_call():
    network = generators.queens(6)
    corner = network.variables[0]
    car = Configurator(network, levels.union(no_corner, levels.ac), verify=True)
    car.assign(corner, 1)
    car.retract(corner)
    assert car.domains[corner] == (1, 2, 3, 4, 5)
    assert viadom.enforce(network, no_corner, assign={corner: 0}).status == "inconsistent"
    assert 0 not in viadom.enforce(network, levels.singleton(no_corner)).domains[corner]


def test_a_wrong_removal_is_found_and_its_level_is_named(tmp_path):
    def reads_the_domains(network, domains):
        yield from levels.union(levels.ac, no_corner)(network)

    network = generators.queens(5)
    for level in (no_corner, levels.union(levels.ac, no_corner), reads_the_domains):
        with pytest.raises(VerificationError, match=r"was removed, but .* level no_corner"):
            viadom.enforce(network, level, verify=True)
        with pytest.raises(VerificationError, match=r"was removed, but .* level (no_corner|reads_the)"):
            Configurator(network, level, verify=True)
    with pytest.raises(VerificationError):
        viadom.enforce(network, no_corner, certificate=tmp_path)


def test_a_trace_and_the_command_line_name_the_level(tmp_path):
    network = generators.queens(6)
    corner = network.variables[0]
    events = []
    closure = viadom.enforce(network, levels.union(levels.ac, no_corner), trace=events.append)
    assert str(events[0]) == f"{corner} = 0 is removed by the level no_corner"
    assert (closure.removed_by(corner, 0), closure.removed_by(corner, 1)) == ("no_corner", None)
    path = saved(generators.queens(4), tmp_path)
    assert "the reasoning of poac" in run("enforce", path, "--level", "poac").stdout


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda x, probe: [Removal("nobody", 0)], "'nobody', which is no variable"),
        (lambda x, probe: [Removal(x, 99)], "99 is not a value"),
        (lambda x, probe: [(x, 0)], r"yield levels.Removal\(variable, value\)"),
        (lambda x, probe: Removal(x, 0), "it returned Removal"),
        (lambda x, probe: probe({x: 99}), r"test_probing.py, line \d+: .*Unknown value 99"),
        (lambda x, probe: probe({"nobody": 0}), "Unknown variable 'nobody'"),
        (lambda x, probe: probe(x), "A probe takes an assignment"),
        (lambda x, probe: probe({x: 0}, "sacc"), "Unknown level 'sacc'"),
    ],
)
def test_a_fault_names_the_level(body, message):
    def faulty(network, probe):
        return body(network.variables[0], probe)

    with pytest.raises(LevelError, match=f"In the level faulty.*{message}"):
        viadom.enforce(generators.queens(4), faulty)


def test_a_probe_that_is_kept_for_later_is_refused():
    kept = []
    viadom.enforce(generators.queens(4), lambda network, probe: kept.append(probe) or ())
    with pytest.raises(viadom.InputError, match="only while viadom runs the level"):
        kept[0]({})


def test_probes_obey_the_time_limit_and_a_level_cannot_take_that_for_a_wipe_out():
    def endless(network, probe):
        for value in itertools.cycle([0, 1]):
            probe({"spare": value})
        yield from ()

    def swallows(network, probe):
        try:
            probe({"spare": 0}, "gic")
        except Exception:
            yield Removal("spare", 1)

    for level in (endless, swallows):
        closure = viadom.enforce(spare_hole(13), level, oracle="mac", timeout=0.2)
        assert closure.stopped_by == "time limit" and not closure.removed


@pytest.mark.parametrize("takes_it_for_a_wipe_out", [False, True])
def test_a_level_that_catches_the_error_of_a_limit_is_still_incomplete(takes_it_for_a_wipe_out):
    def catching(work):
        def level(network, probe):
            try:
                work(network, probe)
            except Exception:
                if takes_it_for_a_wipe_out:
                    yield from (Removal("spare", value) for value in network.domains["spare"])

        return level

    network = spare_hole(13)
    slow = catching(lambda network, probe: probe({"spare": 0}, "gic"))
    closure = viadom.enforce(network, slow, oracle="mac", timeout=0.05)
    assert closure.stopped_by == "time limit" and not closure.removed
    for work in (lambda network, probe: probe({}, "bisac"), lambda network, _: levels.dual_graph(network)):
        closure = viadom.enforce(network, catching(work), oracle="mac", memory_limit=0.001)
        assert closure.stopped_by == "memory limit" and not closure.removed


def test_a_level_that_failed_inside_a_probe_is_listed_again():
    faults = [ValueError("once")]
    found = []

    def fails_once(network):
        if faults:
            raise faults.pop()
        yield from levels.gic(network)

    def tries_again(network, probe):
        with pytest.raises(LevelError, match="once"):
            probe({}, fails_once)
        found.append(probe({}, fails_once))
        yield from ()

    network = generators.queens(4)
    viadom.enforce(network, tries_again)
    assert found == [viadom.enforce(network, "gic").domains]


def test_a_level_that_hangs_inside_a_probe_is_stopped_and_listed_again_next_time():
    hangs = [True]

    def slow(network):
        while hangs:
            time.sleep(0.01)
        yield from levels.ac(network)

    network = generators.queens(4)
    car = Configurator(network, singleton_by_probes(slow), timeout=0.1)
    assert car.undecided
    hangs.clear()
    car.timeout = None
    car.exclude(network.variables[0], 3)
    assert car.domains == literal_closure(network, "sac") and not car.undecided


def test_the_pairs_of_values_obey_the_memory_limit():
    network = viadom.Network({f"x{number}": range(100) for number in range(100)})
    for level in ("bisac", "sdc"):
        assert viadom.enforce(network, level, memory_limit=10).stopped_by == "memory limit"


def test_a_probe_that_the_oracle_leaves_open_makes_the_closure_incomplete():
    network = generators.queens(6)
    closure = viadom.enforce(network, singleton_by_probes("gic"), oracle=GivesUp)
    assert closure.stopped_by == "oracle" and not closure.removed


class GivesUp(viadom.Oracle):
    def search_solution_for(self, query):
        return viadom.oracles.Answer.unknown()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_setnic_checks_every_set_of_neighbours(k):
    beyond_ac = 0
    for seed in range(12):
        network = telling_network(seed)
        closure = viadom.enforce(network, f"setnic:{k}")
        assert closure.domains == literal_closure(network, f"setnic:{k}")
        beyond_ac += closure.domains != viadom.enforce(network, "ac").domains
    assert beyond_ac or k == 1


def test_setnic_takes_the_sets_with_the_least_key():
    network = generators.queens(5)
    level = levels.setnic(2, sets=2, key=lambda network, x, group: -sum(map(network.variables.index, group)))
    a, _, c, d, e = network.variables
    assert [part.variables for part, checked in level(network) if checked == [a]] == [(a, d, e), (a, c, e)]
    with pytest.raises(viadom.InputError, match="Say how many"):
        levels.setnic(2, key=len)
