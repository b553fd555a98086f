"""Reified sums: reasoning on bounds, and on whole domains once at most two terms are open."""

from viadom.flat.forms import UNBOUNDED
from viadom.flat.primitives import FALSE, TRUE
from viadom.oracles.mac.domains import is_true, make_true, remove, store
from viadom.oracles.mac.state import NONE, Engine
from viadom.runtime.kernels import kernel


@kernel
def extreme_value(engine: Engine, slot: int, heaviest: bool) -> int:
    """The lightest or the heaviest present value of a slot."""
    cell, step = (slot + engine.propagators.slot_count, -1) if heaviest else (slot, 1)
    place = engine.trail.cells[cell]
    while not engine.domains.present[engine.sums.order[place]]:
        place += step
    if place != engine.trail.cells[cell]:
        store(engine.trail, cell, place)
    return engine.sums.order[place]


@kernel
def weight_range(engine: Engine, slot: int) -> tuple[int, int]:
    weight, data = engine.sums.weight, engine.propagators.data[slot]
    return weight[data + extreme_value(engine, slot, False)], weight[data + extreme_value(engine, slot, True)]


@kernel
def holds(engine: Engine, literal: int) -> bool:
    return literal == TRUE if literal <= FALSE else is_true(engine.domains, literal)


@kernel
def propagate_sum(engine: Engine, constraint: int) -> bool:
    sums, domains = engine.sums, engine.domains
    low, high, literal = sums.low[constraint], sums.high[constraint], sums.literal[constraint]
    start, stop = engine.propagators.start[constraint], engine.propagators.start[constraint + 1]
    while True:
        engine.work += 4 * (stop - start)
        least, most, widest, open_count, one, other = 0, 0, 0, 0, NONE, NONE
        for slot in range(start, stop):
            lightest, heaviest = weight_range(engine, slot)
            least, most = least + lightest, most + heaviest
            if lightest < heaviest:
                widest, open_count, one, other = max(widest, heaviest - lightest), open_count + 1, slot, one
        if most < low or least > high:
            return make_true(domains, literal ^ 1)
        if low <= least and most <= high:
            return make_true(domains, literal)
        if holds(engine, literal):
            if open_count == 2 and least < low and high < most:
                rest = least - weight_range(engine, one)[0] - weight_range(engine, other)[0]
                low, high = low - rest, high - rest
                return _revise(engine, one, other, low, high) and _revise(engine, other, one, low, high)
            rise, fall = high - least, most - low
        elif holds(engine, literal ^ 1) and (low <= least or most <= high):
            rise, fall = (UNBOUNDED, most - high - 1) if low <= least else (low - 1 - least, UNBOUNDED)
        elif open_count == 1:
            rest = least - weight_range(engine, one)[0]
            return _settle_last_term(engine, one, low - rest, high - rest, literal)
        else:
            return True
        if widest <= min(rise, fall):
            return True
        for slot in range(start, stop):
            if not _trim(engine, slot, rise, fall):
                return False


@kernel
def _trim(engine: Engine, slot: int, rise: int, fall: int) -> bool:
    """Keep the values at most `rise` above the lightest, and at most `fall` below the heaviest."""
    weight, data = engine.sums.weight, engine.propagators.data[slot]
    lightest, heaviest = weight_range(engine, slot)
    while weight[data + extreme_value(engine, slot, True)] - lightest > rise:
        remove(engine.domains, extreme_value(engine, slot, True))
    while heaviest - weight[data + extreme_value(engine, slot, False)] > fall:
        if not remove(engine.domains, extreme_value(engine, slot, False)):
            return False
    return True


@kernel
def _revise(engine: Engine, slot: int, partner: int, low: int, high: int) -> bool:
    """Keep the values of `slot` that some value of `partner` brings between the bounds."""
    sums, cells, present = engine.sums, engine.trail.cells, engine.domains.present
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
def _settle_last_term(engine: Engine, slot: int, low: int, high: int, literal: int) -> bool:
    """The sum is not known to be inside: it depends on one term, of which some value lies outside."""
    domains = engine.domains
    variable, data = engine.propagators.variable[slot], engine.propagators.data[slot]
    first, must_be_outside = domains.first[variable], holds(engine, literal ^ 1)
    engine.work += domains.size[variable]
    for place in range(first + domains.size[variable] - 1, first - 1, -1):
        if low <= engine.sums.weight[data + domains.dense[place]] <= high:
            if not must_be_outside:
                return True
            remove(domains, domains.dense[place])
    return make_true(domains, literal ^ 1)
