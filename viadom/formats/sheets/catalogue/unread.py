"""Whether a column that is not read may have been meant to change the products or their prices."""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from viadom.formats.sheets.catalogue.amounts import EACH, figure_in, has_currency
from viadom.formats.sheets.catalogue.currencies import is_currency, words_in
from viadom.formats.sheets.conventions import NOTES, PRICE_WORD, is_sku_column, words_of

#: From a column's header and its distinct cells: what follows from not reading it, and the cure. "" if it is harmless.
Doubt: TypeAlias = Callable[[str, Sequence[str]], str]

_MONEY = re.compile(
    r"\b(costs?|amounts?|fees?|charges?|rates?|discounts?|extra|each|uplift|tariff?s?|vat"
    r"|\w*kosten|betrag|rabatt|aufschlag|gebühr(en)?|vk|uvp|mwst|montants?|suppléments?|majoration|plus value|coûts?"
    r"|remise|pv|pu|ht|ttc)\b"
)
#: A cell that says what the price in its row is for.
_BASIS = re.compile(rf"{EACH.pattern}|(per|pro|je|par) \w+|\S{{0,3}}/ ?(m|m2|m²|mm|cm|qm|lfm)", re.IGNORECASE)
_SWITCH = re.compile(
    r"\b((in)?active|enabled|disabled|status|(un)?available|availability|discontinued|obsolete|in stock|sold( out)?"
    r"|(dis)?allowed|forbidden|excluded|aktiv|lieferbar|verfügbar)\b"
)
_CONDITION = re.compile(
    r"(when|if|then|else|unless|conditions?|rules?|constraints?|requires?|needs|excludes?|depends on"
    r"|only( (if|with|for))?|(not|(in)?compatible) with|min(imum)?|max(imum)?|step|quantity|qty|factor)"
)
_REMARK = re.compile(
    r"\b(notes?|comments?|remarks?|descriptions?|info|messages?|reasons?|why|labels?|source|author|by|date|changed"
    r"|updated|suppliers?|vendor|internal|hinweise?|bemerkung(en)?|anmerkung(en)?|kommentar|notiz(en)?|remarques?)\b"
    r"|^(id|code|ref|reference|no|nr|row|pos)$"
)


def doubt_about(header: str, cells: Sequence[str]) -> str:
    words = words_of(header)
    if NOTES.fullmatch(words):
        return ""
    names_money = PRICE_WORD.search(words) or _MONEY.search(words) or any(map(is_currency, words_in(header)))
    has_figures = any(figure_in(cell) or cell.endswith("%") for cell in cells)
    if (names_money and has_figures) or all(map(has_currency, cells)):
        return (
            'so its amounts are in no price. To charge them, make it the only column that is named "price".'
        )
    if any(map(_BASIS.fullmatch, cells)):
        return (
            'so it multiplies no price. Write "each" after an amount that the value multiplies, '
            "and add a charge for a price by length or area."
        )
    if _SWITCH.search(words):
        return "so every row counts, whatever this column says. Remove the rows that should not."
    if _CONDITION.fullmatch(words):
        return "so every row counts as if this column were blank. Say what it means in a rule, a table or a charge."
    return ""


def doubt_in_a_table(header: str, cells: Sequence[str]) -> str:
    """There, a column is most often an option's, so only what is plainly a remark is harmless."""
    if consequence := doubt_about(header, cells):
        return consequence
    is_prose = all(len(cell.split()) > 2 for cell in cells)
    if is_prose or _REMARK.search(words_of(header)) or is_sku_column(header):
        return ""
    return (
        "because no option has that name. So each row holds whatever this column says. "
        "If it is an option's, name it as the option list does."
    )


def doubt_among_charges(header: str, cells: Sequence[str]) -> str:
    """There, a further column may be a condition, a quantity or a unit, in any language."""
    if _REMARK.search(words_of(header)) or words_of(header) in ("group", "category"):
        return ""
    return (
        "so each amount is charged once, whatever this column says. "
        'Put a condition under "when", and a quantity or a size into the formula.'
    )
