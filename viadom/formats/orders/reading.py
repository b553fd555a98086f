"""Reads orders of any kind against a model."""

import difflib
from collections.abc import Collection, Iterator, Sequence

from viadom.errors import FormatError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source
from viadom.formats.orders.book import Blank, Order, OrderBook, listed
from viadom.formats.orders.opening import Orders, open_orders
from viadom.formats.orders.vocabulary import Vocabulary
from viadom.models.matching import NameMatcher
from viadom.models.network import Network
from viadom.models.strays import warn_the_caller

__all__ = ["Orders", "read_orders"]

#: A renaming is sought for this many of the names that match nothing.
_MOST_HINTS = 5


def read_orders(
    given: Orders,
    network: Network,
    limits: Limits,
    encoding: str | None,
    *,
    blank: Blank = None,
    ignore: Collection[str] = (),
    warn: bool = True,
) -> OrderBook:
    """Warns of the columns and lines that it ignores. The columns in `ignore` are expected to be no variables."""
    files = open_orders(given, limits=limits, encoding=encoding, known_columns=network.variables, blank=blank)
    vocabulary = Vocabulary(network)
    books = []
    cells = 0
    for part in files._parts:
        book = part.read(vocabulary, files._blank)
        books.append(book)
        if warn:
            _warn_of_lines(book.ignored_lines, f" of {part.name}" if len(files._parts) > 1 else "")
        # A short file can stand for a cell for each feature.
        cells += sum(len(order.values) for order in book.orders if order.file)
        place = Source(part.name, files._limits)
        with place.placing_errors():
            place.require("terms", cells)
    book = _joined(books)
    if book.ignored_columns and not vocabulary.has_matched:
        raise FormatError(
            f"{files.name}: no name in it is a variable of the model. It has {listed(book.ignored_columns, 3)}, "
            f"and the model has {vocabulary.examples}."
        )
    book = _without(book, ignore)
    book.notes.extend(_likely_renamings(book, vocabulary))
    if warn:
        _warn_of_columns(book)
    return book


def _joined(books: Sequence[OrderBook]) -> OrderBook:
    return OrderBook(
        [order for book in books for order in book.orders],
        list(dict.fromkeys(name for book in books for name in book.ignored_columns)),
        [line for book in books for line in book.ignored_lines],
        list(dict.fromkeys(note for book in books for note in book.notes)),
    )


def _without(book: OrderBook, ignore: Collection[str]) -> OrderBook:
    if not ignore:
        return book
    expected = NameMatcher([ignore] if isinstance(ignore, str) else ignore)
    kept = dict.fromkeys(name for name in book.ignored_columns if not expected.matches(name))
    orders = [
        order._replace(unmatched={name: cell for name, cell in order.unmatched.items() if name in kept})
        for order in book.orders
    ]
    return book._replace(orders=orders, ignored_columns=list(kept))


def _likely_renamings(book: OrderBook, vocabulary: Vocabulary) -> Iterator[str]:
    """A variable that no order speaks of, and that has a column's values, or nearly its name."""
    if not book.ignored_columns:
        return
    spoken = {name for order in book.orders for name in (order.values.keys() - order.derived)}
    silent = [name for name in vocabulary.network.variables if name not in spoken]
    asked = {name for order in book.orders for name in order.unmatched}
    for name in sorted(book.ignored_columns, key=lambda name: name not in asked)[:_MOST_HINTS]:
        fitting = _with_the_values(name, book.orders, silent, vocabulary)
        if len(fitting) != 1:
            fitting = _spelt_alike(name, fitting or silent)
        if fitting:
            yield f"{name!r} may be another name for {fitting[0]!r}, which no order mentions."


def _spelt_alike(name: str, variables: Sequence[str]) -> list[str]:
    """The closest, if it is close. Kconfig's prefix would make any two short names look alike."""
    by_stem = {variable.removeprefix("CONFIG_"): variable for variable in variables}
    stems = difflib.get_close_matches(name.removeprefix("CONFIG_")[:200], by_stem, n=1, cutoff=0.8)
    return [by_stem[stem] for stem in stems]


def _with_the_values(
    name: str, orders: Sequence[Order], variables: Sequence[str], vocabulary: Vocabulary
) -> list[str]:
    """Only words tell: any feature has the marks of any other, and many variables have the same numbers."""
    cells = {order.unmatched[name] for order in orders if name in order.unmatched}
    if not any(character.isalpha() for cell in cells for character in str(cell)):
        return []
    others = (variable for variable in variables if not vocabulary.is_feature(variable))
    return [
        variable for variable in others if all(vocabulary.order({variable: cell}).values for cell in cells)
    ]


def _warn_of_columns(book: OrderBook) -> None:
    if names := [repr(name) for name in book.ignored_columns]:
        are_rows = all(order.line or not order.file for order in book.orders)
        noun = ("column" if are_rows else "name") + "s" * (len(names) > 1)
        warn_the_caller(f"ignoring {len(names):,} {noun} that no variable matches: {listed(names, 20)}.")


def _warn_of_lines(numbers: Sequence[int], of_file: str) -> None:
    if lines := list(map(str, numbers)):
        place = f"line {lines[0]}" if len(lines) == 1 else f"lines {listed(lines, 12)}"
        warn_the_caller(
            f"ignoring {place}{of_file}: a total, or a row in which every variable is blank, is no order."
        )
