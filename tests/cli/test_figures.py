"""count, price and sample."""

import csv
import io
from decimal import Decimal

import pytest

from tests import instances
from tests.cli.running import CAR, cars, run, run_json, values_of, written
from tests.cli.shop import price_of, products, range_of, shop_in
from viadom import Configurator, PriceRange, Undecided

STATES = [
    ([], {}),
    (["--assign", "body=suv"], {"body": "suv"}),
    (["--budget", "9420.50"], {"budget": Decimal("9420.50")}),
    (["--budget", "12 420,49", "--assign", "seats=4"], {"budget": Decimal("12420.49"), "seats": 4}),
]


@pytest.fixture
def shop(tmp_path):
    return shop_in(tmp_path)


def by_value(document):
    return {(name, row.pop("value")): row for name, rows in document["values"].items() for row in rows}


def having(found):
    return {
        (name, value): [car for car in found if car[name] == value]
        for name, values in values_of(found).items()
        for value in values
    }


def test_a_model_without_prices_can_be_counted_and_sampled_but_not_priced():
    assert run_json("count", CAR) == {"count": str(len(cars()))}
    assert run("count", CAR).stdout == f"{len(cars()):,} products.\n"
    assert run_json("sample", CAR)["samples"][0] in cars()
    for words in (["price"], ["count", "--budget", 5]):
        result = run(*words, CAR)
        assert result.exit_code == 2 and "--prices FILE" in result.stderr


@pytest.mark.parametrize(("words", "state"), STATES)
def test_counts(shop, words, state):
    found, result = products(**state), run_json("count", shop, "--values", *words)
    assert result["count"] == str(len(found))
    assert by_value(result) == {pair: {"count": str(len(each))} for pair, each in having(found).items()}


@pytest.mark.parametrize(("words", "state"), STATES)
def test_prices(shop, words, state):
    at_any_price = products(**{**state, "budget": None})
    assert run_json("price", shop, *words) == range_of(at_any_price)
    ranges = {pair: range_of(having(at_any_price)[pair]) for pair in having(products(**state))}
    assert by_value(run_json("price", shop, "--values", *words)) == ranges
    best = min(at_any_price, key=price_of)
    assert run_json("price", shop, "--cheapest", *words) == {"solution": best, "price": str(price_of(best))}


@pytest.mark.parametrize(("words", "state"), STATES)
def test_samples(shop, words, state):
    result = run_json("sample", shop, "-n", 300, "--seed", 1, *words)
    assert {tuple(car.values()) for car in result["samples"]} == {
        tuple(car.values()) for car in products(**state)
    }
    assert result["prices"] == [str(price_of(car)) for car in result["samples"]]


def test_the_seed_that_is_shown_repeats_the_draw(shop):
    first = run_json("sample", shop, "-n", 20)
    assert run_json("sample", shop, "-n", 20, "--seed", first["seed"]) == first


def test_samples_as_csv_are_orders_and_stay_text(shop, tmp_path):
    orders = written(tmp_path, "orders.csv", run("sample", shop, "-n", 9, "--csv").stdout)
    assert run_json("check", shop, orders)["feasible"] == 9
    text = run("sample", written(tmp_path, "t.csv", "a,b\n=1+1,-2\n"), "--csv").stdout
    assert list(csv.reader(io.StringIO(text))) == [["a", "b"], ["'=1+1", "-2"]]


def test_a_complete_product_has_a_parts_list_that_adds_up(tmp_path):
    (tmp_path / "options.csv").write_text(
        "option,value,price,sku\nlength,100..900,,\nhooks,0..4,1.25 each,H-7\n"
    )
    (tmp_path / "charges.csv").write_text("charge,amount,sku\nRail,length * 0.015,R-1\n")
    chosen = ["--assign", "length=301", "--assign", "hooks=3"]
    answer = run_json("price", tmp_path, *chosen)
    assert answer["low"] == "8.27"
    assert answer["parts_list"] == [
        {"sku": "H-7", "label": "hooks", "quantity": "3", "amount": "3.75"},
        {"sku": "R-1", "label": "Rail", "quantity": "1", "amount": "4.52"},
    ]
    assert ["R-1", "Rail", "1", "4.52"] in map(str.split, run("price", tmp_path, *chosen).stdout.splitlines())
    assert run_json("price", tmp_path, "--cheapest")["parts_list"][0]["amount"] == "1.50"
    refused = run("price", tmp_path, "--parts", *chosen[:2])
    assert refused.exit_code == 2 and "'hooks' is still open" in refused.stderr


def test_prices_in_words(shop):
    lines = run("price", shop, "--only", "roof", "--budget", 9300).stdout.splitlines()
    assert [line.split() for line in lines[2:4]] == [
        ["roof", "steel", "€8,850", "€12,800"],
        ["glass", "€9,270.50", "€13,220.50"],
    ]
    assert lines[5:] == [
        "From €8,850 to €13,220.50.",
        "The dearest prices take no account of the budget of €9,300.",
    ]


@pytest.mark.parametrize("words", [["--budget", 8849], ["--assign", "seats=7", "--assign", "body=city"]])
def test_no_product(shop, words):
    assert run_json("count", shop, *words, status=1) == {"count": "0"}
    assert run_json("price", shop, *words, status=1) == {"low": None, "high": None}
    assert run_json("sample", shop, *words, status=1)["samples"] is None
    assert run("count", shop, *words).stderr.endswith(f"viadom explain {shop} {' '.join(map(str, words))}\n")


def test_a_count_may_have_more_digits_than_python_prints(tmp_path):
    array = '<array id="x" size="[4400]"> 0..9 </array>'
    model = written(tmp_path, "m.xml", f'<instance format="XCSP3"><variables>{array}</variables></instance>')
    result = run_json("count", model, "--only", "x[0]")
    assert (result["count"], result["values"]["x[0]"][0]["count"]) == ("1" + "0" * 4400, "1" + "0" * 4399)
    assert run("count", model).stdout == "100" + ",000" * 1466 + " products.\n"


def test_bounds_are_marked_and_a_count_is_withheld(shop, monkeypatch):
    def give_up(self, over):
        raise Undecided

    monkeypatch.setattr(Configurator, "price_range", lambda self: PriceRange(8000, 14000, is_exact=False))
    monkeypatch.setattr(Configurator, "count", give_up)
    assert run_json("price", shop, status=3) == {"low": "8000", "high": "14000", "is_exact": False}
    assert run("price", shop).stdout.startswith("From >= €8,000 to <= €14,000.\nIncomplete")
    assert run_json("count", shop, status=3) == {"count": None}


@pytest.mark.parametrize("name", ["small", "medium", "big"])
def test_the_renault_catalogues(name):
    state = instances.expected(f"renault/{name}-prices.expected.json")[1]
    words = [instances.path(f"renault/{name}.xml"), "--prices", instances.path(f"renault/{name}-prices.xml")]
    words += ["--values", *(f"--assign={variable}={value}" for variable, value in state["decisions"])]
    count, price = run_json("count", *words), run_json("price", *words)
    assert (int(count["count"]), [int(price["low"]), int(price["high"])]) == (
        state["count"],
        state["price_range"],
    )
    counts, ranges = by_value(count), by_value(price)
    assert {pair: list(map(int, (counts[pair] | ranges[pair]).values())) for pair in counts} == {
        (variable, value): figures for variable, rows in state["values"].items() for value, *figures in rows
    }


@pytest.mark.parametrize("file", ["berkeleydb.uvl", "pc-richmond.xml", "busybox.dimacs", "automotive01.uvl"])
def test_the_counts_of_feature_models(file):
    expected = instances.expected("feature-models/counts.expected.json")[file.partition(".")[0]]
    result = run_json("count", instances.path(f"feature-models/{file}"), "--values")
    counts = by_value(result)
    assert int(result["count"]) == expected["count"]
    assert {name: int(counts[name, 1]["count"]) for name in expected["with_feature"]} == expected[
        "with_feature"
    ]


def test_the_prices_of_a_feature_model():
    def cents(figures):
        return [Decimal(figures[end]) * 100 for end in ("low", "high")]

    expected = instances.expected("feature-models/pc-richmond-prices.expected.json")
    model = instances.path("feature-models/pc-richmond.xml")
    result = run_json("price", model, "--price-attribute", "Price", "--values")
    ranges, wanted = by_value(result), expected["cents_with_feature"]
    assert cents(result) == expected["cents"]
    assert {name: cents(ranges[name, 1]) for name in wanted} == wanted
