import random
import subprocess
import sys

import pytest

import viadom
from tests import instances
from viadom import generators
from viadom.oracles import Verdict, auto, create_oracle
from viadom.testing import check_oracle


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
def test_the_default_oracle_gives_every_expected_xcsp3_closure():
    for name, expected in instances.expected("xcsp3/expected.json").items():
        closure = viadom.enforce(viadom.load(instances.path(f"xcsp3/{name}")))
        assert closure.status == expected["status"], name
        assert {x: list(closure.domains[x]) for x in expected["domains"]} == expected["domains"], name


def test_an_easy_network_needs_only_the_native_search():
    network = generators.sudoku(4)
    oracle = create_oracle(network)
    assert viadom.enforce(network, oracle=oracle).status == "consistent"
    assert set(oracle._members) == {"mac"}


def test_what_the_native_search_cannot_finish_is_handed_on():
    # Sixty odd numbers never add up to an odd one. Bounds cannot see that.
    items = [viadom.Variable(f"x{number}", [1, 3]) for number in range(60)]
    network = viadom.Network(items, [sum(items) == 121])
    assert create_oracle(network, "mac").ask(network.index.mask(), effort=10_000).verdict is Verdict.UNKNOWN
    assert viadom.solve(network).status == "unsatisfiable"


class Restless(auto.AutoOracle):
    """Races every query, with the back ends in a random order."""

    def _answer(self, query, member):
        self.chance = getattr(self, "chance", random.Random(0))
        self.chance.shuffle(self._ranking)
        self._budget.left, self._delay_budget = -(10**6), self.chance.choice([-1, 1])
        return super()._answer(query, member)


def test_whoever_wins_a_race_the_contract_holds(monkeypatch):
    monkeypatch.setattr(auto, "_THIRD_AFTER", 0.001)
    check_oracle(Restless, networks=30)


@pytest.mark.parametrize("level", ["gic", "lnic:2"])
def test_races_change_no_closure(level):
    winners = set()
    for seed in range(4):
        network = generators.random_tables(24, 6, 120, 2, 0.25, seed=seed)
        oracle = Restless(network)
        assert (
            viadom.enforce(network, level, oracle=oracle).domains
            == viadom.enforce(network, level, oracle="mac").domains
        )
        winners |= oracle.answered_by
    assert len(winners) > 1


def test_a_thread_that_outlives_the_main_one_can_still_race():
    code = """
import threading, viadom
network = viadom.generators.pigeonhole(7)
viadom.solve(network)
def late():
    threading.main_thread().join()
    print(viadom.solve(network).status)
threading.Thread(target=late).start()
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert (result.stdout, result.stderr) == ("unsatisfiable\n", "")


def test_a_stand_in_that_wins_is_not_asked_for_a_second_opinion():
    x, y = (viadom.Variable(name, [0, 2**40, 2**41 + 1]) for name in "xy")
    network = viadom.Network([x, y], [x + y == 2**41])
    oracle = create_oracle(network)
    oracle._ranking, oracle._delay_budget = ["cpsat", "mac", "sat"], -1
    oracle._losing_budget["mac"], oracle._race_seconds = 0, 3600
    assert viadom.solve(network, oracle=oracle).status == "satisfiable"
    assert "sat" in oracle.answered_by and "sat" not in oracle._members
