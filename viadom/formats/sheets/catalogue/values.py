"""What a cell says about an option: one value, a list, a range, "any" or "not X"."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from math import floor
from operator import itemgetter
from typing import NamedTuple

from viadom.errors import FormatError, InputError
from viadom.formats.parsing.spelling import NUMBER, as_number, certain_number_in, is_list_item, number_in
from viadom.formats.sheets.cells import BAR, unescaped
from viadom.models.constraints import ANY, Cell
from viadom.models.matching import Number, ValueMatcher, folded, value_of
from viadom.models.values import Value

#: A space or an apostrophe before the thousands, which no one takes for a decimal point.
_SPACER = "['\u2019\\s]"
_BOUND = rf"[1-9][0-9]{{0,2}}(?:{_SPACER}[0-9]{{3}}){{1,4}}|{NUMBER}"
_RANGE = re.compile(rf"({_BOUND}) *(?:\.\.\.?|…) *({_BOUND})(?:,? +step *({NUMBER}))?", re.IGNORECASE)
_UNIT = r'(?: ?(?:[mc]?m|in|inch|inches|"))?'
#: These may also be the names of values, as are the ages 3-5 and 6-8.
_WORDED_RANGE = re.compile(
    rf"(?:from |von |de )?(?P<low>[0-9][0-9.,' ]*?){_UNIT} ?(?:-|\u2014|to|bis|à|\.\.) ?(?P<high>[0-9][0-9.,' ]*?)"
    rf"{_UNIT}"
)
_LONGEST_RANGE = 60
_LIKE_A_RANGE = re.compile(rf"{NUMBER} *(\.\.|….|(-|\u2013|to) *{NUMBER},? +step\b)", re.IGNORECASE)
_BAND = re.compile(r"([<>≤≥]=?|up ?to|under|over|above|from|max\.?|min\.?|bis|ab|über|unter|jusqu'à) ?[0-9]")
_NOT = re.compile(r"not\s+", re.IGNORECASE)
#: Lists are cut at the first of these that they have, so "26, 27,5" has two numbers.
_SEPARATORS = (BAR, re.compile(r",\s+"), re.compile(","))
_LONGEST_DOUBTED = 500


class Range(NamedTuple):
    low: Decimal
    high: Decimal
    step: Decimal | None

    def __contains__(self, number: object) -> bool:
        if not isinstance(number, Decimal) or not self.low <= number <= self.high:
            return False
        return not self.step or not (number - self.low) % self.step

    @property
    def size(self) -> int:
        return int((self.high - self.low) / (self.step or 1)) + 1

    def values(self) -> Iterator[Value]:
        step = self.step or 1
        if not self.low % 1 and not step % 1:
            return iter(range(int(self.low), floor(self.high) + 1, int(step)))
        return (value_of(self.low + steps * step) for steps in range(self.size))


def range_in(text: str) -> Range | None:
    if not (found := _RANGE.fullmatch(" ".join(text.split()))):
        if _LIKE_A_RANGE.match(text):
            raise FormatError(f"{text!r} is not a range. Write it as 600..800, or as 600..800 step 50.")
        return None
    low, high, step = (certain_number_in(re.sub(_SPACER, "", part or "")) for part in found.groups())
    if low is None or high is None or low > high or (found[3] and (step is None or step <= 0)):
        raise FormatError(f"{text!r} is not a range. Put the lower number first, and give a step above 0.")
    return Range(low, high, step)


def range_meant_by(text: str) -> str:
    """The spelling 600..1500 of a text such as "600-1500" or "600 bis 1.500 mm". Of any other it is ""."""
    if len(text) > _LONGEST_RANGE or not (found := _WORDED_RANGE.fullmatch(folded(text))):
        return ""
    bounds = (re.sub(r"[.,' ](?=[0-9]{3}\b)", "", found[end]) for end in ("low", "high"))
    low, high = map(number_in, bounds)
    if low is None or high is None or low >= high:
        return ""
    return f"{value_of(low)}..{value_of(high)}"


def declared_value(text: str) -> Value:
    """The value that a cell of the option list stands for."""
    number = number_in(text) if isinstance(text, Number) else certain_number_in(text)
    return unescaped(str(text)) if number is None else value_of(number)


def _identity(value: Value) -> Value:
    """Equal for two values that an option may not both have."""
    return folded(value) if isinstance(value, str) else value


class Values:
    """The values of one option, and what a cell says about them."""

    def __init__(self, option: str) -> None:
        self.option = option
        self._values: dict[Value, Value] = {}
        #: Those that the list wrote with a backslash. In a table, their bare * or | keeps its usual meaning.
        self._escaped: set[Value] = set()
        self._matcher: ValueMatcher | None = None
        self._sorted: list[tuple[Decimal, int, Value]] | None = None

    def __iter__(self) -> Iterator[Value]:
        return iter(self._values.values())

    def __len__(self) -> int:
        return len(self._values)

    def add(self, value: Value, spelling: str = "") -> None:
        self.add_all([value], spelling)

    def add_all(self, values: Sequence[Value], spelling: str) -> None:
        """Those of one cell: a single value, or the numbers of a range."""
        added = dict(zip(map(_identity, values), values))
        if not added.keys().isdisjoint(self._values.keys()):
            twin = next(self._values[key] for key in added if key in self._values)
            raise FormatError(f"{self.option!r} already has the value {twin!r}. List it once.")
        self._values.update(added)
        self._matcher = None
        self._sorted = None
        if unescaped(spelling) != spelling:
            self._escaped.update(values)

    def twin_of(self, value: Value) -> Value | None:
        """The value that is too like this one for both to be listed."""
        return self._values.get(_identity(value))

    def matches(self, text: str) -> Sequence[Value]:
        """The values that the text could name."""
        return self._current_matcher().matches(unescaped(text))

    def one(self, text: str) -> Value:
        try:
            return self._current_matcher().value(unescaped(text))
        except InputError as error:
            raise FormatError(str(error)) from None

    def _current_matcher(self) -> ValueMatcher:
        if self._matcher is None:
            self._matcher = ValueMatcher(self.option, dict.fromkeys(self))
        return self._matcher

    def meaning(self, text: str) -> tuple[Cell, ...]:
        """The values that a cell of a table stands for. A declared value always stands for itself."""
        if not text:
            raise FormatError(f'the cell is blank. Fill in {self.option!r}, or write "any".')
        if (negation := _NOT.match(text)) and not self._is_declared(text) and not self._starts_a_list(text):
            left_out = set(self._listed(text[negation.end() :], 0))
            if not (kept := tuple(value for value in self if left_out.isdisjoint((value, ANY)))):
                raise FormatError(f"{text!r} leaves no value of {self.option!r}. Remove the row.")
            return kept
        listed = dict.fromkeys(self._listed(text, 0))
        return (ANY,) if ANY in listed else tuple(listed)

    def expanded(self, text: str) -> tuple[Value, ...]:
        """As `meaning`, with `ANY` spelt out."""
        return tuple(cell for cell in self.meaning(text) if cell is not ANY) or tuple(self)

    def is_readable(self, text: str) -> bool:
        """Whether a table could have this cell."""
        try:
            self.meaning(text)
        except FormatError:
            return False
        return True

    def other_reading(self, text: str) -> str:
        """In a list such as 1,5,7, a part such as 1,5 that would be a value by itself, if there is one."""
        if len(text) > _LONGEST_DOUBTED or self._is_declared(text):
            return ""
        for part in re.split(r"\||,\s+", _NOT.sub("", text, count=1)):
            items = part.strip().split(",")
            for pair in map(",".join, pairwise(items)) if len(items) > 2 else ():
                numbers = self.matches(pair) if number_in(pair) is not None else ()
                if any(
                    isinstance(value, str) and value not in self.expanded(part.strip()) for value in numbers
                ):
                    return pair
        return ""

    def _within(self, span: Range) -> list[Value]:
        """In the order of the option list."""
        if self._sorted is None:
            numbers = ((as_number(value), place, value) for place, value in enumerate(self))
            self._sorted = sorted(
                (number, place, value) for number, place, value in numbers if number is not None
            )
        start = bisect_left(self._sorted, span.low, key=itemgetter(0))
        end = bisect_right(self._sorted, span.high, key=itemgetter(0))
        between = sorted(self._sorted[start:end], key=itemgetter(1))
        return [value for number, _, value in between if not span.step or number in span]

    def _is_declared(self, text: str) -> bool:
        has_backslash = unescaped(text) != text
        return any(has_backslash or value not in self._escaped for value in self.matches(text))

    def _is_item(self, text: str) -> bool:
        return any(is_list_item(text, value) for value in self.matches(text))

    def _only_looks_like_thousands(self, text: str) -> bool:
        """A table lists values with commas, so 100,200 is those two if it can be, even if 100200 is a third."""
        items = text.split(",")
        if len(items) == 1 or not all(map(self._is_item, items)):
            return False
        return list(map(str, self.matches(text))) == ["".join(items)]

    def _starts_a_list(self, text: str) -> bool:
        """In "not painted|red", the first word may belong to a value."""
        return any(self._is_declared(separator.split(text)[0].strip()) for separator in _SEPARATORS)

    def _listed(self, text: str, level: int) -> Iterator[Cell]:
        if self._is_declared(text) and not self._only_looks_like_thousands(text):
            self._refuse_two_readings(text)
            yield self.one(text)
        elif folded(text) in ("*", "any"):
            yield ANY
        elif _RANGE.fullmatch(text) and (span := range_in(text)):
            if not (within := self._within(span)):
                raise FormatError(f"{self.option!r} has no value in {text}.")
            yield from within
        elif level == len(_SEPARATORS) or isinstance(text, Number):
            self._refuse_worded_range(text)
            yield self.one(text)
        else:
            items = [item.strip() for item in _SEPARATORS[level].split(text)]
            if not all(items):
                raise FormatError(f"{text!r} lacks a value beside a comma or a bar.")
            if number_in(text) is not None and not all(map(self._is_item, items)):
                items, level = [text], len(_SEPARATORS) - 1
            for item in items:
                yield from self._listed(item, level + 1)

    def _refuse_worded_range(self, text: str) -> None:
        """Only a matrix has bands. The cure is a range, and not the one value that is spelt most like it."""
        if self.matches(text) or not any(isinstance(value, int) for value in self):
            return
        if meant := range_meant_by(text):
            raise FormatError(f"{text!r} is no value of {self.option!r}. For a range, write {meant}.")
        if _BAND.match(folded(text)):
            cure = "Write a range with both of its ends, as in 801..1400."
            raise FormatError(f"{text!r} is no value of {self.option!r}. {cure}")

    def _refuse_two_readings(self, text: str) -> None:
        first, comma, second = text.partition(",")
        if not comma or not self._is_item(first) or not self._is_item(second):
            return
        value = self.one(text)
        if as_number(value) is not None and {*self.matches(first), *self.matches(second)} != {value}:
            raise FormatError(f"{text!r} could be one value or two. Write {value} or {first}|{second}.")
