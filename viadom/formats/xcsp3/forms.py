"""Each constraint of XCSP3-core, in each of its forms, as a table, a clause or an expression."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from viadom.errors import FormatError, unknown_name
from viadom.formats.draft import BOOLEAN
from viadom.formats.functional import as_condition, parse_functional
from viadom.formats.integers import interval
from viadom.formats.xcsp3.parts import Parts
from viadom.formats.xcsp3.terms import Condition
from viadom.models.catalogue.basic import all_of, any_of, element, maximum, minimum, sum_of
from viadom.models.catalogue.counting import cardinality, count, n_values
from viadom.models.catalogue.equality import (
    all_different,
    all_different_rows,
    all_equal,
    channel,
    instantiation,
)
from viadom.models.catalogue.ordering import lex, ordered, precedence
from viadom.models.catalogue.packing import bin_packing, cumulative, knapsack, no_overlap
from viadom.models.catalogue.paths import circuit, mdd, regular
from viadom.models.constraints import Clause, Constraint, Literal, Table
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.values import Value, in_order

ORDERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_CASES = {"increasing": "le", "strictlyincreasing": "lt", "decreasing": "ge", "strictlydecreasing": "gt"}
_RANKS = ("any", "first", "last")


def _intension(parts: Parts) -> Expression:
    return as_condition(parse_functional(parts.text("function"), parts.terms.leaf, parts.terms.draft))


def _extension(parts: Parts) -> Constraint:
    columns, forbidden = parts.variables(), parts.has("conflicts")
    tuples = parts.one("conflicts" if forbidden else "supports")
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
    _same_length(items, words, "values")
    given = [(item, parts.terms.value(word)) for item, word in zip(items, words) if word != "*"]
    return instantiation([item for item, _ in given], [value for _, value in given])


def _transitions(parts: Parts) -> list[tuple[str, Value, str]]:
    triples = parts.terms.tuples(parts.text("transitions"))
    for triple in triples:
        if len(triple) != 3:
            raise FormatError(f"a transition reads (state,value,state), not ({','.join(triple)}).")
    return [(state, parts.terms.value(value), target) for state, value, target in triples]


def _regular(parts: Parts) -> Expression:
    if len(start := parts.text("start").split()) != 1:
        raise FormatError(f"an automaton has one start state, not {len(start)}.")
    return regular(parts.operands(), _transitions(parts), start[0], parts.text("final").split())


def _mdd(parts: Parts) -> Expression:
    return mdd(parts.operands(), _transitions(parts))


def _all_different(parts: Parts) -> Expression:
    rows = parts.rows()
    if parts.has("matrix"):
        excepting = parts.values("except")
        return all_of(all_different(line, excepting=excepting) for line in (*rows, *zip(*rows)))
    if len(rows) == 1:
        return all_different(rows[0], excepting=parts.values("except"))
    excepted = parts.terms.tuples(parts.text("except")) if parts.has("except") else []
    return all_different_rows(rows, excepting=[map(parts.terms.value, row) for row in excepted])


def _all_equal(parts: Parts) -> Expression:
    if parts.has("except"):
        return n_values(parts.operands(), excepting=parts.values("except")) <= 1
    return all_equal(parts.operands())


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
        return precedence(parts.operands(), _all_values(parts))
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
    _same_length(values, words, "occurs")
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
    rows, lists = parts.rows(), parts.all("list")
    if not 1 <= len(lists) <= 2:
        raise FormatError(f"<channel> takes one or two lists, not {len(lists)}.")
    # The values of each list are positions in the other.
    sides = ([parts.position(item, other) for item in row] for row, other in zip(rows, reversed(lists)))
    return channel(*sides)


def _no_overlap(parts: Parts) -> Expression:
    origins, lengths = (_points(parts, tag) for tag in ("origins", "lengths"))
    return no_overlap(origins, lengths, zero_ignored=parts.flag(parts.element, "zeroIgnored", True))


def _points(parts: Parts, tag: str) -> Sequence[Any]:
    text = parts.text(tag)
    return parts.terms.matrix(text) if text.startswith("(") else parts.terms.operands(text)


def _cumulative(parts: Parts) -> Expression:
    origins, lengths, heights = map(parts.operands, ("origins", "lengths", "heights"))
    if (limit := _upper_bound(parts.condition())) is None:
        raise FormatError("the condition of <cumulative> is supported with lt and le only.")
    load = cumulative(origins, lengths, heights, limit)
    if not parts.has("ends"):
        return load
    _same_length(origins, ends := parts.operands("ends"), "ends")
    return all_of([load, *(sum_of(task) == end for *task, end in zip(origins, lengths, ends))])


def _bin_packing(parts: Parts) -> Expression:
    bins, sizes = parts.operands(), parts.integers("sizes")
    if parts.has("limits"):
        return bin_packing(bins, sizes, capacity=parts.operands("limits"))
    if parts.has("loads"):
        return bin_packing(bins, sizes, loads=parts.operands("loads"))

    def load(number: Value) -> Expression:
        parts.terms.draft.spend("terms", len(bins))
        return sum_of([_equal(chosen, number) for chosen in bins], sizes)

    if parts.has("conditions"):
        conditions = parts.terms.conditions(parts.text("conditions"))
        start = parts.number(parts.one("conditions"), "startIndex")
        exist = [Expression("in", (chosen, range(start, start + len(conditions)))) for chosen in bins]
        return all_of([*exist, *(holds(load(number)) for number, holds in enumerate(conditions, start))])
    condition = parts.condition()
    if (capacity := _upper_bound(condition)) is not None:
        return bin_packing(bins, sizes, capacity=capacity)
    return all_of((count(bins, number) == 0) | condition(load(number)) for number in _all_values(parts))


def _knapsack(parts: Parts) -> Expression:
    amounts, weights, profits = parts.operands(), parts.integers("weights"), parts.integers("profits")
    conditions = [parts.terms.condition(each.text) for each in parts.all("condition")]
    if parts.has("limit"):
        text = parts.text("limit")
        limit = parts.terms.condition(text) if text[:1] == "(" else Condition("le", parts.operand("limit"))
        conditions.insert(0, limit)
    match conditions:
        case [Condition("le", int() | Expression() as most), Condition("ge", int() | Expression() as least)]:
            return knapsack(amounts, weights, profits, most, least)
        case [on_weight, on_profit]:
            return on_weight(sum_of(amounts, weights)) & on_profit(sum_of(amounts, profits))
    raise FormatError("<knapsack> takes two conditions: one on the weights, and one on the profits.")


def _circuit(parts: Parts) -> Expression:
    successors = [parts.position(item, parts.one("list")) for item in parts.operands()]
    return circuit(successors, size=parts.operand("size") if parts.has("size") else None)


def _equal(left: Operand, right: Operand) -> Expression:
    return Expression("eq", (left, right))


def _upper_bound(condition: Condition) -> Operand | None:
    if condition.operator in ("le", "lt") and isinstance(condition.operand, int | Expression):
        return condition.operand if condition.operator == "le" else condition.operand - 1
    return None


def _all_values(parts: Parts) -> Iterable[Value]:
    domains = [parts.terms.draft.domains[name] for name in parts.variables()]
    parts.terms.draft.spend("terms", sum(map(len, domains)))
    return in_order(set().union(*domains))


def _same_length(items: Sequence[object], others: Sequence[object], tag: str) -> None:
    if len(items) != len(others):
        raise FormatError(f"<{tag}> needs {len(items)} entries, but has {len(others)}.")


FORMS: dict[str, Callable[[Parts], Expression | Constraint]] = {
    "intension": _intension,
    "extension": _extension,
    "regular": _regular,
    "mdd": _mdd,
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
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "instantiation": _instantiation,
    "clause": _clause,
}
