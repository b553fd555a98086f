"""States one expression as an XCSP3 element: in its own global form where it has one."""

from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from viadom.formats.xcsp3.intension import Intension, comparison
from viadom.models.builders.paths import Automaton
from viadom.models.expressions import Expression, Variable
from viadom.models.operators import COMPARISONS
from viadom.models.values import in_order

#: The global constraints that the specification allows over expressions.
_OVER_EXPRESSIONS = frozenset({"all_different", "all_equal"})


class Stating:
    def __init__(self, intension: Intension) -> None:
        self._intension = intension

    def element(self, expression: Expression) -> Element:
        found = self.global_form(expression)
        if found is None:
            found = Element("intension")
            text = self._intension.condition(expression)
            found.text = f" {text if '(' in text else f'eq({text},1)'} "
        return found

    def global_form(self, expression: Expression) -> Element | None:
        operator, operands = expression.operator, expression.operands
        if operator in ("circuit", "regular", "mdd"):
            return self._circuit(*operands) if operator == "circuit" else self._automaton(operator, *operands)
        if operator in COMPARISONS and len(operands) == 2 and _is_plain(operands[1]):
            return self._compared(operands[0], f"({operator},{self._word(operands[1])})")
        if operator == "in" and isinstance(operands[1], range) and operands[1] and operands[1].step == 1:
            return self._compared(operands[0], f"(in,{self._word(operands[1])})")
        if operator in _OVER_EXPRESSIONS or _is_plain(operands):
            return self._global(operator, operands)
        return None

    def _global(self, operator: str, operands: tuple[Any, ...]) -> Element | None:
        if not isinstance(operands[0] if operands else None, tuple) or not _has_variables(operands[0]):
            return None
        make = self._make
        match operator, operands:
            case "all_different", (items, excepting):
                return make("allDifferent", list=items, except_=excepting or None)
            case "all_different_rows", (rows, excepting) if len(rows) > 1:
                return make("allDifferent", *rows, except_=self._tuples(excepting) or None)
            case "all_equal", (items,):
                return make("allEqual", list=items)
            case "ordered", (items, gaps, increasing, strict):
                lengths = None if all(isinstance(gap, int) and not gap for gap in gaps) else gaps
                return make("ordered", list=items, lengths=lengths, operator=comparison(increasing, strict))
            case "lex", (rows, increasing, strict) if len(rows) > 1:
                return make("lex", *rows, operator=comparison(increasing, strict))
            case "precedence", (items, values, covered) if values:
                return _flagged(make("precedence", list=items, values=values), "covered", covered)
            case "cardinality", (items, values, times, closed) if values:
                return _flagged(
                    make("cardinality", list=items, values=values, occurs=times), "closed", closed
                )
            case "channel", (items, inverse):
                return make("channel", *([items] if inverse is items else [items, inverse]))
            case "no_overlap", (origins, lengths, zero_ignored):
                boxes = make("noOverlap", origins=self._points(origins), lengths=self._points(lengths))
                boxes.attrib.update({} if zero_ignored else {"zeroIgnored": "false"})
                return boxes
            case "cumulative", (origins, lengths, heights, limit):
                most = f"(le,{self._word(limit)})"
                return make("cumulative", origins=origins, lengths=lengths, heights=heights, condition=most)
            case "bin_packing", (bins, sizes, bounds, exact) if _are_constants(sizes):
                if isinstance(bounds, tuple):
                    return make(
                        "binPacking", list=bins, sizes=sizes, **{"loads" if exact else "limits": bounds}
                    )
                return make("binPacking", list=bins, sizes=sizes, condition=f"(le,{self._word(bounds)})")
            case "knapsack", (amounts, weights, profits, most, least) if _are_constants(weights + profits):
                on_weight, on_profit = f"(le,{self._word(most)})", f"(ge,{self._word(least)})"
                parts = {
                    "weights": weights,
                    "condition": on_weight,
                    "profits": profits,
                    "condition_": on_profit,
                }
                return make("knapsack", list=amounts, **parts)
            case "instantiation", (items, values) if _are_constants(values):
                return make("instantiation", list=items, values=values)
        return None

    def _compared(self, subject: Any, condition: str) -> Element | None:
        match subject:
            case Expression("add", terms) if len(terms) > 2:
                coefficients, items = zip(*map(_factored, terms))
                if not all(isinstance(item, Expression) for item in items):
                    return None
                weighted = any(not isinstance(each, int) or each != 1 for each in coefficients)
                return self._make(
                    "sum", list=items, coeffs=coefficients if weighted else None, condition=condition
                )
            case Expression("min" | "max" as name, items) if len(items) > 2 and _has_variables(items):
                return self._make(f"{name}imum", list=items, condition=condition)
            case Expression("count", (items, values)) if (
                _has_variables(items) and values and _is_plain(values)
            ):
                return self._make("count", list=items, values=values, condition=condition)
            case Expression("n_values", (items, excepting)) if _has_variables(items):
                return self._make("nValues", list=items, except_=excepting or None, condition=condition)
            case Expression("element", (items, index)):
                return self._element(items, index, condition)
        return None

    def _element(self, items: tuple[Any, ...], position: Any, condition: str) -> Element | None:
        (index,), start = _unshifted([position])
        if _is_plain(items):
            found = self._make("element", list=items, index=[index], condition=condition)
            return _starting(found, startIndex=start)
        if not all(isinstance(item, Expression) and item.operator == "element" for item in items):
            return None
        rows, positions = zip(*(item.operands for item in items))
        if len(set(map(self._word, positions))) > 1 or len(set(map(len, rows))) > 1:
            return None
        (column,), first_column = _unshifted(positions[:1])
        found = self._make("element", matrix=self._tuples(rows), index=[index, column], condition=condition)
        return _starting(found, startRowIndex=start, startColIndex=first_column)

    def _circuit(self, successors: tuple[Any, ...], size: Any) -> Element:
        items, start = _unshifted(successors)
        found = self._make("circuit", list=items, size=None if size is None else [size])
        return _starting(found, startIndex=start)

    def _automaton(self, tag: str, items: tuple[Any, ...], automaton: Automaton) -> Element:
        ends = (state for arc in automaton.transitions for state in (arc[0], arc[2]))
        states = dict.fromkeys([automaton.start, *ends, *automaton.finals])
        ids = {state: f"q{number}" for number, state in enumerate(states)}
        arcs = self._tuples(
            (ids[state], value, ids[target]) for state, value, target in automaton.transitions
        )
        if tag == "mdd":
            return self._make(tag, list=items, transitions=arcs)
        finals = [ids[state] for state in states if state in automaton.finals]
        return self._make(tag, list=items, transitions=arcs, start=ids[automaton.start], final=finals)

    def _make(self, tag: str, *lists: Any, **parts: Any) -> Element:
        """A part that is None is left out. A string is taken as written."""
        element = Element(tag)
        for name, content in (*(("list", items) for items in lists), *parts.items()):
            if content is not None:
                items = in_order(content) if isinstance(content, frozenset) else content
                text = items if isinstance(items, str) else " ".join(map(self._word, items))
                SubElement(element, name.rstrip("_")).text = f" {text} "
        return element

    def _word(self, operand: Any) -> str:
        if isinstance(operand, range):
            return f"{operand.start}..{operand.stop - 1}"
        return self._intension.text(operand)

    def _tuples(self, rows: Iterable[Iterable[Any]]) -> str:
        return "".join(f"({','.join(map(self._word, row))})" for row in rows)

    def _points(self, points: tuple[tuple[Any, ...], ...]) -> Any:
        return self._tuples(points) if len(points[0]) > 1 else [point[0] for point in points]


def _is_plain(operand: Any) -> bool:
    """Whether it holds only variables, constants and intervals."""
    if isinstance(operand, tuple):
        return all(map(_is_plain, operand))
    if isinstance(operand, range):
        return operand.step == 1 and len(operand) > 0
    return isinstance(operand, Variable) or not isinstance(operand, Expression)


def _has_variables(items: tuple[Any, ...]) -> bool:
    """Whether there are items, or rows of them, and none is a constant."""
    return bool(items) and all(
        _has_variables(item) if isinstance(item, tuple) else isinstance(item, Expression) for item in items
    )


def _are_constants(items: tuple[Any, ...]) -> bool:
    return not any(isinstance(item, Expression) for item in items)


def _factored(term: Any) -> tuple[Any, Any]:
    """(coefficient, item)"""
    match term:
        case Expression("mul", (int() as coefficient, item) | (item, int() as coefficient)):
            return coefficient, item
        case Expression("neg", (item,)):
            return -1, item
    return 1, term


def _flagged(element: Element, name: str, flag: bool) -> Element:
    for values in element.iterfind("values") if flag else ():
        values.set(name, "true")
    return element


def _unshifted(positions: Sequence[Any]) -> tuple[Sequence[Any], int]:
    """([x, y], 1) for the positions [x - 1, y - 1]."""
    parts = [each.operands if getattr(each, "operator", "") == "sub" else (each, 0) for each in positions]
    starts = {start for _, start in parts if isinstance(start, int)}
    if len(starts) == 1 and all(isinstance(start, int) for _, start in parts):
        return [item for item, _ in parts], starts.pop()
    return positions, 0


def _starting(element: Element, **starts: int) -> Element:
    """Says from which index its first part counts."""
    element[0].attrib.update({name: str(start) for name, start in starts.items() if start})
    return element
