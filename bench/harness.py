"""What every experiment shares: its settings, its instances, the clock, and random users."""

import gc
import json
import random
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from statistics import median
from time import perf_counter, process_time
from typing import Any, NamedTuple, TypeVar

import viadom
from viadom import Configurator, Network, generators

Result = TypeVar("Result")
Pair = tuple[str, int | str]

_SHARE_SECONDS = 3
_STEPS_ON_A_FEATURE_MODEL = 30
_scratch = tempfile.TemporaryDirectory()
#: The DIMACS file of each network that has one, by the network's `id`.
_clause_files: dict[int, Path] = {}


@dataclass
class Table:
    title: str
    note: str
    columns: list[str]
    rows: list[list[Any]] = field(default_factory=list)
    #: Columns to draw, against the first, on a logarithmic scale.
    plotted: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Suite:
    """The quick suite has small generated instances. The full one has larger ones, and those of `folder`."""

    is_full: bool
    folder: Path | None = None
    #: Seconds after which a peer is stopped, and after which one of our runs is.
    peer_cap: float = 60
    cap: float = 5

    @property
    def repeats(self) -> int:
        return 7 if self.is_full else 1

    def files(self, pattern: str) -> list[Path]:
        return sorted(self.folder.glob(pattern)) if self.folder else []

    def named(self, *patterns: str) -> dict[str, Network]:
        return {
            path.name.partition(".")[0]: _loaded(path) for pattern in patterns for path in self.files(pattern)
        }

    def catalogues(self) -> dict[str, Network]:
        real = self.named("renault/small.xml", "renault/medium.xml", "renault/big.xml")
        return real or {"catalogue": generators.car_catalogue(150 if self.is_full else 40)}

    def feature_models(self) -> dict[str, Network]:
        real = self.named(
            *(
                f"feature-models/{name}.dimacs"
                for name in ("berkeleydb", "busybox", "automotive01", "linux", "automotive02")
            )
        )
        if real:
            return real
        # The peers read clauses, so the model goes through DIMACS.
        path = Path(_scratch.name) / "features.dimacs"
        viadom.save(generators.feature_model(3000 if self.is_full else 300), path)
        return {"features": _loaded(path)}

    def crosswords(self) -> dict[str, Network]:
        if real := self.named("xcsp3/Crossword-m18*", "xcsp3/Crossword-lex-vg-4-4*"):
            return real
        rng = random.Random(0)
        words = {"".join(rng.choices("aeinrst", k=4)) for _ in range(500)}
        return {"crossword": generators.crossword(4, 4, sorted(words))}

    def puzzles(self) -> dict[str, Network]:
        sudokus, squares = ((9, 16), (4, 5)) if self.is_full else ((9,), (3,))
        return {f"sudoku-{size}": generators.sudoku(size) for size in sudokus} | {
            f"magic-{order}": generators.magic_square(order) for order in squares
        }

    def hard_cores(self) -> dict[str, Network]:
        shape = (40, 8, 300) if self.is_full else (20, 5, 80)
        return {
            "queens": generators.queens(30 if self.is_full else 8),
            "pigeonhole": generators.pigeonhole(8 if self.is_full else 5),
            "random tables": generators.random_tables(*shape, 2, 0.22, seed=0),
        }


@cache
def _loaded(path: Path) -> Network:
    network = viadom.load(path)
    if path.suffix == ".dimacs":
        _clause_files[id(network)] = path
    return network


def fresh(network: Network) -> Network:
    """The same network with nothing derived from it yet, as if it had just been loaded."""
    if id(network) in _clause_files:
        return viadom.load(_clause_files[id(network)])
    return Network(network.domains, network.constraints, name=network.name, features=network.features)


def _recorded_run(suite: Suite, name: str) -> list[Pair] | None:
    for path in suite.files(f"*/{name}.expected.json"):
        expected = json.loads(path.read_text())
        for run in expected.get("runs") or [expected.get("run")]:
            return run and [(variable, value) for variable, value in run["decisions"]]
    return None


def timed(work: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[float, Result]:
    started = perf_counter()
    result = work(*arguments, **options)
    return perf_counter() - started, result


def best_of(repeats: int, work: Callable[..., Any], *arguments: Any) -> float:
    """The least seconds, each run starting with nothing left to collect."""
    samples = []
    for _ in range(repeats):
        gc.collect()
        samples.append(timed(work, *arguments)[0])
    return min(samples)


class Timing(NamedTuple):
    """Medians over the runs of one variant."""

    seconds: float
    #: Processor time for each second.
    cores: float
    closure: viadom.Closure

    @property
    def if_finished(self) -> float | None:
        return None if self.closure.status == "incomplete" else self.seconds


def side_by_side(network: Network, rounds: int, variants: list[dict[str, Any]]) -> list[Timing]:
    """Times `viadom.enforce` with each set of options, oracle building included.

    The variants take turns, so that a drift in the machine's speed touches all alike. One that
    does not finish is not run again, nor is one that has had its share of time.
    """
    samples: list[list[Timing]] = [[] for _ in variants]
    for _ in range(rounds):
        for runs, options in zip(samples, variants):
            if runs and (runs[0].if_finished is None or sum(run.seconds for run in runs) > _SHARE_SECONDS):
                continue
            copy = fresh(network)
            if network.info()["constraints"] > 5000:
                gc.collect()
            started = process_time()
            seconds, closure = timed(viadom.enforce, copy, **options)
            runs.append(Timing(seconds, (process_time() - started) / seconds, closure))
    return [
        Timing(median(run.seconds for run in runs), median(run.cores for run in runs), runs[0].closure)
        for runs in samples
    ]


def median_closure(
    network: Network, repeats: int, level: Any = "gic", **options: Any
) -> tuple[float, viadom.Closure]:
    [timing] = side_by_side(network, repeats, [{"level": level, **options}])
    return timing.seconds, timing.closure


def random_choices(car: Configurator, seed: int) -> Iterator[Pair]:
    """A user who picks open variables and their values at random. The caller makes each assignment."""
    rng = random.Random(seed)
    for variable in rng.sample(car.network.variables, len(car.network.variables)):
        if len(values := car.domains[variable]) > 1:
            yield variable, rng.choice(values)


def run_on(suite: Suite, name: str, network: Network) -> list[Pair]:
    """The run that is recorded beside the instance, or else a random one."""
    if recorded := _recorded_run(suite, name):
        return recorded
    car, is_boolean = Configurator(network), network.info()["largest_domain"] <= 2
    for choice in islice(random_choices(car, 0), _STEPS_ON_A_FEATURE_MODEL if is_boolean else None):
        car.assign(*choice)
    return [(each.variable, each.value) for each in car.decisions]


def check(condition: object, what: str) -> None:
    """A time counts only once its answer has been checked."""
    if not condition:
        raise SystemExit(f"Wrong answer: {what}")
