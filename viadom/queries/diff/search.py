"""The search for a product that one version has and the other lacks. It needs no count.

Such a product breaks one of the other version's constraints, and not one that both state. So the oracle is asked to
break each of the rest in turn (Thüm, Batory and Kästner, 2009).

With hidden variables, the product must break a constraint of some block whatever their values are. So they are
guessed, and a product that breaks a constraint under the guess is only a candidate, which the other version is asked
about. If that has a completion for it, later candidates must fail under this completion too. There are only so many.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from viadom.models.constraints import Constraint, Literal
from viadom.models.copies import renamed
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.queries.diff.change import Product
from viadom.queries.diff.extension import Extension
from viadom.queries.diff.guesses import guess
from viadom.queries.diff.joint import Block, Joint, Part
from viadom.queries.diff.translation import premises, product_demands, within
from viadom.queries.diff.version import Version


@dataclass(eq=False)
class _Suspect:
    """Constraints of the other version that a product may yet break."""

    #: For each constraint that is not cleared, literals that hold where it is broken. The next is the last.
    breaches: list[list[Literal]]
    #: The block that they are from, and the flag under which it must fail with each completion that is known.
    block: Block
    flag: str | None = None


class _Questioning:
    """Asks for solutions of an extension that break the constraints of the suspects."""

    def __init__(self, extension: Extension, suspects: list[_Suspect], version: Version) -> None:
        self.extension = extension
        self.suspects = [suspect for suspect in suspects if suspect.breaches]
        self._version = version
        self._solver: Version | None = None
        self._plain: Mask | None = None
        #: The last literal that was propagated, and the domains that it left.
        self._implied: tuple[Literal, Mask | None] | None = None

    def next_solution(self, suspect: _Suspect) -> Product | None:
        """It drops the breaches that prove impossible."""
        while suspect.breaches:
            literals = suspect.breaches[-1]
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
            self._plain = _plainest(self._solver.network, self._version.network)
        return self._solver

    def _solution(self, literals: Sequence[Literal], flag: str | None) -> Product | None:
        solver = self._current()
        if flag is not None:
            literals = [*literals, (flag, 1, True)]
        return solver.solution(_where(solver.network, literals), self._plain)

    def _contradicts_its_first(self, literals: Sequence[Literal]) -> bool:
        """Propagation removes only values that no solution has. One propagation serves all that start alike."""
        if len(literals) < 2:
            return False
        solver = self._current()
        index = solver.network.index
        if self._implied is None or self._implied[0] != literals[0]:
            self._implied = literals[0], _propagated(solver, _where(solver.network, literals[:1]))
        left = self._implied[1]
        if left is None:
            return True
        return any(
            is_equal and value in index.offsets(name) and not left[index.of(name, value)]
            for name, value, is_equal in (_as_equality(each, solver.network) for each in literals[1:])
        )


class Search:
    """For a product of `own` that `other` lacks. After `OutOfTime` or `Undecided`, it goes on where it stopped."""

    def __init__(self, joint: Joint, parts: tuple[Part, Part], versions: tuple[Version, Version]) -> None:
        self._joint = joint
        self._own, self._other = parts
        self._own_version, self._other_version = versions
        self._run = self._own_version.run

    def product(self) -> Product | None:
        """`None` is a proof that there is none."""
        for stage in (self._without_meaning, self._under_twins, self._under_guesses):
            if (found := stage()) is not None:
                return found
        return None

    def _without_meaning(self) -> Product | None:
        """One with a value or a feature that the other version lacks. Once there is none, the links lose nothing."""
        for suspect in self._of_premises.suspects:
            return self._of_premises.next_solution(suspect)
        return None

    def _under_twins(self) -> Product | None:
        """The first guess is that a hidden variable has the value of its twin. It often clears whole blocks."""
        questioning = self._of_twins
        while questioning.suspects:
            suspect = questioning.suspects[0]
            candidate = questioning.next_solution(suspect)
            if candidate is None:
                self._run.took("cleared by twins")
                del self._blocks[suspect.block]
            elif self._completion(candidate) is None:
                return self._own.own(candidate)
            del questioning.suspects[0]
        return None

    def _under_guesses(self) -> Product | None:
        questioning = self._of_guesses
        while questioning.suspects:
            spurious = []
            for suspect in questioning.suspects:
                if (candidate := questioning.next_solution(suspect)) is None:
                    continue
                if (completion := self._completion(candidate)) is None:
                    return self._own.own(candidate)
                spurious.append((suspect, completion))
            for suspect, completion in spurious:
                self._refine(questioning.extension, suspect, completion)
            questioning.suspects = [suspect for suspect, _ in spurious]
            questioning.rebuild()
        return None

    def _completion(self, candidate: Mapping[str, Value]) -> Product | None:
        """A solution of the other version for the same product."""
        asked = product_demands(self._own.side, self._other.side, self._own.own(candidate))
        return self._other_version.solution(within(self._other_version.network.index, asked))

    def _refine(self, extension: Extension, suspect: _Suspect, completion: Product) -> None:
        self._run.took("refinement")
        names = self._other.names
        solution = {names[name]: value for name, value in completion.items()}
        hidden = [names[name] for name in suspect.block.hidden]
        failures = extension.failures(map(self._other.restated, suspect.block.constraints), solution, hidden)
        suspect.flag = suspect.flag or extension.flag()
        extension.require_any([(suspect.flag, 0, True), *failures])

    @cached_property
    def _of_premises(self) -> _Questioning:
        network = self._own_version.network
        extension = Extension(network.domains, network.constraints)
        suspect = _suspect(extension, list(premises(self._own.side, self._other.side)), Block())
        return _Questioning(extension, [suspect], self._own_version)

    @cached_property
    def _blocks(self) -> dict[Block, list[Constraint]]:
        """The constraints to break, in the joint names. Each that has no hidden variable is a block of its own."""
        blocks: dict[Block, list[Constraint]] = {}
        hidden = self._other.side.hidden
        for constraint in self._other.beyond(self._own):
            if hidden.isdisjoint(constraint.scope):
                blocks[Block(constraints=[constraint])] = [self._other.restated(constraint)]
        for block in self._other.blocks:
            blocks[block] = list(map(self._other.restated, block.constraints))
        return blocks

    @cached_property
    def _of_twins(self) -> _Questioning:
        extension = self._extension()
        return _Questioning(extension, list(self._suspects_with_twins(extension)), self._own_version)

    def _suspects_with_twins(self, extension: Extension) -> Iterator[_Suspect]:
        other = self._other
        twins = {name: self._own.names[twin] for name, twin in other.side.ignored.items() if twin is not None}
        names = other.names | twins
        for block in other.blocks:
            if twins.keys().isdisjoint(block.hidden):
                continue
            restated = [renamed(constraint, names) for constraint in block.constraints]
            lone = [names[name] for name in block.hidden if name not in twins]
            satisfied = guess(extension, lone, restated, self._run.deadline)
            stated = self._own.statements
            rest = [each for each in restated if each not in satisfied and self._own.key(each) not in stated]
            if not rest:
                self._run.took("cleared by twins")
                self._blocks.pop(block, None)
            yield _suspect(extension, rest, block)

    @cached_property
    def _of_guesses(self) -> _Questioning:
        extension = self._extension()
        suspects = []
        for block, constraints in self._blocks.items():
            if block.hidden:
                hidden = [self._other.names[name] for name in block.hidden]
                satisfied = guess(extension, hidden, constraints, self._run.deadline)
                constraints = [each for each in constraints if each not in satisfied]
            suspects.append(_suspect(extension, constraints, block))
        return _Questioning(extension, suspects, self._own_version)

    def _extension(self) -> Extension:
        return Extension(self._joint.domains, [*self._own.constraints, *self._joint.links])


def _suspect(extension: Extension, constraints: Sequence[Constraint], block: Block) -> _Suspect:
    return _Suspect([extension.breaking(constraint) for constraint in reversed(constraints)], block)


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
    solver.run.deadline.check()
    if not solver.network.index.sizes(domains).all():
        return None
    return solver.oracle.propagate(domains, deadline=solver.run.deadline)


def _as_equality(literal: Literal, network: Network) -> Literal:
    name, value, is_equal = literal
    domain = network.domains[name]
    if is_equal or len(domain) != 2 or value not in domain:
        return literal
    return name, domain[domain[0] == value], True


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
