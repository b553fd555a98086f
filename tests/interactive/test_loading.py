"""Configurations of every kind in a configurator, and saved decisions as orders."""

import json
import random

import pytest

import viadom
from tests.brute_force import all_solutions
from tests.cli.running import run, written
from tests.formats.orders.phone import FILES, PHONE, PRODUCT, UVL, XML, checked, stream
from viadom import Configurator, Decision, FormatError, Network, ViadomWarning
from viadom.formats.orders.saved import as_document


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_loads(name):
    phone = Configurator(PHONE)
    assert phone.load(stream(FILES[name], name)).dropped == ()
    assert {feature: phone.domains[feature] for feature in PRODUCT} == {x: (a,) for x, a in PRODUCT.items()}


def test_a_product_loads_from_a_mapping():
    assert Configurator(PHONE).load(PRODUCT).fixed["High res"] == 1


def test_an_automatic_selection_is_a_decision_only_if_it_no_longer_follows():
    phone = Configurator(PHONE)
    phone.load(stream(XML))
    assert list(map(str, phone.decisions)) == ["GPS = 0", "Caméra = 1"]
    loose = Configurator(Network(PHONE.domains))
    loose.load(stream(XML))
    assert {each.variable: each.value for each in loose.decisions} == PRODUCT


def test_what_is_left_out_gives_way_to_what_is_chosen():
    step = Configurator(PHONE).load(stream("Calls\nCaméra\nRadio\n", "old.config"))
    assert [str(each.decision) for each in step.dropped] == ["Radio = 1", "High res = 0"]
    assert step.fixed["Caméra"] == 1


def test_a_folder_loads_only_if_it_has_one_order(tmp_path):
    phone = Configurator(PHONE)
    written(tmp_path, "a.xml", XML)
    phone.load(tmp_path)
    written(tmp_path, "b.xml", XML)
    with pytest.raises(FormatError, match=r"holds 2 orders .*a\.xml, .*b\.xml"):
        phone.load(tmp_path)
    assert len(phone.decisions) == 2


def test_the_prompt_says_what_it_took_an_omission_for(tmp_path):
    model = written(tmp_path, "phone.uvl", UVL)
    path = written(tmp_path, "my phone.config", "Calls\nHigh res\n")
    whole, partial = (run("configure", model, stdin=f"load {path}{words}") for words in ("", " blank=open"))
    assert "Decided GPS = 0." in whole.stdout and "taken as unselected" in whole.stderr
    assert "GPS" not in partial.stdout and "taken as open" in partial.stderr


def test_saved_decisions_of_every_kind_are_judged_as_brute_force_does():
    a, b, c = (viadom.Variable(name, range(3)) for name in "abc")
    network = Network([a, b, c], [a != b, b + c != 2]).with_prices({"a": {1: 5, 2: 9}, "c": {0: 3}})
    pool = {
        Decision.assign("a", 1): lambda s: s["a"] == 1,
        Decision.assign("b", 2): lambda s: s["b"] == 2,
        Decision.exclude("c", [1, 2]): lambda s: s["c"] == 0,
        Decision.restrict("b", [1, 2]): lambda s: s["b"] > 0,
        Decision.post(a > c): lambda s: s["a"] > s["c"],
        Decision.post(b < c): lambda s: s["b"] < s["c"],
    }
    solutions = all_solutions(network)

    def least(decisions):
        left = [s for s in solutions if all(pool[each](s) for each in decisions)]
        return min(((0, 5, 9)[s["a"]] + 3 * (s["c"] == 0) for s in left), default=None)

    chance = random.Random(0)
    verdicts = set()
    for _ in range(40):
        decisions = chance.sample(list(pool), chance.randint(1, 4))
        own, given = chance.choice([None, 4, 8]), chance.choice([None, 6])
        budgets = [] if own is None else [Decision.budget(own)]
        text = json.dumps(as_document(network, budgets + decisions))
        (order,) = checked(text, network=network, budget=given)
        blamed = [*(Decision.assign(*pair) for pair in order.cells.items()), *order.decisions]
        if least(decisions) is None:
            assert order.verdict == "conflict" and least(blamed) is None
            assert all(least([each for each in blamed if each != dropped]) is not None for dropped in blamed)
        elif least(decisions) > min(own or 99, given or 99):
            assert (order.verdict, order.cheapest) == ("over budget", least(blamed))
        else:
            assert order.verdict == "feasible"
        verdicts.add(order.verdict)
    assert len(verdicts) == 3


def test_saved_decisions_on_what_is_gone():
    def judged(*decisions):
        return checked(json.dumps(as_document(PHONE, [Decision.assign("GPS", 1), *decisions])))[0]

    assert judged(Decision.exclude("Calls", 5)).verdict == "feasible"
    assert judged(Decision.restrict("Calls", [5, 6])).verdict == "unknown value"
    with pytest.warns(ViadomWarning, match="2 names"):
        assert judged(Decision.post(viadom.Variable("Radio") > 0), Decision.budget(5)).ignored == (
            "Radio",
            "budget",
        )
