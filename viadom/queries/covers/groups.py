"""Many tuples that exclude each other, from groups of values that do: a domain, say, or alternative features.

The values of one group start the tuples. Each tuple is then split, by the values of the one group that gives it most
valid extensions. Any two results differ in the values of some group, so no product holds both.
"""

import numpy as np

from viadom.models.index import Indices, Mask, starts
from viadom.queries.covers.bits import sizes, unpacked
from viadom.queries.covers.rows import Rows, gather_all
from viadom.runtime.deadline import Deadline


class Groups:
    """`partners` has, for each value, those that some of the `witnesses` have with it. May raise `OutOfTime`.

    It gives no tuple that lies in one of the `spared` rows.
    """

    def __init__(
        self, witnesses: Rows, spared: Rows, partners: Indices, owner: Indices, deadline: Deadline
    ) -> None:
        self._witnesses = witnesses
        self._spared = spared
        self._partners = partners
        self._deadline = deadline
        live = np.flatnonzero(sizes(partners))
        domains = np.split(live, np.flatnonzero(np.diff(owner[live])) + 1)
        self._groups = [*domains, *self._cliques(live)]
        self._members = np.concatenate(self._groups)
        self._starts = starts(list(map(len, self._groups)))[:-1]

    def exclusive_tuples(self, strength: int) -> Indices:
        """Each line has the values of one."""
        pair_counts = np.array([len(self._extensions([value])) for value in range(len(self._partners))])
        best = max(self._groups, key=lambda group: pair_counts[group].sum())
        tuples = [[value] for value in best.tolist()]
        for _ in range(strength - 1):
            tuples = [[*stem, last] for stem in tuples for last in self._extensions(stem).tolist()]
        return np.sort(np.array(tuples, np.int64).reshape(-1, strength), axis=1)

    def _extensions(self, stem: list[int]) -> Indices:
        self._deadline.check()
        gather_all(self._witnesses, stem[0], stem[-1])
        gather_all(self._spared, stem[0], stem[-1])
        fits = unpacked(self._witnesses.one & ~self._spared.one, len(self._partners))
        fits[stem] = False
        counts = np.add.reduceat(fits[self._members], self._starts, dtype=np.int64)
        group = self._groups[counts.argmax()]
        return group[fits[group]]

    def _cliques(self, live: Indices) -> list[Indices]:
        """One for each value that is in none so far, those with the fewest partners first."""
        is_live = np.zeros(len(self._partners), np.bool_)
        is_live[live] = True
        is_grouped = ~is_live
        cliques = []
        for value in np.argsort(sizes(self._partners), kind="stable").tolist():
            if not is_grouped[value]:
                clique = self._clique_of(value, is_live)
                is_grouped[clique] = True
                if len(clique) > 2:
                    cliques.append(clique)
        return cliques

    def _clique_of(self, value: int, is_live: Mask) -> Indices:
        """It takes next the candidate that has the fewest partners among the first candidates."""
        self._deadline.check()
        rivals = ~self._partners[value]
        candidates = np.flatnonzero(unpacked(rivals, len(is_live)) & is_live)
        candidates = candidates[np.argsort(sizes(self._partners[candidates] & rivals), kind="stable")]
        clique = [value]
        while len(candidates):
            clique.append(candidates[0])
            candidates = candidates[~unpacked(self._partners[candidates[0]], len(is_live))[candidates]]
        return np.array(clique)
