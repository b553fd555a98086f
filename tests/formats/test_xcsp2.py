from xml.etree import ElementTree

import pytest

from tests import instances
from tests.formats.reading import read, solutions, where
from tests.formats.samples import XCSP2
from tests.formats.strangers import with_strangers
from viadom import FormatError


def with_constraint(reference, parameters="", scope="A B C"):
    inside = f"<parameters> {parameters} </parameters>" if parameters else ""
    element = f'<constraint name="c" scope="{scope}" reference="{reference}"> {inside} </constraint>'
    return XCSP2.replace('<constraint name="first" scope="A B" reference="R"/>', element)


CONSTRAINTS = [
    (("R", "", "C A"), lambda a, b, c: (c, a) in [(-1, 1), (1, 2), (2, 3)]),
    (("N", "", "A B"), lambda a, b, c: (a, b) not in [(1, 1), (2, 2)]),
    (("E", "", "A"), lambda a, b, c: True),
    (("P", "B A -1", "A B"), lambda a, b, c: b - 1 > a),
    (("global:allDifferent",), lambda a, b, c: len({a, b, c}) == 3),
    (("global:ALLDIFFERENT", "[ A B 2 ]"), lambda a, b, c: len({a, b, 2}) == 3),
    (("global:weightedSum", "[ {2 A} {-1 B} ] <gt/> 1"), lambda a, b, c: 2 * a - b > 1),
    (("global:weightedSum", "[{/var A /coef 2}{/coef 1 /var C}] <eq/> 5"), lambda a, b, c: 2 * a + c == 5),
    (("global:element", "A [ 3 B ] C"), lambda a, b, c: (a, c) in [(1, 3), (2, b)]),
    (("global:cumulative", "[ {A 2 <nil/> 1} {B 1 <nil/> 1} ] 1"), lambda a, b, c: not a <= b < a + 2),
    (("global:cumulative", "[ {A 2 C 1} {<nil/> 1 B 1} ] 1"), lambda a, b, c: c == a + 2 and not a < b <= c),
]


@pytest.mark.parametrize(("arguments", "meaning"), CONSTRAINTS)
def test_each_constraint_has_its_meaning(arguments, meaning):
    network = read(with_constraint(*arguments))
    assert solutions(network) == where(network, meaning)
    assert network.constraints[0].name == "c"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XCSP2.replace("2 3 <", "2 <"), "line 9: the tuple '2' has 1 values, not 2"),
        (XCSP2.replace("1 2 |", "1 | 2"), "line 8: the tuple '1' has 1 values"),
        (XCSP2.replace('"conflicts"', '"soft"'), "line 10: .*'soft' are not supported"),
        (XCSP2.replace('"CSP"', '"QCSP"'), "'QCSP' are not supported"),
        (with_constraint("R", "", "A Z"), "line 16: Unknown variable 'Z'"),
        (with_constraint("R"), "line 16: .*has rows of 2 values"),
        (with_constraint("Q"), "line 16: Unknown relation or predicate 'Q'"),
        (with_constraint("P", "A B"), "line 16: 'P' takes 3"),
        (with_constraint("R", "B A", "A B"), "line 16: .*takes no other <parameters>"),
        (with_constraint("global:allDifferent", "[ A B }"), "line 16: unexpected '}'"),
        (with_constraint("global:cumulative", "[{/origin A /end B /height 1 /length 2}] 1"), "must read"),
        (XCSP2.replace("int Y", "int X"), "line 13: .*each with its own name"),
        (XCSP2.replace("int Y", "set Y"), "line 13: the parameters of a predicate read"),
        (with_constraint("global:diffn"), "line 16: Unknown global constraint 'diffn'"),
        (
            with_constraint("global:weightedSum", "[ A ] 3"),
            "line 16: the parameters of weightedSum must read",
        ),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_file_is_refused_by_line(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


def test_no_element_takes_an_attribute_a_child_or_a_text_that_is_not_understood():
    for arguments in [("P", "B A -1", "A B"), ("global:weightedSum", "[ {2 A} ] <gt/> 1")]:
        used = with_constraint(*arguments).replace(
            "</constraints>", '<constraint scope="A B C" reference="P"/></constraints>'
        )
        assert len(read(used).constraints) == 2
        for spoilt in with_strangers(used, harmless=["presentation"]):
            with pytest.raises(FormatError, match=r"^model, line \d"):
                read(spoilt)


@pytest.mark.parametrize("name", ["small", "medium"])
def test_renault_tables_equal_a_plain_reading(name):
    root = ElementTree.parse(instances.path(f"renault/{name}.xml"))
    texts = {relation.get("name"): relation.text for relation in root.iter("relation")}
    tables = instances.network(f"renault/{name}.xml").constraints
    for element, table in zip(root.iter("constraint"), tables, strict=True):
        rows = [tuple(map(int, row.split())) for row in texts[element.get("reference")].split("|")]
        assert (table.name, " ".join(table.columns)) == (element.get("name"), element.get("scope"))
        assert list(table.relation) == [row for row in rows if row]
