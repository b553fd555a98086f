"""The experiments of Bessiere, Fargier and Lecoutre (2013, 2016), and of Becker and Fargier (2013)."""

import random
import statistics
from collections.abc import Iterator
from itertools import islice

import viadom
from bench.harness import Suite, Table, check, median_closure, random_choices, timed
from viadom import Configurator, Decision, Network
from viadom.oracles import Deadline

ALGORITHMS = ["gic1", "gic2", "gic3", "gic4"]


def gic_algorithms(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Establishing and maintaining GIC (2016, Tables 2, 4 and 5)",
        f"Seconds to establish GIC, then for the steps of one random run. A dash is over {suite.cap:g} s.",
        ["instance", *ALGORITHMS, *(f"{algorithm}, run" for algorithm in ALGORITHMS)],
        plotted=ALGORITHMS,
    )
    for name, network in (suite.catalogues() | suite.crosswords() | suite.puzzles()).items():
        reference = Configurator(network)
        for choice in random_choices(reference, 0):
            reference.assign(*choice)
        establishing, maintaining = zip(*(_with_algorithm(reference, each, suite.cap) for each in ALGORITHMS))
        table.rows.append([name, *establishing, *maintaining])
    yield table


def _with_algorithm(reference: Configurator, algorithm: str, cap: float) -> tuple[float | None, float | None]:
    establishing, car = timed(Configurator, reference.network, algorithm=algorithm, timeout=cap)
    if car.undecided:
        return None, None
    total = 0.0
    for decision in reference.decisions:
        car.timeout = max(cap - total, 0)
        total += timed(car.decide, decision)[0]
        if car.undecided:
            return establishing, None
    check(car.stages == reference.stages, f"{algorithm} on {reference.network.name}")
    return establishing, total


def dead_ends(suite: Suite) -> Iterator[Table]:
    runs = 100 if suite.is_full else 10
    levels, cap = ["fc", "ac", "gic"], suite.peer_cap if suite.is_full else 2
    note = f"Failures in {runs} searches with random orders of variables and values. A dash is over {cap:g} s in all."
    table = Table("Dead ends (2016, Table 3)", note, ["instance", *levels])
    for name, network in suite.catalogues().items():
        table.rows.append([name, *(_failures(network, level, runs, Deadline(cap)) for level in levels)])
    yield table


def _failures(network: Network, level: str, runs: int, deadline: Deadline) -> int | None:
    failures = 0
    for seed in range(runs):
        outcome = viadom.solve(network, maintain=level, heuristic=f"random:seed={seed}", timeout=deadline)
        if outcome.solution is None:
            return None
        check(not network.violated_by(outcome.solution), "a run's solution")
        failures += outcome.stats.failures
    return failures


def restoration(suite: Suite) -> Iterator[Table]:
    runs = 20 if suite.is_full else 2
    ways = ["replay", "replay with witnesses", "last", "dichotomic", "any"]
    table = Table(
        "Restoring GIC (2016, Tables 6 to 8)",
        f"Oracle calls and milliseconds to retract the first decision, as means over {runs} random runs. "
        '"replay" is the paper\'s naive method: GIC4 takes the other decisions again from the root. '
        '"with witnesses", it also keeps every solution of the run, as restoration does. '
        '"any" retracts a decision drawn at random.',
        ["instance", *ways, *(f"{way}, ms" for way in ways)],
    )
    for name, network in suite.catalogues().items():
        samples = [_retractions(network, seed) for seed in range(runs)]
        table.rows.append([name, *map(statistics.fmean, zip(*samples))])
    yield table


def _retractions(network: Network, seed: int) -> list[float]:
    naive, *cars = (Configurator(network, restoration=pick) for pick in ["last"] * 3 + ["dichotomic", "last"])
    informed, last, dichotomic, other = cars
    for choice in random_choices(informed, seed):
        for car in cars:
            car.assign(*choice)
    first, *others = informed.decisions
    informed.set_decisions([])
    steps = [_replayed(naive, others), _replayed(informed, others)]
    steps += [_restored(last, first), _restored(dichotomic, first)]
    steps.append(_restored(other, random.Random(seed).choice([first, *others])))
    check(
        naive.stages == informed.stages == last.stages == dichotomic.stages, f"restoration on {network.name}"
    )
    return [*(calls for calls, _ in steps), *(1000 * seconds for _, seconds in steps)]


def _replayed(car: Configurator, decisions: list[Decision]) -> tuple[int, float]:
    steps = [car.decide(decision).stats for decision in decisions]
    return sum(step.oracle_calls for step in steps), sum(step.seconds for step in steps)


def _restored(car: Configurator, decision: Decision) -> tuple[int, float]:
    """The paper restores every stage, which a configurator does only when they are read."""
    retracting = car.retract(decision).stats
    check(car.stages, "the stages")
    costs = [retracting] if car.stats is retracting else [retracting, car.stats]
    return sum(cost.oracle_calls for cost in costs), sum(cost.seconds for cost in costs)


def positive_consistency(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Positive consistency (2013)", "", ["instance", "tuples removed", "oracle calls", "seconds"]
    )
    for name, network in suite.catalogues().items():
        result = viadom.tighten(network)
        check(
            viadom.enforce(result.network, oracle="sat").domains == viadom.enforce(network).domains,
            f"tighten on {name}",
        )
        table.rows.append([name, result.tuples_removed, result.stats.oracle_calls, result.stats.seconds])
    yield table


def alternatives(suite: Suite) -> Iterator[Table]:
    sessions = 20 if suite.is_full else 2
    name, network = list(suite.catalogues().items())[-1]
    table = Table(
        f"Alternative domains under AC on {name} (Becker and Fargier, Figure 2)",
        f"Median milliseconds over {sessions} sessions. As in the paper, vectors are kept between decisions; "
        '"afresh" starts them anew. The naive method is one bare native propagation for each decision.',
        ["decisions", "naive", "vectors", "afresh", "ratio"],
        plotted=["naive", "vectors", "afresh"],
    )
    root, spare, oracle = (
        Configurator(network, "ac"),
        Configurator(network, "ac"),
        viadom.oracles.create_oracle(network, "mac"),
    )
    samples: dict[int, list[list[float]]] = {}
    for seed in range(sessions):
        guide, car, chosen = Configurator(network), root.copy(), {}
        for variable, value in islice(random_choices(guide, seed), 40):
            guide.assign(variable, value)
            car.assign(variable, value)
            chosen[variable] = [value]
            vectors, found = timed(car.alternatives)
            if len(chosen) in (1, 2, 5, 10, 20, 30, 40):
                masks = [
                    network.index.mask({x: a for x, a in chosen.items() if x != freed}) for freed in chosen
                ]
                naive, closures = timed(list, map(oracle.propagate, masks))
                check(
                    found == {x: network.index.values(x, left) for x, left in zip(chosen, closures)},
                    "alternatives",
                )
                # Another order of the same decisions shares no prefix with the vectors that are kept.
                other = spare.copy()
                other.set_decisions(reversed(car.decisions))
                samples.setdefault(len(chosen), []).append([naive, vectors, timed(other.alternatives)[0]])
    for count, rows in samples.items():
        naive, vectors, afresh = (1000 * statistics.median(column) for column in zip(*rows))
        table.rows.append([count, naive, vectors, afresh, naive / vectors])
    yield table


def levels(suite: Suite) -> Iterator[Table]:
    name, network = list(suite.catalogues().items())[-1]
    tables = viadom.generators.random_tables(30, 5, 75, 2, 0.4, seed=3)
    cases = {name: network, "random tables": tables}
    for title, instance in cases.items():
        table = Table(
            f"Levels on {title}: pruning against cost",
            "",
            ["level", "values removed", "oracle calls", "seconds"],
            plotted=["seconds"],
        )
        exact = viadom.enforce(instance, oracle="sat").domains
        named = [(each, each, None) for each in ("ac", "sac", "nic-ac", "nic", "lnic:2", "gic")]
        for label, level, algorithm in [
            *named,
            ("a user's nic", _users_nic, None),
            ("gic, generic", "gic", "generic"),
        ]:
            seconds, closure = median_closure(instance, suite.repeats, level, algorithm=algorithm)
            check(all(set(exact[x]) <= set(closure.domains[x]) for x in exact), f"{label} on {title}")
            table.rows.append([label, closure.removed.size, closure.stats.oracle_calls, seconds])
        yield table


def _users_nic(network: Network) -> Iterator[tuple[Network, list[str]]]:
    for variable in network.variables:
        yield network.induced({variable, *network.graph[variable]}), [variable]
