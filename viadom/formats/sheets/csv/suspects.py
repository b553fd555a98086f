"""With no option list, any text is a legal model. This warns where tables probably do not say what they mean."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import misspelt, number_in
from viadom.formats.sheets.conventions import (
    BAN,
    LIKE_A_BAN,
    NOTES,
    TICKS,
    is_price_column,
    mark_in,
    words_of,
)
from viadom.formats.sheets.csv.lists import key_columns
from viadom.models.constraints import Table
from viadom.models.matching import folded
from viadom.models.values import Value

_LIST = 'add an option list (a sheet with the columns "option" and "value")'
#: What is dropped to compare spellings: punctuation at either end, and whatever parts two words.
_SLIPS = re.compile(r"""^['"]+|[.,;:!?'"]+$|(?<=[^\W\d])[ _-]+(?=\w)|(?<=\d)[ _-]+(?=[^\W\d])""")
#: How many warnings of one kind are given.
_MOST = 10
#: Among more names than this, the nearest is not sought.
_MOST_COMPARED = 2000


class Placed(NamedTuple):
    source: Source
    table: Table

    def columns(self) -> Iterator[tuple[str, Sequence[Value]]]:
        return zip(self.table.columns, self.table.relation.values)


_Warnings = Iterator[tuple[Source, str]]


def warn_of_heading(
    draft: Draft, source: Source, titles: Sequence[str], header: Sequence[str], is_forbidden: bool
) -> None:
    """These come before the rows are read, since they may explain an error there."""
    for label in () if is_forbidden else (source.stem, *titles):
        if BAN.search(words_of(label)) or LIKE_A_BAN.search(words_of(label)):
            draft.assume(
                source,
                f"despite {label[:80]!r}, its rows are read as the only ones that are allowed. "
                'To forbid them, start the name or a title with the word "forbidden".',
            )
            break
    names = list(map(folded, header))
    if len(header) > 1 and "\\" in header[0]:
        draft.assume(source, _of_a_matrix(header))
    elif {"charge", "amount"}.issubset(names):
        draft.assume(source, f"it is read as a table, so nothing is charged. To have charges, {_LIST}.")
    elif names[0] in ("rule", "rules") and {"message"}.issuperset(names[1:]):
        draft.assume(
            source, f"each rule is read as a value of a variable {header[0]!r}. To have rules hold, {_LIST}."
        )
    elif len(key_columns(header)) == 2:
        cause = f"it is read as a table, so {header[0]!r} and {header[1]!r} are variables."
        draft.assume(source, f'{cause} If it is an option list, name its columns "option" and "value".')


def warn_of_contents(draft: Draft, tables: Sequence[Placed]) -> None:
    for find in (_prices_and_notes, _matrices, _two_spellings, _slips_in_bans):
        for source, message in islice(find(tables), _MOST):
            source.line = None
            draft.assume(source, message)


def _of_a_matrix(header: Sequence[str]) -> str:
    return (
        f"this looks like a matrix, but it is read as allowed rows, with {header[1]!r} as a variable. "
        f"Write one row for each pair that is allowed, or {_LIST}."
    )


def _matrices(tables: Sequence[Placed]) -> _Warnings:
    for source, table in tables:
        cells = table.relation.values[1:]
        if len(cells) > 1 and "\\" not in table.columns[0] and all(len(each) <= 4 for each in cells):
            marks = {folded(str(value)) for each in cells for value in each}
            if None not in map(mark_in, marks) and not marks.isdisjoint(("x", *TICKS)):
                yield source, _of_a_matrix(table.columns)


def _prices_and_notes(tables: Sequence[Placed]) -> _Warnings:
    holders: dict[str, list[Source]] = {}
    for source, table in tables:
        for name in table.columns:
            holders.setdefault(name, []).append(source)
    for name, (first, *others) in holders.items():
        if is_price_column(name) or NOTES.fullmatch(folded(name)):
            effect = f", so a row fits only those of {others[0].stem!r} that have the same" if others else ""
            use = "charge prices" if is_price_column(name) else "have it ignored"
            cure = f"Remove the column or, to {use}, {_LIST}."
            yield first, f"the column {name!r} is read as a variable{effect}. {cure}"


def _two_spellings(tables: Sequence[Placed]) -> _Warnings:
    firsts: dict[str, dict[object, tuple[Value, Source]]] = {}
    seen: dict[str, set[Value]] = {}
    for placed in tables:
        for name, values in placed.columns():
            known, spellings = seen.setdefault(name, set()), firsts.setdefault(name, {})
            for value in [value for value in values if value not in known]:
                first, source = spellings.setdefault(_gist(value), (value, placed.source))
                if first != value:
                    other = f"{str(first)!r}{f' in {source.stem!r}' * (source is not placed.source)}"
                    cause = f"{str(value)!r} and {other} are read as two values of {name!r}."
                    yield placed.source, f"{cause} If they are one, spell them alike."
                elif value in ("any", "Any", "ANY"):
                    yield placed.source, f"{value!r} is read as a value of {name!r}. For any value, write *."
            known.update(values)


def _gist(value: Value) -> object:
    if isinstance(value, int) or value.isalnum():
        return value if isinstance(value, int) else value.casefold()
    plain = _SLIPS.sub("", folded(value))
    return (plain or value) if (number := number_in(plain)) is None else number


def _slips_in_bans(tables: Sequence[Placed]) -> _Warnings:
    bans = [placed for placed in tables if placed.table.forbidden]
    allowed: dict[str, set[Value]] = {}
    #: Those with a column that has no *, so that a value which it lacks is in no product.
    closed: set[str] = set()
    for placed in tables if bans else ():
        if not placed.table.forbidden:
            for (name, values), codes in zip(placed.columns(), placed.table.relation.codes):
                allowed.setdefault(name, set()).update(values)
                closed.update([name] * bool(codes.min() >= 0))
    for placed in bans:
        for name, values in placed.columns():
            if name in allowed:
                strangers = [value for value in values if value not in allowed[name]]
                for message in _unknown_values(name, strangers[:_MOST], allowed, name in closed):
                    yield placed.source, message
            elif meant := _nearest(name, list(allowed)):
                yield (
                    placed.source,
                    f"no table of allowed rows has the column {name!r}. Did you mean {meant!r}?",
                )


def _unknown_values(
    name: str, strangers: list[Value], allowed: Mapping[str, set[Value]], is_closed: bool
) -> Iterator[str]:
    for value in strangers:
        meant = _nearest(str(value), sorted(map(str, allowed[name])))
        if meant or is_closed:
            cure = f"Did you mean {meant!r}?" if meant else "Correct it, or remove the row."
            yield f"{value!r} is a value of {name!r} that only a ban names, so the ban holds for no other. {cure}"


def _nearest(text: str, known: list[str]) -> str | None:
    """Names that differ in their digits, as x10 and x11 do, are no slips for each other."""
    digits = re.findall("[0-9]+", text)
    alike = [each for each in known if re.findall("[0-9]+", each) == digits]
    return misspelt(text, alike) if len(alike) <= _MOST_COMPARED else None
