"""Puts the words of a condition together in Python's syntax. It pairs brackets, and "if" with "then" and "else"."""

from dataclasses import dataclass, field

from viadom.errors import InputError, shortened
from viadom.formats.conditions.numerals import TwoReadings, are_parted, can_be_joined, number_of
from viadom.formats.conditions.syntax import EXCLUDES, FUNCTIONS, IF, IMPLIES, Restated
from viadom.formats.conditions.vocabulary import Term, term_in
from viadom.models.expressions import Operand

_LINKS = {"=>": IMPLIES, "requires": IMPLIES, "excludes": EXCLUDES}
_OPENING = ("(", "[", "{")
_CLOSING = (")", "]", "}")
#: Python's parser takes no more.
_MOST_BRACKETS = 200
#: The fewest and the most operands that make sense, where `FUNCTIONS` leaves that open.
_OPERANDS = {"min": (2, None), "max": (2, None), "sum": (2, None), "round": (1, 2)}
_UNPAIRED = '"if" and "then" do not pair up. Write: if A then B.'


@dataclass
class _Bracket:
    #: The function whose operands it lists, or "in", or "" if it lists nothing.
    owner: str = ""
    #: The term whose values it lists.
    subject: Term | None = None
    #: For each "if" that is open, the last of its words so far.
    ifs: list[str] = field(default_factory=list)
    items: int = 1
    #: Numerals such as 27,5, which may be one item or several, by their position in the sentence.
    numerals: dict[int, str] = field(default_factory=dict)


class Sentence:
    def __init__(self) -> None:
        self._restated = Restated()
        self._parts: list[str] = []
        self._brackets = [_Bracket()]
        #: Whether anything so far can be a number that is not whole.
        self.has_fractions = False

    @property
    def is_in_a_list(self) -> bool:
        return bool(self._brackets[-1].owner)

    @property
    def starts_a_condition(self) -> bool:
        return self._last in ("", "(", ",", "and", "or", "not", IMPLIES, EXCLUDES)

    def subject(self) -> Term | None:
        """The term that the next operand is tested for equality with."""
        match self._parts[-3:]:
            case [*_, "(" | "[" | "{" | ","]:
                return self._brackets[-1].subject
            case [name, "not", "in"] | [*_, name, "==" | "!=" | "in"]:
                return self._term(name)
        return None

    def bounded(self) -> Term | None:
        """The term that the next operand is a bound for."""
        match self._parts[-2:]:
            case [name, "<" | "<=" | ">" | ">="]:
                return self._term(name)
        return None

    def add_operand(self, operand: Operand) -> None:
        self._parts.append(self._restated.stand_in(operand))

    def add_numerals(self, numeral: str) -> None:
        """What its commas mean is known only when the list ends."""
        self._brackets[-1].numerals[len(self._parts)] = numeral
        self.add_operand(numeral)

    def add_word(self, word: str) -> None:
        if word == "if":
            self._open_if()
        elif word in ("then", "else"):
            self._continue_if(word)
        elif word in _OPENING:
            self._open(word)
        elif word in _CLOSING:
            self._close(word)
        elif word == ",":
            self._close_ifs()
            self._brackets[-1].items += 1
            self._parts.append(word)
        elif word in _LINKS and self._brackets[-1].ifs[-1:] == ["if"]:
            raise InputError(_UNPAIRED)
        else:
            self._parts.append(_LINKS.get(word, word))

    def restated(self) -> Restated:
        if self._last == ".":
            self._parts.pop()
        self._close_ifs()
        if len(self._brackets) > 1:
            raise InputError("A bracket is opened, but never closed. Add the one that closes it.")
        self._restated.source = " ".join(self._parts).strip()
        return self._restated

    @property
    def _last(self) -> str:
        return self._parts[-1] if self._parts else ""

    def _term(self, part: str) -> Term | None:
        return term_in(self._restated.stand_ins.get(part))

    def _open_if(self) -> None:
        ifs = self._brackets[-1].ifs
        if ifs[-1:] == ["if"] or self._last not in ("", "(", ",", IMPLIES, EXCLUDES):
            raise InputError('"if" is out of place. Write: if A then B, in parentheses if it is a part.')
        ifs.append("if")
        self._parts += [IF, "("]

    def _continue_if(self, word: str) -> None:
        ifs = self._brackets[-1].ifs
        while word == "else" and ifs[-1:] == ["else"]:
            ifs.pop()
            self._parts.append(")")
        if word == "then" and ifs[-1:] != ["if"]:
            raise InputError(_UNPAIRED)
        if word == "else" and ifs[-1:] != ["then"]:
            raise InputError('"else" has no "if" and "then" before it. Write: if A then B else C.')
        if self._last in ("(", ","):
            raise InputError(f'Something is missing before "{word}". Write: if A then B else C.')
        ifs[-1] = word
        self._parts.append(",")

    def _close_ifs(self) -> None:
        ifs = self._brackets[-1].ifs
        if "if" in ifs:
            raise InputError('"if" has no "then". Write: if A then B, or if A then B else C.')
        if "then" in ifs and "else" in ifs[ifs.index("then") :]:
            raise InputError('"else" could belong to either "if". Put the inner one in parentheses.')
        if ifs and self._last == ",":
            raise InputError(f'Something is missing after "{ifs[-1]}". Write: if A then B else C.')
        self._parts += [")"] * len(ifs)
        ifs.clear()

    def _open(self, word: str) -> None:
        if len(self._brackets) > _MOST_BRACKETS:
            raise InputError(f"More than {_MOST_BRACKETS} brackets are open at once. Use fewer.")
        if self._last == "in":
            bracket = _Bracket("in", self.subject())
        elif self._last in FUNCTIONS:
            bracket = _Bracket(self._last)
        elif word == "(":
            bracket = _Bracket()
        else:
            # As in min([a, b]).
            bracket = _Bracket(self._brackets[-1].owner or "in")
        self._brackets.append(bracket)
        self._parts.append(word)

    def _close(self, word: str) -> None:
        self._close_ifs()
        if len(self._brackets) == 1:
            raise InputError(f'"{word}" closes no bracket. Remove it, or add the one that opens.')
        bracket = self._brackets.pop()
        if bracket.numerals:
            is_parted = self._parts_its_numerals(bracket)
            for position, numeral in bracket.numerals.items():
                pieces = numeral.split(",") if is_parted or not can_be_joined(numeral) else [numeral]
                self._parts[position] = " , ".join(map(self._stand_in_for_number, pieces))
        self._parts.append(word)

    def _parts_its_numerals(self, bracket: _Bracket) -> bool:
        doubtful = [numeral for numeral in bracket.numerals.values() if can_be_joined(numeral)]
        # A value with a decimal comma has been found by now, so what is left lists other numbers.
        if not doubtful or bracket.subject:
            return True
        if bracket.owner in ("in", "all_different", "all_equal"):
            has_other_commas = bracket.owner == "in" and bracket.items > 1
            if self.has_fractions or has_other_commas:
                raise TwoReadings.of(doubtful[0])
            return True
        if bracket.owner == "round" and not self._may_end_in_places(bracket):
            return False
        certain = sum(each.count(",") for each in bracket.numerals.values() if not can_be_joined(each))
        arity = FUNCTIONS[bracket.owner][0]
        fewest, most = (arity, arity) if arity else _OPERANDS[bracket.owner]
        return are_parted(doubtful, bracket.items + certain, fewest, most)

    def _may_end_in_places(self, bracket: _Bracket) -> bool:
        """The second operand of round is a single digit."""
        return bracket.numerals.get(len(self._parts) - 1, "")[-2:-1] == ","

    def _stand_in_for_number(self, numeral: str) -> str:
        if (number := number_of(numeral)) is None:
            raise InputError(f"{shortened(numeral, 60)!r} is not a number. Write it as 1200 or 12.5.")
        self.has_fractions |= isinstance(number, str)
        return self._restated.stand_in(number)
