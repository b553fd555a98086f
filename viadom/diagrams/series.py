"""The passes in the semiring of price series, which count the solutions at each price.

A series is a run of terms by rising price, each with a count. Two are added by merging them, and multiplied by
merging a copy of one for each term of the other. So the work depends on how many prices occur, and not on their range.
"""

from viadom.diagrams.passes import times
from viadom.runtime.kernels import as_word, entry_point, kernel
from viadom.runtime.structs import Ints, Shorts, Struct

FULL = -1
#: A step cannot pause, so one with more work than this, about a second, counts as too large.
_LONGEST_STEP = 1 << 28


class Series(Struct):
    #: Each step adds the product of the series `left` and `right` to its `target`, up to the price `limit`.
    step_count: int
    target: Ints
    left: Ints
    right: Ints
    limit: Ints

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
def series_up(series: Series, step: int, most_work: int) -> int:
    """Takes some steps from this one on. Returns the next, or `FULL`."""
    stop_at = series.work + most_work
    while step < series.step_count and series.work < stop_at:
        target, (long, short) = series.target[step], _by_length(series, step)
        start, stop = series.start[target], series.stop[target]
        for term in range(series.start[short], series.stop[short]):
            if (
                stop - start + series.stop[long] - series.start[long] > series.room - series.used
                or series.work > stop_at + _LONGEST_STEP
            ):
                return FULL
            place = series.room * (2 if start == series.room else 1)
            place = series.used if term == series.stop[short] - 1 else place
            start, stop = place, _merge(series, start, stop, long, term, series.limit[step], place)
        series.start[target], series.stop[target], series.used, step = start, stop, stop, step + 1
    return step


@kernel
def _by_length(series: Series, step: int) -> tuple[int, int]:
    left, right = series.left[step], series.right[step]
    is_longer = series.stop[left] - series.start[left] >= series.stop[right] - series.start[right]
    return (left, right) if is_longer else (right, left)


@kernel
def _merge(series: Series, start: int, stop: int, other: int, term: int, limit: int, place: int) -> int:
    """The terms from `start` to `stop`, plus the `other` series times the `term`, go to `place`. Returns their end."""
    prices, counts, modulus = series.prices, series.counts, series.modulus
    shift, factor = prices[term], as_word(counts[term])
    series.work += 1 + stop - start + series.stop[other] - series.start[other]
    for each in range(series.start[other], series.stop[other]):
        price, count = prices[each] + shift, times(factor, counts[each], modulus)
        if price > limit:
            break
        while start < stop and prices[start] < price:
            prices[place], counts[place] = prices[start], counts[start]
            start, place = start + 1, place + 1
        if start < stop and prices[start] == price:
            count, start = count + counts[start], start + 1
        prices[place], counts[place] = price, count if count < modulus else count - modulus
        place += 1
    for each in range(start, stop):
        prices[place], counts[place] = prices[each], counts[each]
        place += 1
    return place


@entry_point
def series_down(
    series: Series, step: int, most_work: int, modulus: int, counts: Shorts, outside: Ints
) -> int:
    """Takes some steps, backwards from the one before this. Returns the last."""
    prices, work = series.prices, 0
    while step > 0 and work < most_work:
        step -= 1
        target, (long, short) = series.target[step], _by_length(series, step)
        for term in range(series.start[short], series.stop[short]):
            place, factor = series.start[target], as_word(counts[term])
            for each in range(series.start[long], series.stop[long]):
                price = prices[each] + prices[term]
                if price > series.limit[step]:
                    break
                while prices[place] < price:
                    place += 1
                around = outside[place] % modulus
                outside[each] += times(around, factor, modulus)
                outside[term] += times(around, counts[each], modulus)
            work += 1 + place - series.start[target]
    return step
