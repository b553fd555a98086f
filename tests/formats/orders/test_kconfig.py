"""A .config, against the three ways in which converters state a Kconfig model."""

import pytest

import viadom
from tests import instances
from tests.formats.orders.phone import checked, values_in
from viadom import FormatError, Network, ViadomWarning, check_orders

HEADING = "#\n# Automatically generated file; DO NOT EDIT.\n#\n"


def model(names):
    return Network(dict.fromkeys(names.split(), (0, 1)))


def read(text, names, **options):
    (values,) = values_in(text, network=model(names), **options)
    return values


@pytest.mark.parametrize(
    ("in_file", "in_model"), [("CONFIG_", ""), ("CONFIG_", "CONFIG_"), ("BR2_", "BR2_"), ("", "")]
)
def test_prefixes(in_file, in_model):
    text = f"# Network\n# {in_file}B is not set\n{in_file}A=y\n{in_file}C=n\n"
    assert read(text, f"{in_model}A {in_model}B {in_model}C") == {
        f"{in_model}{name}": value for name, value in zip("ABC", (1, 0, 0))
    }


def test_an_absent_symbol_is_n_only_in_a_file_that_kconfig_wrote():
    names = "root A B B_alt CHOICE_1 ARCH x7"
    whole, fragment = {"A": 1, "B": 0}, {"A": 1}
    for heading, blank, values, meaning in [
        (HEADING, None, whole, "as n"),
        ("# Automatically generated make config: don't edit\n", None, whole, "as n"),
        (HEADING, "open", fragment, "as open"),
        ("", None, fragment, "as open"),
        ("", "unselected", whole, "as n"),
    ]:
        result = checked(f"{heading}CONFIG_A=y\n", network=model(names), blank=blank)
        assert result[0].values == values
        assert f"leaves out was taken {meaning}" in result.notes[0]


def test_modules():
    text = f"{HEADING}CONFIG_A=m\nCONFIG_B=y\n"
    assert read(text, "A B C") == {"A": 1, "B": 1, "C": 0}
    assert "m was taken as selected" in checked(text, network=model("A B")).notes[0]
    apart = {"A": 0, "A_MODULE": 1, "B": 1, "B_MODULE": 0, "C": 0, "C_MODULE": 0}
    assert read(text, " ".join(apart)) == apart
    assert read("CONFIG_A=y\nCONFIG_A_MODULE=y\n", "A A_MODULE") == {"A": 1, "A_MODULE": 1}
    assert read(text, "A B TAINTED_MODULE")["TAINTED_MODULE"] == 0


def test_a_string_or_a_number_for_a_variable_with_no_values():
    text = f'{HEADING}CONFIG_A="n"\nCONFIG_B=0x10\nCONFIG_C=""\nCONFIG_D=0\n'
    assert read(text, "A B C D") == {"A": 1, "B": 1}


@pytest.mark.parametrize(
    ("line", "names", "values"),
    [
        ("CONFIG_X=250", "X=n X=100 X=250", {"X=n": 0, "X=100": 0, "X=250": 1}),
        ("CONFIG_X=0x00FF", "X=n X=0xff", {"X=n": 0, "X=0xff": 1}),
        ("CONFIG_X=0", "X=n X=0 X=0x0 X=1", {"X=n": 0, "X=1": 0}),
        ("CONFIG_X=18", "X=n X=12 X=17", {"X=n": 0}),
        ('CONFIG_X=""', "X=n X= X=nonempty", {"X=n": 0, "X=": 1, "X=nonempty": 0}),
        (r'CONFIG_X="a\"#"', 'X=n X=a"#', {"X=n": 0, 'X=a"#': 1}),
        ('CONFIG_X="n"', "X=n X= X=cfq X=nonempty", {"X=n": 0, "X=": 0, "X=cfq": 0}),
        (f"{HEADING}CONFIG_Y=y", "Y X=n X=1", {"Y": 1, "X=n": 1, "X=1": 0}),
    ],
)
def test_a_variable_for_each_known_value(line, names, values):
    assert read(line, names) == values


def test_variables_that_have_the_symbols_own_values():
    network = Network({"A": ["n", "m", "y"], "B": ["n", "m", "y"], "SIZE": [0, 16], "CC": ["gcc", "clang"]})
    text = f'{HEADING}CONFIG_A=m\nCONFIG_SIZE=0x10\nCONFIG_CC="gcc"\n'
    assert values_in(text, network=network) == [{"A": "m", "B": "n", "SIZE": 16, "CC": "gcc"}]
    assert checked("CONFIG_SIZE=8", network=network)[0].cells == {"SIZE": 8}


def test_the_last_line_counts_and_people_add_spaces_and_comments():
    text = "CONFIG_A=y\r\n  CONFIG_B = y  # for Ann\r\n#CONFIG_A is not set\r\n# CONFIG_C=y\r\n# Caching is not set up"
    assert read(text, "A B C") == {"A": 0, "B": 1}


def test_symbols_that_the_model_lacks():
    with pytest.warns(ViadomWarning, match="2 names"):
        (order,) = checked("CONFIG_A=y\nCONFIG_ROOT=y\n# CONFIG_OLD is not set", network=model("A root"))
    assert (order.values, order.ignored) == ({"A": 1}, ("CONFIG_ROOT",))


@pytest.mark.parametrize("line", ["CONFIG_B=maybe", 'CONFIG_B="open', "<<<<<<< HEAD", "CONFIG_B"])
def test_a_line_that_sets_nothing_is_refused(line):
    with pytest.raises(FormatError, match=r"^\.config, line 3: .* sets no symbol"):
        checked(f"CONFIG_A=y\n\n{line}\n", ".config", model("A B"))


def test_limits():
    with pytest.raises(viadom.LimitError, match="given, line 2"):
        read("CONFIG_A=y\nCONFIG_B=y", "A B", limits=viadom.Limits(variables=1))
    with pytest.raises(viadom.LimitError, match="terms"):
        read(f"{HEADING}CONFIG_A=y", "A B C", limits=viadom.Limits(terms=2))


@pytest.mark.parametrize(
    ("name", "needy", "needed"),
    [
        ("versions/fiasco-2020-10-20.dimacs", "CONFIG_PF_RPI", "CONFIG_ARM"),
        ("feature-models/busybox.uvl", "FEATURE_TR_EQUIV", "TR"),
        ("feature-models/busybox.dimacs", "FEATURE_TR_EQUIV", "TR"),
    ],
)
def test_a_product_of_a_real_model_is_feasible_until_a_dependency_is_left_out(name, needy, needed):
    network = instances.network(name)
    product = viadom.solve(network, assign={needy: 1}).solution
    symbols = [name for name in product if name.lower().strip("_") != "root" and not name.endswith("_alt")]
    lines = {name: f"CONFIG_{name.removeprefix('CONFIG_')}=y\n" for name in symbols if product[name]}
    (order,) = checked(HEADING + "".join(lines.values()), network=network)
    assert (order.verdict, order.values) == ("feasible", {name: product[name] for name in symbols})
    del lines[needed]
    (order,) = checked(HEADING + "".join(lines.values()), network=network)
    assert (order.verdict, order.cells[needed]) == ("conflict", 0)
    assert checked("".join(lines.values()), network=network)[0].verdict == "feasible"


def test_an_empty_config_does_not_stop_the_rest_of_a_folder(tmp_path):
    (tmp_path / "default.config").touch()
    (tmp_path / "small.config").write_text("CONFIG_A=y\n")
    with pytest.warns(ViadomWarning, match=r"not read.*default\.config"):
        [order] = check_orders(model("A B"), tmp_path)
    assert order.values == {"A": 1}


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
@pytest.mark.parametrize(("symbol", "is_alike"), [("PCI", False), ("USB_HUBS", True)])
def test_the_prefix_makes_no_two_symbols_look_alike(symbol, is_alike):
    network = model("CONFIG_A CONFIG_SCSI CONFIG_USB_HUB")
    notes = checked(f"CONFIG_A=y\nCONFIG_{symbol}=y\n", network=network).notes
    assert any("may be another name" in note for note in notes) == is_alike
