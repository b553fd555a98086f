"""What XCSP3 cannot spell: names with spaces, strings among integers, a domain's own order, prices.

The writer respells the network, and notes how in the attribute `note` of `<instance>`. Other tools see a
plain instance; our reader undoes the respelling.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count, groupby
from typing import Any, Self

from viadom.errors import FormatError, LimitError
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import distinct_names
from viadom.formats.parsing.functional import OPERATORS
from viadom.formats.xcsp3.prices import prices_as_json, prices_from_json, within_domains
from viadom.models.builders.paths import Automaton
from viadom.models.constraints import Clause, Constraint, Relation, Table
from viadom.models.expressions import Expression, Predicate, Variable, nodes
from viadom.models.network import Network, with_domains
from viadom.models.prices import Prices
from viadom.models.values import Value, in_order

_MARK = "viadom "
#: A legend has a later version only if it holds what a reader of an earlier one would drop in silence.
_PLAIN_VERSION = 1
_PRICED_VERSION = 2
_CHARGED_VERSION = 3
_VERSIONS = (_PLAIN_VERSION, _PRICED_VERSION, _CHARGED_VERSION)
_RESERVED = OPERATORS | {"true", "false", "others"}
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_CELL = re.compile(rf"({_IDENTIFIER.pattern})((?:\[(?:0|[1-9][0-9]{{0,8}})\])+)")


@dataclass(frozen=True)
class Legend:
    #: The true name of each variable that is respelt.
    names: dict[str, str]
    #: (as written, true value)
    values: list[tuple[Value, Value]]
    #: By their true names, the domains that the file cannot give in their own order.
    domains: dict[str, list[Value]]
    #: In the true names and values.
    prices: Prices | None = None

    @classmethod
    def of(cls, network: Network) -> Self:
        ids = _identifiers(network.variables)
        codes = _codes(network, {split_cell(written)[0] for written in ids.values()})
        disordered = {}
        for name, domain in network.domains.items():
            written = tuple(codes.get(value, value) for value in domain) if codes else domain
            if isinstance(written[0], int) and written != in_order(written):
                disordered[name] = list(domain)
        names = {written: name for name, written in ids.items() if written != name}
        prices = network.prices and within_domains(network.prices, network.domains)
        return cls(names, [(written, value) for value, written in codes.items()], disordered, prices)

    @classmethod
    def parse(cls, note: str, source: Source) -> Self | None:
        if not note.startswith(_MARK + "{"):
            return None
        try:
            match document := json.loads(note.removeprefix(_MARK)):
                case {"version": version} if version not in _VERSIONS:
                    raise FormatError("a newer viadom wrote this file. Upgrade to read it.")
                case {"names": dict(names), "values": list(pairs), "domains": dict(domains)}:
                    lists = [*pairs, *domains.values()]
                    plain = all(type(value) in (int, str) for values in lists for value in values)
                    if plain and all(isinstance(name, str) for name in names.values()):
                        version = document.get("version", _PLAIN_VERSION)
                        prices = None
                        if version != _PLAIN_VERSION:
                            prices = prices_from_json(
                                document.get("prices"), source, version == _CHARGED_VERSION
                            )
                        return cls(names, list(dict(pairs).items()), domains, prices)
        except (FormatError, LimitError):
            raise
        except (TypeError, ValueError):
            pass
        raise FormatError(
            "the note of <instance>, which holds the true names and any prices, is damaged. Remove it."
        )

    def __str__(self) -> str:
        document = {
            "version": _PLAIN_VERSION,
            "names": self.names,
            "values": self.values,
            "domains": self.domains,
        }
        if self.prices is not None:
            version = _CHARGED_VERSION if self.prices.charges else _PRICED_VERSION
            document |= {"version": version, "prices": prices_as_json(self.prices)}
        return _MARK + json.dumps(document)

    def respelt(self, network: Network) -> Network:
        names = {name: written for written, name in self.names.items()}
        return _translated(network, names, {value: written for written, value in self.values}, {})

    def restored(self, network: Network) -> Network:
        network = _translated(network, self.names, dict(self.values), self.domains)
        return network.with_prices(self.prices) if self.prices else network


def split_cell(name: str) -> tuple[str, tuple[int, ...]]:
    """("x", (1, 2)) for "x[1][2]", and (name, ()) for any other name."""
    cell = _CELL.fullmatch(name)
    return (cell[1], tuple(map(int, cell[2][1:-1].split("][")))) if cell else (name, ())


def _identifiers(variables: Iterable[str]) -> dict[str, str]:
    """Names such as x[1][2] stay if they can be declared as an array without changing their order."""
    kept: dict[str, str] = {}
    taken = set(_RESERVED)
    for base, run in groupby(variables, lambda name: split_cell(name)[0]):
        names = list(run)
        if _IDENTIFIER.fullmatch(base) and base not in taken and _is_array([split_cell(n)[1] for n in names]):
            taken.add(base)
            kept.update(zip(names, names))
    return {name: kept.get(name) or _fresh(name, taken) for name in variables}


def _is_array(cells: list[tuple[int, ...]]) -> bool:
    size = 1
    for indices in zip(*cells):
        size *= max(indices) + 1
    return len(set(map(len, cells))) == 1 and cells == sorted(cells) and size <= 1000 + 20 * len(cells)


def _fresh(text: str, taken: set[str]) -> str:
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall(r"[A-Za-z0-9_]+", unaccented))
    stem = stem if _IDENTIFIER.fullmatch(stem) else f"v{stem}"
    numbered = (f"{stem}_{number}" for number in count(len(taken)))
    identifier = stem if stem not in taken else next(each for each in numbered if each not in taken)
    taken.add(identifier)
    return identifier


def _codes(network: Network, ids: set[str]) -> dict[Value, Value]:
    """Strings become symbols if the domains hold just these strings. If not, they become unused integers."""
    domains = {id(domain): domain for domain in network.domains.values()}.values()
    declared = dict.fromkeys(value for domain in domains for value in domain)
    every = declared | dict.fromkeys(_constants(network.constraints))
    strings = [value for value in every if isinstance(value, str)]
    if strings == list(declared):
        taken = ids | _RESERVED
        awkward = [text for text in strings if text in taken or not _IDENTIFIER.fullmatch(text)]
        taken |= set(strings)
        return {text: _fresh(text, taken) for text in awkward}
    largest = max((abs(value) for value in every if isinstance(value, int)), default=0)
    return dict(zip(strings, count(10 ** max(3, len(str(largest))))))


def _constants(constraints: Iterable[Constraint]) -> Iterator[Value]:
    for constraint in constraints:
        if isinstance(constraint, Table):
            yield from (value for column in constraint.relation.values for value in column)
        elif isinstance(constraint, Clause):
            yield from (value for _, value, _ in constraint.literals)
        elif isinstance(constraint, Predicate):
            for node in nodes(constraint.expression):
                yield from () if isinstance(node, Variable) else _constants_in(node.operands)


def _constants_in(operand: Any) -> Iterator[Value]:
    if isinstance(operand, int | str):
        yield operand
    elif isinstance(operand, range):
        yield from (operand.start, operand.stop)
    elif isinstance(operand, Automaton):
        yield from (value for _, value, _ in operand.transitions)
    elif isinstance(operand, tuple | frozenset):
        # The writer may spell out positions in a list.
        yield len(operand)
        for item in in_order(operand) if isinstance(operand, frozenset) else operand:
            yield from _constants_in(item)


def _translated(
    network: Network,
    names: Mapping[str, str],
    values: Mapping[Value, Value],
    orders: Mapping[str, list[Value]],
) -> Network:
    if not (names or values or orders):
        return network
    variables = []
    for name, domain in network.domains.items():
        translated = [values.get(value, value) for value in domain]
        order = orders.get(names.get(name, name), ())
        # Someone may have edited the domain since, and then the file is right.
        variables.append(
            Variable(names.get(name, name), order if set(order) == set(translated) else translated)
        )
    translate = _translator(names, values)
    bare, constraints = Network(variables, name=network.name), map(translate, network.constraints)
    strings = [value for value in values.values() if isinstance(value, str)]
    if set(chain.from_iterable(bare.domains.values())).issuperset(strings):
        return Network(variables, constraints, name=network.name)
    # The rules of a tightened model still name the values that it has lost. They are checked as if those were there.
    holder = Variable(distinct_names([*bare.variables, "lost"])[-1], dict.fromkeys(strings))
    return with_domains(bare, bare.domains, Network([*variables, holder], constraints).constraints)


def _translator(names: Mapping[str, str], values: Mapping[Value, Value]) -> Callable[[Any], Any]:
    shared: dict[Relation, Relation] = {}

    def translate(part: Any) -> Any:
        match part:
            case bool():
                return part
            case int() | str():
                return values.get(part, part)
            case tuple() | frozenset():
                return type(part)(map(translate, part))
            case Variable():
                return Variable(names.get(part.name, part.name))
            case Expression():
                return Expression(part.operator, translate(part.operands))
            case Automaton():
                return replace(part, transitions=tuple((a, translate(v), b) for a, v, b in part.transitions))
            case Predicate():
                return replace(part, expression=translate(part.expression))
            case Clause():
                literals = ((names.get(name, name), translate(v), equal) for name, v, equal in part.literals)
                return replace(part, literals=tuple(literals))
            case Table(relation=relation):
                if relation not in shared:
                    shared[relation] = Relation(translate(relation.values), relation.codes)
                columns = tuple(names.get(name, name) for name in part.columns)
                return replace(part, columns=columns, relation=shared[relation])
        return part

    return translate
