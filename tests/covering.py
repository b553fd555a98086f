"""Covers by their definition."""

from itertools import combinations

import viadom
from viadom.oracles import Deadline


def tuples_in(products, strength, over=None):
    return {
        frozenset(chosen)
        for product in products
        for chosen in combinations(
            [pair for pair in product.items() if not over or pair[0] in over], strength
        )
    }


def as_tuples(missing):
    listed = [frozenset(each.items()) for each in missing]
    assert len(listed) == len(set(listed))
    return set(listed)


def check_cover(cover, solutions, over=None):
    """Whatever it claims is true, complete or not. It gives the valid tuples."""
    valid = tuples_in(solutions, cover.strength, over)
    held = tuples_in(cover, cover.strength, over)
    assert all(product in solutions for product in cover)
    assert cover.covered == len(held)
    assert cover.is_complete == (cover.is_exact and held == valid)
    if cover.is_exact:
        assert cover.valid == len(valid)
        assert as_tuples(cover.missing) == valid - held
    else:
        assert cover.valid >= len(valid)
        assert as_tuples(cover.missing) <= valid - held
    return valid


def has_cover_of(size, solutions, strength):
    """By branching on the solutions that hold the rarest tuple."""
    holdings = list({frozenset(tuples_in([each], strength)) for each in solutions})
    holders = {each: [held for held in holdings if each in held] for each in frozenset().union(*holdings)}
    most = len(holdings[0])

    def covers(left, room):
        if len(left) > room * most:
            return False
        rarest = min(left, key=lambda each: len(holders[each]), default=None)
        return rarest is None or any(covers(left - held, room - 1) for held in holders[rarest])

    return covers(frozenset(holders), size)


def free(*sizes):
    return viadom.Network({f"x{number}": range(size) for number, size in enumerate(sizes)})


class Countdown(Deadline):
    """It expires at the so-manyth look, or is then interrupted."""

    def __init__(self, looks, interrupts=False):
        super().__init__(1000)
        self.looks = looks
        self.interrupts = interrupts

    @property
    def expired(self):
        self.looks -= 1
        if self.looks == -1 and self.interrupts:
            raise KeyboardInterrupt
        return self.looks < 0
