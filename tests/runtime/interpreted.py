"""Work that reaches every kernel. `test_bounds.py` runs it with NUMBA_DISABLE_JIT=1."""

import cProfile
import importlib
import random
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import viadom
from tests.brute_force import all_solutions, values_in
from tests.covering import check_cover, free
from tests.formats.reading import read
from tests.fuzz import mutated
from tests.pricing import shop_at_random, with_random_prices
from tests.random_networks import KINDS, small_network, tight_network
from tests.shortcuts.circuits import as_network, circuit, pigeons
from tests.shortcuts.crowds import BruteForce, Crowd
from tests.shortcuts.flipping import ask_at_random
from tests.shortcuts.loose_networks import loosely_tied
from tests.shortcuts.test_mending import click_and_check, star
from viadom import Variable, generators
from viadom.oracles import create_oracle
from viadom.queries.covers import improving
from viadom.runtime import kernels

DIMACS = b"c 1 radio\nc 2$\nc 3 sun roof\np cnf 3 3\n1 -2 0\n  -1 3\n 3 0\nc end\n2 -2 0"


def closures():
    for seed in range(60):
        network = small_network(seed, variables=(3, 4)) if seed % 2 else tight_network(seed)
        expected = values_in(all_solutions(network), network)
        for options in ("dom/wdeg,afvc", "dom/ddeg,fvc", "lex"):
            assert viadom.enforce(network, oracle="mac:" + options).domains == expected, seed
        if all(expected.values()):
            car = viadom.Configurator(network, "ac")
            car.assign("x0", expected["x0"][0])
            assert expected["x0"][0] in car.alternatives()["x0"]
    assert viadom.solve(generators.pigeonhole(5), oracle="mac").status == "unsatisfiable"
    assert viadom.solve(generators.pigeonhole(3), oracle="mac:dom/ddeg,seed=1").status == "unsatisfiable"


def wide_domains():
    x, y, z = (Variable(name, range(size)) for name, size in zip("xyz", (64, 65, 130)))
    rules = [viadom.all_different([x, y, z]), viadom.all_different([x + 70, z])]
    network = viadom.Network([x, y, z], [*rules, viadom.table([y, z], [(64, 128), (0, 0)])])
    assert viadom.enforce(network, oracle="mac:fvc").removed.size == 1 + 64 + 129
    a, b, total = Variable("a", range(9)), Variable("b", range(9)), Variable("total", range(700))
    network = viadom.Network([a, b, total], [70 * a + 3 * b == total])
    assert len(viadom.enforce(network, oracle="mac").domains["total"]) == 81


def long_constraints():
    """Those that are too large to become tables, under each use of the engine."""
    xs, total = [Variable(f"x{number}", range(7)) for number in range(5)], Variable("total", range(300))
    rules = [viadom.all_different(xs), viadom.sum_of(xs) <= 12, xs[0] + 2 * xs[1] + xs[2] + xs[3] != 9]
    counted = viadom.Network(xs, rules)
    assert viadom.count_solutions(counted) == len(all_solutions(counted))
    network = viadom.Network([*xs, total], [*rules, 40 * xs[0] + 3 * xs[1] + xs[4] == total])
    expected = viadom.enforce(network, oracle="sat").domains
    for options in ("dom/wdeg", "dom/wdeg,afvc", "dom/ddeg,fvc", "lex"):
        assert viadom.enforce(network, oracle="mac:" + options, algorithm="gic2").domains == expected
    for level in ("sac", "nic"):
        assert viadom.enforce(network, level, oracle="mac").domains.size >= expected.size
    queens = generators.queens(5)
    oracle = create_oracle(queens, "mac:lex")
    first = oracle.ask(queens.index.mask()).solution
    assert oracle.ask(queens.index.mask(), after=first).solution.tolist() == first.tolist()


def clicks():
    for seed in range(4):
        network, extras = loosely_tied(seed)
        if not all_solutions(network):
            continue
        crowd = Crowd(
            viadom.Configurator(network, oracle="mac"), BruteForce(network), random.Random(seed), extras
        )
        for _ in range(15):
            crowd.check(crowd.click())
        crowd.check_history(crowd.click())


def mending():
    for seed in range(3):
        click_and_check(star(seed), seed, 6)


def flips():
    for seed in range(6):
        ask_at_random(*circuit(seed, 8, 25), seed, 8)
    network = as_network(*circuit(1, 10, 120))
    assert viadom.enforce(network).domains == viadom.enforce(network, oracle="sat").domains
    assert viadom.solve(as_network(*pigeons(6)), oracle="mac").status == "unsatisfiable"


def counts_and_prices():
    checked = 0
    for seed, kind in enumerate(KINDS):
        network = small_network(seed, kinds=[kind, "table"], constraints=(1, 3))
        checked += shop_at_random(with_random_prices(network, seed), seed, 4)
        first = network.variables[0]
        assert viadom.count_solutions(network, over=first) == len(
            {each[first] for each in all_solutions(network)}
        )
    assert checked > 20
    options = viadom.Network({f"x{place}": (0, 1) for place in range(140)})
    shop = viadom.Configurator(options.with_prices({name: {1: 1} for name in options.variables}))
    shop.set_decisions(viadom.Decision.assign(name, 1) for name in options.variables[:4])
    shop.assign("x4", 0)
    assert len(shop.copy().set_budget(2, force=True).dropped) == 2
    shop.set_budget(30)
    assert sum(shop.sample(seed=1)[0].values()) <= 30


def covers():
    """The last network has more than 64 values."""
    improving._MOST_PATIENCE = 100_000
    for seed, strength in ((0, 2), (2, 3)):
        network = generators.random_tables(5, 3, 3, 3, 0.3, seed=seed)
        solutions = all_solutions(network)
        check_cover(viadom.cover(network, strength, include=[dict([*solutions[0].items()][:1])]), solutions)
    assert viadom.cover(free(1, 2, 62), max_size=3).covered == 8


def damaged(data, count):
    """Cut short at each place, and changed at random."""
    yield from (data[:end] for end in range(len(data)))
    yield from (mutated(data, random.Random(seed)) for seed in range(count))


def users_bytes():
    assert read(DIMACS, "m.cnf").variables == ("radio", "2$", "sun roof")
    for data in damaged(DIMACS, 400):
        with suppress(viadom.InputError), warnings.catch_warnings(action="ignore"):
            read(data, "m.cnf")


def proofs():
    network = generators.pigeonhole(4)
    with tempfile.TemporaryDirectory() as folder:
        viadom.enforce(network, oracle="mac", certificate=folder)
        viadom.verify(network, folder)
        [proof] = Path(folder).glob("*.drat")
        whole = proof.read_bytes()
        for seed in range(40):
            proof.write_bytes(mutated(whole, random.Random(seed)))
            with suppress(viadom.VerificationError, viadom.InputError):
                viadom.verify(network, folder)


def import_every_kernel():
    package = Path(viadom.__file__).parent
    for path in package.rglob("*.py"):
        if any(mark in path.read_text() for mark in ("\n@kernel", "\n@entry_point")):
            importlib.import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))


def main():
    import_every_kernel()
    assert kernels.IS_INTERPRETED and len(kernels._kernels) > 200
    profile = cProfile.Profile(subcalls=False, builtins=False)
    profile.enable()
    for work in (
        closures,
        wide_domains,
        long_constraints,
        clicks,
        mending,
        flips,
        counts_and_prices,
        covers,
        users_bytes,
        proofs,
    ):
        work()
    profile.disable()
    reached = {id(entry.code) for entry in profile.getstats()}
    missed = [
        f"{each.__module__}.{each.__name__}" for each in kernels._kernels if id(each.__code__) not in reached
    ]
    assert not missed, missed


if __name__ == "__main__":
    main()
