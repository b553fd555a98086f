"""Certificates pass both our checker and an outside one, and fail when anything is missing or changed."""

import json
import random
import shutil

import dratify
import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions, values_in
from tests.cli.running import CAR, run, run_json
from tests.random_networks import small_network, tight_network
from viadom import Network, Variable, VerificationError, generators


def outside_checker_accepts(folder):
    formula = dratify.parse_dimacs((folder / "removed.cnf").read_text())
    return dratify.check_proof(formula, (folder / "removed.drat").read_text()).ok


def certified(network, folder, **options):
    closure = viadom.enforce(network, certificate=folder, **options)
    found = viadom.verify(network, folder)
    assert closure.certificate == folder and found.domains == closure.domains
    assert outside_checker_accepts(folder)
    return found


def edit(path, change):
    path.write_text("".join(change(path.read_text().splitlines(keepends=True))))


def edit_claim(folder, change):
    document = json.loads((folder / "certificate.json").read_text())
    change(document)
    (folder / "certificate.json").write_text(json.dumps(document))


@pytest.mark.parametrize("seed", range(80))
def test_a_certificate_proves_the_domains_of_brute_force(seed, tmp_path):
    network = small_network(seed) if seed % 4 else tight_network(seed)
    name = network.variables[0]
    assign = {name: random.Random(seed).choice(network.domains[name])} if seed % 3 == 0 else {}
    found = certified(network, tmp_path, assign=assign, oracle=["auto", "sat"][seed % 2])
    solutions = [each for each in all_solutions(network) if assign.items() <= each.items()]
    assert found.domains == values_in(solutions, network) and not found.undecided


@pytest.mark.parametrize("name", ["busybox.dimacs", "busybox.uvl", "pc-richmond.xml"])
def test_a_feature_model_is_certified(name, tmp_path):
    assert not certified(instances.network(f"feature-models/{name}"), tmp_path).undecided


def test_a_local_level_claims_only_its_removals(tmp_path):
    found = certified(viadom.load(CAR), tmp_path, level="ac")
    assert found.undecided.size == found.domains.size


def test_names_and_values_stay_text(tmp_path):
    odd = Variable("=cmd()", ["=1+1", 1, "1", "a,b", "line\nbreak", " ", "'=1+1"])
    found = certified(Network([odd], [odd != "a,b"]), tmp_path)
    assert found.removed == {"=cmd()": ("a,b",)}
    assert not any(line.startswith("=") for line in (tmp_path / "witnesses.csv").read_text().splitlines())


QUEENS = generators.queens(6)


@pytest.fixture
def folder(tmp_path):
    viadom.enforce(QUEENS, certificate=tmp_path / "proof")
    return tmp_path / "proof"


def test_any_missing_witness_or_step_fails(folder, tmp_path):
    for name, first in (("witnesses.csv", 1), ("removed.drat", 0), ("removed.cnf", 1)):
        lines = (folder / name).read_text().splitlines()
        places = [place for place in range(first, len(lines)) if not lines[place].startswith(("c", "p"))]
        for place in places[:: len(places) // 10 + 1]:
            copy = shutil.copytree(folder, tmp_path / f"{name}{place}")
            edit(copy / name, lambda lines, place=place: lines[:place] + lines[place + 1 :])
            with pytest.raises(VerificationError):
                viadom.verify(QUEENS, copy)


def test_a_missing_witness_fails_even_if_the_count_is_corrected(folder):
    edit(folder / "witnesses.csv", lambda lines: lines[:-1])
    edit_claim(folder, lambda document: document.update(witnesses=document["witnesses"] - 1))
    with pytest.raises(VerificationError, match="no witness has"):
        viadom.verify(QUEENS, folder)


def test_another_name_for_the_level_excuses_no_witness(folder):
    edit(folder / "witnesses.csv", lambda lines: lines[:1])
    edit_claim(folder, lambda document: document.update(witnesses=0, level="GIC"))
    with pytest.raises(VerificationError, match="no witness has"):
        viadom.verify(QUEENS, folder)


def test_a_level_that_is_no_name_is_refused(folder):
    edit_claim(folder, lambda document: document.update(level=None))
    with pytest.raises(VerificationError, match="not a name"):
        viadom.verify(QUEENS, folder)


def test_missing_steps_fail_even_if_the_count_is_corrected(folder):
    edit(folder / "removed.drat", lambda lines: lines[-1:])
    edit_claim(folder, lambda document: document.update(steps=1))
    with pytest.raises(VerificationError, match=r"removed\.drat"):
        viadom.verify(QUEENS, folder)
    assert not outside_checker_accepts(folder)


def test_a_witness_that_is_no_solution_fails(folder):
    def mixed(lines):
        return [lines[0], lines[2].split(",")[0] + "," + lines[1].partition(",")[2], *lines[2:]]

    edit(folder / "witnesses.csv", mixed)
    with pytest.raises(VerificationError, match="line 2: the witness breaks"):
        viadom.verify(QUEENS, folder)


def test_a_certificate_for_another_model_fails(folder):
    first, second = (QUEENS[name] for name in QUEENS.variables[:2])
    for other in (generators.queens(5), QUEENS.with_constraints([first + second != 99])):
        with pytest.raises(VerificationError, match="another model"):
            viadom.verify(other, folder)


def test_a_removal_that_rests_on_a_rule_of_another_model_fails(tmp_path):
    """The digest is no part of the argument: the clauses themselves are compared with the model."""
    x, y = Variable("x", range(3)), Variable("y", range(3))
    strict, lenient = Network([x, y], [x < y]), Network([x, y], [x <= y])
    viadom.enforce(strict, certificate=tmp_path / "strict")
    viadom.enforce(lenient, certificate=tmp_path / "lenient")
    model = json.loads((tmp_path / "lenient" / "certificate.json").read_text())["model"]
    edit_claim(tmp_path / "strict", lambda document: document.update(model=model))
    with pytest.raises(VerificationError, match="x <= y"):
        viadom.verify(lenient, tmp_path / "strict")


def test_files_with_windows_line_ends_pass(folder):
    for path in folder.iterdir():
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert viadom.verify(QUEENS, folder).removed.size == 12


def test_the_commands(tmp_path):
    assert run("enforce", CAR, "--certificate", tmp_path / "proof").exit_code == 0
    assert run("verify", CAR, tmp_path / "proof").stdout.endswith("The certificate is valid.\n")
    assert run_json("verify", CAR, tmp_path / "proof")["domains"] == run_json("enforce", CAR)["domains"]
    edit(tmp_path / "proof" / "witnesses.csv", lambda lines: lines[:-1])
    failed = run("verify", CAR, tmp_path / "proof")
    assert failed.exit_code == 4 and "witnesses.csv" in failed.stderr
    assert run("verify", CAR, tmp_path / "absent").exit_code == 2
