"""Tells a currency from the other words that stand beside an amount, such as the MIO of "2 MIO"."""

import re

from viadom.formats.parsing.spelling import CURRENCY_SIGNS

#: The codes of ISO 4217, some that it has withdrawn, and a few that are in common use beside it.
_CODES = re.compile(
    "AED|AFN|ALL|AMD|ANG|AOA|ARS|ATS|AUD|AWG|AZN|BAM|BBD|BDT|BEF|BGN|BHD|BIF|BMD|BND|BOB|BRL|BSD|BTC|BTN|BWP|BYN|BZD"
    "|CAD|CDF|CHF|CLP|CNH|CNY|COP|CRC|CUP|CVE|CZK|DEM|DJF|DKK|DOP|DZD|EGP|ERN|ESP|ETB|EUR|FIM|FJD|FKP|FRF|GBP|GEL|GHS"
    "|GIP|GMD|GNF|GTQ|GYD|HKD|HNL|HRK|HTG|HUF|IDR|ILS|INR|IQD|IRR|ISK|ITL|JMD|JOD|JPY|KES|KGS|KHR|KMF|KPW|KRW|KWD|KYD"
    "|KZT|LAK|LBP|LKR|LRD|LSL|LYD|MAD|MDL|MGA|MKD|MMK|MNT|MOP|MRU|MUR|MVR|MWK|MXN|MYR|MZN|NAD|NGN|NIO|NIS|NLG|NOK|NPR"
    "|NTD|NZD|OMR|PAB|PEN|PGK|PHP|PKR|PLN|PYG|QAR|RMB|RON|RSD|RUB|RWF|SAR|SBD|SCR|SDG|SEK|SGD|SHP|SLE|SOS|SRD|SSP|STN"
    "|SVC|SYP|SZL|THB|TJS|TMT|TND|TOP|TRY|TTD|TWD|TZS|UAH|UGX|USD|UYU|UZS|VES|VND|VUV|WST|XAF|XCD|XCG|XOF|XPF|YER|ZAR"
    "|ZMW|ZWG"
)
#: A sign may have its country before it, as in US$.
_SIGNS = re.compile(
    rf"(US|U|AU?|CA?|CAN|NZ|HK|SG?|RD?|MX|MEX|NT|AR|CN|JP|CL|CO|COL|GB|E|J|TT|{_CODES.pattern})?[{CURRENCY_SIGNS}]"
)
_WORDS = re.compile(r"euros?|eur|usd|gbp|chf|kr\.?|s?fr\.?|zł|kč|ft|lei", re.IGNORECASE)
_FACTOR = (
    r"k|m|t|b|mm|mn|bn|mio|mil|mill|mln|mld|mrd|mia|bil|bio|bln|tsd|tho|ths|thd|tys|tis|mdr|lac|lakhs?|crores?"
    r"|thousands?|millions?|billions?|tausend|millionen|cents?|cts?"
)
#: These make an amount larger or smaller than its figure.
_MULTIPLE = re.compile(
    rf"({_FACTOR})\.? *([{CURRENCY_SIGNS}]|euros?|eur|usd|gbp|chf|sek|nok|dkk|kr)?", re.IGNORECASE
)
_OTHER_WORDS = re.compile(
    "NET|VAT|TAX|GST|TVA|TTC|IVA|BTW|UST|INC|EXC|OFF|ADD|TBD|TBA|TBC|POA|MAX|MIN|EST|AVG|RRP|UVP|NEW|OLD|PCT|PER"
    "|PCS|PCE|STK|QTY|SET|BOX|DAY|HRS|MTH|SQM|SQF|LBS|MTR|LFM"
)
_SAME = {
    "EUR": "€",
    "EURO": "€",
    "EUROS": "€",
    "GBP": "£",
    "USD": "$",
    "US$": "$",
    "FR": "CHF",
    "SFR": "CHF",
}


def is_currency(word: str) -> bool:
    return any(known.fullmatch(word) for known in (_CODES, _SIGNS, _WORDS))


def is_multiple(word: str) -> bool:
    """As are "k", "Mio." and "TEUR"."""
    return _MULTIPLE.fullmatch(word) is not None and not is_currency(word)


def is_no_currency(word: str) -> bool:
    """Some words are neither this nor `is_currency`, such as a shop's own points."""
    return is_multiple(word) or (_OTHER_WORDS.fullmatch(word) is not None and not is_currency(word))


def are_one_currency(one: str, other: str) -> bool:
    first, second = (word.upper().rstrip(".") for word in (one, other))
    return _SAME.get(first, first) == _SAME.get(second, second)


def words_in(header: str) -> list[str]:
    """With the signs of currencies, and in their own letter case."""
    return re.findall(rf"[^\W\d_]*[{CURRENCY_SIGNS}]|[^\W\d_]+", header)
