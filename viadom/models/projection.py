"""The variables that tell one product from another. Solutions that agree on them all are one product."""

from collections.abc import Iterable

import numpy as np

from viadom.models.index import Mask, Solution
from viadom.models.network import Network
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
