"""Large inputs: growth, wide arithmetic, many decisions at once, and catalogues in CSV."""

import random
import tempfile
import tracemalloc
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from time import perf_counter

import viadom
from bench.harness import Suite, Table, best_of, check, fresh, median_closure
from viadom import Configurator, Decision, Network, Variable, generators


def time_windows(count: int) -> Network:
    """One wide all-different over narrow domains."""
    starts = [Variable(f"task[{task}]", range(task, task + 3)) for task in range(count)]
    return Network(starts, [viadom.all_different(starts)])


def growth(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Growth at ten times the size",
        "Seconds to establish GIC, and the factor of the most memory that it allocates.",
        ["family", "variables", "seconds", "ten times", "factor", "memory factor"],
    )
    for family, size in (
        (generators.car_catalogue, 200),
        (generators.feature_model, 3000),
        (time_windows, 300),
    ):
        size, times, peaks = size if suite.is_full else size // 10, [], []
        for network in (family(size), family(10 * size)):
            seconds, closure = median_closure(network, suite.repeats)
            second = viadom.enforce(network, oracle="sat")
            check(closure.domains == second.domains, f"{family.__name__} at size {size}")
            times.append(seconds)
            peaks.append(_peak_bytes(fresh(network)))
        table.rows.append([family.__name__, size, *times, times[1] / times[0], peaks[1] / peaks[0]])
    yield table


def chains(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Clicks along a chain",
        "Seconds to assign every variable in turn. A ring is a chain whose ends are tied too.",
        ["network", "variables", "seconds", "ten times", "factor"],
    )
    size = 300 if suite.is_full else 30
    for name, is_ring in (("chain", False), ("ring", True)):
        networks = [_chain(size, is_ring), _chain(10 * size, is_ring)]
        rounds = [[_assign_all(network) for network in networks] for _ in range(suite.repeats)]
        short, long = map(median, zip(*rounds))
        table.rows.append([name, size, short, long, long / short])
    yield table


def _chain(length: int, is_ring: bool) -> Network:
    links = [Variable(f"x{number}", range(3)) for number in range(length)]
    pairs = pairwise([*links, links[0]] if is_ring else links)
    return Network(links, [left != right for left, right in pairs])


def _assign_all(network: Network) -> float:
    configurator = Configurator(network)
    rng = random.Random(0)
    started = perf_counter()
    for variable in network.variables:
        configurator.assign(variable, rng.choice(configurator.domains[variable]))
    seconds = perf_counter() - started
    solution = {variable: value for variable, (value,) in configurator.domains.items()}
    check(not network.violated_by(solution), "the end of a chain")
    return seconds


def _peak_bytes(network: Network) -> int:
    tracemalloc.start()
    try:
        viadom.enforce(network)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def arithmetic(suite: Suite) -> Iterator[Table]:
    name, catalogue = list(suite.catalogues().items())[-1]
    unit = median_closure(catalogue, suite.repeats)[0]
    table = Table("Wide arithmetic", "Seconds to establish GIC.", ["model", "seconds", f"against {name}"])
    for title, network, expected in _arithmetic_models(40 if suite.is_full else 10):
        seconds, closure = median_closure(network, suite.repeats)
        check(all(set(closure.domains[x]) == set(values) for x, values in expected.items()), title)
        table.rows.append([title, seconds, seconds / unit])
    yield table


def _arithmetic_models(options: int) -> Iterator[tuple[str, Network, dict[str, set[int]]]]:
    """Each with domains that are worked out without viadom."""
    cents = random.Random(0).choices(range(500, 90_000), k=options)
    for title, prices, most in (
        ("a total of three options, up to a million", [200_000, 250_000, 500_000], 1_000_000),
        (f"a total in cents of {options} options", cents, sum(cents)),
    ):
        chosen, total = (
            [Variable(f"option[{n}]", (0, 1)) for n in range(len(prices))],
            Variable("total", range(most + 1)),
        )
        reachable = 1
        for price in prices:
            reachable |= reachable << price
        totals = {amount for amount, bit in enumerate(bin(reachable)[:1:-1]) if bit == "1"}
        yield title, Network([*chosen, total], [total == viadom.sum_of(chosen, prices)]), {"total": totals}
    w, h = Variable("w", range(1, 3001)), Variable("h", range(1, 3001))
    sides = {side for side in range(1, 3001) if side * 3000 >= 500_000}
    yield "w * h >= 500000", Network([w, h], [w * h >= 500_000]), {"w": sides, "h": sides}
    ranges = {"w": range(1, 106), "h": range(-20, 71), "k": range(1, 7)}
    w, h, k = (Variable(*each) for each in ranges.items())
    rows = [(a, b, c) for a, b, c in product(*ranges.values()) if a * b // c <= 94]
    yield "w * h // k <= 94", Network([w, h, k], [w * h // k <= 94]), dict(zip(ranges, map(set, zip(*rows))))


def saved_configurations(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Loading a complete saved configuration",
        "Milliseconds.",
        ["instance", "decisions", "establish", "load", "factor"],
    )
    for name, network in (dict(list(suite.catalogues().items())[-1:]) | suite.feature_models()).items():
        root = Configurator(network)
        car, solution = root.copy(), root.complete()
        car.set_decisions([Decision.assign(*pair) for pair in solution.items()])
        with tempfile.TemporaryDirectory() as folder:
            car.save(path := Path(folder) / "saved.json")
            (car := root.copy()).load(path)
            check(dict(car.domains) == {x: (a,) for x, a in solution.items()}, f"the configuration of {name}")
            loading = best_of(suite.repeats, lambda root=root, path=path: root.copy().load(path))
        establishing = median_closure(network, suite.repeats)[0]
        table.rows.append([name, len(solution), 1000 * establishing, 1000 * loading, loading / establishing])
    yield table


def csv_catalogue(suite: Suite) -> Iterator[Table]:
    count, rng = 1000 if suite.is_full else 20, random.Random(0)
    with tempfile.TemporaryDirectory() as scratch:
        folder, twin = Path(scratch) / "tables", Path(scratch) / "tables.xml"
        folder.mkdir()
        for number in range(count):
            rows = {",".join(map(str, rng.choices(range(30), k=4))) for _ in range(1100)}
            header = ",".join(f"v{number + place}" for place in range(4))
            (folder / f"rule{number}.csv").write_text("\n".join([header, *sorted(rows)]), encoding="utf-8")
        viadom.save(viadom.load(folder), twin)
        check(viadom.load(folder).info() == viadom.load(twin).info(), "the tables in CSV and in XCSP3")
        megabytes = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
        by_csv, by_xml = (best_of(min(suite.repeats, 3), viadom.load, path) for path in (folder, twin))
    yield Table(
        "A catalogue in CSV and in XCSP3",
        "Seconds to load.",
        ["tables", "MB", "CSV", "XCSP3", "factor"],
        [[count, megabytes, by_csv, by_xml, by_csv / by_xml]],
    )
