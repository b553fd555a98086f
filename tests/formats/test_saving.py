import os
from xml.etree import ElementTree

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import viadom
from tests.formats.reading import digest, read, solutions, written
from tests.formats.samples import DIMACS, SAMPLES
from tests.random_networks import KINDS, small_network
from viadom import ANY, FormatError, Network, Variable, generators
from viadom.flat import arithmetic, logic
from viadom.flat.cnf import formula
from viadom.formats import write_atomically


def models_of(text):
    """The named variables that are true in each model of a DIMACS file, by a SAT solver."""
    comments = (line.split(" ", 2) for line in text.splitlines() if line.startswith("c "))
    names = {int(words[1]): words[2] for words in comments if len(words) == 3}
    with Solver("glucose4") as solver:
        for clause in [*CNF(from_string=text).clauses, *([number, -number] for number in names)]:
            solver.add_clause(clause)
        return sorted(
            sorted(names[each] for each in model if each in names) for model in solver.enum_models()
        )


def true_names(network, solution):
    for name, value in zip(network.variables, solution):
        if not set(network.domains[name]) <= {0, 1}:
            yield f"{name}={value}"
        elif value:
            yield name


@pytest.mark.parametrize("kind", KINDS)
def test_xcsp3_keeps_the_domains_the_constraints_and_the_solutions(kind):
    for seed in range(60 if kind in ("reified", "condition", "strings") else 12):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 1), largest_domain=3)
        again = read(written(network, "xcsp3"))
        assert (digest(again), len(again.constraints)) == (digest(network), 1), seed


@pytest.mark.parametrize("kind", KINDS)
def test_dimacs_has_one_model_for_each_solution(kind):
    for seed in range(25 if kind in ("sum", "condition", "table") else 4):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 2), largest_domain=3)
        expected = sorted(sorted(true_names(network, each)) for each in solutions(network))
        assert models_of(written(network, "dimacs")) == expected, seed


@pytest.mark.parametrize("kind", KINDS)
def test_dimacs_has_one_model_for_each_solution_when_nothing_is_tabulated(kind, monkeypatch):
    monkeypatch.setattr(logic, "_GRID_CELLS", 1)
    monkeypatch.setattr(logic, "_TABLE_BITS", 0)
    monkeypatch.setattr(arithmetic, "_CHOICE_BITS", 0)
    monkeypatch.setattr(formula, "_PAIRWISE_LIMIT", 4)
    for seed in range(40 if kind in ("sum", "condition", "reified", "element") else 6):
        network = small_network(seed, kinds=[kind], variables=(3, 5), constraints=(1, 1), largest_domain=3)
        expected = sorted(sorted(true_names(network, each)) for each in solutions(network))
        assert models_of(written(network, "dimacs")) == expected, seed


def test_dimacs_holds_arithmetic_too_wide_to_enumerate():
    x, y = Variable("x", range(300)), Variable("y", range(300))
    assert models_of(written(Network([x, y], [x * y == 7]), "dimacs")) == [["x=1", "y=7"], ["x=7", "y=1"]]


def test_dimacs_of_a_large_domain_has_one_model_for_each_value():
    assert len(models_of(written(Network({"x": range(50)}), "dimacs"))) == 50


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_survives_xcsp3_with_its_names(name):
    network = read(SAMPLES[name])
    again = read(written(network, "xcsp3"))
    assert digest(again) == digest(network)
    assert [each.name for each in again.constraints] == [each.name for each in network.constraints]


def test_dimacs_is_written_back_as_it_was():
    lines = ["c 1 Café au lait", "c 2 Sugar", "c 3$", "c 4 x4", "p cnf 4 3", "1 -2 0", "2 3 -4 0", "-1 -3 0"]
    assert written(read(DIMACS), "dimacs").splitlines() == lines


@pytest.mark.parametrize("values", [["<b>", "a b", "x", "add", "1", "*", ""], [3, "3", 1000, "\x1b&'\"", -1]])
def test_what_xcsp3_cannot_spell_survives(values):
    names = ["x[1]", "x[0]", "x", "eq", "a b", "a_b", "=<\n>", "y[99999999]", "z[0]", "z[0][0]"]
    domains = {name: values if place < 2 else values[:1] for place, name in enumerate(names)}
    table = viadom.table(names[:2], [(values[0], ANY), (values[1], values[3]), (values[4], values[2])])
    network = Network(domains, [table, Variable("x[0]") != values[2]])
    text = written(network, "xcsp3")
    assert all(each.get("id").isidentifier() for each in ElementTree.fromstring(text).find("variables"))
    assert (read(text).variables, digest(read(text))) == (network.variables, digest(network))


def test_strings_that_no_domain_has_or_that_stand_in_long_lists_survive():
    s, i = Variable("s", ["on", "off"]), Variable("i", [0, 1000, 1001])
    picked = viadom.element(["on"] * 1001 + ["off"], i)
    for network in (
        Network([s], [s.is_in(["on", "absent"]), viadom.clause([s != "absent"])]),
        Network([s, i], [(picked == s) | viadom.if_then_else(i > 0, s, 1).is_in(range(3))]),
    ):
        assert digest(read(written(network, "xcsp3"))) == digest(network)


def test_rows_are_written_in_lexicographic_order():
    rows = [(10, 1), (2, ANY), (-1, 3), (2, 1), (10, 1)]
    network = Network({"x": range(-1, 11), "y": range(4)}, [viadom.table(["x", "y"], rows)])
    assert "(-1,3)(2,*)(2,1)(10,1) <" in written(network, "xcsp3")


def test_plain_models_are_written_plainly():
    text = written(generators.magic_square(3), "xcsp3")
    assert '<array id="x" size="[3][3]"> 1..9 </array>' in text
    assert (text.count("<sum"), text.count("<allDifferent"), text.count("<intension")) == (8, 1, 0)


@pytest.mark.parametrize(
    ("old", "new", "message"), [('"version": 1', '"version": 99', "newer"), ("[]", "[1]", "damaged")]
)
def test_a_legend_that_cannot_be_trusted_is_refused(old, new, message):
    with pytest.raises(FormatError, match=message):
        read(written(read(DIMACS), "xcsp3").replace(old, new, 1))


@pytest.mark.parametrize("name", ["m.xml", "m.cnf", "m.XML.gz", "m.dimacs.bz2", "m.xml.xz", "m.xml.lzma"])
def test_the_suffix_chooses_the_format_and_the_compression(tmp_path, name):
    viadom.save(read(DIMACS), tmp_path / name)
    assert digest(viadom.load(tmp_path / name)) == digest(read(DIMACS))
    assert (tmp_path / name).read_bytes().isascii() == (name == "m.xml")


def test_what_cannot_be_written_says_why_and_loses_nothing(tmp_path):
    target = tmp_path / "old.cnf"
    target.write_text("old")
    x, y = Variable("x", range(300)), Variable("y", range(300))
    for network, path, message in [
        (Network([x, y], [viadom.circuit([x, y]).named("area")]), target, "area is too large for DIMACS"),
        (Network({"two\nlines": [0, 1]}), target, "cannot spell"),
        (Network([x]), tmp_path / "m.txt", "does not tell the format"),
        (Network([x]), tmp_path / "absent" / "m.xml", "folder does not exist"),
    ]:
        with pytest.raises(FormatError, match=message):
            viadom.save(network, path)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (target := tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(FormatError, match="No space left"):
        write_atomically(target, "new")
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_a_write_keeps_links_and_permissions(tmp_path):
    (target := tmp_path / "file").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)
