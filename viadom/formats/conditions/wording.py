"""Finds the names, values, numbers and signs in the text of a condition or a formula."""

import ast
import re
from collections.abc import Callable, Iterator

from viadom.errors import InputError, shortened, unknown_name
from viadom.formats.conditions.brackets import Sentence
from viadom.formats.conditions.numerals import (
    NUMERAL,
    TwoReadings,
    can_be_parted,
    number_of,
    refuse_point_before_thousands,
)
from viadom.formats.conditions.syntax import FUNCTIONS, IMPLIES, PERCENT, Restated, parsed
from viadom.formats.conditions.vocabulary import Term, Vocabulary, term_in
from viadom.formats.parsing.spelling import CURRENCY_SIGNS, as_number, is_list_item, number_in
from viadom.models.expressions import Operand, Variable
from viadom.models.matching import NameMatcher, value_of
from viadom.models.network import Network
from viadom.models.values import Value

_SIGNS = {
    "=": "==",
    "^": "**",
    "÷": "/",
    **dict.fromkeys(["<>", "≠"], "!="),
    **dict.fromkeys(["=<", "≤", "≦", "⩽"], "<="),
    **dict.fromkeys("≥≧⩾", ">="),
    **dict.fromkeys("\u2212\u2013", "-"),
    **dict.fromkeys("\u00d7\u2715\u00b7\u22c5", "*"),
}
_KEYWORDS = ("if", "then", "else", "requires", "excludes", "and", "or", "not", "in", "is")

_QUOTED = r""""(?:[^"\\]|\\.)*+"|'[^']*+'"""
_CURLY = '[\u201c\u201d\u201e][^\u201c\u201d"]*+[\u201c\u201d"]|[\u2018\u2019][^\u2018\u2019]*+[\u2018\u2019]'
_QUOTES = "\"'`\u201c\u201d\u201e\u2018\u2019"
_SPECIAL = re.compile(rf'{_QUOTED}|".*|`([^`]+)`|<=>|[<>=!]=|=>|=', re.DOTALL)
_TOKEN = re.compile(
    rf"(?P<quoted>{_QUOTED})|(?P<curly>{_CURLY})|`(?P<ticked>[^`]+)`"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?(?![\w]))|(?P<word>\w+)|<=>|[<>=!]=|=>|=<|<>|\*\*|//|\S"
)
_TICKED = re.compile(r"`([^`]+)`")
_PIECE = re.compile(r"\w+|\S")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+(?!\w)")
_TWO_ITEMS = re.compile(r"([-+\u2212]?[0-9]+),([0-9]++)(?!\w|\.[0-9])(,[0-9]+)?")
_THEN_OR_ELSE = re.compile(r"\s*+(then|else)\b", re.IGNORECASE)
#: What may follow a whole value.
_END_OF_VALUE = re.compile(
    rf"\s*+(\.?\s*+$|[,;)\]}}=<>≠≤≦⩽≥≧⩾]|!=)|\s++({'|'.join(_KEYWORDS)})\b", re.IGNORECASE
)
_END_OF_NAME = re.compile(
    rf"{_END_OF_VALUE.pattern}|\s*+[-+*/%(^÷\u2212\u2013\u00d7\u2715\u00b7\u22c5]", re.IGNORECASE
)
_START_OF_ATTRIBUTE = re.compile(r"\.(?=[^\W\d]|`)")
_CURRENCY = rf"[A-Z]{{0,3}}[{CURRENCY_SIGNS}]|[^\W\d_]{{2,5}}+(?![^\W\d])\.?"
_CURRENCY_BEFORE = re.compile(rf"({_CURRENCY})\s*+(?=[0-9])")
_CURRENCY_AFTER = re.compile(rf"\s*+({_CURRENCY})")
_ORDER = re.compile(r"\s*+([<>≤≦⩽≥≧⩾]|=<)")
_FACTOR_FOLLOWS = re.compile(r"\s*+[*/÷\u00d7\u2715\u00b7\u22c5]")
_SIGNED_OPERAND = re.compile(r"\s*+[-+\u2212]\S")
_OPERAND = re.compile(r"\s*+[(%]")
_RANGE = re.compile(r"([0-9]+) *(?:\.\.\.?|…) *([0-9]+)")
#: The function with the most similar name would round another way, or take other operands.
_SPREADSHEET_FUNCTIONS = {
    **dict.fromkeys(
        ["roundup", "ceiling", "aufrunden", "obergrenze", "plafond"],
        "Use ceil, with one operand: ceil(width / 100) * 100 rounds up to a hundred.",
    ),
    **dict.fromkeys(
        ["rounddown", "trunc", "int", "abrunden", "untergrenze", "ganzzahl", "plancher"],
        "Use floor, with one operand: floor(width / 100) * 100 rounds down to a hundred.",
    ),
    **dict.fromkeys(["mround", "vrunden"], "Use round: round(width / 50) * 50 is the nearest fifty."),
    **dict.fromkeys(["wenn", "si"], "Write: if A then B else C."),
}
#: A longer name needs quotes or backticks.
_LONGEST = 300


def literally(network: Network, text: str) -> Restated:
    """Names are taken just as they are spelt, and no word but Python's own is special."""
    restated = Restated()

    def in_python(found: re.Match[str]) -> str:
        if found[1]:
            return f" {restated.stand_in(Variable(network[found[1]].name))} "
        return {"=": "==", "=>": IMPLIES}.get(found[0], found[0])

    restated.source = _SPECIAL.sub(in_python, text).strip()
    return restated


class Freely:
    """Reads a condition as a person words it: `If Saddle height > 72,5 then colour = sky blue.`"""

    def __init__(
        self, vocabulary: Vocabulary, text: str, is_currency: Callable[[str], bool] | None = None
    ) -> None:
        """With `is_currency`, the text is a formula for an amount."""
        self._vocabulary = vocabulary
        # A spreadsheet's formulas start with this sign.
        self._text = text.strip().removeprefix("=")
        self._is_currency = is_currency
        self._sentence = Sentence()
        self._at = 0
        #: Where the last numeral ended.
        self._end_of_numeral = -1
        #: The last numeral that was all of one side of a comparison, if no operand has come since.
        self._bound = ""
        #: If semicolons part the lists, every comma belongs to a number.
        self._has_semicolons = ";" in text and not vocabulary.has_semicolons and ";" in _SPECIAL.sub("", text)

    def restated(self) -> Restated:
        while token := _TOKEN.search(self._text, self._at):
            self._at = token.start()
            if (operand := self._operand(token)) is not None:
                self._add_operand(operand)
            elif not self._add_numeral():
                self._add_word(token)
        return self._sentence.restated()

    @property
    def _commas_part_items(self) -> bool:
        return self._sentence.is_in_a_list and not self._has_semicolons

    def _add_operand(self, operand: Operand) -> None:
        bound = self._bound
        self._bound = ""
        if term := term_in(operand):
            column = self._vocabulary.column(term)
            self._sentence.has_fractions |= column.has_decimals
            if column.has_thousands and not _FACTOR_FOLLOWS.match(self._text, self._at):
                refuse_point_before_thousands(bound)
        elif isinstance(operand, str):
            self._sentence.has_fractions |= as_number(operand) is not None
        self._sentence.add_operand(operand)

    def _add_word(self, token: re.Match[str]) -> None:
        word = token[0].casefold()
        if (token["word"] or token["number"]) and not self._is_reserved(token):
            raise self._unknown(token)
        if word in _QUOTES:
            raise InputError(f"The quotation mark {word} is never closed. Add the one that closes it.")
        if word == "#":
            raise InputError('"#" is not supported in a condition. Put an odd value in "quotes".')
        self._at = token.end()
        if word in (",", ";") and _THEN_OR_ELSE.match(self._text, self._at):
            return
        if word == "%" and self._is_per_cent(token):
            word = PERCENT
        elif word == ";" and self._has_semicolons:
            word = ","
        elif word == "," and self._has_semicolons:
            raise InputError("Both commas and semicolons part the lists here. Use only one of the two.")
        word = _SIGNS.get(word, word)
        self._sentence.has_fractions |= word in ("/", PERCENT)
        self._sentence.add_word(word)

    def _is_reserved(self, token: re.Match[str]) -> bool:
        """Whether it is a word of the language, or a function that is called."""
        word = token[0].casefold()
        following = _PIECE.search(self._text, token.end()) if word in FUNCTIONS else None
        return word in _KEYWORDS or (following is not None and following[0] == "(")

    def _is_per_cent(self, sign: re.Match[str]) -> bool:
        """Before an operand, the sign gives the remainder of a division."""
        clings_to_numeral = sign.start() == self._end_of_numeral
        if _SIGNED_OPERAND.match(self._text, sign.end()):
            return clings_to_numeral
        if _END_OF_NAME.match(self._text, sign.end()) and not _OPERAND.match(self._text, sign.end()):
            return True
        if clings_to_numeral and not self._text[sign.end()].isalnum():
            raise InputError(
                "A percentage needs * after it, as in 10% * width. For a remainder, write 10 % n."
            )
        return False

    # Names and values

    def _operand(self, token: re.Match[str]) -> Operand | None:
        subject = self._sentence.subject()
        if token["ticked"]:
            self._at = token.end()
            name = self._vocabulary.variable(token["ticked"])
            return self._with_attribute(name or self._vocabulary.network[token["ticked"]].name)
        if token["quoted"] or token["curly"]:
            self._at = token.end()
            return self._quoted(token[0], subject)
        if subject and (value := self._value(subject)) is not None:
            return value
        is_reserved = self._is_reserved(token)
        for text, end in self._phrases(self._vocabulary.longest_variable):
            is_more = end > token.end() or (token["word"] and not is_reserved)
            is_whole = _END_OF_NAME.match(self._text, end) or _START_OF_ATTRIBUTE.match(self._text, end)
            if is_more and is_whole and (name := self._vocabulary.variable(text)):
                self._at = end
                return self._with_attribute(name)
        return None if subject or is_reserved else self._value(None)

    def _with_attribute(self, variable: str) -> Operand:
        """The variable has been read. It may have a point and the name of an attribute after it."""
        if not _START_OF_ATTRIBUTE.match(self._text, self._at):
            return Variable(variable)
        self._at += 1
        names = NameMatcher(self._vocabulary.attribute_names(variable))
        if ticked := _TICKED.match(self._text, self._at):
            phrases = [(ticked[1], ticked.end())]
        else:
            phrases = [
                each for each in self._phrases(names.longest) if _END_OF_NAME.match(self._text, each[1])
            ]
        for text, end in phrases:
            if len(found := names.matches(text)) == 1:
                self._at = end
                return Term(variable, found[0]).as_operand()
        raise self._vocabulary.unknown_attribute(variable, ticked[1] if ticked else self._up_to(_END_OF_NAME))

    def _phrases(self, most_ascii: int) -> Iterator[tuple[str, int]]:
        """The texts that start here and cut no word, with their ends. The longest comes first."""
        ends = []
        for piece in _PIECE.finditer(self._text, self._at, self._at + _LONGEST):
            if piece[0].isascii():
                most_ascii -= len(piece[0])
            if most_ascii < 0:
                break
            ends.append(piece.end())
        return ((self._text[self._at : end], end) for end in reversed(ends))

    def _value(self, subject: Term | None) -> Value | None:
        if subject and self._commas_part_items:
            self._refuse_two_readings(subject)
        for text, end in self._phrases(self._vocabulary.longest_value(subject)):
            if not _END_OF_VALUE.match(self._text, end):
                continue
            value = self._vocabulary.value(text, subject)
            # Unless it is compared with a term, a number has nothing to do with any term's values.
            if value is None or (
                subject is None and NUMERAL.fullmatch(text) and as_number(value) is not None
            ):
                continue
            is_cut = _DECIMAL_COMMA.match(self._text, self._at) and "," not in text
            if not self._lists(text, subject) and (not is_cut or self._commas_part_items):
                self._at = end
                return value
        return None

    def _lists(self, text: str, subject: Term | None) -> bool:
        """In `size in (100,200)` the comma parts two values, even if 100200 is a third."""
        items = [item.strip() for item in text.split(",")]
        if not self._commas_part_items or len(items) == 1:
            return False
        return all(self._is_item(item, subject) for item in items)

    def _is_item(self, text: str, subject: Term | None) -> bool:
        value = self._vocabulary.value(text, subject)
        return value is not None and is_list_item(text, value)

    def _refuse_two_readings(self, subject: Term) -> None:
        """As in `z in (1,5)`, if 1, 5 and 1.5 are all values."""
        column = self._vocabulary.column(subject)
        if not column.has_decimals or not (found := _TWO_ITEMS.match(self._text, self._at)):
            return
        first, second, third = found.groups()
        joined = number_in(f"{first},{second}")
        if not joined or value_of(joined) not in column.values_by_cell or not self._is_item(first, subject):
            return
        if self._is_item(second, subject) or (third and self._vocabulary.value(second + third, subject)):
            raise TwoReadings(
                f"'{first},{second}' could be one value of {str(subject)!r} or two. "
                f"Write {value_of(joined)} for one, or '{first}, {second}' with a space for two."
            )

    def _quoted(self, quoted: str, subject: Term | None) -> Value:
        node = parsed(quoted)
        text = str(node.value) if isinstance(node, ast.Constant) else quoted[1:-1]
        value = self._vocabulary.value(text, subject)
        if value is None and subject:
            return self._vocabulary.column(subject).matcher.value(text)
        if value is None and self._vocabulary.variable(text):
            raise InputError(f"Put a variable in `backticks`, not in quotes: `{text}`.")
        return text if value is None else value

    def _unknown(self, token: re.Match[str]) -> InputError:
        if subject := self._sentence.subject():
            column = self._vocabulary.column(subject)
            text = self._up_to(_END_OF_VALUE)
            # This raises if the text could be two values, which is a better message than that it is none.
            column.matcher.find(text)
            if found := _RANGE.match(text):
                return InputError(
                    f"A condition has no ranges. Write {found[1]} <= {subject} <= {found[2]} for {found[0]}."
                )
            return unknown_name("value", text, column.values_by_cell, f" for {str(subject)!r}")
        text = self._up_to(_END_OF_NAME)
        if token[0][0].isdigit():
            return InputError(
                f"{shortened(text, 60)!r} is not a number. Write it as 1200 or 12.5, with no unit, and * for times."
            )
        if self._text.startswith("(", token.end()):
            if cure := _SPREADSHEET_FUNCTIONS.get(text.casefold()):
                return InputError(f"Unknown function {text!r}. {cure}")
            return unknown_name("function", text, FUNCTIONS)
        return unknown_name("variable", text, self._vocabulary.network.variables)

    def _up_to(self, ending: re.Pattern[str]) -> str:
        rest = self._text[self._at : self._at + _LONGEST]
        end = ending.search(rest, len(_PIECE.findall(rest)[0]))
        return rest[: end.start()] if end else rest

    # Numbers

    def _add_numeral(self) -> bool:
        """If one starts here. In a formula it may have a currency on either side."""
        before = _CURRENCY_BEFORE.match(self._text, self._at)
        start = before.end() if before and self._names_a_currency(before[1]) else self._at
        if not (found := NUMERAL.match(self._text, start)):
            return False
        end = self._after_currency(found.end())
        if not _END_OF_NAME.match(self._text, end):
            return False
        if self._commas_part_items and can_be_parted(found[0]):
            self._sentence.add_numerals(found[0])
        elif (number := number_of(found[0])) is not None:
            if self._may_have_thousands(end):
                refuse_point_before_thousands(found[0])
            is_bound = self._sentence.starts_a_condition and _ORDER.match(self._text, end)
            self._add_operand(number)
            self._bound = found[0] if is_bound else ""
        else:
            raise InputError(f"{shortened(found[0], 60)!r} is not a number. Write it as 1200 or 12.5.")
        self._at = end
        self._end_of_numeral = end
        return True

    def _after_currency(self, end: int) -> int:
        after = _CURRENCY_AFTER.match(self._text, end)
        return after.end() if after and self._names_a_currency(after[1]) else end

    def _names_a_currency(self, text: str) -> bool:
        return self._is_currency is not None and text.casefold() not in _KEYWORDS and self._is_currency(text)

    def _may_have_thousands(self, end: int) -> bool:
        """Whether 1.125 is in doubt here, as it is in an amount, or as the bound of an option in the thousands."""
        bounded = self._sentence.bounded()
        if bounded and not _FACTOR_FOLLOWS.match(self._text, end):
            return self._vocabulary.column(bounded).has_thousands
        return self._is_currency is not None
