"""`viadom diff`, and the manual's job for CI."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import viadom
from tests.cli.running import run, run_json, saved, written
from viadom.diagrams import memory

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "versions.md").read_text(encoding="utf-8")
RULE = "top = walnut excludes legs = crank,Walnut is too heavy to crank.\n"


def edit(folder, *replacements):
    for file in folder.glob("*.csv"):
        text = file.read_text(encoding="utf-8")
        for old, new in replacements:
            text = text.replace(old, new)
        file.write_text(text, encoding="utf-8")


def spoil(folder):
    edit(folder, (",390,", ",39,"), ("rule,message\n", f"rule,message\n{RULE}"))


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(ROOT / "viadom" / "cli" / "starter", tmp_path / "old")


@pytest.fixture
def new(old, tmp_path):
    return shutil.copytree(old, tmp_path / "new")


def test_the_report_is_the_one_in_the_manual(old, new):
    spoil(new)
    result = run("diff", old, new)
    assert result.exit_code == 0
    assert f"$ viadom diff old new\n{result.stdout}```" in MANUAL


@pytest.mark.parametrize(
    ("kinds", "status"), [("lost", 1), ("gained,price", 1), ("gained, removed,added", 0)]
)
def test_the_guard_fails_on_just_the_kinds_that_it_is_given(old, new, kinds, status):
    spoil(new)
    result = run("diff", old, new, "--fail-on", kinds)
    assert result.exit_code == status
    assert result.stdout.splitlines()[-1].startswith("Failed" if status else "Passed")


def test_what_is_unknown_is_no_verdict_and_does_not_pass(old, new):
    spoil(new)
    data = run_json("diff", old, new, "--timeout", 0, "--fail-on", "lost,price", status=3)
    assert (data["kind"], data["failed"], data["unchecked"]) == (None, [], ["lost", "price"])
    result = run("diff", old, new, "--timeout", 0)
    assert result.exit_code == 3 and result.stdout.startswith("No verdict")


def test_a_model_that_is_too_wide_to_count_is_compared_all_the_same(old, new, monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    edit(new, ("rule,message\n", f"rule,message\n{RULE}"))
    result = run("diff", old, new)
    assert result.exit_code == 0
    assert "Lost: some products" in result.stdout and "too wide to count" in result.stdout
    assert "too wide" not in run("diff", old, new, "--no-count").stdout


def test_orders_that_broke_or_changed_price_are_listed(old, new, tmp_path):
    spoil(new)
    orders = written(tmp_path, "orders.csv", "top,legs\nwalnut,crank\noak,electric\noak,fixed\npine,fixed\n")
    result = run("diff", old, new, "--orders", orders, "--fail-on", "orders")
    assert result.exit_code == 1
    assert "2  broken at top = walnut, legs = crank: Walnut is too heavy to crank." in result.stdout
    assert "3  its price, from €730 to €379" in result.stdout
    assert "1 broke, 1 changed price, 1 did not change, 1 did not fit the old version" in result.stdout


def test_a_removed_feature_breaks_only_the_configurations_that_select_it(tmp_path):
    tree = "features\n\tR\n\t\toptional\n\t\t\ta\n"
    old, new = written(tmp_path, "old.uvl", f"{tree}\t\t\tb\n"), written(tmp_path, "new.uvl", tree)
    (folder := tmp_path / "configs").mkdir()
    for name in "ab":
        features = f'<feature automatic="selected" name="R"/><feature manual="selected" name="{name}"/>'
        written(folder, f"{name}.xml", f"<configuration>{features}</configuration>")
    text = run("diff", old, new, "--orders", folder).stdout
    assert re.search(r"b\.xml +broken: the new version has no feature 'b'", text)
    assert "Of 2 orders: 1 broke, 1 did not change." in text


def test_a_renamed_option_breaks_orders_until_the_suggested_options_confirm_it(old, new, tmp_path):
    edit(new, ("colour", "color"), (",sage", ",moss"))
    arguments = ["diff", old, new, "--orders", written(tmp_path, "orders.csv", "colour\nsage\n")]
    arguments += ["--fail-on", "lost,removed,orders,price"]
    result = run(*arguments)
    assert result.exit_code == 1 and "the new version has no variable 'colour'" in result.stdout
    assert "That leaves out the variables that only one version has: colour, color." in result.stdout
    suggested = re.findall(r"^  (--rename \S+)", result.stdout, re.MULTILINE)
    assert suggested == ["--rename colour=color", "--rename color:sage=moss"]
    assert run(*arguments, *shlex.split(" ".join(suggested))).exit_code == 0
    assert run(*arguments, "--accept-renamings").exit_code == 0


def test_a_renaming_may_hold_its_own_marks_and_users_text_stays_text(tmp_path):
    old = saved(viadom.Network({"a=b:c": ["1=2", "k"], "z": [1, 2]}), tmp_path, "old.xml")
    new = saved(viadom.Network({"d:e": ["3:4", "k"], "z": [1, "\x1b[31m"]}), tmp_path, "new.xml")
    result = run("diff", old, new, "--rename", "d:e:1=2=3:4", "--rename", "a=b:c=d:e")
    assert "Lost: 2 of 4 products" in result.stdout and "\x1b" not in result.stdout


def test_feature_models_show_selected_features_and_take_prices_from_an_attribute(tmp_path):
    tree = "features\n\tR\n\t\toptional\n\t\t\ta {price 5}\n\t\t\tb\n"
    old = written(tmp_path, "old.uvl", tree)
    new = written(tmp_path, "new.uvl", f"{tree}\t\tmandatory\n\t\t\tG {{abstract}}\nconstraints\n\ta & !b\n")
    assert run_json("diff", old, new)["kind"] == "edit"
    text = run("diff", old, new, "--concrete").stdout
    assert "Lost: 3 of 4" in text and "No longer in any product: b.\nNow in every product: a." in text
    copy = saved(viadom.load(old, price_attribute="price"), tmp_path)
    assert run_json("diff", old, copy, "--price-attribute", "price")["prices"] == "same"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fail-on lots", "Did you mean 'lost'?"),
        ("--fail-on orders", "Add --orders FILE"),
        ("--fail-on price", "--fail-on price needs prices"),
        ("--rename x", "write OLD=NEW"),
        ("--rename x=z", "Unknown variable 'z' in the new version"),
        ("--rename x:1=7", "Unknown value '7' for 'x' in the new version"),
        ("--rename y:1=2", "Unknown variable 'y'"),
        ("--concrete", "neither model has one"),
        ("--orders - --old-prices -", "Only one input"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, message):
    model = saved(viadom.Network({"x": [1, 2]}), tmp_path)
    result = run("diff", model, model, *options.split())
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.skipif(not (shutil.which("git") and shutil.which("bash")), reason="it needs git and bash")
def test_the_job_in_the_manual_passes_a_harmless_change_and_stops_a_slip(old, tmp_path):
    [job] = re.findall(r"^```yaml\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)
    steps = [
        " ".join(step.removeprefix(">").split()) for step in re.findall(r"- run: (.*\n(?: {10}.*\n)*)", job)
    ]
    install, *commands = steps
    assert install.startswith("pip install")
    (tools := tmp_path / "bin").mkdir()
    written(tools, "viadom", f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m viadom "$@"\n').chmod(0o755)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment |= {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}", "GIT_CONFIG_GLOBAL": os.devnull}

    def shell(script, folder, **variables):
        return subprocess.run(
            ["bash", "-e", "-c", script],
            cwd=folder,
            env=environment | variables,
            capture_output=True,
            text=True,
        )

    origin = tmp_path / "origin"
    catalogue = shutil.copytree(old, origin / "catalogue")
    commit = "git add . && git -c user.name=Owner -c user.email=owner@example.org commit -m Change"
    shell(f"git init -b main && {commit} && git switch -c proposal", origin).check_returncode()

    def outcome(name):
        """As on a runner, the checkout is shallow and has no main branch."""
        shell(commit, origin).check_returncode()
        shell(
            f"git clone --depth=1 -b proposal {shlex.quote(origin.as_uri())} {name}", tmp_path
        ).check_returncode()
        return shell("\n".join(commands), tmp_path / name, RUNNER_TEMP=str(tmp_path / f"{name} temp"))

    edit(catalogue, ("Solid wood", "Massive wood"))
    result = outcome("harmless")
    assert result.returncode == 0 and "A refactoring" in result.stdout, result.stderr
    spoil(catalogue)
    result = outcome("slip")
    assert result.returncode == 1 and "Failed: products were lost; prices have changed." in result.stdout


@pytest.mark.parametrize("flags", [[], ["--no-count"]])
def test_a_version_with_no_product_is_called_that(tmp_path, flags):
    some = written(tmp_path, "some.cnf", "c 1 a\nc 2 b\np cnf 2 1\n1 2 0\n")
    none = written(tmp_path, "none.cnf", "c 1 a\nc 2 b\np cnf 2 2\n1 0\n-1 0\n")
    for old, new, sentence in [
        (some, none, "The new version has no product at all."),
        (none, some, "The old version had no product at all."),
        (none, none, "Neither version has any product at all."),
    ]:
        report = run("diff", old, new, *flags).stdout
        assert sentence in report
        assert "in every product" not in report
    assert "at all" not in run("diff", some, some, *flags).stdout


def test_a_guard_that_passes_says_that_a_renamed_option_was_not_compared(tmp_path):
    old = ROOT / "examples" / "bicycles"
    new = shutil.copytree(old, tmp_path / "new")
    edit(new, ("paint", "colour"), ("€45", "€4"))
    report = run("diff", old, new, "--fail-on", "price").stdout
    assert "That counts only the cheapest choice of paint, colour." in report
    assert "But what is gone was not compared: paint." in report
    assert run("diff", old, new, "--fail-on", "price", "--accept-renamings").exit_code == 1


def test_a_changed_rate_is_reported_as_in_the_manual(tmp_path):
    blinds = ROOT / "examples" / "blinds"
    dearer = shutil.copytree(blinds, tmp_path / "blinds")
    edit(dearer, ("24.50", "26.10"))
    result = run("diff", blinds, dearer, "--fail-on", "price")
    shown = re.search(r"Charges changed:.*?(?=```)", MANUAL, re.DOTALL)[0]
    # Several products have the largest rise, so the example may be another.
    first, rise, _, bill = shown.splitlines()
    assert result.exit_code == 1
    assert all(part in result.stdout for part in (first, rise.split(",")[0], bill.split(":")[0]))
