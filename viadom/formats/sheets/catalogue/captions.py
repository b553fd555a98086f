"""The name or a title of a sheet with prices may say that they are not simply what every customer pays."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from viadom.errors import shortened
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.conventions import DISCOUNT, NOT_FOR_CUSTOMERS, PRICE_WORD, words_of
from viadom.models.charges import Charge, fixed_amount
from viadom.models.matching import folded
from viadom.models.prices import CostTable

_NO_MONEY = re.compile(
    r"\b(weights?|mass|kg|lead times?|delivery times?|days|weeks|hours|minutes|stock|quantit\w+"
    r"|\w*gewichte?|lieferzeit\w*|tage|wochen|poids|délais?)\b"
)
_LONGEST = 300
#: Of the name of a value that is looked for in a caption.
_MOST_WORDS = 6
#: A shorter name, such as the "a" of "Group A", counts only at the end of a caption.
_FEWEST_LETTERS = 3


def words_in_caption(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", folded(text[:_LONGEST])))


class Captions:
    def __init__(self, options: OptionList) -> None:
        self._options = options

    def doubt(self, page: Page, costs: Sequence[CostTable | Charge], is_matrix: bool) -> None:
        """`costs` are those of the `page`, and there are some."""
        # A matrix of prices by weight may well be called "Weight".
        own_words = {word for name in costs[0].variables for word in self._words_for(name)}
        for caption in page.name, *page.titles:
            cure = self._cure_for(caption, own_words, costs, is_matrix)
            if cure:
                cause = f"despite {shortened(caption, 80)!r}, these amounts are added to the price"
                page.assume(page.top, min(page.header), f"{cause}{cure}")
                return

    def _cure_for(
        self, caption: str, own_words: set[str], costs: Sequence[CostTable | Charge], is_matrix: bool
    ) -> str:
        """The rest of the message, or "" if the caption raises no doubt."""
        words = " ".join(word for word in words_of(caption[:_LONGEST]).split() if word not in own_words)
        is_no_money = is_matrix and _NO_MONEY.search(words) and not PRICE_WORD.search(words)
        if is_no_money or NOT_FOR_CUSTOMERS.search(words):
            return ". If the customer pays them, reword this. If not, take the sheet out of the catalogue."
        if DISCOUNT.search(words) and not _lowers_a_price(costs):
            return ". If they are discounts, put a minus before each. If not, reword this."
        if other := self._option_of_a_value_in(caption, costs[0].variables):
            return (
                f", whichever {other!r} is chosen. If that is meant, reword this. "
                f"If not, make one table with a column for {other!r}."
            )
        return ""

    def _words_for(self, option: str) -> tuple[str, ...]:
        """Its name, its label, and its values that are words."""
        entry = self._options.entries[folded(option)]
        names = [entry.name, entry.label]
        if not entry.is_range:
            names += [f"{choice.value} {choice.label}" for choice in entry.choices]
        return tuple(word for name in names for word in words_in_caption(name))

    def _option_of_a_value_in(self, caption: str, own: Collection[str]) -> str | None:
        """A price list often has a sheet for each fabric. One of the sheet's `own` options explains a name."""
        for phrase in _phrases(caption):
            options = self._options_by_value.get(phrase)
            if options and options.isdisjoint(own):
                return min(options)
        return None

    @cached_property
    def _options_by_value(self) -> dict[tuple[str, ...], set[str]]:
        """By the words of a value, and by those of its label. An option's only value is in every product."""
        found: dict[tuple[str, ...], set[str]] = {}
        for entry in self._options.entries.values():
            if entry.is_range or len(entry.choices) < 2:
                continue
            for choice in entry.choices:
                for name in map(words_in_caption, (str(choice.value), choice.label)):
                    if not all(map(str.isdigit, name)):
                        found.setdefault(name, set()).add(entry.name)
        return found


def _phrases(caption: str) -> Iterator[tuple[str, ...]]:
    words = words_in_caption(caption)
    for start in range(len(words)):
        for end in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1):
            phrase = words[start:end]
            if end == len(words) or sum(map(len, phrase)) >= _FEWEST_LETTERS:
                yield phrase


def _lowers_a_price(costs: Sequence[CostTable | Charge]) -> bool:
    for cost in costs:
        amounts = [fixed_amount(cost)] if isinstance(cost, Charge) else [amount for _, amount in cost.rows]
        if min(amounts) < 0:
            return True
    return False
