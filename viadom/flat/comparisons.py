"""Comparisons of forms, each stated as bounds on one form."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from viadom.flat.forms import MAGNITUDE_LIMIT, UNBOUNDED, ZERO, Form
from viadom.flat.logic import Logic, difference
from viadom.models.values import Value


class Bounded(NamedTuple):
    """The condition that `form` lies between `low` and `high` or, if not `inside`, that it does not.

    It has added no primitive yet, so it can still be required outright, which needs no helper for its truth.
    """

    form: Form
    low: int
    high: int = UNBOUNDED
    inside: bool = True


#: For each inequality, the bounds on its left side minus its right side.
INEQUALITIES = {"lt": (-UNBOUNDED, -1), "le": (-UNBOUNDED, 0), "gt": (1, UNBOUNDED), "ge": (0, UNBOUNDED)}
_NEVER = Bounded(ZERO, 1, 1)


def compared(logic: Logic, operator: str, forms: Sequence[Form]) -> Bounded:
    """An inequality has two sides. "eq" and "ne" can have more: all are equal, or no two are."""
    if operator in INEQUALITIES:
        low, high = INEQUALITIES[operator]
        return Bounded(forms[0] - forms[1], low, high)
    if len(forms) == 2:
        return Bounded(difference(forms[0], forms[1]), 0, 0, inside=operator == "eq")
    if operator == "eq":
        offences = [~logic.equal(left, right) for left, right in pairwise(forms)]
    else:
        offences = [logic.equal(left, right) for left, right in combinations(forms, 2)]
    return Bounded(Form.total(offences), 0, 0)


def membership(
    logic: Logic, form: Form, members: frozenset[Value] | range, number: Callable[[Value], int]
) -> Bounded:
    """`form` is the `number` of one of the `members`."""
    if isinstance(members, range):
        members = _reachable(members, form)
        if not members:
            return _NEVER
        if members.step == 1:
            return Bounded(form, members[0], members[-1])
        if len(form.scope) <= 1:
            # The range may be far longer than the domain.
            members = frozenset(each for each in np.ravel(form.numbers).tolist() if each in members)
    numbers = sorted(map(number, members))
    matches = logic.tabulated(lambda grid: np.isin(grid, numbers), form)
    if matches is None:
        form = logic.compact(form)
        matches = Form.total(logic.within(form, each, each) for each in numbers)
    return Bounded(matches, 1)


def _reachable(members: range, form: Form) -> range:
    """The members within the bounds of `form`, in ascending order. They stop short of the numbers of strings."""
    if members.step < 0:
        members = members[::-1]
    first_in_step = form.low + (members.start - form.low) % members.step
    start = max(members.start, first_in_step)
    stop = min(members.stop, form.high + 1, MAGNITUDE_LIMIT + 1)
    return range(start, stop, members.step)
