"""Reified sums: reasoning on bounds, and on whole domains once at most two terms are open."""

from functools import cache

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.domains import candidate, candidate_satisfies, is_true, make_true, remove, store
from viadom.engine.heuristics import choose_value, preferred_value
from viadom.engine.slots import Clashes, Kind, Slots, is_expandable
from viadom.engine.state import ASSUMED, NO_CONFLICT, NONE, Engine
from viadom.flat.forms import UNBOUNDED
from viadom.flat.primitives import FALSE, TRUE, Sum
from viadom.models.index import Indices
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints, Struct


class Sums(Struct):
    """A slot's two cells point into `order`, at or before its lightest and heaviest present values."""

    low: Ints
    high: Ints
    #: Its variable has a slot too, with no weight.
    literal: Ints
    weight: Ints
    #: A slot's values by ascending weight.
    order: Ints


def _lay_out(slots: Slots, numbers: Indices, members: list[Sum]) -> Sums:
    own, bounds, weights, no_weights = (
        slots.of(numbers),
        np.zeros((3, slots.count), np.int64),
        [zeros(0)],
        cache(zeros),
    )
    for number, member in zip(numbers.tolist(), members):
        bounds[:, number] = member.low, member.high, member.literal
        weights.extend(member.weights)
        if member.literal >= 0:
            weights.append(no_weights(slots.size[slots.start[number + 1] - 1]))
    slots.cells[own] = slots.data[own] + slots.first[own]
    slots.cells[len(slots.size) + own] = slots.cells[own] + slots.size[own] - 1
    # Many slots share their weights.
    ranks = {
        key: np.argsort(each, kind="stable") for key, each in dict(zip(map(id, weights), weights)).items()
    }
    order = np.concatenate([ranks[id(each)] for each in weights]) + np.repeat(
        slots.first[own], slots.size[own]
    )
    return Sums(low=bounds[0], high=bounds[1], literal=bounds[2], weight=np.concatenate(weights), order=order)


@kernel
def extreme_value(engine: Engine, sums: Sums, slot: int, heaviest: bool) -> int:
    """The lightest or the heaviest present value of a slot."""
    cell, step = (slot + engine.propagators.slot_count, -1) if heaviest else (slot, 1)
    place = engine.trail.cells[cell]
    while not engine.domains.present[sums.order[place]]:
        place += step
    if place != engine.trail.cells[cell]:
        store(engine.trail, cell, place)
    return sums.order[place]


@kernel
def weight_range(engine: Engine, sums: Sums, slot: int) -> tuple[int, int]:
    weight, data = sums.weight, engine.propagators.data[slot]
    return weight[data + extreme_value(engine, sums, slot, False)], weight[
        data + extreme_value(engine, sums, slot, True)
    ]


@kernel
def holds(engine: Engine, literal: int) -> bool:
    return literal == TRUE if literal <= FALSE else is_true(engine.domains, literal)


@kernel
def propagate_sum(engine: Engine, sums: Sums, constraint: int) -> bool:
    domains = engine.domains
    low, high, literal = sums.low[constraint], sums.high[constraint], sums.literal[constraint]
    start, stop = engine.propagators.start[constraint], engine.propagators.start[constraint + 1]
    while True:
        engine.work += 4 * (stop - start)
        least, most, widest, open_count, one, other = 0, 0, 0, 0, NONE, NONE
        for slot in range(start, stop):
            lightest, heaviest = weight_range(engine, sums, slot)
            least, most = least + lightest, most + heaviest
            if lightest < heaviest:
                widest, open_count, one, other = max(widest, heaviest - lightest), open_count + 1, slot, one
        if most < low or least > high:
            return make_true(domains, literal ^ 1)
        if low <= least and most <= high:
            return make_true(domains, literal)
        if holds(engine, literal):
            if open_count == 2 and least < low and high < most:
                rest = least - weight_range(engine, sums, one)[0] - weight_range(engine, sums, other)[0]
                low, high = low - rest, high - rest
                return _revise(engine, sums, one, other, low, high) and _revise(
                    engine, sums, other, one, low, high
                )
            rise, fall = high - least, most - low
        elif holds(engine, literal ^ 1) and (low <= least or most <= high):
            rise, fall = (UNBOUNDED, most - high - 1) if low <= least else (low - 1 - least, UNBOUNDED)
        elif open_count == 1:
            rest = least - weight_range(engine, sums, one)[0]
            return _settle_last_term(engine, sums, one, low - rest, high - rest, literal)
        else:
            return True
        if widest <= min(rise, fall):
            return True
        for slot in range(start, stop):
            if not _trim(engine, sums, slot, rise, fall):
                return False


@kernel
def _trim(engine: Engine, sums: Sums, slot: int, rise: int, fall: int) -> bool:
    """Keep the values at most `rise` above the lightest, and at most `fall` below the heaviest."""
    weight, data = sums.weight, engine.propagators.data[slot]
    lightest, heaviest = weight_range(engine, sums, slot)
    while weight[data + extreme_value(engine, sums, slot, True)] - lightest > rise:
        remove(engine.domains, extreme_value(engine, sums, slot, True))
    while heaviest - weight[data + extreme_value(engine, sums, slot, False)] > fall:
        if not remove(engine.domains, extreme_value(engine, sums, slot, False)):
            return False
    return True


@kernel
def _revise(engine: Engine, sums: Sums, slot: int, partner: int, low: int, high: int) -> bool:
    """Keep the values of `slot` that some value of `partner` brings between the bounds."""
    cells, present = engine.trail.cells, engine.domains.present
    data, partner_data = engine.propagators.data[slot], engine.propagators.data[partner]
    upper = engine.propagators.slot_count
    match = cells[upper + partner]
    engine.work += cells[upper + slot] - cells[slot]
    for place in range(cells[slot], cells[upper + slot] + 1):
        value = sums.order[place]
        if not present[value]:
            continue
        total = low - 1
        while match >= cells[partner]:
            candidate = sums.order[match]
            both = sums.weight[data + value] + sums.weight[partner_data + candidate]
            if present[candidate] and both <= high:
                total = both
                break
            match -= 1
        if total < low and not remove(engine.domains, value):
            return False
    return True


@kernel
def _settle_last_term(engine: Engine, sums: Sums, slot: int, low: int, high: int, literal: int) -> bool:
    """The sum is not known to be inside: it depends on one term, of which some value lies outside."""
    domains = engine.domains
    variable, data = engine.propagators.variable[slot], engine.propagators.data[slot]
    first, must_be_outside = domains.first[variable], holds(engine, literal ^ 1)
    engine.work += domains.size[variable]
    for place in range(first + domains.size[variable] - 1, first - 1, -1):
        if low <= sums.weight[data + domains.dense[place]] <= high:
            if not must_be_outside:
                return True
            remove(domains, domains.dense[place])
    return make_true(domains, literal ^ 1)


@kernel
def _mend_sum(engine: Engine, sums: Sums, constraint: int, fallback: int) -> int:
    """If the sum is too low or too high, a value that moves it the right way, a preferred one if possible."""
    propagators = engine.propagators
    start, stop = propagators.start[constraint], propagators.start[constraint + 1]
    total = 0
    for slot in range(start, stop):
        total += sums.weight[propagators.data[slot] + candidate(engine, propagators.variable[slot])]
    inside = sums.low[constraint] <= total <= sums.high[constraint]
    if inside == candidate_satisfies(engine, sums.literal[constraint]):
        return NONE
    decision, too_low = NONE, total < sums.low[constraint]
    for slot in range(start, stop if not inside else start):
        variable, data = propagators.variable[slot], propagators.data[slot]
        current = sums.weight[data + candidate(engine, variable)]
        if (
            engine.domains.size[variable] == 2
            and sums.weight[data + extreme_value(engine, sums, slot, too_low)] != current
        ):
            decision = extreme_value(engine, sums, slot, too_low)
            if decision == preferred_value(engine, variable):
                break
    return choose_value(engine, fallback) if decision == NONE else decision


@kernel
def _sum_conflict(engine: Engine, sums: Sums, constraint: int, own: int, value: int) -> int:
    propagators = engine.propagators
    literal = sums.literal[constraint]
    least = most = sums.weight[propagators.data[own] + value]
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        engine.work += 4
        if slot != own:
            lightest, heaviest = weight_range(engine, sums, slot)
            least, most = least + lightest, most + heaviest
    inside, outside = holds(engine, literal), holds(engine, literal ^ 1)
    if literal >= 0 and engine.domains.owner[literal >> 1] == propagators.variable[own]:
        inside = (literal >> 1 == value) != (literal & 1 == 1)
        outside = not inside
    if inside and sums.low[constraint] <= least and most <= sums.high[constraint]:
        return NO_CONFLICT
    if outside and (most < sums.low[constraint] or least > sums.high[constraint]):
        return NO_CONFLICT
    return ASSUMED


def _is_exact(total: Sum) -> bool:
    if total.literal != TRUE:
        return total.low == total.high
    greatest = sum(int(weights.max()) for weights in total.weights)
    is_one_sided = total.low == 0 or total.high == greatest
    has_unit_weights = greatest == len(total.weights)
    return is_one_sided or has_unit_weights or len(total.weights) == 2


def _clashes(total: Sum, sizes: Indices) -> Clashes:
    if total.literal >= 0 or not is_expandable(total.scope, sizes):
        return None
    totals = np.add.outer(*total.weights)
    return [(total.scope, ((total.low <= totals) & (totals <= total.high)) != (total.literal == TRUE))]


KIND = Kind(Sum, Sums, _lay_out, propagate_sum, _mend_sum, _sum_conflict, _is_exact, _clashes)
