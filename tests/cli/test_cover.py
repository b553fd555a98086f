"""The commands `cover` and `coverage`."""

import csv
import io

import pytest

import viadom
from tests.cli.running import CAR, cars, cars_with, run, run_json, saved, written
from tests.covering import as_tuples, free, tuples_in
from viadom.queries.covers import improving

PHONE = """features
    Phone {abstract}
        optional
            Camera
            Radio
            Maps
constraints
    Maps => Camera
"""


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 1_000_000)


def test_it_prints_a_table_and_what_is_proved(tmp_path):
    result = run("cover", saved(free(2, 3), tmp_path))
    header, _, *rows, _, held, bound = result.stdout.splitlines()
    assert (result.exit_code, header.split()) == (0, ["#", "x0", "x1"])
    assert sorted(row.split()[1:] for row in rows) == [[a, b] for a in "01" for b in "012"]
    assert (held, bound) == ("6 products hold all 6 valid pairs.", "No complete cover is smaller.")


def test_a_wide_model_gets_a_block_for_each_product(tmp_path):
    assert run("cover", saved(free(*[2] * 13), tmp_path)).stdout.startswith("Product 1:\n  x0 = ")


def test_its_options_reach_the_library():
    over = ["body", "engine", "trim", "roof"]
    found = run_json(
        "cover", CAR, "--strength", 3, "--over", ",".join(over), "--assign", "body=suv", "--seed", 4
    )
    assert all(product in cars() for product in found["products"])
    assert tuples_in(found["products"], 3, over) == tuples_in(cars_with({"body": "suv"}), 3, over)
    assert (found["is_complete"], found["seed"], found["size"]) == (True, 4, len(found["products"]))


def test_a_cover_in_csv_has_full_coverage(tmp_path):
    result = run("cover", CAR, "--csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    summary = f"{len(rows)} products hold all {len(tuples_in(cars(), 2))} valid pairs.\n"
    assert result.stderr.startswith(summary)
    assert run("coverage", CAR, written(tmp_path, "cover.csv", result.stdout)).stdout == summary


def test_configurations_of_featureide_are_written_measured_and_included(tmp_path):
    model = written(tmp_path, "phone.uvl", PHONE)
    assert run("cover", model, "--concrete", "--to", "featureide", "-o", tmp_path / "tests").exit_code == 0
    measured = run_json("coverage", model, tmp_path / "tests", "--concrete")
    assert (measured["covered"], measured["valid"], measured["missing"]) == (11, 11, [])
    assert run_json("cover", model, "--include", tmp_path / "tests")["size"] == measured["size"]


def test_a_largest_size_that_is_too_small_is_incomplete(tmp_path):
    result = run("cover", saved(free(2, 3), tmp_path), "--max-size", 4)
    assert result.exit_code == 3
    assert result.stdout.splitlines()[-3:] == [
        "4 products hold 4 of the 6 valid pairs (66.66%).",
        "Incomplete: there is no complete cover within --max-size 4.",
        "A complete cover needs at least 6.",
    ]


def test_with_no_time_nothing_is_called_exact_and_no_file_is_replaced(tmp_path):
    orders = written(tmp_path, "orders.csv", "body\nsuv\n")
    for command in (["cover", CAR, "-o", orders, "--overwrite"], ["coverage", CAR, orders]):
        result = run(*command, "--timeout", 0)
        assert result.exit_code == 3
        assert "at least 0 of at most" in result.stdout and "Incomplete: time ran out" in result.stdout
    assert orders.read_text() == "body\nsuv\n"


def test_a_model_with_no_product_has_status_1(tmp_path):
    model = saved(viadom.generators.pigeonhole(2), tmp_path)
    result = run("cover", model)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "viadom explain" in result.stderr


def test_coverage_lists_what_is_missing_and_what_is_infeasible(tmp_path):
    model = saved(free(2, 2), tmp_path)
    orders = written(tmp_path, "orders.csv", "x0,x1\n0,0\n1,7\n1,1\n0,1\n")
    assert run("coverage", model, orders).stdout.splitlines() == [
        "Missing pairs:",
        "  x0 = 1, x1 = 0",
        "",
        "Infeasible, and so left out:",
        f"  {orders}, line 3",
        "",
        "3 products hold 3 of the 4 valid pairs (75.00%).",
    ]


def test_a_long_list_of_missing_pairs_is_cut_unless_all_are_asked_for(tmp_path):
    model = saved(free(8, 8), tmp_path)
    orders = written(tmp_path, "orders.csv", "x0,x1\n0,0\n")
    assert "... and 23 more pairs; --all lists them." in run("coverage", model, orders).stdout
    assert len(as_tuples(run_json("coverage", model, orders, "--all")["missing"])) == 63


def test_an_infeasible_product_to_include_is_named_by_its_line(tmp_path):
    result = run("cover", CAR, "--include", written(tmp_path, "must.csv", "body,roof\nsuv,\nsuv,fabric\n"))
    assert result.exit_code == 2 and "must.csv, line 3 cannot be included" in result.stderr


def test_the_bound_with_included_products_is_not_claimed_for_all_covers(tmp_path):
    rows = "".join(f"{number // 4},{number // 2 % 2},{number % 2}\n" for number in range(8))
    result = run(
        "cover",
        saved(free(2, 2, 2), tmp_path),
        "--include",
        written(tmp_path, "all.csv", f"x0,x1,x2\n{rows}"),
    )
    assert result.stdout.endswith("No complete cover with a product for each included one is smaller.\n")


def test_the_advice_on_a_variable_that_is_no_feature_can_be_followed(tmp_path):
    model = saved(free(2, 2, 3), tmp_path)
    command = ["cover", model, "--to", "featureide", "-o", tmp_path / "tests"]
    assert "name only features with the option over" in run(*command).stderr
    assert run(*command, "--over", "x0,x2").exit_code == 2
    assert run(*command, "--over", "x0,x1").exit_code == 0
    assert run_json("coverage", model, tmp_path / "tests", "--over", "x0,x1")["is_complete"]
    assert run("cover", model, "--over", "x0,x1", "--csv").stdout.startswith("x0,x1,x2\n")
