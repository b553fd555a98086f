"""Covers of pairs: on real models, and against covertable and allpairspy. `cover_checker.py` checks each one."""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import viadom
from bench.cover_checker import Formula, count_pairs, formula_of
from bench.harness import Suite, Table, check, timed
from viadom import generators

_MODELS = (
    "feature-models/busybox.dimacs",
    "feature-models/automotive01.dimacs",
    "versions/financial-services-2018-03-26.dimacs",
    "renault/medium.xml",
)
# ru_maxrss would count the parent's memory at the fork, so the child reads its own high-water mark.
_CHILD = """
import json, re, sys, time, viadom
viadom.cover(viadom.Network({"a": (0, 1), "b": (0, 1)}))
started = time.perf_counter()
cover = viadom.cover(viadom.load(sys.argv[1]), seed=1, timeout=json.loads(sys.argv[2]))
seconds = time.perf_counter() - started
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
json.dump(cover.as_dict() | {"seconds": seconds, "peak": peak}, sys.stdout)
"""

Product = dict[str, int]


def covers(suite: Suite) -> Iterator[Table]:
    yield _on_real_models(suite)
    yield _against_peers(suite)


def _on_real_models(suite: Suite) -> Table:
    table = Table(
        "Covers of pairs",
        "Each in a process of its own, with the seed 1. The seconds include reading the model. A SAT solver has "
        "checked that every product is valid, and that every pair that is left out is impossible.",
        ["model", "time limit", "valid pairs", "products", "lower bound", "seconds", "peak MB"],
    )
    with tempfile.TemporaryDirectory() as folder:
        paths = [path for name in _MODELS for path in suite.files(name)] or [_generated(Path(folder))]
        for path in paths:
            for timeout in (None, 10, 120) if suite.is_full else (1,):
                table.rows.append(_measured(path, timeout))
    return table


def _generated(folder: Path) -> Path:
    viadom.save(generators.feature_model(100), folder / "features.dimacs")
    return folder / "features.dimacs"


def _measured(path: Path, timeout: float | None) -> list[Any]:
    command = [sys.executable, "-c", _CHILD, str(path), json.dumps(timeout)]
    cover = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    held, left_out = count_pairs(formula_of(path), cover["products"])
    check(held == cover["covered"], f"the pairs that are held on {path.stem}")
    check(held + len(left_out) <= cover["valid"], f"the valid pairs of {path.stem}")
    check(not cover["is_complete"] or cover["lower_bound"] <= cover["size"], f"the bound on {path.stem}")
    size = cover["size"] if cover["is_complete"] else f"{cover['size']:,}, missing {len(left_out):,} pairs"
    return [
        path.stem,
        timeout,
        held + len(left_out),
        size,
        cover["lower_bound"],
        cover["seconds"],
        cover["peak"],
    ]


class _SmallTable(NamedTuple):
    """As a tester writes one: some parameters, and combinations of their values that cannot be."""

    domains: dict[str, list[int]]
    forbidden: list[Product]

    def allows(self, part: Mapping[str, int]) -> bool:
        return not any(each.items() <= part.items() for each in self.forbidden)

    def formula(self) -> Formula:
        formula = Formula()
        for name, values in self.domains.items():
            formula.add_variable(name, values)
        for combination in self.forbidden:
            formula.forbid(combination)
        return formula


def _small_tables(suite: Suite) -> Iterator[tuple[str, _SmallTable]]:
    """The forbidden combinations are drawn at random. One in three has three values, and the others have two."""
    shapes = [([3] * 4, 3), ([4, 3, 3, 2, 2], 5), ([5, 4, 4, 3, 3, 2, 2], 8), ([2] * 12, 6)]
    if suite.is_full:
        shapes += [([3] * 13, 15), ([6, 6, 5, 5, 4, 4, 3, 3], 20), ([5] * 10, 25), ([4] * 5 + [2] * 25, 25)]
    for seed, (sizes, rule_count) in enumerate(shapes):
        rng = random.Random(seed)
        domains = {f"p{number}": list(range(size)) for number, size in enumerate(sizes)}
        scopes = [rng.sample(list(domains), rng.choice([2, 2, 3])) for _ in range(rule_count)]
        forbidden = [{name: rng.choice(domains[name]) for name in scope} for scope in scopes]
        shape = " ".join(f"{size}^{sizes.count(size)}" for size in dict.fromkeys(sizes))
        yield shape, _SmallTable(domains, forbidden)


def _against_peers(suite: Suite) -> Table:
    table = Table(
        "Covers against covertable and allpairspy",
        "Products, with no time limit. 4^2 stands for two parameters of four values. A cover that leaves valid pairs "
        "out says how many. The ratio is to the smaller complete cover of a peer.",
        ["table", "rules", "lower bound"],
    )
    tools = {"viadom": _by_viadom, "covertable": _by_covertable, "allpairspy": _by_allpairspy}
    table.columns += [*tools, "ratio", *(f"{name}, s" for name in tools)]
    for shape, small in _small_tables(suite):
        seconds, results = zip(*(timed(tool, small) for tool in tools.values()))
        gaps = [len(count_pairs(small.formula(), list(products))[1]) for products in results]
        check(not gaps[0], f"the cover of {shape}")
        cells = [f"{len(each)}, missing {gap}" if gap else len(each) for each, gap in zip(results, gaps)]
        complete = [len(each) for each, gap in zip(results[1:], gaps[1:]) if not gap]
        ratio = len(results[0]) / min(complete) if complete else None
        table.rows.append([shape, len(small.forbidden), results[0].lower_bound, *cells, ratio, *seconds])
    return table


def _by_viadom(small: _SmallTable) -> viadom.Cover:
    rules = [viadom.table(list(each), [tuple(each.values())], forbidden=True) for each in small.forbidden]
    return viadom.cover(viadom.Network(small.domains, rules), seed=1)


def _by_covertable(small: _SmallTable) -> list[Product]:
    from covertable import make

    constraints = [
        {
            "operator": "or",
            "conditions": [{"operator": "ne", "left": name, "value": value} for name, value in each.items()],
        }
        for each in small.forbidden
    ]
    return make(small.domains, constraints=constraints)


def _by_allpairspy(small: _SmallTable) -> list[Product]:
    from allpairspy import AllPairs

    rows = AllPairs(
        list(small.domains.values()), filter_func=lambda row: small.allows(dict(zip(small.domains, row)))
    )
    return [dict(zip(small.domains, row)) for row in rows]
