"""Schemathesis makes requests from our own API description, and checks the answers against it."""

import os
import random

import pytest
import schemathesis
from hypothesis import given, settings, strategies
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from tests.web.serving import car
from viadom.web import create_app

CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


@pytest.fixture(scope="module")
def description():
    priced = car().with_prices({"body": {"suv": "900.50"}})
    return schemathesis.openapi.from_asgi("/openapi.json", create_app(priced, allowed_hosts=["testserver"]))


@pytest.mark.parametrize(
    "route",
    [
        "model",
        "status",
        "domains",
        "explanation",
        "repairs",
        "completion",
        "save",
        "load",
        "force",
        "counts",
        "samples",
        "prices",
        "cheapest",
        "totals",
        "quote",
    ],
)
def test_no_request_causes_a_server_error_or_an_undescribed_answer(description, route):
    operation = description.find_operation_by_id(route)
    modes = [GenerationMode.POSITIVE] if route in ("model", "status") else GenerationMode

    @settings(max_examples=int(os.environ.get("VIADOM_API_EXAMPLES", 10)))
    @given(strategies.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
    def check(case):
        call_and_check(case)
        case.body = with_real_names(case.body, random.Random(ascii(case.body)))
        call_and_check(case)

    check()


def call_and_check(case):
    """A request that gives itself next to no time rightly gets 504."""
    response = case.call()
    is_hasty = response.status_code == 504 and (case.body.get("timeout") or 1) < 1
    case.validate_response(
        response, checks=[each for each in CHECKS if not (is_hasty and each is not_a_server_error)]
    )


def with_real_names(data, rng):
    """Made-up names are refused at the door. With the car's own, the same request reaches the search."""
    if isinstance(data, list):
        return [with_real_names(each, rng) for each in data]
    if not isinstance(data, dict):
        return data
    variable = rng.choice(car().variables)
    values = rng.sample(car().domains[variable], 2)
    real = {"variable": variable, "value": values[0], "values": values, "near": {variable: values[1]}}
    real["variables"] = [variable]
    return {key: real[key] if key in real else with_real_names(each, rng) for key, each in data.items()}
