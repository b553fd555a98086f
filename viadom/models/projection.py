"""The variables that tell one product from another. Solutions that agree on them all are one product."""

from collections.abc import Iterable

import numpy as np

from viadom.errors import InputError
from viadom.models.index import Mask, Solution
from viadom.models.network import Network, introduced_variables
from viadom.models.values import Value

#: A variable or several. `None` is all that are not auxiliary.
Over = str | Iterable[str] | None


class Projection:
    def __init__(self, network: Network, over: Over = None) -> None:
        self._index = index = network.index
        #: One flag for each variable.
        self.counted: Mask = np.full(len(index.variables), over is None)
        #: If the variables were named, a product is given by those alone, in that order.
        self._named: list[str] | None = None
        if over is None:
            self.counted[index.numbers(network.auxiliary)] = False
            return
        names = [over] if isinstance(over, str) or not isinstance(over, Iterable) else list(over)
        self.counted[[index.number(name) for name in names]] = True
        self._named = names

    def product(self, solution: Solution) -> dict[str, Value]:
        whole = self._index.assignment(solution)
        return whole if self._named is None else {name: whole[name] for name in self._named}


def asked_values(network: Network, only: Over) -> Mask | None:
    """The values of `only` these variables, or `None` for all. By default it is all that MiniZinc did not introduce."""
    if only is None and not introduced_variables(network):
        return None
    asked = Projection(network, only).counted
    if only is not None and not asked.any():
        raise InputError("only needs at least one variable. To ask just for a solution, use solve.")
    if asked.all() or not asked.any():
        return None
    return asked[network.index.owner]
