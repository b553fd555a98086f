import json
import os
import pkgutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import viadom
from tests.random_networks import small_network
from viadom.comparison.fingerprints import fingerprint, home_of
from viadom.oracles.mac import MacOracle

SCRIPT = """
import viadom
from tests.random_networks import small_network
from viadom.comparison.fingerprints import fingerprint
from viadom.oracles.mac import MacOracle

NAMES = {"red", "green", "blue"}
def helper(network): return network.induced(NAMES)
def level(network): yield helper(network), []
class Mine(MacOracle):
    def search_solution_for(self, query): return super().search_solution_for(query)
things = [level, Mine, viadom.levels.by_name("lnic:2-ac"), [small_network(seed) for seed in range(60)]]
"""


def fingerprints_of(script):
    names = {"__name__": "mine"}
    exec(script, names)
    return list(map(fingerprint, names["things"]))


def test_a_fingerprint_is_the_same_in_every_process():
    def in_a_process(seed):
        command = [sys.executable, "-c", f"{SCRIPT}\nprint(fingerprint(things))"]
        environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": os.pathsep.join(sys.path)}
        return subprocess.check_output(command, env=environment)

    assert in_a_process("1") == in_a_process("2")


def test_a_fingerprint_follows_the_code_and_what_it_uses():
    before = fingerprints_of(SCRIPT)
    edits = {
        '"blue"': '"teal"',
        "induced(": "subinstance([], ",
        "for(query)": "for(None)",
        "lnic:2": "lnic:3",
    }
    for place, (old, new) in zip([0, 0, 1, 2], edits.items()):
        after = fingerprints_of(SCRIPT.replace(old, new))
        assert [number for number in range(4) if before[number] != after[number]] == [place]
    assert fingerprint(partial(MacOracle, repair=True)) != fingerprint(partial(MacOracle, repair=False))


def test_networks_differ_by_content_and_not_by_use():
    networks = [small_network(seed) for seed in range(100)]
    before = list(map(fingerprint, networks))
    assert len(set(before)) == len(networks)
    viadom.enforce(networks[0], "nic")
    assert fingerprint(networks[0]) == before[0]


def test_a_journal_of_the_first_release_is_resumed_although_classes_have_moved(tmp_path, recwarn):
    x, y = viadom.Variable("x", range(3)), viadom.Variable("y", ["a", 1, 2])
    automaton = viadom.regular([x], [("p", 0, "q"), ("p", 1, "q")], "p", ["q"])
    rules = [x != y, automaton, viadom.table([x, y], [(0, "a"), (1, 2)]), viadom.clause([x == 0, y == 2])]
    stored = Path(__file__).with_name("version-1.journal").read_bytes()
    (journal := tmp_path / "cells.journal").write_bytes(stored)
    network, oracles = viadom.Network([x, y], rules, name="m"), ["sat", viadom.oracles.MacOracle]
    comparison = viadom.compare(network, ["sac", "gic"], oracles=oracles, repeats=1, resume=journal)
    assert [cell.removed for cell in comparison.cells] == [2] * 4
    assert journal.read_bytes() == stored and not recwarn


def test_what_is_public_keeps_the_module_that_released_journals_know_it_by():
    homes = json.loads(Path(__file__).with_name("released-homes.json").read_text())
    assert len(homes) > 50
    for home, names in homes.items():
        assert {name: home_of(pkgutil.resolve_name(name)) for name in names} == dict.fromkeys(names, home)
