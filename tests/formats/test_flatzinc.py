import json
import random
import re
import tracemalloc
from itertools import islice
from pathlib import Path

import pytest

import viadom
from tests.formats.flatzinc_forms import FLAGS, FORMS, SAMPLE, SMALL, flatzinc
from tests.formats.reading import digest, read, solutions, where, written
from tests.formats.test_loading import RESAVED
from viadom import FormatError, LimitError, Limits, ViadomWarning
from viadom.formats.flatzinc.builtins import BUILTINS
from viadom.formats.flatzinc.globals import GLOBALS

MODELS = Path(__file__).parent / "minizinc"
COMPILED = sorted(MODELS.glob("compiled/*.fzn"))
HAVE_RESULTS = ("bool_and", "bool_or", "bool_xor", "array_bool")


def projections(rows):
    return [sorted(set(column)) for column in zip(*rows)]


def closure(network):
    found = viadom.enforce(network)
    return (
        [] if found.status == "inconsistent" else [sorted(found.domains[name]) for name in network.variables]
    )


@pytest.mark.parametrize(("variables", "call", "meaning"), FORMS, ids=[each[1] for each in FORMS])
def test_each_predicate_has_its_meaning_plain_and_reified(variables, call, meaning):
    network = read(flatzinc(variables, call))
    assert solutions(network) == solutions(read(written(network, "xcsp3"))) == where(network, meaning)
    assert closure(network) == projections(where(network, meaning))
    if "circuit" in call or "regular" in call:
        return
    ties = {"_reif": lambda flag, holds: flag == holds, "_imp": lambda flag, holds: flag <= holds}
    if call.startswith(HAVE_RESULTS) and "element" not in call and "_lq" not in call:
        ties[""] = ties["_reif"]
    for suffix, tie in ties.items():
        reified = call.replace("(", f"{suffix}(", 1)[:-1]
        flagged = read(flatzinc(f"{variables} var bool: r;", f"{reified},r)"))
        assert solutions(flagged) == where(flagged, lambda *x, tie=tie: tie(x[4], bool(meaning(*x[:4]))))
        denied = read(flatzinc(variables, f"{reified},false)"))
        assert closure(denied) == projections(where(denied, lambda *x, tie=tie: tie(0, bool(meaning(*x)))))


def test_the_forms_cover_every_predicate():
    known = BUILTINS | GLOBALS
    tested = {known[call.split("(")[0].removeprefix("fzn_")] for _, call, _ in FORMS}
    assert [name for name, signature in known.items() if signature not in tested] == []


@pytest.mark.parametrize("path", COMPILED, ids=lambda path: path.stem)
def test_a_model_has_the_domains_that_minizinc_enumerates(path):
    expected = json.loads((MODELS / "compiled/domains.json").read_text())[path.name.split(".")[0]]
    network = viadom.load(path)
    found = {}
    for name, values in zip(network.variables, closure(network)):
        found.setdefault(name.split("[")[0], []).append(values)
    assert bool(found) == bool(expected)
    for name, cells in expected.items():
        # MiniZinc leaves out a variable that it has fixed by itself.
        assert found[name] == cells if name in found else all(len(cell) == 1 for cell in cells), name


@pytest.mark.parametrize("path", COMPILED, ids=lambda path: path.stem)
def test_a_model_has_as_many_products_as_minizinc_enumerates(path):
    expected = json.loads((MODELS / "compiled/counts.json").read_text())[path.name.split(".")[0]]
    network = viadom.load(path)
    assert viadom.count_solutions(network) == expected
    assert sum(1 for _ in islice(viadom.solutions(network), 100)) == min(expected, 100)


def test_every_model_is_compiled():
    assert (
        {path.name.split(".")[0] for path in COMPILED}
        == {path.stem for path in MODELS.glob("*.mzn")}
        != set()
    )


def test_outputs_come_first_under_the_names_that_minizinc_prints():
    network = read(SAMPLE)
    assert network.variables == ("staff", "open", "total", "day[0,3]", "day[0,4]", "day[1,3]", "day[1,4]")
    pairs = [(0, 1), (1, 2), (2, 2), (2, 3)]
    assert set(solutions(network)) == {
        (staff, int(2 * first < staff), staff + last, first, staff, 2, last)
        for staff in (1, 3)
        for first, last in pairs
        if staff + last <= 5
    }
    assert list(map(str, network.constraints))[:3] == [
        "day at line 14",
        "int_lin_le_reif at line 15",
        "costs; in % at line 16",
    ]


@pytest.mark.parametrize(
    ("declarations", "domains"),
    [
        ("var 1..4: a; var 3..9: b = a;", {"a": [3, 4], "b": [3, 4]}),
        ("var {1,4}: a; var int: b = a; var int: c = -0o17;", {"a": [1, 4], "b": [1, 4], "c": [-15]}),
        ("var 1..4: a; array [1..1] of var 2..3: x = [a];", {"a": [2, 3]}),
        ("var int: a; array [1..1] of var {0,7}: x = [a];", {"a": [0, 7]}),
        ("array [1..2] of var 1..2: x; constraint int_lt(x[1],x[2]);", {"x[1]": [1], "x[2]": [2]}),
        ("array [1..1] of var bool: x :: output_array([-1..-1]);", {"x[-1]": [0, 1]}),
        ("array [1..1] of bool: t = [true]; var bool: 'my flag' = t[1];", {"my flag": [1]}),
        (
            "var 1..2: X_INTRODUCED_0_; array [1..0] of var int: e :: output_array([1..0]) = [];"
            "array [1..2] of var int: x :: output_array([5..6]) = [X_INTRODUCED_0_,X_INTRODUCED_0_];"
            "constraint int_ne(x[2],1);",
            {"x[5]": [2], "x[6]": [2]},
        ),
        ("var 1..4: a = 5;", {}),
        ("var 1..0: a;", {}),
        ("var 1..4: a; array [1..2] of var 1..4: x = [a,7];", {}),
        ("constraint bool_eq(false,true);", {}),
        (
            "var int: a; var int: b; constraint set_in(a,0..3); constraint int_lt(a,b); constraint int_lt(b,a);",
            {},
        ),
    ],
)
def test_a_declaration_restricts_what_it_names(declarations, domains):
    network = read(flatzinc(declarations))
    assert dict(zip(network.variables, closure(network))) == domains


DEFINITIONS = [
    *(f"int_{name}({{0}},{{1}},{{new}})" for name in ("plus", "minus", "times", "div", "mod", "min", "max")),
    "int_plus({new},{0},{1})",
    "int_abs({new},{0})",
    "int_negate({0},{new})",
    "int_pow({0},a,{new})",
    "int_lin_eq([-2,3,1],[{new},{0},{1}],1)",
    "int_lin_le([3,1],[{new},{0}],2); constraint int_lt({1},{new})",
    "array_var_int_element({new},[{0},1,2],{1})",
    "array_var_int_element({0},[{1},-3],{new})",
    "array_int_maximum({0},[{new},{1}]); constraint array_int_minimum({1},[{new},{0}])",
    "fzn_table_int([{new},{0}],[5,1,-4,2,0,0])",
    "fzn_count_eq([{0},{1}],1,{new})",
    "fzn_global_cardinality([{0},{1}],[1],[{new}])",
]


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("int_negate(u,a)", range(-4, -1)),
        ("int_minus(a,u,1)", range(1, 4)),
        ("int_times(a,u,8)", range(2, 5)),
    ],
)
def test_an_unbounded_operand_gets_its_bounds_from_the_result(call, expected):
    assert read(flatzinc("var 2..4: a; var int: u;", call)).domains["u"] == tuple(expected)


def test_bounds_that_cross_leave_one_value_to_the_variables_that_are_tied_to_them():
    calls = ["int_le(5,u)", "int_le(u,3)", "int_lt(u,v)", "int_ne(v,w)", "set_in(apart,1..3)"]
    network = read(flatzinc("var int: u; var int: v; var int: w; var int: apart;", *calls))
    assert [len(domain) for domain in network.domains.values()] == [1, 1, 1, 3]
    assert solutions(network) == []


def test_the_bounds_found_for_an_unbounded_variable_lose_no_solution():
    chance = random.Random(0)
    for number in range(60):
        first = DEFINITIONS[number % len(DEFINITIONS)].format(*chance.sample("ab", 2), new="u")
        second = chance.choice(DEFINITIONS).format(*chance.sample("abu", 2), new="v")
        text = flatzinc("var -1..2: a; var -2..3: b; var int: u; var int: v;", second, first)
        assert closure(read(text)) == closure(read(text.replace("var int", "var -90..90"))), text


def test_clauses_are_clauses_and_tables_share_their_rows():
    variables = f"array [1..2] of bool: t = [true,false]; {FLAGS}"
    calls = "bool_clause([a],[b])", "array_bool_or([a,c],true)", "table_bool([a,b],t)", "table_bool([c,d],t)"
    constraints = read(flatzinc(variables, *calls)).constraints
    assert [each.kind for each in constraints] == ["clause", "clause", "table", "table"]
    assert constraints[2].relation is constraints[3].relation


def test_an_objective_is_ignored_with_a_warning():
    with pytest.warns(ViadomWarning, match="model, line 2: the objective is ignored"):
        assert solutions(read("var 1..2: a;\nsolve maximize a;")) == [(1,), (2,)]


@pytest.mark.parametrize("way", RESAVED)
def test_the_content_decides_however_it_is_saved(way):
    assert digest(read(RESAVED[way](SAMPLE.replace("in %", "")), "misnamed.txt")) == digest(read(SAMPLE))


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("var 0.5..2.0: f;", "f is a float variable"),
        ("array [1..1] of var float: f = [1.0];", "f is a float variable"),
        ("var set of 1..3: s;", "s is a set variable.*nosets.mzn"),
        ("var int: u; constraint int_le(a,u);", "u is an integer without bounds"),
        ("var bool: r; var int: u; constraint int_eq_reif(a,u,r);", "u is an integer without bounds"),
        ("var bool: a;", "'a' is declared twice"),
        ("int: n;", "the parameter n has no value"),
        ("int: n = a;", "the value of n must be a fixed integer"),
        ("var bool: r = a;", "the value of r must be a Boolean"),
        ("array [1..3] of int: t = [1,2];", "t has 3 indices, but 2 items"),
        ("array [0..1] of int: t = [1,2];", "indices from 1"),
        ("array [1..1] of var int: x :: output_array([1..2]) = [a];", "do not fit the size of x"),
        ("array [1..1] of var int: x :: output_array = [a];", "output_array takes a list of ranges"),
        ("array [1..1] of int: t = [1]; constraint int_eq(a,t[0]);", "t has no item 0"),
        ("constraint int_eq(a,e);", "Unknown name 'e'"),
        ("constraint int_eq(a);", "int_eq takes 2 arguments, not 1"),
        ("constraint int_eq(a,1.0);", "argument 2 of int_eq must be an integer"),
        ("constraint int_eq(a,9007199254740993);", "too large"),
        ("constraint int_eq_reif(a,b,c);", "argument 3 of int_eq_reif must be a Boolean"),
        (
            "constraint bool_clause([a],[]);",
            "argument 1 of bool_clause must be an array, each item a Boolean",
        ),
        ("constraint int_lin_eq([a],[b],1);", "each item a fixed integer"),
        ("constraint int_lin_eq([1],[a,b],1);", "2 coefficients"),
        ("constraint float_le(1.0,2.0);", "float_le is a constraint on floats"),
        ("constraint fzn_geost([a]);", "fzn_geost is not supported.*-G std"),
        ("constraint fzn_table_int([a,b],[1,2,3]);", "no rows of 2"),
        ("constraint fzn_regular([a],2,2,[1,1,1],1,{1});", "do not fit 3 transitions"),
        ("constraint fzn_global_cardinality([a],[1,2],[b]);", "of one length"),
        ("constraint fzn_value_precede_int(1,1,[a]);", "cannot precede itself"),
        ("var bool: r; constraint fzn_circuit_reif([a,b],r);", "circuit cannot stand inside"),
        (
            "array [1..2] of var int: x :: output_array([0..1]) = [a,b]; constraint fzn_circuit(x);",
            "does not count from 1",
        ),
        ("constraint int_eq(a b);", "expected ',' or '\\)', not 'b'"),
        ("constraint a < b;", "If this is MiniZinc source.*minizinc -c"),
        ("constraint alldifferent([a,abs(b)]);", "minizinc -c"),
        ("solve satisfy; constraint int_eq(a,b);", "expected the end of the file"),
    ],
)
def test_a_bad_item_is_refused_by_line(item, message):
    with pytest.raises(FormatError, match=f"^model, line 3: .*{message}"):
        read(flatzinc(f"{SMALL}\n% Then:\n{item}"))


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.mzn")), ids=lambda path: path.stem)
def test_minizinc_source_is_refused_with_the_command_that_compiles_it(path):
    for name in (path.name, "unnamed"):
        with pytest.raises(FormatError, match=f"^{re.escape(name)}.*MiniZinc source.*minizinc -c"):
            read(path.read_text(), name)


def test_a_table_whose_header_starts_as_an_item_does_is_a_table():
    assert read("constraint type (A),b\n1,2\n", "m.csv").variables == ("constraint type (A)", "b")


def test_a_file_is_refused_wherever_it_is_cut():
    for length in range(len(SAMPLE.rstrip())):
        with pytest.raises(FormatError):
            read(SAMPLE[:length], "cut.fzn")


@pytest.mark.parametrize(
    ("item", "limit"),
    [
        ("var 0..1000000000000: x;", "values"),
        ("var int: x; constraint int_times(a,1000000000000,x);", "values"),
        ("array [1..1000000000000] of var bool: x;", "variables"),
        ("array [1..1000000000000] of var bool: x :: output_array([1..1000000,1..1000000]);", "variables"),
        ("constraint fzn_alldifferent_except([a],0..1000000000000);", "terms"),
        ("constraint int_eq(a,b) :: " + "f([" * 200_000 + ";", "nesting"),
    ],
    ids=lambda text: text[:30],
)
def test_a_limit_refuses_before_the_allocation(item, limit):
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match=f"^model, line 2: .*raise the limit '{limit}'"):
            read(flatzinc(f"{SMALL}\n{item}"))
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "needed"), [("variables", 4), ("values", 13), ("constraints", 9), ("terms", 40)]
)
def test_a_limit_can_be_set_and_counts_each_use_of_an_array(limit, needed):
    text = flatzinc(f"{SMALL} array [1..4] of var int: x = [a,b,c,d];", *["all_different_int(x)"] * 9)
    assert len(read(text, limits=Limits(**{limit: needed})).constraints) == 9
    with pytest.raises(LimitError, match=f"^model, line .*'{limit}'"):
        read(text, limits=Limits(**{limit: needed - 1}))
