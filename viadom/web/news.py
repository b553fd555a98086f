"""What a save has changed, in a few sentences for the owner: with labels, and in the currency."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from viadom import Change, Network, PriceChange, Rejection, Renaming, Repricing, Value
from viadom.errors import shortened
from viadom.models.options import Option
from viadom.models.values import consecutive_runs
from viadom.web.wording import Wording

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


class News:
    def __init__(self, change: Change, old: Network, new: Network) -> None:
        self._change = change
        self._was = Wording(old)
        self._now = Wording(new)
        self._old_options = {option.name.casefold(): option for option in old.options}
        self._new_options = new.options

    def lines(self) -> list[str]:
        kinds = self._renamings, self._products, self._names, self._defaults, self._prices, self._doubts
        return [line for kind in kinds for line in kind()]

    def _renamings(self) -> Iterator[str]:
        """They come first, since they explain the products that were lost and gained."""
        if pairs := [f"{each.old} to {each.new}" for each in self._change.likely_renamings]:
            yield f"Perhaps renamed: {_listed(pairs)}. Links and saved files with the old name lose that choice."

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
                listed = [_values(labels, name, each) for name, each in values.items()]
                yield f"{heading} – {_listed(listed, '; ')}."

    def _defaults(self) -> Iterator[str]:
        """They change no product, but they change what a link that was completed with them opens as."""
        moves = []
        for option in self._new_options:
            former = self._old_options.get(option.name.casefold())
            if former is not None and repr(former.default).casefold() != repr(option.default).casefold():
                move = f"from {_default(self._was, former)} to {_default(self._now, option)}"
                moves.append(f"{self._now.title(option.name)}, {move}")
        if moves:
            yield f"Defaults changed – {_listed(moves, '; ')}."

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
        amount = self._now.money(max(move.amount, -move.amount))
        sentence = f"Largest {word}: {amount}, for a product that went {self._from_to(move)}."
        if all(part in self._change.repriced for part in move.parts):
            return sentence
        sized = {name: value for part in move.parts if part.label for name, value in part.values.items()}
        details = f" It has {_pairs(self._now, sized)}." if sized else ""
        return f"{sentence}{details} On its bill – {_listed(list(map(self._line, move.parts)), '; ')}."

    def _line(self, line: Repricing) -> str:
        return f"{line.label or _pairs(self._now, line.values) or 'The base price'}, {self._from_to(line)}"

    def _from_to(self, move: Repricing | PriceChange) -> str:
        return f"from {self._now.money(move.old_price)} to {self._now.money(move.new_price)}"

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


def _example(because: Rejection | None, labels: Wording, lead: str) -> str:
    """The end of a sentence about some products, and then the rules that are to blame."""
    if because is None or not because.values:
        return "."
    ending = f", for example with {_pairs(labels, because.values)}."
    if not because.constraints:
        return ending
    rules = [f"“{shortened(str(each))}”" for each in because.constraints]
    blame = _listed(rules)
    return f"{ending} {lead} {blame}{'' if blame.endswith('.”') else '.'}"


def _default(labels: Wording, option: Option) -> str:
    return "no default" if option.default is None else labels.label(option.name, option.default)


def _pairs(labels: Wording, values: Mapping[str, Value]) -> str:
    return _listed([f"{labels.title(name)}: {labels.label(name, value)}" for name, value in values.items()])


def _values(labels: Wording, variable: str, values: Sequence[Value]) -> str:
    """As in "Width: 10 to 14, 20"."""
    words = []
    for run in consecutive_runs(values):
        names = [labels.label(variable, value) for value in run]
        words += [f"{names[0]} to {names[-1]}"] if len(run) > 2 else names
    return f"{labels.title(variable)}: {_listed(words)}"


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    if len(items) <= _MOST + 1:
        return separator.join(items)
    return f"{separator.join(items[:_MOST])} and {len(items) - _MOST:,} more"
