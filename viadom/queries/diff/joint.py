"""Both versions in one set of names, so that a solver can hold them together.

A variable that both have, with values that they spell alike, is one variable. Any other keeps a copy in each
version, and links tie the copies together. Hidden variables stay apart, since each version may choose its own.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from viadom.models.builders.basic import table
from viadom.models.constraints import Clause, Constraint, Literal, Table
from viadom.models.copies import renamed, unused_name
from viadom.models.expressions import Predicate, structure
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.queries.diff.costs import Term, cost_key, terms_of
from viadom.queries.diff.pairing import Side
from viadom.queries.diff.watching import watched, watched_constraints
from viadom.runtime.deadline import Deadline

Domains = dict[str, tuple[Value, ...]]


@dataclass(eq=False)
class Block:
    """Hidden variables, with all that ties them to each other. Given a product, blocks are independent."""

    hidden: list[str] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    costs: list[Term] = field(default_factory=list)


class _Keys:
    """Gives two constraints equal keys only if they allow the same, once their variables have these `names`."""

    def __init__(self, network: Network, names: Mapping[str, str]) -> None:
        self._domains = network.domains
        self._names = names
        self._literal = cache(self._new_literal)

    def __call__(self, constraint: Constraint) -> Hashable:
        if isinstance(constraint, Clause):
            return frozenset(map(self._literal, constraint.literals))
        if isinstance(constraint, Table):
            columns = tuple(map(self._names.__getitem__, constraint.columns))
            relation = constraint.relation
            return columns, constraint.forbidden, relation.values, relation.codes.tobytes()
        if any(self._names[name] != name for name in constraint.scope):
            constraint = renamed(constraint, self._names)
        assert isinstance(constraint, Predicate)
        return structure(constraint.expression)

    def _new_literal(self, literal: Literal) -> Literal:
        """Of a 0/1 variable, "not 0" is "1"."""
        name, value, is_equal = literal
        if not is_equal and self._domains[name] in ((0, 1), (1, 0)) and value in (0, 1):
            return self._names[name], int(value == 0), True
        return self._names[name], value, is_equal


class Part:
    """One version in the joint names. Its `blocks` are in its own."""

    def __init__(self, side: Side, names: dict[str, str], blocks: list[Block], deadline: Deadline) -> None:
        self.side = side
        self.deadline = deadline
        #: The joint name of each of its variables.
        self.names = names
        #: Those that the other version does not have in just the same form.
        self.blocks = blocks
        self.key = self.keys_under(names)
        self._changed = {name for name, joint in names.items() if name != joint}

    def keys_under(self, names: Mapping[str, str]) -> Callable[[Constraint], Hashable]:
        return _Keys(self.side.network, names)

    def restated(self, constraint: Constraint) -> Constraint:
        return constraint if self._changed.isdisjoint(constraint.scope) else renamed(constraint, self.names)

    @cached_property
    def statements(self) -> dict[Hashable, Constraint]:
        """Its constraints by their keys."""
        return {self.key(each): each for each in watched_constraints(self.side.network, self.deadline)}

    @cached_property
    def constraints(self) -> list[Constraint]:
        return list(map(self.restated, watched_constraints(self.side.network, self.deadline)))

    def beyond(self, other: "Part") -> list[Constraint]:
        """Its constraints that the `other` does not state too, in its own names."""
        stated = other.statements
        return [each for key, each in self.statements.items() if key not in stated]

    def own(self, assignment: Mapping[str, Value]) -> dict[str, Value]:
        return {name: assignment[joint] for name, joint in self.names.items()}


class Joint:
    """The new version keeps its names. For large models, it and its parts raise `OutOfTime` after the `deadline`."""

    def __init__(self, old: Side, new: Side, deadline: Deadline) -> None:
        self.domains: Domains = dict(new.network.domains)
        self.new = Part(new, {name: name for name in new.network.variables}, _blocks(new, deadline), deadline)
        names = self._name_the_compared(old)
        blocks = _blocks(old, deadline)
        names |= self._share_equal_blocks(old, names, blocks)
        for name in old.network.variables:
            if name not in names:
                names[name] = self._copy(name, old)
        self.old = Part(old, {name: names[name] for name in old.network.variables}, blocks, deadline)
        #: They give each product that meets the premises exactly one reading in the other version.
        self.links = [*_value_links(self.old), *_links(self.old, self.new), *_links(self.new, self.old)]

    def constraints(self, but_for: Container[Hashable] = ()) -> list[Constraint]:
        """Their solutions are the products that both versions have. Those with certain keys can be left out."""
        old, new = self.old.statements, self.new.statements
        of_new = [each for key, each in new.items() if key not in but_for]
        of_old = [each for key, each in old.items() if key not in new and key not in but_for]
        return [*of_new, *map(self.old.restated, of_old), *self.links]

    @property
    def compared(self) -> list[str]:
        names = (part.names[name] for part in (self.new, self.old) for name in part.side.compared)
        return list(dict.fromkeys(names))

    def _name_the_compared(self, old: Side) -> dict[str, str]:
        names = {}
        for name in old.compared:
            partner = old.partners.get(name)
            if partner and partner.values and all(was == now for was, now in partner.values.items()):
                names[name] = partner.name
                self._narrow(partner.name, partner.values)
            else:
                names[name] = self._copy(name, old)
        return names

    def _narrow(self, name: str, kept: Mapping[Value, Value]) -> None:
        if len(kept) < len(self.domains[name]):
            self.domains[name] = tuple(value for value in self.domains[name] if value in kept)

    def _copy(self, name: str, old: Side) -> str:
        joint = unused_name(name, self.domains)
        self.domains[joint] = old.network.domains[name]
        return joint

    def _share_equal_blocks(self, old: Side, names: Mapping[str, str], blocks: list[Block]) -> dict[str, str]:
        """Takes from both lists the blocks that the versions state alike. Returns the joint names of their variables.

        What completes a product in one version then does so in the other, at the same price. So one copy serves both.
        """
        twins = {name: twin for name, twin in old.ignored.items() if twin is not None}
        if not twins:
            return {}
        trial = Part(old, {**names, **twins}, [], self.new.deadline)
        in_new: dict[Hashable, Block] = {frozenset(block.hidden): block for block in self.new.blocks}
        equal = {}
        for block in watched(blocks, trial.deadline):
            other = in_new.get(frozenset(map(twins.get, block.hidden)))
            if other is not None and _content(block, trial) == _content(other, self.new):
                equal[block] = other
        equal_in_new = set(equal.values())
        blocks[:] = [block for block in blocks if block not in equal]
        self.new.blocks = [block for block in self.new.blocks if block not in equal_in_new]
        return {name: twins[name] for block in equal for name in block.hidden}


def _content(block: Block, part: Part) -> Hashable:
    constraints = frozenset(map(part.key, watched(block.constraints, part.deadline)))
    return constraints, tuple(cost_key(each, part.names) for each in block.costs)


def _blocks(side: Side, deadline: Deadline) -> list[Block]:
    hidden = side.hidden
    if not hidden:
        return []
    network = side.network
    costs = terms_of(network)
    scopes = [
        *(each.scope for each in watched_constraints(network, deadline)),
        *(each.variables for each in costs),
    ]
    tied = [[name for name in scope if name in hidden] for scope in watched(scopes, deadline)]
    block_of = _grouped([name for name in network.variables if name in hidden], watched(tied, deadline))
    for item, names in zip([*network.constraints, *costs], watched(tied, deadline)):
        if names and isinstance(item, Term):
            block_of[names[0]].costs.append(item)
        elif names and isinstance(item, Constraint):
            block_of[names[0]].constraints.append(item)
    return list(dict.fromkeys(block_of.values()))


def _grouped(names: Sequence[str], ties: Iterable[Sequence[str]]) -> dict[str, Block]:
    """The block of each name. The smaller of two groups joins the larger."""
    group_of = {name: [name] for name in names}
    for tied in ties:
        for name in tied[1:]:
            if group_of[name] is not group_of[tied[0]]:
                smaller, larger = sorted((group_of[name], group_of[tied[0]]), key=len)
                larger += smaller
                group_of |= dict.fromkeys(smaller, larger)
    blocks: dict[str, Block] = {}
    for name in names:
        blocks.setdefault(group_of[name][0], Block()).hidden.append(name)
    return {name: blocks[group_of[name][0]] for name in names}


def _value_links(old: Part) -> Iterator[Constraint]:
    for name, partner in old.side.partners.items():
        if old.names[name] != partner.name:
            yield table([old.names[name], partner.name], partner.values.items())


def _links(part: Part, other: Part) -> Iterator[Constraint]:
    side = part.side
    for name in side.features:
        yield Clause(((part.names[name], 0, True),))
    for name, booleans in side.spread.items():
        joint = part.names[name]
        for value in side.unmatched_values(name):
            yield Clause(((joint, value, False),))
        for value, boolean in booleans.items():
            yield Clause(((joint, value, False), (other.names[boolean], 1, True)))
            yield Clause(((joint, value, True), (other.names[boolean], 0, True)))
