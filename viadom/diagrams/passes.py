"""The diagram, and one pass up and one down over it in each semiring.

The pass up gives each node its `inside`: the sum, over the solutions of its component, of the product of their
values' weights. The pass down gives its `outside`: the same for all that can complete those to a whole solution.
The two together are the answer for all solutions that go through a node, and a value is a node (Darwiche, 2003).
"""

from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Ints, Shorts, Struct

#: The price of what has no solution. Every real one is far below it.
IMPOSSIBLE = 1 << 60
#: A rough count is a mantissa of at most this many bits, times a power of 2.
MANTISSA_BITS = 30


class Diagram(Struct):
    """The solutions of a node are those of its arcs, which share none. Those of an arc combine one of each item.

    The first nodes are the values. The arcs of a node all come before the first arc that has it as an item.
    """

    leaves: int
    #: The price of each value.
    own: Ints
    node_count: int
    root: int
    arc_count: int
    head: Shorts
    #: What an arc adds to the price of its items.
    cost: Ints
    item_start: Ints
    items: Shorts


@entry_point
def prices_up(diagram: Diagram, sign: int, inside: Ints, totals: Ints) -> None:
    """In (min, +), with each cost times `sign`. The `totals` are those of the arcs."""
    for arc in range(diagram.arc_count):
        total = sign * diagram.cost[arc]
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            if inside[diagram.items[place]] == IMPOSSIBLE:
                total = IMPOSSIBLE
                break
            total += inside[diagram.items[place]]
        totals[arc] = total
        inside[diagram.head[arc]] = min(inside[diagram.head[arc]], total)


@entry_point
def prices_down(
    diagram: Diagram, sign: int, inside: Ints, totals: Ints, outside: Ints, lenient: bool
) -> None:
    """If `lenient`, a value that is not allowed gets its outside too: the price if it alone were allowed again."""
    for arc in range(diagram.arc_count - 1, -1, -1):
        around, places = (
            outside[diagram.head[arc]],
            range(diagram.item_start[arc], diagram.item_start[arc + 1]),
        )
        if around != IMPOSSIBLE and totals[arc] != IMPOSSIBLE:
            for place in places:
                item = diagram.items[place]
                outside[item] = min(outside[item], around + totals[arc] - inside[item])
        elif around != IMPOSSIBLE and lenient:
            around, missing, obstacle = around + sign * diagram.cost[arc], 0, 0
            for place in places:
                if inside[diagram.items[place]] == IMPOSSIBLE:
                    missing, obstacle = missing + 1, diagram.items[place]
                else:
                    around += inside[diagram.items[place]]
            if missing == 1:
                outside[obstacle] = min(outside[obstacle], around)


@entry_point
def mark_best(diagram: Diagram, inside: Ints, totals: Ints, best: Ints) -> None:
    """Each node gets its first best arc, as `-2 - arc`. Those of one best solution then get 0 or more."""
    for arc in range(diagram.arc_count - 1, -1, -1):
        if totals[arc] == inside[diagram.head[arc]]:
            best[diagram.head[arc]] = -2 - arc
    best[diagram.root] = -2 - best[diagram.root]
    for arc in range(diagram.arc_count - 1, -1, -1):
        if best[diagram.head[arc]] == arc:
            for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
                item = diagram.items[place]
                best[item] = 0 if item < diagram.leaves else -2 - best[item]


@entry_point
def sizes_up(diagram: Diagram, arcs: Ints, count: int, mantissas: Ints, exponents: Ints) -> None:
    """Counts over these `arcs`, rounded up. They say how many moduli the exact ones need."""
    for number in range(count):
        arc, mantissa, exponent = arcs[number], 1, 0
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            item = diagram.items[place]
            if item >= diagram.leaves:
                mantissa, exponent = _rounded_up(mantissa * mantissas[item], exponent + exponents[item])
        head = diagram.head[arc]
        larger = max(exponent, exponents[head])
        mantissa = _halved(mantissa, larger - exponent) + _halved(mantissas[head], larger - exponents[head])
        mantissas[head], exponents[head] = _rounded_up(mantissa, larger)


@kernel
def _rounded_up(mantissa: int, exponent: int) -> tuple[int, int]:
    times = 0
    while mantissa >> times >= 1 << MANTISSA_BITS - 1:
        times += 1
    return _halved(mantissa, times), exponent + times


@kernel
def _halved(mantissa: int, times: int) -> int:
    return -(-mantissa >> min(times, 62))


@entry_point
def counts_up(diagram: Diagram, arcs: Ints, count: int, modulus: int, inside: Shorts) -> None:
    """In (+, ×) with a `modulus` of 31 bits, over these `arcs`, whose values all count 1."""
    for number in range(count):
        arc, total = arcs[number], as_word(1)
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            if diagram.items[place] >= diagram.leaves:
                total = times(total, inside[diagram.items[place]], modulus)
        total += inside[diagram.head[arc]]
        inside[diagram.head[arc]] = total if total < modulus else total - modulus


@entry_point
def counts_down(
    diagram: Diagram, arcs: Ints, count: int, modulus: int, inside: Shorts, outside: Ints, later: Ints
) -> None:
    """A residue may be 0, so nothing is divided: an item's siblings are those before it times those `later`."""
    for number in range(count - 1, -1, -1):
        arc, product = arcs[number], as_word(1)
        start, stop = diagram.item_start[arc], diagram.item_start[arc + 1]
        for place in range(stop - 1, start - 1, -1):
            if diagram.items[place] >= diagram.leaves:
                later[place - start] = product
                product = times(product, inside[diagram.items[place]], modulus)
        before = outside[diagram.head[arc]] % modulus
        through = times(before, product, modulus)
        for place in range(start, stop):
            item = diagram.items[place]
            if item < diagram.leaves:
                outside[item] += through
            else:
                outside[item] += times(before, later[place - start], modulus)
                before = times(before, inside[item], modulus)


@kernel
def times(one: int, other: int, modulus: int) -> int:
    """Most counts are small, and a division is slow."""
    product = one * other
    return product if product < modulus else product % modulus
