"""Prices as JSON, for the legend. Amounts are texts, so that they stay exact, and `null` is any value."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import contains
from typing import Any

from viadom.models.constraints import ANY
from viadom.models.money import Money, as_money
from viadom.models.prices import CostTable, Prices
from viadom.models.values import Value


def within_domains(prices: Prices, domains: Mapping[str, Sequence[Value]]) -> Prices:
    """Without the rows of values that are gone."""
    cells = {name: {ANY, *domains[name]} for name in {x for each in prices.tables for x in each.variables}}
    tables = []
    for table in prices.tables:
        columns = [cells[name] for name in table.variables]
        costs = {row: cost for row, cost in table.rows if all(map(contains, columns, row))}
        tables.append(CostTable(table.variables, costs, table.default, name=table.name))
    return replace(prices, tables=tuple(tables))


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
    return {"base": _text(prices.base), "currency": prices.currency, "tables": tables}


def prices_from_json(document: object) -> Prices:
    """Raises `TypeError` or `ValueError` if the document is damaged."""
    match document:
        case {"base": str(base), "currency": str(currency), "tables": list(tables)}:
            return Prices(tuple(map(_table, tables)), as_money(base), currency)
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
