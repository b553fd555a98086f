import pytest

import viadom
from tests.cli.configure.test_prompt import completed
from tests.cli.running import as_sets, run, run_json, saved, values_of, written
from tests.cli.shop import RULE, price_of, products, range_of, shop_in
from tests.formats.priced import MODEL, wcsp
from viadom import Network
from viadom.cli.configure.dialogue import Dialogue

NAMESAKES = Network(
    dict.fromkeys(["price", "count", "budget", "cheapest", "sample size", "Price band"], (1, 2))
)


@pytest.fixture
def shop(tmp_path):
    return shop_in(tmp_path)


@pytest.mark.parametrize(
    ("script", "budget"),
    [
        ("", 9000),
        ("budget 9300", 9300),
        ("Budget = €12000", 12000),
        ("budget 9300\nundo", 9000),
        ("budget none", None),
        ("retract budget", None),
        ("retract #1", None),
        ("save {0}/mine.json\nbudget none\nload {0}/mine.json", 9000),
    ],
)
def test_a_budget_is_a_decision(shop, tmp_path, script, budget):
    result = run_json("configure", shop, "--budget", 9000, stdin=f"{script.format(tmp_path)}\nbudget")
    assert as_sets(result["domains"]) == values_of(products(budget))
    assert result["steps"][-1]["budget"] == (budget and str(budget))


def test_a_budget_that_is_too_low_is_refused_unless_forced(shop):
    result = run_json(
        "configure", shop, stdin="roof=glass\nbody=suv\nbudget 9300\nbudget 9300 force", status=1
    )
    assert "11,850" in result["steps"][2]["error"]
    assert result["decisions"] == ["roof = glass", "a budget of 9,300"]


def test_figures_follow_the_decisions(shop):
    script = "roof=glass\ncount seats\nprice\ncheapest\nsample 50 seed 3\nsample 50 seed=3"
    _, count, price, cheapest, sample, again = run_json("configure", shop, stdin=script)["steps"]
    found = products(roof="glass")
    assert (count["count"], count["values"]["seats"][-1]) == (str(len(found)), {"value": 7, "count": "1"})
    assert range_of(found).items() <= price.items()
    assert cheapest["solution"] == min(found, key=price_of)
    assert values_of(sample["samples"]) == values_of(found) and again["samples"] == sample["samples"]


def test_why_gives_the_price_or_the_owner_s_words(shop):
    text = run("configure", shop, stdin="body=suv\nbudget 12100\nwhy roof=glass").stdout
    assert text.endswith(
        "by body = suv and a budget of €12,100; the cheapest such product costs €12,270.50.\n"
    )
    assert run("configure", shop, stdin="body=city\nwhy seats=7 with constraints").stdout.endswith(
        f":\n  {RULE}\n"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("budget lots", "not an amount"),
        ("sample 0", "Write: sample"),
        ("count rof", "'roof'"),
        ("cheapest 1", "Write"),
    ],
)
def test_a_bad_line_says_what_is_wrong(shop, line, message):
    result = run("configure", shop, stdin=line)
    assert result.exit_code == 2 and message in result.stderr


def test_variables_may_be_named_like_the_commands(tmp_path):
    script = "price=1\ncount = 2\nbudget =1\nsample size=2\nPrice band = 1\nretract budget\ncount"
    result = run_json("configure", saved(NAMESAKES.with_prices({}), tmp_path), stdin=script)
    assert result["decisions"] == ["price = 1", "count = 2", "sample size = 2", "Price band = 1"]
    assert result["steps"][-1]["count"] == "4"


def test_save_does_not_replace_the_price_file(tmp_path):
    model, prices = (
        written(tmp_path, "m.xml", MODEL),
        written(tmp_path, "p.xml", text := wcsp(("x", 0, "5:1"))),
    )
    assert run("configure", model, "--prices", prices, stdin=f"save {prices}").exit_code == 2
    assert prices.read_text() == text


def test_completion_and_help(shop):
    dialogue = Dialogue("", viadom.load(shop), [])
    for text, lines in [
        ("che", ["cheapest"]),
        ("price roof s", ["price roof seats"]),
        ("budget ", ["budget none"]),
        ("budget 5 ", ["budget 5 force"]),
        ("sample 5 ", ["sample 5 seed"]),
    ]:
        assert completed(dialogue, text) == lines
    assert completed(Dialogue("", NAMESAKES, []), "price = ") == ["price = 1", "price = 2"]
    assert dialogue.answer("help budget").lines[0].startswith("budget [AMOUNT")
