"""The slips and the made-to-measure products that lie beside the checkout. The tests skip where they are absent."""

import json
from decimal import Decimal

import pytest

import viadom
from tests.formats.spreadsheets import loaded
from tests.formats.test_cases import CASES, assert_holds

KEYS = {
    "about",
    "refused",
    "warns",
    "or_refused",
    "count",
    "price_range",
    "domains",
    "budget",
    "domains_within_budget",
}


def cases():
    if not CASES.is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=f"the cases are not in {CASES}"))]
    return [
        pytest.param(CASES / folder / name, expected, id=f"{folder}/{name}")
        for folder in ("slips", "measures")
        for name, expected in json.loads((CASES / folder / "expected.json").read_bytes()).items()
    ]


@pytest.mark.parametrize(("path", "expected"), cases())
def test_a_case_gives_its_expected_result(path, expected):
    assert expected.keys() <= KEYS
    try:
        network, warned = loaded(path)
    except viadom.InputError as error:
        refusal = str(error).removeprefix(str(path))
        if not expected.keys() & {"refused", "or_refused"}:
            raise
        assert_holds(refusal, expected.get("refused", ["cell"]))
        return
    assert "refused" not in expected
    if "warns" in expected:
        assert_holds(" ".join(each.removeprefix(str(path)) for each in warned), expected["warns"])
        assert "assumed" in {finding.kind for finding in viadom.lint(network)}
    if "count" in expected:
        assert viadom.count_solutions(network) == expected["count"]
    if "price_range" in expected:
        assert tuple(viadom.Configurator(network).price_range()) == tuple(
            map(Decimal, expected["price_range"])
        )
    if "domains" in expected:
        assert_domains(network, expected["domains"])
    if "budget" in expected:
        assert_domains(network.with_budget(expected["budget"]), expected["domains_within_budget"])


def assert_domains(network, expected):
    domains = viadom.enforce(network).domains
    assert [name for name, values in expected.items() if set(domains[name]) != set(values)] == []
