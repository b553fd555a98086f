"""Prices as JSON, for the legend. Amounts are texts, so that they stay exact, and `null` is any value."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import contains
from typing import Any

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.lost_values import LostValues
from viadom.formats.xcsp3.charges import charges_as_json, charges_from_json
from viadom.models.charges import Charge
from viadom.models.constraints import ANY
from viadom.models.expressions import Variable, nodes
from viadom.models.money import Money, as_money
from viadom.models.prices import CostTable, Prices
from viadom.models.values import Value


def within_domains(prices: Prices, domains: Mapping[str, Sequence[Value]]) -> Prices:
    """Without the rows of values that are gone, and with no charge that names one."""
    cells = {name: {ANY, *domains[name]} for name in {x for each in prices.tables for x in each.variables}}
    tables = []
    for table in prices.tables:
        columns = [cells[name] for name in table.variables]
        costs = {row: cost for row, cost in table.rows if all(map(contains, columns, row))}
        tables.append(CostTable(table.variables, costs, table.default, name=table.name))
    charges = tuple(map(LostValues(domains).charge_without, prices.charges))
    _refuse_lost_texts(charges, domains)
    return replace(prices, tables=tuple(tables), charges=charges)


def _refuse_lost_texts(charges: Sequence[Charge], domains: Mapping[str, Sequence[Value]]) -> None:
    known = {value for domain in domains.values() for value in domain} if charges else set()
    for charge in charges:
        for node in nodes((charge.amount, charge.when, charge.divisor)):
            for each in () if isinstance(node, Variable) else node.operands:
                if isinstance(each, str) and each not in known:
                    raise FormatError(
                        f"No variable has the value {each!r} of {charge} any longer. Restate it."
                    )


def prices_as_json(prices: Prices) -> dict[str, Any]:
    tables = [
        {
            "name": table.name,
            "variables": table.variables,
            "default": _text(table.default),
            "rows": [
                [*(None if cell is ANY else cell for cell in row), _text(cost)] for row, cost in table.rows
            ],
        }
        for table in prices.tables
    ]
    document = {"base": _text(prices.base), "currency": prices.currency, "tables": tables}
    return document | charges_as_json(prices.charges) if prices.charges else document


def prices_from_json(document: object, source: Source, has_charges: bool) -> Prices:
    """Raises `TypeError` or `ValueError` if the document is damaged."""
    match document:
        case {"base": str(base), "currency": str(currency), "tables": list(tables)}:
            charges = charges_from_json(document, source) if has_charges else ()
            return Prices(tuple(map(_table, tables)), as_money(base), currency, charges)
    raise TypeError


def _table(document: object) -> CostTable:
    match document:
        case {
            "name": str() | None as name,
            "variables": list(names),
            "default": str(default),
            "rows": list(rows),
        }:
            costs = {tuple(ANY if cell is None else cell for cell in cells): cost for *cells, cost in rows}
            return CostTable(names, costs, default, name=name)
    raise TypeError


def _text(amount: Money) -> str:
    return f"{Decimal(amount):f}"
