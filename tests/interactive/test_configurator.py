import gc
import json
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions, values_in
from tests.oracles.moody import Moody
from tests.random_networks import KINDS, small_network, tight_network
from viadom import Configurator, Decision, Variable, generators
from viadom.oracles.mac import MacOracle


def as_lists(domains):
    return {variable: list(values) for variable, values in domains.items()}


def random_run(car, rng):
    for variable in rng.sample(car.network.variables, len(car.network.variables)):
        if len(values := car.domains[variable]) > 1:
            yield car.assign(variable, rng.choice(values))


@pytest.mark.parametrize(
    ("name", "level", "oracle"),
    [
        *((name, level, "mac") for name in ("small", "medium", "big") for level in ("gic", "ac")),
        *((name, "gic", oracle) for name in ("small", "medium") for oracle in ("sat", "cpsat")),
    ],
)
def test_the_recorded_renault_runs(name, level, oracle):
    expected = instances.expected(f"renault/{name}.expected.json")
    network = instances.network(f"renault/{name}.xml")
    assert as_lists(viadom.enforce(network, level).removed) == expected[f"{level}_removes"]
    root = Configurator(network, level, oracle)
    for run in expected["runs"]:
        car = root.copy()
        for number, decision in enumerate(run["decisions"], 1):
            car.assign(*decision)
            if number == 5:
                assert as_lists(car.alternatives()) == run["after_five"][f"{level}_alternatives"]
                assert level == "ac" or as_lists(car.domains) == run["after_five"]["gic_domains"]
        assert [stage.size for stage in car.stages[1:]] == run[f"{level}_values_after_each"]
        if level == "gic":
            car.retract(run["decisions"][0][0])
            assert [stage.size for stage in car.stages[1:]] == run["gic_values_after_each_without_first"]


@pytest.mark.parametrize("name", ["berkeleydb", "busybox", "pc-richmond", "automotive01", "linux"])
def test_the_recorded_feature_model_runs(name):
    run = instances.expected(f"feature-models/{name}.expected.json")["run"]
    car = Configurator(viadom.load(instances.path(f"feature-models/{name}.dimacs")))
    car.set_decisions(Decision.assign(*pair) for pair in run["decisions"])
    assert [stage.size for stage in car.stages[1:]] == run["gic_values_after_each"]


@pytest.mark.parametrize("level", ["ac", "gic"])
def test_table_1_of_the_alternatives_paper(level):
    items = [Variable(f"x{i}", [1, 2, 3, 4]) for i in (1, 2, 3)]
    car = Configurator(viadom.Network(items, [viadom.all_different(items)]), level)
    car.assign("x1", 1)
    car.assign("x2", 4)
    assert car.alternatives() == {"x1": (1, 2, 3), "x2": (2, 3, 4)}
    assert car.domains["x3"] == (2, 3)


def test_justification_vectors_hold_any_number_of_decisions():
    tables = generators.random_tables(220, 3, 200, 2, 0.15, seed=1)
    items = [tables[x] for x in tables.variables]
    network = tables.with_constraints(
        [viadom.clause([items[0] == 1, items[90] != 0, items[150] == 2]), sum(items[:9]) < 12]
    )
    car = Configurator(network, "ac")
    for number, _ in enumerate(random_run(car, random.Random(0)), 1):
        found = car.alternatives()
        if number in (63, 64, 65, 130):
            chosen = {each.variable: each.value for each in car.decisions}
            without = {x: {y: b for y, b in chosen.items() if y != x} for x in chosen}
            assert found == {x: viadom.enforce(network, "ac", assign=without[x]).domains[x] for x in chosen}
    assert len(car.decisions) >= 130


def test_random_runs_on_renault_big_meet_no_dead_end():
    network, rng = instances.network("renault/big.xml"), random.Random(0)
    root = Configurator(network)
    for _ in range(100):
        car = root.copy()
        list(random_run(car, rng))
        assert network.violated_by({x: value for x, (value,) in car.domains.items()}) == []


def test_an_interrupted_decision_changes_nothing():
    class Touchy(MacOracle):
        armed = False

        def search_solution_for(self, query):
            if Touchy.armed:
                raise KeyboardInterrupt
            return super().search_solution_for(query)

    car = Configurator(network := generators.queens(8), oracle=Touchy)
    first, Touchy.armed = network.variables[0], True
    with pytest.raises(KeyboardInterrupt):
        car.assign(first, 3)
    assert (car.decisions, car.domains, car.can_undo) == ((), network.domains, False)
    Touchy.armed = False
    car.assign(first, 3)
    assert car.domains == viadom.enforce(network, assign={first: 3}).domains


@pytest.mark.parametrize("level", ["gic", "nic"])
def test_undecided_values_are_sound_and_resume_settles_them(level):
    class Tired(Moody):
        pass

    undecided = 0
    for network in map(tight_network, range(60)):
        for solution in all_solutions(network)[-1:]:
            Tired.doubt, chosen = 0.6, dict(list(solution.items())[:3])
            car = Configurator(network, level, Tired)
            car.set_decisions(Decision.assign(*pair) for pair in chosen.items())
            car.retract("x0")
            del chosen["x0"]
            exact = viadom.enforce(network, level, assign=chosen).domains
            for x, kept in car.domains.items():
                assert set(kept) - set(car.undecided.get(x, ())) <= set(exact[x]) <= set(kept)
            undecided, Tired.doubt = undecided + car.undecided.size, 0
            car.resume()
            assert (car.domains, car.undecided) == (exact, {})
    assert undecided > 20


def test_no_time_at_all_still_applies_the_decision():
    car = Configurator(network := generators.queens(6))
    car.timeout, first = 0, network.variables[0]
    car.exclude(first, 1)
    assert 1 not in car.domains[first]
    with pytest.raises(viadom.Undecided):
        car.conflict({first: 1})


@pytest.mark.parametrize("level", ["ac", "nic"])
def test_a_dead_end_reached_out_of_time_is_reported_and_can_be_left(level):
    a, b = Variable("a", [0, 1]), Variable("b", [0, 1])
    car = Configurator(viadom.Network([a, b], [a == b]), level)
    car.timeout = 0
    car.assign("a", 0)
    car.post(a != b)
    car.timeout = None
    with pytest.raises(viadom.ImpossibleDecision, match="because of a != b"):
        car.alternatives()
    car.retract(a != b)
    assert car.domains == {"a": (0,), "b": (0,)}


def test_a_posted_constraint_is_known_by_how_it_is_written():
    car, gears = Configurator(bike()), Variable("gears")
    car.assign("wheel", 20)
    car.post((gears > 1).named("enough"))
    car.post((gears > 1).named("enough"))
    assert len(car.decisions) == 2
    with pytest.raises(viadom.InputError):
        car.retract(None)
    car.retract(gears > 1)
    assert car.decisions == (Decision.assign("wheel", 20),)


def test_copies_are_independent_across_threads():
    root = Configurator(network := generators.car_catalogue(40, seed=1))

    def session(seed):
        car = root.copy()
        for _ in zip(range(6), random_run(car, random.Random(seed))):
            assert (
                car.domains
                == viadom.enforce(network, assign={d.variable: d.value for d in car.decisions}).domains
            )
        return car.decisions

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(session, range(12))) == list(map(session, range(12)))
    assert root.decisions == ()


def test_memory_stays_flat_over_ten_thousand_steps():
    car, rng = Configurator(instances.network("renault/medium.xml")), random.Random(0)

    def held_after(steps):
        for _ in range(steps):
            variable = rng.choice(car.network.variables)
            if car.decisions and (len(car.domains[variable]) == 1 or len(car.decisions) > 6):
                car.retract(rng.choice(car.decisions))
            else:
                car.assign(variable, rng.choice(car.domains[variable]))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = held_after(2000), held_after(8000)
    finally:
        tracemalloc.stop()
    assert late < early + 500_000


def test_an_inconsistent_model_names_a_minimal_conflict():
    a, b, c = (Variable(name, range(3)) for name in "abc")
    rules = [(a < b).named("up"), (c != 5).named("idle"), (b < c).named("up again"), (c < a).named("round")]
    with pytest.raises(viadom.InconsistentModel) as error:
        Configurator(viadom.Network([a, b, c], rules))
    assert [each.name for each in error.value.explanation.constraints] == ["up", "up again", "round"]
    assert viadom.find_conflict(viadom.Network([a, b, c], rules[:3])) is None


@pytest.mark.parametrize(
    "network", [generators.sudoku(9), generators.magic_square(4)], ids=["sudoku", "magic"]
)
def test_a_puzzle_has_exactly_one_solution(network):
    puzzle = viadom.make_puzzle(network, seed=1)
    closure = viadom.enforce(network, oracle="sat", assign=puzzle.hints)
    assert closure.domains == {x: (value,) for x, value in puzzle.solution.items()}
    assert puzzle == viadom.make_puzzle(network, seed=1)


# Saving and loading

VERSION_1 = {
    "format": "viadom-configuration",
    "version": 1,
    "model": "bike",
    "decisions": [
        {"kind": "assign", "variable": "frame", "value": "steel"},
        {"kind": "exclude", "variable": "gears", "values": [1]},
        {"kind": "restrict", "variable": "wheel", "values": [26, 28]},
        {
            "kind": "post",
            "name": "few",
            "expression": {"operator": "lt", "operands": [{"variable": "gears"}, 9]},
        },
    ],
}


def bike(frames=("steel", "carbon"), constraints=()):
    return viadom.Network(
        {"frame": frames, "gears": [1, 7, 11], "wheel": [20, 26, 28]}, constraints, name="bike"
    )


def test_a_version_1_file_opens_whole_however_it_was_saved(tmp_path):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (path := tmp_path / "bike.json").write_text(json.dumps(VERSION_1), encoding=encoding)
        car = Configurator(bike())
        assert car.load(path).dropped == ()
        assert car.domains == {"frame": ("steel",), "gears": (7,), "wheel": (26, 28)}
        car.save(path)
        assert json.loads(path.read_text()) == VERSION_1


def test_loading_into_a_changed_model_reports_what_was_dropped():
    car = Configurator(bike(["carbon"], [Variable("gears") != 7]))
    dropped = car.load(VERSION_1).dropped
    assert [str(each.decision) for each in dropped] == ["frame = steel", "few"]
    assert "Unknown value 'steel'" in dropped[0].reason
    assert "because of gears != 1" in dropped[1].reason
    assert list(map(str, car.decisions)) == ["gears != 1", "wheel in {26, 28}"]
    assert str(Decision.exclude("width", [5, *range(400, 901)])) == "width not in {5, 400..900}"


@pytest.mark.parametrize("kind", KINDS)
def test_any_posted_constraint_survives_saving(kind):
    drawn = (small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 1)) for seed in range(200))
    network = next(network for network in drawn if all_solutions(network))
    one, other = (Configurator(viadom.Network(network.domains)) for _ in range(2))
    one.post(network.constraints[0])
    assert other.load(json.loads(json.dumps(one.as_dict()))).dropped == ()
    assert other.domains == values_in(all_solutions(network), network)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is not JSON"),
        ("[]", "not a saved configuration"),
        (json.dumps(VERSION_1 | {"version": 4}), "format version 4"),
        (json.dumps(VERSION_1 | {"decisions": [{"kind": "assign"}]}), "decision 1 is malformed"),
    ],
)
def test_a_broken_file_is_refused_and_changes_nothing(tmp_path, text, cause):
    car = Configurator(bike())
    car.assign("gears", 7)
    (tmp_path / "bike.json").write_text(text)
    with pytest.raises(viadom.FormatError, match=f"bike.json.*{cause}"):
        car.load(tmp_path / "bike.json")
    assert car.domains["gears"] == (7,)
