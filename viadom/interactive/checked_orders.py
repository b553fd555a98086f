"""What `check_orders` reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias, overload

from viadom.consistency.closure import Status
from viadom.formats.orders.book import place_of
from viadom.models.decisions import Decision
from viadom.models.money import Money
from viadom.models.values import Value

OrderVerdict: TypeAlias = Literal["feasible", "conflict", "unknown value", "over budget", "undecided"]


class FrozenCells(Mapping[str, Value]):
    """Values by variable. Unlike a mapping proxy, it can be hashed, copied and pickled."""

    def __init__(self, cells: Mapping[str, Value]) -> None:
        self._cells = dict(cells)

    def __getitem__(self, variable: str) -> Value:
        return self._cells[variable]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)

    def __hash__(self) -> int:
        return hash(frozenset(self._cells.items()))

    def __repr__(self) -> str:
        return repr(self._cells)


@dataclass(frozen=True)
class CheckedOrder:
    """One order, its verdict and, if it is infeasible, the reason."""

    #: Its line in a sheet. None if it came from a mapping or a data frame, or is a file of its own.
    line: int | None
    #: The value that each of its cells names. A cell that is open or unknown is left out.
    values: Mapping[str, Value]
    #: "undecided" means that the work stopped first. Any other verdict is proved.
    verdict: OrderVerdict
    #: The cells to blame: those that are no values, or values that no product has together, or none within the budget.
    #: An infeasible order has none if the model alone is to blame.
    cells: Mapping[str, Value]
    #: If it is over budget: the price of the cheapest product with those `cells`, unless time ran out.
    cheapest: Money | None = None
    #: False if a time limit left more `cells` than need be. They are a true reason all the same.
    is_minimal: bool = True
    #: None if it came from no file. The third of a list of products in JSON is "products.json#3".
    file: str | None = None
    #: Of a saved configuration: the exclusions, restrictions and conditions that share the blame with the `cells`.
    decisions: tuple[Decision, ...] = ()
    #: The names under which it asks for something, and that match no variable. The verdict does not cover them.
    ignored: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        """As in "orders.csv, line 7" or "configs/small.xml". It is empty if the order came from no file."""
        return place_of(self.file, self.line)


@dataclass(frozen=True)
class CheckedOrders(Sequence[CheckedOrder]):
    """One `CheckedOrder` for each order, in the order in which they were given."""

    _orders: tuple[CheckedOrder, ...]
    #: "inconsistent" if the model has no solution within the budget, and "incomplete" if the work stopped early.
    status: Status
    #: The columns, or the names in configurations, that match no variable.
    ignored_columns: tuple[str, ...] = ()
    #: The lines of a file that are no orders: totals, headings and notes.
    ignored_lines: tuple[int, ...] = ()
    #: Sentences that say what blanks and omissions were taken to mean, and which names may have been changed.
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> tuple[CheckedOrder, ...]:
        return tuple(order for order in self if order.verdict == "feasible")

    @property
    def infeasible(self) -> tuple[CheckedOrder, ...]:
        return tuple(order for order in self if order.verdict not in ("feasible", "undecided"))

    @property
    def undecided(self) -> tuple[CheckedOrder, ...]:
        return tuple(order for order in self if order.verdict == "undecided")

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `viadom check --json` prints it."""
        # Among the rows of one sheet, a line says it all.
        names_files = len({order.file for order in self}) > 1 or any(
            order.file and not order.line for order in self
        )
        return {
            "status": self.status.value,
            "rows": len(self),
            "feasible": len(self.feasible),
            "undecided": len(self.undecided),
            "infeasible": [_fault_as_dict(order, names_files) for order in self.infeasible],
            "ignored_columns": list(self.ignored_columns),
            "ignored_lines": list(self.ignored_lines),
            "notes": list(self.notes),
        }

    @overload
    def __getitem__(self, at: int) -> CheckedOrder: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[CheckedOrder]: ...
    def __getitem__(self, at: int | slice) -> CheckedOrder | Sequence[CheckedOrder]:
        return self._orders[at]

    def __iter__(self) -> Iterator[CheckedOrder]:
        return iter(self._orders)

    def __len__(self) -> int:
        return len(self._orders)

    def __repr__(self) -> str:
        counts = f"{len(self.feasible)} feasible, {len(self.infeasible)} infeasible, {len(self.undecided)} undecided"
        return f"<CheckedOrders: {counts}>"


def _fault_as_dict(order: CheckedOrder, names_file: bool) -> dict[str, Any]:
    fault: dict[str, Any] = {"line": order.line, "reason": order.verdict, "cells": dict(order.cells)}
    if names_file:
        fault["file"] = order.file
    if order.decisions:
        fault["decisions"] = list(map(str, order.decisions))
    if order.cheapest is not None:
        fault["cheapest"] = f"{Decimal(order.cheapest):f}"
    return fault
