"""The headers along one side of a matrix. Beside what a table's cell can say, they may be bands: "up to 1400"."""

import re
from decimal import Decimal
from typing import NamedTuple

from viadom.errors import FormatError
from viadom.formats.conditions.numerals import NUMERAL, number_of, refuse_point_before_thousands
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.grids import Quantity, cell_name
from viadom.models.matching import folded, value_of
from viadom.models.values import Value

_FAR = Decimal("Infinity")
_NUMBER = rf"-?{NUMERAL.pattern}"
_UNITS = r"mm|cm|dm|m|in|inch|inches|\"|ft|g|kg|lbs?|l|ml|w|kw|pcs|m2|m²"
_SIZE = rf" ?(?P<number>{_NUMBER}) ?(?P<unit>{_UNITS})?"
#: For each kind of band, the words that may stand before its number, and those that may stand after it.
_WORDS = {
    "up to": (
        r"(up ?-?to|bis( zu)?)( (and including|incl\.?))?|to|until|max(imum|\.)?|at most|<=|=<|[≤≦⩽]|\.\.\.?|…"
        r"|jusqu'à|hasta|fino a|até|tot|t/m|till",
        r"(or|and) (less|under|below)|max\.?",
    ),
    "under": (r"under|below|less than|<|unter|moins de", None),
    "over": (r"over|above|more than|>|über|plus de|au-delà de", None),
    "from": (
        r"from|at least|min(imum|\.)?|>=|[≥≧⩾]|ab|à partir de|dès",
        r"\+|(or|and) (more|over|above|up)|\.\.\.?|…",
    ),
}
_FORMS = [
    (kind, re.compile(form))
    for kind, (before, after) in _WORDS.items()
    for form in [rf"(?:{before}):?{_SIZE}", *([rf"{_SIZE} ?(?:{after})"] if after else [])]
]
_BETWEEN = re.compile(rf"(?:from |von |de )?(?P<low>{_NUMBER}) ?(?:-|\u2014|to|bis|à|\.\.){_SIZE}")
_ALONE = re.compile(_SIZE)
_IN_BRACKETS = re.compile(rf"[(\[] ?(?:in )?({_UNITS}) ?[)\]]$")
_LONGEST = 80


class _Band(NamedTuple):
    #: One of `_WORDS`, or "" if the header says by itself which values it stands for.
    kind: str
    low: Decimal = _FAR
    high: Decimal = -_FAR
    #: Those of a header that is no band of numbers.
    values: tuple[Value, ...] | None = None
    unit: str = ""


class Header(NamedTuple):
    row: int
    column: int


def is_a_band(text: str) -> bool:
    words = folded(text[:_LONGEST])
    return any(form.fullmatch(words) for form in (_BETWEEN, *(form for _, form in _FORMS)))


class Side:
    def __init__(self, page: Page, values: Values, description: str) -> None:
        """`description` has all that the owner calls the option, which may tell its unit."""
        self._page = page
        self._values = values
        self._units = set(re.findall(r'[^\W\d]\w*|"', folded(description)))
        self._numbers = {value: number for value in values if (number := as_number(value)) is not None}

    def doubt_corner(self, corner: Header, name: str) -> None:
        """`name` is what the corner calls the option, as in "width (cm)"."""
        if found := _IN_BRACKETS.search(folded(name)):
            self._doubt_unit(corner, found[1])

    def read(self, headers: list[Header]) -> list[tuple[Value, ...]]:
        """The values under each header. One that has an error gets none."""
        bands: dict[Header, _Band] = {}
        for header in headers:
            with self._page.at(*header):
                bands[header] = self._band(self._page.text(*header))
        if len(bands) < len(headers):
            return [() for _ in headers]
        for header, band in bands.items():
            self._doubt_unit(header, band.unit)
        sized = [
            header for header in headers if bands[header].kind or bands[header].low <= bands[header].high
        ]
        values = {header: self._within(band) for header, band in bands.items() if not band.kind}
        # A band that is open below starts above the header before it. One that is open above ends at the next.
        values |= self._open_bands(sized, bands, ("up to", "under"))
        values |= self._open_bands(sized[::-1], bands, ("from", "over"))
        self._warn_of_unused(values)
        return [values.get(header, ()) for header in headers]

    def _band(self, text: str) -> _Band:
        """What a table's cell could say comes first."""
        if isinstance(text, Quantity):
            for spelling in _as_shown(text):
                if band := self._worded_band(spelling, is_exact=True):
                    return band
        elif self._numbers and len(text) < _LONGEST and not self._values.is_readable(text):
            if band := self._worded_band(folded(text), is_exact=False):
                return band
            if (found := _ALONE.fullmatch(folded(text))) and found["unit"]:
                return self._listed(found["number"])._replace(unit=found["unit"])
        return self._listed(text)

    def _listed(self, text: str) -> _Band:
        values = self._values.expanded(text)
        numbers = [self._numbers[value] for value in values if value in self._numbers]
        return _Band("", min(numbers, default=_FAR), max(numbers, default=-_FAR), values)

    def _worded_band(self, words: str, is_exact: bool) -> _Band | None:
        for kind, form in _FORMS:
            if found := form.fullmatch(words):
                bound = Decimal(found["number"]) if is_exact else self._number(found["number"])
                return _Band(kind, bound, bound, unit=found["unit"] or "")
        if found := _BETWEEN.fullmatch(words):
            band = _Band(
                "", self._number(found["low"]), self._number(found["number"]), unit=found["unit"] or ""
            )
            if band.low > band.high:
                raise FormatError(f"{words!r} is not a range. Put the lower number first.")
            return band
        return None

    def _number(self, numeral: str) -> Decimal:
        """1,400 is 1400 if that is a value, and 1.4 is none."""
        values = [value for value in self._values.matches(numeral) if value in self._numbers]
        if len(values) == 1:
            return self._numbers[values[0]]
        digits = numeral.removeprefix("-")
        refuse_point_before_thousands(digits)
        if (number := number_of(digits)) is None:
            raise FormatError(f"{numeral!r} is not a number. Write it as 1200 or 12.5.")
        return Decimal(number) if digits == numeral else -Decimal(number)

    def _doubt_unit(self, header: Header, unit: str) -> None:
        option = self._values.option
        if unit and unit not in self._units:
            self._units.add(unit)
            self._page.assume(
                *header,
                f"{unit!r} is taken to be the unit of {option!r}, so the number is not converted. "
                f"If it is, name it in the label of {option!r}. If not, convert the headers.",
            )

    def _warn_of_unused(self, values: dict[Header, tuple[Value, ...]]) -> None:
        """A matrix may go further than the sizes on sale. If one band has them all, it is likely in another unit."""
        option = self._values.option
        unused = sorted(header for header, own in values.items() if not own)
        used = [header for header, own in values.items() if own]
        for header in unused:
            self._page.warn(*header, f"{option!r} has no value here, so this header is not used.")
        if unused and len(used) == 1 and len(values[used[0]]) == len(self._values) > 1:
            self._page.assume(
                *used[0],
                f"every value of {option!r} falls under this one header. If that is meant, remove the others. "
                "If not, write the headers in the units of the option list.",
            )

    def _within(self, band: _Band) -> tuple[Value, ...]:
        if band.values is not None:
            return band.values
        return tuple(value for value, number in self._numbers.items() if band.low <= number <= band.high)

    def _open_bands(
        self, headers: list[Header], bands: dict[Header, _Band], kinds: tuple[str, str]
    ) -> dict[Header, tuple[Value, ...]]:
        """Those of these two kinds, of which the first takes in its own bound. They look back along `headers`."""
        sign = 1 if kinds[0] == "up to" else -1
        values: dict[Header, tuple[Value, ...]] = {}
        for before, header in zip([None, *headers], headers):
            band = bands[header]
            if band.kind not in kinds:
                continue
            if before and bands[before] == band:
                # As under a merged cell.
                values[header] = values.get(before, ())
                continue
            end = sign * band.high, band.kind == kinds[0]
            start = _reach(bands[before], sign) if before else (-_FAR, True)
            if before and end <= start:
                self._page.error(
                    *header,
                    f"{band.kind} {value_of(band.high)} is out of order beside {cell_name(*before)}. "
                    "Put the headers in rising order, or write each as a range, such as 801..1400.",
                )
                continue
            numbers = self._numbers.items()
            values[header] = tuple(value for value, number in numbers if start < (sign * number, True) <= end)
        return values


def _as_shown(quantity: Quantity) -> list[str]:
    """A workbook may have "up to" in a number's format. The number can stand anywhere among its words."""
    words = folded(quantity.unit).split()
    return [" ".join([*words[:at], quantity, *words[at:]]) for at in range(len(words) + 1)]


def _reach(band: _Band, sign: int) -> tuple[Decimal, bool]:
    """How far it goes, upward or downward, and whether it takes in that number itself."""
    if band.kind in (("over", "from") if sign > 0 else ("up to", "under")):
        # It is open toward the band that asks, so nothing says where one ends and the other starts.
        return _FAR, True
    return sign * (band.high if sign > 0 else band.low), band.kind not in ("under", "over")
