"""The page on a generated model of the size of a kernel's configuration."""

import json

import pytest
from playwright.sync_api import expect

import viadom
from tests.web.serving import client_of, served
from viadom.web import create_app

OPTIONS = 7000


def gates(folder, options=OPTIONS):
    """Each option equals the two unnamed variables after it. OPT_1 needs OPT."""
    names = [f"OPT_{number}" for number in range(1, options)] + ["OPT"]
    comments = [f"c {3 * place + 1} {name}" for place, name in enumerate(names)]
    clauses = [f"-1 {3 * options - 2} 0"]
    for first in range(1, 3 * options, 3):
        clauses += [f"-{first} {first + 1} 0", f"-{first + 1} {first + 2} 0", f"-{first + 2} {first} 0"]
    path = folder / "gates.dimacs"
    path.write_text("\n".join([*comments, f"p cnf {3 * options} {len(clauses)}", *clauses]))
    return viadom.load(path)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return gates(tmp_path_factory.mktemp("large"))


def traffic(user):
    """The bytes of each answer of the API so far, by its route."""
    entries = user.page.evaluate("performance.getEntriesByType('resource').map((each) => each.toJSON())")
    return {
        each["name"].split("/")[-1]: each["encodedBodySize"] for each in entries if "/api/" in each["name"]
    }


def test_the_page_stays_small_and_keeps_to_the_named_variables(user, network):
    with served(create_app(network)) as address:
        user.open(address)
        search = user.page.get_by_role("searchbox")
        assert user.shown()[:3] == ["OPT_1", "OPT_2", "OPT_3"]
        search.fill("opt")
        assert user.shown()[:2] == ["OPT", "OPT_1"]
        user.pick("OPT_1", "1")
        assert user.bar() == "2 of 7,000 options settled"
        expect(user.page.get_by_role("status")).to_have_text("Now settled: OPT (1).")
        assert user.page.locator("*").count() < 2000
        sizes = traffic(user)
        assert "counts" not in sizes and sizes["model?runs=true"] < 100_000 and sizes["domains"] < 1000

        search.fill("x")
        assert user.shown() == []
        search.fill("x5")
        user.pick("x5", "0")
        assert user.choices() == ["OPT_1: 1", "x5: 0"]
        assert user.violations() == []
        search.clear()
        user.page.get_by_label("Show", exact=True).select_option("unnamed")
        assert user.shown()[:3] == ["x2", "x3", "x5"]
        assert user.page.locator("*").count() < 2000


def test_a_vast_model_is_counted_on_request_and_priced_only_as_a_whole(user, network, monkeypatch):
    counts = [7, 8, viadom.Undecided]

    def count(configurator):
        if (outcome := counts.pop()) is viadom.Undecided:
            raise outcome
        return outcome

    monkeypatch.setattr(viadom.Configurator, "count", count)
    monkeypatch.setattr(viadom.Configurator, "price_range", lambda _: viadom.PriceRange(0, 5))
    with served(create_app(network.with_prices({"OPT": {1: 5}}))) as address:
        user.open(address)
        assert user.bar() == "From 0 to 5" and traffic(user)["prices"] < 1000
        user.press("Count the products")
        expect(user.page.get_by_role("alert")).to_contain_text("could not be counted")
        user.press("Count the products")
        assert user.bar().endswith("8 possible products")
        user.pick("OPT_2", "1")
        assert user.bar().endswith("7 possible products")


def test_a_product_is_whole_only_with_its_unnamed_variables(user, tmp_path):
    (tmp_path / "one.dimacs").write_text("c 1 A\np cnf 102 1\n1 2 0\n")
    network = viadom.load(tmp_path / "one.dimacs")
    with served(create_app(network)) as address:
        user.open(address)
        user.pick("A", "0")
        assert user.shown() == ["A"]
        expect(user.page.get_by_text("Download the whole product")).to_be_hidden()
        user.press("Complete")
        product = json.loads(user.download("Download the whole product").read_text())
        assert tuple(product) == network.variables and not network.violated_by(product)


def test_unnamed_variables_are_shown_if_there_are_no_others(user, tmp_path):
    (tmp_path / "plain.dimacs").write_text("p cnf 200 0\n")
    with served(create_app(viadom.load(tmp_path / "plain.dimacs"))) as address:
        user.open(address)
        assert user.shown()[1] == "x2"


def test_a_long_description_is_compressed_only_for_those_who_accept_that(tmp_path):
    client = client_of(gates(tmp_path, 600))
    plain = client.get("model", headers={"Accept-Encoding": "identity"})
    for accepted, encoding in [("br, gzip;q=0.5", "gzip"), ("gzip;q=0, br", None), ("br", None)]:
        response = client.get("model", headers={"Accept-Encoding": accepted})
        assert (response.headers.get("Content-Encoding"), response.content) == (encoding, plain.content)
        again = {"Accept-Encoding": accepted, "If-None-Match": response.headers["ETag"]}
        assert client.get("model", headers=again).status_code == 304
