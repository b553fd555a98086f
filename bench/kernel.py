"""The Linux kernel from its Kconfig files, against the steered script."""

import gc
import json
import subprocess
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import viadom
from bench.harness import Pair, Suite, Table, check, random_choices, run_on, timed
from bench.peers import as_clauses
from bench.steered import Steered
from viadom import Configurator

_CLICKS = 20
# ru_maxrss would count the parent's memory at the fork, so the child reads its own high-water mark.
_SESSION = """
import random, re, sys, viadom
network = viadom.load(sys.argv[1])
kernel, rng = viadom.Configurator(network), random.Random(0)
steps = 0
while steps < 200:
    variable = rng.choice(network.variables)
    if len(kernel.domains[variable]) > 1:
        if kernel.decisions and rng.random() < 0.3:
            kernel.retract(rng.choice(kernel.decisions))
        else:
            kernel.assign(variable, rng.randrange(2))
        steps += 1
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""


def kernel(suite: Suite) -> Iterator[Table]:
    for path in suite.files("kconfig/*.zip"):
        network = viadom.load(path)
        runs = {
            "the recorded run": run_on(suite, path.stem, network),
            "on any variables": _random_run(network),
        }
        table = Table(
            f"The kernel {path.stem}",
            "Milliseconds. Every domain is compared with the script's, after each click.",
            [
                "work",
                "steered script",
                "viadom",
                "ratio",
                "median click",
                "worst click",
                "worst / establishing",
            ],
        )
        problem = as_clauses(network)
        for name, decisions in runs.items():
            values = [network.index.of(*decision) for decision in decisions]
            table.rows += _rows(name, path, decisions, _script(problem, values), suite.repeats)
        yield table
        if Path("/proc/self/status").exists():
            output = subprocess.run(
                [sys.executable, "-c", _SESSION, path], capture_output=True, check=True
            ).stdout
            note = "A new process that loads it, and makes 200 clicks and retractions."
            yield Table(
                f"Memory on {path.stem}", note, ["instance", "peak MB"], [[path.stem, json.loads(output)]]
            )


def _random_run(network: viadom.Network) -> list[Pair]:
    configurator = Configurator(network)
    decisions = []
    for choice in islice(random_choices(configurator, 0), _CLICKS):
        configurator.assign(*choice)
        decisions.append(choice)
    return decisions


def _script(problem: Any, values: list[int]) -> list[tuple[float, np.ndarray]]:
    """The seconds and the domains of establishing, and then of each click."""
    seconds, script = timed(Steered, *problem)
    steps = [(seconds, script.alive.copy())]
    for value in values:
        seconds, _ = timed(script.assign, value)
        steps.append((seconds, script.alive.copy()))
    return steps


def _rows(
    name: str, path: Path, decisions: list[Pair], script: list[tuple[float, np.ndarray]], repeats: int
) -> list[list[Any]]:
    theirs = 1000 * np.array([seconds for seconds, _ in script])
    masks = [mask for _, mask in script]
    # Each step's median. The steps are the same in every repeat.
    ours = 1000 * np.median([_ours(path, decisions, masks) for _ in range(min(repeats, 3))], axis=0)
    establishing, *clicks = ours.tolist()
    their_establishing, *their_clicks = theirs.tolist()
    totals = [sum(their_clicks), sum(clicks), sum(their_clicks) / sum(clicks)]
    return [
        ["establishing", their_establishing, establishing, their_establishing / establishing, "", "", ""],
        [f"{len(clicks)} clicks, {name}", *totals, median(clicks), max(clicks), max(clicks) / establishing],
    ]


def _ours(path: Path, decisions: list[Pair], masks: list[np.ndarray]) -> list[float]:
    """Establishing is the opening of a configurator, which also lays the network out for clicks."""
    network = viadom.load(path)
    gc.collect()
    seconds, configurator = timed(Configurator, network)
    check(np.array_equal(configurator.domains.mask, masks[0]), f"the closure of {path.name}")
    times = [seconds]
    for decision, mask in zip(decisions, masks[1:]):
        times.append(timed(configurator.assign, *decision)[0])
        check(np.array_equal(configurator.domains.mask, mask), f"a click on {path.name}")
    return times
