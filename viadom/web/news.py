"""What a save has changed, in a few sentences for the owner: with labels, and in the currency."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from viadom import Change, Money, Network, PriceChange, Rejection, Renaming, Repricing, Value
from viadom.errors import shortened
from viadom.models.money import spoken

#: Of the items in one sentence, and of the sentences of one kind.
_MOST = 6
#: A larger count is rounded to a power of ten.
_LARGEST_IN_FULL = 10**15

_PRICE_VERDICTS = {
    "same": "No product has changed its price.",
    "added": "There are prices now, and there were none before.",
    "removed": "All prices are gone.",
    "other currency": "The prices are in another currency now, so they were not compared.",
}
_OPEN_QUESTIONS = {
    "lost": "whether products were lost",
    "gained": "whether products were gained",
    "fall": "the largest fall in price",
    "rise": "the largest rise in price",
    "died": "which values can no longer be had",
    "revived": "which values can be had again",
}


def changes_of_case(old: Network, new: Network) -> list[Renaming]:
    """Links keep their choices through these, so the comparison follows them too."""
    variables = dict(_recased(old.variables, new.variables))
    renamings = [Renaming(was, now) for was, now in variables.items()]
    for name in old.variables:
        partner = str(variables.get(name, name))
        if partner in new and old.domains[name] != new.domains[partner]:
            pairs = _recased(old.domains[name], new.domains[partner])
            renamings += [Renaming(was, now, partner) for was, now in pairs]
    return renamings


def _recased(old: Sequence[Value], new: Sequence[Value]) -> Iterator[tuple[Value, Value]]:
    went = _by_folded_case(old, but_for=set(new))
    came = _by_folded_case(new, but_for=set(old))
    for key, names in went.items():
        if len(names) == len(came.get(key, ())) == 1:
            yield names[0], came[key][0]


def _by_folded_case(names: Iterable[Value], but_for: set[Value]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        if isinstance(name, str) and name not in but_for:
            groups.setdefault(name.casefold(), []).append(name)
    return groups


class _Labels:
    """Those of the first of the `networks` that has any for a name."""

    def __init__(self, *networks: Network) -> None:
        options = [option for network in reversed(networks) for option in network.options]
        self._titles = {option.name: option.label for option in options}
        self._values = {
            (option.name, each.value): each.label for option in options for each in option.choices
        }
        self._are_features = networks[0].features is not None

    def title(self, variable: str) -> str:
        return self._titles.get(variable) or variable

    def value(self, variable: str, value: Value) -> str:
        if self._are_features and value in (0, 1):
            return "yes" if value else "no"
        return self._values.get((variable, value)) or str(value)

    def pairs(self, values: Mapping[str, Value]) -> str:
        return _listed([f"{self.title(name)}: {self.value(name, value)}" for name, value in values.items()])

    def values(self, variable: str, values: Sequence[Value]) -> str:
        """As in "Width: 10 to 14, 20"."""
        words = []
        for run in _runs(values):
            labels = [self.value(variable, value) for value in run]
            words += [f"{labels[0]} to {labels[-1]}"] if len(run) > 2 else labels
        return f"{self.title(variable)}: {_listed(words)}"


class News:
    def __init__(self, change: Change, old: Network, new: Network) -> None:
        self._change = change
        self._old = old
        self._new = new
        self._was = _Labels(old, new)
        self._now = _Labels(new, old)

    def lines(self) -> list[str]:
        return [*self._products(), *self._names(), *self._prices(), *self._doubts()]

    def _products(self) -> Iterator[str]:
        change = self._change
        if change.kind == "refactoring":
            proviso = ", apart from the options that came or went" if change.left_out else ""
            yield f"The products are the same{proviso}."
        if change.lost is not None:
            amount = _share(change.lost_count, change.old_count)
            yield f"Lost: {amount}{_example(change.lost_because, self._was, 'Now ruled out by')}"
        if change.gained is not None:
            amount = _share(change.gained_count, change.new_count)
            yield f"Gained: {amount}{_example(change.gained_because, self._now, 'Ruled out before by')}"

    def _names(self) -> Iterator[str]:
        change = self._change
        if change.removed:
            yield f"Options removed: {_listed(list(map(self._was.title, change.removed)))}."
        if change.added:
            yield f"Options added: {_listed(list(map(self._now.title, change.added)))}."
        for heading, values, labels in (
            ("Values removed", change.removed_values, self._was),
            ("Values added", change.added_values, self._now),
            ("No longer in any product", change.died, self._now),
            ("In some product again", change.revived, self._now),
        ):
            if values:
                listed = [labels.values(name, each) for name, each in values.items()]
                yield f"{heading} – {_listed(listed, '; ')}."
        if change.likely_renamings:
            pairs = [f"{each.old} to {each.new}" for each in change.likely_renamings]
            yield f"Perhaps renamed: {_listed(pairs)}. Links and saved files that have the old name lose that choice."

    def _prices(self) -> Iterator[str]:
        change = self._change
        if change.prices in _PRICE_VERDICTS:
            yield _PRICE_VERDICTS[change.prices]
        by_variable: dict[tuple[str, ...], list[Repricing]] = {}
        for line in change.repriced:
            by_variable.setdefault(tuple(line.values), []).append(line)
        sentences = [sentence for lines in by_variable.values() for sentence in self._repriced(lines)]
        yield from sentences[:_MOST]
        if len(sentences) > _MOST:
            yield "Further prices have moved by less."
        if change.changed_charges:
            yield f"Charges changed: {_listed(change.changed_charges)}."
        for word, move in (("rise", change.rise), ("fall", change.fall)):
            if move is not None:
                yield self._move(word, move)

    def _repriced(self, lines: Sequence[Repricing]) -> Iterator[str]:
        """They are those of one variable, the largest first. A price for each moves all of them."""
        if len(lines) > _MOST:
            yield f"{len(lines):,} prices of one option have moved, the most for {self._line(lines[0])}."
        else:
            yield from (f"Price moved – {self._line(line)}." for line in lines)

    def _move(self, word: str, move: PriceChange) -> str:
        amount = self._money(max(move.amount, -move.amount))
        sentence = f"Largest {word}: {amount}, for a product that went {self._from_to(move)}."
        if all(part in self._change.repriced for part in move.parts):
            return sentence
        sized = {name: value for part in move.parts if part.label for name, value in part.values.items()}
        details = f" It has {self._now.pairs(sized)}." if sized else ""
        return f"{sentence}{details} On its bill – {_listed(list(map(self._line, move.parts)), '; ')}."

    def _line(self, line: Repricing) -> str:
        return f"{line.label or self._now.pairs(line.values) or 'The base price'}, {self._from_to(line)}"

    def _from_to(self, move: Repricing | PriceChange) -> str:
        return f"from {self._money(move.old_price)} to {self._money(move.new_price)}"

    def _money(self, amount: Money) -> str:
        """As the page writes it."""
        currency = next((each.prices.currency for each in (self._new, self._old) if each.prices), "")
        gap = " " if currency[-1:].isalpha() or currency.endswith(".") else ""
        return f"{'-' if amount < 0 else ''}{currency}{gap}{spoken(max(amount, -amount))}"

    def _doubts(self) -> Iterator[str]:
        change = self._change
        questions = [_OPEN_QUESTIONS[name] for name in change.undecided if name in _OPEN_QUESTIONS]
        if questions:
            lead = "Time ran out. Not known" if change.stopped_by else "Not known"
            yield f"{lead}: {'; '.join(questions)}."


def _share(number: int | None, total: int | None) -> str:
    if number is None or total is None:
        return "some products"
    return f"{_count(number)} of {_count(total)} product{'s' * (total != 1)}"


def _count(number: int) -> str:
    return (
        f"{number:,}" if number < _LARGEST_IN_FULL else f"about {Decimal(number):.1e}".replace("e+", " × 10^")
    )


def _example(because: Rejection | None, labels: _Labels, lead: str) -> str:
    """The end of a sentence about some products, and then the rules that are to blame."""
    if because is None or not because.values:
        return "."
    ending = f", for example with {labels.pairs(because.values)}."
    if not because.constraints:
        return ending
    rules = [f"“{shortened(str(each))}”" for each in because.constraints]
    blame = _listed(rules)
    return f"{ending} {lead} {blame}{'' if blame.endswith('.”') else '.'}"


def _runs(values: Iterable[Value]) -> list[list[Value]]:
    runs: list[list[Value]] = []
    for value in values:
        if runs and isinstance(value, int) and runs[-1][-1] == value - 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return runs


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    if len(items) <= _MOST + 1:
        return separator.join(items)
    return f"{separator.join(items[:_MOST])} and {len(items) - _MOST:,} more"
