"""Whether a catalogue that has been written reads back as it was meant."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from viadom.formats.sheets.writer.restating import Catalogue
from viadom.models.constraints import ANY, Table
from viadom.models.expressions import Predicate, structure
from viadom.models.network import Network
from viadom.models.options import Option
from viadom.models.prices import Row


def difference(meant: Catalogue, read: Network) -> str | None:
    """What differs, in a few words."""
    for option, found in zip(meant.options, read.options):
        if _shown(option) != _shown(found):
            return f"the option {option.name!r}"
    if len(meant.options) != len(read.options):
        return "the option list"
    tables = [each for each in read.constraints if isinstance(each, Table)]
    allowed = {each.name: (each.columns, set(each.relation)) for each in tables if not each.forbidden}
    if allowed != {each.sheet: (each.columns, set(each.rows)) for each in meant.tables}:
        return "the tables"
    bans = _nogoods((each.columns, each.relation) for each in tables if each.forbidden)
    if bans != _nogoods((each.columns, each.rows) for each in meant.bans):
        return "the forbidden rows"
    rules = [structure(each.expression) for each in read.constraints if isinstance(each, Predicate)]
    if rules != [structure(each.condition) for each in meant.rules]:
        return "the rules"
    costs = Counter(
        (each.variables, *row) for each in (read.prices.tables if read.prices else ()) for row in each.rows
    )
    due = Counter[Hashable](
        ((name,), (value,), price) for (name, value), price in (meant.prices or {}).items()
    )
    due.update(
        (each.columns, row, price) for each in meant.tables for row, price in each.rows.items() if price
    )
    return None if costs == due else "the prices"


def _shown(option: Option) -> Hashable:
    """A picture may be a copy in another place."""
    choices = tuple((replace(each, image=None), each.image is None) for each in option.choices)
    return replace(option, choices=()), choices


def _nogoods(tables: Iterable[tuple[Sequence[str], Iterable[Row]]]) -> set[Hashable]:
    return {
        frozenset(pair for pair in zip(columns, row) if pair[1] is not ANY)
        for columns, rows in tables
        for row in rows
    }
