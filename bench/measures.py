"""Catalogues in millimetres, beside Renault's `big` in the same run.

`python -m bench.measures MODEL` measures one model in this process, and prints the figures as JSON.
"""

import json
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import viadom
from bench.harness import Suite, Table, check, fresh, random_choices, timed
from viadom import Configurator, Network, generators

_ROOT = Path(__file__).parent.parent
_CUSTOMERS = 10
_RUNS = 5


def measures(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Catalogues in millimetres",
        "A new process for each run, and medians. A click includes the price range of every value. The budget lies a "
        "third of the way up the price range. The ratios are to the same on `big`, and to establishing GIC on it.",
        [
            *("model", "products", "files to all price ranges, s", "ratio", "worst click, ms"),
            *("under a budget, ms", "ratio", "count under the budget, s", "peak MB"),
        ],
    )
    paths = [*suite.files("renault/big.xml"), _ROOT / "examples" / "blinds"]
    paths += [path.parent for path in suite.files("../cases/measures/*/options.csv")]
    # They take turns, so that a drift in the machine's speed touches all alike.
    rounds = [[_in_a_new_process(path) for path in paths] for _ in range(_RUNS if suite.is_full else 1)]
    figures = [{key: median(run[key] for run in runs) for key in runs[0]} for runs in zip(*rounds)]
    peer = figures[0] if paths[0].stem == "big" else None
    for path, own in zip(paths, figures):
        worst_click = max(own["click"], own["budget_click"])
        table.rows.append(
            [
                *(
                    path.stem,
                    own["products"],
                    own["from_files"],
                    peer and own["from_files"] / peer["from_files"],
                ),
                *(
                    1000 * own["click"],
                    1000 * own["budget_click"],
                    peer and worst_click / peer["establishing"],
                ),
                *(own["budget_count"], own["peak"]),
            ]
        )
    if peer:
        table.note += f" That took {1000 * peer['establishing']:.0f} ms."
    yield table


def _in_a_new_process(path: Path) -> dict[str, Any]:
    command = [sys.executable, "-m", "bench.measures", str(path.resolve())]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=_ROOT).stdout)


def _figures(path: Path) -> dict[str, Any]:
    _load_kernels()
    from_files, shop = timed(_priced, path)
    low, high = shop.price_range()
    figures = {"from_files": from_files, "products": shop.count(), "click": _worst_click(shop)}
    shop.set_budget(int(low + (high - low) // 3))
    figures["budget_click"] = _worst_click(shop)
    figures["budget_count"] = timed(shop.count)[0]
    figures["establishing"] = min(timed(viadom.enforce, fresh(shop.network))[0] for _ in range(3))
    return figures | {"peak": _peak_megabytes()}


def _load_kernels() -> None:
    network = generators.queens(5)
    Configurator(network.with_prices({network.variables[0]: {1: 1}})).price_ranges()


def _priced(path: Path) -> Configurator:
    prices = path.with_name(f"{path.stem}-prices.xml") if path.is_file() else None
    network: Network = viadom.load(path, prices=prices)
    shop = Configurator(network)
    shop.price_ranges()
    return shop


def _worst_click(start: Configurator) -> float:
    worst = 0.0
    prices = start.network.prices
    for seed in range(_CUSTOMERS if len(start.network.variables) < 50 else 1):
        shop = start.copy()
        for choice in random_choices(shop, seed):
            worst = max(worst, timed(shop.assign, *choice)[0] + timed(shop.price_ranges)[0])
        check(prices and shop.price_range().cheapest == prices.price_of(shop.complete()), "a product's price")
    return worst


def _peak_megabytes() -> float:
    """0 where the system does not tell."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


if __name__ == "__main__":
    warnings.simplefilter("ignore", viadom.ViadomWarning)
    print(json.dumps(_figures(Path(sys.argv[1]))))
