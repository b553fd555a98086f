"""Long runs of clicks on a feature model, each compared with a closure that takes no shortcut.

Run it as `python -m tests.shortcuts.soak MODEL RUNS`.
"""

import random
import sys

import viadom
from tests.shortcuts.crowds import Crowd, PlainClosure
from viadom import Configurator, CostTable, Decision

CLICKS = 12


def with_some_prices(network, rng):
    """Twenty open features get a price. Returns the network, and two budgets that rule some of them out."""
    domains = viadom.enforce(network).domains
    names = rng.sample([name for name in network.variables if len(domains[name]) > 1], 20)
    priced = network.with_prices([CostTable([name], {(1,): rng.randint(1, 9)}) for name in names])
    least = Configurator(priced, timeout=5).price_range().cheapest
    return priced, [Decision.budget(least + 6), Decision.budget(least + 20)]


def soak(network, runs, seed=0, oracle="sat"):
    """All the runs share one configurator's solutions. Each ends with a check of the customer who clicked last."""
    rng = random.Random(seed)
    network, budgets = with_some_prices(network, rng)
    original, truth = Configurator(network), PlainClosure(network, oracle)
    for _ in range(runs):
        crowd = Crowd(original, truth, rng, budgets if rng.random() < 0.25 else ())
        for _ in range(CLICKS):
            customer = crowd.click()
        crowd.check(customer)
        yield customer


def main():
    path, runs, *oracle = sys.argv[1:]
    customers = soak(viadom.load(path), int(runs), 0, *oracle)
    budgets = sum(customer.budget is not None for customer in customers)
    print(f"{path}: {runs} runs agree, of which {budgets} end under a budget.")


if __name__ == "__main__":
    main()
