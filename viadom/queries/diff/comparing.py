"""`viadom.diff`: the questions that make up a comparison, and how they share the time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from math import inf
from typing import Any, NamedTuple

from viadom.consistency.run import Progress, Run
from viadom.diagrams.prices import CHEAPEST, DEAREST
from viadom.errors import InputError, Undecided
from viadom.models.network import Network, starting_domains
from viadom.models.projection import Over
from viadom.oracles.registry import OracleSpec
from viadom.queries.diff.change import Change, Kind, Product, Renaming, ValuesByVariable
from viadom.queries.diff.counts import common_network, product_by_counts
from viadom.queries.diff.joint import Joint, Part
from viadom.queries.diff.pairing import Side, paired
from viadom.queries.diff.prices import PriceMoves, incomparable, repriced_values
from viadom.queries.diff.rejections import Rejections
from viadom.queries.diff.renamings import Renamings, as_renamings, likely_values, likely_variables
from viadom.queries.diff.search import Search
from viadom.queries.diff.version import Version
from viadom.runtime.deadline import OutOfTime, TimeLimit, recallable

#: The search for a lost or a gained product has this many seconds before the counts are asked for one.
_HEAD_START = 10.0
#: By whether products were lost, and whether any were gained.
_KINDS: dict[tuple[bool, bool], Kind] = {
    (False, False): "refactoring",
    (True, False): "specialisation",
    (False, True): "generalisation",
    (True, True): "edit",
}


def diff(
    old: Network,
    new: Network,
    *,
    renamed: Renamings = (),
    accept_renamings: bool = False,
    over: Over = None,
    count: bool = True,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    progress: Callable[[Progress], None] | None = None,
) -> Change:
    """Which products, values and prices differ between two versions of a model.

    A feature that one version lacks is unselected in it. Any other variable that one lacks is left out, as are
    auxiliary and unnamed ones. With `over`, only those variables tell products apart.
    `renamed` is a list of `Renaming`, or {"colour": "color", ("color", "red"): "crimson"}. With `accept_renamings`,
    the likely ones are followed too. Without `count`, the lost and gained products are not counted.
    After the `timeout`, or after Ctrl-C, `undecided` names what is not known.
    """
    starting_domains(old)
    starting_domains(new)
    run = Run(timeout, progress)
    if over is not None and isinstance(over, Iterator):
        over = list(over)
    renamings = as_renamings(renamed)
    sides = paired(old, new, renamings, over)
    likely = _likely_renamings(sides, renamings, over)
    if accept_renamings and likely:
        renamings += likely
        sides = paired(old, new, renamings, over)
        likely = []
    comparison = Comparison(*sides, oracle, run)
    comparison.require_common_ground(likely)
    return comparison.change(count, renamed=tuple(renamings), likely_renamings=tuple(likely))


def _likely_renamings(sides: tuple[Side, Side], confirmed: list[Renaming], over: Over) -> list[Renaming]:
    """The values of a variable may have been renamed along with it."""
    variables = likely_variables(*sides)
    if variables:
        sides = paired(sides[0].network, sides[1].network, confirmed + variables, over)
    return [*variables, *likely_values(*sides)]


class _Task(NamedTuple):
    #: The field of `Change` that it works out.
    field: str
    work: Callable[[], object]
    #: If it has a limit of its own, it is tried only once.
    seconds: float = inf


class _Direction:
    """What one version has beyond the other. `word` is "lost" or "gained"."""

    def __init__(self, word: str, joint: Joint, parts: tuple[Part, Part], versions: tuple[Version, Version]):
        self.word = word
        self.part = parts[0]
        self.own, self.other = versions
        self.search = Search(joint, parts, versions)
        self.rejections = Rejections(*parts, self.other)


class Comparison:
    def __init__(self, old: Side, new: Side, oracle: OracleSpec, run: Run) -> None:
        self._run = run
        self._sides = old, new
        self._joint = joint = Joint(old, new)
        self._old = Version(old.network, old.compared, oracle, run)
        self._new = Version(new.network, new.compared, oracle, run)
        self._lost = _Direction("lost", joint, (joint.old, joint.new), (self._old, self._new))
        self._gained = _Direction("gained", joint, (joint.new, joint.old), (self._new, self._old))
        #: The fields that have been worked out.
        self._known: dict[str, Any] = {}
        #: Those for which more time would be of no use.
        self._too_wide: set[str] = set()

    def require_common_ground(self, likely: Sequence[Renaming]) -> None:
        """With no variable to compare, any two models that have a solution would pass for the same."""
        old, new = self._sides
        joint = self._joint
        if old.compared or new.compared or not (joint.old.blocks or joint.new.blocks):
            return
        if old.left_out or new.left_out:
            example = f", such as {likely[0]}" if likely else ""
            cure = f"If variables were renamed, give the renamings{example}."
        else:
            cure = (
                "Auxiliary and unnamed variables do not correspond between files. If the numbers in two DIMACS "
                "files do, convert one of them to DIMACS, which names each variable after its number."
            )
        raise InputError(f"The two versions have no variable in common. {cure}")

    def change(self, count: bool, **renamings: Any) -> Change:
        tasks = list(self._tasks(count))
        stopped_by = self._work_through(tasks)
        known = self._known
        for direction in (self._lost, self._gained):
            if self._has_none(direction):
                known[f"{direction.word}_count"] = 0
        undecided = tuple(dict.fromkeys(task.field for task in tasks if task.field not in known))
        known |= self._price_verdict()
        if "prices" not in known:
            undecided += ("prices",)
        if "lost" in known and "gained" in known:
            known["kind"] = _KINDS[known["lost"] is not None, known["gained"] is not None]
        else:
            undecided = ("kind", *undecided)
        return Change(
            **known,
            **_declarations(*self._sides),
            **renamings,
            old_count=self._old.total,
            new_count=self._new.total,
            undecided=undecided,
            stopped_by=stopped_by if undecided else None,
        )

    def _tasks(self, count: bool) -> Iterator[_Task]:
        """The verdict comes first, and the counts, which may never end, come last."""
        directions = self._lost, self._gained
        for each in directions:
            yield _Task(each.word, each.search.product, _HEAD_START)
        for each in directions:
            yield _Task(each.word, partial(self._product_by_counts, each))
            yield _Task(each.word, each.search.product)
        if not incomparable(self._old.network, self._new.network):
            moves = PriceMoves(self._joint, self._old, self._new)
            yield _Task("fall", partial(moves.largest, CHEAPEST))
            yield _Task("rise", partial(moves.largest, DEAREST))
        for each in directions:
            yield _Task(f"{each.word}_because", partial(self._reason, each))
        yield _Task("died", partial(self._values_only_in, self._lost))
        yield _Task("revived", partial(self._values_only_in, self._gained))
        for each in directions if count else ():
            yield _Task(f"{each.word}_count", partial(self._count, each))

    def _work_through(self, tasks: list[_Task]) -> str | None:
        """Each task first has half of the time that is left, so that a hard one does not starve the rest."""
        deadline = self._run.deadline
        try:
            for task in tasks:
                self._attempt(task, min(task.seconds, deadline.remaining / 2))
            for task in tasks:
                if task.seconds == inf and deadline.remaining < inf:
                    self._attempt(task, inf)
        except KeyboardInterrupt:
            return "interrupt"
        is_short_of_time = any(task.field not in {*self._known, *self._too_wide} for task in tasks)
        return "time limit" if is_short_of_time and deadline.remaining < inf else None

    def _attempt(self, task: _Task, seconds: float) -> None:
        if task.field in self._known:
            return
        run = self._run
        whole = run.deadline
        run.report("questions", len(self._known), None)
        try:
            with recallable(whole, seconds) as run.deadline:
                self._known[task.field] = task.work()
        except (OutOfTime, Undecided) as stop:
            # Only a count that is too wide has something to say.
            if stop.args and task.field.endswith("_count"):
                self._too_wide.add(task.field)
        finally:
            run.deadline = whole

    def _has_none(self, direction: _Direction) -> bool:
        return self._known.get(direction.word, ...) is None

    @cached_property
    def _common(self) -> Version:
        return self._new.of(common_network(self._joint), self._joint.compared)

    def _product_by_counts(self, direction: _Direction) -> Product | None:
        self._run.took("verdict by counts")
        return product_by_counts(direction.part, direction.own, self._common)

    def _reason(self, direction: _Direction) -> object:
        if direction.word not in self._known:
            raise Undecided
        product = self._known[direction.word]
        return None if product is None else direction.rejections.of_product(product)

    def _count(self, direction: _Direction) -> int:
        """A version that has no product of its own has just the common ones, so those need no count."""
        if self._has_none(direction):
            return 0
        total = direction.own.count()
        opposite = self._gained if direction is self._lost else self._lost
        return total - (direction.other if self._has_none(opposite) else self._common).count()

    def _values_only_in(self, direction: _Direction) -> ValuesByVariable:
        """Those of both versions that only one has in a product, in the new version's names."""
        if self._has_none(direction):
            return {}
        own, other = (dict(each.closure.domains.items()) for each in (direction.own, direction.other))
        found = {}
        for name, partner in direction.part.side.partners.items():
            left = set(other[partner.name])
            gone = [each for each in own[name] if each in partner.values and partner.values[each] not in left]
            if gone and direction is self._lost:
                found[partner.name] = tuple(partner.values[each] for each in gone)
            elif gone:
                found[name] = tuple(gone)
        return found

    def _price_verdict(self) -> dict[str, Any]:
        known = self._known
        if verdict := incomparable(self._old.network, self._new.network):
            return {"prices": verdict}
        if known.get("rise") or known.get("fall"):
            return {"prices": "changed", "repriced": repriced_values(*self._sides)}
        return {"prices": "same"} if "rise" in known and "fall" in known else {}


def _declarations(old: Side, new: Side) -> dict[str, Any]:
    """What the two files say by themselves, with no solving."""
    return {
        "added": new.lacking_in_other,
        "removed": old.lacking_in_other,
        "left_out": (*old.left_out, *new.left_out),
        "ignored": tuple(old.ignored | new.ignored),
        "added_values": _unmatched(new, {}),
        "removed_values": _unmatched(old, {name: each.name for name, each in old.partners.items()}),
    }


def _unmatched(side: Side, new_names: dict[str, str]) -> ValuesByVariable:
    values = {name: side.unmatched_values(name) for name in [*side.partners, *side.spread]}
    return {new_names.get(name, name): listed for name, listed in values.items() if listed}
