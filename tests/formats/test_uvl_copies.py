"""Feature cardinalities of at most one, and String features."""

import io

import pytest

import viadom

TREE = """features
    Van
        {group}
            Ladder cardinality {copies} {{weight 4}}
                mandatory
                    Hook
            Siren
"""


def products(text):
    network = viadom.load(io.BytesIO(text.encode()))
    again = io.StringIO()
    viadom.save(network, again, "uvl")
    found = [
        {frozenset(name for name in product if product[name]) for product in viadom.solutions(each)}
        for each in (network, viadom.load(io.BytesIO(again.getvalue().encode())))
    ]
    assert found[0] == found[1]
    return {" ".join(sorted(each - {"Van"})) for each in found[0]}


@pytest.mark.parametrize(
    ("group", "copies", "expected"),
    [
        ("mandatory", "[1..1]", {"Hook Ladder Siren"}),
        ("mandatory", "[ 0 .. 1 ]", {"Hook Ladder Siren", "Siren"}),
        ("mandatory", "[0]", {"Siren"}),
        ("optional", "[1]", {"Hook Ladder Siren", "Hook Ladder", "Siren", ""}),
        ("optional", "[0..0]", {"Siren", ""}),
        ("alternative", "[0..1]", {"Hook Ladder", "Siren"}),
    ],
)
def test_a_feature_with_at_most_one_copy_is_selected_if_it_has_it(group, copies, expected):
    assert products(TREE.format(group=group, copies=copies)) == expected


def test_a_string_feature_is_selected_or_not():
    text = "features\n Van\n  optional\n   String Slogan {ink 2}\n   String Plate\nconstraints\n"
    with pytest.warns(viadom.ViadomWarning, match="line 4: the String feature 'Slogan'.*1 more"):
        assert products(text + " Plate => Slogan.ink > 1\n") == {"", "Slogan", "Plate Slogan"}
