import random

import pytest

import viadom
from tests import instances
from tests.cli.running import CAR, cars_with, run, run_json, saved, written
from tests.formats.orders.phone import UVL, XML
from viadom import Configurator, generators


def test_verdicts_and_conflicts_match_the_list_of_all_cars(tmp_path):
    chance, domains = random.Random(0), viadom.load(CAR).domains
    orders = [
        {x: chance.choice(values) for x, values in domains.items() if chance.random() < 0.4}
        for _ in range(60)
    ]
    orders = [order for order in orders if order] * 2
    rows = [",".join(str(order.get(x, chance.choice(["", "*"]))) for x in domains) for order in orders]
    result = run_json("check", CAR, written(tmp_path, "orders.csv", "\n".join([",".join(domains), *rows])))
    infeasible = [line for line, order in enumerate(orders, 2) if not cars_with(order)]
    assert 0 < len(infeasible) < len(orders)
    assert (result["rows"], result["feasible"]) == (len(orders), len(orders) - len(infeasible))
    assert [row["line"] for row in result["infeasible"]] == infeasible
    for row in result["infeasible"]:
        cells = row["cells"]
        assert cells.items() <= orders[row["line"] - 2].items()
        assert not cars_with(cells)
        assert all(cars_with({x: cells[x] for x in cells if x != dropped}) for dropped in cells)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_sheet_as_people_save_it(encoding, tmp_path):
    text = (
        "Orders for März\r\n\r\nRef; BODY ;Seats\r\n1;SUV;7,0\r\n2;van;5\r\n3;suv;4\r\n4;;7E+00\r\nEnd;;\r\n"
    )
    (path := tmp_path / "orders.csv").write_bytes(text.encode(encoding))
    result = run("check", CAR, path)
    assert result.exit_code == 0
    assert result.stderr.count("'Ref'") == 1
    assert "ignoring line 8" in result.stderr
    assert result.stdout.splitlines()[2:] == [
        "   5  body has no value 'van'",
        "   6  body = suv, seats = 4 conflict",
        "",
        "Feasible: 2 of 4 rows, but 1 column matches no variable and was not checked: 'Ref'.",
    ]


def judged_with(last_row, folder):
    orders = written(folder, "o.csv", f"ref,body,seats,price\nA,suv,5,10\nB,suv,7,20\n{last_row}\n")
    result = run_json("check", CAR, orders)
    return result["rows"], result["ignored_lines"]


@pytest.mark.parametrize(
    "row",
    [
        *["Total,,,30", ",,,30", "Printed on Monday", "TOTAL:,,12,30", ",Grand total,12,30", "Count,2,2,2"],
        *[
            ",suv Total,12,30",
            "Total for May,,12,",
            "Average,,6.0,15 EUR",
            "Maximum,,7,20",
            "Sum,,=SUM(C2:C3),",
        ],
        *[",,12,30", "Yhteensä,,12,30", "3,Razem,12,30", "Total,,1.2E+01,30"],
    ],
)
def test_a_total_or_a_note_is_no_order(row, tmp_path):
    assert judged_with(row, tmp_path) == (2, [4])


@pytest.mark.parametrize(
    "row",
    [
        "Total,suv,5,10",
        "Total Oil,,5,10",
        "C,*,,",
        "C,suv,12,30",
        "C,,13,30",
        "C,van,,",
        "Summers,,9,1",
        "Max,,7,",
    ],
)
def test_an_order_that_resembles_a_total_is_judged(row, tmp_path):
    assert judged_with(row, tmp_path) == (3, [])


def test_a_value_may_be_called_total(tmp_path):
    model = written(tmp_path, "m.csv", "cover,years\ntotal,1\npartial,2\n")
    result = run_json(
        "check", model, written(tmp_path, "o.csv", "cover,years\nTotal,2\nSubtotal,2\ntotal,1\n")
    )
    assert (result["rows"], result["feasible"], result["ignored_lines"]) == (2, 1, [3])


def test_codes_stay_as_typed_and_features_take_true_and_false(tmp_path):
    model = written(tmp_path, "model.csv", "code,on\n007,0\nA,1\n")
    result = run_json("check", model, written(tmp_path, "o.csv", "code,on\n007,FALSE\n7,0\nA,no\n"))
    assert [(row["line"], row["reason"]) for row in result["infeasible"]] == [
        (3, "unknown value"),
        (4, "conflict"),
    ]


def test_a_header_that_matches_nothing_or_two_variables_is_refused(tmp_path):
    model = saved(viadom.Network({"ab": [0, 1], "AB": [0, 1], "c": [0, 1]}), tmp_path)
    for text, message in [
        ("x,y\n1,1\n", "no column is a variable"),
        ("Ab,c\n1,1\n", "could be 'ab' or 'AB'"),
    ]:
        result = run("check", model, written(tmp_path, "o.csv", text))
        assert result.exit_code == 2
        assert message in result.stderr


def test_too_many_orders_name_the_option_that_admits_them(tmp_path):
    model, orders = (
        written(tmp_path, "m.csv", "a,b\n1,2\n"),
        written(tmp_path, "o.csv", "a,b\n" + "1,2\n" * 9),
    )
    result = run("check", model, orders, "--limit", "bytes=20")
    assert result.exit_code == 2
    assert result.stderr.startswith(f"Error: {orders}") and "--limit NAME=N" in result.stderr


def test_a_model_with_no_solution(tmp_path):
    model = saved(generators.pigeonhole(2), tmp_path)
    result = run_json("check", model, written(tmp_path, "o.csv", "x[0][0],x[0][1]\n1,0\n"), status=1)
    assert (result["status"], result["rows"], result["feasible"]) == ("inconsistent", 1, 0)


def test_ctrl_c_keeps_the_rows_already_judged(tmp_path, monkeypatch):
    conflict = Configurator.conflict

    def interrupted(self, assignment):
        if assignment.get("body") == "estate":
            raise KeyboardInterrupt
        return conflict(self, assignment)

    monkeypatch.setattr(Configurator, "conflict", interrupted)
    orders = written(tmp_path, "o.csv", "body,seats\nsuv,5\nsuv,4\nestate,5\nsuv,7\n")
    result = run_json("check", CAR, orders, status=3)
    assert (result["rows"], result["feasible"], result["undecided"], len(result["infeasible"])) == (
        4,
        1,
        2,
        1,
    )


def test_the_renault_sales():
    result = run_json(
        "check", instances.path("renault/medium.xml"), instances.path("renault/medium-sales.csv")
    )
    assert (result["rows"], result["feasible"], result["ignored_columns"]) == (9151, 4684, ["nombre"])


def test_an_order_may_spell_a_value_as_the_catalogue_does(tmp_path):
    model = written(tmp_path, "options.csv", "option;value\nwheel;26\n;27,5\nbell;yes\n")
    result = run_json(
        "check", model, written(tmp_path, "o.csv", "wheel;bell\n27,5;yes\n26,0;YES\n28,5;yes\n")
    )
    assert result["infeasible"] == [{"line": 4, "reason": "unknown value", "cells": {"wheel": "28,5"}}]


def test_a_cell_that_could_be_two_values_is_refused(tmp_path):
    model = saved(viadom.Network({"x": ["ab", "AB"], "y": [0, 1]}), tmp_path)
    result = run("check", model, written(tmp_path, "o.csv", "x,y\nAB,1\nAb,1\n"))
    assert result.exit_code == 2
    assert "o.csv, line 3: For 'x', 'Ab' could be 'ab' or 'AB'" in result.stderr


@pytest.mark.parametrize(
    ("text", "words", "status"),
    [
        ("body,seats\nsuv,5\n", [], 0),
        ("body,seats\nsuv,5\nsuv,4\n", [], 1),
        ("body,seats\nvan,5\n", ["--json"], 1),
        ("Ref,who,body\nA,Ann,suv\n", ["--ignore", "ref"], 1),
        ("Ref,who,body\nA,Ann,suv\n", ["--ignore", "ref, who"], 0),
    ],
)
def test_strict(text, words, status, tmp_path):
    orders = written(tmp_path, "o.csv", text)
    assert run("check", CAR, orders, *words).exit_code == 0
    assert run("check", CAR, orders, "--strict", *words).exit_code == status


def test_strict_does_not_pass_orders_that_were_not_reached(tmp_path):
    assert (
        run("check", CAR, written(tmp_path, "o.csv", "body\nsuv\n"), "--strict", "--timeout", 0).exit_code
        == 3
    )


def test_a_renamed_option_is_in_the_verdict(tmp_path):
    assert run(
        "check", CAR, written(tmp_path, "o.csv", "shape,seats\nsuv,5\nestate,5\n")
    ).stdout.splitlines() == [
        "Feasible: 2 of 2 rows, but 1 column matches no variable and was not checked: 'shape'.",
        "'shape' may be another name for 'body', which no order mentions.",
    ]


def test_a_verdict_names_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = written(tmp_path, "phone.uvl", UVL)
    (folder := tmp_path / "c").mkdir()
    written(folder, "bad.config", "Calls\nBasic\nGPS\n")
    written(folder, "old.xml", XML.replace("Caméra", "Radio"))
    written(folder, "rows.csv", "GPS,Basic\ny,n\ny,y\n")
    faults = run_json("check", model, "c")["infeasible"]
    assert [(fault["file"], fault["line"]) for fault in faults] == [("c/bad.config", None), ("c/rows.csv", 3)]
    text = run("check", model, "c").stdout
    assert "c/rows.csv, line 3  GPS = 1, Basic = 1 conflict" in text
    assert "Feasible: 2 of 4 orders, but" in text
    assert "c/old.xml also asks for 'Radio'." in text
