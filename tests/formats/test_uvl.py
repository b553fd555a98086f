from decimal import Decimal

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from tests import instances
from tests.formats.reading import digest, read, solutions, where, written
from tests.formats.samples import UVL
from viadom import FormatError, ViadomWarning
from viadom.comparison.fingerprints import fingerprint
from viadom.models.constraints import Clause


def model(group="optional", constraint="R"):
    children = "".join(f"        {name}\n" for name in "ABC")
    return f"features\n R\n  optional\n   P\n      {group}\n{children}constraints\n {constraint}\n"


def test_the_sample_has_its_products_and_its_tree():
    def is_product(shop, bar, small, large, pay, card, cash):
        return shop and bar and small != large and (pay or small) and pay == (card or cash) and card <= large

    network = read(UVL)
    assert network.variables == ("Shop", "Café bar", "Small", "Large", "Pay", "Card", "Cash")
    assert solutions(network) == where(network, is_product)
    assert network.features.abstract
    assert [(group.kind, group.features[0].name) for group in network.features.groups] == [
        ("mandatory", "Café bar"),
        ("optional", "Pay"),
    ]
    assert {"Card is part of Pay", "Card => Large"} <= {
        c.name for c in network.constraints if isinstance(c, Clause)
    }


@pytest.mark.parametrize(
    ("group", "counts"),
    [
        *{"mandatory": [3], "optional": [0, 1, 2, 3], "or": [1, 2, 3], "alternative": [1]}.items(),
        *{"[2]": [2], "[0..1]": [0, 1], "[1..2]": [1, 2], "[2..*]": [2, 3], "[4..5]": []}.items(),
    ],
)
def test_a_group_bounds_its_children(group, counts):
    network = read(model(group))
    assert solutions(network) == where(
        network, lambda r, p, *x: r and (sum(x) in counts if p else not any(x))
    )


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("!A & B | C", lambda a, b, c: (not a and b) or c),
        ("A | B & C", lambda a, b, c: a or (b and c)),
        ("A | B => C", lambda a, b, c: (a or b) <= c),
        ("A => B => C", lambda a, b, c: (a <= b) <= c),
        ("A <=> B => C", lambda a, b, c: a == (b <= c)),
        ("A <=> B <=> C", lambda a, b, c: (a == b) == c),
        ('!(A & !"B") | !!C', lambda a, b, c: not a or b or c),
        ("!(A => B)", lambda a, b, c: a and not b),
        ("A & B => (C |\n!A)", lambda a, b, c: (a and b) <= c),
    ],
)
def test_operators_bind_as_the_language_says(formula, meaning):
    network = read(model(constraint=formula))
    assert solutions(network) == where(network, lambda r, p, *x: r and p >= max(x) and meaning(*x))


def test_constraints_may_stand_in_attributes():
    listed = model().replace("   P", "   P {constraints [A => B, !C], abstract false}")
    assert digest(read(listed)) == digest(read(model(constraint="(A => B) & !C")))


@pytest.mark.filterwarnings("error")
def test_attributes_keep_their_exact_values():
    braces = """{"abstract", "part no" 12, a -0.10, b 1.0E-4, c, d false,
        e 'x', f "y", g [1], h [ ], i [.5, {j [2, 'k']}]}"""
    root = read(f"features\n R {braces}\n").features
    assert root.abstract
    assert repr(dict(root.attributes)) == repr(
        {
            **{
                "part no": 12,
                "a": Decimal("-0.10"),
                "b": Decimal("0.00010"),
                "c": True,
                "d": False,
                "e": "x",
            },
            **{"f": "y", "g": (1,), "h": (), "i": (Decimal("0.5"), {"j": (2, "k")})},
        }
    )


@pytest.mark.parametrize(
    "item", ["price 3 EUR", "kind fast", "a: 1", "since 2020-01-01", "n 3 4", "v [1] [2]", "abstract 1"]
)
def test_a_malformed_attribute_that_no_constraint_reads_causes_a_warning(item):
    with pytest.warns(ViadomWarning, match="line 4: the attribute"):
        network = read(model().replace("   P", f"   P {{{item}, fine 1}}"))
    assert digest(network) == digest(read(model()))
    assert network.features.groups[0].features[0].attributes == {"fine": 1}


def test_an_unknown_language_level_causes_a_warning():
    with pytest.warns(ViadomWarning, match="line 3: 'Fuzzy.*' is not a language level"):
        read("include\n Boolean.group-cardinality\n Fuzzy.*\n" + model())


@pytest.mark.filterwarnings("error")
def test_a_tab_goes_to_the_next_multiple_of_eight_columns():
    mixed = model().replace("        A", "\tA").replace("        C", "   \tC")
    assert read(mixed).features == read(model()).features


def test_indentation_that_an_editor_may_show_as_another_tree_causes_a_warning():
    spaces = "".join(
        f"{'    ' * depth}{word}\n" for depth, word in enumerate(["features", "R", "or", "P", "or", "A"])
    )
    with pytest.warns(ViadomWarning, match="line 7: a tab goes .* beneath line 4"):
        network = read(spaces + "\t\toptional\n\t\t\tB\n")
    assert "B is part of P" in map(str, network.constraints)


def test_a_boolean_model_keeps_the_fingerprint_and_the_names_that_journals_know():
    text = (
        model(constraint='!(64 <=> v1.2) | (sum & !"C" & (R))')
        .replace("A\n", "64\n")
        .replace("B\n", "v1.2\n")
    )
    network = read(text.replace("   P", "   sum {constraint 64 => v1.2, price 3}"))
    assert fingerprint(network) == "5903ebfa8b49e4b4414f5d12053fbc5b"


@pytest.mark.parametrize("formula", ["(" * 2000 + "A" + " | B)" * 2000, "(A | " * 2000 + "B" + ")" * 2000])
def test_a_chain_in_parentheses_is_read_flat(formula):
    assert len(read(model(constraint=formula)).constraints[-1].literals) == 2001


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(constraint="A => D"), "line 10: Unknown variable 'D'"),
        (model(constraint="A =>"), "line 10: the constraint is incomplete"),
        (model(constraint="(A | B"), "line 10: '\\)' is missing"),
        (model("alternatives"), "line 5: expected a group"),
        (model().replace("   P", "   Real P"), "line 4: the Real feature 'P'"),
        (model(constraint="P == 'x'").replace("   P", "   String P"), "line 10: the String feature 'P'"),
        (model(constraint="len(P) > 2").replace("   P", "   String P"), "line 10: the String feature 'P'"),
        (model(constraint="P + 1 > 2").replace("   P", "   String P"), "line 10: the String feature 'P'"),
        (model().replace("   P", "   P cardinality"), "line 4: expected a cardinality"),
        (model().replace("   P", "   P cardinality [0..*]"), "line 4: 'P' has a feature cardinality"),
        (model().replace("   P", "   P {abstract constraint A}"), "line 4: .*Is a comma missing"),
        (model().replace("   P", "   P cardinality [1..2]"), "line 4: 'P' has a feature cardinality"),
        (model().replace("   P", "   P Q"), "line 4: .*double quotes"),
        (model().replace("   C", "   A"), "line 8: 'A' is declared twice"),
        (model().replace("        C", "       C"), "line 8: the indentation"),
        ("imports\n other as o\n" + model(), "line 2: 'other' cannot be imported into a stream"),
        ("features\n R\n  optional\n", "line 3: the group 'optional' has no feature"),
        ("features\n R\n S\n", "line 3: a model has one root"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_file_is_refused_by_line(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["berkeleydb", "busybox", "automotive01"])
def test_real_models_written_as_dimacs_have_their_core_and_dead_features(name):
    network = instances.network(f"feature-models/{name}.uvl")
    open_literals = {sign * number for number in range(1, len(network.variables) + 1) for sign in (1, -1)}
    impossible = set()
    with Solver("glucose4", CNF(from_string=written(network, "dimacs")).clauses) as solver:
        while open_literals:
            solver.set_phases(list(open_literals))
            if solver.solve([literal := open_literals.pop()]):
                open_literals.difference_update(solver.get_model())
            else:
                impossible.add(literal)
    expected = instances.expected(f"feature-models/{name}.expected.json")
    assert {network.variables[-each - 1] for each in impossible if each < 0} == set(expected["always"])
    assert {network.variables[each - 1] for each in impossible if each > 0} == set(expected["never"])


def test_spaces_in_a_cardinality_never_join_two_numbers():
    tree = "features\n Kite\n  {}\n   Tail\n   Sail\n"
    assert solutions(read(tree.format("[ 1 .. 1 ]"))) == [(1, 0, 1), (1, 1, 0)]
    for kind in ("[1 2]", "[0..1 2]"):
        with pytest.raises(FormatError, match="line 3: expected a group"):
            read(tree.format(kind))


@pytest.mark.filterwarnings("error")
def test_a_keyword_in_the_place_of_a_feature_causes_a_warning():
    tree = "features\n Kite\n  optional\n   Tail\n   {}\n   Sail\n"
    with pytest.warns(ViadomWarning, match="line 5: the keyword 'mandatory' is indented as a feature"):
        assert read(tree.format("mandatory")).variables == read(tree.format('"mandatory"')).variables
