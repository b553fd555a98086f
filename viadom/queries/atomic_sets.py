"""`viadom.atomic_sets`: the variables that always go together.

Two values are twins if exactly the same solutions have them. Two features go together if their values 1 are twins.
Two other variables do if each possible value of one has a twin in the other.

Twins are found by refining a partition. All possible values start in one class, and each solution splits each class
into the values that it has and the rest. The oracle is then asked, for two values of one class, for a solution that
has one without the other. Either there is none, both ways round, or that solution splits the classes further. So
each pair that is joined has two refutations, and each pair that is parted has a solution.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable

import numpy as np

from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.names import as_level
from viadom.consistency.run import Progress, Pruning, Run, WipeOut
from viadom.consistency.solutions import Bits
from viadom.errors import Undecided
from viadom.models.index import Indices, Mask, Solution
from viadom.models.network import Network
from viadom.models.projection import Over, Projection
from viadom.oracles.contract import Oracle
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime, TimeLimit

#: So many solutions split the classes in one step, each as one bit beneath a class's number.
_BATCH = 31


def atomic_sets(
    network: Network,
    *,
    over: Over = None,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    progress: Callable[[Progress], None] | None = None,
) -> list[tuple[str, ...]]:
    """The sets of two or more variables that always go together, the largest first. They are exact.

    Features, whose values are 0 and 1, go together if they are equal in every product. So the core features are one
    set, and the dead ones another. Other variables go together if the value of each tells the value of the other.
    `over` names the variables to look at, by default all that are not auxiliary. A model with no product has no sets.
    Raises `Undecided` after the `timeout`.
    """
    run = Run(timeout, progress)
    index = network.index
    asked = Projection(network, over).counted
    is_feature = np.array([set(domain) <= {0, 1} for domain in network.domains.values()], np.bool_)
    solver = create_oracle(network, oracle)
    try:
        possible, solutions = _closure(solver, asked[index.owner], run)
        telling = possible & asked[index.owner]
        # A feature's 0 is in just the solutions that its 1 is not in.
        telling[_zeros_of_features(network, is_feature)] = False
        classes = _Classes(np.flatnonzero(telling & (index.sizes(possible) > 1)[index.owner]))
        classes.split_by_all(solutions, run)
        twins = _twins(classes, solver, possible, run)
    except WipeOut:
        return []
    except OutOfTime:
        raise Undecided from None
    # The only value of a variable is in every solution, so all such values are twins.
    twins[(index.sizes(possible) == 1)[index.owner]] = -1
    groups: defaultdict[Hashable, list[str]] = defaultdict(list)
    for name in _names(network, asked):
        span = index.span(name)
        groups[is_feature[index.number(name)], frozenset(twins[span][telling[span]].tolist())].append(name)
    return sorted((tuple(group) for group in groups.values() if len(group) > 1), key=len, reverse=True)


def _names(network: Network, flags: Mask) -> list[str]:
    return [name for name, flag in zip(network.variables, flags.tolist()) if flag]


def _zeros_of_features(network: Network, is_feature: Mask) -> list[int]:
    return [network.index.of(name, 0) for name in _names(network, is_feature) if 0 in network.domains[name]]


def _closure(oracle: Oracle, asked: Mask, run: Run) -> tuple[Mask, Bits]:
    """Domains that are exact for the values `asked`, and the solutions that were found on the way."""
    algorithm = create_algorithm(oracle, as_level("gic"))
    pruning = Pruning(oracle.index.mask())
    if asked.any() and not asked.all():
        pruning.unproved &= asked
        pruning.is_partial = True
    run.prepare(oracle)
    algorithm.enforce(pruning, run)
    if not pruning.is_finished:
        raise Undecided
    return pruning.domains, algorithm.solutions.rows


class _Classes:
    """The values that may still have a twin. Those with one label are alike in all the solutions so far."""

    def __init__(self, values: Indices) -> None:
        self.values = values
        self._labels = np.zeros(len(values), np.int64)

    def first_class(self) -> Indices:
        members: Indices = self.values[self._labels == self._labels[0]]
        return members

    def remove(self, values: list[int]) -> None:
        self._keep(~np.isin(self.values, values))

    def split_by(self, solution: Solution, owner: Indices) -> None:
        self._split(solution[owner[self.values]] == self.values)

    def split_by_all(self, solutions: Bits, run: Run) -> None:
        for start in range(0, len(solutions), _BATCH):
            run.deadline.check()
            rows = solutions[start : start + _BATCH].view(np.uint8)
            held = np.unpackbits(rows, axis=1, bitorder="little")[:, self.values]
            self._split(2 ** np.arange(len(rows)) @ held)

    def _split(self, codes: Indices | Mask) -> None:
        _, self._labels, sizes = np.unique(
            self._labels << _BATCH | codes, return_inverse=True, return_counts=True
        )
        self._keep(sizes[self._labels] > 1)

    def _keep(self, flags: Mask) -> None:
        self.values = self.values[flags]
        self._labels = self._labels[flags]


def _twins(classes: _Classes, oracle: Oracle, possible: Mask, run: Run) -> Indices:
    """For each value, the first of its twins."""
    twins = np.arange(len(possible))
    total = len(classes.values)
    chance = np.random.default_rng(0)
    while len(classes.values):
        if run.wants_progress:
            run.report("values", total - len(classes.values), total)
        first, *others = classes.first_class().tolist()
        # A solution that is unlike the earlier ones splits many other classes too.
        prefer = chance.integers(2, size=len(possible), dtype=np.bool_)
        for other in others:
            if twins[other] == first:
                continue
            solution = _with_only_one(first, other, oracle, possible, prefer, run)
            if solution is not None:
                classes.split_by(solution, oracle.index.owner)
                break
            twins[other] = first
        else:
            classes.remove([first, *others])
    return twins


def _with_only_one(
    first: int, second: int, oracle: Oracle, possible: Mask, prefer: Mask, run: Run
) -> Solution | None:
    """A solution that has one of the two values, and not the other."""
    for present, absent in ((first, second), (second, first)):
        within = possible.copy()
        within[absent] = False
        answer = run.ask(oracle, within, present, prefer)
        if answer.solution is not None:
            return answer.solution
        if not answer.is_refuted:
            raise Undecided
    return None
