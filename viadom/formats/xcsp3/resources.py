"""The constraints of XCSP3 that share out time, room or a flow."""

from collections.abc import Callable, Iterator, Sequence

from viadom.errors import FormatError
from viadom.formats.parsing.integers import integer
from viadom.formats.xcsp3.parts import Parts, same_length
from viadom.formats.xcsp3.terms import Condition
from viadom.models.builders.basic import all_of, sum_of
from viadom.models.builders.counting import count
from viadom.models.builders.packing import bin_packing, cumulative, knapsack, no_overlap
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Operand, Predicate
from viadom.models.values import Value


def _no_overlap(parts: Parts) -> Expression:
    origins, lengths = parts.text("origins"), parts.text("lengths")
    read = parts.terms.matrix if "(" in (origins[:1], lengths[:1]) else parts.terms.operands
    return no_overlap(
        read(origins), read(lengths), zero_ignored=parts.flag(parts.element, "zeroIgnored", True)
    )


def _cumulative(parts: Parts) -> Expression:
    origins, lengths, heights = map(parts.operands, ("origins", "lengths", "heights"))
    same_length(origins, lengths, "lengths")
    same_length(origins, heights, "heights")

    def loaded(heights: Sequence[Operand], condition: Condition) -> Expression:
        if (limit := _upper_bound(condition)) is not None:
            return cumulative(origins, lengths, heights, limit)
        if (idle := Predicate(condition(0))).scope or not satisfies({}, idle):
            raise FormatError(
                "the condition of <cumulative> must be lt, le, or one that the load 0 always meets, "
                "since it also applies when no task runs."
            )
        parts.terms.draft.spend("terms", 2 * len(origins) ** 2)
        return all_of(map(condition, _loads(origins, lengths, heights)))

    if parts.has("machines"):
        same_length(origins, machines := parts.operands("machines"), "machines")
        numbers, conditions = _numbered_conditions(parts)
        parts.terms.draft.spend("terms", len(numbers) * len(machines))
        rules = [Expression("in", (machine, numbers)) for machine in machines]
        for number, condition in zip(numbers, conditions):
            on_it = [Expression("eq", (machine, number)) * each for machine, each in zip(machines, heights)]
            rules.append(loaded(on_it, condition))
    else:
        rules = [loaded(heights, parts.condition())]
    if parts.has("ends"):
        same_length(origins, ends := parts.operands("ends"), "ends")
        rules += (sum_of(task) == end for *task, end in zip(origins, lengths, ends))
    return rules[0] if len(rules) == 1 else all_of(rules)


def _loads(
    origins: Sequence[Operand], lengths: Sequence[Operand], heights: Sequence[Operand]
) -> Iterator[Expression]:
    """The load at each time when it can change."""
    ends = [sum_of(task) for task in zip(origins, lengths)]
    for now in (*origins, *ends):
        running = (Expression("le", (origin, now)) & (end > now) for origin, end in zip(origins, ends))
        yield sum_of(running, heights)


def _numbered_conditions(parts: Parts) -> tuple[range, list[Condition]]:
    """The numbers of the bins or the machines, and the condition on each."""
    conditions = parts.terms.conditions(parts.text("conditions"))
    start = parts.number(parts.one("conditions"), "startIndex")
    return range(start, start + len(conditions)), conditions


def _bin_packing(parts: Parts) -> Expression:
    bins, sizes = parts.operands(), parts.integers("sizes")
    if parts.has("limits"):
        return bin_packing(bins, sizes, capacity=parts.operands("limits"))
    if parts.has("loads"):
        return bin_packing(bins, sizes, loads=parts.operands("loads"))

    def load(number: Value) -> Expression:
        parts.terms.draft.spend("terms", len(bins))
        return sum_of([Expression("eq", (chosen, number)) for chosen in bins], sizes)

    if parts.has("conditions"):
        numbers, conditions = _numbered_conditions(parts)
        exist = [Expression("in", (chosen, numbers)) for chosen in bins]
        return all_of([*exist, *(holds(load(number)) for number, holds in zip(numbers, conditions))])
    condition = parts.condition()
    if (capacity := _upper_bound(condition)) is not None:
        return bin_packing(bins, sizes, capacity=capacity)
    return all_of((count(bins, number) == 0) | condition(load(number)) for number in parts.all_values())


def _knapsack(parts: Parts) -> Expression:
    amounts, weights, profits = parts.operands(), parts.integers("weights"), parts.integers("profits")
    conditions = list(map(parts.terms.condition, parts.texts("condition")))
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


def _flow(parts: Parts) -> Expression:
    """The balances are those of the nodes from the lowest that an arc names to the highest."""
    amounts, balances = parts.operands(), parts.operands("balance")
    same_length(amounts, arcs := [list(map(integer, arc)) for arc in parts.tuples("arcs", 2)], "arcs")
    named = [node for arc in arcs for node in arc]
    same_length(nodes := range(min(named, default=0), max(named, default=-1) + 1), balances, "balance")
    net: dict[int, list[Operand]] = {node: [] for node in nodes}
    for amount, (tail, head) in zip(amounts, arcs):
        net[tail].append(amount)
        net[head].append(Expression("neg", (amount,)))
    conditions = [sum_of(terms) == balance for terms, balance in zip(net.values(), balances)]
    if parts.has("weights"):
        conditions.append(parts.condition()(sum_of(amounts, parts.operands("weights"))))
    return all_of(conditions)


def _upper_bound(condition: Condition) -> Operand | None:
    if condition.operator in ("le", "lt") and isinstance(condition.operand, int | Expression):
        return condition.operand if condition.operator == "le" else condition.operand - 1
    return None


FORMS: dict[str, Callable[[Parts], Expression]] = {
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "flow": _flow,
}
