"""What customers are told."""

import re

import pytest

from tests.web.serving import ask, assign, budget, client_of, edited_bicycles
from viadom import Network
from viadom.web import reasons
from viadom.web.wording import Wording

BELT = "A belt cannot move between sprockets."
DERAILLEUR = assign("gears", "derailleur")


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    rules = "message\npaint != honey,Sold out\npaint = poppy excludes frame = step-through,\n"
    return edited_bicycles(tmp_path_factory.mktemp("shop"), ("rules.csv", "message\n", rules))


@pytest.fixture(scope="module")
def client(network):
    return client_of(network)


@pytest.mark.parametrize("constraints", [False, True])
@pytest.mark.parametrize(
    ("decisions", "wanted", "messages", "words"),
    [
        (
            [DERAILLEUR],
            ("drive", "belt"),
            [BELT],
            f"It does not go with “Gears: 11-speed derailleur”. {BELT}",
        ),
        ([DERAILLEUR], ("paint", "honey"), ["Sold out"], "Sold out."),
        ([assign("model", "touring")], ("gears", "single"), [], "It does not go with “Model: Touring”."),
        ([assign("paint", "poppy")], ("frame", "step-through"), [], "It does not go with “Paint: Poppy”."),
        (
            [budget(1000)],
            ("lights", "wired"),
            ["Wired lights need the main battery."],
            "It does not go with the budget of €1,000. Wired lights need the main battery. "
            "The cheapest such product costs €1,639.",
        ),
    ],
)
def test_an_explanation_is_in_labels_and_messages(client, decisions, wanted, messages, words, constraints):
    why = ask(client, "explanation", decisions, variable=wanted[0], value=wanted[1], constraints=constraints)
    assert (why["messages"], why["words"]) == (messages, words)


def test_no_reason_names_a_sheet_a_row_or_a_rules_text(client, network):
    decisions = [assign("model", "cargo"), assign("height", 160), assign("drive", "belt"), budget(3200)]
    left = ask(client, "domains", decisions)["domains"]
    for variable, values in left.items():
        for value in [each for each in network.domains[variable] if each not in values][:3]:
            words = ask(client, "explanation", decisions, variable=variable, value=value)["words"]
            assert not re.search(r"row \d|not allowed|handlebars|\.csv|=|model itself", words), words


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (
            assign("drive", "belt"),
            f"“Drive: Belt” is not possible. It does not go with “Gears: 11-speed derailleur”. {BELT}",
        ),
        (assign("paint", "honey"), "“Paint: Honey” is not possible. Sold out."),
        (
            {"kind": "exclude", "variable": "drive", "values": ["chain"]},
            f"“Drive: not Chain” is not possible. It does not go with “Gears: 11-speed derailleur”. {BELT}",
        ),
        (
            budget(800),
            "A budget of €800 is not enough. The cheapest product with “Gears: 11-speed derailleur” costs €900.",
        ),
        (budget("99.5"), "A budget of €99.50 is not enough. The cheapest product costs €690."),
    ],
)
def test_a_conflict_has_words(client, last, words):
    refusal = ask(client, "domains", [DERAILLEUR, last], status=409)
    assert refusal["words"] == words and words.endswith(refusal["explanation"]["words"])


def test_what_an_old_link_loses_has_words(client):
    decisions = [DERAILLEUR, assign("paint", "honey"), assign("drive", "belt"), assign("model", "tandem")]
    dropped = ask(client, "load", decisions, format="viadom-configuration", version=1)["dropped"]
    assert {each["subject"]: each["words"] for each in dropped} == {
        "Model: tandem": "It is no longer offered.",
        "Paint: Honey": "Sold out.",
        "Drive: Belt": f"It does not go with “Gears: 11-speed derailleur”. {BELT}",
    }
    assert dropped[1]["reason"] == "paint = honey is impossible: Sold out"


def test_what_gives_way_to_a_forced_choice_has_words(client, monkeypatch):
    [dropped] = ask(client, "force", [DERAILLEUR], decision=assign("drive", "belt"))["dropped"]
    assert dropped["words"] == f"It does not go with “Drive: Belt”. {BELT}"
    [dropped] = ask(client, "force", [budget(700)], decision=assign("drive", "belt"))["dropped"]
    assert dropped["subject"] == "Budget: €700"
    assert dropped["words"] == "The cheapest product with “Drive: Belt” costs €829.50."
    assert ask(client, "force", status=409, decision=assign("paint", "honey"))["words"].endswith("Sold out.")

    monkeypatch.setattr(reasons, "_PATIENCE", 0)
    [dropped] = ask(client, "force", [DERAILLEUR], decision=assign("drive", "belt"))["dropped"]
    assert dropped["words"] == "It does not go with your other choices."


def test_amounts_are_written_as_on_the_page():
    wording = Wording(Network({"x": [0, 1]}).with_prices({"x": {1: 5}}, currency="CHF"))
    assert wording.money(-1420) == "\N{MINUS SIGN}CHF\N{NO-BREAK SPACE}1,420"
