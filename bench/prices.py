"""Counts, prices and budgets, against toulbar2, Ganak and a CP-SAT script."""

import random
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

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
from viadom import Configurator, CostTable, Decision, Money, Network, Value, Variable, generators
from viadom.diagrams.prices import CHEAPEST
from viadom.flat.costs import costs_of
from viadom.oracles import create_oracle
from viadom.queries.price_search import PriceSearch
from viadom.runtime.deadline import NEVER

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
        "The script has as long, and gives the best products that it has found. "
        "Its time leaves out building its model.",
        [
            "model",
            "seconds",
            "from",
            "to",
            "exact",
            "script's seconds",
            "script's cheapest",
            "script's dearest",
            "ratio",
        ],
    )
    models = suite.named("feature-models/linux.dimacs") or {"features": _wide_feature_model()}
    for name, plain in models.items():
        network = _with_random_prices(plain, 100)
        seconds, span = timed(Configurator(network, timeout=limit).price_range)
        script = PricingCpSat(network)
        ends = [timed(script.optimise, sign, [], limit / 2) for sign in (1, -1)]
        for ours, (_, (price, product)) in zip(span, ends):
            check(price is None or span[0] <= price <= span[1], f"the bounds on {name}")
            check(not (product and span.is_exact) or price == ours, f"the price range of {name}")
        theirs = sum(each for each, _ in ends), *(price for _, (price, _) in ends)
        table.rows.append(
            [name, seconds, *span, "yes" if span.is_exact else "no", *theirs, theirs[0] / seconds]
        )
    yield table


def _wide_feature_model() -> Network:
    """The script reads clauses, so it goes through DIMACS."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "features.dimacs"
        viadom.save(generators.feature_model(8000), path)
        return viadom.load(path)


def made_to_measure(suite: Suite) -> Iterator[Table]:
    table = Table(
        "The price of a product that is made to measure",
        "Milliseconds. A width and a height with so many values each are tied by rules, and both are chosen. "
        f"The limit is {_LIMIT_WHERE_TOO_WIDE} s.",
        ["values", "GIC", "first price range", "after another width"],
    )
    for size in (500, 2000, 8000) if suite.is_full else (2000,):
        width = Variable("width", range(400, 400 + size))
        height = Variable("height", range(400, 400 + size))
        opens = Variable("opens", (0, 1))
        rules = [width <= 3 * height, height <= 2 * width, (opens == 0) | (width + height <= 2000)]
        by_size = {length: length // 10 for length in range(400, 400 + size)}
        prices = {"width": by_size, "height": by_size, "opens": {1: 65}}
        network = Network([width, height, opens], rules).with_prices(prices)
        establishing, window = timed(Configurator, network, timeout=_LIMIT_WHERE_TOO_WIDE)
        window.assign("height", 800)
        times = [establishing]
        for chosen in (600, 700):
            window.assign("width", chosen)
            seconds, span = timed(window.price_range)
            check(span.is_exact and span == (chosen // 10 + 80, chosen // 10 + 145), "the price of a window")
            times.append(seconds)
        table.rows.append([size, *(1000 * each for each in times)])
    yield table


def forced_budgets(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Forcing a budget on a complete product",
        "Milliseconds, with the reasons. Every variable is assigned, and the budget lies so far up from the lowest "
        "price to the product's. CP-SAT confirms that no fewer choices can be dropped.",
        ["model", "choices", "budget", "dropped", "first count", "forcing", "times the count"],
    )
    models = {"30 options": _with_random_prices(_options(30, "independent"), 100)}
    for path in suite.files("feature-models/pc-richmond.xml"):
        models["pc-richmond"] = viadom.load(path, price_attribute="Price")
    for name, network in models.items():
        cars = [Configurator(network) for _ in range(suite.repeats)]
        counting = median(timed(car.count)[0] for car in cars)
        car = cars[0]
        low = car.price_range().cheapest
        [product] = car.sample(seed=0)
        car.set_decisions(Decision.assign(*pair) for pair in product.items())
        for percent in (0, 25, 75):
            budget = low + (network.prices.price_of(product) - low) * percent // 100
            runs = [timed(car.copy().set_budget, budget, force=True) for _ in range(suite.repeats)]
            forcing = median(seconds for seconds, _ in runs)
            dropped = len(runs[0][1].dropped)
            check(dropped == _fewest_changes(network, product, budget), f"forcing a budget on {name}")
            row = [name, len(product), f"{percent}%", dropped, 1000 * counting, 1000 * forcing]
            table.rows.append([*row, forcing / counting])
    yield table


def _fewest_changes(network: Network, product: dict[str, Value], budget: Money) -> Money:
    """By CP-SAT, with the budget as a constraint and a price of 1 on each change."""
    affordable = Network(network.domains, network.with_budget(budget).constraints)
    changes = affordable.with_prices([CostTable([x], {a: 0}, default=1) for x, a in product.items()])
    search = PriceSearch(create_oracle(changes, "cpsat"), costs_of(changes))
    return search.least(changes.index.mask(), CHEAPEST, NEVER).least


def samples(suite: Suite) -> Iterator[Table]:
    sizes = (100, 1000, 10_000) if suite.is_full else (100, 1000)
    table = Table(
        "Samples of many options",
        "Milliseconds for the first 10 samples, with the compilation. Each option has a random price from 1 to 100, "
        "and the budget is a quarter of the dearest price.",
        ["options", "budget", *(f"{size:,}" for size in sizes), "greatest ratio"],
    )
    for shape in ("independent", "chain", "tree"):
        networks = [_with_random_prices(_options(size, shape), 100) for size in sizes]
        for has_budget in (False, True):
            times = [min(_sampling(each, has_budget) for _ in range(suite.repeats)) for each in networks]
            growth = max(larger / smaller for smaller, larger in pairwise(times))
            table.rows.append(
                [shape, "yes" if has_budget else "no", *(1000 * each for each in times), growth]
            )
    yield table


def _sampling(network: Network, has_budget: bool) -> float:
    car = Configurator(network)
    compiling, span = timed(car.price_range)
    budget = span.dearest
    if has_budget:
        budget //= 4
        car.set_budget(budget)
    drawing, products = timed(car.sample, 10, seed=0)
    check(all(network.prices.price_of(each) <= budget for each in products), "the prices of a sample")
    check(not network.violated_by(products[0]), "a sample")
    return compiling + drawing


def _options(size: int, shape: str) -> Network:
    options = [Variable(f"x{place}", (0, 1)) for place in range(size)]
    rules = []
    if shape == "chain":
        rules = [one + other < 2 for one, other in pairwise(options)]
    if shape == "tree":
        rules = [options[place] <= options[(place - 1) // 3] for place in range(1, size)]
    return Network(options, rules)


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
