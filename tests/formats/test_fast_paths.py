"""Whatever a fast reader accepts, it must read as the slower one does: the same network, warnings and errors."""

import random
import re
import warnings

import pytest

from tests.formats.reading import read
from tests.spying import results_of
from viadom import FormatError, ViadomWarning
from viadom.formats.dimacs import scanning
from viadom.formats.sheets.csv import reader as csv_reader
from viadom.models.network import clause_list_of

#: A spelling that stands in two columns is reported once, from whichever cell a reader meets first.
_LINE_OF_A_RESPELLING = re.compile(r"line \d+(?=: .* is read as)")


def outcome(data, name, describe):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            network = read(data, name)
        except FormatError as error:
            return str(error)
    return (
        list(network.domains.items()),
        list(map(describe, network.constraints)),
        sorted(_LINE_OF_A_RESPELLING.sub("", str(each.message)) for each in caught),
    )


def as_clause(clause):
    return clause.scope, clause.literals


def as_table(table):
    return table.scope, table.forbidden, table.relation.values, table.relation.codes.tolist()


def saved(lines, rng):
    ending = rng.choice(["\n", "\n", "\r\n", "\r"])
    text = ending.join(lines) + ending * rng.randrange(3)
    return text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


COMMENTS = [
    *("", " \t", "c", "c note", "C 1 Upper", "comment 1 0", "c1 Tight", "c 1", "c 1 ", "c 2x y", "c 0 Zero"),
    *(
        "c 1 A",
        "c 2 A",
        " c\t2\tTwo words ",
        "c 3 Café",
        "c 3$ helper",
        "c 02$",
        "c 1 $",
        "c 99 Beyond",
        "c 1 x2",
    ),
    *(
        "c 1\u00a0Hard",
        "c\u00a01 Hard",
        "c 1 \u00a0",
        "c 2 \u2003Wide",
        "c 1 \x0c",
        "c 1234567890123456 Long",
    ),
]
ODDITIES = [
    "%",
    "0",
    "1",
    "+1 0",
    "01 -0",
    "9 0",
    "1 - 2 0",
    "1-2 0",
    "1.0 0",
    "x 0",
    "1 0 c note",
    "p cnf 1 1",
    "p",
]
ODDITIES += ["1\u00a00", "1\x0c0", "0000000001 0", "18446744073709551617 0", "--1 0", "%\n0"]


def dimacs(seed):
    rng = random.Random(seed)
    variables, clauses = rng.randint(1, 5), rng.randint(0, 6)
    body = ""
    for _ in range(clauses):
        words = [rng.choice([1, -1]) * rng.randint(1, variables) for _ in range(rng.randint(0, 4))]
        body += "".join(f"{word}{rng.choice([' ', ' ', '  ', chr(9), chr(10)])}" for word in words)
        body += "0" + rng.choice(["\n", "\n", " ", "\t\n "])
    declared = max(clauses + rng.choice([0] * 8 + [-1, 1]), 0)
    header = rng.choice(["p cnf {} {}", " p\tcnf  {}\t{} ", "P CNF {} {}"]).format(variables, declared)
    lines = [header, *body.split("\n")]
    for line in rng.sample(COMMENTS, rng.randint(0, 4)) + rng.sample(ODDITIES, rng.random() < 0.3):
        lines.insert(rng.randint(0, len(lines)), line)
    return saved(lines, rng)


def test_the_dimacs_scanner_agrees_with_the_line_reader(monkeypatch):
    files = list(map(dimacs, range(1500)))
    scans = results_of(monkeypatch, scanning, "scan")
    fast = [outcome(data, "model.cnf", as_clause) for data in files]
    monkeypatch.setattr(scanning, "scan", lambda text, variables: None)
    for data, found in zip(files, fast):
        assert found == outcome(data, "model.cnf", as_clause), data
    assert 100 < scans.count(None) < len(scans) / 2
    assert sum(isinstance(each, str) for each in fast) > 100


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\r\n1 -2 0\r\n3 0\r\n",
        "\ufeffp cnf 3 2\n1 -2 0\n3 0",
        "p\tcnf\t3\t2\n\t1\t-2\t0\t3\t0\n",
        "c note\np cnf 3 2\n1\nc note\n\n-2\n0 3\n0\n",
    ],
)
def test_a_dimacs_file_stays_in_arrays_however_it_was_saved(text):
    network = read(text, "model.cnf")
    assert clause_list_of(network) is not None
    assert [each.literals for each in network.constraints] == [
        (("x1", 1, True), ("x2", 0, True)),
        (("x3", 1, True),),
    ]


def test_a_blank_name_does_not_replace_an_earlier_one():
    assert read("c 1 A\nc 1 \f\np cnf 1 0\n").variables == ("A",)


def test_a_variable_that_stands_twice_in_a_clause_counts_once():
    listed = clause_list_of(read("p cnf 3 3\n1 1 1 2 0\n1 2 0\n3 -3 3 0\n"))
    assert listed.repeating.tolist() == [0, 2]
    assert listed.largest_arity == 2


CELLS = [
    "red",
    "Red",
    "blue",
    " blue ",
    "1",
    "-2",
    "007",
    "*",
    "\\*",
    "'=x",
    "Café",
    "two words",
    "\u200bred",
]
ODD_CELLS = [
    "",
    " ",
    "red|blue",
    "a\\|b",
    '"red"',
    "1,5",
    "a;b",
    "a\tb",
    "colour",
    " colour",
    "\x00",
    "a\x0cb",
    "#",
]


def table(seed):
    rng = random.Random(seed)
    header = rng.sample(["colour", "size", " trim ", "Price"], rng.choice([1, 2, 2, 3, 3, 4]))
    rows = [header, *([rng.choice(CELLS) for _ in header] for _ in range(rng.randint(0, 6)))]
    if rng.random() < 0.3:
        rng.choice(rows)[rng.randrange(len(header))] = rng.choice([*ODD_CELLS, "Size"])
    if rng.random() < 0.3:
        odd = rng.choice(
            [[], header, ["A title"], ["forbidden"], ["1"] * len(header), [*header, "more"], header[1:]]
        )
        rows.insert(rng.randint(0, len(rows)), odd)
    return saved(list(map(rng.choice(",;\t").join, rows)), rng), rng.choice(["rules.csv", "forbidden.csv"])


def test_a_plain_grid_is_read_as_its_rows_are(monkeypatch):
    files = list(map(table, range(1500)))
    grids = results_of(monkeypatch, csv_reader, "_plain_table")
    fast = [outcome(*file, as_table) for file in files]
    monkeypatch.setattr(csv_reader, "_plain_table", lambda source: None)
    for file, found in zip(files, fast):
        assert found == outcome(*file, as_table), file
    assert 300 < grids.count(None) < len(grids) - 300


def test_a_warning_about_a_plain_grid_names_the_line(monkeypatch):
    grids = results_of(monkeypatch, csv_reader, "_plain_table")
    with pytest.warns(ViadomWarning, match="line 4: 'Red' is read as 'red'"):
        read("colour,size\nred,1\nred,2\nRed,3\nRed,4\n", "rules.csv")
    assert grids[0] is not None
