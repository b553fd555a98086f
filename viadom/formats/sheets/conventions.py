"""The words and marks that have a meaning in a catalogue, and that plain tables warn of."""

import re

from viadom.formats.parsing.spelling import CURRENCY_SIGNS
from viadom.models.matching import folded

#: In a sheet's name or title, these make its rows forbidden if there is an option list.
BAN = re.compile(r"\b(forbidden|not ?allowed|excluded)\b")
#: These sound as if they did.
LIKE_A_BAN = re.compile(
    r"\b(bans?|banned|disallowed|prohibited|incompatib\w+|exclusions?|excludes?|conflicts|forbid\w*|blacklist"
    r"|not (permitted|possible|available|sold|compatible)|impossible|invalid|unavailable"
    r"|exceptions?|restrictions?|blocked|blocklist|deny ?list|denied|illegal|no ?gos?|nogoods?|discontinued|ruled out"
    r"|not (made|offered|valid|supported|together|ok)|unsupported|verbot\w*|ausschl(u|ü)ss\w*|ausgeschlossen\w*"
    r"|ausnahmen?|gesperrt\w*|unzulässig\w*|nicht (erlaubt|zulässig|möglich|lieferbar)\w*|interdi\w+|exclue?s?"
    r"|non (autoris|permi|consentit)\w*|prohibid\w+|proibid\w+|no permitid\w+|vietat\w+|verboden|niet toegestaan"
    r"|förbjud\w+|forbudt\w*|kiellet\w+|zabronion\w+|zakáz\w+|tiltott|yasak\w*|запрещ\w+|禁止\w*)\b"
)
CURRENCY = (
    rf"[A-Z]{{0,3}}[{CURRENCY_SIGNS}]|[A-Z]{{3}}|(?i:eur|euros?|usd|gbp|chf|kr\.?|s?fr\.?|zł|kč|ft|lei)"
)
PRICE_COLUMN = re.compile(rf"(?i:prices?)(?:,? *(?i:in )?[(\[]? *(?i:in )?({CURRENCY}) *[)\]]?)?")
#: In a header as `words_of` gives it, these speak of a price.
PRICE_WORD = re.compile(
    r"\b(prices?|pricing|surcharges?|upcharges?|supplements?|msrp|rrp|\w*preise?|\w*zuschlag|prix|prezzo|precio"
    r"|\w*prijs|pris|preço|cena)\b"
)
#: In the same, these speak of prices that are not those of today's customer, and these of a discount.
NOT_FOR_CUSTOMERS = re.compile(
    r"\b(old|former|previous|purchas\w+|buying|supplier|dealer|wholesale|trade|internal|competitors?"
    r"|ek|einkaufs\w*|achat)\b"
)
DISCOUNT = re.compile(
    r"\b(discounts?|rebates?|\w*rabatte?|\w*nachlass|skonto|abzug|minderpreis|remise|rabais)\b"
)
NOTES = re.compile(r"(notes?|comments?|remarks?|descriptions?)")
CHARGE_COLUMNS = ("charge", "amount", "when", "sku")
#: The usual names of a column of article numbers, as `words_of` gives them.
_SKU = re.compile(
    r"skus?|(sku|article|art|item|part|product|order|stock|catalogue|catalog) ?(number|no|nr|num|code|id)"
    r"|article|(artikel|art|teile|bestell) ?(nummer|nr)|(code|référence|réf) article"
)
TICKS = ("✓", "✔", "☑", "✅", "√")
_YES = frozenset({"x", "yes", "y", "1", "true", *TICKS})
_NO = frozenset({"", "-", "\u2014", "\u2212", "no", "n", "0", "false", "✗", "✘", "❌", "☐"})


def is_price_column(name: str) -> bool:
    return PRICE_COLUMN.fullmatch(name) is not None


def charge_column(name: str) -> str | None:
    """Which of the `CHARGE_COLUMNS` it is. The amount's header may go on, as in "amount (€)"."""
    if is_sku_column(name):
        return "sku"
    words = words_of(name)
    if re.match(r"amounts?\b", words):
        return "amount"
    return {"charge": "charge", "charges": "charge", "when": "when"}.get(words)


def is_sku_column(name: str) -> bool:
    return _SKU.fullmatch(words_of(re.sub(r"(?<=\w) *(#|[nN]°|№)", " no", name))) is not None


def words_of(label: str) -> str:
    """A name or a title in lower case, with single spaces in place of all that parts its words."""
    return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label).casefold()))


def mark_in(text: str) -> bool | None:
    """Whether the cell says yes or no. None if it is no mark at all."""
    # A spreadsheet may add a decimal place to 1 and 0, and a phone a sign that asks for colour.
    mark = re.sub(r"(?<=^[01])[.,]0+$|\ufe0f", "", folded(text))
    return True if mark in _YES else False if mark in _NO else None
