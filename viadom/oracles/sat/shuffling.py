"""What a seed does to a SAT solver. Few of PySAT's take one, but each starts with the variables in their order."""

from array import array

import numpy as np

from viadom.flat import Encoding, FlatNetwork
from viadom.flat.cnf.formula import Clauses, runs
from viadom.models.index import Indices

#: While the clauses are gathered, the loader gets to look at its deadline after this many.
_BETWEEN_PAUSES = 1000


class ShuffledEncoding:
    """An `Encoding` whose variables are renumbered at random: the named ones among themselves, and so the others."""

    def __init__(self, flat: FlatNetwork, seed: int, *, switchable: bool) -> None:
        self._plain = Encoding(flat, switchable=switchable)
        self._random = np.random.default_rng(seed)
        self.last_named = self._plain.last_named
        self._numbers = np.arange(self.last_named + 1)
        # There is no variable 0, and variable 1 stays the one that is true.
        self._random.shuffle(self._numbers[2:])
        self.literals = _renumbered(self._plain.literals, self._numbers)
        self.selectors = _renumbered(self._plain.selectors, self._numbers)

    def clauses(self) -> Clauses:
        """All are gathered first, since the number of variables is known only then."""
        # It says nothing, but a solver's models stop at the highest variable that it has seen.
        tautology = self.last_named, -self.last_named
        gathered = array("q")
        starts = array("q", [0])
        for number, clause in enumerate(self._plain.clauses()):
            if number % _BETWEEN_PAUSES == 0:
                yield tautology
            gathered.extend(clause)
            starts.append(len(gathered))
        literals = np.asarray(gathered)
        unnamed = np.arange(self.last_named + 1, np.abs(literals).max() + 1)
        numbers = np.concatenate([self._numbers, self._random.permutation(unnamed)])
        yield from runs(_renumbered(literals, numbers), np.asarray(starts))


def _renumbered(literals: Indices, numbers: Indices) -> Indices:
    return np.sign(literals) * numbers[np.abs(literals)]
