"""The constraint network, and its sub-instances."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cached_property
from itertools import combinations
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from viadom.errors import InputError, ModelError, unknown_name
from viadom.models.builders.basic import table
from viadom.models.clause_lists import ClauseList
from viadom.models.constraints import Constraint, Table
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Variable, as_constraint
from viadom.models.features import Feature, features_in
from viadom.models.frames import Frame, is_frame
from viadom.models.gathering import gathered_domains
from viadom.models.index import Mask, ValueIndex
from viadom.models.matching import ValueMatcher
from viadom.models.money import Money, as_money
from viadom.models.options import Option
from viadom.models.parts import Part, parts_list
from viadom.models.prices import (
    PriceList,
    Prices,
    added_prices,
    require_in_reach,
    require_known,
    within_budget,
)
from viadom.models.provenance import Provenance
from viadom.models.strays import depth_within_viadom, settle, warn_of_strays
from viadom.models.validation import Validator
from viadom.models.values import Value, as_domain, as_name

if TYPE_CHECKING:
    import networkx

#: For some variables, a value or a collection of values.
Assignment = Mapping[str, Value | Iterable[Value]]


class Network:
    """Variables with finite domains, and constraints on them. Immutable.

    >>> x, y = Variable("x", range(3)), Variable("y", range(3))
    >>> Network([x, y], [x < y]).domains["x"]
    (0, 1, 2)
    """

    #: If set, these are all its constraints, and `_constraints` is made from them when it is first needed.
    _clause_list: ClauseList | None = None
    #: If it was made by removing values, the domains before that. A new constraint may name any of those.
    _former_domains: dict[str, tuple[Value, ...]] | None = None
    _prices: Prices | None = None
    #: The amount, and the constraint that stands for it among the others.
    _budget: tuple[Money, Constraint] | None = None
    _options: tuple[Option, ...] = ()
    _provenance = Provenance()
    _auxiliary: tuple[str, ...] = ()
    #: Whether a compiler has introduced the auxiliary variables, so that nobody wants their domains unasked.
    _is_compiled = False
    #: If it was read from DIMACS: the variables that the file gives no name.
    _unnamed: tuple[str, ...] | None = None

    def __init__(
        self,
        variables: Mapping[str, Iterable[Value]] | Iterable[Variable],
        constraints: Iterable[Constraint | Expression] = (),
        *,
        name: str = "",
        features: Feature | None = None,
    ) -> None:
        if is_frame(variables):
            raise ModelError("To make a network of a data frame, write Network.from_tables([frame]).")
        self._domains = _declared(variables)
        self._name, self._features = name, features
        # A file may rightly name values outside its domains, and so may what viadom builds for itself.
        self._constraints = self._admitted(constraints, may_warn=depth_within_viadom() == 1)

    @staticmethod
    def from_tables(tables: Iterable[Constraint | Frame], *, name: str = "") -> Network:
        """The network of these tables or data frames. A variable's domain is the values in its columns."""
        if is_frame(tables) or not isinstance(tables, Iterable):
            raise ModelError("Give the tables as a list, even if there is only one.")
        listed = []
        for each in tables:
            constraint = table(each) if is_frame(each) else each
            if not isinstance(constraint, Table):
                raise ModelError(
                    f"{each!r} is not a table or a data frame. Add other rules by with_constraints."
                )
            listed.append(constraint)
        return Network(gathered_domains(listed), name=name).with_constraints(listed)

    @property
    def name(self) -> str:
        return self._name

    @property
    def variables(self) -> tuple[str, ...]:
        return self._variables

    @property
    def domains(self) -> Mapping[str, tuple[Value, ...]]:
        return MappingProxyType(self._domains)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self._constraints

    @property
    def features(self) -> Feature | None:
        """The root of the feature tree, if this is a feature model."""
        return self._features

    @property
    def prices(self) -> Prices | None:
        return self._prices

    @property
    def budget(self) -> Money | None:
        """The amount that `with_budget` has set."""
        return self._budget and self._budget[0]

    @property
    def options(self) -> tuple[Option, ...]:
        """The labels, groups, defaults and pictures, if this is a catalogue with an option list."""
        return self._options

    @property
    def auxiliary(self) -> tuple[str, ...]:
        """The variables that the file calls helpers. Solutions that differ only in these are one product."""
        return self._auxiliary

    @property
    def concrete(self) -> tuple[str, ...]:
        """The variables that are neither auxiliary nor those of an abstract feature."""
        left_out: set[str | None] = set(self._auxiliary)
        for feature in () if self._features is None else features_in(self._features):
            if feature.abstract:
                left_out |= {feature.name, feature.integer}
        return tuple(name for name in self._domains if name not in left_out)

    @property
    def index(self) -> ValueIndex:
        """The dense numbering of values that oracles work with."""
        return self._index

    @property
    def graph(self) -> networkx.Graph[str]:
        """The primal graph, frozen: two variables are linked if they share a constraint."""
        return self._graph

    def __getitem__(self, variable: str) -> Variable:
        """The variable of this name, for use in expressions."""
        self._require(variable)
        return Variable(variable, self._domains[variable])

    def __contains__(self, variable: object) -> bool:
        return variable in self._domains

    def parse_value(self, variable: str, text: str) -> Value:
        """The value of `variable` that is written `text`, as on a command line."""
        return ValueMatcher(variable, self.index.offsets(variable)).value(text)

    def induced(self, variables: Iterable[str]) -> Network:
        """The sub-instance on these `variables`, with every constraint whose whole scope lies among them."""
        inside = set(variables)
        for variable in inside:
            self._require(variable)
        constraints, anchored = self._constraints, self._anchored
        found = [
            position
            for anchor in (None, *inside)
            for position in anchored.get(anchor, ())
            if inside.issuperset(constraints[position].scope)
        ]
        return self._part(inside, [constraints[position] for position in sorted(found)])

    def subinstance(self, constraints: Iterable[Constraint], variables: Iterable[str] = ()) -> Network:
        """The sub-instance of just these `constraints`, on their variables and any further `variables`."""
        chosen, inside = tuple(dict.fromkeys(constraints)), set(variables)
        for variable in inside:
            self._require(variable)
        self.positions(chosen)
        return self._part(inside.union(*(constraint.scope for constraint in chosen)), chosen)

    def with_constraints(self, constraints: Iterable[Constraint | Expression]) -> Network:
        """This network with further `constraints`."""
        added = self._admitted(constraints, may_warn=True)
        extended = self._part(self._domains, dict.fromkeys(self._constraints + added))
        extended._budget = self._budget
        return self._lend_description(extended)

    def with_prices(self, prices: PriceList, *, base: Money | str = 0, currency: str = "") -> Network:
        """This network with further prices, such as {"engine": {"diesel": 1200}}. They add to any that it has.

        A key may be a tuple of variables, whose rows are then tuples of values. A list of `CostTable` and
        `Charge` does too.
        """
        priced = copy(self)
        priced._prices = added_prices(self._prices, prices, base, currency)
        known = self._prices or Prices()
        require_known(priced._prices.tables[len(known.tables) :], self._index, self._former_domains or {})
        new_charges = priced._prices.charges[len(known.charges) :]
        require_in_reach(priced._prices, new_charges, self._former_domains or self._domains)
        return priced.with_budget(self.budget)

    def with_budget(self, budget: Money | str | None) -> Network:
        """This network with only its products at or under this price, in place of any earlier budget."""
        if budget is None and self._budget is None:
            return self
        kept = [each for each in self._constraints if not self._budget or each is not self._budget[1]]
        if budget is None:
            return self._lend_description(self._part(self._domains, kept))
        amount = as_money(budget)
        constraint = within_budget(prices_of(self), self._domains, amount)
        limited = self._lend_description(self._part(self._domains, [*kept, constraint]))
        limited._budget = amount, constraint
        return limited

    def is_part_of(self, whole: Network) -> bool:
        """Whether this is a sub-instance of `whole`: its variables, domains and constraints are all found there."""
        return self._domains.items() <= whole._domains.items() and all(
            map(whole._positions.__contains__, self._constraints)
        )

    def positions(self, constraints: Iterable[Constraint]) -> list[int]:
        """Where each of the `constraints` stands in `self.constraints`."""
        try:
            return list(map(self._positions.__getitem__, constraints))
        except KeyError as error:
            raise ModelError(f"{error.args[0]} is not one of the network's own constraints.") from None

    def violated_by(self, assignment: Mapping[str, Value]) -> list[Constraint]:
        """The constraints that a complete `assignment` breaks, by the plain evaluator."""
        self._require_complete(assignment)
        return [constraint for constraint in self._constraints if not satisfies(assignment, constraint)]

    def place_of(self, constraint: Constraint) -> str:
        """The sheet and cell that state this constraint of a catalogue. For any other, ""."""
        source = self._provenance.sources.get(constraint)
        return source.place if source else ""

    def parts_list(self, product: Mapping[str, Value]) -> tuple[Part, ...]:
        """The articles of a complete `product`. Their amounts add up to its price. No constraint is checked."""
        self._require_complete(product)
        in_order = {variable: product[variable] for variable in self._domains}
        return parts_list(self._prices or Prices(), self._options, in_order)

    def info(self) -> dict[str, Any]:
        """The figures of Table 1 in Bessiere, Fargier and Lecoutre (2016), and the kinds of constraint."""
        sizes = [len(domain) for domain in self._domains.values()]
        listed = self._clause_list
        constraints = () if listed else self._constraints
        tables = [len(table.relation) for table in constraints if isinstance(table, Table)]
        arities = [listed.largest_arity] if listed else [constraint.arity for constraint in constraints]
        kinds = Counter(constraint.kind for constraint in constraints) or Counter(
            {"clause": len(listed or ())}
        )
        return {
            "variables": len(sizes),
            "largest_domain": max(sizes, default=0),
            "constraints": kinds.total(),
            "largest_arity": max(arities, default=0),
            "largest_table": max(tables, default=0),
            "values": sum(sizes),
            "tuples": sum(tables),
            "kinds": dict((+kinds).most_common()),
        }

    def __repr__(self) -> str:
        title = f" {self._name!r}" if self._name else ""
        count = len(self._clause_list or self._constraints)
        return f"<Network{title}: {len(self._domains)} variables, {count} constraints>"

    def _admitted(self, given: Iterable[Constraint | Expression], may_warn: bool) -> tuple[Constraint, ...]:
        if not isinstance(given, Iterable):
            raise ModelError(f"Give the constraints as a list, even if there is only one: [{given}].")
        # A constraint that is listed twice counts once, so that each has one position.
        constraints = tuple(dict.fromkeys(map(as_constraint, given)))
        validator = Validator(self._domains)
        for constraint in constraints:
            validator.check(constraint)
        if may_warn:
            warn_of_strays(constraints, self._former_domains or self._domains)
        if validator.has_strings:
            settle(constraints)
        return constraints

    def _lend_description(self, other: Network) -> Network:
        other._name, other._features = self._name, self._features
        other._prices, other._options = self._prices, self._options
        other._auxiliary, other._is_compiled = self._auxiliary, self._is_compiled
        other._unnamed = self._unnamed
        other._provenance = self._provenance
        return other

    def _require(self, variable: str) -> None:
        if variable not in self._domains:
            raise unknown_name("variable", variable, self._domains)

    def _require_complete(self, assignment: Mapping[str, Value]) -> None:
        for variable in self._domains:
            if variable not in assignment:
                raise ModelError(f"The assignment gives no value to {variable!r}.")
            self.index.of(variable, assignment[variable])

    def _part(self, variables: Iterable[str], constraints: Iterable[Constraint]) -> Network:
        """A network of parts that are known to be valid. Levels make millions, so nothing is checked again."""
        in_order = sorted(variables, key=self._index.position.__getitem__)
        part = assembled({variable: self._domains[variable] for variable in in_order}, constraints)
        part._former_domains = self._former_domains
        return part

    @cached_property
    def _constraints(self) -> tuple[Constraint, ...]:
        return () if self._clause_list is None else self._clause_list.constraints

    @cached_property
    def _variables(self) -> tuple[str, ...]:
        return tuple(self._domains)

    @cached_property
    def _index(self) -> ValueIndex:
        return ValueIndex(self._domains)

    @cached_property
    def _positions(self) -> dict[Constraint, int]:
        return {constraint: position for position, constraint in enumerate(self._constraints)}

    @cached_property
    def _anchored(self) -> dict[str | None, list[int]]:
        """Each constraint under the least constrained of its variables, where it is cheapest to look for."""
        degree = Counter(variable for constraint in self._constraints for variable in constraint.scope)
        anchored: dict[str | None, list[int]] = {}
        for position, constraint in enumerate(self._constraints):
            anchored.setdefault(min(constraint.scope, key=degree.__getitem__, default=None), []).append(
                position
            )
        return anchored

    @cached_property
    def _graph(self) -> networkx.Graph[str]:
        import networkx

        graph: networkx.Graph[str] = networkx.Graph()
        graph.add_nodes_from(self._domains)
        for constraint in self._constraints:
            graph.add_edges_from(combinations(constraint.scope, 2))
        return networkx.freeze(graph)


def _declared(variables: Mapping[str, Iterable[Value]] | Iterable[Variable]) -> dict[str, tuple[Value, ...]]:
    """The domains by name. Equal domains are one tuple, so that what is derived from them can be shared."""
    pairs = list(variables.items() if isinstance(variables, Mapping) else map(_declaration, variables))
    domains: dict[str, tuple[Value, ...]] = {}
    by_identity: dict[int, tuple[Value, ...]] = {}
    by_content: dict[tuple[Value, ...], tuple[Value, ...]] = {}
    for name, values in pairs:
        if as_name(name) in domains:
            raise ModelError(f"Variable {name!r} is declared twice.")
        if id(values) not in by_identity:
            domain = as_domain(name, values)
            by_identity[id(values)] = by_content.setdefault(domain, domain)
        domains[name] = by_identity[id(values)]
    return domains


def _declaration(variable: Variable) -> tuple[str, Iterable[Value]]:
    if not isinstance(variable, Variable) or variable.domain is None:
        raise ModelError(f"{variable!r} has no domain. Declare it as Variable(name, values).")
    return variable.name, variable.domain


def starting_domains(network: Network, assign: Assignment | None = None) -> Mask:
    if not isinstance(network, Network):
        raise InputError(f"Expected a Network, not {network!r}. Read a file with viadom.load first.")
    return network.index.mask(as_collections(assign))


def as_collections(assign: Assignment | None) -> dict[str, tuple[Value, ...]]:
    return {
        name: tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
        for name, values in (assign or {}).items()
    }


def assembled(domains: dict[str, tuple[Value, ...]], constraints: Iterable[Constraint]) -> Network:
    """A network of parts that are known to be valid. It keeps `domains` itself, and no copy."""
    network = object.__new__(Network)
    network._domains, network._constraints = domains, tuple(constraints)
    network._name, network._features = "", None
    return network


def with_domains(
    network: Network, domains: Mapping[str, Iterable[Value]], constraints: Iterable[Constraint]
) -> Network:
    """The same variables with fewer values. A constraint may still mention a value that is gone."""
    smaller = network._part(network.variables, constraints)
    smaller._domains = _declared(domains)
    network._lend_description(smaller)._options = tuple(
        option.within(smaller._domains[option.name]) for option in network.options
    )
    smaller._former_domains = network._former_domains or network._domains
    settle(each for each in smaller._constraints if isinstance(each, Table))
    return smaller


def boolean_network(clauses: ClauseList, name: str) -> Network:
    """A network of 0/1 variables, whose names are known to be distinct, and of just these `clauses`."""
    network = object.__new__(Network)
    network._domains = dict.fromkeys(clauses.variables, (0, 1))
    network._clause_list, network._name, network._features = clauses, name, None
    network._index = ValueIndex(network._domains)
    return network


def with_options(network: Network, options: Iterable[Option]) -> Network:
    presented = copy(network)
    presented._options = tuple(options)
    return presented


def with_provenance(network: Network, provenance: Provenance) -> Network:
    traced = copy(network)
    traced._provenance = provenance
    return traced


def provenance_of(network: Network) -> Provenance:
    return network._provenance


def with_auxiliary(network: Network, names: Iterable[str], *, is_compiled: bool = False) -> Network:
    marked = copy(network)
    marked._auxiliary = tuple(filter(set(names).__contains__, network.variables))
    marked._is_compiled = is_compiled
    return marked


def as_read_from_dimacs(network: Network, unnamed: Iterable[str]) -> Network:
    marked = copy(network)
    marked._unnamed = tuple(unnamed)
    return marked


def is_from_dimacs(network: Network) -> bool:
    return network._unnamed is not None


def unnamed_in_dimacs(network: Network) -> tuple[str, ...]:
    """Those that the reader has called x12 or the like, because no comment names them."""
    return network._unnamed or ()


def introduced_variables(network: Network) -> tuple[str, ...]:
    """The auxiliary ones, if a compiler has made them."""
    return network.auxiliary if network._is_compiled else ()


def with_only(network: Network, constraints: Iterable[Constraint]) -> Network:
    """All its variables and its prices, under these `constraints` alone."""
    return network._lend_description(network._part(network.variables, constraints))


def without_prices(network: Network) -> Network:
    """It must have no budget."""
    if network.prices is None:
        return network
    plain = copy(network)
    plain._prices = None
    return plain


def with_valid_prices(network: Network, prices: Prices) -> Network:
    """With just these prices, which were checked on wider domains. It must have no budget."""
    require_in_reach(prices, (), network._domains)
    priced = copy(network)
    priced._prices = prices
    return priced


def prices_of(network: Network) -> Prices:
    if network.prices is None:
        raise InputError(
            f"{network.name or 'The model'} has no prices. Give it some: a price file, a price attribute, "
            "a price column in its option list, or with_prices."
        )
    return network.prices


def clause_list_of(network: Network) -> ClauseList | None:
    return network._clause_list
