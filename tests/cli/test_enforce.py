import pytest

import viadom
from tests import instances
from tests.cli.running import CAR, as_sets, cars, cars_with, run, run_json, saved, values_of, written
from tests.random_networks import spare_hole
from viadom import Network, Variable, generators
from viadom.oracles import registry
from viadom.oracles.contract import Answer

FEATURES = """features
    Shop
        mandatory
            Cart
        optional
            "Gift wrap"
            Fax
constraints
    Fax => !Cart
"""


def test_json_has_the_closure_and_its_cost():
    result = run_json("enforce", CAR)
    assert list(result) == ["status", "domains", "undecided", "stats"]
    assert (result["status"], result["undecided"]) == ("consistent", {})
    assert as_sets(result["domains"]) == values_of(cars())
    assert min(result["stats"][key] for key in ("oracle_calls", "load_seconds", "seconds")) > 0


@pytest.mark.parametrize("words", [["--verify"], ["--algorithm", "gic1"], ["--effort", "0"], ["--jobs", "2"]])
def test_assignments_narrow_the_closure(words):
    result = run_json(
        "enforce", CAR, "--assign", "seats=7", "--assign", "trim = sport", "--assign", "seats=7", *words
    )
    assert as_sets(result["domains"]) == values_of(cars_with({"seats": 7, "trim": "sport"}))


def test_names_may_hold_spaces_and_equals_signs(tmp_path):
    path = written(tmp_path, "t.csv", "a,a=b c,z\nb,x=1,1\nq,y,2\n")
    assert run_json("enforce", path, "--assign", "a=b c=x=1")["domains"]["z"] == [1]
    assert run_json("enforce", path, "--assign", "a=q")["domains"]["z"] == [2]


def test_the_table_folds_ranges_and_cuts_long_lists(tmp_path):
    x = [Variable(f"x{number}", range(100)) for number in range(50)]
    path = saved(Network(x, [x[0] % 3 == 0, *(each < 10 for each in x[1:])]), tmp_path)
    rows = run("enforce", path).stdout.splitlines()
    assert "1, 2, 4" in rows[2] and "... (66 values)" in rows[2] and "0..99 step 3" in rows[2]
    assert rows[3].split() == ["x1", "10..99", "0..9"]
    assert "... and 10 more variables; --all lists them." in rows
    everything = run("enforce", path, "--all").stdout
    assert "x49" in everything and "97, 98" in everything


def test_a_weaker_level_names_the_refuting_sub_instance():
    rows = run("enforce", CAR, "--level", "ac", "--assign", "body=suv").stdout.splitlines()
    assert rows[0].endswith("refuted in")
    assert ["roof", "fabric", "steel,", "panoramic", "roofs"] in [row.split() for row in rows]


def test_a_level_from_a_file(tmp_path):
    path = written(tmp_path, "mine.py", "def whole(network):\n    yield network, network.variables\n")
    assert as_sets(run_json("enforce", CAR, "--level", f"{path}:whole")["domains"]) == values_of(cars())
    written(tmp_path, "mine.py", "def whole(network):\n    yield 1 / 0\n")
    result = run("enforce", CAR, "--level", f"{path}:whole")
    assert result.exit_code == 2
    assert "mine.py, line 2" in result.stderr


@pytest.mark.parametrize("name", ["shop.uvl", "shop.cnf"])
def test_core_and_dead_features(name, tmp_path):
    path = written(tmp_path, "shop.uvl", FEATURES)
    if name != path.name:
        path = saved(viadom.load(path), tmp_path, name)
    result = run_json("enforce", path)
    assert (result["core"], result["dead"]) == (["Shop", "Cart"], ["Fax"])
    assert run("enforce", path).stdout.startswith("2 core features:\n  Shop, Cart\n1 dead feature:\n  Fax\n")
    assert run("enforce", path, "--level", "ac").stdout.startswith("At least 2 core features")


def test_an_inconsistent_result_points_at_explain():
    words = ["enforce", CAR, "--assign", "body=suv", "--assign", "seats=4"]
    assert run_json(*words, status=1)["status"] == "inconsistent"
    assert "viadom explain" in (text := run(*words).stdout)
    assert text.endswith("--assign body=suv --assign seats=4\n")


def test_limits_give_a_sound_incomplete_result(tmp_path):
    path = saved(generators.pigeonhole(14), tmp_path)
    result = run_json("enforce", path, "--timeout", "0.2", "--oracle", "sat", status=3)
    assert result["status"] == "incomplete"
    assert result["undecided"] == result["domains"]
    solvable = saved(spare_hole(14), tmp_path, "spare.xml")
    result = run_json("enforce", solvable, "--timeout", "0.5", "--oracle", "sat", status=3)
    assert (
        all(values == [0, 1] for values in result["domains"].values()) and 0 in result["undecided"]["spare"]
    )
    result = run("enforce", path, "--level", "kic:4", "--memory-limit", "0.1", "--timeout", "20")
    assert result.exit_code == 3
    assert "the memory limit was reached" in result.stdout


def test_a_failed_verification_has_status_4(monkeypatch):
    class Denier(viadom.Oracle):
        def search_solution_for(self, query):
            return Answer.refuted()

    monkeypatch.setattr(registry, "_BUILT_IN", registry._BUILT_IN | {"denier": ("viadom", "Denier")})
    monkeypatch.setattr(viadom, "Denier", Denier, raising=False)
    assert run("enforce", CAR, "--oracle", "denier").exit_code == 1
    assert run("enforce", CAR, "--oracle", "denier", "--verify").exit_code == 4


def test_a_real_feature_model():
    result = run_json("enforce", instances.path("feature-models/berkeleydb.dimacs"))
    expected = instances.expected("feature-models/berkeleydb.expected.json")
    assert (sorted(result["core"]), sorted(result["dead"])) == (expected["always"], expected["never"])


def test_the_value_of_an_integer_feature_is_no_core_or_dead_feature(tmp_path):
    text = "features\n Car\n  mandatory\n   Integer Doors\nconstraints\n Doors >= 0 & Doors <= 3\n Doors * Doors == 1\n"
    file = written(tmp_path, "car.uvl", text)
    assert run_json("enforce", file)["core"] == ["Car", "Doors (selected)"]
    assert ["Doors", "0", "1"] in map(str.split, run("enforce", file).stdout.splitlines())
