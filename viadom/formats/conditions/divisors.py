"""Makes a divisor positive, as ratios need it, and finds the values for which it is 0."""

from collections.abc import Hashable, Mapping
from math import prod

import numpy as np

from viadom.errors import InputError
from viadom.formats.conditions.gaps import Gap
from viadom.formats.conditions.ratios import Ratio, inverse, reduced, sign_of
from viadom.models.expressions import Expression, Predicate, applied, structure
from viadom.models.tabulation import Tabulator, axes, combinations_at, for_each_combination
from viadom.models.values import Value

_MOST_TRIED = 1 << 23
_MOST_ZEROS = 20_000


class Divisors:
    """Those of one condition or formula. Two that are written alike are one, so a sum of quotients shares it."""

    def __init__(self, tabulator: Tabulator, gaps: list[Gap]) -> None:
        self._tabulator = tabulator
        self._gaps = gaps
        self._sizes: dict[Hashable, Expression] = {}

    def inverse(self, divisor: Ratio) -> Ratio:
        divisor = reduced(divisor)
        if not divisor.scale:
            raise InputError("This divides by 0. Give it another divisor.")
        if not isinstance(divisor.top, Expression):
            return inverse(divisor)
        key = structure(divisor.top)
        if key not in self._sizes:
            self._sizes[key] = self._size(divisor.top)
        can_be_negative = self._tabulator.bounds(divisor.top).low < 0
        return inverse(divisor, self._sizes[key], sign_of(divisor.top) if can_be_negative else 1)

    def _size(self, divisor: Expression) -> Expression:
        """Its absolute value, with 1 as the placeholder for 0."""
        low, high = self._tabulator.bounds(divisor)
        size = divisor if low >= 0 else abs(divisor)
        if not low <= 0 <= high:
            return size
        size = applied("max", size, 1)
        variables = Predicate(divisor).scope
        self._gaps.append(Gap(size, variables, self._zeros(divisor, variables), _complaint))
        return size

    def _zeros(self, divisor: Expression, variables: tuple[str, ...]) -> dict[tuple[Value, ...], None]:
        domains = [self._tabulator.domains[name] for name in variables]
        shape = tuple(map(len, domains))
        if variables and prod(shape) <= _MOST_TRIED and self._tabulator.can_work_out(divisor):
            offsets = axes({name: np.arange(size) for name, size in zip(variables, shape)})
            is_zero = for_each_combination(~self._tabulator.numbers(divisor, offsets).truths, shape)
            if np.count_nonzero(is_zero) <= _MOST_ZEROS:
                places = combinations_at(np.flatnonzero(is_zero), shape).T.tolist()
                return {tuple(domain[at] for domain, at in zip(domains, place)): None for place in places}
        raise InputError("A divisor might be 0. Keep it away from 0, as in max(divisor, 1).")


def _complaint(known: Mapping[str, Value]) -> str:
    where = " and ".join(f"{name} = {value}" for name, value in known.items())
    return f"This divides by 0 where {where}. Leave that out with a condition, or divide by max(..., 1)."
