"""The small inputs with expected results that lie beside the checkout. The tests skip where they are absent."""

import json
from pathlib import Path

import pytest

import viadom

CASES = Path(__file__).parents[3] / "shared" / "cases"
FOLDERS = ("catalogues", "dimacs", "featureide", "flatzinc", "other", "projection", "sxfm", "uvl", "xcsp3")
#: This case wants a String feature refused that no constraint reads. `slips/string.uvl` is later, and wants it read.
OVERRULED = {"uvl/free-string.uvl": {"warns": ["Motto"], "count": 4}}


def cases():
    if not CASES.is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=f"the cases are not in {CASES}"))]
    return [
        pytest.param(
            CASES / folder / name, OVERRULED.get(f"{folder}/{name}", expected), id=f"{folder}/{name}"
        )
        for folder in FOLDERS
        for name, expected in json.loads((CASES / folder / "expected.json").read_bytes()).items()
    ]


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
@pytest.mark.parametrize(("path", "expected"), cases())
def test_a_case_gives_its_expected_result(path, expected):
    assert expected.keys() & {"refused", "warns", "status", "domains", "count"}
    if "refused" in expected:
        with pytest.raises(viadom.InputError) as caught:
            viadom.load(path)
        # The file's own name is no evidence.
        assert_holds(str(caught.value).removeprefix(str(path)), expected["refused"])
        return
    if "warns" in expected:
        with pytest.warns(viadom.ViadomWarning) as warned:
            network = viadom.load(path)
        assert_holds(
            " ".join(str(each.message).removeprefix(str(path)) for each in warned), expected["warns"]
        )
    else:
        network = viadom.load(path)
    if "count" in expected:
        assert viadom.count_solutions(network) == expected["count"]
        assert len(list(viadom.solutions(network))) == expected["count"]
    if "price_range" in expected:
        assert_prices(network, expected)
    closure = viadom.enforce(network)
    if "status" in expected:
        assert closure.status == expected["status"]
    domains = expected.get("domains", {})
    assert {name: set(closure.domains[name]) for name in domains} == {
        name: set(values) for name, values in domains.items()
    }


def assert_prices(network, expected):
    products = [(each, network.prices.price_of(each)) for each in viadom.solutions(network)]
    prices = sorted(price for _, price in products)
    assert [str(prices[0]), str(prices[-1])] == expected["price_range"]
    affordable = [each for each, price in products if price <= expected["budget"]]
    for name, values in expected["domains_within_budget"].items():
        assert {each[name] for each in affordable} == set(values)


def assert_holds(message, words):
    assert [word for word in words if word.casefold() not in message.casefold()] == [], message
