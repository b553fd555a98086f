"""Prices and --budget in the commands that are about something else."""

from decimal import Decimal

import pytest

import viadom
from tests.cli.running import CAR, as_sets, run, run_json, values_of, written
from tests.cli.shop import RULE, price_of, products, shop_in
from tests.formats.priced import price_list
from viadom import InputError
from viadom.cli.app import app
from viadom.cli.inputs import parse_amount, typed_amount


@pytest.fixture
def shop(tmp_path):
    return shop_in(tmp_path)


def test_every_command_that_reads_a_model_takes_prices_and_a_budget():
    for name in {*app.list_commands(None)} - {"init"}:
        flags = {flag for parameter in app.get_command(None, name).params for flag in parameter.opts}
        assert {"--prices", "--price-attribute", "--budget"} <= flags, name


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("9000", 9000),
        ("-5", -5),
        ("12,5", "12.5"),
        ("1,234.50", "1234.5"),
        ("1.234.567", 1234567),
        ("9 000", 9000),
        ("0.125", "0.125"),
        ("1.1250", "1.125"),
    ],
)
def test_an_amount_is_read_as_people_write_it(text, amount):
    assert parse_amount(text) == parse_amount(typed_amount(parse_amount(text))) == Decimal(amount)


@pytest.mark.parametrize("text", ["9,000", "9.000", "", "9k", "1e3", "nan", "1,2,3", "9 00", "1" * 40])
def test_a_doubtful_amount_is_refused(text):
    with pytest.raises(InputError, match="amount"):
        parse_amount(text)


def test_enforce_solve_and_puzzle_keep_to_the_budget(shop):
    words, affordable = [shop, "--budget", 9300], products(9300)
    assert as_sets(run_json("enforce", *words)["domains"]) == values_of(affordable)
    assert run_json("solve", *words, "--assign", "roof=glass")["solution"] in affordable
    assert run_json("puzzle", *words)["solution"] in affordable


@pytest.mark.parametrize("name", ["cheap.xml", "cheap.xlsx", "cheap/"])
def test_a_tightened_catalogue_reads_back_although_its_rules_name_lost_values(shop, tmp_path, name):
    run_json("tighten", shop, "--budget", 9300, "-o", f"{tmp_path}/{name}")
    assert price_list(viadom.load(tmp_path / name)) == {
        tuple(car.values()): price_of(car) for car in products(9300)
    }


def test_a_tightened_catalogue_can_be_written_as_clauses(shop, tmp_path):
    result = run("tighten", shop, "--budget", 9300, "-o", tmp_path / "cheap.cnf")
    assert "The prices are left out" in result.stderr
    assert run_json("count", tmp_path / "cheap.cnf") == {"count": str(len(products(9300)))}


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.csv", "in / for a folder"), ("a.fzn", ".uvl or .xlsx"), ("a.uvl", "feature tree")],
)
def test_tighten_refuses_an_output_before_the_work(shop, tmp_path, monkeypatch, name, message):
    monkeypatch.setattr(viadom, "tighten", None)
    result = run("tighten", shop, "-o", tmp_path / name)
    assert result.exit_code == 2 and message in result.stderr


def test_explain_speaks_in_the_owner_s_words(shop):
    assert run("explain", shop, "seats=7", "--assign", "body=city").stdout.splitlines()[1:] == [f"  {RULE}"]
    text = run("explain", shop, "roof=fabric", "--assign", "body=suv").stdout
    assert "not allowed, row 2" in text and "table(" not in text


def test_explain_blames_the_budget_only_where_it_is_the_cause(shop):
    words = ["explain", shop, "--budget", 12100, "--assign", "body=suv", "--assign", "seats=2"]
    assert run(*words, "roof=glass").stdout == (
        "roof = glass is ruled out by body = suv and a budget of €12,100; "
        "the cheapest such product costs €12,270.50.\n"
    )
    assert run_json(*words, "roof=glass", status=1)["cheapest"] == "12270.50"
    assert "budget" not in run_json(*words, "roof=fabric", status=1)
    assert run_json(*words, "roof=steel")["status"] == "satisfiable"
    assert run("explain", shop, "--budget", 5).stdout == (
        "There is no solution with a budget of €5; the cheapest such product costs €8,850.\n"
    )


def test_check_tells_orders_that_cost_too_much(shop, tmp_path):
    orders = written(tmp_path, "orders.csv", "body,seats\ncity,4\nsuv,4\ncity,7\n")
    assert run_json("check", shop, orders, "--budget", 9000)["infeasible"] == [
        {"line": 3, "reason": "over budget", "cells": {"body": "suv"}, "cheapest": "11850"},
        {"line": 4, "reason": "conflict", "cells": {"body": "city", "seats": 7}},
    ]
    assert (
        "body = suv is over budget, at €11,850 or more" in run("check", shop, orders, "--budget", 9000).stdout
    )
    assert run_json("check", shop, orders, "--budget", 5, status=1)["feasible"] == 0


def test_info_tells_of_prices_and_options(shop):
    for model, is_so in ((shop, True), (CAR, False)):
        figures = run_json("info", model)
        assert (figures["has_prices"], figures["has_option_list"]) == (is_so, is_so)
    assert ["prices", "yes"] in map(str.split, run("info", shop).stdout.splitlines())
