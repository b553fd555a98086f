"""The revision of a model: a digest of all that a customer sees, can choose, or pays.

It rests on content alone, so every process gives the same one. The names of constraints, and so the places of
rules in their sheets, do not count.
"""

import json
from collections.abc import Iterator
from hashlib import sha256

from viadom import Network
from viadom.models.constraints import Constraint, Table
from viadom.models.documents import encoded_constraint
from viadom.models.expressions import Expression, Predicate
from viadom.models.network import clause_list_of
from viadom.models.prices import Prices


def revision_of(network: Network, description: bytes) -> str:
    """The `description` is what `/model` says of the network."""
    digest = sha256(description)
    for piece in _pieces(network):
        digest.update(len(piece).to_bytes(8))
        digest.update(piece)
    return digest.hexdigest()[:16]


def _pieces(network: Network) -> Iterator[bytes]:
    yield _written(network.auxiliary)
    if clauses := clause_list_of(network):
        yield clauses.start.astype("<i8").tobytes()
        yield clauses.literals.astype("<i8").tobytes()
    else:
        yield from map(_constraint, network.constraints)
    if network.prices is not None:
        yield from _prices(network.prices)
    for option in network.options:
        articles = [(each.value, each.sku, each.each) for each in option.choices if each.sku or each.each]
        yield _written(articles)


def _constraint(constraint: Constraint) -> bytes:
    if not isinstance(constraint, Table):
        return _written(encoded_constraint(constraint))
    relation = constraint.relation
    heading = _written([constraint.columns, constraint.forbidden, relation.values])
    return heading + relation.codes.astype("<i4").tobytes()


def _prices(prices: Prices) -> Iterator[bytes]:
    yield _written(prices.base)
    for table in prices.tables:
        yield _written([table.variables, table.default, table.rows])
    for charge in prices.charges:
        yield _written([charge.label, charge.sku, charge.places])
        for term in (charge.amount, charge.divisor, charge.when):
            yield _constraint(Predicate(term)) if isinstance(term, Expression) else _written(term)


def _written(data: object) -> bytes:
    """An amount, or the wildcard of a table, goes in a list, so that it differs from a value of the same text."""
    return json.dumps(data, default=lambda other: [str(other)]).encode()
