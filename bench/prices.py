"""Counts, prices and budgets, against toulbar2, Ganak and a CP-SAT script."""

import random
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import viadom
from bench.counters import PACKAGES, count_by, is_installed
from bench.harness import (
    Pair,
    Suite,
    Table,
    check,
    fresh,
    median_closure,
    run_on,
    timed,
)
from bench.peers import PricingCpSat
from viadom import Configurator, Network

_LIMIT_WHERE_TOO_WIDE = 10


def counts(suite: Suite) -> Iterator[Table]:
    absent = [package for counter, package in PACKAGES.items() if not is_installed(counter)]
    table = Table(
        "Counting",
        "Seconds from the loaded model. viadom gives the count of every value, and the peer only the total. "
        f"A peer is stopped after {suite.peer_cap:g} s, which a dash marks. The ratio is to the faster peer."
        + f" Install {' and '.join(absent)} for the missing figures."
        * bool(absent),
        ["model", "products", *PACKAGES, "viadom", "ratio"],
    )
    patterns = ["renault/medium.xml", "renault/big.xml"]
    patterns += [f"feature-models/{name}.dimacs" for name in ("busybox", "automotive01", "automotive02")]
    for pattern in patterns:
        for (name, network), path in zip(suite.named(pattern).items(), suite.files(pattern)):
            runs = [timed(_all_counts, fresh(network)) for _ in range(min(suite.repeats, 3))]
            ours, total = median(seconds for seconds, _ in runs), runs[0][1]
            theirs = [_seconds_of(counter, path, total, suite.peer_cap) for counter in PACKAGES]
            best = min((each for each in theirs if isinstance(each, float)), default=None)
            table.rows.append([name, _magnitude(total), *theirs, ours, best and best / ours])
    yield table


def _seconds_of(counter: str, path: Path, total: int, cap: float) -> float | str | None:
    """Blank if it is not run: Ganak reads only clauses."""
    if not is_installed(counter) or (counter == "Ganak" and path.suffix != ".dimacs"):
        return ""
    if result := count_by(counter, path, cap):
        # toulbar2 counts in floating point, and prints six digits of a long total.
        check(abs(result[1] - total) <= total // 10**5 * (counter == "toulbar2"), f"{counter} on {path.name}")
    return result and result[0]


def _all_counts(network: Network) -> int:
    car = Configurator(network)
    total = car.count()
    check(all(sum(each.values()) == total for each in car.counts().values()), f"the counts of {network.name}")
    return total


def _magnitude(number: int) -> str:
    digits = str(number)
    return f"{number:,}" if len(digits) < 10 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"


def priced_clicks(suite: Suite) -> Iterator[Table]:
    cap = suite.peer_cap / (2 if suite.is_full else 60)
    table = Table(
        "A click with its count and prices",
        "Milliseconds. A click is an assignment, the count, and the price range of every value. "
        '"Opening" is the first count and ranges, which compile. '
        f"The script optimises for each value after the first click, and is stopped after {cap:g} s.",
        ["model", "GIC", "opening", "median click", "worst click", "script", "its bounds", "ratio"],
    )
    for name, network in _priced_catalogues(suite).items():
        decisions = run_on(suite, name, network)
        runs = [_clicks(network, decisions) for _ in range(suite.repeats)]
        opening, *clicks = map(median, zip(*runs))
        car = Configurator(network)
        car.assign(*decisions[0])
        ranges = {(x, a): span for x, spans in car.price_ranges().items() for a, span in spans.items()}
        theirs, bounds = timed(PricingCpSat(network).bounds, decisions[:1], list(ranges), cap)
        check(
            all(ranges[pair][sign < 0] == price for (sign, pair), price in bounds.items()),
            f"prices of {name}",
        )
        is_whole, ratio = len(bounds) == 2 * len(ranges), theirs / clicks[0]
        times = median_closure(network, suite.repeats)[0], opening, median(clicks), max(clicks)
        table.rows.append(
            [
                name,
                *(1000 * each for each in times),
                1000 * theirs if is_whole else None,
                f"{len(bounds):,} of {2 * len(ranges):,}",
                ratio if is_whole else f">{ratio:,.0f}",
            ]
        )
    yield table


def _clicks(network: Network, decisions: list[Pair]) -> list[float]:
    def answer(*decision: int | str) -> None:
        if decision:
            car.assign(*decision)
        car.count()
        car.price_ranges()

    car = Configurator(fresh(network).with_prices(network.prices))
    return [timed(answer, *decision)[0] for decision in [(), *decisions]]


def budgets(suite: Suite) -> Iterator[Table]:
    table = Table(
        "A budget",
        "Milliseconds, with no other decision, once the model is compiled. The budget lies so far up the price range.",
        ["model", "budget", "set it", "count", "count of every value", "10 samples"],
    )
    for name, network in _priced_catalogues(suite).items():
        car = Configurator(network)
        (low, high), ranges = car.price_range(), car.price_ranges()
        for percent in (10, 50):
            setting, _ = timed(car.set_budget, budget := low + (high - low) * percent // 100)
            affordable = {x: {a for a in spans if spans[a][0] <= budget} for x, spans in ranges.items()}
            (counting, total), (each, by_value) = timed(car.count), timed(car.counts)
            sampling, products = timed(car.sample, 10, seed=0)
            check(
                all({*car.domains[x]} == {*by_value[x]} == affordable[x] for x in affordable)
                and all(sum(values.values()) == total for values in by_value.values())
                and all(
                    network.prices.price_of(one) <= budget and not network.violated_by(one)
                    for one in products
                ),
                f"a budget on {name}",
            )
            table.rows.append([name, f"{percent}%", *(1000 * t for t in (setting, counting, each, sampling))])
    yield table


def too_wide(suite: Suite) -> Iterator[Table]:
    limit = _LIMIT_WHERE_TOO_WIDE
    table = Table(
        "Prices where a model is too wide to compile",
        f"Each feature has a random price from 1 to 100, and the limit is {limit} s. "
        "The script has as long, and gives the best products that it has found.",
        [
            "model",
            "seconds",
            "from",
            "to",
            "exact",
            "script's seconds",
            "script's cheapest",
            "script's dearest",
        ],
    )
    for name, plain in suite.named("feature-models/linux.dimacs").items():
        network = _with_random_prices(plain, 100)
        seconds, span = timed(Configurator(network, timeout=limit).price_range)
        script = PricingCpSat(network)
        ends = [timed(script.optimise, sign, [], limit / 2) for sign in (1, -1)]
        for ours, (_, (price, product)) in zip(span, ends):
            check(price is None or span[0] <= price <= span[1], f"the bounds on {name}")
            check(not (product and span.is_exact) or price == ours, f"the price range of {name}")
        theirs = sum(each for each, _ in ends), *(price for _, (price, _) in ends)
        table.rows.append([name, seconds, *span, "yes" if span.is_exact else "no", *theirs])
    yield table


def _priced_catalogues(suite: Suite) -> dict[str, Network]:
    return {
        name: viadom.load(files[0].with_name(f"{name}.xml"), prices=files[0])
        if (files := suite.files(f"renault/{name}-prices.xml"))
        else _with_random_prices(network, 5)
        for name, network in suite.catalogues().items()
    }


def _with_random_prices(network: Network, most: int) -> Network:
    """Each variable's first value is free."""
    chance = random.Random(0)
    return network.with_prices(
        {x: {a: chance.randint(1, most) for a in values[1:]} for x, values in network.domains.items()}
    )
