"""Reads XCSP 2.1 (Roussel and Lecoutre, 2009), in its abridged notation: a CSP, or a WCSP with prices."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from viadom.errors import FormatError, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.parsing.functional import as_condition, parse_functional
from viadom.formats.parsing.integers import INTEGER, integer, integer_domain, integer_rows
from viadom.formats.parsing.outline import Known, require_known
from viadom.formats.xcsp2.costs import Costs, tuples_in, values_in
from viadom.formats.xcsp2.globals import global_constraint
from viadom.models.constraints import Relation, Table
from viadom.models.expressions import Expression, Operand
from viadom.models.network import Network
from viadom.models.operators import COMPARISONS

_TRUTHS = {"false": 0, "true": 1}
_ATOMS = ("nil", *_TRUTHS, *COMPARISONS)
#: They say again what <functional> says.
_OTHER_NOTATIONS = ("math", "postfix", "infix")
_OUTLINE = {
    "instance": Known((), ["presentation", "domains", "variables", "relations", "predicates", "constraints"]),
    "presentation": Known(None, text=True),
    "domains": Known(["nbDomains"], ["domain"]),
    # In the Renault files, `optional` says which of the listed values means "not fitted".
    "domain": Known(["name", "nbValues", "optional"], text=True),
    "variables": Known(["nbVariables"], ["variable"]),
    "variable": Known(["name", "domain"]),
    "relations": Known(["nbRelations"], ["relation"]),
    "relation": Known(["name", "arity", "nbTuples", "semantics"], text=True),
    "predicates": Known(["nbPredicates"], ["predicate"]),
    "predicate": Known(["name"], ["parameters", "expression"]),
    "expression": Known((), ["functional", *_OTHER_NOTATIONS]),
    "functional": Known(text=True),
    "constraints": Known(["nbConstraints"], ["constraint"]),
    "constraint": Known(["name", "arity", "scope", "reference"], ["parameters"]),
    "parameters": Known((), _ATOMS, text=True),
    **dict.fromkeys(_ATOMS, Known()),
    **dict.fromkeys(_OTHER_NOTATIONS, Known(None, None)),
}
_WEIGHTED_OUTLINE = _OUTLINE | {
    "relation": Known(["name", "arity", "nbTuples", "semantics", "defaultCost"], ["infinity"], text=True),
    "constraints": Known(["nbConstraints", "initialCost", "maximalCost"], ["constraint"]),
    "infinity": Known(),
}
_PARAMETER = re.compile(r"[\[\]{}]|[^\s\[\]{}]+")
_T = TypeVar("_T")


def read_xcsp2(source: Source) -> Network:
    reader = _Reader(source)
    for name, domain in reader.variables():
        reader.draft.declare(name, domain)
    reader.read_constraints()
    network = reader.draft.network()
    if reader.costs is None:
        return network
    if not network.constraints:
        source.warn(
            "this is a price list with no rules, so every combination of values counts as a product. "
            "If it belongs to a model, read that model, and give this file as its prices (--prices)."
        )
    return network.with_prices(reader.costs.prices())


def read_price_file(source: Source, model: Network) -> Network:
    """`model` with the costs and the constraints of a WCSP. The model's own domains stand."""
    reader = _Reader(source)
    if reader.costs is None:
        source.line = None
        raise FormatError(
            'this is a model, not a price file: its <presentation> does not say type="WCSP". '
            "Give the model first, and its price file as the prices."
        )
    reader.draft.domains.update(model.domains)
    declared = {name: (frozenset(domain), source.line) for name, domain in reader.variables()}
    reader.read_constraints()
    rules = reader.draft.network().constraints
    used = [name for each in reader.costs.tables for name in each.variables]
    used += [name for rule in rules for name in rule.scope]
    _compare_domains({name: declared[name] for name in used if name in declared}, model, source)
    return (model.with_constraints(rules) if rules else model).with_prices(reader.costs.prices())


def _compare_domains(
    declared: Mapping[str, tuple[frozenset[int], int | None]], model: Network, source: Source
) -> None:
    """A price list that is older than its model would give the new values away."""
    missing = []
    for name, (values, source.line) in declared.items():
        if values.isdisjoint(domain := model.domains[name]):
            raise FormatError(
                f"{name!r} has none of the values that it has in the model, such as {domain[0]!r}. "
                "Is this the price file of another model?"
            )
        missing += [(f"{name} = {value}", source.line) for value in domain if value not in values]
    if missing:
        first, source.line = missing[0]
        others = f" (and {len(missing) - 1:,} more)" * (len(missing) > 1)
        source.warn(
            f"the model has {first}{others}, which this file does not declare. "
            "Where no tuple lists it, the defaultCost applies."
        )
    source.line = None


class _Reader:
    def __init__(self, source: Source) -> None:
        self._root, self._source, self.draft = source.parsed(parse_xml), source, Draft(source)
        #: Each relation and predicate, as a function that applies it to a <constraint>.
        self._definitions: dict[str, Callable[[Element], None]] = {}
        kind = "?"
        for presentation in self._root.all("presentation"):
            source.line = presentation.line
            if (kind := presentation.attributes.get("type", "?")) not in ("CSP", "WCSP", "?"):
                raise FormatError(f"instances of type {kind!r} are not supported: only CSP and WCSP are.")
        if kind == "?" and any(each.attributes.get("semantics") == "soft" for each in self._each("relation")):
            kind = "WCSP"
        require_known(self._root, _WEIGHTED_OUTLINE if kind == "WCSP" else _OUTLINE, source)
        self.costs = Costs(self._root.optional("constraints"), self.draft) if kind == "WCSP" else None

    def variables(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        domains: dict[str, tuple[int, ...]] = {}
        for element in self._each("domain"):
            _define(domains, element, integer_domain(element.plain_text().split(), self.draft))
            self.draft.spend("terms", len(domains[element.attribute("name")]))
        for element in self._each("variable"):
            yield element.attribute("name"), _find("domain", element, "domain", domains)

    def read_constraints(self) -> None:
        for element in self._each("relation"):
            _define(self._definitions, element, self._relation(element))
        for element in self._each("predicate"):
            _define(self._definitions, element, self._predicate(element))
        for element in self._each("constraint"):
            self._constraint(element)

    def _each(self, tag: str) -> Iterator[Element]:
        for section in self._root.all(f"{tag}s"):
            for element in section.children:
                self._source.line = element.line
                yield element

    def _constraint(self, element: Element) -> None:
        reference = element.attribute("reference")
        if reference.lower().startswith("global:"):
            name = reference[len("global:") :]
            condition = global_constraint(name, lambda: self._parameters(element) or [self._scope(element)])
            self.draft.post(condition.named(_name(element)))
        else:
            _find("relation or predicate", element, "reference", self._definitions)(element)

    def _scope(self, element: Element) -> list[Operand]:
        return list(map(self.draft.variable, element.attribute("scope").split()))

    def _columns(self, constraint: Element) -> tuple[str, ...]:
        scope = tuple(self.draft.variable(name).name for name in constraint.attribute("scope").split())
        given = constraint.optional("parameters")
        if given and tuple(given.plain_text().split()) not in ((), scope):
            raise FormatError("a relation applies to the scope, and takes no other <parameters>.")
        return scope

    def _relation(self, element: Element) -> Callable[[Element], None]:
        semantics, arity = element.attribute("semantics"), integer(element.attribute("arity"))
        if arity < 1:
            raise FormatError(f"a relation cannot have the arity {arity}.")
        self._source.require("variables", arity)
        self.draft.spend("terms", arity)
        if semantics == "soft" and (costs := self.costs):
            soft = costs.relation(element, arity)
            return lambda constraint: costs.apply(soft, self._columns(constraint), _name(constraint))
        if semantics not in ("supports", "conflicts"):
            cure = ' Its <presentation> must say type="WCSP".' * (semantics == "soft")
            raise FormatError(f"relations with the semantics {semantics!r} are not supported.{cure}")
        if "defaultCost" in element.attributes:
            raise FormatError('only a relation with semantics="soft" takes a defaultCost.')
        relation = self._tuples(element.plain_text().rstrip().removesuffix("|"), arity)
        return lambda constraint: self.draft.post(
            Table(self._columns(constraint), relation, semantics == "conflicts", _name(constraint))
        )

    def _tuples(self, text: str, arity: int) -> Relation:
        if rows := integer_rows(text and f"{text}|", "0" * arity + "|"):
            return Relation.from_array(*rows)
        # Tuple by tuple, to stop at the line of a bad one.
        return Relation.from_rows((values_in(row, arity) for row in tuples_in(text, self._source)), arity)

    def _predicate(self, element: Element) -> Callable[[Element], None]:
        words = element.one("parameters").plain_text().split()
        formal = words[1::2]
        if words[::2] != ["int"] * len(set(formal)):
            raise FormatError("the parameters of a predicate read 'int X int Y ...', each with its own name.")
        text = element.one("expression").one("functional").plain_text()

        def applied(constraint: Element) -> None:
            given = self._parameters(constraint) or self._scope(constraint)
            if len(given) != len(formal) or not all(isinstance(each, int | Expression) for each in given):
                raise FormatError(f"{element.attribute('name')!r} takes {len(formal)} variables or integers.")
            bound: dict[str, Operand] = _TRUTHS | dict(zip(formal, given))

            def leaf(word: str) -> Operand:
                if word not in bound and not INTEGER.fullmatch(word):
                    raise unknown_name("parameter", word, formal, f" in {element.attribute('name')!r}")
                return bound[word] if word in bound else integer(word)

            self.draft.post(as_condition(parse_functional(text, leaf, self.draft)).named(_name(constraint)))

        return applied

    def _parameters(self, constraint: Element) -> list[Any]:
        """Variables, integers, tags and keys, with a list for each [...] and {...}."""
        opened: list[list[Any]] = [[]]
        closers: list[str] = []
        element = constraint.optional("parameters")
        for part in element.content if element else ():
            if isinstance(part, Element):
                opened[-1].append({"nil": None, **_TRUTHS}.get(part.tag, part.tag))
                continue
            for word in _PARAMETER.findall(part):
                if word in ("[", "{"):
                    self._source.require("nesting", len(opened))
                    opened[-1].append([])
                    opened.append(opened[-1][-1])
                    closers.append("]" if word == "[" else "}")
                elif word in ("]", "}"):
                    if not closers or closers.pop() != word:
                        raise FormatError(f"unexpected {word!r} in <parameters>.")
                    opened.pop()
                elif word.startswith("/"):
                    opened[-1].append(word)
                else:
                    opened[-1].append(integer(word) if INTEGER.fullmatch(word) else self.draft.variable(word))
        if len(opened) > 1:
            raise FormatError("a bracket in <parameters> is not closed.")
        return opened[0]


def _name(constraint: Element) -> str:
    return constraint.attributes.get("name") or f"constraint at line {constraint.line}"


def _define(known: dict[str, _T], element: Element, meaning: _T) -> None:
    if (name := element.attribute("name")) in known:
        raise FormatError(f"{name!r} is defined twice. Rename one of the two.")
    known[name] = meaning


def _find(kind: str, element: Element, attribute: str, known: Mapping[str, _T]) -> _T:
    if (name := element.attribute(attribute)) not in known:
        raise unknown_name(kind, name, known)
    return known[name]
