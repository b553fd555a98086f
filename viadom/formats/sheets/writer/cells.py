"""How values are written in cells, so that the reader finds the same ones."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from viadom.errors import FormatError
from viadom.formats.files.source import normalised, printable
from viadom.formats.parsing.integers import LARGEST
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.values import Values, declared_value, range_in
from viadom.formats.sheets.cells import escaped
from viadom.models.constraints import ANY, Cell
from viadom.models.money import Money, places_of
from viadom.models.prices import Row
from viadom.models.values import Value

#: So many neighbours are written as a range.
_SHORTEST_RANGE = 4


class Amount(NamedTuple):
    money: Money


Content: TypeAlias = Value | Amount


def amount_as_text(money: Money) -> str:
    """Three decimals get a fourth, lest they look like thousands."""
    return f"{Decimal(money):.{places_of(money) + (places_of(money) in (1, 3))}f}"


def tidied(text: str) -> str:
    """As a cell can hold it: trimmed, and with no control character but for line breaks."""
    return "\n".join(map(printable, normalised(text).replace("\t", " ").strip().split("\n")))


def as_declared(option: str, domain: Sequence[Value]) -> dict[Value, Value]:
    """What each value is once an option list has it. The text "2.0", for one, is the number 2 there."""
    if all(isinstance(value, int) and abs(value) <= LARGEST for value in domain):
        return dict(zip(domain, domain))
    values, originals = Values(option), dict[Value, Value]()
    for value in domain:
        text = escaped(tidied(value) if isinstance(value, str) else value)
        try:
            if not text or range_in(text):
                raise FormatError("It would be read as a range." if text else "It would be a blank cell.")
            declared = declared_value(text)
        except FormatError as error:
            raise FormatError(f"a catalogue cannot have the value {value!r} of {option!r}. {error}") from None
        if (twin := values.twin_of(declared)) is not None:
            raise FormatError(
                f"a catalogue cannot tell {originals[twin]!r} from {value!r}, both values of {option!r}. Rename one."
            )
        values.add(declared)
        originals[declared] = value
    return {value: declared for declared, value in originals.items()}


def rows_within(
    values: Mapping[str, Mapping[Value, Value]], columns: Sequence[str], rows: Iterable[Row]
) -> Iterator[Row]:
    """Those that lie within the domains, with one cell for each variable. `values` tells how each is spelt."""
    for row in rows:
        cells: dict[str, Cell] = dict.fromkeys(columns, ANY)
        for name, cell in zip(columns, row):
            if cell is not ANY:
                value = values[name].get(cell)
                if value is None or cells[name] not in (ANY, value):
                    break
                cells[name] = value
        else:
            yield tuple(cells.values())


class Runs:
    """Parts some of an option's values into runs of numbers, between which the option has no other."""

    def __init__(self, domain: Sequence[Value]) -> None:
        numbers = {value: number for value in domain if (number := as_number(value)) is not None}
        self._ranks = {value: rank for rank, value in enumerate(sorted(numbers, key=numbers.__getitem__))}

    def of(self, values: Collection[Value], shortest: int) -> tuple[list[tuple[Value, Value]], list[Value]]:
        """The ends of each run of at least `shortest` numbers, and the other values in their order."""
        ranks = self._ranks
        runs: list[list[Value]] = []
        for value in sorted((each for each in values if each in ranks), key=ranks.__getitem__):
            if not runs or ranks[value] > ranks[runs[-1][-1]] + 1:
                runs.append([])
            runs[-1].append(value)
        runs = [run for run in runs if len(run) >= shortest]
        covered = {value for run in runs for value in run}
        return [(run[0], run[-1]) for run in runs], [value for value in values if value not in covered]


class CellSpeller:
    """Spells one option's cells in tables."""

    def __init__(self, option: str, domain: Sequence[Value]) -> None:
        self._domain, self._values = domain, Values(option)
        for value in domain:
            self._values.add(value, escaped(value))
        self._runs = Runs(domain)
        self._spelt: dict[tuple[Cell, ...], Value] = {}

    def spelt(self, cells: tuple[Cell, ...]) -> Value:
        """The most readable text that stands for just these values."""
        if cells not in self._spelt:
            meant = (text for text in self._candidates(cells) if self._means(str(text), cells))
            if (text := next(meant, None)) is None:
                raise FormatError(f"a table has no way to say {list(cells)} of {self._values.option!r}.")
            self._spelt[cells] = text
        return self._spelt[cells]

    def _candidates(self, cells: tuple[Cell, ...]) -> Iterator[Value]:
        values = [cell for cell in cells if cell is not ANY]
        if not values:
            yield from ("any", "*")
        elif len(values) == 1:
            yield values[0] if isinstance(values[0], int) else escaped(values[0])
        else:
            listed = set(values)
            others = [value for value in self._domain if value not in listed]
            if others and 2 * len(others) < len(values) and not self._runs.of(others, _SHORTEST_RANGE)[0]:
                yield f"not {', '.join(map(escaped, others))}"
            runs, rest = self._runs.of(values, _SHORTEST_RANGE)
            if runs:
                yield ", ".join([*(f"{low}..{high}" for low, high in runs), *map(escaped, rest)])
            yield from (separator.join(map(escaped, values)) for separator in (", ", " | "))

    def _means(self, text: str, cells: Collection[Cell]) -> bool:
        with suppress(FormatError):
            return set(self._values.meaning(text)) == set(cells)
        return False
