"""What a number format makes a cell show, and when that is what the cell means.

A format may round, group digits or add a currency, and the cell still means its number. But 7 shown as 007 is a code,
0.2 shown as 20% is a percentage, and the word in "12 each" changes a price. xlsx and xls files keep the format, which
is applied here. An ods file keeps the text that is shown.
"""

import operator
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from viadom.formats.parsing.spelling import CURRENCY_SIGNS
from viadom.formats.sheets.grids import Quantity
from viadom.formats.sheets.workbooks.survey import Reading
from viadom.models.matching import Number, without_noise

#: The built-in formats that matter here, which a file need not spell out.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}

_CURRENCY_WORD = r"(?<![^\W\d])(?:CHF|EUR|USD|GBP|kr\.?|zł|Kč)(?![^\W\d])"
#: As in `[$CHF-807] 0.00`, `0.00 "kr"` and `\$0.00`. `[$-407]` only names a language.
_CURRENCY = re.compile(rf"\[\$([^-\]]*)[^\]]*\]|({_CURRENCY_WORD})|([{CURRENCY_SIGNS}])")
_CURRENCY_SHOWN = re.compile(rf"[A-Z]{{0,3}}[{CURRENCY_SIGNS}]|{_CURRENCY_WORD}|\bS?Fr\.")

#: The parts of a format, as in ECMA-376, part 1, section 18.8.31.
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|[Ee][-+]0+|.', re.DOTALL | re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PLACEHOLDERS = ("0", "#", "?")
#: Excel takes no longer format.
_LONGEST_FORMAT = 255

#: A number as any country writes it: grouped, with decimals, with an exponent, or as a fraction.
_PLAIN = (
    r"(?:[1-9][0-9]{0,2}(?:[.,'\u2019\s][0-9]{2,3})*[.,'\u2019\s][0-9]{3}|[1-9][0-9]*|0|(?=[.,][0-9]))"
    r"(?:[.,][0-9]+)?(?:[eE][-+][0-9]+)?(?:(?:\s+[0-9]+)?/[0-9]+)?"
)
_NUMBER_SHOWN = re.compile(rf"(?P<before>[^0-9]*?)(?:{_PLAIN})(?![-.,/\s)]*[0-9])(?P<after>.*)", re.DOTALL)
#: The digits, with whatever stands between them or clings to their front.
_CODE = re.compile(r"(?P<front>[^\s0-9]*)[0-9](?:.*[0-9])?(?:-[^\W\d]\w*)?")
_SIGNS = " -+()\u2212\u2013"


class _Section(NamedTuple):
    """One of the parts that semicolons divide a format into."""

    tokens: tuple[str, ...]
    #: For the numbers that it applies to, as in `[<100]`.
    condition: tuple[str, float] | None


def as_shown(number: float, text: str) -> str:
    """What a cell means that holds `number` and shows `text`: a code, a `Quantity`, or just the `Number`."""
    plain = Number(without_noise(number))
    if len(text) > _LONGEST_FORMAT:
        return plain
    text = " ".join(text.split())
    words = _CURRENCY_SHOWN.sub(" ", text).strip()
    if words == text and (code := _code_in(text, plain)):
        return code
    found = _NUMBER_SHOWN.fullmatch(re.sub(r"(?<![0-9.,])0+(?=[0-9])", "", words, count=1))
    if found is None:
        return plain
    # Some countries write 12.- for a whole amount.
    sides = found["before"].strip(_SIGNS), found["after"].lstrip(".,").strip(_SIGNS)
    unit = " ".join(" ".join(sides).split())
    return Quantity.of(plain, unit) if unit else plain


def is_plain(text: str) -> bool:
    """Whether it shows a number and at most a currency."""
    return re.fullmatch(_PLAIN, _CURRENCY_SHOWN.sub("", text).strip().strip(_SIGNS)) is not None


def _code_in(text: str, number: str) -> str | None:
    """Its digits are those of a whole number, but it is not written as one: 007, 12-345 or M8."""
    found = _CODE.search(text)
    if found is None or (re.sub("[^0-9]", "", found[0]).lstrip("0") or "0") != number:
        return None
    has_letter = any(each.isalpha() or each == "#" for each in found["front"])
    if not has_letter and re.fullmatch(_PLAIN, found[0].removeprefix(found["front"])):
        return None
    return found[0]


def as_percentage(number: float) -> str:
    """With all its decimals, however many are shown."""
    return f"{without_noise(100 * number)}%"


def _as_formatted(number: float, number_format: str) -> str:
    """As `as_shown`, from the cell's format."""
    sections = _sections(number_format)
    if any("%" in section.tokens for section in sections):
        return as_percentage(number)
    return as_shown(number, _shown(abs(number), _section_for(number, sections).tokens))


def readings_of(number_formats: Sequence[str]) -> dict[int, Reading]:
    """By their position, for those formats in which a cell may mean more than its number."""
    readings = {
        each: partial(_as_formatted, number_format=each) for each in set(number_formats) if _is_of_note(each)
    }
    return {at: readings[each] for at, each in enumerate(number_formats) if each in readings}


def _is_of_note(number_format: str) -> bool:
    if len(number_format) > _LONGEST_FORMAT:
        return False
    sections = _sections(number_format)
    if any(section.condition for section in sections):
        return True
    return any(type(_as_formatted(each, number_format)) is not Number for each in (0, 7, -7, 123456789012))


def currencies_in(texts: Iterable[str]) -> set[str]:
    """Those that formats name, or that cells show."""
    return {"".join(found) for each in texts for found in _CURRENCY.findall(each[:_LONGEST_FORMAT])} - {""}


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    # A fourth is for text.
    return [_Section(tuple(tokens), _condition_in(tokens)) for tokens in parts[:3]]


def _condition_in(tokens: list[str]) -> tuple[str, float] | None:
    found = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return (found[1], float(found[2])) if found else None


def _section_for(number: float, sections: list[_Section]) -> _Section:
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None or _COMPARISONS[section.condition[0]](number, section.condition[1]):
                return section
        return _Section(("General",), None)
    place = 1 if number < 0 else 2 if number == 0 else 0
    is_for_numbers = place < len(sections) and "@" not in sections[place].tokens
    return sections[place if is_for_numbers else 0]


def _shown(number: float, tokens: tuple[str, ...]) -> str:
    """Its words and the digits before the point, since rounding and grouping never change what a cell means."""
    point = tokens.index(".") if "." in tokens else len(tokens)
    places = [at for at, token in enumerate(tokens) if token in _PLACEHOLDERS]
    whole = [at for at in places if at < point]
    texts = list(map(_literal, tokens))
    if not places:
        return "".join(
            without_noise(number) if token.casefold() == "general" else text
            for token, text in zip(tokens, texts)
        )
    is_fraction = "/" in tokens[places[0] : places[-1]]
    if is_fraction or whole != places or "," in tokens[places[0] : places[-1]] or number != int(number):
        return "".join([*texts[: places[0]], without_noise(number), *texts[places[-1] + 1 :]])
    digits = str(int(number))
    for at in reversed(whole):
        texts[at] = digits[-1:] or ("0" if tokens[at] == "0" else "")
        digits = digits[:-1]
    texts[whole[0]] = digits + texts[whole[0]]
    return "".join(texts)


def _literal(token: str) -> str:
    """The text that a token shows, whatever the number."""
    if len(token) == 1:
        return "" if token in ".,@" else token
    if token[0] == '"':
        return token[1:-1]
    if token[0] == "\\":
        return token[1]
    # Any currency will do, since `as_shown` drops it. The rest is colour, padding or an exponent.
    return "$" if re.match(r"\[\$[^-\]]", token) else ""
