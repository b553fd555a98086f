"""Finds the column of prices, where its header says more than "price"."""

import re
from collections.abc import Iterable, Sequence

from viadom.formats.sheets.catalogue.amounts import EACH, figure_in
from viadom.formats.sheets.catalogue.currencies import is_currency, is_multiple, words_in
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.conventions import NOT_FOR_CUSTOMERS, PRICE_WORD, is_price_column, words_of

#: Beside "price", these leave no doubt that it is what the customer pays.
_PLAIN = re.compile(
    r"(brutto|netto|listen|verkaufs|auf|mehr|einzel|stück)?preise?|prices?|pricing|prix|prezzo|precio|prijs|pris|preço|cena"
    r"|incl?|including|inclusive|excl?|ex|excluding|exclusive|with|without|before|after|plus|of|in|the|our"
    r"|vat|tax|taxes|gst|net|gross|list|retail|sales|selling|customer|extra|additional|option|base|unit|current"
    r"|inkl|exkl|zzgl|mit|ohne|mwst|mw|st|ust|brutto|netto|ttc|ht|tva|iva|btw|moms"
)
#: These make it something else: the shop's own cost, an old price, a rate or a class.
_OTHER = re.compile(
    r"\b(per|pro|je|m[²³]?|mm|cm|sqm|qm|kg|monthly|yearly|groups?|class|category|band|level|tier|code|id|key|factor|index"
    r"|date|since|valid|changed?|difference|notes?|comments?|last|was|buy|costs?|alter?)\b"
    rf"|{NOT_FOR_CUSTOMERS.pattern}"
)
_FOR_EACH = re.compile(r"\b(unit|einzelpreis|stückpreis|unitaire|unitario)\b")


def price_column(page: Page, free: Sequence[int]) -> int | None:
    """Among the `free` columns, which have no other meaning. One that is named just "price" comes first."""
    for column in free:
        if is_price_column(page.header[column]):
            return column
    likely = [column for column in free if _may_be_the_price(page.header[column], page.cells(column))]
    if not likely:
        return None
    first, *others = likely
    header = page.header[first]
    if others:
        cure = 'Name the one that counts "price".'
        page.error(
            page.top, others[0], f"both {header!r} and {page.header[others[0]]!r} could be the price. {cure}"
        )
    elif not _is_plain(header):
        cure = 'If they are, name it "price". If not, start its header with #.'
        page.assume(page.top, first, f"the column {header!r} is read as the prices, so it is charged. {cure}")
    return first


def doubt_attributes(page: Page, named: Iterable[int]) -> None:
    """A column that would be the price is none once a rule or a charge names it."""
    for column in sorted(named):
        header = page.header[column]
        if (
            _is_plain(header)
            and not may_be_for_each(header)
            and _may_be_the_price(header, page.cells(column))
        ):
            page.assume(
                page.top,
                column,
                f"a rule or a charge names the column {header!r}, so it is read as an attribute, and is not charged "
                'by itself. If it should be, name it "price". If not, give it a name without that word.',
            )


def may_be_for_each(header: str) -> bool:
    """As in "unit price" and "price per piece"."""
    return bool(EACH.search(header) or _FOR_EACH.search(words_of(header)))


def _may_be_the_price(header: str, cells: Sequence[str]) -> bool:
    rest = EACH.sub("", header)
    words = words_of(rest)
    is_a_rate = re.search(r"(?<![0-9])(?<![0-9] )%", rest)
    if header.startswith("#") or is_a_rate or not PRICE_WORD.search(words) or _OTHER.search(words):
        return False
    if _is_plain(header):
        return any(re.search("[0-9#]", cell) for cell in cells)
    return any(map(figure_in, cells))


def _is_plain(header: str) -> bool:
    words = words_in(EACH.sub("", header))
    return all(_PLAIN.fullmatch(word.lower()) or is_currency(word) or is_multiple(word) for word in words)
