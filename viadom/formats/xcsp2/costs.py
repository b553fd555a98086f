"""The soft relations of a WCSP, as cost tables and as the constraints that their forbidden tuples make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from viadom.errors import FormatError
from viadom.formats.features.trees import NUMBER, exact_number
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.elements import Element
from viadom.formats.parsing.integers import integer
from viadom.models.constraints import Relation, Table
from viadom.models.money import Money, as_money, spoken
from viadom.models.prices import CostTable, Prices

_Tuple = tuple[int, ...]


@dataclass(frozen=True)
class SoftRelation:
    """A cost of None forbids."""

    arity: int
    costs: dict[_Tuple, Money | None]
    default: Money | None


def tuples_in(text: str, source: Source) -> Iterator[str]:
    """What stands between the bars, with `source` at the line of each."""
    line = source.line or 1
    for row in text.split("|") if text else ():
        source.line = line + row.count("\n", 0, len(row) - len(row.lstrip()))
        line += row.count("\n")
        yield row


def values_in(row: str, arity: int) -> _Tuple:
    if len(cells := row.split()) != arity:
        raise FormatError(f"the tuple {row.strip()[:60]!r} has {len(cells)} values, not {arity}.")
    return tuple(map(integer, cells))


class Costs:
    """Gathers the prices of one file. What a cost forbids goes to the draft."""

    def __init__(self, constraints: Element | None, draft: Draft) -> None:
        self._draft, self.tables = draft, list[CostTable]()
        draft.source.line = self._line = constraints.line if constraints else None
        given = constraints.attributes if constraints else {}
        self._maximal = _number(given.get("maximalCost", "infinity"))
        self._initial = as_money(_number(given.get("initialCost", "0")))
        self._values: dict[str, frozenset[object]] = {}
        #: The priced values that their variables do not have, each with a line that uses it.
        self._strays: dict[tuple[str, int], int | None] = {}

    def relation(self, element: Element, arity: int) -> SoftRelation:
        default = self._cost(element.attribute("defaultCost"))
        text = "".join(part if isinstance(part, str) else part.tag for part in element.content)
        costs: dict[_Tuple, Money | None] = {}
        cost: Money | None = None
        has_cost = False
        for row in tuples_in(text.rstrip().removesuffix("|"), self._draft.source):
            written, colon, cells = row.rpartition(":")
            if colon:
                cost, has_cost = self._cost(written), True
            elif not has_cost:
                raise FormatError(f"the first tuple has no cost. Write it as 100:{cells.strip()[:60]}.")
            # The Renault files give a cost to a relation with no tuple.
            if colon and not cells.strip():
                continue
            if costs.setdefault(values_in(cells, arity), cost) != cost:
                raise FormatError(f"the tuple {cells.strip()[:60]!r} is given two different costs. Keep one.")
        return SoftRelation(arity, costs, default)

    def apply(self, relation: SoftRelation, scope: Sequence[str], name: str) -> None:
        if len(scope) != relation.arity:
            raise FormatError(f"{name} has {len(scope)} variables, but its relation has {relation.arity}.")
        self._draft.spend("terms", len(relation.costs) * relation.arity)
        variables, costs = tuple(dict.fromkeys(scope)), dict(self._rows(relation, scope))
        priced = {row: cost for row, cost in costs.items() if cost is not None}
        self.tables.append(CostTable(variables, priced, relation.default or 0, name=name))
        if relation.default is None:
            self._draft.post(Table(variables, Relation.from_rows(priced, len(variables)), False, name))
        elif forbidden := [row for row in costs if row not in priced]:
            self._draft.post(Table(variables, Relation.from_rows(forbidden, len(variables)), True, name))

    def prices(self) -> Prices:
        source = self._draft.source
        if self._strays:
            (variable, value), source.line = next(iter(self._strays.items()))
            others = f" (and {len(self._strays) - 1:,} more)" * (len(self._strays) > 1)
            source.warn(f"the model has no {variable} = {value}{others}, so its cost is never charged.")
        dearest = (max([table.default, *(cost for _, cost in table.rows)]) for table in self.tables)
        if self._initial + sum(dearest) >= self._maximal:
            source.line = self._line
            source.warn(
                f"the costs may add up to the maximalCost of {spoken(self._maximal)}, which forbids only "
                "single tuples here. To rule out such totals too, set a budget below it."
            )
        source.line = None
        return Prices(tuple(self.tables), self._initial)

    def _rows(self, relation: SoftRelation, scope: Sequence[str]) -> Iterator[tuple[_Tuple, Money | None]]:
        """Those that can occur, with one cell for a variable that stands twice in the scope."""
        for variable in {*scope} - self._values.keys():
            self._values[variable] = frozenset(self._draft.domains[variable])
        for row, cost in relation.costs.items():
            taken = dict(zip(scope, row))
            if strays := [pair for pair in zip(scope, row) if pair[1] not in self._values[pair[0]]]:
                self._strays.setdefault(strays[0], self._draft.source.line)
            elif tuple(map(taken.get, scope)) == row:
                yield tuple(taken.values()), cost

    def _cost(self, text: str) -> Money | None:
        return None if (cost := _number(text)) >= self._maximal else as_money(cost)


def _number(text: str) -> Money:
    text = text.strip()
    if text.lower().removeprefix("+") in ("infinity", "inf"):
        return Decimal("Infinity")
    if not NUMBER.fullmatch(text):
        raise FormatError(f"expected a cost such as 1200, -12.50 or infinity, not {text[:40]!r}.")
    return exact_number(text)
