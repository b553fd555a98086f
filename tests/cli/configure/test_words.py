import pytest

from viadom import InputError, Network
from viadom.cli.configure.words import pairs_in, values_in
from viadom.cli.inputs import parse_pair

NETWORK = Network({"wheel": [1, 8, "1.8", 27, "27.5"], "colour": ["sky", "sky blue", "ab", "AB"]})


@pytest.mark.parametrize(
    ("variable", "text", "value"),
    [
        ("wheel", "27,5", "27.5"),
        ("wheel", "27,0", 27),
        ("colour", "Sky Blue", "sky blue"),
        ("colour", "AB", "AB"),
    ],
)
def test_a_typed_value_is_matched_as_a_cell_is(variable, text, value):
    assert parse_pair(NETWORK, f"{variable}={text}") == (variable, value)
    assert pairs_in(NETWORK, f"{variable} = {text}") == {variable: value}


def test_a_comma_between_two_values_lists_them():
    assert values_in(NETWORK, "wheel 1,8, 27,5") == ("wheel", [1, 8, "27.5"])


def test_a_typed_value_that_could_be_two_is_refused():
    for read in (parse_pair, pairs_in):
        with pytest.raises(InputError, match="could be 'ab' or 'AB'"):
            read(NETWORK, "colour=Ab")
