"""A network while it is being read, kept within the limits."""

from collections import Counter
from collections.abc import Iterable

from viadom.errors import FormatError, InputError, unknown_name
from viadom.formats.files.source import Source, printable
from viadom.models.conditions import condition_of
from viadom.models.constraints import Constraint, Literal, Table
from viadom.models.expressions import Expression, Variable
from viadom.models.features import Feature
from viadom.models.network import Network, with_provenance
from viadom.models.provenance import Assumption, Provenance
from viadom.models.provenance import Source as Origin
from viadom.models.validation import Validator
from viadom.models.values import Value

BOOLEAN = (0, 1)


class Draft:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.domains: dict[str, tuple[Value, ...]] = {}
        self._constraints: list[Constraint] = []
        #: Where constraints were written, if the reader notes that.
        self.sources: dict[Constraint, Origin] = {}
        self.assumptions: list[Assumption] = []
        self._lines: list[int | None] = []
        self._variables: dict[str, Variable] = {}
        self._spent: Counter[str] = Counter()

    def afford(self, limit: str, amount: int) -> None:
        """Checks that there is room for `amount` more, before they are made."""
        self.source.require(limit, self._spent[limit] + amount)

    def spend(self, limit: str, amount: int) -> None:
        self._spent[limit] += amount
        self.source.require(limit, self._spent[limit])

    def declare(self, name: str, domain: tuple[Value, ...]) -> None:
        if not name:
            raise FormatError("a variable has no name.")
        if name in self.domains:
            raise FormatError(f"{name!r} is declared twice. Rename one of the two.")
        if not domain:
            raise FormatError(f"{name!r} has no value. Give it at least one.")
        self.spend("variables", 1)
        self.spend("values", len(domain))
        self.domains[name] = domain

    def variable(self, name: str) -> Variable:
        if name not in self._variables:
            if name not in self.domains:
                raise unknown_name("variable", name, self.domains)
            self._variables[name] = Variable(name)
        return self._variables[name]

    def condition(self, meaning: Constraint | Expression) -> Expression:
        """A table becomes a term for each cell, every time that it is used."""
        if isinstance(meaning, Expression):
            return meaning
        if isinstance(meaning, Table):
            self.spend("terms", meaning.relation.codes.size)
        return condition_of(meaning, self._comparison)

    def _comparison(self, literal: Literal) -> Expression:
        name, value, is_equal = literal
        return Expression("eq" if is_equal else "ne", (self.variable(name), value))

    def post(self, *constraints: Constraint) -> None:
        self.spend("constraints", len(constraints))
        self._constraints.extend(constraints)
        self._lines.extend([self.source.line] * len(constraints))

    def assume(self, source: Source, message: str) -> None:
        """Warns of a reading that may change the products or their prices, and keeps it for `lint`."""
        self.assumptions.append(assumed(source, message))

    def network(self, name: str = "", features: Feature | None = None) -> Network:
        self.source.line = None
        if not self.domains:
            raise FormatError("the model has no variable.")
        try:
            network = Network(
                self.domains, self._constraints, name=name or self.source.stem, features=features
            )
        except InputError:
            # Once more, one at a time, to fail at the right line.
            validator = Validator(self.domains)
            for line, constraint in zip(self._lines, self._constraints):
                self.source.line = line
                validator.check(constraint)
            raise
        if not self.sources and not self.assumptions:
            return network
        return with_provenance(network, Provenance(self.sources, tuple(self.assumptions)))


def assumed(source: Source, message: str) -> Assumption:
    """It warns too."""
    source.warn(message)
    place = f"{source.name}, {source.unit} {source.line}" if source.line else source.name
    return Assumption(printable(place), printable(message))


def distinct_names(wanted: Iterable[str]) -> list[str]:
    """The `wanted` names, with " (2)", " (3)" and so on after those that repeat."""
    taken: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for name in wanted:
        candidate = name
        while candidate in taken:
            copies[name] += 1
            candidate = f"{name} ({copies[name] + 1})"
        taken[candidate] = None
    return list(taken)
