"""Restates a condition in Python's syntax, with a stand-in for each name that Python could not read."""

import ast
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from viadom.errors import InputError, unknown_name
from viadom.formats.parsing.spelling import as_number, certain_number_in, is_list_item, number_in
from viadom.models.expressions import Operand, Variable
from viadom.models.matching import NameMatcher, Number, ValueMatcher, value_of
from viadom.models.network import Network
from viadom.models.values import Value

IMPLIES, EXCLUDES = "__implies__", "__excludes__"
# Python's conditional binds more loosely than "or" and groups from the right, as an implication does.
_IMPLIES, _EXCLUDES = f" if {IMPLIES} else ", f" if {EXCLUDES} else "
_LINKS = {"=>": _IMPLIES, "then": _IMPLIES, "requires": _IMPLIES, "excludes": _EXCLUDES}
_SIGNS = {"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "\u2212": "-"}
_KEYWORDS = ("if", "then", "else", "requires", "excludes", "and", "or", "not", "in", "is")

_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_CURLY = '[\u201c\u201d\u201e][^\u201c\u201d"]*[\u201c\u201d"]|[\u2018\u2019][^\u2018\u2019]*[\u2018\u2019]'
_SPECIAL = re.compile(rf"{_QUOTED}|`([^`]+)`|<=>|[<>=!]=|=>|=")
_TOKEN = re.compile(
    rf"(?P<quoted>{_QUOTED})|(?P<curly>{_CURLY})|`(?P<ticked>[^`]+)`"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?(?![\w]))|(?P<word>\w+)|<=>|[<>=!]=|=>|<>|\*\*|//|\S"
)
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+(?!\w)")
_PIECE = re.compile(r"\w+|\S")
#: What may follow a whole value.
_END_OF_VALUE = re.compile(rf"\s*(\.?\s*$|[,)\]}}=<>≠≤≥]|!=)|\s+({'|'.join(_KEYWORDS)})\b", re.IGNORECASE)
_END_OF_NAME = re.compile(rf"{_END_OF_VALUE.pattern}|\s*[-+*/%(]", re.IGNORECASE)
#: A longer name needs quotes or backticks.
_LONGEST = 300


@dataclass
class Restated:
    source: str = ""
    stand_ins: dict[str, Operand] = field(default_factory=dict)

    def stand_in(self, operand: Operand) -> str:
        name = f"__operand_{len(self.stand_ins)}__"
        self.stand_ins[name] = operand
        return name


def parsed(source: str) -> ast.expr | None:
    try:
        # Python's advice on style is no use to someone who is not writing Python.
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def literally(network: Network, text: str) -> Restated:
    """Names are taken just as they are spelt, and no word but Python's own is special."""
    restated = Restated()

    def in_python(found: re.Match[str]) -> str:
        if found[1]:
            return f" {restated.stand_in(Variable(network[found[1]].name))} "
        return {"=": "==", "=>": _IMPLIES}.get(found[0], found[0])

    restated.source = _SPECIAL.sub(in_python, text).strip()
    return restated


class Vocabulary:
    """The variables and values that a phrase of a condition names. One that could name two names neither."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._variables = NameMatcher(network.variables)
        self._matchers: dict[str, ValueMatcher] = {}

    def variable(self, text: str) -> str | None:
        names = self._variables.matches(text)
        return names[0] if len(names) == 1 else None

    def value(self, text: str, variable: str | None) -> Value | None:
        """A value of `variable` or, with none, a text value of any."""
        if variable is None:
            return self._text_value(text)
        # A condition may hold any number, so 1.125 is that number even if only 1125 is a value.
        is_a_number = as_number(text) is not None
        values = self.matcher(variable).matches(Number(text) if is_a_number else text)
        if len(values) != 1:
            return None
        # In `a = yes`, a variable that is named "yes" comes before the 1 that the word can stand for.
        if isinstance(values[0], int) and number_in(text) is None and self.variable(text):
            return None
        return values[0]

    @property
    def longest_variable(self) -> int:
        return self._variables.longest

    def longest_value(self, variable: str | None) -> int:
        """A value of a known variable may be a number, which has spellings of many lengths."""
        return self._text_values.longest if variable is None else _LONGEST

    def matcher(self, variable: str) -> ValueMatcher:
        if variable not in self._matchers:
            self._matchers[variable] = ValueMatcher(variable, self.network.index.offsets(variable))
        return self._matchers[variable]

    def _text_value(self, text: str) -> str | None:
        values = self._text_values.matches(text)
        if len(values) != 1:
            return None
        # The 2 of `a > 2` is a number, even if some variable has the value "②".
        if number_in(text) is not None and values[0] != text:
            return None
        return values[0]

    @cached_property
    def _text_values(self) -> NameMatcher:
        domains = self.network.domains.values()
        return NameMatcher(value for domain in domains for value in domain if isinstance(value, str))


@dataclass
class _Bracket:
    #: Whether commas part its items. Elsewhere a comma between digits is a decimal comma.
    is_list: bool = False
    #: The variable whose values it lists.
    subject: str | None = None
    awaits_then: bool = False


class Freely:
    """Reads a condition as a person words it: `If Saddle height > 72,5 then colour = sky blue.`"""

    def __init__(self, vocabulary: Vocabulary, functions: Collection[str], text: str) -> None:
        self._vocabulary, self._functions, self._text = vocabulary, functions, text
        self._restated, self._parts, self._brackets = Restated(), list[str](), [_Bracket()]
        self._at = 0

    def restated(self) -> Restated:
        while token := _TOKEN.search(self._text, self._at):
            self._at = token.start()
            if (operand := self._operand(token)) is not None:
                self._parts.append(self._restated.stand_in(operand))
            else:
                self._at = token.end()
                self._add(token[0].casefold())
        if self._brackets[-1].awaits_then:
            raise InputError('"if" has no "then". Write: if A then B.')
        self._restated.source = " ".join(self._parts).removesuffix(".").strip()
        return self._restated

    def _add(self, word: str) -> None:
        bracket, last = self._brackets[-1], "".join(self._parts[-1:])
        if word == "if":
            if bracket.awaits_then or last not in ("", "(", ",", _IMPLIES, _EXCLUDES):
                raise InputError('"if" is out of place. Write: if A then B, in parentheses if it is a part.')
            bracket.awaits_then = True
            return
        if word in _LINKS or word in (")", "]", "}"):
            if bracket.awaits_then != (word == "then"):
                raise InputError('"if" and "then" do not pair up. Write: if A then B.')
            bracket.awaits_then = False
            if word == "then" and last == ",":
                self._parts.pop()
        if word in ("(", "[", "{"):
            is_list = last == "in" or last in self._functions or word != "("
            self._brackets.append(_Bracket(is_list, self._subject() if last == "in" else None))
        elif word in (")", "]", "}") and len(self._brackets) > 1:
            self._brackets.pop()
        elif word == "#":
            raise InputError('"#" is not supported in a condition. Put an odd value in "quotes".')
        self._parts.append(_LINKS.get(word) or _SIGNS.get(word, word))

    def _subject(self) -> str | None:
        """The variable that the next operand is compared with."""
        match self._parts[-3:]:
            case [*_, "(" | "[" | "{" | ","]:
                return self._brackets[-1].subject
            case [name, "not", "in"] | [*_, name, "==" | "!=" | "in"]:
                operand = self._restated.stand_ins.get(name)
                return operand.name if isinstance(operand, Variable) else None
        return None

    def _operand(self, token: re.Match[str]) -> Operand | None:
        subject = self._subject()
        if token["ticked"]:
            self._at = token.end()
            name = self._vocabulary.variable(token["ticked"])
            return Variable(name or self._vocabulary.network[token["ticked"]].name)
        if token["quoted"] or token["curly"]:
            self._at = token.end()
            return self._quoted(token[0], subject)
        if subject and (value := self._value(subject)) is not None:
            return value
        is_keyword = token[0].casefold() in _KEYWORDS
        is_call = token[0].casefold() in self._functions and self._text[token.end() :].lstrip()[:1] == "("
        for text, end in self._phrases(self._vocabulary.longest_variable):
            is_more = end > token.end() or (token["word"] and not is_keyword and not is_call)
            if is_more and _END_OF_NAME.match(self._text, end) and (name := self._vocabulary.variable(text)):
                self._at = end
                return Variable(name)
        if not subject and not is_keyword and not is_call and (value := self._value(None)) is not None:
            return value
        if token["number"] and (number := self._number(token)) is not None:
            return number
        if (token["word"] or token["number"]) and not is_keyword and not is_call:
            raise self._unknown(subject, token)
        return None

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

    def _value(self, subject: str | None) -> Value | None:
        for text, end in self._phrases(self._vocabulary.longest_value(subject)):
            if not _END_OF_VALUE.match(self._text, end):
                continue
            value = self._vocabulary.value(text, subject)
            if value is not None and not self._lists(text, subject):
                is_cut = _DECIMAL_COMMA.match(self._text, self._at) and "," not in text
                if not is_cut or self._brackets[-1].is_list:
                    self._at = end
                    return value
        return None

    def _lists(self, text: str, subject: str | None) -> bool:
        """In `gears in (1,8)` the comma parts two values, even if 1.8 is a third."""
        items = [item.strip() for item in text.split(",")]
        if not self._brackets[-1].is_list or len(items) == 1:
            return False
        values = [self._vocabulary.value(item, subject) for item in items]
        return all(value is not None and is_list_item(item, value) for item, value in zip(items, values))

    def _quoted(self, quoted: str, subject: str | None) -> Value:
        node = parsed(quoted)
        text = str(node.value) if isinstance(node, ast.Constant) else quoted[1:-1]
        value = self._vocabulary.value(text, subject)
        if value is None and subject:
            return self._vocabulary.matcher(subject).value(text)
        if value is None and self._vocabulary.variable(text):
            raise InputError(f"Put a variable in `backticks`, not in quotes: `{text}`.")
        return text if value is None else value

    def _number(self, token: re.Match[str]) -> Value | None:
        with_comma = None if self._brackets[-1].is_list else _DECIMAL_COMMA.match(self._text, self._at)
        found = with_comma or token
        number = certain_number_in(found[0])
        if number is None or not _END_OF_NAME.match(self._text, found.end()):
            return None
        self._at = found.end()
        return value_of(number)

    def _unknown(self, subject: str | None, token: re.Match[str]) -> InputError:
        network = self._vocabulary.network
        end = (_END_OF_VALUE if subject else _END_OF_NAME).search(self._text, token.end())
        text = self._text[self._at : end.start() if end else None]
        if subject:
            # This raises if the text could be two values, which is a better message than that it is none.
            self._vocabulary.matcher(subject).find(text)
            return unknown_name("value", text, [*network.domains[subject]], f" for {subject!r}")
        if self._text[token.end() :].startswith("("):
            return unknown_name("function", text, self._functions)
        return unknown_name("variable", text, network.variables)
