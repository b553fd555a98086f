"""What `diff` costs, against counting both versions."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import viadom
from bench.harness import Suite, Table, check, timed
from viadom import Change, Network, generators

_BICYCLES = Path(__file__).parents[1] / "examples" / "bicycles"


class _Pair(NamedTuple):
    name: str
    #: It makes both versions afresh, so that no run finds what an earlier one has derived.
    load: Callable[[], tuple[Network, Network]]
    expected: dict[str, str] | None = None


def versions(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Diff against counting both versions",
        "Medians in seconds, each on networks that are just loaded. The two take turns.",
        ["new version", "variables", "verdict", "prices", "counting both", "diff", "ratio"],
    )
    for pair in _pairs(suite):
        # The first run loads the kernels.
        old, new = pair.load()
        change = viadom.diff(old, new)
        _check(pair, change, _count_both(old, new))
        counts = []
        diffs = []
        for _ in range(suite.repeats):
            counts.append(timed(_count_both, *pair.load())[0])
            diffs.append(timed(viadom.diff, *pair.load())[0])
        counting = median(counts)
        comparing = median(diffs)
        figures = [counting, comparing, comparing / counting]
        table.rows.append([pair.name, len(new.variables), change.kind, change.prices, *figures])
    yield table


def _count_both(old: Network, new: Network) -> tuple[int, int]:
    return viadom.count_solutions(old), viadom.count_solutions(new)


def _check(pair: _Pair, change: Change, totals: tuple[int, int]) -> None:
    check(not change.undecided, f"the comparison with {pair.name} is incomplete")
    common = totals[0] - (change.lost_count or 0)
    check(common == totals[1] - (change.gained_count or 0), f"the common products of {pair.name}")
    if pair.expected is not None:
        found = change.as_dict()
        is_expected = all(found[key] == pair.expected[key] for key in ("kind", "lost_count", "gained_count"))
        check(is_expected, f"the comparison with {pair.name}")


def _pairs(suite: Suite) -> Iterator[_Pair]:
    for listing in suite.files("versions/expected.json"):
        for each in json.loads(listing.read_text()):
            load = partial(_loaded, listing.parent / each["old"], listing.parent / each["new"])
            yield _Pair(Path(each["new"]).stem, load, each)
    yield _Pair("bicycles, edited", partial(_edited, partial(viadom.load, _BICYCLES)))
    for path in suite.files("renault/medium.xml") + suite.files("renault/big.xml"):
        priced = partial(viadom.load, path, prices=path.with_name(f"{path.stem}-prices.xml"))
        yield _Pair(f"{path.stem}, edited", partial(_edited, priced))
    if suite.folder is None:
        yield _Pair("features, edited", partial(_edited, partial(generators.feature_model, 300)))


def _loaded(old: Path, new: Path) -> tuple[Network, Network]:
    return viadom.load(old), viadom.load(new)


def _edited(load: Callable[[], Network]) -> tuple[Network, Network]:
    """A new rule forbids a pair of values that some product has, and one of them gets a surcharge."""
    closure = viadom.enforce(load())
    product = viadom.solve(closure.network).solution
    assert product is not None
    first, *_, last = (name for name, values in closure.domains.items() if len(values) > 1)
    rule = viadom.table([first, last], [(product[first], product[last])], forbidden=True)
    new = load().with_constraints([rule])
    return load(), new.with_prices({last: {product[last]: 10}}) if new.prices else new
