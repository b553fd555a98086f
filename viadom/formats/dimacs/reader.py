"""Reads DIMACS CNF, where a comment such as `c 12 Some Name` names a variable."""

import re

from viadom.errors import FormatError
from viadom.formats.dimacs.counting import with_projection
from viadom.formats.dimacs.naming import comments_in, variable_names
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import BOOLEAN, Draft
from viadom.formats.parsing.integers import integer
from viadom.models.clause_lists import ClauseList
from viadom.models.constraints import Clause, Literal
from viadom.models.network import Network, as_read_from_dimacs, boolean_network

_PROBLEM_LINE = re.compile(r"\n[^\S\n]*[pP][^\S\n]+(\w*(?i:cnf)\S*)(.*)")


def problem_line(source: Source) -> re.Match[str] | None:
    return _PROBLEM_LINE.search(f"\n{source.text}")


def read_dimacs(source: Source) -> Network:
    return with_projection(_formula(source), source)


def _formula(source: Source) -> Network:
    from viadom.formats.dimacs.scanning import scan

    draft = Draft(source)
    variables, declared_clauses = _header(source)
    for limit, amount in (
        ("variables", variables),
        ("constraints", declared_clauses),
        ("values", 2 * variables),
    ):
        draft.afford(limit, amount)
    scanned = scan(source.text, variables)
    if scanned and variables and len(scanned.literals) + len(scanned.start) - 1 <= source.limits.terms:
        names, unnamed = variable_names(scanned.numbers, scanned.names, source, variables)
        listed = ClauseList(tuple(names), *scanned[:3])
        _check_count(len(listed), declared_clauses, source)
        draft.afford("constraints", len(listed))
        return as_read_from_dimacs(boolean_network(listed, source.stem), unnamed)
    literals: dict[str, Literal] = {}
    names, unnamed = variable_names(*comments_in(source.text), source, variables)
    for number, name in enumerate(names, 1):
        draft.declare(name, BOOLEAN)
        literals[str(number)], literals[str(-number)] = (name, 1, True), (name, 0, True)
    clauses = _clauses(draft, literals)
    _check_count(len(clauses), declared_clauses, source)
    draft.post(*clauses)
    return as_read_from_dimacs(draft.network(), unnamed)


def _check_count(found: int, declared: int, source: Source) -> None:
    source.line, counts = None, f"the header declares {declared:,} clauses, but there are {found:,}."
    if found < declared:
        raise FormatError(f"{counts} If the file is not cut short, correct the header.")
    if found > declared:
        source.warn(f"{counts} All are read.")


def _header(source: Source) -> tuple[int, int]:
    header = source.parsed(problem_line)
    if header is None:
        raise FormatError('there is no line "p cnf VARIABLES CLAUSES". Is the file cut short?')
    source.line = source.text.count("\n", 0, header.start()) + 1
    if header[1].lower() != "cnf":
        raise FormatError(f'"p {header[1]}" is not supported: only "p cnf" is.')
    counts = list(map(integer, header[2].split()))
    if len(counts) != 2 or min(counts) < 0:
        raise FormatError('the header must read "p cnf VARIABLES CLAUSES".')
    return counts[0], counts[1]


def _clauses(draft: Draft, literals: dict[str, Literal]) -> list[Clause]:
    source = draft.source
    clauses: list[Clause] = []
    pending: list[Literal] = []
    headers, terms, most = 0, 0, source.limits.terms
    for number, line in enumerate(source.text.split("\n"), 1):
        source.line, words = number, line.split()
        if not words or words[0][0] in "cC":
            continue
        if words[0] == "%":  # SATLIB ends its files so.
            break
        if words[0] in ("p", "P") and (headers := headers + 1) == 1:
            continue
        if (terms := terms + len(words)) > most:
            draft.afford("terms", terms)
        for word in words:
            if literal := literals.get(word) or (word != "0" and _respelt(word, literals)):
                pending.append(literal)
            else:
                clauses.append(Clause(tuple(pending)))
                pending.clear()
    if pending:
        raise FormatError("the last clause does not end with 0. Is the file cut short?")
    return clauses


def _respelt(word: str, literals: dict[str, Literal]) -> Literal | None:
    """The literal for a word such as `+3`, or None for a zero."""
    number = integer(word)
    if number and str(number) not in literals:
        raise FormatError(f"unknown variable {abs(number)}: the header declares {len(literals) // 2:,}.")
    return literals.get(str(number))
