"""The variables that a DIMACS or FlatZinc file calls its own helpers."""

import pytest

import viadom
from tests.cli.running import run, run_json
from tests.cli.running import written as saved_text
from tests.formats.reading import read, written
from tests.spying import results_of
from viadom import FormatError, LimitError, ViadomWarning
from viadom.consistency import trees
from viadom.formats import Limits

CLAUSES = "p cnf 4 2\n-1 3 4 0\n1 2 0\n"
PRODUCT = """var 0..20000: net :: output_var;
var 0..21500000: X_INTRODUCED_1_ :: var_is_introduced;
var 0..100: gross :: output_var;
constraint int_div(X_INTRODUCED_1_, 1000, gross);
constraint int_lin_eq([1075, -1], [net, X_INTRODUCED_1_], 0);
solve satisfy;
"""


@pytest.mark.parametrize(
    "text",
    [
        f"c p show 1 2 0\n{CLAUSES}",
        f"{CLAUSES}c p show 1 2 0",
        f"c ind 1 0\n{CLAUSES}c ind 2 0\n",
        f"c ind 1 2\n{CLAUSES}",
        f" c  p\tshow 2 1 1 0 \n{CLAUSES}".replace("\n", "\r\n"),
        f"\ufeffc p show 1 2 0\n{CLAUSES}",
        f"c p show 1 2 0\n{CLAUSES}".replace("\n1 2", "\n+1 2"),
    ],
)
def test_a_show_line_is_read_wherever_and_however_it_stands(text):
    network = read(text)
    assert network.auxiliary == ("x3", "x4")
    assert viadom.count_solutions(network) == len(list(viadom.solutions(network))) == 3
    assert not viadom.enforce(network).undecided


@pytest.mark.parametrize(
    "comment", ["", "c independent of the rest\n", "c ind is short for index\n", "c p shown\n"]
)
def test_other_comments_hide_nothing(comment):
    network = read(comment + CLAUSES)
    assert network.auxiliary == () and viadom.count_solutions(network) == 10


def test_an_empty_show_line_leaves_one_product():
    assert viadom.count_solutions(read(f"c p show 0\n{CLAUSES}")) == 1


@pytest.mark.parametrize(
    ("listed", "cause"), [("1 5 0", "unknown variable 5"), ("1 -2 0", "'-2'"), ("a 0", "'a'")]
)
def test_a_bad_show_line_is_refused_with_its_place(listed, cause):
    with pytest.raises(FormatError, match=f"4.*{cause}"):
        read(f"{CLAUSES}c p show {listed}\n")


@pytest.mark.parametrize("comment", ["c t wmc", "c p weight 1 0.25 0"])
def test_weights_give_a_warning(comment):
    with pytest.warns(ViadomWarning, match="weights are ignored"):
        read(f"{comment}\n{CLAUSES}")


def test_dimacs_keeps_the_projection_and_other_formats_warn():
    network = read(f"c p show 1 2 0\n{CLAUSES}")
    assert read(written(network, "dimacs")).auxiliary == ("x3", "x4")
    with pytest.warns(ViadomWarning, match="auxiliary"):
        written(network, "xcsp3")


def test_a_changed_network_keeps_its_auxiliary_variables():
    network = read(f"c p show 1 2 0\n{CLAUSES}")
    changed = network.with_constraints([network["x2"] == 1]).with_prices({"x3": {1: 5}, "x4": {1: 3}})
    assert viadom.count_solutions(changed) == viadom.count_solutions(changed.with_budget(3)) == 2
    assert viadom.count_solutions(changed.with_budget(2)) == 1


def test_an_introduced_variable_is_proved_only_on_request():
    network = read(
        "var 0..3: a :: output_var;\nvar 0..3: b :: output_var;\nvar 0..9: X_INTRODUCED_0_;\nvar 0..1: unshown;\n"
        "constraint int_le(X_INTRODUCED_0_, 8);\nconstraint int_le(a, b);\nsolve satisfy;"
    )
    assert network.auxiliary == ("X_INTRODUCED_0_",)
    closure = viadom.enforce(network)
    assert closure.status == "consistent" and list(closure.undecided) == ["X_INTRODUCED_0_"]
    closure = viadom.enforce(network, only="X_INTRODUCED_0_")
    assert (
        closure.domains["X_INTRODUCED_0_"] == tuple(range(9)) and "X_INTRODUCED_0_" not in closure.undecided
    )


def test_a_shown_total_still_needs_no_search_for_each_value(monkeypatch):
    """The introduced variables are in the core, where propagation misses that `a = 1` is impossible."""
    network = read(
        "var 0..1: a :: output_var;\nvar 0..2000: b :: output_var;\nvar 0..5000: total :: output_var;\n"
        "var 0..1: X_INTRODUCED_0_;\nvar 0..1: X_INTRODUCED_1_;\nvar 0..1: X_INTRODUCED_2_;\n"
        "constraint int_lin_eq([3000, 1, -1], [X_INTRODUCED_2_, b, total], 0);\n"
        "constraint int_le(X_INTRODUCED_2_, X_INTRODUCED_0_);\nconstraint int_le(X_INTRODUCED_2_, X_INTRODUCED_1_);\n"
        "constraint int_ne(X_INTRODUCED_0_, X_INTRODUCED_1_);\nconstraint int_le(a, X_INTRODUCED_2_);\nsolve satisfy;"
    )
    looks = results_of(monkeypatch, trees, "values_outside_the_core")
    closure = viadom.enforce(network)
    assert looks and closure.stats.oracle_calls < 20
    assert closure.domains["a"] == (0,) and closure.domains["total"] == tuple(range(2001))


@pytest.mark.parametrize(
    "definition",
    [
        "int_lin_eq([1075, -1], [net, X_INTRODUCED_1_], 0)",
        "int_lin_eq([1, -1075], [X_INTRODUCED_1_, net], 0)",
        "int_times(1075, net, X_INTRODUCED_1_)",
    ],
)
@pytest.mark.parametrize("declared", ["0..21500000", "int", "5000..21500000"])
def test_a_vast_introduced_variable_gives_way_to_its_definition(definition, declared):
    text = PRODUCT.replace("int_lin_eq([1075, -1], [net, X_INTRODUCED_1_], 0)", definition)
    network = read(text.replace("0..21500000", declared))
    assert network.variables == ("net", "gross")
    expected = [(net, 1075 * net // 1000) for net in range(5 if declared[0] == "5" else 0, 94)]
    assert sorted(tuple(each.values()) for each in viadom.solutions(network)) == expected


def test_a_product_of_three_needs_no_variable_of_a_million_values():
    network = read(
        "var 1..100: a :: output_var;\nvar 1..100: b :: output_var;\nvar 1..100: c :: output_var;\n"
        "var 1..10000: X_INTRODUCED_0_;\nvar 1..1000000: X_INTRODUCED_1_;\n"
        "constraint int_eq(X_INTRODUCED_1_, 7200);\nconstraint int_times(a, b, X_INTRODUCED_0_);\n"
        "constraint int_times(X_INTRODUCED_0_, c, X_INTRODUCED_1_);\nsolve satisfy;"
    )
    assert network.auxiliary == ("X_INTRODUCED_0_",)
    pairs = [(a, b) for a in range(1, 101) for b in range(1, 101) if 7200 % (a * b) == 0 and a * b >= 72]
    assert viadom.count_solutions(network) == len(pairs)


def test_a_vast_variable_with_no_definition_is_over_the_limit():
    with pytest.raises(LimitError, match="values"):
        read(PRODUCT.replace("int_lin_eq", "int_lin_le"))


def test_a_lower_limit_on_values_is_kept_too():
    network = read(PRODUCT.replace("21500000", "101000"), limits=Limits(values=50_000))
    assert viadom.count_solutions(network) == 94


def test_the_command_line_counts_and_samples_over_a_projection(tmp_path):
    model = saved_text(tmp_path, "m.cnf", f"c p show 1 2 0\n{CLAUSES}")
    assert run_json("count", model)["count"] == "3"
    assert list(run_json("count", model, "--values")["values"]) == ["x1", "x2"]
    assert run_json("count", model, "--over", "x1,x3", "--over", "x4")["count"] == "7"
    assert run("sample", model, "--over", "x2,x1", "--csv", "--assign", "x1=0").stdout == "x2,x1\n1,0\n"
    assert "does not tell products apart" in run("count", model, "--only", "x3").stderr
    assert "needs a feature tree" in run("count", model, "--concrete").stderr


def test_the_command_line_leaves_out_abstract_features(tmp_path):
    tree = "features\n  Car\n    optional\n      Extras {abstract}\n        optional\n          Radio\n"
    model = saved_text(tmp_path, "m.uvl", tree)
    assert run_json("count", model)["count"] == "3"
    assert run_json("count", model, "--concrete")["count"] == "2"
    assert list(run_json("sample", model, "--concrete")["samples"][0]) == ["Car", "Radio"]
