"""A model in the terms that a catalogue has: options, tables that may have prices, bans, rules and charges."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, product

from viadom.errors import FormatError, shortened
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.totals import is_total_label
from viadom.formats.sheets.writer.blocks import are_read_unlisted, folded_prices, folded_rows, unfolded
from viadom.formats.sheets.writer.cells import as_declared, rows_within, tidied
from viadom.formats.sheets.writer.charges import PLACES, charge_row
from viadom.formats.sheets.writer.contents import Allowed, Ban, Catalogue, RangeRow, RangeTable, Rule
from viadom.formats.sheets.writer.names import is_ban
from viadom.formats.sheets.writer.prices import add_prices
from viadom.formats.sheets.writer.ranges import Boxes, BoxReader
from viadom.formats.sheets.writer.rules import RuleSpeller
from viadom.models.boxes import MOST_LISTED
from viadom.models.constraints import ANY, Constraint, Table
from viadom.models.evaluation import satisfies
from viadom.models.money import places_of
from viadom.models.network import Network
from viadom.models.options import Choice, Option
from viadom.models.prices import Row
from viadom.models.values import Value

#: A constraint that is neither a table nor a rule is listed, if it has no more combinations than this.
_MOST_COMBINATIONS = 100_000
#: A model with no option list gets a range for this many evenly spaced numbers.
_SHORTEST_RANGE = 12
#: How the reader names a rule or a forbidden row that has no message.
_PLACE = re.compile(r"(.{1,80}?), row [0-9]+: ")


def restated(network: Network) -> Catalogue:
    """It has the same products at the same prices, or `FormatError` is raised."""
    if not network.variables:
        raise FormatError("a catalogue needs at least one option, and the model has no variable.")
    return _Restating(network).catalogue


class _Restating:
    def __init__(self, network: Network) -> None:
        self._network, self.catalogue = network, Catalogue()
        self._values = {name: as_declared(name, domain) for name, domain in network.domains.items()}
        self._respelt = {name for name, values in self._values.items() if list(values) != [*values.values()]}
        self._domains = {name: tuple(values.values()) for name, values in self._values.items()}
        tables = network.prices.tables if network.prices else ()
        self._priced = {table.variables[0] for table in tables if len(table.variables) == 1}
        self._boxes = BoxReader(self._values)
        self._renamed: list[str] = []
        #: Those that no table has taken in.
        self._charges = list(network.prices.charges if network.prices else ())
        self._add_options()
        # A rule may name the price of a value, and which prices those are depends on the tables.
        others = self._add_tables(network.constraints)
        if network.prices is not None:
            add_prices(self.catalogue, network.prices, self._values, self._charges)
        speller = RuleSpeller(self.catalogue, network.domains)
        for constraint in others:
            self._add_rule(constraint, speller)
        self.catalogue.charges = [charge_row(charge, speller) for charge in self._charges]
        self._fold_long_tables()
        self._note_losses()

    def _add_options(self) -> None:
        known = {option.name: option for option in self._network.options}
        for name, values in self._values.items():
            option = known.get(name) or Option(
                name, tuple(map(Choice, values)), is_range=self._is_long_run(name)
            )
            choices = tuple(_tidied(each, values[each.value]) for each in option.choices)
            label, description, group = map(tidied, (option.label, option.description, option.group))
            default = None if option.default is None else values[option.default]
            self.catalogue.options.append(
                Option(name, choices, label, description, group, default, option.is_range)
            )

    def _is_long_run(self, name: str) -> bool:
        numbers = [value for value in self._domains[name] if isinstance(value, int)]
        steps = {later - earlier for earlier, later in pairwise(numbers)}
        is_even = len(numbers) == len(self._domains[name]) and len(steps) == 1 and min(steps) > 0
        return is_even and len(numbers) >= _SHORTEST_RANGE and name not in self._priced

    def _add_tables(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        """Returns the constraints that are none."""
        others = []
        bans = []
        for constraint in constraints:
            if isinstance(constraint, Table):
                rows = list(rows_within(self._values, constraint.columns, constraint.relation))
                self._add_rows(constraint.name, constraint.scope, rows, constraint.forbidden)
            elif (boxes := self._boxes.of_constraint(constraint)) is None:
                others.append(constraint)
            elif boxes.is_forbidden:
                bans.append((constraint.name, boxes))
            else:
                self._add_boxes(constraint.name, boxes)
        for origin, neighbours in groupby(bans, lambda ban: _sheet_of(ban[0])):
            self._add_banned_boxes(origin, list(neighbours))
        return others

    def _add_boxes(self, name: str | None, boxes: Boxes) -> None:
        blocks = self._boxes.as_unlisted(boxes.columns, boxes.blocks)
        prices = self._boxes.prices_of(boxes, [each for each in self._charges if each.label == name]) or []
        # A parts list names a charge otherwise than a listed price. So it stays a charge, if one can be that fine.
        if blocks is None and all(places_of(price) <= PLACES for price in prices):
            self._add_rows(name, boxes.columns, list(unfolded(boxes.blocks)), False)
            return
        if any(prices):
            self.catalogue.has_charges_first |= self._charges[0].label != name
            self._charges = [each for each in self._charges if each.label != name]
        sheet = self._sheet_for(name, boxes.columns)
        if blocks is None:
            listed = {row: price for block, price in zip(boxes.blocks, prices) for row in unfolded([block])}
            self.catalogue.tables.append(Allowed(sheet, boxes.columns, listed))
        else:
            rows = list(map(RangeRow, blocks, prices or [0] * len(blocks)))
            self.catalogue.range_tables.append(RangeTable(sheet, boxes.columns, rows))

    def _add_banned_boxes(self, origin: str, bans: list[tuple[str | None, Boxes]]) -> None:
        named = {name for _, boxes in bans for name in boxes.columns}
        columns = tuple(name for name in self._domains if name in named)
        blocks = []
        messages = []
        for name, boxes in bans:
            for block in boxes.blocks:
                cells = dict(zip(boxes.columns, block))
                blocks.append(tuple(cells.get(each, (ANY,)) for each in columns))
                messages.append("" if origin else _origin_and_message(name)[1])
        unlisted = self._boxes.as_unlisted(columns, blocks)
        if unlisted is None:
            for name, boxes in bans:
                self._add_rows(name, boxes.columns, list(unfolded(boxes.blocks)), True)
            return
        rows = [RangeRow(block, message=message) for block, message in zip(unlisted, messages)]
        self.catalogue.range_tables.append(
            RangeTable(self.catalogue.names.forbidding(origin), columns, rows, True)
        )

    def _add_rule(self, constraint: Constraint, speller: RuleSpeller) -> None:
        if self._respelt.isdisjoint(constraint.scope) and (rule := speller.rule(constraint)):
            self.catalogue.rules.append(Rule(*rule, _origin_and_message(constraint.name)[1]))
        else:
            self._add_rows(constraint.name, constraint.scope, *self._listed(constraint))

    def _add_rows(
        self, name: str | None, columns: tuple[str, ...], rows: list[Row], is_forbidden: bool
    ) -> None:
        if not columns or not (rows or is_forbidden):
            # A table has at least one column and one row, so "nothing is allowed" is "anything is forbidden".
            is_contradiction = bool(rows) == is_forbidden
            columns, rows, is_forbidden = self._network.variables[:1], [(ANY,)] * is_contradiction, True
        if not is_forbidden:
            self.catalogue.tables.append(
                Allowed(self._sheet_for(name, columns), columns, dict.fromkeys(rows, 0))
            )
        elif rows:
            self.catalogue.bans.append(Ban(columns, list(dict.fromkeys(rows)), *_origin_and_message(name)))

    def _sheet_for(self, name: str | None, columns: tuple[str, ...]) -> str:
        sheet = self.catalogue.names.allowing(name, columns)
        if name and name != sheet:
            self._renamed.append(name)
        return sheet

    def _listed(self, constraint: Constraint) -> tuple[list[Row], bool]:
        """The combinations that it allows or, if those are more, that it forbids."""
        scope, domains = constraint.scope, [self._network.domains[name] for name in constraint.scope]
        if math.prod(map(len, domains)) > _MOST_COMBINATIONS:
            raise FormatError(
                f"the constraint {shortened(str(constraint), 80)} cannot be put as a rule, and has more than "
                f"{_MOST_COMBINATIONS:,} combinations to list. Write XCSP3 instead."
            )
        allowed, forbidden = list[Row](), list[Row]()
        for row in product(*domains):
            (allowed if satisfies(dict(zip(scope, row)), constraint) else forbidden).append(row)
        is_forbidden = len(forbidden) <= len(allowed)
        return list(rows_within(self._values, scope, forbidden if is_forbidden else allowed)), is_forbidden

    def _fold_long_tables(self) -> None:
        """One that folds into few rows of very many combinations is read back as a table of ranges."""
        catalogue = self.catalogue
        ranges = catalogue.ranges
        for table in [each for each in catalogue.tables if len(each.rows) > MOST_LISTED]:
            priced = folded_prices(table.rows, not ranges.isdisjoint(table.columns))
            if are_read_unlisted([block for block, _ in priced]):
                catalogue.tables.remove(table)
                rows = [RangeRow(block, price) for block, price in priced]
                catalogue.range_tables.append(RangeTable(table.sheet, table.columns, rows))
                if any(table.rows.values()):
                    catalogue.losses.append(
                        f"A parts list will name the prices in {table.sheet!r} after that sheet."
                    )
        for ban in [each for each in catalogue.bans if len(each.rows) > MOST_LISTED]:
            blocks = folded_rows(ban.rows, not ranges.isdisjoint(ban.columns))
            if are_read_unlisted(blocks):
                catalogue.bans.remove(ban)
                rows = [RangeRow(block, message=ban.message) for block in blocks]
                sheet = catalogue.names.forbidding(ban.origin)
                catalogue.range_tables.append(RangeTable(sheet, ban.columns, rows, True))

    def _note_losses(self) -> None:
        losses = self.catalogue.losses
        respelt = [
            f"{old!r} of {name!r} becomes {new!r}"
            for name, values in self._values.items()
            for old, new in values.items()
            if old != new
        ]
        if respelt:
            losses.append(f"A catalogue spells numbers one way, and trims text. So {_some(respelt)}.")
        if self._renamed:
            names = _some([repr(shortened(name, 60)) for name in self._renamed])
            losses.append(f"Explanations will use other names for {names}: a sheet cannot be named so.")
        if self._network.features:
            losses.append("A catalogue has no feature tree. Each feature is an option of 0 or 1, with rules.")


def _tidied(choice: Choice, value: Value) -> Choice:
    if isinstance(value, int) and choice == Choice(value):
        return choice
    attributes = tuple(
        (name, tidied(cell) if isinstance(cell, str) else cell) for name, cell in choice.attributes
    )
    # Without a label, a value such as "Total" could be taken for the sum of the prices above it.
    label = tidied(choice.label) or (value if isinstance(value, str) and is_total_label(value) else "")
    return replace(
        choice,
        value=value,
        label=label,
        description=tidied(choice.description),
        sku=" ".join(tidied(choice.sku).split()),
        each=None if as_number(value) is None else choice.each,
        attributes=attributes,
    )


def _origin_and_message(name: str | None) -> tuple[str, str]:
    """A constraint's name tells either the sheet that it came from, or what its owner had to say."""
    place = _PLACE.match(name or "")
    return (place[1], "") if place else ("", " ".join(tidied(name or "").split()))


def _sheet_of(ban: str | None) -> str:
    """From the name of a ban, or "" if that is a message."""
    origin, message = _origin_and_message(ban)
    return message if is_ban(message) else origin


def _some(items: Sequence[str]) -> str:
    return ", ".join(items[:3]) + f" and {len(items) - 3:,} more" * (len(items) > 3)
