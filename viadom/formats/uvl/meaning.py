"""What a parsed constraint means. All that belongs to a feature which is not selected is 0, false or empty."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from viadom.errors import FormatError, unknown_name
from viadom.formats.features.trees import NUMBER, exact_number
from viadom.formats.parsing.draft import Draft
from viadom.formats.uvl.arithmetic import Arithmetic, Number, constant, weighted
from viadom.formats.uvl.formulas import COMPARISONS, Node, Term
from viadom.formats.uvl.syntax import name_in
from viadom.models.builders.basic import maximum, sum_of
from viadom.models.expressions import Expression
from viadom.models.features import Attribute, Feature, features_in
from viadom.models.operators import CONNECTIVES


@dataclass
class Meaning:
    """For the constraints of one file."""

    draft: Draft
    #: Those of the whole model, by the names that the outermost file calls them.
    features: Mapping[str, Feature]
    #: This file's root, and what stands before its names in the whole model.
    root: Feature
    prefix: str
    #: The String features, whose texts have no variable.
    strings: Collection[str]
    reads_attributes: bool = False

    def condition(self, term: Term) -> Expression:
        if isinstance(term, str):
            feature, value = self._reference(term)
            selected = self.draft.variable(feature.name)
            if value is None or value is True:
                return selected
            if value is False:
                return selected & ~selected
            raise FormatError(f"{term} is not true or false. Compare it with something.")
        if term.operator in CONNECTIVES:
            return Expression(term.operator, tuple([self.condition(operand) for operand in term.operands]))
        if term.operator not in COMPARISONS.values():
            raise FormatError("a number stands where a condition is needed. Compare it with something.")
        left, right = self._codes(term) or map(self._number, term.operands)
        return Arithmetic(self.draft).comparison(term.operator, left, right)

    def _codes(self, comparison: Node) -> list[Number] | None:
        """For two texts, numbers that are equal exactly where the texts are."""
        texts = [text for text in map(self._text, comparison.operands) if text]
        if not texts:
            return None
        if len(texts) < 2 or comparison.operator not in ("eq", "ne"):
            raise FormatError("a text can only be compared with another, in single quotes, by == or !=.")
        codes = {"": 0}
        return [self._if_selected(owner, codes.setdefault(text, len(codes))) for owner, text in texts]

    def _text(self, term: Term) -> tuple[Feature | None, str] | None:
        """The feature that it belongs to, if any, and the text."""
        if not isinstance(term, str) or NUMBER.fullmatch(term):
            return None
        if term[0] == "'":
            return None, term[1:-1]
        feature, value = self._read(term)
        return (feature, value) if isinstance(value, str) else None

    def _number(self, term: Term) -> Number:
        if isinstance(term, str):
            return (
                constant(Fraction(exact_number(term))) if NUMBER.fullmatch(term) else self._named_number(term)
            )
        arithmetic = Arithmetic(self.draft)
        match term.operator, term.operands:
            case "add", operands:
                return arithmetic.total([self._number(operand) for operand in operands])
            case "mul", operands:
                return arithmetic.product([self._number(operand) for operand in operands])
            case "neg", [operand]:
                return arithmetic.negative(self._number(operand))
            case "inverse", [operand]:
                return arithmetic.inverse(self._number(operand))
            case "floor" | "ceil" as rounding, [str(reference)]:
                return self._named_number(reference, rounding)
            case "len", [str(reference)]:
                if (text := self._text(reference)) is None:
                    raise FormatError(f"len() takes a text, which {reference} is not.")
                return self._if_selected(text[0], len(text[1]))
            case "sum" | "avg" as function, references:
                return self._aggregate(function, [name_in(str(each)) or "" for each in references])
        raise FormatError("a condition stands where a number is needed. Write a < b & b < c for a < b < c.")

    def _named_number(self, token: str, rounding: str | None = None) -> Number:
        feature, value = self._read(token)
        if value is None and feature.integer is not None:
            return Number(weighted([(self.draft.variable(feature.integer), Fraction(1))]))
        if value is None:
            raise FormatError(f"{token} is a Boolean feature, not a number. Name one of its attributes.")
        exact = _as_fraction(value, token)
        return self._if_selected(feature, getattr(math, rounding)(exact) if rounding else exact)

    def _if_selected(self, feature: Feature | None, value: Fraction | int) -> Number:
        if feature is None:
            return constant(Fraction(value))
        return Number(weighted([(self.draft.variable(feature.name), Fraction(value))]))

    def _aggregate(self, function: str, names: list[str]) -> Number:
        """Over the selected features that have the attribute. The average of none is 0."""
        self.reads_attributes, top = True, self.root
        if len(names) == 2:
            # The feature comes first, but the language's own examples have it in either place.
            if self.prefix + names[0] not in self.features and self.prefix + names[1] in self.features:
                names.reverse()
            if self.prefix + names[0] not in self.features:
                raise unknown_name("feature", self.prefix + names[0], self.features)
            top = self.features[self.prefix + names[0]]
        key, features = names[-1], list(features_in(top))
        self.draft.spend("terms", len(features))
        terms = [
            (self.draft.variable(each.name), _as_fraction(value, f"{each.name}.{key}"))
            for each in features
            if (value := _attribute(each.attributes, key)) is not None
        ]
        if not terms:
            keys = dict.fromkeys(key for each in features for key in each.attributes)
            raise unknown_name("attribute", key, keys, f" in {top.name!r} and beneath it")
        if function == "sum":
            return Number(weighted(terms))
        count = weighted([(maximum([sum_of(variable for variable, _ in terms), 1]), Fraction(1))])
        count.size, count.depth = len(terms), 3
        return Number(weighted(terms), count)

    def _read(self, token: str) -> tuple[Feature, Attribute | None]:
        """As `_reference`, where a value is needed and not a condition."""
        feature, value = self._reference(token)
        if value is None and feature.name in self.strings:
            raise FormatError(
                f"the String feature {feature.name!r} can take any text, and this constraint reads it. "
                "List its values as an alternative group."
            )
        return feature, value

    def _reference(self, token: str) -> tuple[Feature, Attribute | None]:
        """A feature, and the value of its attribute if the token goes on to name one."""
        if (own := name_in(token)) is None:
            raise FormatError(f"unexpected {token}: a feature or an attribute is needed here.")
        name = self.prefix + own
        if name in self.features:
            return self.features[name], None
        owner, unknown = name, None
        # The names of features and of attributes may have dots of their own.
        for _ in range(min(own.count("."), self.draft.source.limits.nesting)):
            owner = owner.rpartition(".")[0]
            if feature := self.features.get(owner):
                self.reads_attributes, key = True, name[len(owner) + 1 :]
                if (value := _attribute(feature.attributes, key)) is not None:
                    return feature, value
                unknown = unknown or (key, feature.attributes, f" of {owner!r}")
        raise (
            unknown_name("attribute", *unknown) if unknown else unknown_name("variable", name, self.features)
        )


def _attribute(attributes: Mapping[str, Attribute], key: str) -> Attribute | None:
    """`size.width` is found within `size`."""
    if key in attributes:
        return attributes[key]
    outer, _, inner = key.partition(".")
    within = attributes.get(outer)
    return _attribute(within, inner) if isinstance(within, Mapping) else None


def _as_fraction(value: Attribute, name: str) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise FormatError(f"{name} is {value!r}, but a number is needed.")
    return Fraction(value)
