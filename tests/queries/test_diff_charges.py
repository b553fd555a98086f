"""`viadom.diff` on prices that formulas give, against brute force."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import viadom
from tests.brute_force import all_solutions
from tests.versions import Truth, common_variables
from viadom import Charge, Configurator, Network, Repricing, Variable, diff
from viadom.consistency.run import Run
from viadom.diagrams import memory
from viadom.diagrams.measures import distinctions
from viadom.diagrams.prices import CHEAPEST, DEAREST
from viadom.models.network import with_auxiliary
from viadom.queries.diff import candidates
from viadom.queries.diff.joint import Joint
from viadom.queries.diff.pairing import paired
from viadom.queries.diff.prices import PriceMoves
from viadom.queries.diff.version import Version
from viadom.runtime.deadline import NEVER

WIDTH, HEIGHT, GLASS, PANES = map(Variable, ["width", "height", "glass", "panes"])
DOMAINS = {
    "width": (1, 2, 3, 5),
    "height": (1, 3, 4),
    "glass": ("thin", "thick", "tinted"),
    "panes": (1, 2, 3),
}


def stock_of_charges(rng):
    """Halves of a cent, and of a whole unit, are common. So are amounts below 0."""
    conditions = [None, None, GLASS == "thick", GLASS == "tinted", WIDTH > HEIGHT, PANES != 2]
    amounts = [
        WIDTH * HEIGHT,
        WIDTH - 2 * HEIGHT,
        PANES * (WIDTH - 3),
        3 * PANES,
        -HEIGHT,
        7,
        Decimal("0.25"),
    ]
    return [
        Charge(
            rng.choice("AB"),
            rng.choice(amounts),
            rng.choice(conditions),
            divisor=rng.choice([1, 1, 2, 8, -3, PANES]),
            places=rng.choice([0, 2, 2]),
        )
        for _ in range(rng.randint(1, 4))
    ]


def edited(charge, rng):
    """Mostly it stays. Otherwise just one of its parts changes."""
    edits = [
        {"amount": charge.amount * 2},
        {"divisor": 4},
        {"when": HEIGHT > 1},
        {"places": 2 - charge.places},
        {"label": "C"},
    ]
    return replace(charge, **rng.choice(edits)) if rng.random() < 0.35 else charge


def version(charges, auxiliary, rng):
    names = [name for name in DOMAINS if name == "width" or rng.random() < 0.85]
    domains = {name: DOMAINS[name][: rng.choice([9, 9, 9, -1])] for name in names}
    rules = [WIDTH + HEIGHT <= 7, PANES <= WIDTH, (GLASS == "thin").implies(WIDTH < 5)]
    rules = [rule.named(f"rule {number}") for number, rule in enumerate(rules)]
    network = Network(domains, [rule for rule in rules if {*rule.scope} <= {*names} and rng.random() < 0.6])
    network = with_auxiliary(network, auxiliary).with_prices({"width": {2: rng.choice([1, 1, 1, 4])}})
    for charge in [edited(each, rng) for each in charges for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 2]))]:
        is_known = "tinted" in domains.get("glass", ()) or "tinted" not in repr(charge.when)
        if is_known and {*charge.variables} <= {*names}:
            network = network.with_prices([charge])
    return network.with_budget(rng.choice([None, None, None, 5, 12]))


def charged_pair(seed):
    rng = random.Random(seed)
    charges = stock_of_charges(rng)
    auxiliary = rng.choice([[], [], ["panes"], ["glass", "panes"]])
    return [version(charges, auxiliary, rng) for _ in range(2)]


def check_pair(seed):
    old, new = charged_pair(seed)
    change = diff(old, new)
    Truth(old, new, common_variables(old, new)).check(change)
    return change.prices


def test_it_equals_brute_force(taken):
    assert {check_pair(seed) for seed in range(20)} == {"same", "changed"}
    assert taken["price cut"] > 0


def test_it_equals_brute_force_without_a_diagram(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    for seed in range(100, 103):
        old, new = charged_pair(seed)
        Truth(old, new, common_variables(old, new))._check_prices(diff(old, new, count=False))


def sized_version(rng):
    """Some of its rules and prices read the sizes one by one, and others only by classes, or not at all."""
    rules = [
        WIDTH * HEIGHT <= 40 * PANES,
        (WIDTH - HEIGHT) % 3 != 0,
        (GLASS == "thin").implies(WIDTH <= 5),
        viadom.table(["height", "glass"], [(7, "thick"), (1, "thin")], forbidden=True),
    ]
    domains = {"width": range(1, 10), "height": range(1, 8), "glass": ("thin", "thick"), "panes": (1, 2)}
    prices = [
        Charge("Glass", WIDTH * HEIGHT * rng.randint(17, 19), GLASS == "thick", divisor=7, places=0),
        Charge("Seals", (WIDTH - HEIGHT) * rng.randint(4, 5), divisor=3, places=0),
        Charge("Oversize", rng.choice([0, 9]), (WIDTH > 6) | (HEIGHT > 5)),
        viadom.CostTable("width", {rng.randint(1, 9): rng.choice([0, 30])}),
        viadom.CostTable(["height", "panes"], {(rng.randint(1, 7), 2): rng.choice([0, 20])}),
    ]
    return Network(domains, [rule for rule in rules if rng.random() < 0.6]).with_prices(prices)


def check_sized_pair(seed):
    rng = random.Random(seed)
    old = sized_version(rng)
    new = sized_version(rng)
    joint = Joint(*paired(old, new, [], None), NEVER)
    run = Run(None, None)
    moves = PriceMoves(joint, *(Version(each, each.variables, "mac", run) for each in (old, new)))
    common = [each for each in all_solutions(old) if not new.violated_by(each)]
    amounts = [0, *(new.prices.price_of(each) - old.prices.price_of(each) for each in common)]
    found = [moves.largest(sign) for sign in (CHEAPEST, DEAREST)]
    return [each.amount if each else 0 for each in found] == [min(amounts), max(amounts)]


def test_the_extremes_lie_among_the_candidate_sizes(taken, monkeypatch):
    monkeypatch.setattr(distinctions, "FEW_VALUES", 4)
    monkeypatch.setattr(candidates, "BATCH", 20)
    assert all(map(check_sized_pair, range(12)))
    assert taken["candidate sizes"] > 6
    # It is sound only with a pair of candidates for each class that the rest of the model sees.
    monkeypatch.setattr(candidates, "joined", lambda readers, name, size: np.zeros(size, np.int64))
    assert not all(map(check_sized_pair, range(12)))


def test_a_new_rate_on_millimetres_is_exact_to_the_cent():
    """The two roundings make the difference go up and down a million times."""
    plain = Network({"width": range(400, 2401), "height": range(400, 2201)}, [WIDTH * HEIGHT <= 3_000_000])
    old, new = (
        plain.with_prices([Charge("Seals", rate * (WIDTH + HEIGHT), divisor=1000)]) for rate in (38, 36)
    )
    lengths = range(400 + 400, 2400 + 1250 + 1)
    cents = [(38 * length + 5) // 10 - (36 * length + 5) // 10 for length in lengths]
    change = diff(old, new)
    assert (change.rise, change.fall.amount) == (None, Decimal(-max(cents)) / 100)


@pytest.mark.parametrize("auxiliary", [[], ["panes"]])
def test_charges_cancel_only_if_all_that_they_add_is_alike(auxiliary):
    plain = with_auxiliary(Network({name: DOMAINS[name] for name in ("width", "panes")}), auxiliary)
    charge = Charge("Glass", WIDTH * PANES, WIDTH > 1, divisor=8)
    old = plain.with_prices([charge])
    assert diff(old, plain.with_prices([replace(charge, label="Panes", sku="P")])).prices == "same"
    edits = {"amount": WIDTH + PANES}, {"when": WIDTH > 2}, {"divisor": 4}, {"places": 1}
    for charges in [charge, charge], *([replace(charge, **edit)] for edit in edits):
        new = plain.with_prices(charges)
        change = diff(old, new)
        assert change.changed_charges == ("Glass",)
        Truth(old, new, common_variables(old, new)).check(change)


def test_a_charge_follows_renamed_variables_and_values():
    old = Network({"w": (1, 2), "glass": ("thin", "thick")})
    old = old.with_prices([Charge("Glass", 10 * old["w"], GLASS == "thick")])
    new = Network({"width": (1, 2), "glass": ("thick", "thin")})
    new = new.with_prices([Charge("Glass", 10 * WIDTH, GLASS == "thick")])
    assert diff(old, new, renamed={"w": "width"}).prices == "same"
    swapped = diff(old, new, renamed={"w": "width", ("glass", "thin"): "thick", ("glass", "thick"): "thin"})
    assert swapped.rise.parts == (Repricing({"glass": "thick", "width": 2}, 0, 20, "Glass"),)
    assert swapped.as_dict()["fall"]["parts"][0]["label"] == "Glass"


def cheapest_with(network, order):
    fitting = [each for each in all_solutions(network) if order.items() <= each.items()]
    return min(map(network.prices.price_of, fitting), default=None)


def test_orders_are_priced_with_their_charges():
    verdicts = Counter()
    for seed in range(200, 210):
        old, new = charged_pair(seed)
        orders = [{"width": width} for width in old.domains["width"]]
        for order, found in zip(orders, diff(old, new, orders=orders, count=False).orders, strict=True):
            was = cheapest_with(old, order)
            assert (found.old_price, found.new_price) == (
                was,
                None if was is None else cheapest_with(new, order),
            )
            verdicts[found.verdict] += 1
    assert verdicts["same"] and verdicts["repriced"]


def test_a_saved_budget_is_broken_by_a_dearer_charge(tmp_path):
    plain = Network({name: DOMAINS[name] for name in ("width", "height")})
    old, new = (plain.with_prices([Charge("Glass", rate * WIDTH * HEIGHT)]) for rate in (10, 12))
    window = Configurator(old)
    window.assign("width", 5)
    window.decide(viadom.Decision.budget(55))
    window.save(tmp_path / "order.json")
    [order] = diff(old, new, orders=tmp_path).orders
    assert (order.verdict, order.old_price) == ("broken", 50)
