"""The passes in the semiring of price series, which count the solutions at each price.

A series is a sparse polynomial: a run of terms by rising price, each with a count. To multiply two terms is to add
their prices and multiply their counts. The work is a list of sums of products of series, which `budget_plan.py` makes.

Where the prices of a sum lie close together it is *dense*, and is gathered in an array with a slot for each price.
Otherwise a copy of one factor is merged in for each term of the other. So the work depends on how many prices occur,
and not on their range.
"""

from viadom.diagrams.passes import IMPOSSIBLE
from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Ints, Shorts, Struct

#: In place of a result: it needs more room, or more time, than there is.
FULL = -1
#: The most prices that a dense sum may span.
SLOTS = 1 << 22
#: Slots pay if there are at most this many for each pair of terms.
_SLOTS_PER_PAIR = 4
#: A sum cannot pause, so one with more work than this, about a second, counts as too large.
_LONGEST_SUM = 1 << 30
#: The work of merging one term, where that of gathering a pair is 1.
_WORK_OF_A_MERGE = 4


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
    #: There is `room` for terms at the front of these two, of which `used` are taken. Behind that lie two buffers
    #: of the same size, between which merges go to and fro.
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
        if _is_dense(low, high, pairs):
            _add_into_slots(series, number, slots, low, high)
            stop = _terms_from_slots(series, slots, low, high)
        else:
            stop = _sum_by_merging(series, number)
        if stop == FULL:
            return FULL
        target = series.target[number]
        series.start[target] = series.used
        series.stop[target] = stop
        series.used = stop
        number += 1
    return number


@kernel
def _extent(series: Series, number: int) -> tuple[int, int, int]:
    """Bounds on the prices of a sum, and how many pairs of terms it has."""
    prices = series.prices
    low = IMPOSSIBLE
    high = -IMPOSSIBLE
    pairs = 0
    for product in range(series.first[number], series.first[number + 1]):
        left = series.left[product]
        right = series.right[product]
        size = _length(series, left) * _length(series, right)
        if size:
            low = min(low, prices[series.start[left]] + prices[series.start[right]])
            high = max(high, prices[series.stop[left] - 1] + prices[series.stop[right] - 1])
            pairs = min(pairs + size, IMPOSSIBLE)
    return low, min(high, series.limit[number]), pairs


@kernel
def _is_dense(low: int, high: int, pairs: int) -> bool:
    return high - low < min(SLOTS, _SLOTS_PER_PAIR * pairs)


@kernel
def _length(series: Series, factor: int) -> int:
    return series.stop[factor] - series.start[factor]


@kernel
def _long_and_short(series: Series, product: int) -> tuple[int, int]:
    """Its two factors. The inner loops run over the long one."""
    left = series.left[product]
    right = series.right[product]
    if _length(series, left) >= _length(series, right):
        return left, right
    return right, left


@kernel
def _plus(total: int, addend: int, square: int) -> int:
    """Both are at most the `square` of the modulus, and so is the result. That saves a division."""
    total += addend
    if total > square:
        total -= square
    return total


@kernel
def _add_into_slots(series: Series, number: int, slots: Ints, low: int, high: int) -> None:
    """Add the count of each pair of terms to the slot of its price, which is `price - low`."""
    prices = series.prices
    counts = series.counts
    modulus = series.modulus
    square = modulus * modulus
    for product in range(series.first[number], series.first[number + 1]):
        long, short = _long_and_short(series, product)
        for term in range(series.start[short], series.stop[short]):
            shift = prices[term] - low
            factor = as_word(counts[term])
            for other in range(series.start[long], series.stop[long]):
                slot = prices[other] + shift
                if slot > high - low:
                    break
                # Adding the modulus changes no residue, and keeps the slot of a price that occurs above 0.
                count = factor * as_word(counts[other]) + modulus
                slots[slot] = _plus(slots[slot], count, square)


@kernel
def _terms_from_slots(series: Series, slots: Ints, low: int, high: int) -> int:
    """Empty the slots into terms behind those in use. Returns their end, or `FULL`."""
    end = series.used
    for slot in range(high - low + 1):
        if slots[slot]:
            if end == series.room:
                return FULL
            series.prices[end] = low + slot
            series.counts[end] = slots[slot] % series.modulus
            slots[slot] = 0
            end += 1
    return end


@kernel
def _sum_by_merging(series: Series, number: int) -> int:
    """Write the terms of a sum behind those in use. Returns their end, or `FULL`."""
    stop_at = series.work + _LONGEST_SUM
    # The sum so far lies from `start` to `stop` in one buffer, and each merge writes into the `spare` one.
    start = series.room
    stop = start
    spare = 2 * series.room
    for product in range(series.first[number], series.first[number + 1]):
        long, short = _long_and_short(series, product)
        for term in range(series.start[short], series.stop[short]):
            size = stop - start + _length(series, long)
            series.work += _WORK_OF_A_MERGE * size
            if size > series.room - series.used or series.work > stop_at:
                return FULL
            stop = _merge(series, start, stop, long, term, series.limit[number], spare)
            start, spare = spare, start
    return _copy_terms(series, start, stop, series.used)


@kernel
def _merge(series: Series, start: int, stop: int, long: int, term: int, limit: int, place: int) -> int:
    """The terms from `start` to `stop`, plus the `long` series times the `term`, go to `place`. Returns their end."""
    prices = series.prices
    counts = series.counts
    modulus = series.modulus
    shift = prices[term]
    factor = as_word(counts[term])
    for other in range(series.start[long], series.stop[long]):
        price = prices[other] + shift
        if price > limit:
            break
        count = factor * as_word(counts[other])
        while start < stop and prices[start] < price:
            prices[place] = prices[start]
            counts[place] = counts[start]
            start += 1
            place += 1
        if start < stop and prices[start] == price:
            count += as_word(counts[start])
            start += 1
        prices[place] = price
        counts[place] = count % modulus
        place += 1
    return _copy_terms(series, start, stop, place)


@kernel
def _copy_terms(series: Series, start: int, stop: int, place: int) -> int:
    """Returns the end of the copy."""
    for term in range(start, stop):
        series.prices[place] = series.prices[term]
        series.counts[place] = series.counts[term]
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
        work += 1 + pairs
        is_dense = _is_dense(low, high, pairs)
        target = series.target[number]
        for term in range(series.start[target], series.stop[target]):
            outside[term] %= modulus
            if is_dense:
                slots[series.prices[term] - low] = outside[term]
        for product in range(series.first[number], series.first[number + 1]):
            _hand_down(series, number, product, modulus * modulus, counts, outside, is_dense, slots, low)
    return number


@kernel
def _hand_down(
    series: Series,
    number: int,
    product: int,
    square: int,
    counts: Shorts,
    outside: Ints,
    is_dense: bool,
    slots: Ints,
    low: int,
) -> None:
    """For each pair of terms, the outside of either gains the count of the other times the outside of their product.

    The outsides of a dense sum lie in the `slots` from the price `low` on. Those of another are found by a scan.
    """
    prices = series.prices
    limit = series.limit[number]
    long, short = _long_and_short(series, product)
    for term in range(series.start[short], series.stop[short]):
        place = series.start[series.target[number]]
        shift = prices[term]
        factor = as_word(counts[term])
        gained = 0
        for other in range(series.start[long], series.stop[long]):
            price = prices[other] + shift
            if price > limit:
                break
            if is_dense:
                around = slots[price - low]
            else:
                while prices[place] < price:
                    place += 1
                around = outside[place]
            outside[other] = _plus(outside[other], around * factor, square)
            gained = _plus(gained, around * as_word(counts[other]), square)
        outside[term] = _plus(outside[term], gained, square)
