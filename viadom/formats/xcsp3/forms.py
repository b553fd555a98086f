"""Each constraint of XCSP3, in each of its forms, as a table, a clause or an expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from functools import partial
from itertools import combinations, permutations

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.draft import BOOLEAN
from viadom.formats.parsing.functional import as_condition, parse_functional
from viadom.formats.parsing.integers import interval
from viadom.formats.xcsp3 import resources
from viadom.formats.xcsp3.hybrid import hybrid_table
from viadom.formats.xcsp3.parts import Parts, same_length
from viadom.formats.xcsp3.terms import Condition
from viadom.models.builders.basic import all_of, any_of, element, maximum, minimum, sum_of
from viadom.models.builders.counting import cardinality, count, n_values
from viadom.models.builders.equality import (
    all_different,
    all_different_rows,
    all_equal,
    channel,
    instantiation,
)
from viadom.models.builders.ordering import lex, ordered, precedence
from viadom.models.builders.paths import circuit, mdd, regular
from viadom.models.constraints import Clause, Constraint, Literal, Table
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.values import Value

ORDERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_CASES = {"increasing": "le", "strictlyincreasing": "lt", "decreasing": "ge", "strictlydecreasing": "gt"}
_RANKS = ("any", "first", "last")


def _intension(parts: Parts) -> Expression:
    return as_condition(parse_functional(parts.text("function"), parts.terms.leaf, parts.terms.draft))


def _extension(parts: Parts) -> Constraint | Expression:
    columns, forbidden = parts.variables(), parts.has("conflicts")
    tuples = parts.taken(parts.one("conflicts" if forbidden else "supports"))
    if kind := parts.choice(parts.element, "type", "", "hybrid-1", "hybrid-2"):
        matches = hybrid_table(tuples.text, columns, parts.terms, compares_columns=kind == "hybrid-2")
        return ~matches if forbidden else matches
    return Table(columns, parts.terms.relation(tuples, columns), forbidden)


def _clause(parts: Parts) -> Constraint:
    literals: list[Literal] = []
    for operand in parts.operands():
        match operand:
            case Variable(name=name):
                is_boolean = parts.terms.draft.domains[name] == BOOLEAN
                literals.append((name, 1, True) if is_boolean else (name, 0, False))
            case Expression("not", (Variable(name=name),)):
                literals.append((name, 0, True))
            case _:
                raise FormatError(f"a clause holds x and not(x), but not {operand!r}.")
    return Clause(tuple(literals))


def _instantiation(parts: Parts) -> Expression:
    items, words = parts.operands(), parts.terms.words(parts.text("values"))
    same_length(items, words, "values")
    given = [(item, parts.terms.value(word)) for item, word in zip(items, words) if word != "*"]
    return instantiation([item for item, _ in given], [value for _, value in given])


def _transitions(parts: Parts) -> list[tuple[str, Value, str]]:
    triples = parts.tuples("transitions", 3)
    return [(state, parts.terms.value(value), target) for state, value, target in triples]


def _regular(parts: Parts) -> Expression:
    if len(start := parts.text("start").split()) != 1:
        raise FormatError(f"an automaton has one start state, not {len(start)}.")
    transitions, finals = _transitions(parts), parts.text("final").split()
    states = {state for source, _, target in transitions for state in (source, target)}
    for state in (*start, *finals):
        if state not in states and not re.fullmatch(r"[\w.-]+", state):
            raise unknown_name("state", state, sorted(states))
    return regular(parts.operands(), transitions, start[0], finals)


def _mdd(parts: Parts) -> Expression:
    return mdd(parts.operands(), _transitions(parts))


def _stretch(parts: Parts) -> Expression:
    """As an automaton whose state is the value of the current run, and its width so far."""
    items, values, every = parts.operands(), parts.values("values"), parts.all_values()
    same_length(values, spans := parts.terms.words(parts.text("widths")), "widths")
    if len(widths := dict(zip(values, map(interval, spans)))) < len(values):
        raise FormatError("a value stands twice in the <values> of <stretch>.")
    longest = {value: min(widths[value].stop - 1, len(items)) if value in widths else 1 for value in every}
    parts.terms.draft.spend("terms", sum(max(most, 1) for most in longest.values()) * len(every))
    runs = [(value, width) for value in every for width in range(1, longest[value] + 1)]
    complete = [(value, width) for value, width in runs if value not in widths or width in widths[value]]
    changes = set(permutations(every, 2))
    if parts.has("patterns"):
        changes &= {tuple(map(parts.terms.value, pair)) for pair in parts.tuples("patterns", 2)}
    arcs: list[tuple[Hashable, Value, Hashable]] = [("start", value, (value, 1)) for value in every]
    arcs += [((value, width), value, (value, width + (value in widths))) for value, width in runs]
    arcs += [(run, value, (value, 1)) for run in complete for value in every if (run[0], value) in changes]
    return regular(items, arcs, "start", complete)


def _all_different(parts: Parts) -> Expression:
    rows = parts.rows()
    if parts.has("matrix"):
        excepting = parts.values("except")
        return all_of(all_different(line, excepting=excepting) for line in (*rows, *zip(*rows)))
    if len(rows) == 1:
        return all_different(rows[0], excepting=parts.values("except"))
    return all_different_rows(rows, excepting=_excepted_rows(parts, len(rows[0])))


def _excepted_rows(parts: Parts, size: int) -> list[list[Value]]:
    rows = parts.tuples("except", size) if parts.has("except") else []
    return [list(map(parts.terms.value, row)) for row in rows]


def _all_equal(parts: Parts) -> Expression:
    if len(parts.all("list")) > 1:
        return _all_equal_rows(parts)
    if parts.has("except"):
        return n_values(parts.operands(), excepting=parts.values("except")) <= 1
    return all_equal(parts.operands())


def _all_equal_rows(parts: Parts) -> Expression:
    rows = parts.lists()
    for row in rows:
        same_length(rows[0], row, "list")
    if not (excepted := _excepted_rows(parts, len(rows[0]))):
        return all_of(map(all_equal, zip(*rows)))
    parts.terms.draft.spend("terms", len(rows) ** 2 * len(rows[0]) * len(excepted))
    free = [any_of(instantiation(row, values) for values in excepted) for row in rows]
    return all_of(
        any_of([one_is_free, other_is_free, all_of(map(_equal, one, other))])
        for (one, one_is_free), (other, other_is_free) in combinations(zip(rows, free), 2)
    )


def _order(parts: Parts) -> str:
    if "case" in parts.element.attributes:
        return ORDERS[_CASES[parts.choice(parts.element, "case", *_CASES)]]
    if (operator := parts.text("operator").lower()) not in ORDERS:
        raise unknown_name("operator", operator, ORDERS)
    return ORDERS[operator]


def _ordered(parts: Parts) -> Expression:
    gaps = parts.operands("lengths") if parts.has("lengths") else None
    return ordered(parts.operands(), _order(parts), gaps)


def _lex(parts: Parts) -> Expression:
    rows, order = parts.rows(), _order(parts)
    by_rows = lex(rows, order)
    return by_rows & lex(zip(*rows), order) if parts.has("matrix") else by_rows


def _precedence(parts: Parts) -> Expression:
    if not parts.has("values"):
        return precedence(parts.operands(), parts.all_values())
    covered = parts.flag(parts.one("values"), "covered")
    return precedence(parts.operands(), parts.values("values"), covered=covered)


def _sum(parts: Parts) -> Expression:
    coefficients = parts.operands("coeffs") if parts.has("coeffs") else None
    return parts.condition()(sum_of(parts.operands(), coefficients))


def _count(parts: Parts) -> Expression:
    return parts.condition()(count(parts.operands(), parts.operands("values")))


def _n_values(parts: Parts) -> Expression:
    return parts.condition()(n_values(parts.operands(), excepting=parts.values("except")))


def _cardinality(parts: Parts) -> Expression:
    values, words = parts.operands("values"), parts.terms.words(parts.text("occurs"))
    same_length(values, words, "occurs")
    occurs = [interval(word) if ".." in word else parts.terms.operand(word) for word in words]
    closed = parts.flag(parts.one("values"), "closed")
    return cardinality(parts.operands(), zip(values, occurs), closed=closed)


def _extremum(function: Callable[[list[Operand]], Expression], parts: Parts) -> Expression:
    items = parts.operands()
    best = function(items)
    if not parts.has("index"):
        return parts.condition()(best)
    found = _indexed(parts, items, Condition("eq", best))
    return found & parts.condition()(best) if parts.has("condition") else found


def _extremum_position(function: Callable[[list[Operand]], Expression], parts: Parts) -> Expression:
    items, start = parts.operands(), parts.number(parts.one("list"), "startIndex")
    rank, condition = parts.choice(parts.element, "rank", *_RANKS), parts.condition()
    best = function(items)
    is_best = [best == item for item in items]
    parts.terms.draft.spend("terms", len(items) ** 2)
    cases = []
    for place in range(len(items)):
        rivals = {"any": [], "first": is_best[:place], "last": is_best[place + 1 :]}[rank]
        cases.append(all_of([condition(start + place), is_best[place], *(~rival for rival in rivals)]))
    return any_of(cases)


def _element(parts: Parts) -> Expression:
    condition = Condition("eq", parts.operand("value")) if parts.has("value") else parts.condition()
    if parts.has("matrix"):
        if len(indices := parts.operands("index")) != 2:
            raise FormatError(f"a matrix takes two indices, not {len(indices)}.")
        row = parts.position(indices[0], parts.one("matrix"), "startRowIndex")
        column = parts.position(indices[1], parts.one("matrix"), "startColIndex")
        return condition(element([element(cells, column) for cells in parts.rows()], row))
    if parts.has("index"):
        return _indexed(parts, parts.operands(), condition)
    parts.number(parts.one("list"), "startIndex")
    return any_of(map(condition, parts.operands()))


def _indexed(parts: Parts, items: list[Operand], condition: Condition) -> Expression:
    """The item at `<index>` meets the `condition`, and is the first or last to do so if the rank says so."""
    position = parts.position(parts.operand("index"), parts.one("list"))
    found = condition(element(items, position))
    if (rank := parts.choice(parts.one("index"), "rank", *_RANKS)) == "any":
        return found
    bound = "le" if rank == "first" else "ge"
    ranked = (condition(item).implies(Expression(bound, (position, at))) for at, item in enumerate(items))
    return all_of([found, *ranked])


def _channel(parts: Parts) -> Expression:
    if parts.has("value"):
        flags, chosen = parts.operands(), parts.position(parts.operand("value"), parts.one("list"))
        links = (_equal(flag, 1).iff(_equal(chosen, place)) for place, flag in enumerate(flags))
        return all_of([Expression("in", (chosen, range(len(flags)))), *links])
    rows, lists = parts.lists(), parts.all("list")
    if not 1 <= len(lists) <= 2:
        raise FormatError(f"<channel> takes one or two lists, not {len(lists)}.")
    # The values of each list are positions in the other.
    sides = ([parts.position(item, other) for item in row] for row, other in zip(rows, reversed(lists)))
    return channel(*sides)


def _circuit(parts: Parts) -> Expression:
    # The specification puts startIndex on the list, and PyCSP3 on the constraint.
    counted = parts.element if "startIndex" in parts.element.attributes else parts.one("list")
    successors = [parts.position(item, counted) for item in parts.operands()]
    return circuit(successors, size=parts.operand("size") if parts.has("size") else None)


def _equal(left: Operand, right: Operand) -> Expression:
    return Expression("eq", (left, right))


FORMS: dict[str, Callable[[Parts], Expression | Constraint]] = {
    "intension": _intension,
    # As PyCSP3 spells it within a slide.
    "intention": _intension,
    "extension": _extension,
    "regular": _regular,
    "mdd": _mdd,
    "stretch": _stretch,
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": _sum,
    "count": _count,
    "nValues": _n_values,
    "cardinality": _cardinality,
    "minimum": partial(_extremum, minimum),
    "maximum": partial(_extremum, maximum),
    "minimumArg": partial(_extremum_position, minimum),
    "maximumArg": partial(_extremum_position, maximum),
    "element": _element,
    "channel": _channel,
    **resources.FORMS,
    "circuit": _circuit,
    "instantiation": _instantiation,
    "clause": _clause,
}
