"""Writes a network as DIMACS CNF with names.

Every variable that it adds is a function of the others, so the number of solutions stays the same. If the network has
auxiliary variables, a `c p show` line lists the rest.
"""

import math
import warnings
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from viadom.errors import FormatError, ModelError, ViadomWarning
from viadom.flat import Encoding, flatten
from viadom.formats.files.source import printable
from viadom.formats.parsing.draft import distinct_names
from viadom.models.builders.basic import all_of, table
from viadom.models.constraints import Constraint
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, nodes
from viadom.models.network import Network, assembled
from viadom.models.operators import hides_variables

#: The most assignments that are tried, for a constraint that is written as the table of its solutions.
_ENUMERATED = 50_000
#: A number that no variable has, for the literal that is always true. It is never written.
_TRUE = 1 << 62


class _Boolean(NamedTuple):
    name: str
    literal: int
    #: The network's variable that it stands for, or for a value of.
    variable: str


def write_dimacs(network: Network) -> str:
    parts = [part for constraint in network.constraints for part in _without_hidden(constraint, network)]
    try:
        encoding = Encoding(flatten(assembled(dict(network.domains), parts)), functional=True)
    except ModelError as error:
        raise FormatError(printable(f"{error} Write XCSP3 instead.")) from None
    booleans = list(_booleans(network, encoding.literals.tolist()))
    names, clauses = distinct_names(each.name for each in booleans), []
    # Named variables come first. One whose literal is constant, or has a name already, is tied to that literal.
    numbers = {1: _TRUE, -1: -_TRUE}
    for number, (_, literal, _) in enumerate(booleans, 1):
        if literal in numbers:
            clauses += [[-number, numbers[literal]], [number, -numbers[literal]]]
        else:
            numbers |= {literal: number, -literal: -number}
    count = len(names)
    for clause in encoding.clauses():
        if len({abs(literal) for literal in clause}) == len(set(clause)) and 1 not in clause:
            for literal in clause:
                if literal not in numbers:
                    count += 1
                    numbers |= {abs(literal): count, -abs(literal): -count}
            clauses.append([numbers[literal] for literal in clause])
    clauses = [[each for each in clause if each != -_TRUE] for clause in clauses if _TRUE not in clause]
    lines = [
        *map(_naming, range(1, count + 1), [*names, *[None] * (count - len(names))]),
        f"p cnf {count} {len(clauses)}",
    ]
    if network.auxiliary:
        auxiliary = set(network.auxiliary)
        shown = [number for number, each in enumerate(booleans, 1) if each.variable not in auxiliary]
        lines.append(" ".join(["c p show", *map(str, shown), "0"]))
    if network.prices is not None:
        remark = "The prices are left out: DIMACS has no place for them. Write XCSP3 to keep them."
        warnings.warn(remark, ViadomWarning, stacklevel=2)
    return "\n".join([*lines, *(" ".join(map(str, [*clause, 0])) for clause in clauses), ""])


def _booleans(network: Network, literals: list[int]) -> Iterator[_Boolean]:
    """A 0/1 variable keeps its name. Any other has one Boolean for each value."""
    for name, domain in network.domains.items():
        own = dict(zip(domain, literals[network.index.span(name)]))
        if own.keys() <= {0, 1}:
            yield _Boolean(name, own.get(1, -1), name)
        else:
            yield from (_Boolean(f"{name}={value}", literal, name) for value, literal in own.items())


def _naming(number: int, name: str | None) -> str:
    if name is not None and name != printable(name).strip():
        raise FormatError(f"DIMACS cannot spell the name {name!r}. Rename it, or write XCSP3 instead.")
    return f"c {number}$" if name in (None, f"{number}$") else f"c {number} {name}"


def _without_hidden(constraint: Constraint, network: Network) -> Iterator[Constraint]:
    """The hidden variables of a decomposition, such as the states of an automaton, can have several values."""
    if not (
        isinstance(constraint, Predicate)
        and any(hides_variables(x.operator) for x in nodes(constraint.expression))
    ):
        yield constraint
    elif constraint.expression.operator == "and":
        for part in constraint.expression.operands:
            yield from _without_hidden(
                Predicate(all_of([part]) if isinstance(part, int) else part, constraint.name), network
            )
    else:
        scope, domains = constraint.scope, [network.domains[name] for name in constraint.scope]
        if math.prod(map(len, domains)) > _ENUMERATED:
            label = printable(str(constraint))[:80]
            raise FormatError(f"The constraint {label} is too large for DIMACS. Write XCSP3 instead.")
        rows = [row for row in product(*domains) if satisfies(dict(zip(scope, row)), constraint)]
        yield table(scope, rows) if scope else Predicate(all_of([len(rows)]))
