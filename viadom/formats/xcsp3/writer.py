"""Writes a network as XCSP3."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from viadom.formats.files.source import printable
from viadom.formats.parsing.draft import BOOLEAN
from viadom.formats.xcsp3.constraints import WHOLE
from viadom.formats.xcsp3.intension import Intension
from viadom.formats.xcsp3.legend import Legend, split_cell
from viadom.formats.xcsp3.stating import Stating
from viadom.formats.xcsp3.terms import subscripts
from viadom.models.conditions import condition_of
from viadom.models.constraints import Clause, Constraint, Literal, Relation, Table
from viadom.models.expressions import Expression, Operand, Predicate, Variable
from viadom.models.network import Network
from viadom.models.values import Value

Domains = Mapping[str, tuple[Value, ...]]


def write_xcsp3(network: Network) -> str:
    legend = Legend.of(network)
    plain = legend.respelt(network)
    variables, constraints = Element("variables"), Element("constraints")
    variables.extend(_declarations(plain.domains))
    constraints.extend(_constraints(plain))
    # In single quotes, because JSON is full of double ones.
    note = str(legend).replace("&", "&amp;").replace("<", "&lt;").replace("'", "&apos;")
    lines = [f"""<instance format="XCSP3" type="CSP" note='{note}'>"""]
    for section in (variables, constraints):
        indent(section, level=1)
        lines.append("  " + tostring(section, "unicode"))
    return "\n".join([*lines, "</instance>\n"])


def _declarations(domains: Domains) -> Iterator[Element]:
    for base, run in groupby(domains, lambda name: split_cell(name)[0]):
        names = list(run)
        sizes = [max(indices) + 1 for indices in zip(*(split_cell(name)[1] for name in names))]
        element = Element("array", id=base, size=subscripts(sizes)) if sizes else Element("var", id=base)
        if isinstance(domains[names[0]][0], str):
            element.set("type", "symbolic")
        # Equal domains are one tuple.
        sharing: dict[int, list[str]] = {}
        for name in names:
            sharing.setdefault(id(domains[name]), []).append(name)
        if len(sharing) == 1 and len(names) == math.prod(sizes):
            element.text = _domain(domains[names[0]])
        else:
            for cells in sharing.values():
                SubElement(element, "domain", {"for": " ".join(cells)}).text = _domain(domains[cells[0]])
        yield element


def _domain(values: Sequence[Value]) -> str:
    words = [value for value in values if isinstance(value, str)]
    numbers = sorted(value for value in values if isinstance(value, int))
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        words.append(f"{first}..{rest[-1]}" if rest else str(first))
    return f" {' '.join(words)} "


def _constraints(network: Network) -> Iterator[Element]:
    stating = Stating(Intension(network.domains))
    sharing: dict[tuple[Relation, bool], list[Table]] = {}
    for constraint in network.constraints:
        if isinstance(constraint, Table):
            sharing.setdefault((constraint.relation, constraint.forbidden), []).append(constraint)
    for constraint in network.constraints:
        if isinstance(constraint, Table):
            if tables := sharing.pop((constraint.relation, constraint.forbidden), None):
                yield _tables(tables)
        elif isinstance(constraint, Clause):
            yield _noted(_clause(constraint, network.domains, stating), constraint)
        elif isinstance(constraint, Predicate):
            yield _noted(_predicate(constraint.expression, stating), constraint)


def _noted(element: Element, constraint: Constraint) -> Element:
    if constraint.name:
        element.set("note", printable(constraint.name))
    return element


def _tables(tables: list[Table]) -> Element:
    """Tables that share their rows become a group."""
    first = tables[0]
    columns = first.columns if len(tables) == 1 else [f"%{number}" for number in range(len(first.columns))]
    extension = Element("extension")
    SubElement(extension, "list").text = f" {' '.join(columns)} "
    # Other solvers assume lexicographic order: without it, ACE removes values that it should keep.
    ordered = sorted(set(first.relation), key=lambda row: [(type(cell).__name__, cell) for cell in row])
    rows = (",".join(map(_cell, row)) for row in ordered)
    text = " ".join(rows) if len(columns) == 1 else "".join(f"({row})" for row in rows)
    SubElement(extension, "conflicts" if first.forbidden else "supports").text = f" {text} "
    if len(tables) == 1:
        return _noted(extension, first)
    group = Element("group")
    group.append(extension)
    for table in tables:
        _noted(SubElement(group, "args"), table).text = f" {' '.join(table.columns)} "
    return group


def _cell(cell: object) -> str:
    return cell if isinstance(cell, str) else repr(cell)


def _clause(clause: Clause, domains: Domains, stating: Stating) -> Element:
    literals = clause.literals
    if literals and all(domains[name] == BOOLEAN and value in BOOLEAN for name, value, _ in literals):
        element = Element("clause")
        words = (name if value == equal else f"not({name})" for name, value, equal in literals)
        element.text = f" {' '.join(words)} "
        return element

    def spell(literal: Literal) -> Operand:
        name, value, is_equal = literal
        if value not in domains[name]:
            # A symbol that no domain has cannot stand in an expression.
            return 0 if is_equal else 1
        return Expression("eq" if is_equal else "ne", (Variable(name), value))

    return stating.element(condition_of(clause, spell))


def _predicate(expression: Expression, stating: Stating) -> Element:
    parts = list(_conjuncts(expression))
    if len(parts) < 2 or all(stating.global_form(part) is None for part in parts):
        return stating.element(parts[0] if len(parts) == 1 else expression)
    block = Element("block", {"class": WHOLE})
    block.extend([stating.element(part) for part in parts])
    return block


def _conjuncts(expression: Expression) -> Iterator[Expression]:
    if expression.operator != "and":
        yield expression
        return
    for operand in expression.operands:
        yield from _conjuncts(operand if isinstance(operand, Expression) else Expression("ne", (operand, 0)))
