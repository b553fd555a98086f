"""The kernels of `greedy.py`: find the missing tuples that may still fit into a product, and strike tuples off."""

from viadom.engine.edits import Edits, is_certain, is_possible
from viadom.queries.covers.bits import bit_count, flip, has, list_members
from viadom.queries.covers.tuples import Missing, add_to_stem, change_missing, stem_start
from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Ints, Shorts, Struct, per


class Scan(Struct):
    """One pass over the stems, for one product. It meets each tuple once, with its values in the `order`."""

    missing: Missing
    #: The engine's number for each value, and the value for each of the engine's numbers.
    outer: Ints
    inner: Ints
    order: Shorts = per("value")
    order_count: int = 0
    most_wishes: int = 0
    #: The places in the order of the stem in hand.
    first: int = 0
    second: int = 0
    #: From the place `first` on: the values that the product can still take, and those that it need not.
    possible: Ints = per("word")
    open: Ints = per("word")
    listed: Shorts = per("value")


@entry_point
def next_wishes(scan: Scan, edits: Edits) -> bool:
    """Require the next stem that may fit, and wish for the values that it misses. False at the end of the pass."""
    if not _read_domains(scan, edits):
        return False
    while scan.first < scan.order_count:
        a = scan.order[scan.first]
        if has(scan.possible, as_word(0), a):
            while _next_stem(scan):
                if _list_wishes(scan, edits, a, scan.order[scan.second]):
                    return True
            _pass_over(scan, a)
        scan.first += 1
        scan.second = -1
    return False


@kernel
def _read_domains(scan: Scan, edits: Edits) -> bool:
    """False if no value is open."""
    for word in range(scan.missing.word_count):
        scan.possible[word] = 0
        scan.open[word] = 0
    is_any_open = False
    for place in range(scan.first, scan.order_count):
        value = scan.order[place]
        if is_possible(edits, scan.outer[value]):
            flip(scan.possible, as_word(0), value)
            if not is_certain(edits, scan.outer[value]):
                flip(scan.open, as_word(0), value)
                is_any_open = True
    return is_any_open


@kernel
def _next_stem(scan: Scan) -> bool:
    """Move `second` on, from -1 at the start. A value is the one stem of its pairs."""
    if scan.missing.strength == 2:
        is_new = scan.second != scan.first
        scan.second = scan.first
        return is_new
    scan.second = max(scan.second, scan.first) + 1
    return scan.second < scan.order_count


@kernel
def _pass_over(scan: Scan, value: int) -> None:
    flip(scan.possible, as_word(0), value)
    if has(scan.open, as_word(0), value):
        flip(scan.open, as_word(0), value)


@kernel
def _list_wishes(scan: Scan, edits: Edits, a: int, b: int) -> bool:
    """False if there are none. A tuple whose values are all certain is in the product already."""
    missing = scan.missing
    if not has(scan.possible, as_word(0), b):
        return False
    is_stem_open = has(scan.open, as_word(0), a) or has(scan.open, as_word(0), b)
    wanted = scan.possible if is_stem_open else scan.open
    start = stem_start(missing, a, b)
    common = 0
    for word in range(missing.word_count):
        common |= missing.bits[start + word] & wanted[word]
    if not common:
        return False
    count = 0
    for place in range(scan.second + 1, scan.order_count):
        c = scan.order[place]
        if has(missing.bits, start, c) and has(wanted, as_word(0), c):
            edits.wishes[count] = scan.outer[c]
            count += 1
            if count == scan.most_wishes:
                break
    edits.wish_count = count
    edits.required[0] = scan.outer[a]
    edits.required[1] = scan.outer[b]
    edits.required_count = 2
    return count > 0


@entry_point
def strike_impossible(scan: Scan, values: Shorts, count: int) -> None:
    """The tuples of the stem in hand with each of these values, which go by the engine's numbers."""
    a = scan.order[scan.first]
    b = scan.order[scan.second]
    for place in range(count):
        change_missing(scan.missing, a, b, scan.inner[values[place]], as_word(-1))


@entry_point
def strike_held(scan: Scan, product: Ints) -> int:
    """The tuples that lie in this bit set of values. It gives the number of those that were missing."""
    missing = scan.missing
    count = list_members(product, as_word(0), missing.word_count, scan.listed)
    struck = 0
    for place in range(count):
        a = scan.listed[place]
        if missing.degree[a] == 0:
            continue
        if missing.strength == 2:
            struck += _strike_under_stem(missing, product, a, a)
        else:
            for earlier in range(place):
                struck += _strike_under_stem(missing, product, a, scan.listed[earlier])
    missing.count -= struck // missing.strength
    return struck // missing.strength


@kernel
def _strike_under_stem(missing: Missing, product: Ints, a: int, b: int) -> int:
    start = stem_start(missing, a, b)
    struck = 0
    for word in range(missing.word_count):
        held = missing.bits[start + word] & product[word]
        missing.bits[start + word] ^= held
        struck += bit_count(held)
    add_to_stem(missing, a, b, -struck)
    return struck
