"""The search for a product that one version has and the other lacks. It needs no count.

Such a product breaks one of the other version's constraints, and not one that both state. So the oracle is asked to
break each of the rest in turn (Thüm, Batory and Kästner, 2009).

With hidden variables, the product must break a constraint of some block whatever their values are. So those are
guessed, and a block in which nothing can be broken under one guess is cleared. A product that does break a constraint
is only a candidate, which the other version is asked about. If that has a completion for it, the guess was poor.

The first guess gives each hidden variable the value of its twin, and twins that mislead are dropped. The last one
takes no twins, and each candidate must also fail under the completions of all earlier ones. So it comes to an end.
"""

from collections.abc import Mapping
from functools import cached_property
from itertools import filterfalse

from viadom.errors import VerificationError
from viadom.models.copies import renamed
from viadom.models.values import Value
from viadom.queries.diff.change import Product
from viadom.queries.diff.extension import Extension, can_be_negated
from viadom.queries.diff.guesses import guess
from viadom.queries.diff.joint import Block, Joint, Part
from viadom.queries.diff.questioning import Questioning, Suspect
from viadom.queries.diff.translation import premises, product_demands, within
from viadom.queries.diff.version import Version


class Search:
    """For a product of `own` that `other` lacks. After `OutOfTime` or `Undecided`, it goes on where it stopped."""

    def __init__(self, joint: Joint, parts: tuple[Part, Part], versions: tuple[Version, Version]) -> None:
        self._joint = joint
        self._own, self._other = parts
        self._own_version, self._other_version = versions
        self._run = self._own_version.run
        #: The other version's blocks that are not cleared.
        self._blocks = dict.fromkeys(self._other.blocks)
        #: By the joint names of its hidden variables: those of their twins, while they have not misled.
        self._twins = {
            self._other.names[name]: self._own.names[twin]
            for name, twin in self._other.side.ignored.items()
            if twin is not None
        }
        self._of_twins: Questioning | None = None
        self._misled: set[Block] = set()

    def product(self) -> Product | None:
        """`None` is a proof that there is none."""
        for stage in (self._without_meaning, self._in_plain_sight, self._under_twins, self._under_guesses):
            if (found := stage()) is not None:
                return found
        return None

    def _without_meaning(self) -> Product | None:
        """One with a value or a feature that the other version lacks. Once there is none, the links lose nothing."""
        found = self._of_premises.next_solution(self._of_premises.suspects[0])
        return None if found is None else {name: found[name] for name in self._own.names}

    def _in_plain_sight(self) -> Product | None:
        """One that breaks a constraint with no hidden variable."""
        return self._refining(self._of_plain_constraints)

    def _under_guesses(self) -> Product | None:
        return self._refining(self._of_guesses) if self._blocks else None

    def _refining(self, questioning: Questioning) -> Product | None:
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

    def _refine(self, extension: Extension, suspect: Suspect, completion: Product) -> None:
        if not suspect.block.constraints:
            raise VerificationError(
                "A product breaks a constraint of a version, and yet is a solution of it."
            )
        self._run.took("refinement")
        names = self._other.names
        solution = {names[name]: value for name, value in completion.items()}
        hidden = [names[name] for name in suspect.block.hidden]
        failures = extension.failures(map(self._other.restated, suspect.block.constraints), solution, hidden)
        suspect.flag = suspect.flag or extension.flag()
        extension.require_any([(suspect.flag, 0, True), *failures])

    def _under_twins(self) -> Product | None:
        while True:
            questioning = self._of_twins or self._question_twins()
            self._of_twins = questioning
            if not questioning.suspects:
                return None
            for suspect in questioning.suspects:
                if (found := self._drop_misleading_twins(questioning, suspect)) is not None:
                    return found
            for suspect in questioning.suspects:
                if suspect.block not in self._misled:
                    self._run.took("cleared by twins")
                    del self._blocks[suspect.block]
            self._misled.clear()
            self._of_twins = None

    def _drop_misleading_twins(self, questioning: Questioning, suspect: Suspect) -> Product | None:
        """Those of each constraint that a spurious candidate breaks or, if it has none, all those of the block."""
        hidden = [self._other.names[name] for name in suspect.block.hidden]
        while (candidate := questioning.next_solution(suspect)) is not None:
            if self._completion(candidate) is None:
                return self._own.own(candidate)
            self._run.took("misleading twin")
            scope = suspect.breaches.pop().constraint.scope
            blamed = [name for name in hidden if self._twins.get(name) in scope]
            if not blamed and suspect.block not in self._misled:
                blamed = hidden
                suspect.breaches.clear()
            self._misled.add(suspect.block)
            for name in blamed:
                self._twins.pop(name, None)
        return None

    def _question_twins(self) -> Questioning:
        own, other = self._own, self._other
        names = {name: self._twins.get(joint, joint) for name, joint in other.names.items()}
        blocks = [each for each in self._blocks if any(other.names[x] in self._twins for x in each.hidden)]
        questioning = Questioning(self._extension(bool(blocks)), self._own_version)
        key = other.keys_under(names)
        for block in blocks:
            self._run.deadline.check()
            changed = [renamed(each, names) for each in block.constraints if key(each) not in own.statements]
            lone = [names[name] for name in block.hidden if other.names[name] not in self._twins]
            satisfied = guess(questioning.extension, lone, changed, self._run.deadline)
            questioning.suspect(block, (each for each in changed if each not in satisfied))
        return questioning

    @cached_property
    def _of_premises(self) -> Questioning:
        network = self._own_version.network
        questioning = Questioning(Extension(network.domains, network.constraints), self._own_version)
        questioning.suspect(Block(), premises(self._own.side, self._other.side))
        return questioning

    @cached_property
    def _of_plain_constraints(self) -> Questioning:
        hidden = self._other.side.hidden
        plain = [each for each in self._other.beyond(self._own) if hidden.isdisjoint(each.scope)]
        questioning = Questioning(self._extension(bool(plain)), self._own_version)
        questioning.suspect(Block(), map(self._other.restated, filter(can_be_negated, plain)))
        # These are refined like a block, by ruling out one assignment after another.
        for constraint in filterfalse(can_be_negated, plain):
            questioning.suspect(Block(constraints=[constraint]), [self._other.restated(constraint)])
        return questioning

    @cached_property
    def _of_guesses(self) -> Questioning:
        questioning = Questioning(self._extension(), self._own_version)
        for block in self._blocks:
            constraints = list(map(self._other.restated, block.constraints))
            hidden = [self._other.names[name] for name in block.hidden]
            satisfied = guess(questioning.extension, hidden, constraints, self._run.deadline)
            questioning.suspect(block, (each for each in constraints if each not in satisfied))
        return questioning

    def _extension(self, is_needed: bool = True) -> Extension:
        """The products of its own version, each with its reading in the other."""
        if not is_needed:
            return Extension({}, [])
        return Extension(self._joint.domains, [*self._own.constraints, *self._joint.links])
