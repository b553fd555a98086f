"""States a term in the model's operators, where it is more than a variable of integers."""

from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from viadom.errors import InputError, unknown_name
from viadom.formats.conditions.gaps import Gap
from viadom.formats.conditions.ratios import Ratio, common_unit
from viadom.formats.conditions.vocabulary import Column
from viadom.models.builders.basic import all_of, any_of, sum_of
from viadom.models.expressions import Expression, Variable
from viadom.models.values import Value


class Lookup:
    """Each expression that it makes reads only the term's variable."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self._term = column.term
        self._variable = Variable(column.term.variable)

    @property
    def is_integer_variable(self) -> bool:
        return not self._term.attribute and not self.column.strings

    @cached_property
    def words(self) -> list[Value]:
        """The values for which the term is text, such as "none" among lengths."""
        return [value for value in self.column.cells if value not in self.column.numbers]

    @cached_property
    def number(self) -> Ratio:
        """It is 0 where the term is blank or text."""
        if self.is_integer_variable:
            return Ratio(self._variable)
        self._require_numbers()
        groups: dict[Decimal, list[Value]] = {}
        for value, number in self.column.numbers.items():
            groups.setdefault(number, []).append(value)
        unit = common_unit(list(map(Fraction, groups)))
        weights = [int(Fraction(number) / unit) for number in groups]
        return Ratio(sum_of(map(self._among, groups.values()), weights), unit)

    def is_a_number(self) -> Expression:
        return self._variable != self.words[0] if len(self.words) == 1 else ~self._among(self.words)

    def where_number(self, holds: Callable[[Decimal], bool]) -> Expression:
        self._require_numbers()
        return self._variable.is_in(value for value, number in self.column.numbers.items() if holds(number))

    def where_cell_is(self, cell: Value) -> Expression:
        if cell not in self.column.values_by_cell:
            raise unknown_name("value", cell, self.column.values_by_cell, f" for {str(self._term)!r}")
        return self._among(self.column.values_by_cell[cell])

    def where_equal(self, other: "Lookup") -> Expression:
        shared = [cell for cell in self.column.values_by_cell if cell in other.column.values_by_cell]
        if not shared:
            names = f"{str(self._term)!r} and {str(other.column.term)!r}"
            raise InputError(f"{names} have no value in common, so they are never equal.")
        return any_of(all_of([self.where_cell_is(cell), other.where_cell_is(cell)]) for cell in shared)

    def blanks(self, node: Expression) -> list[Gap]:
        return self._gaps(node, self._blank_values, self._complaint_of_blank)

    def texts(self, node: Expression) -> list[Gap]:
        return self._gaps(node, self.words, self._complaint_of_text)

    @cached_property
    def _blank_values(self) -> list[Value]:
        return [value for value in self.column.domain if value not in self.column.cells]

    def _gaps(
        self, node: Expression, values: Iterable[Value], complaint: Callable[[Mapping[str, Value]], str]
    ) -> list[Gap]:
        cases = dict.fromkeys((value,) for value in values)
        return [Gap(node, (self._term.variable,), cases, complaint)] if cases else []

    def _complaint_of_blank(self, known: Mapping[str, Value]) -> str:
        option, attribute = self._term
        value = known[option]
        return (
            f"{value!r} of {option!r} has no {attribute}. Fill in its cell in the option list, "
            f"or leave it out here with the condition {option} != {value}."
        )

    def _complaint_of_text(self, known: Mapping[str, Value]) -> str:
        option, attribute = self._term
        value = known[option]
        if attribute:
            return (
                f"The {attribute} of {value!r} is the text {self.column.cells[value]!r}, but a number is needed. "
                "Write it in the option list as 1200 or 12.5, with no unit."
            )
        return (
            f"{option} can be the text {value!r}, but a number is needed. "
            f"Leave it out here with the condition {option} != {value}."
        )

    def _require_numbers(self) -> None:
        """An option's text with a digit, such as "900 mm" beside 800, is no "none": it was meant as a number."""
        for value in self.words:
            is_like_a_number = not self._term.attribute and any(map(str.isdigit, str(value)))
            if is_like_a_number or not self.column.numbers:
                raise InputError(
                    f"{self._term} can be the text {self.column.cells[value]!r}, but a number is needed. "
                    "Compare it with =, != or in."
                )

    def _among(self, values: Collection[Value]) -> Expression:
        return self._variable == next(iter(values)) if len(values) == 1 else self._variable.is_in(values)
