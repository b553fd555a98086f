"""The variables that a DIMACS file does not name stay out of the text, and in the JSON."""

import pydoc
import sys

import pytest

import viadom
from tests.cli.running import run, run_json, written
from viadom.cli.configure.prompt import say_or_page
from viadom.cli.unnamed import unnamed_variables

#: A and x4 always hold, and B needs C and x5.
MODEL = "c 1 A\nc 2 B\nc 3 C\np cnf 200 4\n1 0\n4 0\n-2 3 0\n-2 5 0\n"


@pytest.fixture
def model(tmp_path):
    return written(tmp_path, "model.dimacs", MODEL)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("c 1 A\np cnf 102 0\n", 101),
        ("c 1 A\nc 2$\nc 3 x300\np cnf 200 0\n", 198),
        ("c 1 A\np cnf 101 0\n", 0),
        ("p cnf 200 0\n", 0),
    ],
)
def test_they_are_set_aside_only_if_they_are_many_and_not_all(tmp_path, text, count):
    assert len(unnamed_variables(viadom.load(written(tmp_path, "model.dimacs", text)))) == count


def test_numbered_variables_of_another_kind_of_model_are_not_set_aside():
    domains = {f"x{number}": (0, 1) for number in range(1, 200)} | {"total": range(200)}
    assert not unnamed_variables(viadom.Network(domains))


def test_info_and_enforce(model):
    assert ["unnamed", "197"] in map(str.split, run("info", model).stdout.splitlines())
    text = run("enforce", model).stdout
    assert "1 core feature:\n  A\n" in text and "1 unnamed variable lost a value too" in text
    assert "A, x4" in run("enforce", model, "--all").stdout
    assert run_json("enforce", model)["core"] == ["A", "x4"]


def test_configure(model):
    text = run("configure", model, stdin="B=1\nshow\n").stdout
    assert "fixed  C  1" in text and "x5" not in text
    assert "0 of 3 named variables open." in text and "197 unnamed variables" in text
    assert "x5" in run("configure", model, stdin="show x5\n").stdout
    decided, shown = run_json("configure", model, stdin="B=1\nshow\n")["steps"]
    assert decided["fixed"]["x5"] == 1 and len(shown["domains"]) == 200


def test_only_a_long_reply_at_a_terminal_is_paged(monkeypatch, capsys):
    paged = []
    monkeypatch.setattr(pydoc, "pager", paged.append)
    say_or_page(*["to a file"] * 300)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    say_or_page("short")
    say_or_page(*["long\x1b"] * 300)
    assert capsys.readouterr().out == "to a file\n" * 300 + "short\n"
    assert len(paged) == 1 and paged[0].count("long") == 300 and "\x1b" not in paged[0]
