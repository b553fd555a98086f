"""Random rules and formulas, as text and as functions on fractions. Nothing here uses viadom."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

#: From the loosest binding to the tightest.
LINK, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, ATOM = range(9)
ORDERS = {
    **dict.fromkeys(["<"], operator.lt),
    **dict.fromkeys(["<=", "≤"], operator.le),
    **dict.fromkeys([">"], operator.gt),
    **dict.fromkeys([">=", "≥"], operator.ge),
}
ARITHMETIC = {
    "+": (operator.add, SUM),
    **dict.fromkeys(["-", "\u2212"], (operator.sub, SUM)),
    **dict.fromkeys(["*", "\u00d7"], (operator.mul, PRODUCT)),
}
#: Many of them put an amount on exactly half a cent.
CONSTANTS = ["2", "3", "7", "10", "0.5", "0.25", "0.005", "0.015", "1.5", "2.75", "0.125", "40", "100"]


class NoNumber(Exception):
    """An option is "none"."""


class Phrase(NamedTuple):
    text: str
    binding: int
    meaning: Callable

    def within(self, binding):
        return self.text if self.binding >= binding else f"({self.text})"


def half_up(number, places):
    units = math.floor(abs(number) * 10**places + Fraction(1, 2))
    return Fraction(units if number >= 0 else -units, 10**places)


def number_in(value):
    if value == "none":
        raise NoNumber
    return Fraction(value)


class Formulas:
    def __init__(self, chance, domains, attributes):
        """`attributes` has the cell of each value, by option and attribute."""
        self.chance = chance
        self.domains = domains
        self.attributes = attributes
        self.numeric = [name for name, values in domains.items() if not str(values[-1]).isalpha()]
        self.has_decimal_commas = chance.random() < 0.3

    def spelt(self, number):
        return str(number).replace(".", ",") if self.has_decimal_commas else str(number)

    def listed(self, texts):
        return ("; " if self.has_decimal_commas else ", ").join(texts)

    def constant(self):
        text = self.chance.choice(CONSTANTS)
        return Phrase(self.spelt(text), ATOM, lambda _, number=Fraction(text): number)

    def term(self, may_be_none):
        if self.chance.random() < 0.25:
            cells = self.attributes["kind"]["rate"]
            return Phrase("kind.rate", ATOM, lambda each: Fraction(cells[each["kind"]]))
        name = self.chance.choice(self.numeric)
        if "none" in self.domains[name] and not may_be_none:
            text = f"if {name} = none then 0 else {name}"
            return Phrase(text, LINK, lambda each: Fraction(0 if each[name] == "none" else each[name]))
        return Phrase(name, ATOM, lambda each: number_in(each[name]))

    def number(self, depth, may_be_none=False):
        """It reads at least one option."""
        if not depth:
            return self.term(may_be_none)
        if self.chance.random() < 0.2:
            return self.of_both_sizes()
        first = self.number(depth - 1, may_be_none)
        is_constant = self.chance.random() < 0.5
        second = self.constant() if is_constant else self.number(self.chance.randrange(depth), may_be_none)
        kinds = (
            [self.arithmetic] * 4 + [self.quotient] * 2 + [self.call, self.rounding, self.choice, self.sign]
        )
        return self.chance.choice(kinds)(first, second)

    def of_both_sizes(self):
        """As makers write them: by area, by the edge, or by the panel."""
        text, function = self.chance.choice(
            [
                ("width * height / 1000", lambda width, height: width * height / 1000),
                ("(width + height) / 40", lambda width, height: (width + height) / 40),
                (
                    "max(width * height / 800; 3)",
                    lambda width, height: Fraction(max(width * height / 800, 3)),
                ),
                ("abs(width - 2 * height)", lambda width, height: abs(width - 2 * height)),
                ("ceil(width / 25) * height", lambda width, height: math.ceil(width / 25) * height),
            ]
        )
        text = self.listed(text.split("; "))
        size = Phrase(text, PRODUCT, lambda each: function(Fraction(each["width"]), Fraction(each["height"])))
        return self.arithmetic(size, self.chance.choice([self.constant(), self.term(may_be_none=False)]))

    def arithmetic(self, first, second):
        first, second = self.chance.sample([first, second], 2)
        sign = self.chance.choice(list(ARITHMETIC))
        operation, binding = ARITHMETIC[sign]
        text = f"{first.within(binding)} {sign} {second.within(binding + 1)}"
        return Phrase(text, binding, lambda each: operation(first.meaning(each), second.meaning(each)))

    def quotient(self, first, _):
        sign = self.chance.choice("/÷")
        if self.chance.random() < 0.6:
            divisor = self.constant()
            text = f"{first.within(PRODUCT)} {sign} {divisor.text}"
            return Phrase(text, PRODUCT, lambda each: first.meaning(each) / divisor.meaning(each))
        divisor = self.term(may_be_none=False)
        shown = divisor.within(ATOM)
        text = f"if {shown} != {shown} * 2 then {first.within(PRODUCT)} {sign} {shown} else 1"
        return Phrase(
            text,
            LINK,
            lambda each: first.meaning(each) / by if (by := divisor.meaning(each)) else Fraction(1),
        )

    def call(self, first, second):
        name, function = self.chance.choice([("min", min), ("max", max)])
        text = f"{name}({self.listed([first.text, second.text])})"
        return Phrase(text, ATOM, lambda each: function(first.meaning(each), second.meaning(each)))

    def rounding(self, first, second):
        inner = self.quotient(first, second)
        text, function = self.chance.choice(
            [
                (f"ceil({inner.text})", math.ceil),
                (f"floor({inner.text})", math.floor),
                (f"round({inner.within(ATOM)})", lambda number: half_up(number, 0)),
                (f"ROUND({self.listed([inner.text, '1'])})", lambda number: half_up(number, 1)),
            ]
        )
        return Phrase(text, ATOM, lambda each: Fraction(function(inner.meaning(each))))

    def choice(self, first, second):
        return self.either(self.simple_condition(), first, second)

    def either(self, test, then, otherwise):
        text = f"if {test.within(OR)} then {then.within(OR)} else {otherwise.within(OR)}"
        return Phrase(text, LINK, lambda each: (then if test.meaning(each) else otherwise).meaning(each))

    def sign(self, first, _):
        return self.chance.choice(
            [
                Phrase(f"-{first.within(ATOM)}", SIGN, lambda each: -first.meaning(each)),
                Phrase(f"abs({first.text})", ATOM, lambda each: abs(first.meaning(each))),
                Phrase(f"{first.within(PRODUCT)} * 15%", PRODUCT, lambda each: first.meaning(each) * 3 / 20),
            ]
        )

    def simple_condition(self):
        name = self.chance.choice(list(self.domains))
        value = self.chance.choice(self.domains[name])
        draw = self.chance.random()
        if name == "kind" and draw < 0.4:
            cells = self.attributes["kind"]["tone"]
            return Phrase(
                f"kind.tone = {cells[value]}", COMPARISON, lambda each: cells[each[name]] == cells[value]
            )
        if name in self.numeric and value != "none" and draw < 0.8:
            return self.comparison(Phrase(name, ATOM, lambda each: number_in(each[name])), Fraction(value))
        if draw < 0.9:
            return Phrase(f"{name} = {self.spelt(value)}", COMPARISON, lambda each: each[name] == value)
        values = self.chance.sample(self.domains[name], 2)
        text = f"{name} not in ({self.listed(map(self.spelt, values))})"
        return Phrase(text, COMPARISON, lambda each: each[name] not in values)

    def comparison(self, number, bound, signs=tuple(ORDERS)):
        sign = self.chance.choice(signs)
        shown = str(bound) if bound.denominator == 1 else f"{bound.numerator} / {bound.denominator}"

        def holds(product):
            try:
                return ORDERS.get(sign, operator.ne)(number.meaning(product), bound)
            except NoNumber:
                return sign == "!="

        return Phrase(f"{number.within(SUM)} {sign} {shown}", COMPARISON, holds)

    def calculated_condition(self):
        """Its bound is a number that occurs, so that < and <= differ."""
        number = self.number(self.chance.randint(1, 2), may_be_none=True)
        product = {
            name: self.chance.choice([each for each in values if each != "none"])
            for name, values in self.domains.items()
        }
        return self.comparison(number, number.meaning(product), (*ORDERS, "!="))

    def condition(self, depth):
        if not depth:
            return self.chance.choice([self.simple_condition, self.calculated_condition])()
        a, b = self.condition(depth - 1), self.condition(self.chance.randrange(depth))
        return self.chance.choice(
            [
                Phrase(
                    f"{a.within(OR)} or {b.within(OR)}", OR, lambda each: a.meaning(each) or b.meaning(each)
                ),
                Phrase(f"not {a.within(NOT)}", NOT, lambda each: not a.meaning(each)),
                Phrase(
                    f"{a.within(OR)} requires {b.within(OR)}",
                    LINK,
                    lambda each: b.meaning(each) or not a.meaning(each),
                ),
                Phrase(
                    f"{a.within(OR)} excludes {b.within(OR)}",
                    LINK,
                    lambda each: not (a.meaning(each) and b.meaning(each)),
                ),
                self.either(self.simple_condition(), a, b),
            ]
        )
