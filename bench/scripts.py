"""viadom against the scripts that a user would otherwise write, and against ACE."""

import gc
import importlib.util
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

import viadom
from bench.harness import (
    Pair,
    Suite,
    Table,
    best_of,
    check,
    fresh,
    median_closure,
    run_on,
    timed,
)
from bench.peers import Brave, PlainCpSat, as_clauses
from bench.steered import Capped, Steered, read_dimacs
from viadom import Configurator, Network

_SHARE_SECONDS = 6
#: Seconds to establish, and for all the clicks. `None` if it was stopped.
_Times = tuple[float | None, ...]


def against_scripts(suite: Suite) -> Iterator[Table]:
    note = (
        f"Milliseconds. A peer is stopped after {suite.peer_cap:g} s an instance, which a dash marks. "
        "The ratio is to the faster peer."
    )
    columns = ["instance", "steered script", "clingo", "viadom", "ratio"]
    establishing = Table("Establishing GIC", note, columns, plotted=columns[1:4])
    reading = Table("From the file to the closure", note, columns)
    clicking = Table("All the clicks of one run", note, columns)
    for name, network in (suite.catalogues() | suite.feature_models()).items():
        decisions = run_on(suite, name, network)
        masks = _stages(network, decisions)
        values = [network.index.of(*decision) for decision in decisions]
        paths = suite.files(f"feature-models/{name}.dimacs")
        # A script reads clauses from DIMACS, but it has to make them from tables.
        encoding, problem = timed(as_clauses, fresh(network))
        peers = [
            partial(_peer_run, peer, problem, values, masks, suite.peer_cap) for peer in (Steered, Brave)
        ]
        times = _in_turns([*peers, partial(_our_run, network, decisions, masks)], suite.repeats)
        is_boolean = network.info()["largest_domain"] <= 2
        extras = [0 if is_boolean else encoding] * 2 + [0]
        establishing.rows.append(
            _row(name, [first and first + extra for (first, _), extra in zip(times, extras)])
        )
        clicking.rows.append(_row(f"{name}, {len(decisions)} clicks", [clicks for _, clicks in times]))
        for path in paths:
            theirs, ours = (best_of(suite.repeats, reader, path) for reader in (read_dimacs, viadom.load))
            reading.rows.append(
                _row(
                    name, [first and first + read for (first, _), read in zip(times, (theirs, theirs, ours))]
                )
            )
    yield from (establishing, reading, clicking)


def _row(name: str, seconds: list[float | None]) -> list[Any]:
    *peers, ours = seconds
    best = min(filter(None, peers), default=None)
    return [name, *(each and 1000 * each for each in seconds), best and ours and best / ours]


def _in_turns(contestants: list[Callable[[], _Times]], rounds: int) -> list[_Times]:
    """Medians. One that was stopped is not run again, nor is one that has had its share of time."""
    samples: list[list[_Times]] = [[] for _ in contestants]
    for _ in range(rounds):
        for runs, contestant in zip(samples, contestants):
            if not runs or (None not in runs[0] and sum(map(sum, runs)) < _SHARE_SECONDS):
                gc.collect()
                runs.append(contestant())
    return [runs[0] if None in runs[0] else tuple(map(statistics.median, zip(*runs))) for runs in samples]


def _stages(network: Network, decisions: list[Pair]) -> list[np.ndarray]:
    """The domains before and after each decision, by another oracle than the one that is timed."""
    car = Configurator(network, oracle="sat")
    masks = [car.domains.mask]
    for decision in decisions:
        car.assign(*decision)
        masks.append(car.domains.mask)
    return masks


def _peer_run(peer: Any, problem: Any, values: list[int], masks: list[np.ndarray], cap: float) -> _Times:
    establishing, clicks = None, 0.0
    try:
        establishing, script = timed(peer, *problem, cap)
        check(np.array_equal(script.alive, masks[0]), f"the closure of {peer.__name__}")
        for value, mask in zip(values, masks[1:]):
            clicks += timed(script.assign, value)[0]
            check(np.array_equal(script.alive, mask), f"a click of {peer.__name__}")
    except Capped:
        return establishing, None
    return establishing, clicks


def _our_run(network: Network, decisions: list[Pair], masks: list[np.ndarray]) -> _Times:
    """Each run has a new configurator, so that none profits from the witnesses of another."""
    establishing, closure = timed(viadom.enforce, fresh(network))
    check(np.array_equal(closure.domains.mask, masks[0]), f"the closure of {network.name}")
    car, clicks = Configurator(fresh(network)), 0.0
    for (variable, value), mask in zip(decisions, masks[1:]):
        clicks += timed(car.assign, variable, value)[0] + timed(car.domains.__getitem__, variable)[0]
        check(np.array_equal(car.domains.mask, mask), f"a click on {network.name}")
    return establishing, clicks


def against_cpsat(suite: Suite) -> Iterator[Table]:
    cap = suite.peer_cap / 10
    table = Table(
        "Against the plain CP-SAT script",
        f"Seconds to establish GIC. The script is stopped after {cap:g} s.",
        ["instance", "script", "viadom", "ratio"],
    )
    for name, network in (suite.catalogues() | dict(islice(suite.feature_models().items(), 2))).items():
        ours, closure = median_closure(network, suite.repeats)
        try:
            theirs, script = timed(PlainCpSat, network, cap)
            check(
                np.array_equal(closure.domains.mask, script.alive),
                f"{name}: the CP-SAT script's closure differs",
            )
            table.rows.append([name, theirs, ours, theirs / ours])
        except Capped:
            table.rows.append([name, None, ours, f">{cap / ours:.0f}"])
    yield table


def against_ace(suite: Suite) -> Iterator[Table]:
    """ACE (Lecoutre) ships in the pycsp3 package, which is found without being imported."""
    package = importlib.util.find_spec("pycsp3")
    jars = (
        sorted(Path(package.origin).parent.glob("solvers/ace/ACE*.jar")) if package and package.origin else []
    )
    if not jars or not shutil.which("java"):
        yield Table("Against ACE", "Skipped: it needs Java, and the pycsp3 package for ACE's jar.", [])
        return
    table = Table(
        "Against ACE",
        "Seconds to enforce SAC. ACE's figure is its own CPU time for preprocessing: no start-up, parsing or building.",
        ["instance", "ACE", "viadom", "ratio"],
    )
    for name, network in suite.catalogues().items():
        ours, closure = median_closure(network, suite.repeats, "sac")
        with tempfile.TemporaryDirectory() as folder:
            viadom.save(network, path := Path(folder) / "model.xml")
            command = ["java", "-jar", str(jars[-1]), str(path), "-p=SAC", "-search=false", "-npc"]
            output = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False).stdout
        theirs, left = _ace_preprocessing(output)
        constrained = network.subinstance(network.constraints).variables
        check(left == sum(len(closure.domains[x]) for x in constrained), f"{name}: ACE leaves {left} values")
        table.rows.append([name, theirs, ours, theirs / ours])
    yield table


def _ace_preprocessing(output: str) -> tuple[float, int]:
    """The CPU seconds between ACE's reports on its solver and on preprocessing, and the values left."""
    found = re.search(
        r"\n  solver\n.*?cpu:([\d.]+).*?preprocessing.*?values:([\d,]+).*?cpu:([\d.]+)", output, re.DOTALL
    )
    if found is None:
        raise SystemExit(f"Cannot read ACE's output:\n{output}")
    return float(found[3]) - float(found[1]), int(found[2].replace(",", ""))
