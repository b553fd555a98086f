"""JSON: a saved configuration, a product as the page downloads it, or the products that a command prints."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from viadom.errors import FormatError, LimitError, shortened
from viadom.formats.files.source import Source
from viadom.formats.orders.book import Blank, OrderBook, place_of
from viadom.formats.orders.saved import FORMAT, SavedConfiguration, read_decisions, read_record
from viadom.formats.orders.vocabulary import Vocabulary, as_cell, asks_something

#: The keys under which the commands and the service put products.
_HOLDERS = ("products", "samples", "solutions", "solution", "product")
_START = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*(\{|\]))')
_COMMA = re.compile(r"[\s,]*")
_OPEN = "A feature that a product leaves out was taken as open. The option blank=unselected takes it as unselected."
_UNSELECTED = "A concrete feature that a product leaves out was taken as unselected."


@dataclass(frozen=True)
class Product:
    name: str
    #: Text, numbers, truth values, and None for what is open.
    cells: Mapping[str, object]

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        names = list(self.cells)
        columns = vocabulary.columns(names, self.name)
        given = {
            at: as_cell(cell, names[at], self.name)
            for at, cell in enumerate(self.cells.values())
            if cell is not None
        }
        order = vocabulary.order(
            {columns[at]: cell for at, cell in given.items() if at in columns}, self.name
        )
        vocabulary.refuse_unclear(order, self.name)
        unmatched = {
            names[at]: cell for at, cell in given.items() if at not in columns and asks_something(cell)
        }
        order = order._replace(unmatched=unmatched)
        notes = []
        if not vocabulary.says_all(order):
            notes.append(_UNSELECTED if blank == "unselected" else _OPEN)
        if blank == "unselected":
            order = vocabulary.unselected(order, vocabulary.concrete_features)
        return OrderBook([order], [name for at, name in enumerate(names) if at not in columns], [], notes)


def is_json(source: Source) -> bool:
    return source.suffix == ".json" or _START.match(source.text) is not None


def parse_json(source: Source, data: bytes) -> Sequence[Product | SavedConfiguration]:
    """Its errors name the file already."""
    with source.placing_errors():
        # Each item but the last of a list has a comma after it.
        source.require("terms", source.text.count(",") + 1)
    try:
        document = _document(source, data)
    except json.JSONDecodeError as error:
        raise FormatError(f"{source.name}, line {error.lineno}: this is not JSON: {error.msg}.") from None
    except RecursionError:
        raise LimitError(f"{source.name}: nested too deeply for Python's recursion limit.") from None
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(f"{source.name} is not JSON: {error}.") from None
    return from_document(document, source)


def is_saved(document: Mapping[str, Any]) -> bool:
    """Whether it is meant as a saved configuration. A product may have a variable that is called "format"."""
    has_decisions = isinstance(document.get("decisions"), list)
    return document.get("format") == FORMAT or (has_decisions and "format" in document)


def from_document(document: object, source: Source) -> Sequence[Product | SavedConfiguration]:
    if isinstance(document, Mapping) and is_saved(document):
        decisions = read_decisions(document, source.name, lambda at: _place_of_decision(at, source))
        with source.placing_errors():
            source.require("constraints", len(decisions))
        return [SavedConfiguration(source.name, decisions, read_record(document, source.name))]
    document = _unwrapped(document)
    if isinstance(document, Mapping):
        return [_product(source.name, document, source)]
    if (
        not isinstance(document, list)
        or not document
        or not all(isinstance(each, Mapping) for each in document)
    ):
        raise FormatError(f"{source.name} is not a saved configuration, a product or a list of products.")
    return [
        _product(f"{source.name}#{number}", _unwrapped(each), source)
        for number, each in enumerate(document, 1)
    ]


def _unwrapped(document: Any) -> Any:
    if not isinstance(document, Mapping):
        return document
    return next(
        (document[key] for key in _HOLDERS if isinstance(document.get(key), list | Mapping)), document
    )


def _document(source: Source, data: bytes) -> object:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        cells = dict(pairs)
        if len(cells) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise FormatError(
                f"{_place_of_key(key, 1, source)}: {shortened(key, 60)!r} is given twice. Keep one."
            )
        return cells

    # The bytes come first, since they have each name exactly as it was saved, and the text is normalised.
    with suppress(UnicodeError, json.JSONDecodeError):
        return json.loads(data, object_pairs_hook=without_repeats)
    return json.loads(source.text, object_pairs_hook=without_repeats)


def _product(name: str, cells: object, source: Source) -> Product:
    if not isinstance(cells, Mapping):
        raise FormatError(f"{name} is not a product. Give each variable one value.")
    with source.placing_errors():
        source.require("variables", len(cells))
    for key, cell in cells.items():
        if isinstance(cell, list | Mapping):
            raise FormatError(
                f"{_place_of_key(str(key), 0, source)}: this is not a saved configuration, and no product either: "
                f"{shortened(str(key), 60)!r} has {shortened(repr(cell), 60)}. Give each variable one value."
            )
    return Product(name, {str(key): cell for key, cell in cells.items()})


def _place_of_decision(position: int, source: Source) -> str:
    text = source.text
    start = re.search(r'"decisions"\s*:\s*\[\s*', text)
    if start is None:
        return source.name
    at = start.end()
    with suppress(ValueError):
        for _ in range(position):
            _, end = json.JSONDecoder().raw_decode(text, at)
            at = end + len(_COMMA.findall(text, end, end + 1000)[0])
    return place_of(source.name, text.count("\n", 0, at) + 1)


def _place_of_key(key: str, skipped: int, source: Source) -> str:
    """Python's parser keeps no lines, so the key is sought in the text."""
    pattern = rf"{re.escape(json.dumps(key, ensure_ascii=False))}\s*:"
    found = next(islice(re.finditer(pattern, source.text), skipped, None), None)
    return place_of(source.name, None if found is None else source.text.count("\n", 0, found.start()) + 1)
