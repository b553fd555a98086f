"""The passes in the semiring of price series, which count the solutions at each price.

A series is a run of terms by rising price, each with a count. Where the prices of a sum of products lie close together,
it is gathered in an array with a slot for each price. Otherwise a copy of one factor is merged in for each term of the
other. So the work depends on how many prices occur, and not on their range.
"""

from viadom.diagrams.passes import IMPOSSIBLE
from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Ints, Shorts, Struct

FULL = -1
SLOTS = 1 << 22
#: Slots pay if there are at most this many for each pair of terms.
_SLOTS_PER_PAIR = 4
#: A sum cannot pause, so one with more work than this, about a second, counts as too large.
_LONGEST_SUM, _WORK_OF_A_MERGE = 1 << 30, 4


class Series(Struct):
    #: Each sum makes its `target`, up to the price `limit`, of the products from its `first` to that of the next sum.
    sum_count: int
    target: Ints
    limit: Ints
    first: Ints
    #: The two series of each product.
    left: Ints
    right: Ints

    #: The terms of each series.
    start: Ints
    stop: Ints
    #: There is `room` for terms at the front of these, and twice more behind, where merges go to and fro.
    prices: Ints
    counts: Shorts
    room: int
    used: int = 0
    modulus: int = 0
    work: int = 0


@entry_point
def series_up(series: Series, number: int, most_work: int, slots: Ints) -> int:
    """Works out some sums from this one on. Returns the next, or `FULL`. The `slots` are 0 between two sums."""
    stop_at = series.work + most_work
    while number < series.sum_count and series.work < stop_at:
        low, high, pairs = _extent(series, number)
        if pairs > _LONGEST_SUM:
            return FULL
        series.work += 1 + pairs
        stop = (
            _gather(series, number, slots, low, high)
            if _is_dense(low, high, pairs)
            else _merge_all(series, number)
        )
        if stop == FULL:
            return FULL
        target = series.target[number]
        series.start[target], series.stop[target], series.used, number = series.used, stop, stop, number + 1
    return number


@kernel
def _extent(series: Series, number: int) -> tuple[int, int, int]:
    """Bounds on the prices of a sum, and how many pairs of terms it has."""
    low, high, pairs, prices = IMPOSSIBLE, -IMPOSSIBLE, 0, series.prices
    for product in range(series.first[number], series.first[number + 1]):
        left, right = series.left[product], series.right[product]
        size = (series.stop[left] - series.start[left]) * (series.stop[right] - series.start[right])
        if size:
            low = min(low, prices[series.start[left]] + prices[series.start[right]])
            high = max(high, prices[series.stop[left] - 1] + prices[series.stop[right] - 1])
            pairs = min(pairs + size, IMPOSSIBLE)
    return low, min(high, series.limit[number]), pairs


@kernel
def _is_dense(low: int, high: int, pairs: int) -> bool:
    return high - low < min(SLOTS, _SLOTS_PER_PAIR * pairs)


@kernel
def _by_length(series: Series, product: int) -> tuple[int, int]:
    left, right = series.left[product], series.right[product]
    is_longer = series.stop[left] - series.start[left] >= series.stop[right] - series.start[right]
    return (left, right) if is_longer else (right, left)


@kernel
def _plus(total: int, addend: int, square: int) -> int:
    """Both are at most the `square` of the modulus, and so is the result. That saves a division."""
    total += addend
    return total - square if total > square else total


@kernel
def _gather(series: Series, number: int, slots: Ints, low: int, high: int) -> int:
    """Writes the sum behind the terms in use, and returns its end. A slot is above 0 once its price has occurred."""
    prices, counts, modulus = series.prices, series.counts, series.modulus
    for product in range(series.first[number], series.first[number + 1]):
        long, short = _by_length(series, product)
        for term in range(series.start[short], series.stop[short]):
            shift, factor = prices[term] - low, as_word(counts[term])
            for each in range(series.start[long], series.stop[long]):
                slot = prices[each] + shift
                if slot > high - low:
                    break
                slots[slot] = _plus(slots[slot], factor * as_word(counts[each]) + modulus, modulus * modulus)
    place = series.used
    for slot in range(high - low + 1):
        if slots[slot]:
            if place == series.room:
                return FULL
            prices[place], counts[place] = low + slot, slots[slot] % modulus
            slots[slot], place = 0, place + 1
    return place


@kernel
def _merge_all(series: Series, number: int) -> int:
    """As `_gather`, for prices that lie far apart."""
    start, stop, stop_at = series.room, series.room, series.work + _LONGEST_SUM
    for product in range(series.first[number], series.first[number + 1]):
        long, short = _by_length(series, product)
        for term in range(series.start[short], series.stop[short]):
            size = stop - start + series.stop[long] - series.start[long]
            series.work += _WORK_OF_A_MERGE * size
            if size > series.room - series.used or series.work > stop_at:
                return FULL
            place = series.room * (2 if start == series.room else 1)
            start, stop = place, _merge(series, start, stop, long, term, series.limit[number], place)
    for each in range(start, stop):
        place = series.used + each - start
        series.prices[place], series.counts[place] = series.prices[each], series.counts[each]
    return series.used + stop - start


@kernel
def _merge(series: Series, start: int, stop: int, other: int, term: int, limit: int, place: int) -> int:
    """The terms from `start` to `stop`, plus the `other` series times the `term`, go to `place`. Returns their end."""
    prices, counts, modulus = series.prices, series.counts, series.modulus
    shift, factor = prices[term], as_word(counts[term])
    for each in range(series.start[other], series.stop[other]):
        price, count = prices[each] + shift, factor * as_word(counts[each])
        if price > limit:
            break
        while start < stop and prices[start] < price:
            prices[place], counts[place] = prices[start], counts[start]
            start, place = start + 1, place + 1
        if start < stop and prices[start] == price:
            count, start = count + as_word(counts[start]), start + 1
        prices[place], counts[place] = price, count % modulus
        place += 1
    for each in range(start, stop):
        prices[place], counts[place] = prices[each], counts[each]
        place += 1
    return place


@entry_point
def series_down(
    series: Series, number: int, most_work: int, modulus: int, counts: Shorts, outside: Ints, slots: Ints
) -> int:
    """Hands the outsides of some sums to their factors, backwards from the one before this. Returns the last.

    It leaves the `series` as it is, since threads may share it.
    """
    work = 0
    while number > 0 and work < most_work:
        number -= 1
        low, high, pairs = _extent(series, number)
        low, target = low if _is_dense(low, high, pairs) else IMPOSSIBLE, series.target[number]
        work += 1 + pairs
        for term in range(series.start[target], series.stop[target]):
            outside[term] %= modulus
            if low != IMPOSSIBLE:
                slots[series.prices[term] - low] = outside[term]
        for product in range(series.first[number], series.first[number + 1]):
            _hand_down(series, number, product, modulus * modulus, counts, outside, slots, low)
    return number


@kernel
def _hand_down(
    series: Series,
    number: int,
    product: int,
    square: int,
    counts: Shorts,
    outside: Ints,
    slots: Ints,
    low: int,
) -> None:
    """The outsides of the sum lie in the `slots` from the price `low` on, unless that is `IMPOSSIBLE`."""
    prices = series.prices
    (long, short), limit = _by_length(series, product), series.limit[number]
    for term in range(series.start[short], series.stop[short]):
        place, shift, factor, total = (
            series.start[series.target[number]],
            prices[term],
            as_word(counts[term]),
            0,
        )
        for each in range(series.start[long], series.stop[long]):
            price = prices[each] + shift
            if price > limit:
                break
            if low == IMPOSSIBLE:
                while prices[place] < price:
                    place += 1
                around = outside[place]
            else:
                around = slots[price - low]
            outside[each] = _plus(outside[each], around * factor, square)
            total = _plus(total, around * as_word(counts[each]), square)
        outside[term] = _plus(outside[term], total, square)
