"""What running viadom is like: latency, memory, start-up, more cores, and the service."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import viadom
from bench.harness import Suite, Table, check, random_choices, side_by_side, timed
from viadom import Configurator, generators

_ROOT = Path(__file__).parents[1]
# ru_maxrss would count the parent's memory at the fork, so the child reads its own high-water mark.
_SESSION = """
import json, random, re, sys, time, viadom
started = time.perf_counter()
prices = sys.argv[1].removesuffix(".xml") + "-prices.xml" if sys.argv[2] == "prices" else None
network = viadom.load(sys.argv[1], prices=prices)
loading = time.perf_counter() - started
if sys.argv[2] in ("session", "prices"):
    car, rng = viadom.Configurator(network), random.Random(0)
    if network.prices:
        car.set_budget(sum(car.price_range()) // 2)
    for variable in rng.sample(network.variables, len(network.variables)):
        if len(car.decisions) < 30 and len(values := car.domains[variable]) > 1:
            if network.prices:
                car.counts()
                car.price_ranges()
            car.assign(variable, rng.choice(values))
else:
    viadom.enforce(network, sys.argv[2])
print(json.dumps([loading, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024]))
"""


def latency(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Latency of a click",
        "Milliseconds for one assignment under GIC, over random runs.",
        ["instance", "clicks", "median", "99th percentile", "worst"],
    )
    for name, network in (suite.catalogues() | suite.feature_models()).items():
        root, samples, is_large = Configurator(network), [], len(network.variables) > 1000
        for seed in range((3 if is_large else 20) if suite.is_full else 2):
            car = root.copy()
            samples += [
                1000 * timed(car.assign, *choice)[0]
                for choice in islice(random_choices(car, seed), 30 if is_large else None)
            ]
        chosen = {each.variable: each.value for each in car.decisions}
        check(car.domains == viadom.enforce(network, oracle="sat", assign=chosen).domains, f"a run on {name}")
        table.rows.append(
            [
                name,
                len(samples),
                statistics.median(samples),
                statistics.quantiles(samples, n=100, method="inclusive")[-1],
                max(samples),
            ]
        )
    yield table


def memory(suite: Suite) -> Iterator[Table]:
    if not Path("/proc/self/status").exists():
        yield Table("Loading and peak memory", "Skipped: it needs Linux.", [])
        return
    table = Table(
        "Loading and peak memory",
        'A new process that loads a file, then enforces a level or takes 30 decisions ("session"). "prices" is a '
        "session under a budget, with the count and the price range of every value before each decision.",
        ["file", "work", "load, s", "peak MB"],
    )
    work = [
        (path, each)
        for path in suite.files("renault/big.xml")
        for each in ("gic", "session", "prices", "nic-ac", "lnic:2")
    ]
    work += [(path, "session") for path in suite.files("feature-models/automotive02.*[ls]")]
    with tempfile.TemporaryDirectory() as folder:
        for size in (200, 2000) if suite.is_full else (40,):
            viadom.save(generators.car_catalogue(size), path := Path(folder) / f"catalogue-{size}.xml")
            work.append((path, "session"))
        for path, task in work:
            output = subprocess.run(
                [sys.executable, "-c", _SESSION, str(path), task], capture_output=True, check=True
            ).stdout
            table.rows.append([path.name, task, *json.loads(output)])
    yield table


def start_up(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Start-up of the command",
        "Seconds for the whole process. The commands take turns.",
        ["command", "seconds", "against importing NumPy"],
    )
    models = [*suite.files("feature-models/linux.dimacs"), *suite.files("renault/big.xml")]
    commands = {
        'python -c "import numpy"': ["-c", "import numpy"],
        "viadom --help": ["-m", "viadom", "--help"],
    }
    for model in models or [_ROOT / "examples" / "car"]:
        commands[f"viadom enforce {model.name} --json"] = ["-m", "viadom", "enforce", str(model), "--json"]
        if model.suffix == ".dimacs":
            commands[f"the steered script on {model.name}"] = [
                str(_ROOT / "bench" / "steered.py"),
                str(model),
            ]
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its byte code, so the first round writes that and is not counted.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        run = partial(timed, subprocess.run, env=environment, capture_output=True, check=True)
        rounds = [
            [run([sys.executable, *each])[0] for each in commands.values()] for _ in range(1 + suite.repeats)
        ]
    medians = list(map(statistics.median, zip(*rounds[1:])))
    table.rows += [[name, seconds, seconds / medians[0]] for name, seconds in zip(commands, medians)]
    yield table


def more_cores(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Two jobs on one hard closure",
        "Seconds, the start of the workers included.",
        ["instance", "oracle", "one job", "two jobs", "ratio"],
    )
    shape = (46, 15, 230, 2, 0.385) if suite.is_full else (20, 5, 80, 2, 0.22)
    networks = {"random tables": generators.random_tables(*shape, seed=1)}
    for name, network in (networks | suite.named("xcsp3/Crossword-lex-vg-4-7*")).items():
        for oracle in ("auto", "mac"):
            one, two = side_by_side(network, 1, [{"oracle": oracle, "jobs": jobs} for jobs in (1, 2)])
            check(one.closure.domains == two.closure.domains, f"two jobs on {name}")
            table.rows.append([name, oracle, one.seconds, two.seconds, one.seconds / two.seconds])
    yield table


def service(suite: Suite) -> Iterator[Table]:
    from bench.service import measure

    name, network = list(suite.catalogues().items())[-1]
    clients = 20 if suite.is_full else 4
    figures = measure(network, clients=clients)
    note = (
        f"{clients} clients make random runs across a restart. Every answer is checked against the library."
    )
    yield Table(
        f"The web service on {name}",
        note,
        ["figure", "value"],
        [[key.replace("_", " "), value] for key, value in figures.items()],
    )
