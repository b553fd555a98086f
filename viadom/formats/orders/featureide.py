"""FeatureIDE's configurations: its XML, and its older list of the selected features."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from viadom.errors import FormatError, shortened, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.orders.book import Blank, Order, OrderBook
from viadom.formats.orders.vocabulary import Vocabulary
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.parsing.outline import Known, require_known

ROOTS = ("configuration", "extendedConfiguration")
LIST_SUFFIXES = (".config", ".equation", ".expression")
_SELECTIONS = {"selected": True, "unselected": False, "undefined": None}
_OUTLINE = {
    **dict.fromkeys(ROOTS, Known(None, ("feature",))),
    "feature": Known(("name", "manual", "automatic"), ("attribute",)),
    "attribute": Known(None),
}
_NAME = re.compile(r'"([^"]+)"|([^\s"]+)')
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)

_UNDEFINED_IS_OPEN = (
    "A feature that a FeatureIDE configuration leaves undefined was taken as open. "
    "The option blank=unselected takes it as unselected, as FeatureIDE does when it builds a product."
)
_UNDEFINED_IS_UNSELECTED = (
    "A concrete feature that a FeatureIDE configuration leaves undefined was taken as unselected."
)
_UNLISTED_IS_UNSELECTED = (
    "A concrete feature that a list of features leaves out was taken as unselected. "
    "The option blank=open takes it as open."
)
_UNLISTED_IS_OPEN = "A feature that a list of features leaves out was taken as open."
_NO_TREE = (
    " Such a list leaves out the abstract features too, and the model does not say which those are. "
    "If it has none, give the option blank=unselected."
)


class _Selection(NamedTuple):
    name: str
    line: int
    #: None if it is undefined.
    is_selected: bool | None
    is_automatic: bool = False


@dataclass(frozen=True)
class XmlConfiguration:
    name: str
    selections: Sequence[_Selection]

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        order, ignored = _order_of(self.name, self.selections, vocabulary)
        notes = []
        if not vocabulary.says_all(order):
            notes.append(_UNDEFINED_IS_UNSELECTED if blank == "unselected" else _UNDEFINED_IS_OPEN)
        if blank == "unselected":
            order = vocabulary.unselected(order, vocabulary.concrete_features)
        return OrderBook([order], ignored, [], notes)


@dataclass(frozen=True)
class FeatureList:
    name: str
    #: The text of each line that is no comment, by its number.
    lines: Mapping[int, str]

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        selections: dict[str, _Selection] = {}
        for line, text in self.lines.items():
            # FeatureIDE quotes a name that has spaces. People do not.
            for name in [text] if vocabulary.names_a_variable(text) else names_in(text):
                selections.setdefault(name, _Selection(name, line, True))
        order, ignored = _order_of(self.name, list(selections.values()), vocabulary)
        if vocabulary.says_all(order):
            return OrderBook([order], ignored, [], [])
        if blank == "open":
            return OrderBook([order], ignored, [], [_UNLISTED_IS_OPEN])
        if blank is None and vocabulary.network.features is None:
            return OrderBook([order], ignored, [], [_UNLISTED_IS_OPEN + _NO_TREE])
        order = vocabulary.unselected(order, vocabulary.concrete_features)
        return OrderBook([order], ignored, [], [_UNLISTED_IS_UNSELECTED])


def parse_configuration(source: Source) -> XmlConfiguration:
    root = source.parsed(parse_xml)
    require_known(root, _OUTLINE, source)
    selections: dict[str, _Selection] = {}
    for element in root.children:
        source.line = element.line
        selection = _selection_in(element)
        first = selections.setdefault(selection.name, selection)
        if first.is_selected != selection.is_selected:
            raise FormatError(f"line {first.line} says otherwise of {selection.name!r}. Keep one of the two.")
        source.require("variables", len(selections))
    return XmlConfiguration(source.name, list(selections.values()))


def parse_list(source: Source) -> FeatureList:
    lines = {}
    names = 0
    for line, text in enumerate(map(str.strip, source.text.split("\n")), 1):
        source.line = line
        if not text or text.startswith("#"):
            continue
        if '"' in _NAME.sub("", text):
            raise FormatError(
                f"a quote is not closed in {shortened(text, 60)!r}. Put one on each side of the name."
            )
        names += len(names_in(text))
        source.require("variables", names)
        lines[line] = text
    return FeatureList(source.name, lines)


def names_in(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _NAME.findall(line)]


def configuration_text(selections: Iterable[tuple[str, bool]]) -> str:
    lines = ['<?xml version="1.0" encoding="UTF-8" standalone="no"?>', "<configuration>"]
    for name, is_selected in selections:
        manual = "selected" if is_selected else "unselected"
        lines.append(f'\t<feature manual="{manual}" name="{name.translate(_ESCAPES)}"/>')
    return "\n".join([*lines, "</configuration>", ""])


def _selection_in(element: Element) -> _Selection:
    """The two differ only after the model has changed. What the person chose is then the thing to check."""
    name = element.attribute("name")
    manual = _state(element, "manual")
    if manual is not None:
        _state(element, "automatic")
        return _Selection(name, element.line, manual)
    return _Selection(name, element.line, _state(element, "automatic"), is_automatic=True)


def _state(element: Element, attribute: str) -> bool | None:
    word = element.attributes.get(attribute, "undefined").strip().lower()
    if word not in _SELECTIONS:
        raise unknown_name("selection", shortened(word, 60), _SELECTIONS, f" for {attribute!r}")
    return _SELECTIONS[word]


def _order_of(file: str, selections: Sequence[_Selection], vocabulary: Vocabulary) -> tuple[Order, list[str]]:
    """With the names that match no variable."""
    columns = vocabulary.columns([each.name for each in selections], file, [each.line for each in selections])
    known = {variable: selections[at] for at, variable in columns.items()}
    cells = {
        variable: vocabulary.cell_for(variable, each.is_selected)
        for variable, each in known.items()
        if each.is_selected is not None
    }
    others = [each for at, each in enumerate(selections) if at not in columns]
    order = vocabulary.order(cells, file)._replace(
        unmatched={each.name: 1 for each in others if each.is_selected},
        derived=frozenset(variable for variable in cells if known[variable].is_automatic),
    )
    return order, [each.name for each in others]
