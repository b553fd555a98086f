"""Asks an oracle for solutions that break some constraints, one constraint at a time."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from viadom.models.constraints import Constraint, Literal
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.queries.diff.change import Product
from viadom.queries.diff.extension import Extension
from viadom.queries.diff.joint import Block
from viadom.queries.diff.version import Version


class Breach(NamedTuple):
    constraint: Constraint
    #: They can all hold wherever it is broken.
    literals: list[Literal]


@dataclass(eq=False)
class Suspect:
    """The constraints of a block that a product may yet break."""

    block: Block
    #: The next one is the last.
    breaches: list[Breach]
    #: Under this flag, the block must also fail with each completion that is known.
    flag: str | None = None


class Questioning:
    def __init__(self, extension: Extension, version: Version) -> None:
        """The `extension` holds the constraints of the `version`."""
        self.extension = extension
        self.suspects: list[Suspect] = []
        self._version = version
        self._solver: Version | None = None
        self._preferred: Mask | None = None
        #: The last literal that was propagated, and the domains that it left.
        self._implied: tuple[Literal, Mask | None] | None = None

    def suspect(self, block: Block, constraints: Iterable[Constraint]) -> Suspect:
        breaches = [Breach(each, self.extension.breaking(each)) for each in constraints]
        self.suspects.append(Suspect(block, _grouped(breaches)[::-1]))
        return self.suspects[-1]

    def next_solution(self, suspect: Suspect) -> Product | None:
        """It drops the breaches that prove impossible, and keeps the one that the solution is for."""
        while suspect.breaches:
            self._version.run.deadline.check()
            literals = suspect.breaches[-1].literals
            if self._contradicts_its_first(literals):
                self._version.run.took("implied by propagation")
            elif (found := self._solution(literals, suspect.flag)) is not None:
                return found
            suspect.breaches.pop()
        return None

    def rebuild(self) -> None:
        """After the extension has grown."""
        self._solver = None
        self._implied = None

    def _current(self) -> Version:
        if self._solver is None:
            self._solver = self._version.of(self.extension.network())
            self._preferred = _plainest(self._solver.network, self._version.network)
        return self._solver

    def _solution(self, literals: Sequence[Literal], flag: str | None) -> Product | None:
        solver = self._current()
        if flag is not None:
            literals = [*literals, (flag, 1, True)]
        return solver.solution(_where(solver.network, literals), self._preferred)

    def _contradicts_its_first(self, literals: Sequence[Literal]) -> bool:
        """Propagation removes only values that no solution has. One serves all breaches in a row that start alike."""
        if len(literals) < 2:
            return False
        solver = self._current()
        if self._implied is None or self._implied[0] != literals[0]:
            self._implied = literals[0], _propagated(solver, _where(solver.network, literals[:1]))
        left = self._implied[1]
        return left is None or not all(_can_hold(each, solver.network, left) for each in literals[1:])


def _grouped(breaches: list[Breach]) -> list[Breach]:
    """Each starts with its commonest literal, and those that start alike stand together."""
    times = Counter(literal for breach in breaches for literal in breach.literals)
    groups: dict[Literal | None, list[Breach]] = {}
    for breach in breaches:
        breach.literals.sort(key=times.__getitem__, reverse=True)
        groups.setdefault(next(iter(breach.literals), None), []).append(breach)
    return [breach for group in groups.values() for breach in group]


def _where(network: Network, literals: Sequence[Literal]) -> Mask:
    """The domains in which all the literals hold."""
    index = network.index
    domains = index.mask()
    for name, value, is_equal in literals:
        if value not in index.offsets(name):
            domains[index.span(name)] &= not is_equal
        elif is_equal:
            domains = index.assume(domains, index.of(name, value))
        else:
            domains[index.of(name, value)] = False
    return domains


def _propagated(solver: Version, domains: Mask) -> Mask | None:
    if not solver.network.index.sizes(domains).all():
        return None
    return solver.oracle.propagate(domains, deadline=solver.run.deadline)


def _can_hold(literal: Literal, network: Network, domains: Mask) -> bool:
    name, value, is_equal = literal
    return any((each == value) == is_equal for each in network.index.values(name, domains))


def _plainest(network: Network, version: Network) -> Mask:
    """An example is easiest to read with defaults, and with few features. Flags are best left at 0 too."""
    defaults = {option.name: option.default for option in version.options if option.default is not None}
    index = network.index
    preferred = ~index.mask()
    for name in network.variables:
        value = defaults.get(name, 0)
        if value in index.offsets(name):
            preferred[index.of(name, value)] = True
    return preferred
