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
from itertools import islice

import numpy as np

from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.names import as_level
from viadom.consistency.run import Progress, Pruning, Run, WipeOut
from viadom.consistency.solutions import Bits
from viadom.errors import Undecided
from viadom.models.index import Indices, Mask, Solution, ValueIndex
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
    is_feature, is_zero = _features(network)
    solver = create_oracle(network, oracle)
    try:
        possible, solutions = _closure(solver, asked[index.owner], run)
        # A feature's 0 is in just the solutions that its 1 is not in.
        telling = possible & asked[index.owner] & ~is_zero
        is_fixed = (index.sizes(possible) == 1)[index.owner]
        classes = _Classes(np.flatnonzero(telling & ~is_fixed))
        classes.split_by_all(solutions, run)
        twins = _twins(classes, solver, possible, run)
    except WipeOut:
        return []
    except OutOfTime:
        raise Undecided from None
    # The only value of a variable is in every solution, so all such values are twins.
    twins[is_fixed] = -1
    firsts = iter(twins[telling].tolist())
    sizes = index.sizes(telling).tolist()
    groups: defaultdict[Hashable, list[str]] = defaultdict(list)
    for number in np.flatnonzero(asked).tolist():
        groups[is_feature[number], frozenset(islice(firsts, sizes[number]))].append(network.variables[number])
    return sorted((tuple(group) for group in groups.values() if len(group) > 1), key=len, reverse=True)


def _features(network: Network) -> tuple[list[bool], Mask]:
    """For each variable, whether it is a feature; and for each value, whether it is a feature's 0."""
    domains = list(network.domains.values())
    is_feature = [domain in ((0, 1), (1, 0), (0,), (1,)) for domain in domains]
    is_zero = np.zeros(len(network.index), np.bool_)
    for domain, first, is_one in zip(domains, network.index.first.tolist(), is_feature):
        if is_one and 0 in domain:
            is_zero[first + domain.index(0)] = True
    return is_feature, is_zero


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
        prefer = _random_choice(classes.values, oracle.index, chance)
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


def _random_choice(values: Indices, index: ValueIndex, chance: np.random.Generator) -> Mask:
    """One value for each variable that owns some of `values`. A solution near that splits many classes at once."""
    owners = index.owner[values]
    owners = owners[np.diff(owners, prepend=-1) > 0]
    chosen = np.zeros(len(index), np.bool_)
    chosen[chance.integers(index.first[owners], index.first[owners + 1])] = True
    return chosen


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
