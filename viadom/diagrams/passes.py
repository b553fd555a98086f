"""The diagram, and one pass up and one down over it in each semiring.

The pass up gives each node its `inside`: the sum, over the solutions of its component, of the product of their
values' weights. The pass down gives its `outside`: the same for all that can complete those to a whole solution.
The two together are the answer for all solutions that go through a node, and a value is a node (Darwiche, 2003).
"""

from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct

#: The price of what has no solution. Every real one is far below it.
IMPOSSIBLE = 1 << 60
#: A rough count is a mantissa of at most this many bits, times a power of 2.
MANTISSA_BITS = 30


class Diagram(Struct):
    """The solutions of a node are those of its arcs, which share none. Those of an arc combine one of each item.

    The first nodes are the values. The arcs of a node all come before the first arc that has it as an item. So a
    pass up is one loop over the arcs, and a pass down is the same loop backwards.
    """

    #: How many of the nodes are values.
    leaves: int
    #: The price of each value.
    own: Ints
    node_count: int
    root: int
    arc_count: int
    #: The node that each arc belongs to.
    head: Shorts
    #: What an arc adds to the price of its items.
    cost: Ints
    #: Arc `a` has the nodes `items[item_start[a]:item_start[a + 1]]`.
    item_start: Ints
    items: Shorts


@entry_point
def prices_up(diagram: Diagram, sign: int, inside: Ints, totals: Ints) -> None:
    """In (min, +), with each cost times `sign`.

    The total of an arc is its cost plus the insides of its items. The inside of a node is its least total.
    """
    for arc in range(diagram.arc_count):
        total = sign * diagram.cost[arc]
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            price = inside[diagram.items[place]]
            if price == IMPOSSIBLE:
                total = IMPOSSIBLE
                break
            total += price
        totals[arc] = total
        head = diagram.head[arc]
        inside[head] = min(inside[head], total)


@entry_point
def prices_down(
    diagram: Diagram, sign: int, inside: Ints, totals: Ints, outside: Ints, lenient: bool
) -> None:
    """The outside of an item is the least, over its arcs, of the head's outside plus the rest of the arc.

    If `lenient`, a value that is not allowed gets its outside too: the price if it alone were allowed again.
    """
    for arc in range(diagram.arc_count - 1, -1, -1):
        around = outside[diagram.head[arc]]
        if around == IMPOSSIBLE:
            continue
        if totals[arc] != IMPOSSIBLE:
            for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
                item = diagram.items[place]
                outside[item] = min(outside[item], around + totals[arc] - inside[item])
        elif lenient:
            _price_only_obstacle(diagram, arc, around + sign * diagram.cost[arc], inside, outside)


@kernel
def _price_only_obstacle(diagram: Diagram, arc: int, around: int, inside: Ints, outside: Ints) -> None:
    """If just one item of the arc is impossible, its outside is what lies `around` the items, plus the others."""
    obstacle_count = 0
    obstacle = 0
    for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
        item = diagram.items[place]
        if inside[item] == IMPOSSIBLE:
            obstacle_count += 1
            obstacle = item
        else:
            around += inside[item]
    if obstacle_count == 1:
        outside[obstacle] = min(outside[obstacle], around)


@entry_point
def mark_best(diagram: Diagram, inside: Ints, totals: Ints, best_arc: Ints, is_used: Flags) -> None:
    """Flag the nodes of one best solution, which takes the first best arc of each. `best_arc` is scratch."""
    for arc in range(diagram.arc_count - 1, -1, -1):
        head = diagram.head[arc]
        if totals[arc] == inside[head]:
            best_arc[head] = arc
    is_used[diagram.root] = True
    for arc in range(diagram.arc_count - 1, -1, -1):
        head = diagram.head[arc]
        if is_used[head] and best_arc[head] == arc:
            for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
                is_used[diagram.items[place]] = True


@entry_point
def sizes_up(diagram: Diagram, arcs: Ints, count: int, mantissas: Ints, exponents: Ints) -> None:
    """Counts over these `arcs`, in floating point and rounded up. They say how many moduli the exact ones need."""
    for number in range(count):
        arc = arcs[number]
        mantissa = 1
        exponent = 0
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            item = diagram.items[place]
            if item >= diagram.leaves:
                mantissa, exponent = _normalised(mantissa * mantissas[item], exponent + exponents[item])
        head = diagram.head[arc]
        common_exponent = max(exponent, exponents[head])
        added = _shifted_rounding_up(mantissa, common_exponent - exponent)
        so_far = _shifted_rounding_up(mantissas[head], common_exponent - exponents[head])
        mantissas[head], exponents[head] = _normalised(so_far + added, common_exponent)


@kernel
def _normalised(mantissa: int, exponent: int) -> tuple[int, int]:
    """A number that is at least as large, and whose mantissa fits."""
    shift = 0
    while (mantissa >> shift) >= (1 << (MANTISSA_BITS - 1)):
        shift += 1
    return _shifted_rounding_up(mantissa, shift), exponent + shift


@kernel
def _shifted_rounding_up(mantissa: int, shift: int) -> int:
    """A shift rounds down, so it is made on the negative. One past the width of a word would be undefined."""
    return -(-mantissa >> min(shift, 62))


@entry_point
def counts_up(diagram: Diagram, arcs: Ints, count: int, modulus: int, inside: Shorts) -> None:
    """In (+, ×) with a `modulus` of 31 bits, over these `arcs`, whose values all count 1."""
    for number in range(count):
        arc = arcs[number]
        product = as_word(1)
        for place in range(diagram.item_start[arc], diagram.item_start[arc + 1]):
            item = diagram.items[place]
            if item >= diagram.leaves:
                product = _times(product, inside[item], modulus)
        head = diagram.head[arc]
        total = product + inside[head]
        if total >= modulus:
            total -= modulus
        inside[head] = total


@entry_point
def counts_down(
    diagram: Diagram, arcs: Ints, count: int, modulus: int, inside: Shorts, outside: Ints, later: Ints
) -> None:
    """Each arc adds to the outside of an item that of its head, times the insides of the other items.

    A residue may be 0, so nothing can be divided out. The other items are those before it and those `later`.
    """
    for number in range(count - 1, -1, -1):
        arc = arcs[number]
        start = diagram.item_start[arc]
        stop = diagram.item_start[arc + 1]
        product = as_word(1)
        for place in range(stop - 1, start - 1, -1):
            item = diagram.items[place]
            if item >= diagram.leaves:
                later[place - start] = product
                product = _times(product, inside[item], modulus)
        before = outside[diagram.head[arc]] % modulus
        through_arc = _times(before, product, modulus)
        for place in range(start, stop):
            item = diagram.items[place]
            if item < diagram.leaves:
                outside[item] += through_arc
            else:
                outside[item] += _times(before, later[place - start], modulus)
                before = _times(before, inside[item], modulus)


@kernel
def _times(one: int, other: int, modulus: int) -> int:
    product = one * other
    # Most counts are small, and a division is slow.
    if product < modulus:
        return product
    return product % modulus
